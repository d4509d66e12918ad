//! Notices when sharing gains nothing.
//!
//! A sequential net still offers scraps, and whoever takes one soon has all the work. The threads then
//! take turns, and each turn moves the net's data to another core's cache. So if a second thread has
//! joined in many times, but has seldom worked beside the first, idle threads rest for a while.

use super::crew::LINGER;
use crate::sync::Instant;
use std::time::Duration;

/// How many times a second thread joins in before that is judged, and for how long at least. A pipeline
/// needs a moment to fill.
const TRIALS: u32 = 16;
const PROBATION: Duration = Duration::from_millis(1);
/// It is futile if two have worked together for less than this part of the time.
const FUTILE: u32 = 4;
/// A rest doubles each time, up to this. That is how late a parallel phase may get its second thread.
const LONGEST: Duration = Duration::from_millis(32);

#[derive(Debug, Default)]
pub(super) struct Overlap {
    /// When the first of the present trials began, and the latest.
    first: Option<Instant>,
    latest: Option<Instant>,
    trials: u32,
    together: Duration,
    last_rest: Duration,
}

impl Overlap {
    /// A second thread has started to work.
    pub(super) fn begin(&mut self, now: Instant) {
        self.first.get_or_insert(now);
        self.latest = Some(now);
    }

    /// Only one thread is left at work. Gives how long the others should rest.
    pub(super) fn end(&mut self, now: Instant) -> Option<Duration> {
        self.together += now.saturating_duration_since(self.latest.take()?);
        self.trials += 1;
        if self.trials < TRIALS || now.saturating_duration_since(self.first?) < PROBATION {
            return None;
        }
        let Self { first, together, last_rest, .. } = core::mem::take(self);
        let is_futile = together < now.saturating_duration_since(first?) / FUTILE;
        is_futile.then(|| {
            self.last_rest = (2 * last_rest).clamp(LINGER, LONGEST);
            self.last_rest
        })
    }
}

#[cfg(all(test, not(inet_simulate)))]
mod tests {
    use super::*;

    /// The rest after trials that each have two threads at work for this many of 100 µs.
    fn judge(overlap: &mut Overlap, micros: u64) -> Option<Duration> {
        let start = Instant::now();
        let rests = (0..TRIALS).map(|trial| {
            let begun = start + trial * Duration::from_micros(100);
            overlap.begin(begun);
            overlap.end(begun + Duration::from_micros(micros))
        });
        rests.last().flatten()
    }

    #[test]
    fn rests_grow_while_threads_only_take_turns_and_end_when_they_work_together() {
        let mut overlap = Overlap::default();
        let rests = [5, 5, 5, 5, 5, 5, 5, 5, 5, 60, 5].map(|micros| judge(&mut overlap, micros));
        let expected = [250, 500, 1000, 2000, 4000, 8000, 16000, 32000, 32000, 0, 250];
        assert_eq!(rests.map(|rest| rest.unwrap_or_default().as_micros()), expected);
    }
}

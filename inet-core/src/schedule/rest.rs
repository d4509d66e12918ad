//! Finds out by trial whether a second thread helps.
//!
//! A net with little parallelism still offers scraps, and sharing those moves its data from cache to cache. Every order
//! makes the same interactions, so their rate says which is faster. A crew with few members at work therefore samples its
//! rate, tries the other way for a moment, and samples again. All but one of its members *rest* while that has been
//! winning. The more one way has won, the longer it is until the next trial.

use super::beat::BEAT;
use crate::sync::{Hint, Instant, shared_write};
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use core::time::Duration;
use crossbeam_utils::CachePadded;
use std::sync::{Mutex, OnceLock};

/// The length of a sample, and the time before one that the threads and their caches get to settle.
const SAMPLE: Duration = Duration::from_millis(1);
const SETTLE: Duration = Duration::from_micros(300);
/// The bounds of the lean. A rest thus lasts about 32 ms at most, which is how late a parallel phase may get its second thread.
const LEANS: [i8; 2] = [-5, 7];
/// With more members than this at work, sharing needs no trial.
const FEW: usize = 3;
/// A member reports its interactions this many at a time.
const REPORT: u64 = 2048;

/// What a member has done since its last report.
#[derive(Default)]
pub(super) struct Tally {
    /// Its worker's interactions at that report.
    reported: u64,
    /// The times that it may have passed data to another: the ends of steps, and the polls that published something.
    pub(super) exchanges: usize,
}

/// The trials of one crew.
// ORDERING: nothing here guards data. `is_on` is SeqCst for the argument at the top of `crew`.
#[derive(Debug, Default)]
pub(super) struct Rest {
    is_on: AtomicBool,
    trials: Mutex<Trials>,
    /// The clock of the trials, and their deadline on it in microseconds.
    start: OnceLock<Instant>,
    deadline: Hint,
    /// The interactions and exchanges that members have reported, modulo the size of a word.
    counts: CachePadded<[AtomicUsize; 2]>,
    /// Non-zero if more than a few members have been at work in the present phase.
    was_crowded: Hint,
}

impl Rest {
    /// Whether only one member should work.
    #[inline]
    pub(super) fn is_on(&self) -> bool {
        self.is_on.load(SeqCst)
    }

    /// Takes note of one of `busy` members, whose worker has made this many interactions.
    #[inline]
    pub(super) fn report(
        &self,
        tally: &mut Tally,
        interactions: u64,
        busy: impl FnOnce() -> usize,
    ) {
        let new = interactions.saturating_sub(tally.reported);
        if new < REPORT {
            return;
        }
        let Tally { exchanges, .. } =
            core::mem::replace(tally, Tally { reported: interactions, exchanges: 0 });
        if busy() > FEW {
            return self.was_crowded.set(1);
        }
        shared_write();
        // A shared copy counts as many interactions, and takes no time.
        self.counts[0].fetch_add(new.min(8 * REPORT) as usize, SeqCst);
        self.counts[1].fetch_add(exchanges, SeqCst);
        if self.time_left().is_zero() {
            self.advance();
        }
    }

    fn now(&self) -> Duration {
        self.start.get_or_init(Instant::now).elapsed()
    }

    /// The time until [`advance`](Self::advance) is due.
    pub(super) fn time_left(&self) -> Duration {
        let micros = self.deadline.get().wrapping_sub(self.now().as_micros() as usize) as isize;
        Duration::from_micros(micros.max(0) as u64)
    }

    /// Goes on to the next phase if that is due.
    pub(super) fn advance(&self) {
        let Ok(mut trials) = self.trials.try_lock() else { return };
        let now = self.now();
        if now >= trials.deadline {
            let counts = self.counts.each_ref().map(|count| count.load(SeqCst));
            trials.advance(now, counts, self.was_crowded.get() != 0);
            self.was_crowded.set(0);
        }
        self.deadline.set((trials.deadline.as_micros() + 1) as usize);
        self.is_on.store(trials.is_resting(), SeqCst);
    }
}

#[derive(Debug)]
struct Trials {
    /// How much sharing has been winning. The usual way is to rest if this is negative.
    lean: i8,
    /// The rate of the usual way, while the other is on trial.
    to_beat: Option<f64>,
    /// The time and the counts when the present sample began.
    sample: Option<(Duration, [usize; 2])>,
    deadline: Duration,
}

impl Default for Trials {
    fn default() -> Self {
        Self { lean: 0, to_beat: None, sample: None, deadline: SAMPLE }
    }
}

impl Trials {
    fn is_resting(&self) -> bool {
        (self.lean < 0) != self.to_beat.is_some()
    }

    fn advance(&mut self, now: Duration, counts: [usize; 2], is_crowded: bool) {
        let Some((start, before)) = self.sample.take() else {
            (self.sample, self.deadline) = (Some((now, counts)), now + SAMPLE);
            return;
        };
        let beats = now.saturating_sub(start).div_duration_f64(BEAT);
        let [rate, exchanges] = [0, 1].map(|at| counts[at].wrapping_sub(before[at]) as f64 / beats);
        let was_resting = self.is_resting();
        // Members that keep to themselves cannot slow one another. That includes those in slow rules.
        let are_apart = self.lean >= 0 && !was_resting && exchanges < 0.5;
        let gain = match self.to_beat.take() {
            _ if is_crowded || are_apart => f64::INFINITY,
            Some(shared) if was_resting => shared / rate,
            Some(alone) => rate / alone,
            None => {
                (self.to_beat, self.deadline) = (Some(rate), now + SETTLE);
                return;
            }
        };
        // Two rates of zero give no number: the rules have become slow, and are worth sharing.
        let lean = match gain {
            ..1.0 => self.lean.min(2) - 1,
            1.0..1.4 => self.lean + 1,
            _ => self.lean.max(0) + 3,
        };
        self.lean = lean.clamp(LEANS[0], LEANS[1]);
        self.deadline = now + SAMPLE * ((1 << self.lean.unsigned_abs()) - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs for a second, in which sharing multiplies the rate by `gain`. Gives the share of it that was spent resting.
    fn rested(trials: &mut Trials, (now, count): &mut (Duration, usize), gain: f64) -> f64 {
        let (end, mut rested) = (*now + Duration::from_secs(1), 0.0);
        while *now < end {
            let phase = (trials.deadline - *now).as_secs_f64();
            *count += (1e8 * phase * if trials.is_resting() { 1.0 } else { gain }) as usize;
            rested += if trials.is_resting() { phase } else { 0.0 };
            *now = trials.deadline;
            trials.advance(*now, [*count; 2], false);
        }
        rested
    }

    #[test]
    fn a_crew_spends_nearly_all_its_time_in_the_faster_way_as_that_changes() {
        let (mut trials, mut clock) = (Trials::default(), (Duration::ZERO, 0));
        let shares = [0.7, 1.9, 0.9, 1.1].map(|gain| rested(&mut trials, &mut clock, gain));
        assert!(shares[0] > 0.93 && shares[2] > 0.85, "{shares:?}");
        assert!(shares[1] < 0.05 && shares[3] < 0.1, "{shares:?}");
    }
}

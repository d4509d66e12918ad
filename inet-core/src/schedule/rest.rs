//! Finds out by trial whether a second thread helps.
//!
//! A net with little parallelism still offers scraps, and sharing those moves its data from cache to cache. So now and then
//! a crew judges its sharing. While that has been losing, all but one of its members *rest*, and share only for the moment that it
//! takes to judge again. The more one way has won, the longer that is put off.
//!
//! | If the members | Sharing |
//! | --- | --- |
//! | Were more than a few, or worked side by side and seldom exchanged anything | Wins |
//! | Mostly took turns | Loses |
//! | Did neither | Must beat the rate of one member alone, in a trial. Every order makes the same interactions, so their rate says which is faster. |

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
/// What sharing must gain to win, and to win outright. The first allows for a trial that begins with a cold cache.
const GAIN: f64 = 1.1;
const CLEAR_GAIN: f64 = 1.5;
/// A member looks at the clock after this many interactions, and reports them once in a beat.
const LOOK: u64 = 2048;

/// What a member has done since its last report.
#[derive(Default)]
pub(super) struct Tally {
    interactions: usize,
    /// Its worker's interactions at its last look at the clock, and the time before which it need not report.
    looked: u64,
    due: Duration,
    /// The times that it may have passed data to another: the ends of steps, and the polls that published something.
    pub(super) exchanges: usize,
}

/// What all members have done, each modulo the size of a word.
#[derive(Clone, Copy, Debug, Default)]
struct Counts<T> {
    interactions: T,
    /// Those that were made while another member was at work too.
    side_by_side: T,
    exchanges: T,
    /// The times that a second member has set to work.
    joins: T,
}

impl<T> Counts<T> {
    fn zip<U, R>(&self, other: &Counts<U>, join: impl Fn(&T, &U) -> R) -> Counts<R> {
        Counts {
            interactions: join(&self.interactions, &other.interactions),
            side_by_side: join(&self.side_by_side, &other.side_by_side),
            exchanges: join(&self.exchanges, &other.exchanges),
            joins: join(&self.joins, &other.joins),
        }
    }
}

/// The counts at some time.
#[derive(Clone, Copy, Debug, Default)]
struct Reading(Duration, Counts<usize>);

impl Reading {
    /// The counts for each beat since `earlier`.
    fn rates(&self, earlier: &Self) -> Counts<f64> {
        let beats = self.0.saturating_sub(earlier.0).div_duration_f64(BEAT);
        self.1.zip(&earlier.1, |now, before| now.wrapping_sub(*before) as f64 / beats)
    }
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
    counts: CachePadded<Counts<AtomicUsize>>,
    /// Non-zero if more than a few members have been at work since the last verdict.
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
        if interactions.saturating_sub(tally.looked) < LOOK {
            return;
        }
        // A shared copy counts as many interactions, and takes no time.
        tally.interactions += (interactions - tally.looked).min(8 * LOOK) as usize;
        let now = self.now();
        tally.looked = interactions;
        if now < tally.due {
            return;
        }
        let next = Tally { looked: interactions, due: now + BEAT, ..Tally::default() };
        let Tally { interactions: new, exchanges, .. } = core::mem::replace(tally, next);
        let busy = busy();
        if busy > FEW {
            return self.was_crowded.set(1);
        }
        shared_write();
        self.counts.interactions.fetch_add(new, SeqCst);
        self.counts.side_by_side.fetch_add(if busy > 1 { new } else { 0 }, SeqCst);
        self.counts.exchanges.fetch_add(exchanges, SeqCst);
        if self.time_left().is_zero() {
            self.advance();
        }
    }

    pub(super) fn note_join(&self) {
        self.counts.joins.fetch_add(1, SeqCst);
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
        let reading = Reading(now, self.counts.zip(&self.counts, |count, _| count.load(SeqCst)));
        if now >= trials.deadline && trials.advance(reading, self.was_crowded.get() != 0) {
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
    /// When the present way began or was last judged, and when its sample began.
    stint: Reading,
    sample: Option<Reading>,
    deadline: Duration,
}

impl Default for Trials {
    fn default() -> Self {
        Self { lean: 2, to_beat: None, stint: Reading::default(), sample: None, deadline: SETTLE }
    }
}

impl Trials {
    fn is_resting(&self) -> bool {
        (self.lean < 0) != self.to_beat.is_some()
    }

    /// Goes on to the next phase. Says whether that has given a verdict.
    fn advance(&mut self, now: Reading, was_crowded: bool) -> bool {
        let Some(sample) = self.sample.take() else {
            (self.sample, self.deadline) = (Some(now), now.0 + SAMPLE);
            return false;
        };
        let (rate, was_shared) = (now.rates(&sample).interactions, !self.is_resting());
        let stint = now.rates(&core::mem::replace(&mut self.stint, now));
        let took_turns = was_shared && stint.side_by_side < stint.interactions / 4.0;
        let gain = match self.to_beat.take() {
            _ if was_crowded => Some(f64::INFINITY),
            // Nothing was shared, so there is nothing to judge.
            _ if took_turns && stint.joins == 0.0 => None,
            _ if took_turns => Some(0.0),
            None if was_shared && stint.exchanges < 0.5 => Some(f64::INFINITY),
            Some(other) => Some(if was_shared { rate / other } else { other / rate }),
            None => {
                (self.to_beat, self.deadline) = (Some(rate), now.0 + SETTLE);
                return false;
            }
        };
        // Two rates of zero give no number. The rules are then slow, and worth sharing.
        let lean = gain.map_or(self.lean, |gain| match gain {
            ..GAIN => self.lean.min(3) - 1,
            GAIN..CLEAR_GAIN => self.lean + 1,
            _ => self.lean.max(-1) + 2,
        });
        self.lean = lean.clamp(LEANS[0], LEANS[1]);
        self.deadline = now.0 + SAMPLE * ((1 << self.lean.unsigned_abs()) - 1);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Goes on for a second, in which sharing multiplies the rate by `gain` and has two members at work for this share of the
    /// interactions. Gives how much of that second was a rest.
    fn rested(trials: &mut Trials, now: &mut Reading, (gain, overlap): (f64, f64)) -> f64 {
        let (end, mut rested) = (now.0 + Duration::from_secs(1), 0.0);
        while now.0 < end {
            let (seconds, Reading(time, counts)) =
                ((trials.deadline - now.0).as_secs_f64(), &mut *now);
            *time = trials.deadline;
            if trials.is_resting() {
                counts.interactions += (1e8 * seconds) as usize;
                rested += seconds;
            } else {
                counts.interactions += (1e8 * seconds * gain) as usize;
                counts.side_by_side += (1e8 * seconds * gain * overlap) as usize;
                counts.exchanges += (1e5 * seconds) as usize;
                counts.joins += usize::from(overlap != 0.0);
            }
            trials.advance(*now, false);
        }
        rested
    }

    #[test]
    fn a_crew_spends_nearly_all_its_time_in_the_faster_way_as_that_changes() {
        let (mut trials, mut now) = (Trials::default(), Reading::default());
        let phases = [(0.7, 1.0), (1.9, 1.0), (0.9, 0.1), (1.3, 0.9), (1.0, 0.0)];
        let shares = phases.map(|phase| rested(&mut trials, &mut now, phase));
        assert!(shares[0] > 0.9 && shares[2] > 0.8, "{shares:?}");
        assert!(shares[1] < 0.05 && shares[3] < 0.1 && shares[4] < 0.01, "{shares:?}");
    }
}

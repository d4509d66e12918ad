//! Finds out by trial whether a second thread helps.
//!
//! A net with little parallelism still offers scraps, and sharing those moves its data from cache to cache. Every order
//! makes the same interactions, so their rate says which is faster. A crew with few members at work therefore samples its
//! rate, tries the other way for a moment, and samples again. All but one of its members *rest* while that has been
//! winning. The more one way has won, the longer it is until the next trial.

use core::time::Duration;

/// The length of a sample, and the time before one that the threads and their caches get to settle.
const SAMPLE: Duration = Duration::from_millis(1);
const SETTLE: Duration = Duration::from_micros(300);
/// The bounds of the lean. A rest thus lasts 32 ms at most, which is how late a parallel phase may get its second thread.
const LEANS: [i8; 2] = [-5, 7];

#[derive(Debug)]
pub(super) struct Trials {
    /// How much sharing has been winning. The usual way is to rest if this is negative.
    lean: i8,
    /// The interactions a second of the usual way, while the other is on trial.
    to_beat: Option<f64>,
    /// The time and the count of interactions when the present sample began.
    sample: Option<(Duration, [usize; 2])>,
    /// When to [advance](Self::advance).
    pub(super) deadline: Duration,
}

impl Trials {
    pub(super) const FIRST: Self = Self { lean: 0, to_beat: None, sample: None, deadline: SAMPLE };

    pub(super) fn is_resting(&self) -> bool {
        (self.lean < 0) != self.to_beat.is_some()
    }

    /// Goes on to the next phase, at a time when `count` interactions have been made, modulo the size of a word. A sample in
    /// which sharing `is_beyond_doubt` wins with no trial.
    pub(super) fn advance(&mut self, now: Duration, count: [usize; 2], is_crowded: bool) {
        let Some((start, before)) = self.sample.take() else {
            (self.sample, self.deadline) = (Some((now, count)), now + SAMPLE);
            return;
        };
        let beats = now.saturating_sub(start).div_duration_f64(super::beat::BEAT);
        let [rate, steps] = [0, 1].map(|at| count[at].wrapping_sub(before[at]) as f64 / beats);
        let was_resting = self.is_resting();
        let is_beyond_doubt = is_crowded || (!was_resting && steps < 1.0 && self.lean >= 0);
        let gain = match self.to_beat.take() {
            _ if is_beyond_doubt => f64::INFINITY,
            Some(shared) if was_resting => shared / rate,
            Some(alone) => rate / alone,
            None => {
                (self.to_beat, self.deadline) = (Some(rate), now + SETTLE);
                return;
            }
        };
        // Rules that are too slow to be counted give no number, and are worth sharing.
        self.lean = match gain {
            ..1.0 => self.lean.min(2) - 1,
            ..1.4 => self.lean + 1,
            _ => self.lean.max(0) + 3,
        }
        .clamp(LEANS[0], LEANS[1]);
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
        let (mut trials, mut clock) = (Trials::FIRST, (Duration::ZERO, 0));
        let shares = [0.7, 1.9, 0.9, 1.1].map(|gain| rested(&mut trials, &mut clock, gain));
        assert!(shares[0] > 0.93 && shares[2] > 0.85, "{shares:?}");
        assert!(shares[1] < 0.05 && shares[3] < 0.1, "{shares:?}");
    }
}

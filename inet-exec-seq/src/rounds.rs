//! Reduction in rounds, which measures how parallel a net is.

use crate::Stack;
use alloc::vec::Vec;
use core::{cell::RefCell, mem, num::NonZeroUsize, ops::Range};
use inet_core::Error;
use inet_core::executor::{Executor, Plain, Run, Spawn};

/// The most stretches that a profile is kept in. When they run out, neighbours are merged.
const STRETCHES: usize = 2048;

/// Reduces on the calling thread in rounds, and keeps a [`Profile`] of them.
///
/// A round reduces every pair that was active when it began, as a machine with endless cores would.
/// That order is far slower than [`Seq`](crate::Seq)'s, and holds a whole round in memory.
///
/// Reductions add to the profile one after another, so use a new `Rounds` for each net. A reduction
/// that is resumed carries on with its round.
///
/// ```
/// let rounds = inets::Rounds::new();
/// inets::with_net(|net| {
///     for _ in 0..3 {
///         let list = net.list(0..9)?;
///         net.erase(list)?;
///     }
///     net.reduce(&rounds)
/// })?;
/// let profile = rounds.profile();
/// assert_eq!((profile.work(), profile.span()), (30, 10));
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Rounds(RefCell<Progress>);

#[derive(Debug, Default)]
struct Progress {
    profile: Profile,
    /// The interactions so far of a round that a stop has cut short, and its tasks still to run.
    width: u64,
    left: usize,
}

impl Rounds {
    /// An executor with an empty profile.
    pub fn new() -> Self {
        Self::default()
    }

    /// The rounds so far. One that was cut short counts as far as it got.
    pub fn profile(&self) -> Profile {
        let progress = self.0.borrow();
        let mut profile = progress.profile.clone();
        profile.add_round(progress.width);
        profile
    }
}

impl Executor for Rounds {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), Error> {
        let (mut worker, mut next) = (run.worker(), Stack(Vec::new()));
        // Tasks left with the run keep their order, so those of a round cut short come first.
        let left = mem::take(&mut self.0.borrow_mut().left);
        let mut round: Vec<_> = core::iter::from_fn(|| run.take()).take(left).collect();
        loop {
            let (before, mut left) = (worker.interactions(), 0);
            let mut tasks = round.drain(..);
            loop {
                while let Some(task) = run.take() {
                    if let Err(task) = next.spawn(task) {
                        run.put(task);
                        tasks.chain(next.0).for_each(|task| run.put(task));
                        return Err(Error::QueueFull);
                    }
                }
                let Some(task) = tasks.next() else { break };
                worker.step_once(task, &mut next);
                left += usize::from(run.is_stopped());
            }
            drop(tasks);
            let Progress { profile, width, left: unfinished } = &mut *self.0.borrow_mut();
            (*width, *unfinished) = (*width + worker.interactions() - before, left);
            if left == 0 {
                profile.add_round(mem::take(width));
            }
            mem::swap(&mut round, &mut next.0);
            if run.is_stopped() || round.is_empty() {
                // A stopped run keeps each task for later.
                round.into_iter().for_each(|task| worker.step_once(task, &mut next));
                return Ok(());
            }
        }
    }
}

/// How much of a reduction could have happened at once. [`Rounds`] measures it.
///
/// ```
/// let rounds = inets::Rounds::new();
/// inets::with_net(|net| {
///     (0..6).try_for_each(|n| net.erase(n))?;
///     net.reduce(&rounds)
/// })?;
/// let profile = rounds.profile();
/// assert_eq!((profile.parallelism(), profile.widest()), (6.0, 6));
/// assert_eq!(profile.most_speed_up(4.try_into().unwrap()), 4.0);
/// assert!(profile.stretches().eq([(0..1, 6)]));
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    span: u64,
    widest: u64,
    /// The interactions in each stretch of `1 << scale` rounds.
    stretches: Vec<u64>,
    scale: u32,
}

impl Profile {
    /// For `inet profile`, which finds the rounds in another way.
    #[doc(hidden)]
    pub fn add_round(&mut self, width: u64) {
        if width == 0 {
            return;
        }
        if self.span == (STRETCHES as u64) << self.scale {
            self.stretches = self.stretches.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.scale += 1;
        }
        match self.stretches.get_mut((self.span >> self.scale) as usize) {
            Some(stretch) => *stretch += width,
            None => self.stretches.push(width),
        }
        self.span += 1;
        self.widest = self.widest.max(width);
    }

    /// The number of interactions.
    pub fn work(&self) -> u64 {
        self.stretches.iter().sum()
    }

    /// The number of rounds: the longest chain of interactions that each need the one before.
    pub fn span(&self) -> u64 {
        self.span
    }

    /// The most interactions in one round.
    pub fn widest(&self) -> u64 {
        self.widest
    }

    /// Work over span: the interactions in an average round, or 1 if there were none.
    pub fn parallelism(&self) -> f64 {
        self.work().max(1) as f64 / self.span.max(1) as f64
    }

    /// The speed-up that no executor can pass on this many cores, if all interactions take as long.
    pub fn most_speed_up(&self, cores: NonZeroUsize) -> f64 {
        self.parallelism().min(cores.get() as f64)
    }

    /// The interactions in consecutive stretches of rounds, which count from 0. A stretch is one
    /// round, unless that would make more than a few thousand of them.
    pub fn stretches(&self) -> impl Iterator<Item = (Range<u64>, u64)> {
        let start = |index: u64| (index << self.scale).min(self.span);
        (0..).zip(&self.stretches).map(move |(index, &work)| (start(index)..start(index + 1), work))
    }
}

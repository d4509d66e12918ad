//! Finds the round of each interaction without holding a whole round in memory.
//!
//! A pair fires in the round after the last connection that leads to it was made. So each connection
//! leaves its round in its cell, and the pairs can then be reduced in any order. The earliest goes
//! first while few are active, which keeps streams short. Otherwise the latest does, which walks a
//! recursion depth first.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::sync::{Arc, MutexGuard, PoisonError};

use inet_core::executor::{Executor, Plain, Run, Spawn, Task};

use super::{Engine, Machine};
use crate::word::Word;

/// How far past the earliest pair the latest may be taken, since a count is kept for each round between.
const AHEAD: u64 = 1 << 16;

/// How to report rounds: see [`Options::report_rounds`](crate::Options::report_rounds).
#[derive(Clone)]
pub(crate) struct RoundReport {
    pub few: usize,
    pub report: Arc<dyn Fn(u64) + Send + Sync>,
}

impl fmt::Debug for RoundReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RoundReport").finish_non_exhaustive()
    }
}

/// The active pairs. The executor has a task for each, which takes whichever is due.
#[derive(Debug)]
pub(super) struct Agenda {
    settings: RoundReport,
    /// By the number of rounds before they fire.
    pairs: BTreeMap<u64, VecDeque<[Word; 2]>>,
    count: usize,
    /// The rounds that have been reported, and the interactions so far in each later one.
    reported: u64,
    widths: VecDeque<u64>,
}

impl Agenda {
    pub fn new(settings: RoundReport) -> Self {
        Self { settings, pairs: BTreeMap::new(), count: 0, reported: 0, widths: VecDeque::new() }
    }

    /// A statement starts after all the rounds of the one before.
    pub fn push(&mut self, after: u64, pair: [Word; 2]) {
        self.pairs.entry(after.max(self.reported)).or_default().push_back(pair);
        self.count += 1;
    }

    pub fn pop(&mut self) -> Option<(u64, [Word; 2])> {
        let earliest = *self.pairs.first_key_value()?.0;
        self.report_before(earliest);
        let last = earliest + if self.count > self.settings.few { AHEAD } else { 0 };
        let (&after, pairs) = self.pairs.range_mut(..=last).next_back()?;
        let pair = pairs.pop_front()?;
        if pairs.is_empty() {
            self.pairs.remove(&after);
        }
        self.count -= 1;
        Some((after, pair))
    }

    fn count_interaction(&mut self, after: u64) {
        let at = (after - self.reported) as usize;
        self.widths.resize(self.widths.len().max(at + 1), 0);
        self.widths[at] += 1;
    }

    fn report_before(&mut self, round: u64) {
        while self.reported < round
            && let Some(width) = self.widths.pop_front()
        {
            (self.settings.report)(width);
            self.reported += 1;
        }
    }
}

impl Engine {
    pub(super) fn agenda(&self) -> Option<MutexGuard<'_, Agenda>> {
        Some(self.agenda.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Whether rounds are reported. Only [`OneByOne`] may then reduce the net.
    pub fn is_timed(&self) -> bool {
        self.agenda.is_some()
    }

    /// Reports the rounds that are left when a statement has ended. Any pair that is left is lost.
    pub fn end_rounds(&self) {
        if let Some(mut agenda) = self.agenda() {
            agenda.report_before(u64::MAX);
            (agenda.pairs, agenda.count) = (BTreeMap::new(), 0);
        }
    }
}

impl Machine<'_, '_> {
    /// Counts the interaction that is starting.
    #[cold]
    pub(super) fn start_round(&mut self) {
        self.engine
            .agenda()
            .into_iter()
            .for_each(|mut agenda| agenda.count_interaction(self.round));
        self.round += 1;
    }
}

/// Makes one interaction for each task, on the calling thread.
pub(crate) struct OneByOne;

struct Tasks<'r>(Vec<Task<'r>>);

impl<'r> Spawn<'r> for Tasks<'r> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        if self.0.try_reserve(1).is_err() {
            return Err(task);
        }
        self.0.push(task);
        Ok(())
    }
}

impl Executor for OneByOne {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), inet_core::Error> {
        let (mut worker, mut tasks) = (run.worker(), Tasks(Vec::new()));
        while let Some(task) = tasks.0.pop().or_else(|| run.take()) {
            worker.step_once(task, &mut tasks);
        }
        Ok(())
    }
}

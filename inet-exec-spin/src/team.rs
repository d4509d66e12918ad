//! Hand-over and termination among the cores of one run.
//!
//! Each core keeps its own queue, and moves the older half to the run's common list while another
//! core is idle. Only a *busy* core holds tasks or adds to that list, and it stops being busy only
//! after it has found both empty. The caller starts busy, and no core becomes busy once none is.
//! So **the run is over exactly when no core is busy**.

use crate::sync::{Backoff, Count, Defer, Lock};
use heapless::Deque;
use inet_core::executor::{Cells, Run, Spawn, Task};

/// The polls for which a core is idle before it interrupts the others.
const PATIENCE: u32 = 32;

pub(crate) struct Team<'a, 'r, C: Cells, const N: usize> {
    run: &'a Run<'r, C>,
    /// Held to change the counts, since the chip may have no instruction that does so.
    roll: Lock<()>,
    busy: Count,
    idle: Count,
}

struct Core<'t, 'a, 'r, C: Cells, const N: usize> {
    team: &'t Team<'a, 'r, C, N>,
    tasks: Deque<Task<'r>, N>,
}

impl<'a, 'r, C: Cells, const N: usize> Team<'a, 'r, C, N> {
    pub(crate) fn new(run: &'a Run<'r, C>) -> Self {
        Self { run, roll: Lock::new(()), busy: Count::new(1), idle: Count::new(0) }
    }

    /// The share of the core that started the run.
    pub(crate) fn lead(&self) {
        self.drain();
        self.help();
    }

    /// The share of any other. It gives the interactions that it made.
    pub(crate) fn help(&self) -> u64 {
        let mut interactions = 0;
        while self.await_tasks() {
            interactions += self.drain();
        }
        interactions
    }

    /// Is idle until the core has become busy, or until the run is over.
    fn await_tasks(&self) -> bool {
        self.roll.with(|()| self.idle.add(1));
        let (backoff, mut polls) = (Backoff::new(), 0_u32);
        while self.busy.get() != 0 && !self.run.has_tasks() {
            // Asking again tells the core that the others may be blocked.
            if polls % (PATIENCE * PATIENCE) == PATIENCE {
                self.run.request_tasks();
            }
            polls = polls.wrapping_add(1);
            backoff.snooze();
        }
        self.roll.with(|()| {
            let goes_on = self.busy.get() != 0;
            self.idle.add(-1);
            self.busy.add(goes_on.into());
            goes_on
        })
    }

    /// Reduces until this core, which is busy, finds no task.
    fn drain(&self) -> u64 {
        let _rest = Defer(|| self.roll.with(|()| self.busy.add(-1)));
        let Some(first) = self.run.take() else { return 0 };
        // In a debug build, each temporary would be another copy of the queue on the stack.
        let mut core = Core { team: self, tasks: const { Deque::new() } };
        let mut worker = self.run.worker();
        let mut next = Some(first);
        while let Some(task) = next {
            core.share_surplus();
            worker.step(task, &mut core);
            next = core.tasks.pop_back().or_else(|| self.run.take());
        }
        worker.interactions()
    }
}

impl<C: Cells, const N: usize> Core<'_, '_, '_, C, N> {
    /// Whether an idle core is still left with nothing.
    fn share_surplus(&mut self) -> bool {
        let Team { run, idle, .. } = self.team;
        if idle.get() == 0 || run.has_tasks() {
            return false;
        }
        let count = self.tasks.len().div_ceil(2);
        (0..count).filter_map(|_| self.tasks.pop_front()).for_each(|task| run.put(task));
        count == 0
    }
}

impl<'r, C: Cells, const N: usize> Spawn<'r> for Core<'_, '_, 'r, C, N> {
    #[inline]
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.tasks.push_back(task)
    }

    fn share(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.team.run.put(task);
        Ok(())
    }

    #[inline]
    fn wants_tasks(&mut self) -> bool {
        self.share_surplus()
    }
}

//! The rewrite step.
#![allow(unsafe_code)]

use super::run::{Cells, Run, Spawn, Task};
use super::slice::{FUEL, Slice};
use crate::wire::task::{Ready, TaskList};
use crate::{Context, Error};
use core::{mem, ptr::NonNull};

/// A step this short goes straight on to the pairs that it woke.
const SHORT: u64 = FUEL as u64 / 8;

/// A consumer runs straight after its producer, while the cells are in cache, if the step made at
/// least this many interactions for each consumer that it woke. Otherwise it waits for more input:
/// a small batch that fans out would trickle through the net a cell and a cache miss at a time.
const BATCH: u64 = FUEL as u64 / 2;

/// One thread's means of reducing tasks: free lists, fuel and counts. See
/// [`Executor`](crate::Executor) for an example.
#[derive(Debug)]
pub struct Worker<'r> {
    net: Context<'r>,
    /// Tasks received from the executor.
    received: u64,
    /// Whether the last step ran out of fuel.
    was_preempted: bool,
}

/// Closes the slice however the step ends, and stops the run if it ends in a panic.
struct Step<'a, 'r> {
    net: &'a mut Context<'r>,
    finished: bool,
}

impl Drop for Step<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        self.net.close_slice();
        if !self.finished {
            self.net.arena.stop(Error::Broken);
        }
    }
}

impl<'r> Worker<'r> {
    #[inline]
    pub(super) fn new<C: Cells>(run: &Run<'r, C>) -> Self {
        run.arena.with(|state| state.workers += 1);
        let slice = Slice::new(run.arena, run.budgeted, run.cancel);
        Self { net: Context::new(run.arena, slice), received: 0, was_preempted: false }
    }

    /// Reduces `task` and, for a while, the pairs that it leads to. The rest go to `queue`.
    pub fn step(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>) {
        // In a pipeline, a batch of list cells passes from stage to stage. If every stage had the
        // same fuel, a batch that had grown by a cell would shed it at each one, and those strays
        // would travel alone. With less fuel after a preemption, the batch is halved once instead.
        let fuel = if self.was_preempted { FUEL } else { 2 * FUEL };
        self.advance(task, queue, fuel, true);
    }

    /// Reduces `task` alone: one interaction. Every pair that it makes goes to `queue`, or is left
    /// for [`Run::take`].
    pub fn step_once(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>) {
        self.advance(task, queue, 1, false);
    }

    #[inline]
    fn advance(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>, fuel: usize, goes_on: bool) {
        self.received += 1;
        let start = self.net.slice.interactions();
        self.reduce(task.into_ready(), queue, fuel, goes_on);
        let net = &mut self.net;
        self.was_preempted = !net.preempted.is_empty();
        if net.turn_is_over() {
            net.start_turn();
            net.postpone(queue, true);
        } else if goes_on && net.slice.interactions() - start < BATCH * net.woken.len() as u64 {
            net.postpone(queue, false);
        }
        // The deepest preempted pair ends up above the outer ones, and consumers above them all.
        while let Some(task) = net.preempted.pop_front().or_else(|| net.woken.pop_front()) {
            if let Err(task) = net.hand_over(task, |task| queue.spawn(task)) {
                net.preempted.push_front(task);
                net.arena.stop(Error::QueueFull);
                return net.shelve();
            }
        }
    }

    fn reduce(&mut self, mut task: Ready, queue: &mut dyn Spawn<'r>, fuel: usize, goes_on: bool) {
        let mut step = Step { net: &mut self.net, finished: false };
        let net = &mut *step.net;
        let start = net.slice.interactions();
        // SAFETY: this only lengthens the borrow, and `step` closes the slice before it ends.
        let open = unsafe {
            let queue: NonNull<dyn Spawn<'r> + 'r> = mem::transmute(NonNull::from(queue));
            net.open_slice(fuel, goes_on, queue)
        };
        if !open {
            net.preempted.push_front(task);
            net.shelve();
            step.finished = true;
            return;
        }
        // The count of tasks bounds a run of untyped ones that take no fuel.
        for left in (0..SHORT).rev() {
            // SAFETY: the brand `'r` shows that the task is of this run.
            if unsafe { task.run(net) }.is_err() {
                // This changes nothing unless the rule returned a `Stop` from another net.
                let _ =
                    net.halt(Error::Rule("a rule returned a `Stop` that was not its own".into()));
            }
            if net.woken.is_empty() && !net.outbox.is_empty() {
                net.flush();
            }
            let short = left != 0 && net.slice.interactions() - start < SHORT;
            let wanted = net.woken.len() > 1 && net.in_demand();
            if !goes_on || !short || wanted || net.slice.fuel == 0 {
                break;
            }
            let Some(next) = net.woken.pop_front() else { break };
            task = next;
        }
        net.flush();
        step.finished = true;
    }
}

impl<'r> Context<'r> {
    /// The tasks of this step, in the order in which they should run.
    fn drain(&mut self, preempted_too: bool) -> TaskList {
        let mut tasks = TaskList::new();
        while preempted_too && let Some(task) = self.preempted.pop_front() {
            tasks.push_front(task);
        }
        while let Some(task) = self.woken.pop_front() {
            tasks.push_front(task);
        }
        tasks
    }

    /// Leaves this context's tasks for any worker, behind those that wait already.
    pub(crate) fn shelve(&mut self) {
        let tasks = self.drain(true);
        self.arena.shelve(tasks);
    }

    /// Puts the woken tasks, and perhaps the preempted ones, behind all others.
    fn postpone(&mut self, queue: &mut impl Spawn<'r>, preempted_too: bool) {
        let mut tasks = self.drain(preempted_too);
        while let Some(task) = tasks.pop_front() {
            if let Err(task) = self.hand_over(task, |task| queue.postpone(task)) {
                tasks.push_front(task);
                return self.arena.shelve(tasks);
            }
        }
    }

    #[inline]
    fn hand_over(
        &mut self,
        task: Ready,
        keep: impl FnOnce(Task<'r>) -> Result<(), Task<'r>>,
    ) -> Result<(), Ready> {
        // Counted first, so that a task lost to a panic in the executor is missed.
        self.slice.spawned += 1;
        keep(Task::new(task)).map_err(Task::into_ready).inspect_err(|_| self.slice.spawned -= 1)
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        let Context { arena, cache, slice, .. } = &mut self.net;
        arena.with(|state| {
            cache.release(&mut state.pool);
            state.workers -= 1;
            state.stats.interactions += slice.interactions();
            state.stats.tasks_spawned += slice.spawned;
            state.lent = state.lent.wrapping_add(slice.spawned).wrapping_sub(self.received);
        });
    }
}

//! The rewrite step.
#![allow(unsafe_code)]

use super::run::{Cells, Run, Spawn, Task};
use super::slice::{FUEL, MANY_WOKEN, Slice};
use crate::wire::task::{Ready, TaskList};
use crate::{Context, Error};
use core::{mem, ptr::NonNull};

/// A step this short goes straight on to the pairs that it woke.
const SHORT: u64 = FUEL as u64 / 8;

/// One thread's means of reducing tasks: free lists, fuel and counts. See
/// [`Executor`](crate::Executor) for an example.
#[derive(Debug)]
pub struct Worker<'r> {
    net: Context<'r>,
    /// Tasks received from the executor.
    received: u64,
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
        Self { net: Context::new(run.arena, slice), received: 0 }
    }

    /// Reduces `task` and, for a while, the pairs that it leads to. The rest go to `queue`.
    pub fn step(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>) {
        self.advance(task, queue, FUEL, true);
    }

    /// Reduces `task` alone: one interaction. Every pair that it makes goes to `queue`, or is left
    /// for [`Run::take`].
    pub fn step_once(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>) {
        self.advance(task, queue, 1, false);
    }

    /// The interactions that this worker has made.
    pub fn interactions(&self) -> u64 {
        self.net.slice.interactions()
    }

    /// Whether the last step broke off for want of input.
    #[cfg(all(feature = "std", target_has_atomic = "ptr"))]
    pub(super) fn was_starved(&self) -> bool {
        self.net.slice.starved
    }

    #[inline]
    fn advance(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>, fuel: usize, goes_on: bool) {
        self.received += 1;
        self.reduce(task.into_ready(), queue, fuel, goes_on);
        let net = &mut self.net;

        if net.turn_is_over() {
            net.start_turn();
            return net.shelve();
        }
        // The deepest preempted pair ends up above the outer ones. A single consumer is the next
        // stage of a pipeline and goes above them all, to get its input while that is in cache, as
        // do many. A few would each get only a share of it, so they let their producer finish.
        let pipeline = net.woken.len() == 1 && !net.slice.too_deep;
        if !pipeline && net.woken.len() < MANY_WOKEN {
            mem::swap(&mut net.preempted, &mut net.woken);
        }
        while let Some(task) = net.preempted.pop_front().or_else(|| net.woken.pop_front()) {
            // Counted first, so that a task lost to a panic in `spawn` is missed.
            net.slice.spawned += 1;
            if let Err(task) = queue.spawn(Task::new(task)) {
                net.slice.spawned -= 1;
                net.preempted.push_front(task.into_ready());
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
        let is_free = || goes_on && !task.code().needs_fuel;
        if open && net.slice.fuel == 0 && !is_free() {
            net.arena.stop(Error::BudgetSpent);
        }
        if !open || net.arena.stopped.get() != 0 {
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
            if !goes_on || !short || wanted || net.slice.fuel == 0 || !net.slice.renewable {
                break;
            }
            let Some(next) = net.woken.pop_front() else { break };
            task = next;
        }
        net.flush();
        step.finished = true;
    }
}

impl Context<'_> {
    /// Leaves this context's tasks for any worker, behind those that wait already.
    pub(crate) fn shelve(&mut self) {
        let mut tasks = TaskList::new();
        while let Some(task) = self.preempted.pop_front().or_else(|| self.woken.pop_front()) {
            tasks.push_front(task);
        }
        if !tasks.is_empty() {
            self.arena.shelve(tasks);
        }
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

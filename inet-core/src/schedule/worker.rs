//! The rewrite step.
#![allow(unsafe_code)]

use super::run::{Run, Spawn, Task};
use super::slice::{FUEL, MANY_WOKEN, Slice};
use crate::cells::Cells;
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

/// Stops the run if a step ends in a panic, whether a rule's or the executor's.
struct Step<'a, 'r> {
    net: &'a mut Context<'r>,
    finished: bool,
}

impl Step<'_, '_> {
    /// No two steps that are under way have the same.
    #[inline]
    fn identity(&self) -> usize {
        core::ptr::from_ref(self).addr()
    }

    /// Closes the slice. A rule may have put another worker's context in place of ours.
    #[inline]
    fn close(&mut self) {
        if self.net.slice.step != self.identity() {
            self.net.arena.swapped.set(1);
            self.net.arena.stop(Error::Rule("a rule exchanged its `Context` for another".into()));
        }
        self.net.close_slice();
    }
}

impl Drop for Step<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        if !self.finished {
            self.net.arena.stop(Error::Broken);
            self.close();
        }
    }
}

impl<'r> Worker<'r> {
    #[inline]
    pub(super) fn new<C: Cells>(run: &Run<'r, C>) -> Self {
        run.arena.with(|state| state.workers += 1);
        let slice = Slice::new(run.arena, run.bounds);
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
        let mut step = Step { net: &mut self.net, finished: false };
        step.net.slice.step = step.identity();
        // SAFETY: `step` closes the slice before the borrow of `queue` ends, also after a panic.
        unsafe { step.net.reduce(task.into_ready(), queue, fuel, goes_on) };
        step.close();
        step.net.pass_on(queue);
        step.finished = true;
    }
}

impl<'r> Context<'r> {
    /// Gives away the pairs that a step has left.
    #[inline]
    fn pass_on(&mut self, queue: &mut impl Spawn<'r>) {
        if self.slice.is_over_mark {
            self.hold_growers();
        }
        if self.turn_is_over() {
            self.start_turn();
            return self.shelve();
        } else if self.slice.starved {
            return self.shelve();
        }
        // The deepest preempted pair ends up above the outer ones. A single consumer is the next
        // stage of a pipeline and goes above them all, to get its input while that is in cache, as
        // do many. A few would each get only a share of it, so they let their producer finish.
        let pipeline = self.woken.len() == 1 && !self.slice.too_deep;
        if !pipeline && self.woken.len() < MANY_WOKEN {
            mem::swap(&mut self.preempted, &mut self.woken);
        }
        while let Some(task) = self.preempted.pop_front().or_else(|| self.woken.pop_front()) {
            // Counted first, so that a task lost to a panic in `spawn` is missed.
            self.slice.spawned += 1;
            if let Err(task) = queue.spawn(Task::new(task)) {
                self.slice.spawned -= 1;
                self.preempted.push_front(task.into_ready());
                self.arena.stop(Error::QueueFull);
                return self.shelve();
            }
        }
    }

    /// Holds the pairs that were growing the net. Their consumers have only been woken, and go on.
    #[cold]
    fn hold_growers(&mut self) {
        let growers = if self.preempted.is_empty() { &mut self.woken } else { &mut self.preempted };
        let mut tasks = TaskList::new();
        core::iter::from_fn(|| growers.pop_front()).for_each(|task| tasks.push_front(task));
        if !tasks.is_empty() {
            self.hold_step(tasks);
        }
    }

    /// # Safety
    /// The caller closes the slice before the borrow of `queue` ends.
    unsafe fn reduce(
        &mut self,
        mut task: Ready,
        queue: &mut dyn Spawn<'r>,
        fuel: usize,
        goes_on: bool,
    ) {
        let start = self.slice.interactions();
        // SAFETY: this only lengthens the borrow, as the caller allows.
        let open = unsafe {
            let queue: NonNull<dyn Spawn<'r> + 'r> = mem::transmute(NonNull::from(queue));
            self.open_slice(fuel, goes_on, queue)
        };
        let is_free = || goes_on && !task.code().needs_fuel;
        if open && self.slice.fuel == 0 && !is_free() {
            self.arena.stop(Error::BudgetSpent);
        }
        if !open || self.arena.stopped.get() != 0 {
            self.preempted.push_front(task);
            return self.shelve();
        }
        // The count of tasks bounds a run of untyped ones that take no fuel.
        for left in (0..SHORT).rev() {
            // SAFETY: the brand `'r` shows that the task is of this run.
            if unsafe { task.run(self) }.is_err() {
                // This changes nothing unless the rule returned a `Stop` from another net.
                let _ =
                    self.halt(Error::Rule("a rule returned a `Stop` that was not its own".into()));
            }
            if self.woken.is_empty() && !self.outbox.is_empty() {
                self.flush();
            }
            let short = left != 0 && self.slice.interactions().wrapping_sub(start) < SHORT;
            let wanted = self.woken.len() > 1 && self.in_demand();
            if !goes_on || !short || wanted || self.slice.fuel == 0 || !self.slice.renewable {
                break;
            }
            let Some(next) = self.woken.pop_front() else { break };
            task = next;
        }
        self.flush();
    }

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
            cache.release(state);
            state.workers -= 1;
            state.stats.interactions += slice.interactions();
            state.stats.tasks_spawned += slice.spawned;
            state.lent = state.lent.wrapping_add(slice.spawned).wrapping_sub(self.received);
        });
    }
}

//! The rewrite step.
#![allow(unsafe_code)]

use super::run::{Run, Spawn, Task};
use super::slice::{FUEL, MANY, Slice};
use super::turn::TURN;
use super::{ending::Ending, mark};
use crate::cells::Cells;
use crate::wire::task::{Origin, Ready, TaskList};
use crate::{Context, Error, Stop};
use core::{mem, ptr::NonNull};

/// A step this short goes straight on to the pairs that it woke.
const SHORT: u64 = FUEL as u64 / 8;

/// One thread's means of reducing tasks: free lists, fuel and counts. See
/// [`Executor`](crate::Executor) for an example.
#[derive(Debug)]
pub struct Worker<'r> {
    net: Context<'r>,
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
        let mut worker = Self { net: Context::new(run.arena, Slice::new(run.arena, run.bounds)) };
        run.arena.with(|state| {
            state.workers += 1;
            run.arena.workers.set(state.workers);
            mem::swap(&mut worker.net.slice.turn, &mut state.turn);
            worker.net.cache.enter(state);
        });
        worker.net.mail.open();
        worker
    }

    /// Reduces `task` and, for a while, the pairs that it leads to. The rest go to `queue`.
    pub fn step(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>) {
        self.advance(task, queue, true);
    }

    /// Reduces `task` alone: one interaction. Every pair that it makes goes to `queue`, or is left
    /// for [`Run::take`].
    pub fn step_once(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>) {
        self.advance(task, queue, false);
    }

    /// The interactions that this worker has made.
    pub fn interactions(&self) -> u64 {
        self.net.slice.interactions()
    }

    #[inline]
    fn advance(&mut self, task: Task<'r>, queue: &mut impl Spawn<'r>, goes_on: bool) {
        self.net.slice.received += 1;
        let task = task.into_ready();
        let origin = task.origin();
        let mut step = Step { net: &mut self.net, finished: false };
        step.net.slice.step = step.identity();
        // SAFETY: `step` closes the slice before the borrow of `queue` ends, also after a panic.
        unsafe { step.net.reduce(task, queue, goes_on) };
        step.net.bag_mail();
        step.close();
        if origin != step.net.as_origin() {
            crate::sync::first_touch(step.net.slice.progress());
        }
        step.net.pass_on(queue, origin, goes_on);
        step.finished = true;
    }
}

impl<'r> Context<'r> {
    #[inline]
    fn as_origin(&self) -> Origin {
        Origin(core::ptr::from_ref(self).addr())
    }

    /// Treats every cell as private until the next [flush](Self::flush), if this is the only worker and has the only
    /// task. No other can then reach a cell before this one has handed over a task, and it flushes before it does.
    pub(super) fn try_solo(&mut self) {
        let own = self.slice.spawned.wrapping_sub(self.slice.received);
        self.is_solo = self.arena.with(|state| {
            let kept = [&state.hunger.tasks, &state.paused, &state.hold.tasks, &state.hold.idle];
            let is_kept = state.hold.is_searched || kept.iter().any(|tasks| !tasks.is_empty());
            state.workers == 1
                && state.lent.wrapping_add(own) == 0
                && !is_kept
                && !state.has_tasks()
        });
    }

    /// Gives away the pairs that a step has left.
    #[inline]
    fn pass_on(&mut self, queue: &mut impl Spawn<'r>, origin: Origin, goes_on: bool) {
        // Short steps can grow the net between them, though few of them refill a free list. A long one
        // that has grown by less than a byte an interaction has only made its tasks.
        let is_short = |net: &Self| net.growth() as u64 > net.slice.progress();
        // Among several workers, hungry tasks wait for progress. Held ones would be wanted, and resume at once.
        let is_hungry = self.arena.has_company.get() != 0 && self.slice.ending == Ending::Unfolding;
        if goes_on && !is_hungry && !self.preempted.is_empty() && self.is_past_mark() {
            if self.slice.ending == Ending::Deep || self.preempted.len() > MANY * MANY {
                self.slice.ending = Ending::Deep;
                self.hold_deepest();
            } else if is_short(self) {
                self.slice.ending = Ending::Held;
            }
        }
        if self.slice.ending == Ending::Held
            && self.preempted.len() >= MANY
            && self.arena.with(|state| state.make_room_for_recursion(self.arena))
        {
            self.slice.ending = Ending::Plain;
        }
        if self.slice.ending == Ending::Held && self.may_be_repaid() {
            self.slice.ending = Ending::Ahead;
        }
        let ending = self.slice.ending;
        if !goes_on {
            self.preempted.append(mem::take(&mut self.resting));
        } else if ending == Ending::Held || !self.resting.is_empty() {
            self.hold_growers();
        }
        if ending == Ending::Unfolding {
            let tasks = self.take_tasks();
            self.arena.with(|state| state.leave_hungry(self.arena, tasks, self.as_origin()));
        } else {
            let is_progress = self.slice.progress() > SHORT;
            self.feed_after_step(origin, self.as_origin(), is_progress);
        }
        if goes_on && self.turn_is_over() {
            return self.shelve();
        } else if ending == Ending::Starved {
            let tasks = self.take_tasks();
            self.arena.shelve(tasks);
        }
        // The deepest preempted pair ends up above the outer ones. A single consumer is the next
        // stage of a pipeline and goes above them all, to get its input while that is in cache, as
        // do many. A few would each get only a share of it, so they let their producer finish. Mail goes last, on top.
        let is_pipeline = self.woken.len() == 1 && ending != Ending::Deep;
        if !is_pipeline && ending != Ending::Ahead && self.woken.len() < 2 * MANY {
            mem::swap(&mut self.preempted, &mut self.woken);
        }
        let mail = self.leave_mail(if goes_on { MANY } else { usize::MAX });
        self.woken.append(mail);
        while let Some(task) = self.preempted.pop_front().or_else(|| self.woken.pop_front()) {
            // Counted first, so that a task lost to a panic in `spawn` is missed.
            self.slice.spawned += 1;
            if let Err(task) = queue.spawn(Task::new(task.coming_from(self.as_origin()))) {
                self.slice.spawned -= 1;
                self.preempted.push_front(task.into_ready());
                self.arena.stop(Error::QueueFull);
                return self.shelve();
            }
        }
    }

    /// Whether a step that has passed the mark began with most of a lead, and has woken consumers. They may well free what it has
    /// made, so its pairs stay behind them on this worker. If they do not, the next step has no lead, and is held.
    fn may_be_repaid(&self) -> bool {
        let lead = self.slice.ceiling.wrapping_sub(self.slice.bytes);
        lead >= self.cache.batch() as isize && !self.woken.is_empty() && !self.preempted.is_empty()
    }

    /// Holds the sources that may block and, past the mark, the pairs that were growing the net. Their
    /// consumers have only been woken, and go on.
    #[cold]
    fn hold_growers(&mut self) {
        let mut tasks = TaskList::new();
        if self.slice.ending == Ending::Held {
            let has_other = !self.preempted.is_empty() || !self.resting.is_empty();
            tasks = mem::take(if has_other { &mut self.preempted } else { &mut self.woken });
            tasks.reverse();
            if tasks.is_empty() && !has_other {
                tasks = mem::take(&mut self.mail.older);
            }
        }
        if !tasks.is_empty() || !self.resting.is_empty() {
            self.hold_tasks(tasks);
        }
    }

    /// Holds a deep recursion. What its callers were to do on the way back goes on, since that
    /// may be to make a stream.
    #[cold]
    fn hold_deepest(&mut self) {
        self.preempted.reverse();
        let deepest = self.preempted.pop_front().map(TaskList::of);
        self.preempted.reverse();
        self.hold_tasks(deepest.unwrap_or_default());
    }

    /// Sets aside a source that has nothing, and gives back the fuel for its attempt.
    pub(crate) fn hold_idle(&mut self, task: Ready, has_waited: bool) {
        self.slice.give_back(self.slice.interactions().min(1) as usize);
        self.slice.last_idle = self.slice.interactions();
        self.flush();
        self.arena.with(|state| {
            state.hold.may_block = true;
            state.hold.idle.push_back(task);
            state.feed(self.arena, usize::MAX);
        });
        if has_waited {
            // That has taken about as long as a turn does.
            self.arena.keep_waiting(TURN, self.slice.bounds);
        }
    }

    /// Holds `tasks`, and the sources that may block behind them.
    pub(super) fn hold_tasks(&mut self, mut tasks: TaskList) {
        let may_block = !self.resting.is_empty();
        tasks.append(mem::take(&mut self.resting));
        self.discount_memory();
        self.arena.with(|state| {
            self.cache.report(state);
            state.hold.may_block |= may_block;
            state.hold(self.arena, tasks);
        });
    }

    /// # Safety
    /// The caller closes the slice before the borrow of `queue` ends.
    unsafe fn reduce(&mut self, mut task: Ready, queue: &mut dyn Spawn<'r>, goes_on: bool) {
        let (origin, mut lead) = (task.origin(), mark::lead(self.cache.batch()) as isize);
        // A resumed task gets a lead, and what it leads to on this worker gets the rest of that.
        if origin == Origin::HOLD {
            (lead, self.slice.ceiling) =
                (lead.saturating_add_unsigned(self.arena.credit.get()), isize::MAX);
        } else if origin != self.as_origin() {
            lead = 0;
        }
        if origin == Origin::SHELF {
            self.start_turn();
        }
        // SAFETY: this only lengthens the borrow, as the caller allows.
        let open = unsafe {
            let queue: NonNull<dyn Spawn<'r> + 'r> = mem::transmute(NonNull::from(queue));
            self.open_slice(lead, goes_on, queue)
        };
        self.mind_stride(origin == self.as_origin() || origin == Origin::HOLD);
        if goes_on && self.slice.turn.is_over {
            return self.preempted.push_front(task);
        }
        let is_free = || goes_on && !task.needs_fuel();
        if open && self.slice.fuel == 0 && !is_free() {
            self.arena.stop(Error::BudgetSpent);
        }
        if !open || self.arena.stopped.get() != 0 {
            return self.arena.with(|state| state.paused.push_back(task));
        }
        // The count of tasks bounds a run of untyped ones that take no fuel.
        let (mut start, mut left) = (self.slice.interactions(), SHORT);
        loop {
            // SAFETY: the brand `'r` shows that the task is of this run.
            let outcome = unsafe { task.run(self) };
            self.check(outcome);
            left -= 1;
            let short = left != 0 && self.slice.interactions().wrapping_sub(start) < SHORT;
            while self.slice.renewable {
                if self.read_mail() {
                    (start, left) = (self.slice.interactions(), SHORT);
                }
                if !self.woken.is_empty() || self.outbox.is_empty() {
                    break;
                }
                self.flush();
            }
            let wanted = self.woken.len() > 1 && self.in_demand();
            let is_idle = self.woken.is_empty() && self.resting.is_empty();
            if is_idle || !short || wanted || !self.slice.renewable || !self.refuel() {
                break;
            }
            // A source that may block goes on here only if nothing else could run first.
            let is_alone = || {
                origin == Origin::HOLD
                    && self.resting.len() == 1
                    && self.preempted.is_empty()
                    && self.arena.held.get() + self.arena.offered.get() + self.arena.shelved.get()
                        == 0
            };
            // Slow stages are worth another thread, which can read ahead meanwhile.
            let is_quick = self.slice.beat.ration() == FUEL;
            task = match self.woken.is_empty() {
                false if is_quick || self.resting.is_empty() => {
                    self.slice.wakes += 1;
                    self.woken.pop_front()
                }
                true if is_quick && is_alone() => {
                    (start, left) = (self.slice.interactions(), SHORT);
                    self.slice.start_round();
                    self.resting.pop_front()
                }
                _ => break,
            }
            .expect("the list was not empty");
        }
        self.flush();
    }

    /// Takes what a rule has returned.
    #[inline(always)]
    pub(crate) fn check(&mut self, outcome: Result<(), Stop>) {
        if outcome.is_err() {
            self.halt_for_stop();
        }
    }

    /// This changes nothing unless a rule has returned a `Stop` from another net.
    #[cold]
    fn halt_for_stop(&mut self) {
        let _ = self.halt(Error::Rule("a rule returned a `Stop` that was not its own".into()));
    }

    /// This context's tasks other than mail, in the order that they should run.
    fn take_tasks(&mut self) -> TaskList {
        let mut tasks = mem::take(&mut self.resting);
        while let Some(task) = self.preempted.pop_front().or_else(|| self.woken.pop_front()) {
            tasks.push_front(task);
        }
        tasks
    }

    /// Leaves this context's tasks for any worker, behind those that wait already.
    pub(crate) fn shelve(&mut self) {
        let mut tasks = self.take_tasks();
        tasks.prepend(mem::take(&mut self.mail.older));
        if !tasks.is_empty() {
            self.arena.shelve(tasks);
        }
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        let Context { arena, cache, slice, .. } = &mut self.net;
        arena.with(|state| {
            // Under the sanitizer, freed blocks count as kept until they are released.
            cache.leave(state);
            state.turn = slice.turn.handed_on(slice.interactions(), cache.count());
            state.workers -= 1;
            arena.workers.set(state.workers);
            state.stats.interactions += slice.interactions();
            state.stats.tasks_spawned += slice.spawned;
            state.lent = state.lent.wrapping_add(slice.spawned).wrapping_sub(slice.received);
        });
    }
}

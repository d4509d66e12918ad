//! Keeps a net from unfolding ahead of its input.
//!
//! A pass that follows the making of a tree leaves a consumer waiting at each level, and that is cheap beside its work. A step that
//! leaves more than its worker's work pays for is running ahead of its input. Its tasks are
//! *hungry*. A worker with nothing better to do would run them at once, and turn the whole computation into waiting
//! agents. So they go to the shelf one at a time, and each that turns out to be hungry again has been paid for with work:
//!
//! | One goes when | Because |
//! | --- | --- |
//! | A worker looks at its [turn](super::turn) | That bounds their wait, and keeps the unfolding to a small share of the work |
//! | Another worker has made progress, if they are a loop's | A loop only adds stages to a pipeline, where a recursion doubles them |
//! | A task from the shelf has found all its input | The next may well find its own. Two go then, so that soon all workers have one. |
//! | No other worker can make their input: there is none, or an idle one has asked twice and none has polled in between | They would wait for ever |
//!
//! When a run ends, they all go. Each also moves the [mark](super::mark) a little, since holding their producers would only
//! prolong their wait.
//!
//! Once a recursion has unfolded, workers share more warily until the end of a turn. A loop makes a long stretch before it is broken
//! off, since the recursion would unfold on the part that it leaves. And a step that has had to wait gives no forks away.

use super::{slice::MANY, turn::LOOK};
use crate::Context;
use crate::arena::{Arena, State};
use crate::wire::task::{Origin, TaskList};
use core::mem;

/// The most tasks that a hungry loop leaves. More are the pending calls of a recursion.
const LOOP: usize = 2;

/// The interactions that pay for one more waiting consumer: usually, and once a recursion has unfolded.
const LOW_PRICE: u64 = 32;
const PRICE: u64 = 1 << 12;
/// The waiting consumers that a worker may owe for, which is a few for each level of a tree.
const CREDIT: u64 = 128;
/// The batches of memory that the mark allows for each hungry task.
const BATCHES: usize = 4;

/// What [`Arena::is_unfolding`] says, if it is not zero.
const UNFOLDS: usize = 1;
const BRANCHES: usize = 2;

#[derive(Default)]
pub(crate) struct Hunger {
    /// The oldest first.
    pub(crate) tasks: TaskList,
    /// The worker that last left some. What it does is no sign that their input has come.
    chaser: Option<Origin>,
    /// Whether one was fed for an idle worker in this run. The executor may then have found the run over just before.
    pub(crate) was_fed_idle: bool,
}

impl State {
    pub(super) fn leave_hungry(&mut self, arena: &Arena, tasks: TaskList, worker: Origin) {
        if tasks.len() > LOOP {
            arena.is_unfolding.set(BRANCHES);
        }
        self.hunger.chaser = Some(worker);
        self.stats.tasks_spawned += tasks.len() as u64;
        self.hunger.tasks.append(tasks);
        if self.mark.allow_for_agents(BATCHES * self.hunger.tasks.len(), 0, &self.pool) {
            self.favour_producers(arena);
        }
        // A worker that is blocked makes no progress.
        self.feed(arena, if self.hold.may_block { usize::MAX } else { 0 });
    }

    /// Call this before a worker takes a task.
    pub(super) fn feed_if_alone(&mut self, arena: &Arena) {
        let is_alone = self.workers <= 1 && arena.has_company.get() == 0;
        if is_alone && !self.hunger.tasks.is_empty() && !self.has_tasks() {
            self.feed(arena, 1);
        }
    }

    pub(crate) fn feed(&mut self, arena: &Arena, count: usize) {
        let tasks = core::iter::from_fn(|| self.hunger.tasks.pop_front()).take(count);
        tasks.for_each(|task| self.shelved.push_back(task));
        self.announce(arena);
    }

    /// The recursion does much better on its whole input. So until the end of a turn, producers do not make way for
    /// their consumers, and the held ones resume if there is room.
    pub(super) fn favour_producers(&mut self, arena: &Arena) {
        arena.is_unfolding.set(arena.is_unfolding.get().max(UNFOLDS));
        if !self.hold.may_block && !self.mark.is_passed(&self.pool) {
            self.offered.append(mem::take(&mut self.hold.tasks));
        }
        self.announce(arena);
    }
}

impl Arena {
    pub(super) fn has_recursion_unfolded(&self) -> bool {
        self.is_unfolding.get() == BRANCHES
    }

    /// An idle worker has asked for tasks. It is known by the part of the stack that it asks from.
    pub(super) fn feed_if_stalled(&self) {
        let asker = (super::stack::pointer() / super::stack::ALLOWANCE) | 1 << (usize::BITS - 1);
        match self.asker.get() {
            0 => self.asker.set(asker),
            first if first.abs_diff(asker) <= 1 => self.with(|state| {
                self.asker.set(0);
                state.hunger.was_fed_idle = true;
                state.feed(self, 1);
            }),
            _ => {}
        }
    }
}

impl Context<'_> {
    /// Charges the worker for [`MANY`] consumers that it has left waiting, and says whether it may go on.
    pub(super) fn pays_for_waits(&mut self) -> bool {
        let now = self.slice.interactions();
        let (due, latest) =
            (self.slice.paid_at.max(now) + MANY as u64 * LOW_PRICE, now + CREDIT * LOW_PRICE);
        self.slice.paid_at = due.min(latest);
        due <= latest && self.arena.is_unfolding.get() == 0
    }

    /// Whether the step has lately had to wait, so that its forks would probably do so too.
    pub(super) fn is_on_partial_input(&self) -> bool {
        let new_waits = self.slice.waits.saturating_sub(self.slice.wakes) as u64;
        self.slice.progress() < PRICE * new_waits
            && self.arena.has_recursion_unfolded()
            && self.growth() > 0
    }

    /// Whether a loop should go on for now, though a worker is idle.
    pub(super) fn should_finish_loop(&self) -> bool {
        self.arena.has_recursion_unfolded() && self.slice.progress() < LOOK
    }

    /// Call this after a step that was not hungry, with the origin of its task, and whether it has made progress.
    #[inline]
    pub(super) fn feed_after_step(&self, origin: Origin, worker: Origin, is_progress: bool) {
        let (arena, hungry) = (self.arena, self.arena.hungry.get());
        if hungry != 0 && origin == Origin::SHELF && self.slice.waits == 0 {
            arena.with(|state| state.feed(arena, 2));
        } else if hungry != 0 && is_progress && hungry <= LOOP {
            arena.with(|state| state.feed(arena, (state.hunger.chaser != Some(worker)).into()));
        }
    }
}

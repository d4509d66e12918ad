//! Keeps a net from unfolding ahead of its input.
//!
//! A step that leaves many new consumers waiting is working on input that is still being made. Its tasks are
//! *hungry*. A worker with nothing better to do would run them at once, and turn the whole computation into waiting
//! agents. So they go to the shelf a few at a time:
//!
//! | When | Because |
//! | --- | --- |
//! | A worker looks at its [turn](super::turn) | That bounds their wait, and keeps the unfolding to a small share of the work |
//! | A task from the shelf has found all its input | The next may well find its own |
//! | Another worker has made progress, if they are a loop's | A loop only adds stages to a pipeline, where a recursion doubles them |
//! | The same, while the net is over the mark | They are then likely to be the consumers that would free memory |
//! | An idle worker has asked twice, and no other has polled in between | The others are in slow rules, or blocked |
//!
//! When a run ends, they all do. Once a recursion has unfolded, a worker also finishes the loop that it is in before it
//! shares its work, since a loop that is broken off leaves a part of a list for the recursion to unfold on.

use crate::Context;
use crate::arena::{Arena, State};
use crate::wire::task::{Origin, TaskList};
use core::mem;

/// The most tasks that a hungry loop leaves. More are the pending calls of a recursion.
const LOOP: usize = 2;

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
        // A lone worker comes to the shelf last in any case, and a blocked one makes no progress.
        let is_alone = self.workers == 1 && arena.has_company.get() == 0;
        self.feed(arena, if !is_alone && !self.hold.may_block { 0 } else { usize::MAX });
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
    /// Call this after a step that was not hungry, with the origin of its task, and whether it has made progress.
    #[inline]
    pub(super) fn feed_after_step(&self, origin: Origin, worker: Origin, is_progress: bool) {
        let (arena, hungry) = (self.arena, self.arena.hungry.get());
        if hungry != 0 && origin == Origin::SHELF && self.slice.waits == 0 {
            arena.with(|state| state.feed(arena, 2));
        } else if hungry != 0 && is_progress && (hungry <= LOOP || arena.is_over_mark.get() != 0) {
            arena.with(|state| state.feed(arena, (state.hunger.chaser != Some(worker)).into()));
        }
    }
}

//! Keeps a recursion from unfolding ahead of its input.
//!
//! A step that leaves many new consumers waiting is working on input that is still being made. Its tasks are
//! *hungry*. A worker with nothing better to do would run them at once, and turn the whole computation into waiting
//! agents. So they go to the shelf one at a time: whenever another worker has made progress, or workers have asked for
//! tasks twice with none. When a run ends, they all do.

use crate::arena::{Arena, State};
use crate::wire::task::{Origin, TaskList};
use core::mem;

#[derive(Default)]
pub(crate) struct Hunger {
    /// The oldest first.
    pub(crate) tasks: TaskList,
    /// The worker that last left some. What it does is no sign that their input has come.
    chaser: Option<Origin>,
    /// Whether a worker has asked for tasks since one was last fed.
    was_asked: bool,
    /// Whether one was fed for that reason in this run. The executor may then have found the run over just before.
    pub(crate) was_fed_idle: bool,
}

impl State {
    pub(super) fn leave_hungry(&mut self, arena: &Arena, tasks: TaskList, worker: Origin) {
        self.hunger.chaser = Some(worker);
        self.stats.tasks_spawned += tasks.len() as u64;
        self.hunger.tasks.append(tasks);
        // A lone worker comes to the shelf last in any case, and a blocked one makes no progress.
        self.feed(arena, if arena.is_parallel() && !self.hold.may_block { 0 } else { usize::MAX });
    }

    pub(crate) fn feed(&mut self, arena: &Arena, count: usize) {
        self.hunger.was_asked = false;
        let tasks = core::iter::from_fn(|| self.hunger.tasks.pop_front()).take(count);
        tasks.for_each(|task| self.shelved.push_back(task));
        self.announce(arena);
    }

    pub(super) fn feed_for_progress(&mut self, arena: &Arena, worker: Origin) {
        if self.hunger.chaser != Some(worker) {
            self.feed(arena, 1);
        }
    }

    /// An idle worker has asked for tasks. The others may be blocked.
    pub(super) fn feed_if_stalled(&mut self, arena: &Arena) {
        if mem::replace(&mut self.hunger.was_asked, true) {
            self.hunger.was_fed_idle = true;
            self.feed(arena, 1);
        }
    }

    /// The recursion does much better on its whole input. So until the end of a turn, producers do not make way for
    /// their consumers, and the held ones resume if there is room.
    pub(super) fn favour_producers(&mut self, arena: &Arena) {
        arena.is_unfolding.set(1);
        if !self.hold.may_block && !self.mark.is_passed(&self.pool) {
            self.offered.append(mem::take(&mut self.hold.tasks));
        }
        self.announce(arena);
    }
}

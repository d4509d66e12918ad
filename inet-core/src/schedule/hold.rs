//! The memory mark, which keeps a producer from running away from its consumers.
//!
//! The mark lies one *lead* above the least memory that has been in use since it was last raised. A
//! step that takes more while use is past the mark is *held*, and the rest of the net runs on.
//!
//! When nothing else is left to run, the mark is raised and one held step resumes. If use has fallen
//! since the last such time, that is the latest: it is working off a backlog, which the steps before
//! it would only add to. Otherwise it is the earliest, so that none waits for ever. They all resume
//! if the rest runs on for long and frees nothing, since it is then not their consumer.

use crate::arena::{Arena, State};
use crate::wire::task::TaskList;
use core::mem;

/// The least lead: about what a shared cache holds.
const LEAD: usize = if usize::BITS > 23 { 8 << 20 } else { usize::MAX };
/// The interactions, for each byte in use, that held steps wait for memory to fall.
const PATIENCE: u64 = 4;
/// The held steps that are kept apart. Earlier ones resume together.
const APART: usize = 4;

pub(crate) struct Hold {
    /// Bytes in blocks that are not free. Each worker reports its share a batch or two late.
    used: isize,
    mark: usize,
    /// The tasks of each held step, the earliest first.
    steps: [TaskList; APART],
    count: usize,
    /// What was in use when the net last came to rest, and when a worker last looked.
    at_rest: usize,
    last_seen: usize,
    /// Interactions since use last fell.
    waited: u64,
}

impl Hold {
    pub(crate) const fn new() -> Self {
        let steps = [const { TaskList::new() }; APART];
        Self { used: 0, mark: usize::MAX, steps, count: 0, at_rest: 0, last_seen: 0, waited: 0 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    fn used(&self) -> usize {
        self.used.max(0).unsigned_abs()
    }

    fn take_earliest(&mut self) -> TaskList {
        let earliest = mem::replace(&mut self.steps[0], TaskList::new());
        self.steps.rotate_left(1);
        self.count -= 1;
        earliest
    }
}

impl State {
    /// It rises with use, since a net that keeps its data gains nothing from being held, and it
    /// falls near the limit.
    fn next_mark(&self) -> usize {
        let used = self.hold.used();
        used.saturating_add((used / 2).max(LEAD).min(self.pool.room(1) / 8))
    }

    /// Counts bytes that a worker has taken or freed, and says whether use is past the mark.
    pub(crate) fn report(&mut self, arena: &Arena, bytes: isize) -> bool {
        self.hold.used += bytes;
        self.hold.mark = self.hold.mark.min(self.next_mark());
        arena.used.set(self.hold.used());
        self.hold.used() > self.hold.mark
    }

    pub(crate) fn hold(&mut self, arena: &Arena, tasks: TaskList) {
        self.stats.tasks_spawned += tasks.len() as u64;
        let hold = &mut self.hold;
        if hold.count == APART {
            let mut both = hold.take_earliest();
            both.append(mem::replace(&mut hold.steps[0], TaskList::new()));
            hold.steps[0] = both;
        } else if hold.is_empty() {
            (hold.last_seen, hold.waited) = (hold.used(), 0);
        }
        hold.steps[hold.count] = tasks;
        hold.count += 1;
        arena.held.set(hold.count);
    }

    fn resume(&mut self, arena: &Arena, tasks: TaskList) {
        self.shelved.append(tasks);
        self.hold.mark = self.next_mark();
        arena.shelved.set(self.shelved.len());
        arena.held.set(self.hold.count);
    }

    /// Call this between runs. If no other task is left, a held step resumes.
    pub(crate) fn come_to_rest(&mut self, arena: &Arena) {
        if self.hold.is_empty() {
            self.hold.mark = self.next_mark();
        } else if !self.has_tasks() {
            let (used, hold) = (self.hold.used(), &mut self.hold);
            let tasks = if used < mem::replace(&mut hold.at_rest, used) {
                hold.count -= 1;
                mem::replace(&mut hold.steps[hold.count], TaskList::new())
            } else {
                hold.take_earliest()
            };
            self.resume(arena, tasks);
        }
    }

    /// Notes that a worker has made this many interactions while steps were held.
    pub(crate) fn keep_waiting(&mut self, arena: &Arena, interactions: u64) {
        let used = self.hold.used();
        let has_fallen = used < mem::replace(&mut self.hold.last_seen, used);
        self.hold.waited = if has_fallen { 0 } else { self.hold.waited + interactions };
        while self.hold.waited >= PATIENCE * used as u64 && !self.hold.is_empty() {
            let tasks = self.hold.take_earliest();
            self.resume(arena, tasks);
        }
    }
}

//! Held tasks, and which of them resumes.
//!
//! | When | What resumes |
//! | --- | --- |
//! | A worker has run out of tasks | All that are fully wanted. Failing that, under the mark, the latest. |
//! | A turn has passed | All that are fully wanted |
//! | The net is at rest | The wanted one that adds to the shortest backlog, or else all, with the mark raised |
//! | A turn has passed whose length allows for all the memory in use | All that are partly wanted |
//!
//! A task that is only partly wanted adds to a backlog on another branch. So it waits until that
//! branch has stopped too, or has had time in proportion to what it may have to work off.
#![allow(unsafe_code)]

use super::demand::{Purpose, Search, Want};
use super::mark;
use super::slice::{Bounds, MANY};
use super::turn::{self, TURN};
use crate::Error;
use crate::arena::{Arena, State};
use crate::wire::stamp::Claims;
use crate::wire::task::{Ready, TaskList};
use core::mem;

pub(crate) struct Hold {
    /// The latest first.
    pub(crate) tasks: TaskList,
    /// How many of the latest have not been looked at.
    fresh: usize,
    /// Whether a worker has the tasks out to search them, and whether another has asked meanwhile.
    is_searched: bool,
    is_asked_again: bool,
    /// Whether the net has a source that may block.
    pub(super) may_block: bool,
    /// Interactions since the partly wanted tasks last resumed, or since none was held.
    waited: u64,
    /// Whether the run has been stopped for those.
    pub(crate) is_overdue: bool,
    /// Whether the latest is such a source, and has not been looked at.
    pub(super) is_source_latest: bool,
    /// What was in use when the net last came to rest.
    at_rest: usize,
}

impl Hold {
    pub(crate) const fn new() -> Self {
        Self {
            tasks: TaskList::new(),
            fresh: 0,
            is_searched: false,
            is_asked_again: false,
            may_block: false,
            is_source_latest: false,
            waited: 0,
            is_overdue: false,
            at_rest: 0,
        }
    }
}

impl State {
    /// Puts `tasks` before those that are held already.
    pub(super) fn hold(&mut self, arena: &Arena, tasks: TaskList) {
        self.stats.tasks_spawned += tasks.len() as u64;
        self.hold.fresh += tasks.len();
        self.hold.tasks.prepend(tasks);
        self.announce(arena);
    }

    /// Whether [`Arena::resume`] should have its say before the shelf.
    pub(super) fn may_resume(&self) -> bool {
        let has_held = self.hold.is_searched || !self.hold.tasks.is_empty();
        has_held && (self.hold.fresh != 0 || self.shelved.is_empty())
    }

    /// Keeps the tasks of a step that was unfolding the net from workers that have nothing better to do. They
    /// go to the shelf one at a time, as other steps make progress, and all together when the run ends.
    pub(super) fn leave_hungry(&mut self, arena: &Arena, tasks: TaskList) {
        self.stats.tasks_spawned += tasks.len() as u64;
        self.hungry.append(tasks);
        // A lone worker comes to the shelf last in any case, and a blocked one makes no progress.
        self.feed(arena, if arena.is_parallel() && !self.hold.may_block { 0 } else { usize::MAX });
    }

    pub(crate) fn feed(&mut self, arena: &Arena, count: usize) {
        core::iter::from_fn(|| self.hungry.pop_front())
            .take(count)
            .for_each(|task| self.shelved.push_back(task));
        self.announce(arena);
    }

    /// A consumer has begun to unfold a recursion on part of its input. It does much better on the whole, so
    /// until the end of a turn the producers come first.
    pub(super) fn favour_producers(&mut self, arena: &Arena) {
        arena.is_unfolding.set(1);
        if !self.hold.may_block && !self.mark.is_passed(&self.pool) {
            self.offered.append(mem::take(&mut self.hold.tasks));
        }
        self.announce(arena);
    }

    fn raise_mark(&mut self) {
        self.mark.allow_for_data(&self.pool);
        self.offered.append(mem::take(&mut self.hold.tasks));
    }
}

/// The held tasks, while one thread searches them outside the lock, since that runs users' code.
struct Review<'a> {
    arena: &'a Arena,
    tasks: TaskList,
    fresh: usize,
    search: Search,
    /// The visits that were for claims, which the search itself no longer counts.
    claim_visits: usize,
    /// False if that code has panicked, which loses tasks.
    has_ended: bool,
}

impl<'a> Review<'a> {
    /// `None` if another is under way, which will then look again.
    fn begin(arena: &'a Arena, bounds: Bounds<'_>) -> Option<Self> {
        let awaited = bounds.awaited();
        arena.with(|State { hold, pool, .. }| {
            hold.is_asked_again = mem::replace(&mut hold.is_searched, true);
            (!hold.is_asked_again).then(|| {
                let (tasks, fresh) = (mem::take(&mut hold.tasks), mem::take(&mut hold.fresh));
                // SAFETY: the flag keeps searches apart, and only `come_to_rest` changes this one.
                let search = unsafe { Search::new(awaited, pool.size) };
                Self { arena, tasks, fresh, search, claim_visits: 0, has_ended: false }
            })
        })
    }

    /// Takes out up to `count` tasks that are wanted this much, from among the first `depth`.
    fn pick(&mut self, least: Want, count: usize, depth: usize) -> TaskList {
        let (mut picked, mut passed) = (TaskList::new(), TaskList::new());
        while picked.len() < count
            && picked.len() + passed.len() < depth
            && let Some(task) = self.tasks.pop_front()
        {
            // SAFETY: the review owns the task.
            let is_wanted = unsafe { self.search.want(task.head()) } >= least;
            if is_wanted { &mut picked } else { &mut passed }.push_back(task);
        }
        self.tasks.prepend(passed);
        picked
    }

    /// Finds which empty cells are the host's. Gives how much the most wanted task then is, and whether
    /// the net's memory is plainly data that it keeps.
    ///
    /// # Safety
    /// No run is under way.
    unsafe fn adopt(&mut self) -> (Want, bool) {
        let (claims, lists) = self.arena.with(|state| {
            (Claims::new(state), [&mut state.offered, &mut state.shelved].map(mem::take))
        });
        // SAFETY: the review owns all these tasks.
        let want = |search: &mut Search, task| unsafe { search.want(task) };
        self.search.purpose = Purpose::Claim(claims);
        for task in lists.iter().chain([&self.tasks]).flat_map(TaskList::heads) {
            want(&mut self.search, task);
        }
        self.arena.with(|state| [state.offered, state.shelved] = lists);
        (self.search.purpose, self.claim_visits) =
            (Purpose::Adopt(claims), mem::take(&mut self.search.visits));
        let (mut most, mut least) = (Want::No, Want::Fully);
        for want in self.tasks.heads().map(|task| want(&mut self.search, task)) {
            (most, least) = (most.max(want), least.min(want));
        }
        self.search.visits = 0;
        // A backlog is long and thin. Most of the memory has been seen if there was a visit for each few words.
        let is_bushy = self.claim_visits.isqrt() > self.search.deepest as usize
            && self.claim_visits > self.arena.used.get() / 64;
        (most, is_bushy || least == Want::Fully)
    }

    /// Puts back the tasks that stay held, and lets `settle` place those that were `picked`.
    fn end<R>(mut self, picked: TaskList, settle: impl FnOnce(&mut State, TaskList) -> R) -> R {
        self.has_ended = true;
        // A long search for claims earns a long lead, so that it stays in proportion to the work. The leads
        // of all held tasks together stay far below the memory that was searched.
        self.arena.credit.set(4 * self.claim_visits / (1 + self.tasks.len()));
        self.arena.with(|state| {
            state.hold.is_searched = false;
            state.hold.tasks.append(mem::take(&mut self.tasks));
            let has_moved = state.mark.allow_for_agents(self.search.visits, &state.pool);
            let is_outgrown = !picked.is_empty()
                && state.mark.is_outgrown(state.hold.tasks.len() + state.workers, &state.pool);
            let result = settle(state, picked);
            if is_outgrown {
                state.raise_mark();
            } else if has_moved && self.arena.is_unfolding.get() != 0 {
                state.favour_producers(self.arena);
            }
            state.announce(self.arena);
            result
        })
    }
}

impl Drop for Review<'_> {
    fn drop(&mut self) {
        if !self.has_ended {
            self.arena.stop(Error::Broken);
        }
    }
}

impl Arena {
    /// The next task for a worker that has none of its own, if some are held. While tasks wait on the shelf, only
    /// the fresh ones are looked at.
    pub(super) fn resume(&self, bounds: Bounds<'_>) -> Option<Ready> {
        loop {
            let Some(mut review) = Review::begin(self, bounds) else {
                return self.with(|state| state.take(self));
            };
            let depth = match (self.shelved.get(), self.is_over_mark.get()) {
                (1.., _) => review.fresh,
                // One will run in any case. A wanted one goes first, since the others may block.
                (0, 0) if review.tasks.len() == 1 => 0,
                (0, 0) => MANY,
                (0, 1..) => usize::MAX,
            };
            let picked = review.pick(Want::Fully, usize::MAX, depth);
            let (task, is_asked_again) = review.end(picked, |state, picked| {
                state.chosen.append(picked);
                // A source that was chosen at rest has a lead like any other task, though it stops after each item.
                let has_lead = mem::take(&mut state.hold.is_source_latest)
                    && state.mark.used() <= state.hold.at_rest + mark::lead(state.pool.batch());
                if !state.has_tasks() && (has_lead || !state.mark.is_passed(&state.pool)) {
                    state
                        .hold
                        .tasks
                        .pop_front()
                        .into_iter()
                        .for_each(|task| state.chosen.push_back(task));
                }
                (state.take(self), state.hold.is_asked_again)
            });
            if task.is_some() || !is_asked_again {
                return task;
            }
        }
    }

    /// Notes that a worker has made this many interactions while tasks were held.
    pub(super) fn keep_waiting(&self, interactions: u64, bounds: Bounds<'_>) {
        let least = self.with(|state| {
            let before = state.hold.waited;
            state.hold.waited += interactions;
            if state.hold.waited < turn::length(TURN, state.mark.used()) {
                return (before / TURN != state.hold.waited / TURN).then_some(Want::Fully);
            }
            state.hold.waited = 0;
            // Which cells are the host's is known only at rest, and a blocked worker never rests.
            if state.hold.may_block && state.workers > 1 {
                return Some(Want::AT_ALL);
            }
            state.hold.is_overdue = true;
            self.stopped.set(1);
            None
        });
        if let Some(least) = least
            && let Some(mut review) = Review::begin(self, bounds)
        {
            let picked = review.pick(least, usize::MAX, usize::MAX);
            review.end(picked, |state, picked| state.shelved.append(picked));
        }
    }

    /// Resumes held tasks if they are overdue, or if nothing else is left to run.
    ///
    /// # Safety
    /// No run is under way.
    pub(crate) unsafe fn come_to_rest(&self, bounds: Bounds<'_>) {
        let due = self.with(|state| {
            let is_overdue = mem::take(&mut state.hold.is_overdue);
            let is_due = !state.hold.tasks.is_empty() && (is_overdue || !state.has_tasks());
            let used = state.mark.used();
            (is_due && !state.broken)
                .then(|| (is_overdue, used > mem::replace(&mut state.hold.at_rest, used)))
        });
        let Some((is_overdue, has_risen)) = due else { return };
        let Some(mut review) = Review::begin(self, bounds) else { return };
        review.search.is_between_runs = true;
        // Among equals, the latest may be working off a backlog. If memory has risen, it is adding to one.
        let pick = |review: &mut Review<'_>, least: Want, count: usize| {
            has_risen.then(|| review.tasks.reverse());
            let picked = review.pick(least, count, usize::MAX);
            has_risen.then(|| review.tasks.reverse());
            picked
        };
        let least = if review.tasks.len() == 1 { Want::AT_ALL } else { Want::Fully };
        let (mut picked, mut is_kept) =
            (pick(&mut review, least, if is_overdue { 0 } else { usize::MAX }), false);
        if picked.is_empty() {
            let most;
            // SAFETY: passed on to the caller.
            (most, is_kept) = unsafe { review.adopt() };
            picked = match is_overdue {
                true => pick(&mut review, Want::AT_ALL, usize::MAX),
                false => pick(&mut review, most.max(Want::AT_ALL), 1),
            };
        }
        review.end(picked, |state, picked| {
            if is_overdue {
                state.shelved.append(picked);
            } else {
                let moves_mark = picked.is_empty() || is_kept;
                state.chosen.append(picked);
                if moves_mark {
                    state.raise_mark();
                }
            }
        });
    }
}

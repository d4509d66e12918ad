//! Held tasks, and which of them resumes.
//!
//! | When | What resumes |
//! | --- | --- |
//! | A worker has run out of tasks | All that are fully wanted. Failing that, under the mark, the latest. |
//! | A turn has passed | All that are fully wanted |
//! | The net is at rest | The wanted ones that add to no backlog, or the one that adds to the shortest, or else all, with the mark raised |
//! | A turn has passed whose length allows for all the memory in use | All that are wanted at all |
//!
//! A task that is only partly wanted adds to a backlog on another branch. So it waits until that
//! branch has stopped too, or has had time in proportion to what it may have to work off. Only at rest can the
//! host's lists be told from backlogs, so that wait also ends with a rest, once the run has just one worker.
#![allow(unsafe_code)]

use super::demand::{WAITERS, Want};
use super::slice::{Bounds, MANY};
use super::turn::{self, TURN};
use super::{mark, review::Review};
use crate::arena::{Arena, State};
use crate::wire::task::{Ready, TaskList};
use core::mem;

#[derive(Default)]
pub(crate) struct Hold {
    /// The latest first.
    pub(crate) tasks: TaskList,
    /// How many of the latest have not been looked at, and how many of the earliest were passed over at rest.
    pub(super) fresh: usize,
    passed_over: usize,
    /// Sources that had nothing when they were last asked. They run when nothing else would, and now and then.
    pub(crate) idle: TaskList,
    /// Whether a worker has the tasks out to search them, and whether another has asked meanwhile.
    pub(super) is_searched: bool,
    pub(super) is_asked_again: bool,
    /// Whether the net has a source that may block.
    pub(crate) may_block: bool,
    /// Interactions since the partly wanted tasks last resumed, or since none was held.
    waited: u64,
    /// Whether that has been too long, and whether the run has been stopped for it.
    needs_rest: bool,
    pub(crate) is_overdue: bool,
    /// What was in use when the net last came to rest, and the least since.
    at_rest: usize,
    least: usize,
}

impl State {
    /// Puts `tasks` before those that are held already.
    pub(super) fn hold(&mut self, arena: &Arena, tasks: TaskList) {
        self.stats.tasks_spawned += tasks.len() as u64;
        if self.hold.tasks.is_empty() && !self.hold.is_searched {
            (self.hold.waited, self.hold.passed_over) = (0, 0);
        }
        self.hold.fresh += tasks.len();
        self.hold.tasks.prepend(tasks);
        self.announce(arena);
    }

    /// Whether [`Arena::resume`] should have its say before the shelf.
    pub(super) fn may_resume(&self) -> bool {
        let has_held = self.hold.is_searched || self.hold.tasks.len() + self.hold.idle.len() != 0;
        has_held && (self.hold.fresh != 0 || self.shelved.is_empty())
    }

    /// Chooses a task that is not known to be wanted, if there is room for it and nothing else to run.
    fn fall_back(&mut self) {
        let Self { hold, mark, pool, .. } = self;
        hold.least = hold.least.min(mark.used());
        // What was chosen at rest has one lead, however often it is held on the way.
        let has_lead = hold.tasks.len() > hold.passed_over
            && mark.used() <= hold.least + mark::lead(pool.batch());
        let has_room = has_lead || !mark.is_passed(pool);
        // A lone worker that waited on an idle source would keep the net from coming to rest.
        let may_wait = hold.tasks.is_empty() || self.workers > 1;
        if !self.has_tasks() {
            let held = has_room.then(|| self.hold.tasks.pop_front()).flatten();
            let task = held.or_else(|| may_wait.then(|| self.hold.idle.pop_front()).flatten());
            task.into_iter().for_each(|task| self.chosen.push_back(task));
        }
    }

    /// A recursion has passed the mark. Most such nets keep their data, and holding its calls until that shows would leave
    /// the other workers idle. So if there are any, it gets the benefit of the doubt. Says whether it then has room.
    pub(super) fn make_room_for_recursion(&mut self, arena: &Arena) -> bool {
        if self.workers > 1 {
            self.mark.allow_for_doubt(&self.pool);
            self.announce(arena);
        }
        self.workers > 1 && !self.mark.is_passed(&self.pool)
    }

    pub(super) fn raise_mark(&mut self) {
        self.mark.allow_for_data(&self.pool);
        self.offered.append(mem::take(&mut self.hold.tasks));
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
            let is_in_doubt = review.search.has_met_stranger;
            let (task, is_asked_again) = review.end(picked, |state, picked| {
                state.chosen.append(picked);
                if is_in_doubt && state.workers > 1 && !state.has_tasks() {
                    state.mark.allow_for_doubt(&state.pool);
                }
                state.fall_back();
                (state.take(self), state.hold.is_asked_again)
            });
            // The end of the review may have moved the mark, and released the held tasks.
            let task = task.or_else(|| self.with(|state| state.take(self)));
            if task.is_some() || !is_asked_again {
                return task;
            }
        }
    }

    /// Notes that a worker has made this many interactions while tasks were held.
    pub(super) fn keep_waiting(&self, interactions: u64, bounds: Bounds<'_>) {
        let least = self.with(|state| {
            let hold = &mut state.hold;
            let before = hold.waited;
            hold.waited += interactions;
            let is_long =
                hold.waited >= turn::length(TURN, state.mark.used()) && !hold.tasks.is_empty();
            let has_turned = before / TURN != hold.waited / TURN;
            (hold.needs_rest, hold.waited) =
                (hold.needs_rest || is_long, if is_long { 0 } else { hold.waited });
            // Another worker may be blocked, and would keep a stopped run from ending.
            if hold.needs_rest && state.workers == 1 {
                hold.is_overdue = true;
                self.stopped.set(1);
                return None;
            }
            if is_long { Some(Want::AT_ALL) } else { has_turned.then_some(Want::Fully) }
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
            let is_overdue =
                mem::take(&mut state.hold.is_overdue) | mem::take(&mut state.hold.needs_rest);
            if state.hold.tasks.is_empty() {
                state.fall_back();
                state.announce(self);
            }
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
        if picked.is_empty() && review.search.widest < WAITERS {
            let most;
            // SAFETY: passed on to the caller.
            (most, is_kept) = unsafe { review.adopt() };
            picked = match is_overdue {
                true => pick(&mut review, Want::AT_ALL, usize::MAX),
                false if review.feeds_no_backlog => pick(&mut review, most, usize::MAX),
                false => pick(&mut review, most.max(Want::AT_ALL), 1),
            };
        }
        review.end(picked, |state, picked| {
            (state.hold.passed_over, state.hold.least) =
                (state.hold.tasks.len(), state.hold.at_rest);
            if is_overdue {
                // Each gets a whole lead. A turn that is over is found to be so again at the next look.
                state.turn.is_over &= picked.is_empty();
                state.chosen.append(picked);
            } else if picked.is_empty()
                && let Some(source) = state.hold.idle.pop_front()
            {
                state.chosen.push_back(source);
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

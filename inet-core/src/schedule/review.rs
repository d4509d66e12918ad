//! One look at the held tasks, to find which of them are wanted.
#![allow(unsafe_code)]

use super::demand::{Purpose, Search, WAITERS, Want};
use super::slice::{Bounds, MANY};
use crate::Error;
use crate::arena::{Arena, State};
use crate::wire::{stamp::Claims, task::TaskList};
use core::mem;

/// So many held tasks are the pending calls of a recursion, and not the sources of a pipeline. Looking at them all for
/// each one that resumes would take quadratic time, so the mark moves up instead.
const SOURCES: usize = 1 << 10;

/// The held tasks, while one thread searches them outside the lock, since that runs users' code.
pub(super) struct Review<'a> {
    arena: &'a Arena,
    pub(super) tasks: TaskList,
    pub(super) fresh: usize,
    pub(super) search: Search,
    /// The visits that were for claims, which the search itself no longer counts.
    claim_visits: usize,
    /// Whether that search has found a wanted task that adds to no backlog.
    pub(super) feeds_no_backlog: bool,
    /// False if that code has panicked, which loses tasks.
    has_ended: bool,
}

impl<'a> Review<'a> {
    /// `None` if another is under way. That one is told, and looks again if it was for a task and has found none.
    pub(super) fn begin(arena: &'a Arena, bounds: Bounds<'_>) -> Option<Self> {
        let awaited = bounds.awaited();
        arena.with(|State { hold, pool, .. }| {
            hold.is_asked_again = mem::replace(&mut hold.is_searched, true);
            (!hold.is_asked_again).then(|| {
                let (tasks, fresh) = (mem::take(&mut hold.tasks), mem::take(&mut hold.fresh));
                // SAFETY: the flag keeps searches apart, and only `come_to_rest` changes this one.
                let search = unsafe { Search::new(awaited, pool.size) };
                Self {
                    arena,
                    tasks,
                    fresh,
                    search,
                    claim_visits: 0,
                    feeds_no_backlog: false,
                    has_ended: false,
                }
            })
        })
    }

    /// Takes out up to `count` tasks that are wanted this much, from among the first `depth`.
    pub(super) fn pick(&mut self, least: Want, count: usize, depth: usize) -> TaskList {
        let (mut picked, mut passed) = (TaskList::new(), TaskList::new());
        while picked.len() < count
            && picked.len() + passed.len() < depth
            && self.search.widest < WAITERS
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
    pub(super) unsafe fn adopt(&mut self) -> (Want, bool) {
        let (claims, lists) = self.arena.with(|state| {
            (
                Claims::new(state),
                [&mut state.offered, &mut state.shelved, &mut state.hold.idle].map(mem::take),
            )
        });
        // SAFETY: the review owns all these tasks.
        let want = |search: &mut Search, task| unsafe { search.want(task) };
        self.search.purpose = Purpose::Claim(claims);
        for task in lists.iter().chain([&self.tasks]).flat_map(TaskList::heads) {
            want(&mut self.search, task);
        }
        self.arena.with(|state| [state.offered, state.shelved, state.hold.idle] = lists);
        (self.search.purpose, self.claim_visits) =
            (Purpose::Adopt(claims), mem::take(&mut self.search.visits));
        let (mut most, mut least) = (Want::No, Want::Fully);
        for want in self.tasks.heads().map(|task| want(&mut self.search, task)) {
            (most, least) = (most.max(want), least.min(want));
        }
        (self.search.visits, self.feeds_no_backlog) = (0, most >= Want::WITH_NO_BACKLOG);
        // A backlog is long and thin, also once its source has ended. Most of the memory has been seen if there was a visit for each few words.
        let is_bushy = self.claim_visits.isqrt() > self.search.longest_backlog as usize
            && self.claim_visits / MANY > self.search.deepest as usize
            && self.claim_visits > self.arena.used.get() / 64;
        (most, is_bushy || least == Want::Fully)
    }

    /// Puts back the tasks that stay held, and lets `settle` place those that were `picked`.
    pub(super) fn end<R>(
        mut self,
        picked: TaskList,
        settle: impl FnOnce(&mut State, TaskList) -> R,
    ) -> R {
        self.has_ended = true;
        // A long search for claims earns a long lead, so that it stays in proportion to the work. The leads
        // of all held tasks together stay far below the memory that was searched, unless they add to no backlog.
        let sharers = if self.feeds_no_backlog { picked.len() } else { 1 + self.tasks.len() };
        self.arena.credit.set(4 * self.claim_visits / sharers.max(1));
        self.arena.with(|state| {
            state.hold.is_searched = false;
            state.hold.tasks.append(mem::take(&mut self.tasks));
            let held = state.hold.tasks.len();
            let in_doubt = if self.search.is_blind { held } else { 0 };
            let has_moved = state.mark.allow_for_agents(self.search.widest, in_doubt, &state.pool);
            let is_outgrown = held >= SOURCES
                || self.search.widest >= WAITERS
                || (!picked.is_empty()
                    && state.mark.is_outgrown(held + state.workers, &state.pool));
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

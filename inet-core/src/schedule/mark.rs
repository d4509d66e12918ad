//! The mark: the memory that a net may use before only wanted work runs.
//!
//! It allows for three things:
//!
//! - What the net keeps. At first that is what the host has built. Wanted steps add at most a *lead* each
//!   before their consumers run, so a net that gets further than a few leads past the mark is keeping its
//!   data. Holding it back gains nothing, and the mark moves to twice what is in use.
//! - One lead.
//! - A batch for each agent that waits for a held task. A pipeline has a fixed number of those. A recursion that is
//!   unfolding has ever more, and so is soon left alone. There is more if a search cannot tell which tasks are wanted.

use crate::heap::Pool;

/// A part of the mark grows by at most the heap's room divided by this. The same share of the memory in use is
/// put down to streams and not to data that is kept.
const SHARE: usize = 8;

/// What several workers may take where holding their tasks could leave them idle: in a recursion, and behind a user's
/// consumer that does not name its ports. A worker may be blocked on that one, and then the net never comes to rest.
const BENEFIT_OF_DOUBT: usize = if usize::BITS > 23 { 8 << 20 } else { usize::MAX };

#[derive(Default)]
pub(crate) struct Mark {
    /// Bytes in blocks that are not free. Each worker reports its share a batch or two late.
    used: isize,
    for_data: usize,
    for_agents: usize,
    /// The most that has been in use since that was last near the mark, and how many times this has risen.
    beyond: (usize, usize),
    /// What was in use when the last reduction ended.
    left: usize,
}

/// What a step may add to the net at a time.
pub(crate) fn lead(batch: usize) -> usize {
    2 * batch
}

impl Mark {
    pub(crate) fn used(&self) -> usize {
        self.used.max(0).unsigned_abs()
    }

    pub(crate) fn count(&mut self, bytes: isize) {
        self.used += bytes;
    }

    fn level(&self, pool: &Pool) -> usize {
        self.for_data.saturating_add(self.for_agents).saturating_add(lead(pool.batch()))
    }

    pub(crate) fn is_passed(&self, pool: &Pool) -> bool {
        self.used() > self.level(pool)
    }

    /// Call this as wanted tasks resume. It says whether the net is keeping its data: use is further past the mark
    /// than the leads of this many tasks and workers explain, and has kept rising there. One step alone can
    /// get that far, by copying a backlog.
    pub(super) fn is_outgrown(&mut self, streams: usize, pool: &Pool) -> bool {
        let leads = (SHARE / 2 + 2 * streams).min(SHARE * SHARE) * lead(pool.batch());
        let (used, (highest, rises)) = (self.used(), self.beyond);
        self.beyond = match used - used / SHARE > self.level(pool).saturating_add(leads) {
            true => (highest.max(used), rises + usize::from(used > highest)),
            false => (0, 0),
        };
        self.beyond.1 >= SHARE / 2
    }

    pub(super) fn allow_for_data(&mut self, pool: &Pool) {
        self.beyond = (0, 0);
        let level = self.used() + self.used().min(pool.room(1) / SHARE);
        self.for_data = self.for_data.max(level.saturating_sub(self.for_agents));
    }

    pub(crate) fn make_room(&mut self, bytes: usize, pool: &Pool) {
        self.for_data = self.for_data.max(self.used() + bytes.min(pool.room(1) / 4));
    }

    /// Takes the most agents that wait for one task, and the held tasks if a search cannot tell which of them
    /// are wanted. Says whether the mark has moved.
    pub(super) fn allow_for_agents(&mut self, waiting: usize, held: usize, pool: &Pool) -> bool {
        // Resuming the tasks one at a time would take about this many visits.
        let visits = held.saturating_mul(held);
        let bytes = waiting
            .saturating_mul(pool.batch())
            .saturating_add(visits.saturating_mul(SHARE * SHARE));
        let bytes = bytes.min(pool.room(1) / SHARE);
        let has_moved = bytes > self.for_agents;
        self.for_agents = self.for_agents.max(bytes);
        has_moved
    }

    pub(super) fn allow_for_doubt(&mut self, pool: &Pool) {
        self.for_agents = self.for_agents.max(BENEFIT_OF_DOUBT.min(pool.room(1) / 4));
    }

    /// Moves the mark by what the host has built or read since the last reduction, and keeps it within a
    /// limit that has been lowered.
    pub(crate) fn begin_reduction(&mut self, pool: &Pool) {
        let most = pool.size + pool.room(1) / 4;
        self.for_data =
            self.for_data.saturating_add(self.used()).saturating_sub(self.left).min(most);
        self.for_agents = self.for_agents.min(most - self.for_data);
    }

    pub(crate) fn end_reduction(&mut self) {
        self.left = self.used();
    }
}

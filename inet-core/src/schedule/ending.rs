//! Why a step ends before it has run out of work: it is ahead of its consumers, short of input, or past the mark.

use super::slice::{FUEL, MANY};
use crate::Context;
use crate::wire::task::{Ready, TaskList};

/// A starved step does not make way if this many tasks wait already, since that would walk a recursion
/// breadth first. On bare metal it never does.
const BACKLOG: usize = 4096;
/// A large net may have one more for each this many bytes. That is divided among the workers, who take those tasks one at a time.
const BYTES_FOR_A_TASK: usize = 512;

/// Why a step ends, which decides where its pairs go. A later reason outranks an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ending {
    /// None of those below.
    Plain,
    /// Its rules have filled their stack.
    Deep,
    /// It is ahead of its consumers: it has woken many, or has made them wait for long.
    Ahead,
    /// Many consumers have had to wait, so it is working on input that is still being made.
    Starved,
    /// Those were new ones. Going on would unfold the whole computation into waiting agents, through which
    /// the rest of the input would then trickle, a cell and a cache miss at a time.
    Unfolding,
    /// It has grown the net past the mark.
    Held,
}

/// What a worker that has looked up should do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    /// Nothing else needs it.
    GoOn,
    /// Another worker is idle.
    Share,
    /// The step has grown the net past the mark. What it has not handed over when it ends is held.
    Hold,
    /// The step has had its turn.
    Yield,
    /// The run has stopped, or the step is ahead of its consumers.
    End,
}

impl Context<'_> {
    pub(crate) fn look_up(&mut self) -> Call {
        crate::sync::keep_pace();
        let publishes = !self.outbox.is_empty();
        if publishes {
            self.flush();
        }
        // The polls that only time a loop come too soon for it to be worth sharing.
        let is_timing = self.slice.beat.ration() < FUEL;
        if !is_timing {
            self.arena.asker.set(0);
        }
        let interactions = self.slice.interactions();
        let wanted =
            self.spawner().is_some_and(|queue| queue.__poll(interactions, publishes)) && !is_timing;
        let keeps_mail = wanted && self.keeps_up_with_mail();
        let is_left_alone = wanted || self.arena.has_company.get() == 0;
        if is_left_alone && !self.is_alone() && self.keeps_up_with_mail() {
            self.try_solo();
        }
        self.slice.is_asked = wanted && !keeps_mail && !self.arena.has_recursion_unfolded();
        let is_late = self.slice.beat.is_late();
        if self.slice.ending == Ending::Held {
            Call::Hold
        } else if is_late
            || self.woken.len() >= 2 * MANY
            || (!self.woken.is_empty() && self.has_made_batch())
            || self.has_made_stride()
        {
            self.slice.ending = self.slice.ending.max(Ending::Ahead);
            Call::End
        } else if self.turn_is_over() {
            Call::Yield
        } else if wanted && !keeps_mail && !self.is_on_partial_input() {
            Call::Share
        } else {
            Call::GoOn
        }
    }

    /// The memory that the step has taken, less what it has freed.
    pub(crate) fn growth(&self) -> isize {
        self.cache.count().wrapping_sub(self.slice.bytes)
    }

    /// Whether a consumer that waits for the step should now have what it has made.
    fn has_made_batch(&self) -> bool {
        self.arena.is_unfolding.get() == 0 && self.growth() >= self.cache.batch() as isize
    }

    /// Whether the step has grown a net that is over the mark, by more than the worker's lead allows.
    #[inline]
    pub(super) fn is_past_mark(&self) -> bool {
        self.arena.is_over_mark.get() != 0
            && self.cache.count().wrapping_sub(self.slice.ceiling) > 0
            && self.growth() > 0
    }

    /// Call this when a free list has been refilled. A step that may have to stop polls at once, since its
    /// blocks may be of any size.
    pub(crate) fn mind_growth(&mut self) {
        if !self.slice.renewable {
            return;
        }
        if self.is_past_mark() {
            self.slice.ending = Ending::Held;
            self.slice.drain();
        } else if !(self.woken.is_empty() && self.outbox.is_empty()) && self.has_made_batch() {
            self.slice.drain();
        }
    }

    /// Leaves a task for later while the step goes on: held if the step would have been or if it `is_ahead`
    /// of its consumer, and otherwise behind all others.
    pub(crate) fn hand_over(&mut self, task: Ready, is_ahead: bool) {
        self.flush();
        if is_ahead || self.slice.ending == Ending::Held {
            (self.slice.ending, self.slice.bytes) = (Ending::Plain, self.cache.count());
            self.hold_tasks(TaskList::of(task));
        } else {
            self.arena.shelve(TaskList::of(task));
        }
        // That is when an executor calls an idle thread to it.
        self.has_idle_worker();
    }

    /// The executor may hand over its own tasks when it is asked, so the caller has flushed.
    pub(crate) fn has_idle_worker(&mut self) -> bool {
        self.spawner().is_some_and(|queue| queue.wants_tasks())
    }

    /// Records that a consumer has to wait for its producer.
    #[inline]
    pub(crate) fn waited(&mut self) {
        // Once a step is ending, its callers wait for the tasks that it leaves.
        if !self.slice.renewable {
            return;
        }
        self.slice.waits += 1;
        // A step that frees memory is working off a backlog.
        if self.slice.waits.is_multiple_of(MANY) && self.growth() > 0 && !self.pays_for_waits() {
            // The stages of a pipeline wait again after they were woken, which unfolds nothing.
            self.starve(self.slice.wakes < self.slice.waits / 2);
        }
    }

    #[cold]
    pub(crate) fn starve(&mut self, unfolds: bool) {
        if unfolds && (self.arena.is_unfolding.get() == 0 || self.arena.held.get() != 0) {
            self.arena.with(|state| state.favour_producers(self.arena));
        }
        let waiting = self.arena.shelved.get() + self.arena.hungry.get();
        let more = self.arena.used.get() / BYTES_FOR_A_TASK / self.arena.workers.get().max(1);
        if cfg!(not(target_os = "none")) && waiting < BACKLOG + more {
            self.slice.end_as(if unfolds { Ending::Unfolding } else { Ending::Starved });
        }
    }
}

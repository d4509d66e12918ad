//! Mail: stored consumers that were woken by a producer with a negative port, or by the closing of one.
//!
//! Where data flows one way, an agent that waits is ahead of its input, and the scheduler works to keep that rare.
//! Where it flows both ways, as between a lambda and its argument or a client and its server, waiting is how the net
//! computes. So those waits count for nothing, and a worker runs its mail at once, the newest first, within the same
//! step. Only what is left when that ends reaches the executor. An idle worker gets none until the oldest has waited for
//! long, since two workers that pass messages to one another are slower than one.
#![allow(unsafe_code)]

use super::{slice::MANY, turn};
use crate::Context;
use crate::wire::task::{Ready, TaskList};
use core::{iter, mem};

impl Context<'_> {
    /// Runs the mail while the slice lasts. Says whether there was any.
    #[inline]
    pub(super) fn read_mail(&mut self) -> bool {
        if self.mail.is_empty() {
            return false;
        } else if self.parallel {
            // Slow rules among it should not keep the rest from idle workers.
            self.time_loop((Self::read_mail as *const ()).addr(), 0);
        }
        self.keep_up_with_mail();
        while !self.mail.is_empty()
            && self.refuel()
            && let Some(task) = self.mail.pop_front()
        {
            self.slice.waits = 0;
            if self.mail.is_empty() {
                self.keep_up_with_mail();
            }
            // SAFETY: the task was woken in this net.
            unsafe { self.run_task(task) };
        }
        true
    }

    /// Gives the `most` newest of the mail that a step has left, the oldest first. The rest is put on offer, since it may not
    /// fit in the executor's queue.
    #[inline]
    pub(super) fn leave_mail(&mut self, most: usize) -> TaskList {
        let mut newest = TaskList::new();
        iter::from_fn(|| self.mail.pop_front()).take(most).for_each(|task| newest.push_front(task));
        if !self.mail.is_empty() {
            self.arena.with(|state| {
                state.stats.tasks_spawned += self.mail.len() as u64;
                state.offered.prepend(mem::take(&mut self.mail));
                state.announce(self.arena);
            });
        }
        newest
    }

    /// Records that a consumer has to wait for such a producer. That is a sign of running ahead only if one task does
    /// it again and again.
    #[inline]
    pub(crate) fn waited_for_mail(&mut self) {
        self.slice.waits += 1;
        if self.slice.waits >= MANY * MANY {
            self.slice.waits = 0;
            self.starve_if_grown();
        }
    }

    /// Leaves a source until all the mail has been read.
    #[inline]
    pub(crate) fn post(&mut self, source: Ready) {
        self.slice.posts = self.slice.posts.wrapping_add(1);
        if self.slice.posts.is_multiple_of(MANY * MANY) {
            self.starve_if_grown();
        }
        if self.slice.renewable { &mut self.mail } else { &mut self.preempted }.push_back(source);
    }

    /// If the net has grown meanwhile, what would consume it is with another task, or another worker.
    #[cold]
    fn starve_if_grown(&mut self) {
        if self.slice.renewable && self.growth() >= self.cache.batch() as isize / 2 {
            self.starve(true);
        }
    }

    #[inline]
    pub(crate) fn keep_up_with_mail(&mut self) {
        self.slice.mail_since = self.slice.drawn;
    }

    /// Whether the worker has lately taken its oldest mail, and so has nothing that is worth sharing.
    pub(super) fn keeps_up_with_mail(&self) -> bool {
        self.slice.mail_since != 0 && self.slice.drawn < self.slice.mail_since + turn::LOOK
    }
}

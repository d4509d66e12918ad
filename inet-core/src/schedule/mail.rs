//! Mail: stored consumers that were woken by a producer with a negative port.
//!
//! Where data flows one way, an agent that waits is ahead of its input, and the scheduler works to keep that rare.
//! Where it flows both ways, as between a lambda and its argument or a client and its server, waiting is how the net
//! computes. So those waits count for nothing, and a worker runs its mail at once, the newest first, within the same
//! step. Only what is left when that ends reaches the executor.
#![allow(unsafe_code)]

use super::slice::MANY;
use crate::Context;
use core::mem;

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
        while !self.mail.is_empty()
            && self.refuel()
            && let Some(task) = self.mail.pop_front()
        {
            (self.slice.waits, self.slice.is_long) = (0, false);
            // SAFETY: the task was woken in this net.
            unsafe { self.run_task(task) };
        }
        true
    }

    /// Records that a consumer has to wait for such a producer. That is a sign of running ahead only if one task does
    /// it again and again, and the net grows.
    #[inline]
    pub(crate) fn waited_for_mail(&mut self) {
        self.slice.waits += 1;
        if self.slice.waits >= MANY * MANY {
            self.slice.waits = 0;
            if self.slice.renewable && self.growth() >= self.cache.batch() as isize / 2 {
                self.starve(true);
            }
        }
    }

    /// Whether one task has gone on from poll to poll, while mail waits. Call it once at each poll.
    pub(super) fn withholds_mail(&mut self) -> bool {
        mem::replace(&mut self.slice.is_long, true) && !self.mail.is_empty()
    }
}

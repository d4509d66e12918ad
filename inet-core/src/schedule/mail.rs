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
    /// Runs what the task in hand has added to the mail, while the slice lasts. Says whether there was any.
    #[inline]
    pub(super) fn read_mail(&mut self) -> bool {
        let older = self.slice.older_mail;
        if self.mail.len() <= older {
            return false;
        } else if self.parallel {
            // Slow rules among it should not keep the rest from idle workers.
            self.time_loop((Self::read_mail as *const ()).addr(), 0);
        }
        while self.mail.len() > older
            && self.refuel()
            && let Some(task) = self.mail.pop_front()
        {
            self.slice.start_round();
            (self.slice.older_mail, self.slice.is_long) = (self.mail.len(), false);
            // SAFETY: the task was woken in this net.
            unsafe { self.run_task(task) };
        }
        self.slice.older_mail = older;
        true
    }

    /// Records that a consumer has to wait for such a producer. A task that leaves many waiting catches up with its
    /// mail, which may be what they wait for.
    #[inline]
    pub(crate) fn waited_for_mail(&mut self) {
        #[cold]
        #[inline(never)]
        fn catch_up(net: &mut Context<'_>) {
            if net.has_stack() {
                net.read_mail();
            }
            net.slice.start_round();
        }

        self.slice.waits += 1;
        if self.slice.waits >= MANY {
            catch_up(self);
        }
    }

    /// Whether one task has gone on from poll to poll, while mail waits. Call it once at each poll.
    pub(super) fn withholds_mail(&mut self) -> bool {
        mem::replace(&mut self.slice.is_long, true) && self.mail.len() > self.slice.older_mail
    }

    /// Adds the mail to the woken pairs, so that the newest still runs first.
    #[inline]
    pub(super) fn leave_mail(&mut self) {
        if !self.mail.is_empty() {
            self.mail.reverse();
            self.woken.prepend(mem::take(&mut self.mail));
        }
    }
}

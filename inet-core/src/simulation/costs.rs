//! What sharing costs, in nanoseconds. `cargo simulate --costs` measures these on real cores. Those of a virtual machine
//! are sometimes near one another and sometimes not, and these are the figures for when they are not.

use super::{TURN, charge, host, now};
use std::sync::{Mutex, PoisonError};

/// For a cache line that another core has written.
const TRANSFER: u64 = 60;
/// For each line of a list or a tree that another core has built. Prefetching hides much of a transfer.
const TOUCH: u64 = 7;
/// The lines that a task from another worker is taken to touch: one for each interaction, up to a batch of memory.
const TOUCHED: u64 = 512;
/// For waking a thread: to the waker, and until the thread runs.
pub(super) const WAKING: u64 = 17_000;
pub(super) const WAKE: u64 = 50_000;

/// The lock is booked in slots of this length, and this many are remembered.
const SLOT: u64 = 1_000;
const SLOTS: usize = 1 << 12;

/// When the net's lock is held. Cores do not come in the order of their clocks, so each books the first time that is free.
struct Bookings {
    /// Each slot's number, and how much of it is booked.
    slots: [(u64, u64); SLOTS],
    last_holder: usize,
}

static LOCK: Mutex<Bookings> = Mutex::new(Bookings { slots: [(0, 0); SLOTS], last_holder: 0 });

impl Bookings {
    /// Books `length` from `time` on, and gives how long that has to wait for others.
    fn book(&mut self, time: u64, length: u64) -> u64 {
        let (mut number, mut left) = (time / SLOT, length);
        loop {
            let slot = &mut self.slots[number as usize % SLOTS];
            let booked = if slot.0 == number { slot.1 } else { 0 };
            let taken = left.min(SLOT - booked);
            (*slot, left) = ((number, booked + taken), left - taken);
            if left == 0 {
                return (number * SLOT + booked + taken).saturating_sub(time + length);
            }
            number += 1;
        }
    }
}

/// Whether any other core is awake, and so may have a line in its cache.
fn has_company() -> bool {
    TURN.get().is_some_and(|turn| turn.limit != u64::MAX)
}

/// Runs `body`, which holds the net's lock. If another core had that last, the lock and the state behind it are transferred.
pub(crate) fn locked(body: impl FnOnce()) {
    let Some(turn) = TURN.get().filter(|_| has_company()) else { return body() };
    let start = now();
    body();
    let (held, mut lock) =
        (now().saturating_sub(start), LOCK.lock().unwrap_or_else(PoisonError::into_inner));
    let transfers = if core::mem::replace(&mut lock.last_holder, turn.core) == turn.core {
        0
    } else {
        2 * TRANSFER
    };
    let waited = lock.book(start, held.saturating_add_signed(-host::reading()) + transfers);
    charge((waited + transfers) as i64 - 2 * host::reading());
}

/// A write to a word that other cores read or write.
pub(crate) fn shared_write() {
    if has_company() {
        charge(TRANSFER as i64);
    }
}

/// The first step of a task that another worker has made, with this many interactions.
pub(crate) fn first_touch(interactions: u64) {
    if has_company() {
        charge((2 * TRANSFER + interactions.min(TOUCHED) * TOUCH) as i64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_that_is_asked_for_all_at_once_serves_one_after_another() {
        let mut lock = Bookings { slots: [(0, 0); SLOTS], last_holder: 0 };
        let waits = [0; 5].map(|_| lock.book(5_000, 400));
        assert_eq!((waits, lock.book(1_000, 400)), ([0, 400, 800, 1_200, 1_600], 0));
    }
}

//! Turns, which keep an endless loop from starving the rest of the net.
//!
//! A turn begins when a worker takes a task from the shelf, and covers all that this leads to. At its
//! end, every task that the worker has goes to the back of the shelf. That sets aside whatever they have
//! half built, so a turn is longer by many interactions for each byte that it has taken and still has. A
//! recursion thus stays nearly depth first.

use crate::Context;

/// The interactions of a turn that keeps no memory.
pub(super) const TURN: u64 = 1 << 20;
/// How often a worker looks at its turn, and at what waits behind it.
pub(super) const LOOK: u64 = TURN / 16;
/// Turns thus set aside at most a byte for this many interactions.
const PER_BYTE: u64 = 256;

/// The interactions of a turn that keeps this many bytes.
pub(super) fn length(least: u64, bytes: usize) -> u64 {
    least.saturating_add(PER_BYTE.saturating_mul(bytes as u64))
}

/// How far a worker has got. One that leaves hands this on to the next, so that a reduction in slices
/// goes as an unbroken one does.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub(crate) length: u64,
    /// The worker's fuel drawn when it began, and when it was last looked at, modulo 2^64.
    start: u64,
    looked: u64,
    /// The worker's bytes when it began.
    bytes: isize,
    pub(super) is_over: bool,
}

impl Turn {
    pub(crate) const FIRST: Self =
        Self { length: TURN, start: 0, looked: 0, bytes: 0, is_over: false };

    /// The same for a worker whose counts start from zero.
    pub(super) fn handed_on(self, drawn: u64, bytes: isize) -> Self {
        Self {
            start: self.start.wrapping_sub(drawn),
            looked: self.looked.wrapping_sub(drawn),
            bytes: self.bytes.wrapping_sub(bytes),
            ..self
        }
    }
}

impl Context<'_> {
    #[inline]
    pub(super) fn turn_is_over(&mut self) -> bool {
        // Fuel that is given back can make the difference negative.
        if self.slice.drawn.wrapping_sub(self.slice.turn.looked) as i64 >= LOOK as i64 {
            self.look_at_turn();
        }
        self.slice.turn.is_over
    }

    #[cold]
    fn look_at_turn(&mut self) {
        let (arena, now, bytes) = (self.arena, self.slice.drawn, self.cache.count());
        let turn = &mut self.slice.turn;
        let since = now.wrapping_sub(core::mem::replace(&mut turn.looked, now));
        // Another worker may have freed what this one took.
        let kept = bytes.wrapping_sub(turn.bytes).max(0).unsigned_abs().min(arena.used.get());
        turn.is_over |= now.wrapping_sub(turn.start) as i64 >= length(turn.length, kept) as i64;
        if turn.is_over {
            arena.is_unfolding.set(0);
        }
        self.slice.bounds.goal.into_iter().for_each(|goal| goal.sweep());
        if arena.hungry.get() != 0 {
            arena.with(|state| state.feed(arena, 1));
        }
        if arena.held.get() != 0 {
            arena.with(|state| {
                state.shelved.append(core::mem::take(&mut state.hold.idle));
                self.cache.report(state);
            });
            arena.keep_waiting(since, self.slice.bounds);
        }
    }

    /// What the worker has built so far no longer lengthens its turn.
    pub(super) fn discount_memory(&mut self) {
        self.slice.turn.bytes = self.cache.count();
    }

    pub(super) fn start_turn(&mut self) {
        (self.slice.turn.start, self.slice.turn.is_over) = (self.slice.drawn, false);
        self.discount_memory();
    }
}

//! Turns, which keep an endless loop from starving the rest of the net.
//!
//! A worker runs its newest task. At the end of its turn, the present step goes behind all other
//! tasks. That sets aside whatever the step has half built, so a turn is longer by many interactions
//! for each byte that it has taken and still has. A recursion thus stays nearly depth first.

use crate::Context;
use crate::wire::task::TaskList;

/// The interactions of a turn that keeps no memory.
pub(super) const TURN: u64 = 1 << 20;
/// Turns thus set aside at most a byte for this many interactions.
const PER_BYTE: u64 = 256;

pub(crate) struct Turn {
    pub(crate) length: u64,
    /// The worker's fuel drawn when it began, and when it was last looked at.
    start: u64,
    looked: u64,
    /// The worker's bytes when it began.
    bytes: isize,
    is_over: bool,
}

impl Turn {
    pub(super) const FIRST: Self =
        Self { length: TURN, start: 0, looked: 0, bytes: 0, is_over: false };
}

impl Context<'_> {
    #[inline]
    pub(super) fn turn_is_over(&mut self) -> bool {
        if self.slice.drawn >= self.slice.turn.looked + TURN {
            self.look_at_turn();
        }
        self.slice.turn.is_over
    }

    #[cold]
    fn look_at_turn(&mut self) {
        let (arena, now, bytes) = (self.arena, self.slice.drawn, self.cache.count_exactly());
        let turn = &mut self.slice.turn;
        let since = now - core::mem::replace(&mut turn.looked, now);
        if arena.held.get() != 0 {
            arena.with(|state| {
                self.cache.report(state);
                state.keep_waiting(arena, since);
            });
        }
        // Another worker may have freed what this one took.
        let kept = bytes.wrapping_sub(turn.bytes).max(0).unsigned_abs().min(arena.used.get());
        turn.is_over |= now.saturating_sub(turn.start) >= turn.length + PER_BYTE * kept as u64;
    }

    /// Holds the tasks of a step. What they have built no longer lengthens this turn.
    pub(super) fn hold_step(&mut self, tasks: TaskList) {
        self.slice.turn.bytes = self.cache.count_exactly();
        self.arena.with(|state| state.hold(self.arena, tasks));
    }

    pub(super) fn start_turn(&mut self) {
        let turn = &mut self.slice.turn;
        (turn.start, turn.bytes, turn.is_over) =
            (self.slice.drawn, self.cache.count_exactly(), false);
    }
}

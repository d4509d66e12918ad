//! Stamps, which tell a worker that no other can reach a cell.
//!
//! A new cell carries its worker's stamp. The worker takes a new stamp, never used before in this
//! net, each time it lets anything it made become visible. So a cell with the current stamp is
//! private, and plain loads and stores resolve it.

use super::{EMPTY, Word};
use crate::arena::{Arena, State};
use core::{ops::Range, ptr};

/// The stamp of every cell made on one thread, where all cells are private.
const COMMON: usize = 0;
/// A stamp that no cell carries.
const UNUSED: usize = 1;
/// The state of an empty cell whose positive end is taken to be the host's.
pub(crate) const HOST: Word = word(2);
pub(crate) const FIRST: usize = 3;
const END: usize = usize::MAX >> 2;
/// How many stamps a worker draws at a time.
const DRAW: usize = 1 << (usize::BITS / 2 - 4);

#[repr(C)]
pub(crate) struct Stamps {
    /// The state of a new cell.
    pub(crate) fresh: Word,
    /// The state of a private, empty cell. It is `fresh` until the stamps run out.
    pub(crate) mine: Word,
    drawn: Range<usize>,
}

const fn word(stamp: usize) -> Word {
    ptr::without_provenance_mut(stamp << 2 | EMPTY)
}

/// Stamps by which an empty cell says how many agents lie in front of it, to the nearest power of two. They
/// are private to no worker, and no cell has had one, unless the stamps have run out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Claims(usize);

impl Claims {
    const COUNT: usize = u32::BITS as usize + 1;

    /// Call this between runs.
    pub(crate) fn new(state: &mut State) -> Self {
        state.stamps = (state.stamps + Self::COUNT).min(END);
        Self(state.stamps - Self::COUNT)
    }

    pub(crate) fn stamp(self, backlog: u32) -> Word {
        word(self.0 + (u32::BITS - backlog.leading_zeros()) as usize)
    }

    /// The binary digits of the backlog, if the cell in this state has been claimed.
    pub(crate) fn read(self, state: Word) -> Option<u8> {
        let digits = (state.addr() >> 2).wrapping_sub(self.0);
        (digits < Self::COUNT).then_some(digits as u8)
    }
}

impl Stamps {
    pub(crate) const HOST: Self = Self { fresh: HOST, mine: HOST, drawn: 0..0 };

    pub(crate) fn new(arena: &Arena) -> Self {
        let mut stamps = Self { fresh: word(COMMON), mine: word(COMMON), drawn: 0..0 };
        if arena.is_parallel() {
            stamps.renew(arena);
        }
        stamps
    }

    /// Makes every cell so far public.
    #[inline]
    pub(crate) fn renew(&mut self, arena: &Arena) {
        match self.drawn.next() {
            Some(stamp) => (self.fresh, self.mine) = (word(stamp), word(stamp)),
            None => self.draw(arena),
        }
    }

    /// A 32-bit net can use up its stamps. From then on, every cell counts as public.
    #[cold]
    fn draw(&mut self, arena: &Arena) {
        if self.mine == word(UNUSED) {
            return;
        }
        self.drawn = arena.with(|state| {
            let start = state.stamps;
            state.stamps = (start + DRAW).min(END);
            start..state.stamps
        });
        (self.fresh, self.mine) = match self.drawn.next() {
            Some(stamp) => (word(stamp), word(stamp)),
            None => (word(COMMON), word(UNUSED)),
        };
    }
}

#[cfg(all(test, feature = "alloc", not(loom)))]
mod tests {
    use super::*;
    use crate::heap::Source;

    #[test]
    fn no_cell_is_private_once_the_stamps_run_out() {
        let arena = Arena::new(Source::Allocator);
        arena.with(|state| state.stamps = END - 2);
        let mut stamps = Stamps::new(&arena);
        let mut used = alloc::vec![stamps.fresh];
        for round in 0..5 {
            stamps.renew(&arena);
            assert!(!used.contains(&stamps.mine));
            assert_eq!(stamps.fresh == stamps.mine, round < 2);
            used.push(stamps.fresh);
        }
    }
}

//! Wires: one-shot cells, the consumers that wait on them, and their publication to other workers.
//!
//! Whatever a port points to starts with a state word:
//!
//! | Low bits | State | The rest of the word |
//! | --- | --- | --- |
//! | `10` | an empty cell | the stamp of the worker that made it, or the host's |
//! | `01` | a cell that holds its producer | zero |
//! | `01` | not a cell, but a shared piece of a tree | one |
//! | `00` | a cell whose consumer came first | the negative port that waits |
//! | `11` | not a cell, but a stored consumer | its code |
//!
//! Each end of a cell arrives once. The first leaves its word there and never touches the cell
//! again. The second finds that word, so it owns the cell, frees it and carries on.
#![allow(unsafe_code)]

pub(crate) mod cell;
mod node;
pub(crate) mod outbox;
mod piece;
pub(crate) mod stamp;
pub(crate) mod straighten;
pub(crate) mod task;
pub(crate) mod tree;
mod users;

/// A state word.
pub(crate) type Word = *mut ();

const TAG: usize = 0b11;
const WAITING: usize = 0b00;
const FULL: Word = core::ptr::without_provenance_mut(0b01);
const PIECE: Word = core::ptr::without_provenance_mut(0b101);
const EMPTY: usize = 0b10;
const STORED: usize = 0b11;

#[inline(always)]
pub(crate) fn is_empty(word: Word) -> bool {
    word.addr() & TAG == EMPTY
}

/// # Safety
/// The positive port to `target` is borrowed.
pub(crate) unsafe fn is_piece(target: core::ptr::NonNull<()>) -> bool {
    // SAFETY: passed on to the caller.
    unsafe { cell::state(target) == PIECE }
}

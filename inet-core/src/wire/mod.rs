//! Wires: one-shot cells, the consumers that wait on them, and their publication to other workers.
//!
//! This module alone knows the layout of ports and blocks. A port is a [bare producer](bare), or points to a
//! block that starts with a state word:
//!
//! | State word | The block is | After that word |
//! | --- | --- | --- |
//! | A stamp, and `10` | An empty cell | Room for a producer |
//! | `0001` | A cell whose producer has come | The producer |
//! | `1001` | A cell whose producer will never come | |
//! | A negative port, and `00` | A cell whose consumer came first | |
//! | `0101` | A shared [piece] of a tree | Its users, size and root |
//! | Its kind, and `11` | A stored consumer | Its fields |
//! | Its kind, a mode, and `11` | An output of a [thunk] | A slot, any further outputs, and the agent's other fields |
//! | The port of such an output, and `00` | A cell to which a thunk came first | |
//! | Its code, and `001` | A task, to which no port leads | A link for lists of tasks, and one [pair] or a bundle of them |
//!
//! Each end of a cell arrives once. The first leaves its word there and never touches the cell
//! again. The second finds that word, so it owns the cell, frees it and carries on.
#![allow(unsafe_code)]

pub(crate) mod bare;
pub(crate) mod cell;
pub(crate) mod cut;
mod link;
pub(crate) mod node;
pub(crate) mod outbox;
pub(crate) mod pair;
mod piece;
pub(crate) mod stamp;
pub(crate) mod straighten;
pub(crate) mod task;
pub(crate) mod thunk;
pub(crate) mod tree;
pub(crate) mod users;

use core::ptr::{NonNull, without_provenance_mut};

/// A state word.
pub(crate) type Word = *mut ();

const TAG: usize = 0b11;
const WAITING: usize = 0b00;
const FULL: Word = without_provenance_mut(0b0001);
const PIECE: Word = without_provenance_mut(0b0101);
const VOID: Word = without_provenance_mut(0b1001);
/// What stands for the state of a bare producer. No block has it.
const BARE: Word = without_provenance_mut(0b1101);
const EMPTY: usize = 0b10;
const STORED: usize = 0b11;
const TASK: usize = 0b01;
/// The tag of what has come to one of a thunk's several outputs.
const NOTE: usize = 0b101;

#[inline(always)]
pub(crate) fn is_empty(word: Word) -> bool {
    word.addr() & TAG == EMPTY
}

/// # Safety
/// The positive port to `target` is borrowed.
pub(crate) unsafe fn is_piece(target: NonNull<()>) -> bool {
    // SAFETY: passed on to the caller.
    unsafe { cell::state(target) == PIECE }
}

/// What a walk over the heap can tell of a block.
#[cfg(feature = "alloc")]
pub(crate) enum Block<'a> {
    /// The address that its port has.
    Consumer(NonNull<()>),
    /// An output of a thunk that nothing has wanted, and the target of its principal port.
    Unwanted(NonNull<()>, NonNull<()>),
    Task(&'a [pair::Pair]),
    /// A cell, a piece, a thunk that has run, or a free block.
    Other,
}

/// # Safety
/// `block` is in the heap of a typed net, and it stays as it is for `'a`.
#[cfg(feature = "alloc")]
pub(crate) unsafe fn identify<'a>(block: NonNull<()>) -> Block<'a> {
    // SAFETY: it starts with a state, or with a free list's link, which has no tag.
    unsafe {
        match block.cast::<Word>().read().addr() {
            ..16 => Block::Other,
            state if state & 0b111 == TASK => Block::Task(pair::pairs(block.cast())),
            state if state & 0b111 == NOTE => thunk::host::identify(block),
            state if state & TAG == STORED && node::Kind::of(block).is_lazy => {
                thunk::host::identify(block)
            }
            state if state & TAG == STORED => Block::Consumer(block),
            _ => Block::Other,
        }
    }
}

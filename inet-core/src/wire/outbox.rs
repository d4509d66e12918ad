//! Arrivals at public cells, held back until the worker publishes.
//!
//! Holding them back keeps everything new private. A rule that streams a thousand list cells then
//! pays for one atomic swap, on the first of them.

use super::{Word, is_empty};
use crate::Context;
use crate::cells::{Plain, Supplied};
use crate::sync::{AtomicPtr, keep_pace};
use core::sync::atomic::Ordering::Release;
use core::{cell::Cell, mem::MaybeUninit, ptr::NonNull};

/// Carries on at a cell whose other end turned out to be there first. It gets the cell, the word
/// that it brought and the word that it found, and may make at most one further arrival.
pub type Second = for<'n> unsafe fn(&mut Context<'n>, NonNull<()>, Word, Word);

#[derive(Clone, Copy)]
struct Arrival {
    cell: NonNull<()>,
    word: Word,
    second: Second,
}

/// Small under loom, so that its models also cover a full outbox.
const CAPACITY: usize = if cfg!(any(target_os = "none", loom)) { 2 } else { 32 };

pub(crate) struct Outbox {
    len: usize,
    arrivals: [MaybeUninit<Arrival>; CAPACITY],
}

impl Outbox {
    pub(crate) fn new() -> Self {
        Self { len: 0, arrivals: [MaybeUninit::uninit(); CAPACITY] }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Takes back the arrival at `cell`, if there is one, and gives its word.
    #[inline]
    pub(crate) fn withdraw(&mut self, cell: NonNull<()>) -> Option<Word> {
        // SAFETY: `hold` wrote every entry below the length.
        let held = unsafe { self.arrivals[..self.len].assume_init_mut() };
        let index = held.iter().rposition(|arrival| arrival.cell == cell)?;
        let word = held[index].word;
        self.len -= 1;
        held[index] = held[self.len];
        Some(word)
    }
}

impl Context<'_> {
    /// Leaves `word` in a cell that was seen to be empty, in the state `seen`.
    ///
    /// # Safety
    /// The caller holds one end of `cell` and gives it up. `second` suits the cell and `word`.
    #[inline]
    pub(crate) unsafe fn arrive(
        &mut self,
        cell: NonNull<()>,
        seen: Word,
        word: Word,
        second: Second,
    ) {
        if seen == self.stamps.mine || self.is_alone() {
            // SAFETY: a cell starts with its state, and lives until both ends have arrived.
            // ORDERING: no other worker should know this cell. Release keeps it sound even if a
            // rule has passed the other end to one through shared memory.
            unsafe { cell.cast::<AtomicPtr<()>>().as_ref() }.store(word, Release);
        } else {
            self.hold(Arrival { cell, word, second });
        }
    }

    #[inline(never)]
    fn hold(&mut self, arrival: Arrival) {
        if self.outbox.len == CAPACITY {
            self.flush();
        }
        self.outbox.arrivals[self.outbox.len].write(arrival);
        self.outbox.len += 1;
    }

    /// Makes all that this worker has built public, and carries out the arrivals it held back.
    #[inline]
    pub(crate) fn flush(&mut self) {
        if !self.parallel {
            return;
        }
        keep_pace();
        self.is_solo = false;
        self.stamps.renew(self.arena);
        while let Some(last) = self.outbox.len.checked_sub(1) {
            self.outbox.len = last;
            // SAFETY: `hold` wrote every entry below the length.
            let Arrival { cell, word, second } =
                unsafe { self.outbox.arrivals[last].assume_init() };
            // Only a context that a rule has carried out of its run can find none.
            let plain = Supplied::<Plain>(Cell::new(()));
            let cells = self.arena.cells().unwrap_or(&plain);
            // SAFETY: our end has not arrived yet.
            let found = unsafe { cells.arrive(cell, word) };
            if !is_empty(found) {
                // SAFETY: both ends have arrived, and `arrive`'s caller vouched for `second`.
                unsafe { second(self, cell, word, found) };
                self.stamps.renew(self.arena);
            }
        }
    }
}

//! The stack of pairs that generated code has yet to reduce, and the table in which it finds their code.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Relaxed, Release};

use super::unit::MAX_SIZE;
use crate::engine::call::Words;
use crate::engine::machine::MAX_ARGUMENTS;
use crate::program::Symbol;
use crate::word::Word;

pub(super) const PAIR_BYTES: usize = size_of::<[Word; 2]>();

/// The pairs that wait on one thread, and how many of them move to the heap together when there are more.
const CAPACITY: usize = 1 << 10;
pub(super) const BUNDLE: usize = CAPACITY / 2;

/// A stack in a machine's words, after its arguments. The fields are addresses in it.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Mailbox {
    pub(super) top: usize,
    /// Generated code takes no pair from below this, and starts no rule from the limit up.
    pub(super) floor: usize,
    pub(super) limit: usize,
    /// The machine's nesting where the mail is being read.
    pub reader: Option<u32>,
}

impl Mailbox {
    /// There is room past the limit for all that one rule makes.
    pub const WORDS: usize = 2 * (CAPACITY + MAX_SIZE);

    pub(super) fn new(words: &Words) -> Self {
        let base = words.as_ptr().expose_provenance() + MAX_ARGUMENTS * size_of::<Word>();
        Self { top: base, floor: base, limit: base + CAPACITY * PAIR_BYTES, reader: None }
    }

    fn base(&self) -> usize {
        self.limit - CAPACITY * PAIR_BYTES
    }

    pub fn len(&self) -> usize {
        (self.top - self.base()) / PAIR_BYTES
    }

    pub fn is_full(&self) -> bool {
        self.top >= self.limit
    }

    pub fn has_room_for_bundle(&self) -> bool {
        self.len() + BUNDLE < CAPACITY
    }

    /// The pairs that generated code leaves alone.
    pub fn kept(&self) -> usize {
        (self.floor - self.base()) / PAIR_BYTES
    }

    pub fn keep(&mut self, pairs: usize) {
        self.floor = self.base() + pairs * PAIR_BYTES;
    }

    pub fn push(&mut self, words: &Words, pair: [Word; 2]) {
        let at = MAX_ARGUMENTS + 2 * self.len();
        words[at..at + 2].iter().zip(pair).for_each(|(place, word)| place.set(word));
        self.top += PAIR_BYTES;
    }

    /// Takes all but the `older` pairs. Their words stay as they are until others are pushed there.
    pub fn take_from<'w>(&mut self, words: &'w Words, older: usize) -> &'w Words {
        let taken = &words[MAX_ARGUMENTS + 2 * older..MAX_ARGUMENTS + 2 * self.len()];
        self.top = self.base() + older * PAIR_BYTES;
        taken
    }

    pub fn peek(&self, words: &Words) -> [Word; 2] {
        [0, 1].map(|side| words[MAX_ARGUMENTS + 2 * (self.len() - 1) + side].get())
    }

    pub fn pop(&mut self, words: &Words) -> [Word; 2] {
        let pair = self.peek(words);
        self.top -= PAIR_BYTES;
        pair
    }
}

/// The code for each ordered pair of symbols, or zero. Pairs may collide, so the code tests what it is given.
#[derive(Debug)]
pub(super) struct Table(Box<[AtomicUsize]>);

impl Table {
    pub const ENTRIES: usize = 1 << 14;
    pub const STRIDE: usize = 129;

    pub fn new() -> Self {
        Self((0..Self::ENTRIES).map(|_| AtomicUsize::new(0)).collect())
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    #[inline]
    pub fn enter(&self, [a, b]: [Symbol; 2], code: usize) {
        for [a, b] in [[a, b], [b, a]] {
            let entry = &self.0[(a.index() * Self::STRIDE + b.index()) % Self::ENTRIES];
            // ORDERING: Release passes on the code to generated code, which loads it with Acquire.
            if entry.load(Relaxed) != code {
                entry.store(code, Release);
            }
        }
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|entry| *entry.get_mut() = 0);
    }
}

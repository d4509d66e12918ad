//! Sorts the addresses of blocks, in time linear in their number.
#![deny(unsafe_code)]

use alloc::vec::Vec;

/// A set of addresses of whole words, as a bit for each word of the pages that hold any.
#[derive(Debug, Default)]
pub(super) struct Places {
    /// Each page's number, from 1, and where its bits start, in order of address.
    pages: Vec<(usize, usize)>,
    bits: Vec<u64>,
    /// Some of `pages`, each where the low bits of its number say.
    recent: [(usize, usize); 32],
}

impl Places {
    const PAGE: usize = 1 << 18;
    const GRAIN: usize = size_of::<usize>();
    const WORDS: usize = Self::PAGE / Self::GRAIN / 64;

    /// Adds `address`, unless there is no memory for that.
    #[inline(always)]
    pub(super) fn insert(&mut self, address: usize) -> Option<()> {
        let (page, bit) = (address / Self::PAGE + 1, address % Self::PAGE / Self::GRAIN);
        let slot = page % self.recent.len();
        if self.recent[slot].0 != page {
            self.recent[slot] = self.find(page)?;
        }
        self.bits[self.recent[slot].1 + bit / 64] |= 1 << (bit % 64);
        Some(())
    }

    #[inline(never)]
    fn find(&mut self, page: usize) -> Option<(usize, usize)> {
        let at = self.pages.partition_point(|entry| entry.0 < page);
        if self.pages.get(at).is_none_or(|found| found.0 != page) {
            self.pages.try_reserve(1).and(self.bits.try_reserve(Self::WORDS)).ok()?;
            self.pages.insert(at, (page, self.bits.len()));
            self.bits.resize(self.bits.len() + Self::WORDS, 0);
        }
        Some(self.pages[at])
    }

    /// The words that [`for_each`](Self::for_each) goes through.
    pub(super) fn cost(&self) -> usize {
        self.bits.len()
    }

    /// Visits the addresses in order.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize)) {
        for &(page, start) in &self.pages {
            for (index, mut bits) in self.bits[start..][..Self::WORDS].iter().copied().enumerate() {
                while bits != 0 {
                    visit(
                        (page - 1) * Self::PAGE
                            + (64 * index + bits.trailing_zeros() as usize) * Self::GRAIN,
                    );
                    bits &= bits - 1;
                }
            }
        }
    }
}

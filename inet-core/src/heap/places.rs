//! Where the cells of a list lie: whether that is out of order, and what the order is.
#![deny(unsafe_code)]

use alloc::vec::Vec;

/// The cells that a list is judged by.
pub const SAMPLE: usize = 64;
/// A cell of a lone list is in order if it lies this close to one of the last few, so a merge of
/// a few ordered lists is in order too.
const CLOSE: usize = 1 << 10;
const LAST_FEW: usize = 4;

/// Whether a quarter of the first cells of a list are out of order. Lists that were made together may
/// lie between one another, and so each cell of theirs must be within `stride` of the one before.
pub fn is_scattered(sample: &[usize; SAMPLE], stride: Option<usize>) -> bool {
    let (few, gap) = stride.map_or((LAST_FEW, CLOSE), |stride| (1, stride));
    let is_astray =
        |recent: &&[usize]| recent[..few].iter().all(|&cell| recent[few].abs_diff(cell) > gap);
    sample.windows(few + 1).filter(is_astray).count() > SAMPLE / 4
}

/// A set of addresses of blocks, as a bit for each 8 bytes of the pages that hold any.
#[derive(Debug, Default)]
pub struct Places {
    /// Each page's number, from 1, and where its bits start, in order of address.
    pages: Vec<(usize, usize)>,
    bits: Vec<u64>,
    /// Some of `pages`, each where the low bits of its number say.
    recent: [(usize, usize); 32],
}

impl Places {
    const PAGE: usize = 1 << 18;
    const WORDS: usize = Self::PAGE / 8 / 64;

    /// Adds `address`, unless there is no memory for that.
    #[inline(always)]
    pub fn insert(&mut self, address: usize) -> Option<()> {
        let (page, bit) = (address / Self::PAGE + 1, address % Self::PAGE / 8);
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
    pub fn cost(&self) -> usize {
        self.bits.len()
    }

    /// Visits the addresses in order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for &(page, start) in &self.pages {
            for (index, mut bits) in self.bits[start..][..Self::WORDS].iter().copied().enumerate() {
                while bits != 0 {
                    visit(
                        (page - 1) * Self::PAGE + (64 * index + bits.trailing_zeros() as usize) * 8,
                    );
                    bits &= bits - 1;
                }
            }
        }
    }
}

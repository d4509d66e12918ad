//! The free blocks of a worker that builds and frees a [stride](crate::schedule::stride) over and over.
//!
//! It keeps those batches to itself, since each visit to the pool takes cache lines from the other workers.
//!
//! It also keeps to pages of its own. A worker that frees what another has built takes over those blocks. They lie scattered among
//! the other's, so from then on the two would write to the same cache lines. So each page of memory belongs to one of the
//! pool's lanes, by its address, and now and then the worker *deals* a batch out to the lanes of its blocks.

use super::pool::LANES;
use super::{Class, Free, sanitizer};
use core::{mem, ptr};

/// The most batches that are kept: a stride's, and some that dealing has left short.
const BATCHES: usize = if cfg!(target_os = "none") { 0 } else { 12 };
const PAGE: usize = 4 << 10;
/// Dealing takes a walk along the batch. So once one has had few strays, this many go undealt.
const UNDEALT: u8 = 64;

#[derive(Default)]
pub(super) struct Reserve {
    /// Whether the worker's last stride was freed.
    pub(super) is_on: bool,
    /// The lanes among which the pages are divided, as the pool last said. It is zero if the heap has no room to spare.
    pub(super) lanes: usize,
    undealt: u8,
    /// The latest is last, and there are no gaps.
    batches: [Option<(Class, *mut Free)>; BATCHES],
}

impl Reserve {
    pub(super) fn deals(&self) -> bool {
        self.is_on && self.lanes > 1
    }

    /// Keeps `batch`, and leaves it null, if there is cause and room.
    pub(super) fn keep(&mut self, class: Class, batch: &mut *mut Free) {
        let is_wanted = self.is_on && self.lanes != 0 && !batch.is_null();
        if let Some(place) = self.batches.iter_mut().find(|place| is_wanted && place.is_none()) {
            *place = Some((class, mem::take(batch)));
        }
    }

    /// The latest batch of a class that `fits`.
    pub(super) fn take(&mut self, fits: impl Fn(Class) -> bool) -> Option<(Class, *mut Free)> {
        let at =
            self.batches.iter().rposition(|kept| kept.is_some_and(|(class, _)| fits(class)))?;
        let taken = self.batches[at].take();
        self.batches[at..].rotate_left(1);
        taken
    }

    /// Makes a list for each lane out of `batch`, which comes from a worker of the lane `own`.
    ///
    /// # Safety
    /// `batch` heads a list of free blocks, which is the caller's.
    pub(super) unsafe fn deal(&mut self, batch: *mut Free, own: usize) -> [*mut Free; LANES] {
        let mut hands = [ptr::null_mut(); LANES];
        if !self.deals() || self.undealt != 0 {
            (hands[own], self.undealt) = (batch, self.undealt.saturating_sub(1));
            return hands;
        }
        let (mut rest, mut blocks, mut strays) = (batch, 0_usize, 0);
        while !rest.is_null() {
            let (block, lane) = (rest, rest.addr() / PAGE % self.lanes);
            sanitizer::show(block, size_of::<Free>());
            // SAFETY: a block on a free list holds its link.
            rest = unsafe { mem::replace(&mut (*block).next, hands[lane]) };
            sanitizer::hide(block, size_of::<Free>());
            hands[lane] = block;
            (blocks, strays) = (blocks + 1, strays + usize::from(lane != own));
        }
        self.undealt = if strays > blocks / 64 { 0 } else { UNDEALT };
        hands
    }
}

#[cfg(all(test, feature = "alloc", not(inet_sanitize)))]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    fn walk(list: *mut Free) -> Vec<usize> {
        let link = |block: *mut Free| (!block.is_null()).then_some(block);
        // SAFETY: the test's blocks outlive their lists.
        let blocks = core::iter::successors(link(list), |block| link(unsafe { (**block).next }));
        blocks.map(<*mut Free>::addr).collect()
    }

    #[test]
    fn each_block_goes_to_the_lane_of_its_page_and_a_clean_batch_earns_a_pause() {
        let free = |_| Free { next: ptr::null_mut(), next_batch: ptr::null_mut() };
        let mut blocks = Vec::from_iter((0..5000).map(free));
        let batch = blocks.iter_mut().fold(ptr::null_mut(), |next, block| {
            block.next = next;
            ptr::from_mut(block)
        });
        let mut reserve = Reserve { is_on: true, lanes: 3, ..Reserve::default() };
        // SAFETY: that list is ours, and so is each of those that it is dealt into.
        unsafe {
            let hands = reserve.deal(batch, 1);
            assert_eq!(hands.map(|hand| walk(hand).len()).iter().sum::<usize>(), 5000);
            for (lane, hand) in hands.into_iter().enumerate() {
                assert!(walk(hand).iter().all(|address| address / PAGE % 3 == lane));
            }
            reserve.deal(hands[1], 1);
            assert_eq!(reserve.deal(hands[2], 1)[1], hands[2]);
        }
    }
}

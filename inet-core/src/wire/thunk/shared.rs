//! A thunk with several outputs, whose ports may be with different workers.
//!
//! A control word after the outputs settles every race, each with one atomic change:
//!
//! - The first to want an output **claims** the thunk, and its rule runs for that one.
//! - One who wants another output before the rule has run, or who erases one, leaves a note in place of that output's
//!   state and has **come**. If all have come and none has claimed, all are erased, and the last discards the thunk.
//! - The worker that runs the rule puts the other results in their slots, says that it is **done**, and serves all who
//!   had come by then. A later one finds its result and takes it.
//! - Each output **leaves** once its slot has been read, and the last to leave frees the block.

use super::{MOST_OUTPUTS, Output, Seen};
use crate::Context;
use crate::sync::AtomicU32;
use crate::wire::{NOTE, Word};
use core::ptr::{NonNull, without_provenance_mut};
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

const CLAIMED: u32 = 1;
pub(super) const DONE: u32 = 2;
/// The bits for the first output. Those for the others follow each.
const HAS_COME: u32 = 4;
const HAS_LEFT: u32 = HAS_COME << MOST_OUTPUTS;
/// The lowest bit of the index of the output that was claimed.
const CLAIMER: u32 = HAS_LEFT << MOST_OUTPUTS;

/// The note of an eraser. Any other is the address of a consumer, with the same tag.
const ERASED: Word = without_provenance_mut(16 | NOTE);

/// What becomes of one who comes to an output.
pub(super) enum Met {
    /// The thunk is theirs, to run or to discard.
    Owns,
    /// Another will see to them.
    Waits,
    /// They have left, with the output's result.
    Takes(NonNull<()>),
}

/// How an output stands.
#[cfg(feature = "alloc")]
pub(super) enum Standing {
    /// Its port is still out.
    Open,
    Erased,
    WantedBy(NonNull<()>),
}

impl Seen {
    /// # Safety
    /// The block lives for `'a`.
    #[inline(always)]
    pub(super) unsafe fn control<'a>(self) -> &'a AtomicU32 {
        // SAFETY: the word comes straight after the outputs.
        unsafe { self.first().add(self.kind().outputs).cast().as_ref() }
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u32 {
        // SAFETY: our output has not left.
        // ORDERING: Acquire receives the results, and orders the others' last touches before we free the block.
        unsafe { self.control() }.load(Acquire)
    }

    /// That bit for every output.
    #[inline(always)]
    fn all(self, first: u32) -> u32 {
        (first << self.kind().outputs) - first
    }

    #[inline(always)]
    pub(super) fn is_done(self) -> bool {
        self.bits() & DONE != 0
    }

    pub(super) fn is_claimed(self) -> bool {
        self.bits() & CLAIMED != 0
    }

    /// Whether all the outputs before this one have come.
    pub(super) fn is_first_left(self) -> bool {
        (self.bits() / HAS_COME).trailing_ones() as usize == self.index()
    }

    /// The control word of a thunk that is done, for one whose outputs that have come have all been erased.
    #[cfg(feature = "alloc")]
    pub(super) fn bits_when_moved(self) -> u32 {
        CLAIMED | DONE | ((self.bits() & self.all(HAS_COME)) << MOST_OUTPUTS)
    }

    /// The output that was claimed, if any was.
    #[cfg(feature = "alloc")]
    pub(super) fn claimer(self) -> Option<usize> {
        self.is_claimed().then(|| (self.bits() / CLAIMER) as usize)
    }

    /// # Safety
    /// The thunk is not done, and no run is under way.
    #[cfg(feature = "alloc")]
    pub(super) unsafe fn standing(self, index: usize) -> Standing {
        // SAFETY: passed on to the caller.
        unsafe {
            if self.claimer() == Some(index) {
                Standing::WantedBy(Output::slot(self.first().add(index)))
            } else if self.bits() & HAS_COME << index == 0 {
                Standing::Open
            } else {
                note(self.first().add(index)).map_or(Standing::Erased, Standing::WantedBy)
            }
        }
    }
}

/// The consumer that has come to `output`, or none for an eraser.
///
/// # Safety
/// The control word has said that one has come.
unsafe fn note(output: NonNull<Output>) -> Option<NonNull<()>> {
    // SAFETY: the output has not left.
    // ORDERING: the control word has brought the note.
    let note = unsafe { (*output.as_ptr()).state.load(Relaxed) };
    NonNull::new(note.map_addr(|note| note & !NOTE)).filter(|_| note != ERASED)
}

impl Context<'_> {
    /// Changes a control word in one step, and gives what it was.
    ///
    /// # Safety
    /// `seen` is one of several outputs, in this net, and has not left. Once that has left, the block may be gone.
    #[inline(always)]
    unsafe fn update(&self, seen: Seen, change: impl Fn(u32) -> u32) -> u32 {
        // SAFETY: passed on to the caller. Nothing touches the word after the change.
        let control = unsafe { seen.control() };
        // ORDERING: Release passes on notes and results, and our last touch of the block. Acquire receives the others'.
        let plainly = || {
            let old = control.load(Acquire);
            control.store(change(old), Release);
            old
        };
        if self.is_alone() {
            return plainly();
        }
        core::cfg_select! {
            target_has_atomic = "32" => {
                let order = core::sync::atomic::Ordering::AcqRel;
                let (Ok(old) | Err(old)) = control.fetch_update(order, Acquire, |old| Some(change(old)));
                old
            }
            _ => self.arena.with(|_| plainly()),
        }
    }

    /// Call this before another worker can find, in a thunk, anything that this one has made.
    #[inline(always)]
    fn expose(&mut self) {
        if !self.is_alone() {
            self.stamps.renew(self.arena);
        }
    }

    /// Has these outputs leave, and frees the block if they are the last.
    ///
    /// # Safety
    /// As for `update`. The thunk is done, and the outputs are the caller's.
    #[inline(always)]
    unsafe fn leave(&mut self, seen: Seen, outputs: u32) {
        let (all, class) = (seen.all(HAS_LEFT), seen.kind().class);
        let is_last = |bits: u32| (bits | outputs) & all == all;
        // SAFETY: passed on to the caller. If all have left, the block is ours.
        unsafe {
            if is_last(seen.bits()) || is_last(self.update(seen, |bits| bits | outputs)) {
                Output::retire(seen.first(), seen.kind().outputs);
                self.cache.free(seen.first().cast(), class);
            }
        }
    }

    /// # Safety
    /// The thunk of `seen` is done, and the caller gives up that output's port.
    #[inline(always)]
    pub(super) unsafe fn take_result(&mut self, seen: Seen) -> NonNull<()> {
        // SAFETY: passed on to the caller.
        unsafe {
            let result = Output::slot(seen.output);
            self.leave(seen, HAS_LEFT << seen.index());
            result
        }
    }

    /// Has a stored consumer want an output.
    ///
    /// # Safety
    /// `seen` is one of several outputs in this net, and the caller gives up its port and that of `consumer`.
    #[inline(always)]
    pub(super) unsafe fn claim(&mut self, seen: Seen, consumer: NonNull<()>) -> Met {
        let claimed = CLAIMED | (CLAIMER * seen.index() as u32);
        let claim = |bits: u32| if bits & CLAIMED == 0 { bits | claimed } else { bits };
        // SAFETY: passed on to the caller.
        unsafe {
            if seen.is_done() {
                Met::Takes(self.take_result(seen))
            } else if self.update(seen, claim) & CLAIMED == 0 {
                Met::Owns
            } else {
                self.come(seen, Some(consumer))
            }
        }
    }

    /// Leaves a note at an output: a consumer, if the thunk has been claimed, or else none for an eraser.
    ///
    /// # Safety
    /// As for [`claim`](Self::claim).
    #[inline]
    pub(super) unsafe fn come(&mut self, seen: Seen, consumer: Option<NonNull<()>>) -> Met {
        let (own, all) = (HAS_COME << seen.index(), seen.all(HAS_COME));
        let note = consumer.map_or(ERASED, |at| at.as_ptr().map_addr(|at| at | NOTE));
        if consumer.is_some() {
            self.expose();
        }
        // SAFETY: passed on to the caller. Only the holder of its port writes an output's state.
        unsafe {
            Output::set_state(seen.output, note);
            match self.update(seen, |bits| bits | own) {
                bits if bits & DONE != 0 => Met::Takes(self.take_result(seen)),
                bits if (bits | own) & all == all => Met::Owns,
                _ => Met::Waits,
            }
        }
    }

    /// Says that the thunk is done. Calls `serve` with the index, the result and the note of each output that had come.
    ///
    /// # Safety
    /// `seen` is the output that was claimed, and the caller gives it up. The slots of the others hold their results.
    #[inline(always)]
    pub(super) unsafe fn finish(
        &mut self,
        seen: Seen,
        mut serve: impl FnMut(&mut Self, usize, NonNull<()>, Option<NonNull<()>>),
    ) {
        let (own, all) = (HAS_LEFT << seen.index(), seen.all(HAS_COME));
        self.expose();
        // SAFETY: passed on to the caller. An output that has come is ours, and keeps the block until it leaves.
        unsafe {
            let come = self.update(seen, |bits| bits | DONE | own) & all;
            if come != 0 {
                for index in (0..seen.kind().outputs).filter(|&index| come & HAS_COME << index != 0)
                {
                    let output = seen.first().add(index);
                    serve(self, index, Output::slot(output), note(output));
                }
                self.leave(seen, come << MOST_OUTPUTS);
            }
        }
    }
}

//! Thunks between runs: the host wants one whose port it only borrows, or looks into one.

use super::shared::Standing;
use super::{MOVED, Output, SHARED, Seen, UNWANTED, WANTED, is_output};
use crate::heap::move_block;
use crate::inspection::Description;
use crate::wire::Block;
use crate::wire::cell::block_state;
use crate::{Context, Stop};
use core::ptr::NonNull;
use core::sync::atomic::Ordering::Relaxed;

pub(super) type Complete =
    for<'n> unsafe fn(usize, NonNull<()>, &mut Context<'n>) -> Result<NonNull<()>, Stop>;

impl Context<'_> {
    /// Wants all of the value of an output, and leaves its port as it is.
    ///
    /// The thunk moves to a new block, where it is wanted as any other is. The old block then looks like a thunk that
    /// has run, and its results are the new ports.
    ///
    /// # Safety
    /// `target` is an [unwanted](super::is_unwanted) output in this net, whose port is borrowed. No run is under way.
    pub(crate) unsafe fn want_in_place(&mut self, target: NonNull<()>) -> Result<(), Stop> {
        // SAFETY: nothing else uses the thunk, and only its outputs' ports point into it. Each of those that is still out
        // gets the same output of the copy for its result.
        unsafe {
            let seen = Seen::new(target, block_state(target));
            let (kind, old) = (seen.kind(), seen.first());
            let new = self.alloc(kind.class)?.cast::<Output>();
            move_block(old.cast(), new.cast(), kind.class);
            for index in 0..kind.outputs {
                Output::set_slot(old.add(index), new.add(index).cast());
            }
            match seen.mode() {
                UNWANTED => seen.set_mode(MOVED),
                // ORDERING: the start of the next run publishes it.
                _ => seen.control().store(seen.bits_when_moved(), Relaxed),
            }
            let whole = (kind.complete)(seen.index(), Output::slot(seen.output), self)?;
            Output::set_slot(seen.output, whole);
        }
        Ok(())
    }
}

/// # Safety
/// `block` is a thunk, and no run is under way.
pub(in crate::wire) unsafe fn identify<'a>(block: NonNull<()>) -> Block<'a> {
    // SAFETY: passed on to the caller. A note replaces the state of an output, but the one that was claimed has none, and
    // before that some output has not come.
    unsafe {
        let mut at = block.cast::<Output>();
        while !is_output(block_state(at.cast())) {
            at = at.add(1);
        }
        let seen = Seen::new(at.cast(), block_state(at.cast()));
        match seen.mode() {
            _ if seen.result().is_some() => Block::Other,
            _ if seen.is_unwanted() => Block::Unwanted(at.cast(), Output::slot(seen.first())),
            WANTED => Block::Consumer(block),
            _ => {
                let claimed = seen.first().add(seen.claimer().unwrap_or(0)).cast();
                let has_started = Seen::new(claimed, block_state(claimed)).mode() == MOVED;
                if has_started { Block::Other } else { Block::Consumer(claimed) }
            }
        }
    }
}

impl Seen {
    /// # Safety
    /// The thunk is not done, and is in the net that `to` describes.
    pub(super) unsafe fn describe_output(self, index: usize, to: &mut Description<'_, '_>) {
        // SAFETY: passed on to the caller.
        unsafe {
            let standing = match self.mode() {
                WANTED => Standing::WantedBy(Output::slot(self.output)),
                SHARED.. => self.standing(index),
                _ => Standing::Open,
            };
            match standing {
                Standing::WantedBy(consumer) => to.sink().output(consumer),
                Standing::Open | Standing::Erased => {
                    to.sink().lazy_output(self.first().add(index).cast())
                }
            }
        }
    }
}

//! A chunk: a header, then blocks of one class. In a tracked class, the word before each block
//! holds the function that drops its content, so that teardown can find every live attribute.

use super::{Class, Free, sanitizer};
use core::{alloc::Layout, ptr, ptr::NonNull};

/// Drops what a block holds.
type Dropper = Option<unsafe fn(NonNull<()>)>;

pub(super) struct Chunk {
    pub(super) next: *mut Chunk,
    pub(super) class: Class,
    pub(super) count: usize,
}

/// Records how to drop the content of `block` at teardown, or that it has none.
///
/// # Safety
/// The caller owns the content of `block`, which is of a tracked class.
#[inline(always)]
pub(crate) unsafe fn set_dropper(block: NonNull<()>, dropper: Dropper) {
    // SAFETY: a tracked block has this word before it, in the same chunk.
    unsafe { block.cast::<Dropper>().sub(1).write(dropper) }
}

impl Chunk {
    /// The distance from one block to the next.
    pub(super) fn stride(class: Class) -> usize {
        class.size() + if class.is_tracked() { class.align() } else { 0 }
    }

    /// The distance from the header to the first block.
    pub(super) fn offset(class: Class) -> usize {
        (size_of::<Self>() + size_of::<Dropper>()).next_multiple_of(class.align())
    }

    pub(super) fn layout(class: Class, count: usize) -> Option<Layout> {
        let size = Self::offset(class) + count * Self::stride(class);
        Layout::from_size_align(size, class.align()).ok()
    }

    /// # Safety
    /// `chunk` has its header, and `index` is below its count.
    pub(super) unsafe fn block(chunk: NonNull<Self>, class: Class, index: usize) -> NonNull<()> {
        // SAFETY: the block lies inside the chunk's layout.
        unsafe { chunk.byte_add(Self::offset(class) + index * Self::stride(class)).cast() }
    }

    /// Writes the header, and links the blocks into a free list, in address order.
    ///
    /// # Safety
    /// `chunk` is new, with `count` blocks of `class`, and only the caller knows its blocks.
    pub(super) unsafe fn format(chunk: NonNull<Self>, class: Class, count: usize) -> *mut Free {
        let mut next = ptr::null_mut();
        // SAFETY: the chunk starts with room for the header.
        unsafe { chunk.write(Self { next: ptr::null_mut(), class, count }) };
        for index in (0..count).rev() {
            // SAFETY: each block is in the chunk, unused, and has room for a `Free`.
            unsafe {
                let block = Self::block(chunk, class, index);
                if class.is_tracked() {
                    set_dropper(block, None);
                }
                block.cast::<*mut Free>().write(next);
                next = block.cast().as_ptr();
            }
            sanitizer::hide(next, class.size());
        }
        next
    }

    /// Drops what the blocks still hold. If a drop panics, a second call does the rest.
    ///
    /// # Safety
    /// `chunk` was formatted, and its net is never used again.
    pub(super) unsafe fn drop_contents(chunk: NonNull<Self>) {
        // SAFETY: the header is initialised.
        let Self { class, count, .. } = unsafe { chunk.read() };
        for index in 0..if class.is_tracked() { count } else { 0 } {
            // SAFETY: a dropper is set exactly while its block holds what it drops, and it is
            // cleared before it runs.
            unsafe {
                let block = Self::block(chunk, class, index);
                if let Some(dropper) = block.cast::<Dropper>().sub(1).replace(None) {
                    dropper(block);
                }
            }
        }
    }
}

/// Moves what a block holds to another of its class.
///
/// # Safety
/// The caller owns both, and `to` is unused. Nothing points into `from` that expects to find its content there.
#[cfg(feature = "alloc")]
pub(crate) unsafe fn move_block(from: NonNull<()>, to: NonNull<()>, class: Class) {
    // SAFETY: each has the size of the class, and the word before it if that is tracked.
    unsafe {
        from.cast::<u8>().copy_to_nonoverlapping(to.cast(), class.size());
        if class.is_tracked() {
            set_dropper(to, from.cast::<Dropper>().sub(1).replace(None));
        }
    }
}

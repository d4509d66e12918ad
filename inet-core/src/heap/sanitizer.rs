//! Shows AddressSanitizer which blocks are free, when built with `--cfg inet_sanitize`.

use super::Class;
use core::ptr::NonNull;

#[cfg(inet_sanitize)]
unsafe extern "C" {
    fn __asan_poison_memory_region(start: *const u8, size: usize);
    fn __asan_unpoison_memory_region(start: *const u8, size: usize);
    fn __asan_address_is_poisoned(address: *const u8) -> core::ffi::c_int;
}

/// Makes any access to the range an error.
#[inline(always)]
pub(super) fn hide<T>(start: *mut T, size: usize) {
    #[cfg(inet_sanitize)]
    // SAFETY: this changes only the sanitizer's shadow memory.
    unsafe {
        __asan_poison_memory_region(start.cast(), size);
    }
    let _ = (start, size);
}

/// Undoes [`hide`].
#[inline(always)]
pub(super) fn show<T>(start: *mut T, size: usize) {
    #[cfg(inet_sanitize)]
    // SAFETY: this changes only the sanitizer's shadow memory.
    unsafe {
        __asan_unpoison_memory_region(start.cast(), size);
    }
    let _ = (start, size);
}

#[cfg(feature = "alloc")]
pub(super) fn is_hidden(block: *mut ()) -> bool {
    core::cfg_select! {
        // SAFETY: this only looks at the sanitizer's own records.
        inet_sanitize => unsafe { __asan_address_is_poisoned(block.cast()) != 0 },
        _ => block.is_null(),
    }
}

type Block = (NonNull<()>, Class);

/// Keeps freed blocks hidden for a while. A free list would hand them out again at once, and a
/// stale pointer would then see a live block. It is empty in a normal build.
#[derive(Default)]
pub(super) struct Quarantine {
    #[cfg(inet_sanitize)]
    blocks: [Option<Block>; 32],
    #[cfg(inet_sanitize)]
    oldest: usize,
}

#[cfg(inet_sanitize)]
impl Quarantine {
    /// Takes a freed block, and gives one that may be reused.
    pub(super) fn admit(&mut self, block: NonNull<()>, class: Class) -> Option<Block> {
        hide(block.as_ptr(), class.size());
        self.oldest = (self.oldest + 1) % self.blocks.len();
        self.blocks[self.oldest].replace((block, class)).inspect(Self::reveal)
    }

    /// Gives any block that is still held.
    pub(super) fn discharge(&mut self) -> Option<Block> {
        self.blocks.iter_mut().find_map(Option::take).inspect(Self::reveal)
    }

    fn reveal((block, class): &Block) {
        show(block.as_ptr(), class.size());
    }
}

#[cfg(not(inet_sanitize))]
impl Quarantine {
    #[inline(always)]
    pub(super) fn admit(&mut self, block: NonNull<()>, class: Class) -> Option<Block> {
        Some((block, class))
    }

    #[inline(always)]
    pub(super) fn discharge(&mut self) -> Option<Block> {
        None
    }
}

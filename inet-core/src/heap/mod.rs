//! The net's memory: blocks in size classes, a free list of each class for each worker, and a
//! shared pool of chunks behind them.
#![allow(unsafe_code)]

mod cache;
mod chunk;
mod class;
#[cfg(feature = "alloc")]
mod places;
mod pool;
mod reserve;
#[cfg(feature = "alloc")]
mod rows;
mod sanitizer;

pub(crate) use cache::Cache;
#[cfg(feature = "alloc")]
pub(crate) use chunk::move_block;
pub(crate) use chunk::set_dropper;
pub use class::Class;
pub(crate) use pool::{Pool, Source};
#[cfg(feature = "alloc")]
pub use rows::{Rows, straighten};

/// A free block. Every class has room for one.
#[repr(C)]
struct Free {
    next: *mut Free,
    /// In the first block of a batch in the pool: the next batch.
    next_batch: *mut Free,
}

/// Starts loading `block` into the cache, where the processor can be asked to.
#[inline(always)]
pub(crate) fn prefetch(block: core::ptr::NonNull<()>) {
    core::cfg_select! {
        all(target_arch = "x86_64", target_feature = "sse", not(miri)) => {
            use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: the target has SSE, and this reads nothing.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(block.as_ptr().cast()) }
        }
        all(target_arch = "aarch64", target_pointer_width = "64", not(miri)) => {
            // SAFETY: this is a hint, and reads nothing.
            unsafe {
                core::arch::asm!("prfm pldl1keep, [{}]", in(reg) block.as_ptr(), options(readonly, nostack, preserves_flags));
            }
        }
        _ => {
            let _ = block;
        }
    }
}

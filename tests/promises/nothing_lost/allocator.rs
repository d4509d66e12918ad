//! A global allocator that can refuse one request.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// How many requests this thread is granted before one is refused.
    static GRANTS: Cell<Option<usize>> = const { Cell::new(None) };
}

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

// SAFETY: it either reports failure or defers to the system allocator.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let grants = GRANTS.replace(GRANTS.get().and_then(|grants| grants.checked_sub(1)));
        // SAFETY: passed on to the caller.
        if grants == Some(0) { std::ptr::null_mut() } else { unsafe { System.alloc(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the system allocator.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `body`, and refuses the request that it makes after `grants` others.
pub fn refusing<R>(grants: usize, body: impl FnOnce() -> R) -> R {
    GRANTS.set(Some(grants));
    let result = body();
    GRANTS.set(None);
    result
}

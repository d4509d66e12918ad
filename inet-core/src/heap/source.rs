//! Where chunks come from: the caller's buffer, or the global allocator.
//!
//! A large heap is cut from *slabs*, which the system is asked to back with huge pages. With small ones, a net of a
//! gigabyte spends a third of its time on faults, and misses the address cache at nearly every cell.

use core::{alloc::Layout, ptr::NonNull};

/// What is left of some memory that outlives the pool's chunks.
pub(crate) struct Buffer {
    next: NonNull<u8>,
    left: usize,
}

impl Buffer {
    fn padding(&self, align: usize) -> usize {
        self.next.addr().get().wrapping_neg() % align
    }

    fn cut(&mut self, layout: Layout) -> Option<NonNull<u8>> {
        let padding = self.padding(layout.align());
        self.left = self.left.checked_sub(padding + layout.size())?;
        // SAFETY: both offsets are within the buffer, as the subtraction showed.
        let start = unsafe { self.next.add(padding) };
        // SAFETY: as above.
        self.next = unsafe { start.add(layout.size()) };
        Some(start)
    }
}

pub(crate) enum Source {
    Buffer(Buffer),
    /// With what is left of the latest slab. Each slab starts with a pointer to the one before.
    #[cfg(feature = "alloc")]
    Allocator {
        rest: Buffer,
        slabs: Option<NonNull<u8>>,
    },
}

/// A huge page on most systems that have them.
#[cfg(feature = "alloc")]
const SLAB: usize = if HAS_HUGE_PAGES { 2 << 20 } else { 1 };
#[cfg(feature = "alloc")]
const HAS_HUGE_PAGES: bool = cfg!(all(feature = "std", target_os = "linux", not(any(miri, loom))));

/// Asks the system to back the huge pages that lie wholly within these bytes as such.
#[cfg(feature = "alloc")]
pub fn prefer_huge_pages(address: usize, bytes: usize) {
    let start = address.next_multiple_of(SLAB);
    let _bytes = (address + bytes).saturating_sub(start) / SLAB * SLAB;
    #[cfg(all(feature = "std", target_os = "linux", not(any(miri, loom))))]
    {
        use core::ffi::{c_int, c_void};
        const MADV_HUGEPAGE: c_int = 14;
        unsafe extern "C" {
            fn madvise(start: *mut c_void, bytes: usize, advice: c_int) -> c_int;
        }
        // SAFETY: this advice changes no memory's content, and one that fails changes nothing.
        unsafe { madvise(core::ptr::without_provenance_mut(start), _bytes, MADV_HUGEPAGE) };
    }
}

impl Source {
    /// The caller keeps `buffer` for the pool until that is dropped.
    pub(crate) fn buffer(buffer: NonNull<[core::mem::MaybeUninit<u8>]>) -> Self {
        Self::Buffer(Buffer { next: buffer.cast(), left: buffer.len() })
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn allocator() -> Self {
        Self::Allocator { rest: Buffer { next: NonNull::dangling(), left: 0 }, slabs: None }
    }

    /// The most bytes that can be had at this alignment.
    pub(super) fn room(&self, align: usize) -> usize {
        match self {
            Self::Buffer(buffer) => buffer.left.saturating_sub(buffer.padding(align)),
            #[cfg(feature = "alloc")]
            Self::Allocator { .. } => usize::MAX,
        }
    }

    /// Memory for a chunk of a heap that has `_size` bytes, and whether it must be [given back](give_back).
    pub(super) fn obtain(&mut self, layout: Layout, _size: usize) -> Option<(NonNull<u8>, bool)> {
        match self {
            Self::Buffer(buffer) => Some((buffer.cut(layout)?, false)),
            #[cfg(feature = "alloc")]
            Self::Allocator { rest, slabs } => {
                // A slab adds at most a quarter to the heap, and a sixteenth of it goes to waste.
                let suits_slab = HAS_HUGE_PAGES && _size >= 4 * SLAB && layout.size() <= SLAB / 16;
                let cut = || rest.cut(layout).or_else(|| add_slab(rest, slabs)?.cut(layout));
                match suits_slab.then(cut).flatten() {
                    Some(memory) => Some((memory, false)),
                    // SAFETY: a chunk's layout includes its header, so it is not empty.
                    None => Some((NonNull::new(unsafe { alloc::alloc::alloc(layout) })?, true)),
                }
            }
        }
    }
}

#[cfg(feature = "alloc")]
const SLAB_LAYOUT: Layout = match Layout::from_size_align(SLAB, SLAB) {
    Ok(layout) => layout,
    Err(_) => panic!("a slab's size is a power of two"),
};

#[cfg(feature = "alloc")]
fn add_slab<'a>(rest: &'a mut Buffer, slabs: &mut Option<NonNull<u8>>) -> Option<&'a mut Buffer> {
    // SAFETY: the layout is not empty.
    let slab = NonNull::new(unsafe { alloc::alloc::alloc(SLAB_LAYOUT) })?;
    prefer_huge_pages(slab.addr().get(), SLAB);
    *rest = Buffer { next: slab, left: SLAB };
    let link = rest.cut(Layout::new::<Option<NonNull<u8>>>())?;
    // SAFETY: the link has just been cut for this type, and starts the slab.
    unsafe { link.cast().write(slabs.replace(slab)) };
    Some(rest)
}

/// # Safety
/// [`Source::obtain`] gave `memory` for this layout, to be given back, and it is never used again.
pub(super) unsafe fn give_back(_memory: NonNull<u8>, _layout: Layout) {
    // SAFETY: only the allocator's memory is given back.
    #[cfg(feature = "alloc")]
    unsafe {
        alloc::alloc::dealloc(_memory.as_ptr(), _layout)
    }
}

#[cfg(feature = "alloc")]
impl Drop for Source {
    fn drop(&mut self) {
        while let Self::Allocator { slabs, .. } = self
            && let Some(slab) = *slabs
        {
            // SAFETY: `add_slab` allocated it and wrote its link. The pool has finished with its chunks.
            unsafe {
                *slabs = slab.cast().read();
                give_back(slab, SLAB_LAYOUT);
            }
        }
    }
}

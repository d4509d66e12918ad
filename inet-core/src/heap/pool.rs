//! The shared half of the heap: all chunks, and the batches of free blocks that workers gave back.

use super::{Class, Free, chunk::Chunk, sanitizer};
use crate::Limits;
use core::{alloc::Layout, ptr, ptr::NonNull};

/// The bytes of a batch: what moves between a worker and the pool at a time. It is a share of what the heap
/// may grow to, within these bounds, so that the workers' free lists leave room in a small one.
const BATCH: [usize; 2] = [256, if cfg!(target_os = "none") { 2 << 10 } else { 32 << 10 }];
const BATCHES: usize = 256;

/// Each worker gives its free blocks to one of this many lanes, and takes from that first. They are then likely to be in
/// its own cache.
pub(super) const LANES: usize = if cfg!(target_os = "none") { 1 } else { 16 };
/// How often the heap may grow in all, though another lane has a batch, so that workers keep to their [pages](super::reserve).
const SPARE_CHUNKS: usize = 4 * LANES;

/// Where chunks come from.
pub(crate) enum Source {
    /// What is left of the caller's buffer, which outlives the pool.
    Buffer { next: NonNull<u8>, left: usize },
    #[cfg(feature = "alloc")]
    Allocator,
}

impl Source {
    /// The most bytes that can be had at this alignment.
    fn room(&self, align: usize) -> usize {
        match self {
            Self::Buffer { next, left } => left.saturating_sub(padding(*next, align)),
            #[cfg(feature = "alloc")]
            Self::Allocator => usize::MAX,
        }
    }
}

/// Takes the next part of a buffer.
fn carve(next: &mut NonNull<u8>, left: &mut usize, layout: Layout) -> Option<NonNull<u8>> {
    let padding = padding(*next, layout.align());
    *left = left.checked_sub(padding + layout.size())?;
    // SAFETY: both offsets are within the buffer, as the subtraction showed.
    let (start, end) = unsafe { (next.add(padding), next.add(padding + layout.size())) };
    *next = end;
    Some(start)
}

/// Memory for a chunk from the global allocator, if there is one.
pub(super) fn allocate(_layout: Layout) -> Option<NonNull<u8>> {
    core::cfg_select! {
        // SAFETY: a chunk's layout includes its header, so it is not empty.
        feature = "alloc" => NonNull::new(unsafe { alloc::alloc::alloc(_layout) }),
        _ => None,
    }
}

fn padding(address: NonNull<u8>, align: usize) -> usize {
    address.addr().get().wrapping_neg() % align
}

pub(crate) struct Pool {
    source: Source,
    chunks: *mut Chunk,
    batches: [[*mut Free; LANES]; Class::COUNT],
    /// The workers that use each lane.
    users: [usize; LANES],
    spare_chunks: usize,
    /// Bytes in all chunks.
    pub(crate) size: usize,
    pub(crate) limit: usize,
    /// Whether the source has refused a chunk that was within the limit.
    pub(crate) was_refused: bool,
}

/// What the pool hands to a worker whose list is empty.
pub(crate) struct Refill(pub(super) Blocks);

pub(super) enum Blocks {
    Used(*mut Free),
    /// Room for a new chunk of this many blocks, and its memory if that comes from a buffer. The system may take long to
    /// supply memory, so the worker gets and formats it outside the lock, and then has the pool [adopt](Pool::adopt) it.
    New(Option<NonNull<u8>>, Layout, usize),
}

impl Pool {
    pub(crate) fn new(source: Source) -> Self {
        let (chunks, batches) = (ptr::null_mut(), [[ptr::null_mut(); LANES]; Class::COUNT]);
        Self {
            source,
            chunks,
            batches,
            users: [0; LANES],
            spare_chunks: 0,
            size: 0,
            limit: Limits::DEFAULT_MAX_MEMORY,
            was_refused: false,
        }
    }

    /// The lane for a new worker.
    pub(super) fn enter(&mut self) -> usize {
        let lane = (0..LANES).min_by_key(|&lane| self.users[lane]).unwrap_or(0);
        self.users[lane] += 1;
        lane
    }

    pub(super) fn leave(&mut self, lane: usize) {
        // A rule may have exchanged its context for the host's.
        self.users[lane] = self.users[lane].saturating_sub(1);
    }

    /// # Safety
    /// `batch` heads a list of free blocks of `class` from this pool, which the caller gives up.
    pub(super) unsafe fn give(&mut self, class: Class, lane: usize, batch: *mut Free) {
        let top = &mut self.batches[class.index()][lane];
        sanitizer::show(batch, size_of::<Free>());
        // SAFETY: the block is free and ours.
        unsafe { (*batch).next_batch = core::mem::replace(top, batch) };
        sanitizer::hide(batch, size_of::<Free>());
    }

    /// Whether the heap could grow to several times its size.
    fn is_roomy(&self) -> bool {
        self.room(1) / 4 > self.size
    }

    /// The lanes up to the last that is in use, or 1 if the worker of `own` does not have that to itself, or 0 if the heap is not roomy.
    pub(super) fn lanes_beside(&self, own: usize) -> usize {
        let last = self.users.iter().rposition(|&users| users != 0);
        let lanes = last.filter(|_| self.users[own] == 1).map_or(1, |last| last + 1);
        if self.is_roomy() { lanes } else { 0 }
    }

    /// A worker that `keeps_apart` would rather have new blocks than another lane's.
    pub(super) fn take(&mut self, class: Class, lane: usize, keeps_apart: bool) -> Option<Refill> {
        let may_grow = || self.spare_chunks < SPARE_CHUNKS && self.is_roomy();
        if keeps_apart && self.batches[class.index()][lane].is_null() && may_grow() {
            self.spare_chunks += 1;
            if let Some(new) = self.grow(class) {
                return Some(new);
            }
        }
        let (before, from_own) = self.batches[class.index()].split_at_mut(lane);
        let Some(top) = from_own.iter_mut().chain(before).find(|top| !top.is_null()) else {
            return self.grow(class);
        };
        let batch = *top;
        sanitizer::show(batch, size_of::<Free>());
        // SAFETY: `give` wrote this link.
        *top = unsafe { (*batch).next_batch };
        sanitizer::hide(batch, size_of::<Free>());
        Some(Refill(Blocks::Used(batch)))
    }

    /// Visits every block, free or not.
    #[cfg(feature = "alloc")]
    pub(crate) fn for_each_block(&self, mut visit: impl FnMut(NonNull<()>)) {
        let mut next = self.chunks;
        while let Some(chunk) = NonNull::new(next) {
            // SAFETY: a chunk has its header, and as many blocks as that says.
            unsafe {
                let header = chunk.read();
                let blocks =
                    (0..header.count).map(|index| Chunk::block(chunk, header.class, index));
                blocks.filter(|block| !sanitizer::is_hidden(block.as_ptr())).for_each(&mut visit);
                next = header.next;
            }
        }
    }

    /// Whether the net may use the global allocator.
    #[cfg(all(feature = "alloc", not(any(loom, miri))))]
    pub(crate) fn allocates(&self) -> bool {
        matches!(self.source, Source::Allocator)
    }

    /// The most bytes by which the heap can still grow.
    pub(crate) fn room(&self, align: usize) -> usize {
        self.limit.saturating_sub(self.size).min(self.source.room(align))
    }

    pub(crate) fn batch(&self) -> usize {
        (self.size.saturating_add(self.room(1)) / BATCHES).clamp(BATCH[0], BATCH[1])
    }

    /// Chunks grow with the heap, so that a small net stays small, and shrink near the limit, so
    /// that one class does not take the last bytes from the others.
    fn grow(&mut self, class: Class) -> Option<Refill> {
        let room = self.room(class.align()).checked_sub(Chunk::offset(class))?;
        let wanted = (self.size / 4).clamp(512, self.batch().max(2 << 10)).min(room / 4);
        let count = (wanted / Chunk::stride(class)).max(1);
        if count * Chunk::stride(class) > room {
            return None;
        }
        let layout = Chunk::layout(class, count)?;
        let memory = match &mut self.source {
            Source::Buffer { next, left } => Some(carve(next, left, layout)?),
            #[cfg(feature = "alloc")]
            Source::Allocator => None,
        };
        self.size += layout.size();
        Some(Refill(Blocks::New(memory, layout, count)))
    }

    /// Takes a chunk for which `grow` has made room, or none if the allocator has refused it.
    ///
    /// # Safety
    /// The chunk has this layout, and has been formatted.
    pub(super) unsafe fn adopt(&mut self, chunk: Option<NonNull<Chunk>>, layout: Layout) {
        match chunk {
            // SAFETY: it has its header.
            Some(chunk) => unsafe {
                (*chunk.as_ptr()).next = core::mem::replace(&mut self.chunks, chunk.as_ptr());
            },
            None => (self.size, self.was_refused) = (self.size - layout.size(), true),
        }
    }

    /// Puts the oldest chunk first. Freed from the newest, each would lie at the top of the allocator's own heap, and go
    /// back to the system in a call of its own.
    fn reverse(&mut self) {
        let mut rest = core::mem::take(&mut self.chunks);
        while !rest.is_null() {
            let older = core::mem::replace(&mut self.chunks, rest);
            // SAFETY: a chunk has its header.
            rest = unsafe { (&raw mut (*rest).next).replace(older) };
        }
    }

    /// Drops every live attribute and frees every chunk. After a panic it carries on when called
    /// again.
    fn tear_down(&mut self) {
        while let Some(chunk) = NonNull::new(self.chunks) {
            // SAFETY: the net is over. Dropping an attribute cannot reach any other block, since
            // ports do nothing without a context.
            let Chunk { next, class, count } = unsafe {
                Chunk::drop_contents(chunk);
                chunk.read()
            };
            self.chunks = next;
            let Some(layout) = Chunk::layout(class, count) else { continue };
            sanitizer::show(chunk.as_ptr(), layout.size());
            #[cfg(feature = "alloc")]
            if let Source::Allocator = self.source {
                // SAFETY: `grow` allocated it with this layout.
                unsafe { alloc::alloc::dealloc(chunk.as_ptr().cast(), layout) };
            }
        }
    }
}

impl Drop for Pool {
    /// The first panic among the drops reaches the caller, unless one is on its way already.
    #[cfg(feature = "std")]
    fn drop(&mut self) {
        use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
        let mut first = None;
        self.reverse();
        while let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.tear_down())) {
            first.get_or_insert(panic);
        }
        if let Some(panic) = first.filter(|_| !std::thread::panicking()) {
            resume_unwind(panic);
        }
    }

    /// As with a slice, the rest is dropped after one panic, and a second one aborts.
    #[cfg(not(feature = "std"))]
    fn drop(&mut self) {
        struct Finish<'a>(&'a mut Pool);
        impl Drop for Finish<'_> {
            fn drop(&mut self) {
                self.0.tear_down();
            }
        }
        self.reverse();
        Finish(self).0.tear_down();
    }
}

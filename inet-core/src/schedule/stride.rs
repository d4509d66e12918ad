//! Strides, which let a consumer follow a recursion that builds its input.
//!
//! A recursion sends its result only when it returns, so no consumer is woken while it builds. Left alone it would fill all the
//! room under the [mark](super::mark), and its result would leave the cache, or be read by another core. So a worker breaks off once
//! it has grown by a *stride*, and the consumers get what there is. If they free it, the whole pass goes on in the cache. If they do not,
//! the next stride is twice as long, so a net that keeps its data is broken off only a few times.

use crate::Context;

/// The batches of memory in the shortest stride.
const BATCHES: isize = 8;

#[derive(Default)]
pub(super) struct Stride {
    /// The worker's bytes at its start.
    start: isize,
    /// What the worker had grown by when it last broke off, or zero if that has been freed.
    made: isize,
}

impl Context<'_> {
    fn shortest_stride(&self) -> isize {
        BATCHES * self.cache.batch() as isize
    }

    /// Call this as a step begins. It `is_own` if its task follows from the worker's earlier ones.
    #[inline]
    pub(super) fn mind_stride(&mut self, is_own: bool) {
        let Stride { start, made } = self.slice.stride;
        let is_freed = self.slice.bytes.wrapping_sub(start) < self.shortest_stride() / 2;
        if is_freed && made != 0 {
            self.cache.keep_reserve(true);
        }
        if is_freed || !is_own {
            self.slice.stride = Stride { start: self.slice.bytes, made: 0 };
        }
    }

    /// Says whether the worker has made its stride, and if so goes on to a longer one. None ends while producers are
    /// [favoured](super::hunger).
    pub(super) fn has_made_stride(&mut self) -> bool {
        let Stride { start, made } = self.slice.stride;
        let grown = self.cache.count().wrapping_sub(start);
        if self.arena.is_unfolding.get() != 0
            || grown <= self.shortest_stride().max(made.saturating_mul(2))
        {
            return false;
        } else if made != 0 {
            self.cache.keep_reserve(false);
        }
        self.slice.stride.made = grown;
        true
    }
}

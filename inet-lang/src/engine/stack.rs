//! The stack that rules nest in.
//!
//! A recursion along a list is many times faster on a native stack than as frames in the heap. So
//! where rules can be compiled, they nest in segments of the engine's own, and the thread's stack
//! stays almost unused. Each segment is four times the last, up to a size, and all threads' together take at most a
//! share of the memory limit.

use std::sync::atomic::Ordering::Relaxed;

use inet_core::raw::{STACK_ALLOWANCE, stack_pointer};

use super::Machine;
use crate::word::Word;

const FIRST_SEGMENT: usize = 1 << 20;
/// How many times a segment is larger than the last.
const GROWTHS: usize = 3;
/// Segments take no more than the memory limit divided by this. A frame that has to move to the heap takes about
/// twice as much there, so a recursion that fills the share would have filled the heap.
const SHARE: usize = 3;

/// Where a task is on its stack.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    /// The address at which the present segment starts.
    base: usize,
    /// How many segments there are, and the bytes in use before the present one.
    segments: usize,
    earlier: usize,
}

impl Machine<'_, '_> {
    pub(super) fn stack_in_use(&self) -> usize {
        self.stack.earlier + self.stack.base.saturating_sub(stack_pointer())
    }

    /// Whether a hole is in a node, so that its call is adding to a result that has begun. The few
    /// that are in another segment count too, which affects only speed.
    pub(super) fn is_in_heap(&self, hole: Word) -> bool {
        !(stack_pointer()..self.stack.base).contains(&(hole.0 as usize))
    }

    /// Runs a task.
    pub(super) fn on_first_stack<R>(&mut self, task: impl Fn(&mut Self) -> R) -> R {
        if !self.is_literal
            && let Some(result) = self.on_segment(&task)
        {
            return result;
        }
        self.stack.base = stack_pointer();
        self.floor = if self.engine.is_stepwise {
            usize::MAX
        } else {
            self.stack.base.saturating_sub(STACK_ALLOWANCE)
        };
        task(self)
    }

    /// Makes a call on a further segment, if the present one is full and there may be another.
    pub(super) fn on_new_stack<R>(&mut self, call: impl FnOnce(&mut Self) -> R) -> Option<R> {
        let is_full = self.stack.segments > 0 && !self.is_unwinding() && !self.has_stack();
        is_full.then(|| self.on_segment(call)).flatten()
    }

    fn on_segment<R>(&mut self, call: impl FnOnce(&mut Self) -> R) -> Option<R> {
        let (outer, floor, earlier) = (self.stack, self.floor, self.stack_in_use());
        let size = FIRST_SEGMENT << (2 * outer.segments.min(GROWTHS));
        let most =
            if self.engine.suspend_after.is_some() { 0 } else { self.engine.max_memory / SHARE };
        // A thread's first is always there.
        let (taken, all) = (if outer.segments == 0 { 0 } else { size }, &self.engine.stack_bytes);
        // ORDERING: the count carries no other data.
        let fits = taken == 0 || all.fetch_add(taken, Relaxed) + taken + FIRST_SEGMENT <= most;
        let run = || {
            self.stack = Extent { base: stack_pointer(), segments: outer.segments + 1, earlier };
            self.floor = self.stack.base - size.min(most.max(STACK_ALLOWANCE));
            call(self)
        };
        let result = fits.then(|| segments::run(outer.segments, size, run)).flatten();
        if taken != 0 {
            // ORDERING: as above.
            all.fetch_sub(taken, Relaxed);
        }
        let result = result?;
        self.stack = outer;
        if outer.segments > 0 && !self.is_unwinding() {
            self.floor = floor;
        }
        Some(result)
    }
}

#[cfg(all(jit, not(all(windows, target_arch = "aarch64"))))]
mod segments {
    use std::cell::RefCell;

    use corosensei::stack::DefaultStack;

    /// For the innermost rule, and for the compiler if that rule calls it.
    const RESERVE: usize = 2 << 20;
    /// So many are kept between tasks. The system supplies only the pages that are touched.
    const KEPT: usize = 2;

    thread_local!(static UNUSED: RefCell<Vec<Option<DefaultStack>>> = const { RefCell::new(Vec::new()) });

    /// Runs `body` on the thread's segment of this index. `None` if the system will not supply it.
    pub fn run<R>(index: usize, size: usize, body: impl FnOnce() -> R) -> Option<R> {
        let kept = UNUSED.try_with(|unused| unused.borrow_mut().get_mut(index)?.take()).ok()?;
        let mut stack = kept.or_else(|| DefaultStack::new(size + RESERVE).ok())?;
        let result = corosensei::on_stack(&mut stack, body);
        UNUSED.with_borrow_mut(|unused| {
            let count = if index == 0 { KEPT } else { unused.len().max(index + 1) };
            unused.resize_with(count, || None);
            unused[index] = Some(stack);
        });
        Some(result)
    }
}

#[cfg(not(all(jit, not(all(windows, target_arch = "aarch64")))))]
mod segments {
    pub fn run<R>(_: usize, _: usize, _: impl FnOnce() -> R) -> Option<R> {
        None
    }
}

//! The heap, cells, tasks and fuel without their types, for `inet-lang`, whose agents are known
//! only at run time. This changes with that crate and is not a promise.
//!
//! Raw blocks are never dropped, only reclaimed with the net. Whatever a raw task or cell refers to
//! must be safe to use from any worker.
#![allow(unsafe_code)]

pub use crate::heap::Class;
use crate::sync::{AtomicPtr, retire};
pub use crate::wire::outbox::Second;
use crate::wire::task::Ready;
pub use crate::wire::task::{Code, Head};
use crate::{Context, Stop};
use core::sync::atomic::Ordering::Acquire;
use core::{alloc::Layout, mem::offset_of, ptr::NonNull};

/// The class of a block of `bytes`, aligned to 8, if that is at most 256 MiB.
#[inline]
pub const fn class(bytes: usize) -> Option<Class> {
    match Layout::from_size_align(bytes, 8) {
        Ok(layout) => Class::new(layout, false),
        Err(_) => None,
    }
}

/// An uninitialised block.
#[inline(always)]
pub fn alloc(net: &mut Context<'_>, class: Class) -> Result<NonNull<()>, Stop> {
    net.alloc(class)
}

/// Frees a block.
///
/// # Safety
/// `block` came from [`alloc`] in this net with this class, and is never used again.
#[inline(always)]
pub unsafe fn free(net: &mut Context<'_>, block: NonNull<()>, class: Class) {
    // SAFETY: passed on to the caller.
    unsafe { net.cache.free(block, class) }
}

/// Whether a cell's state means that neither end has arrived: its low two bits are `10`. Every
/// other word can be left in a cell.
#[inline(always)]
pub fn is_empty(state: *mut ()) -> bool {
    crate::wire::is_empty(state)
}

/// Makes the first word of `block` an empty cell. Its two ends are alike.
///
/// # Safety
/// The caller owns `block`.
#[inline(always)]
pub unsafe fn init_cell(net: &Context<'_>, block: NonNull<()>) {
    // SAFETY: every block has room for the word.
    unsafe { block.cast::<AtomicPtr<()>>().write(AtomicPtr::new(net.stamps.fresh)) }
}

/// The state of a cell. Unless it [is empty](is_empty), it is the word that the other end left,
/// and the caller now owns the cell.
///
/// # Safety
/// The caller holds an end of `cell`.
#[inline(always)]
pub unsafe fn peek(cell: NonNull<()>) -> *mut () {
    // SAFETY: an end keeps its cell alive.
    // ORDERING: Acquire receives what the other end's word refers to.
    unsafe { cell.cast::<AtomicPtr<()>>().as_ref() }.load(Acquire)
}

/// Like [`peek`], but also finds a word that this worker has brought to the cell and is still
/// holding back. If it gives a word, the caller owns the cell.
///
/// # Safety
/// The caller holds an end of `cell`, and gives it up if it gets a word.
#[inline(always)]
pub unsafe fn poll(net: &mut Context<'_>, cell: NonNull<()>) -> Option<*mut ()> {
    // SAFETY: passed on to the caller.
    match unsafe { peek(cell) } {
        seen if !is_empty(seen) => Some(seen),
        seen if seen == net.stamps.mine => None,
        _ => net.outbox.withdraw(cell),
    }
}

/// Arrives at a cell with `word`. If the other end was there first, this gives its word, and the
/// caller owns the cell. If it turns out only later to have been first, `second` is called when
/// the worker publishes, which may be inside a later `exchange`.
///
/// # Safety
/// The caller holds an end of `cell` and gives it up, `word` is not [empty](is_empty), and all that
/// `word` refers to is initialised. `second` is sound for any word that the other end may leave.
#[inline(always)]
pub unsafe fn exchange(
    net: &mut Context<'_>,
    cell: NonNull<()>,
    word: *mut (),
    second: Second,
) -> Option<*mut ()> {
    // SAFETY: passed on to the caller.
    unsafe {
        let seen = peek(cell);
        if is_empty(seen) {
            net.arrive(cell, seen, word, second);
            return None;
        }
        retire(cell.cast().as_mut());
        Some(seen)
    }
}

/// Takes the fuel for one interaction. If that fails, try [`refuel`], or else [`queue`] the pair.
#[inline(always)]
pub fn tick(net: &mut Context<'_>) -> bool {
    net.tick()
}

/// Whether there is fuel, after polling for limits and drawing more if it had run out.
#[inline]
pub fn refuel(net: &mut Context<'_>) -> bool {
    net.refuel()
}

/// Polls for limits and adds to the fuel, though other pairs wait. Between two renewals it does so
/// at most `most` times, or `most_if_wanted` times while the executor wants tasks to share.
pub fn prolong(net: &mut Context<'_>, most: usize, most_if_wanted: usize) -> bool {
    net.prolong(most, most_if_wanted)
}

/// Whether the native stack has room for a nested rule. If not, [`queue`] the pair.
#[inline(always)]
pub fn has_stack(net: &Context<'_>) -> bool {
    net.has_stack()
}

/// Queues a pair that found no fuel or no stack.
///
/// # Safety
/// `task` is a block of this net that starts with a [`Head`] and holds all that its [`Code`]
/// expects. The caller gives it up.
#[inline]
pub unsafe fn queue(net: &mut Context<'_>, task: NonNull<Head>) {
    // SAFETY: passed on to the caller.
    net.queue(unsafe { Ready::new(task) });
}

/// Queues a pair that has just met at a name. It runs before those that were preempted.
///
/// # Safety
/// As for [`queue`].
#[inline]
pub unsafe fn wake(net: &mut Context<'_>, task: NonNull<Head>) {
    // SAFETY: passed on to the caller.
    net.woken.push_front(unsafe { Ready::new(task) });
}

/// The interactions left before the next poll.
#[inline(always)]
pub fn fuel(net: &Context<'_>) -> usize {
    net.slice.fuel
}

/// Where generated code finds, in a [`Context`], the words that the fast paths above use.
pub mod offset {
    use super::{Class, Context, offset_of};

    /// See [`fuel`](super::fuel). Subtract from it to take fuel.
    pub const FUEL: usize = offset_of!(Context<'_>, slice.fuel);
    /// The stack has room while the stack pointer is above this word.
    pub const STACK_FLOOR: usize = offset_of!(Context<'_>, slice.floor);
    /// The state of a new cell.
    pub const FRESH_STAMP: usize = offset_of!(Context<'_>, stamps.fresh);
    /// A cell in this state is private and empty, so a plain store arrives at it.
    pub const MY_STAMP: usize = offset_of!(Context<'_>, stamps.mine);

    /// The head of a class's free list, which is linked through the first word of each block, and
    /// its room. Taking a block adds one to the room. Giving one subtracts one, and must call
    /// [`set_aside`](super::set_aside) if that leaves none.
    pub const fn free_list(class: Class) -> [usize; 2] {
        let [head, room] = crate::heap::Cache::offsets(class);
        let cache = offset_of!(Context<'_>, cache);
        [cache + head, cache + room]
    }
}

/// Deals with a free list that has no room left: see [`offset::free_list`].
pub fn set_aside(net: &mut Context<'_>, class: Class) {
    net.cache.set_aside(class);
}

/// A net that is a value, not the argument of a closure, so that its owner can replace it.
#[cfg(feature = "alloc")]
#[derive(Debug)]
pub struct OwnedNet {
    net: core::mem::ManuallyDrop<crate::Net<'static, 'static>>,
    arena: NonNull<crate::arena::Arena>,
}

#[cfg(feature = "alloc")]
impl OwnedNet {
    /// An empty net on the global allocator.
    pub fn empty() -> Self {
        let arena = crate::arena::Arena::new(crate::heap::Source::Allocator);
        let arena = NonNull::from(alloc::boxed::Box::leak(alloc::boxed::Box::new(arena)));
        // SAFETY: the arena lives until `drop`, and `with` lets no borrow of it escape.
        let net = crate::Net::new(unsafe { arena.as_ref() });
        Self { net: core::mem::ManuallyDrop::new(net), arena }
    }

    /// Lends the net under a brand that no port can outlive.
    pub fn with<R>(&mut self, body: impl for<'n> FnOnce(&mut crate::Net<'n, 'static>) -> R) -> R {
        body(&mut self.net)
    }

    /// What the net has used so far.
    pub fn stats(&self) -> crate::Stats {
        self.net.stats()
    }
}

#[cfg(feature = "alloc")]
impl Drop for OwnedNet {
    fn drop(&mut self) {
        // SAFETY: the net goes first and is not used again, and `empty` leaked this box.
        unsafe {
            core::mem::ManuallyDrop::drop(&mut self.net);
            drop(alloc::boxed::Box::from_raw(self.arena.as_ptr()));
        }
    }
}

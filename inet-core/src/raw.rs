//! The heap, cells, tasks and fuel without their types, for `inet-lang`, whose agents are known
//! only at run time. This changes with that crate and is not a promise.
//!
//! Raw blocks are never dropped, only reclaimed with the net. Whatever a raw task or cell refers to
//! must be safe to use from any worker.
#![allow(unsafe_code)]

pub use crate::heap::Class;
#[cfg(feature = "alloc")]
pub use crate::heap::{Rows, straighten};
pub use crate::schedule::demand::Search;
pub use crate::schedule::ending::Call;
use crate::schedule::ending::Ending;
#[cfg(feature = "std")]
pub use crate::sync::Instant;
use crate::sync::{AtomicPtr, retire};
pub use crate::sync::{Backoff, keep_pace};
pub use crate::wire::cut::{Cutter, Measure, cut};
pub use crate::wire::outbox::Second;
use crate::wire::task::Ready;
pub use crate::wire::task::{Code, Head};
pub use crate::wire::users::Users;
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

/// An uninitialised block, unless its list is empty.
#[inline(always)]
pub fn try_alloc(net: &mut Context<'_>, class: Class) -> Option<NonNull<()>> {
    net.cache.alloc(class)
}

/// An uninitialised block. Afterwards the step may be [held](is_held).
#[inline]
pub fn alloc(net: &mut Context<'_>, class: Class) -> Result<NonNull<()>, Stop> {
    net.alloc(class)
}

/// Whether the net's memory is past the mark.
pub fn is_over_mark(net: &Context<'_>) -> bool {
    net.arena.is_over_mark.get() != 0
}

/// Whether the step is to be held, and so should [look up](look_up) at once.
#[inline]
pub fn is_held(net: &Context<'_>) -> bool {
    net.slice.ending == Ending::Held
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

/// Takes all of the step's fuel, for a caller that keeps its own count. It counts as used unless it
/// is [given back](give_fuel).
#[inline]
pub fn take_fuel(net: &mut Context<'_>) -> usize {
    core::mem::take(&mut net.slice.fuel)
}

/// Gives back fuel that was taken or drawn.
#[inline]
pub fn give_fuel(net: &mut Context<'_>, fuel: usize) {
    net.slice.fuel += fuel;
}

/// Takes this much more fuel, or what is left of the budget if that is less.
#[inline]
pub fn draw_fuel(net: &mut Context<'_>, fuel: u64) -> u64 {
    let held = fuel.min(net.slice.fuel as u64);
    net.slice.fuel -= held as usize;
    held + net.withdraw(fuel - held)
}

/// Stops the run because the net needs more than its budget.
pub fn overdraw(net: &mut Context<'_>) {
    net.arena.stop(crate::Error::BudgetSpent);
}

/// Whether the step may make more than one interaction.
#[inline]
pub fn goes_on(net: &Context<'_>) -> bool {
    net.slice.renewable
}

/// Whether a limit or a fault has stopped the run.
#[inline]
pub fn is_stopped(net: &Context<'_>) -> bool {
    net.arena.stopped.get() != 0
}

/// Publishes, looks at the limits and the other workers, and says what the step should do.
pub fn look_up(net: &mut Context<'_>) -> Call {
    // That serves only other workers.
    if net.parallel && !net.is_solo {
        net.cache.trim();
    }
    net.cache.catch_up();
    net.mind_growth();
    let call = net.look_up();
    if net.is_running() { call } else { Call::End }
}

/// The memory that the step has taken, less what it has freed.
pub fn growth(net: &Context<'_>) -> isize {
    net.growth()
}

/// The bytes that a step should make before a consumer that waits for it runs.
#[inline]
pub fn batch(net: &Context<'_>) -> usize {
    net.cache.batch()
}

/// Whether the last poll found an idle worker.
pub fn is_asked(net: &Context<'_>) -> bool {
    net.slice.is_asked
}

/// Whether it should rather go on, since consumers are unfolding a recursion on what they have.
pub fn is_unfolding(net: &Context<'_>) -> bool {
    net.arena.is_unfolding.get() != 0
}

/// Lets the net grow by this many bytes before anything is held, or by a quarter of its room if that is less.
pub fn make_room(net: &mut Context<'_>, bytes: usize) {
    net.arena.with(|state| state.mark.make_room(bytes, &state.pool));
}

/// Sets the interactions of a turn, for a caller that finds turns costly.
#[inline]
pub fn set_turn(net: &mut Context<'_>, interactions: u64) {
    net.slice.turn.length = interactions;
}

/// Says that the step is unfolding the net ahead of its input, so that its tasks go behind all others.
pub fn starve(net: &mut Context<'_>) {
    net.starve(true);
}

/// Says that the step has just taken the oldest of the pairs that it keeps as mail, so that none is worth sharing.
#[inline]
pub fn keep_up_with_mail(net: &mut Context<'_>) {
    net.keep_up_with_mail();
}

/// Makes all that this worker has built public.
#[inline]
pub fn flush(net: &mut Context<'_>) {
    net.flush();
}

/// The stack pointer, near enough.
#[inline(always)]
pub fn stack_pointer() -> usize {
    crate::schedule::stack::pointer()
}

/// The bytes of the thread's own stack that rules may nest in.
pub const STACK_ALLOWANCE: usize = crate::schedule::stack::ALLOWANCE;

/// Leaves a task for any worker while this step goes on. It is held if the step is past the mark, or if
/// the task `is_ahead` of its consumer.
///
/// # Safety
/// As for [`queue`].
pub unsafe fn hand_over(net: &mut Context<'_>, task: NonNull<Head>, is_ahead: bool) {
    // SAFETY: passed on to the caller.
    net.hand_over(unsafe { Ready::new(task) }, is_ahead);
}

/// Whether a worker would start at once on a task that was [shared](share).
pub fn has_idle_worker(net: &mut Context<'_>) -> bool {
    net.flush();
    net.parallel && net.has_idle_worker()
}

/// Gives a task to the executor while this step goes on.
///
/// # Safety
/// As for [`queue`].
pub unsafe fn share(net: &mut Context<'_>, task: NonNull<Head>) {
    net.flush();
    // SAFETY: passed on to the caller.
    net.share(unsafe { Ready::new(task) });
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

/// Where generated code finds, in a [`Context`], the words that the fast paths above use.
pub mod offset {
    use super::{Class, Context, offset_of};

    /// The state of a new cell.
    pub const FRESH_STAMP: usize = offset_of!(Context<'_>, stamps.fresh);
    /// A cell in this state is private and empty, so a plain store arrives at it.
    pub const MY_STAMP: usize = offset_of!(Context<'_>, stamps.mine);

    /// The head of a class's free list, which is linked through the first word of each block, and
    /// its room. Taking a block adds one to the room. Giving one subtracts one, and may leave less
    /// than none until the next [`look_up`](super::look_up).
    pub const fn free_list(class: Class) -> [usize; 2] {
        let [head, room] = crate::heap::Cache::offsets(class);
        let cache = offset_of!(Context<'_>, cache);
        [cache + head, cache + room]
    }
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

    /// Whether the allocator has refused it memory.
    pub fn was_refused(&self) -> bool {
        self.net.arena.with(|state| state.pool.was_refused)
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

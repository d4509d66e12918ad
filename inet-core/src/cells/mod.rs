//! The half of an executor that settles races: one-shot cells, and the lock on the heap.
#![allow(unsafe_code)]

mod kinds;

use crate::sync::{AtomicPtr, locked, shared_write};
use crate::wire::Word;
use core::{marker::PhantomData, ptr::NonNull, sync::atomic::Ordering};
#[cfg(target_has_atomic = "ptr")]
pub use kinds::Atomic;
#[cfg(feature = "critical-section")]
pub use kinds::CriticalSection;
pub use kinds::Plain;

/// How the two ends of a one-shot cell find each other, and how workers take turns at the heap.
///
/// A name is a cell with one word of state. Each of its two ends arrives once, and whichever is
/// second owns the cell and carries on. The core needs no help where an end can see, with a load,
/// that it is second, or where no other worker can know of the cell. All other arrivals come here.
///
/// ```
/// use inets::executor::{Cells, OneShot, State};
/// use std::sync::{Mutex, atomic::Ordering};
///
/// enum OneMutex {}
///
/// // SAFETY: the mutex keeps calls apart and orders them, and the store is a `Release`.
/// unsafe impl Cells for OneMutex {
///     type Locks = Mutex<()>;
///
///     fn arrive<'c>(mutex: &Mutex<()>, cell: OneShot<'c>, end: State<'c>) -> State<'c> {
///         Self::lock(mutex, || {
///             let found = cell.load(Ordering::Acquire);
///             cell.store(end, Ordering::Release);
///             found
///         })
///     }
///
///     fn lock<R>(mutex: &Mutex<()>, body: impl FnOnce() -> R) -> R {
///         let _guard = mutex.lock();
///         body()
///     }
/// }
///
/// let stats = inets::with_net(|net| {
///     let list = net.list(0..50)?;
///     net.erase(list)?;
///     net.reduce(&inets::Spin::<OneMutex>::new())
/// })?;
/// assert_eq!(stats.interactions, 51);
/// # Ok::<(), inets::Error>(())
/// ```
///
/// # Safety
///
/// Among the calls with one `Locks` value:
///
/// - `arrive` writes `end` to the cell and returns the state before it. No other `arrive` at that
///   cell comes between its read and its write.
/// - That read is `Acquire` and that write is `Release`, or stronger. A lock around them is not
///   enough, since the other end may load or store the state without calling here.
/// - No two bodies of `lock` overlap, and each happens before the next.
/// - Neither unwinds, unless the body does, and neither uses the net in any other way.
/// - `PARALLEL` is false only if `Locks` is not `Sync`.
///
/// The core never calls one of them from inside another, so they may share one lock.
pub unsafe trait Cells: 'static {
    /// What the cells and the heap of one run share. It is made when the run starts. A
    /// [`Run`](super::executor::Run) can be shared among threads if this can.
    type Locks: Default;

    /// Whether workers can race. If not, the core leaves out what only a race would need.
    const PARALLEL: bool = true;

    /// Leaves `end` in `cell`, and gives what was there.
    fn arrive<'c>(locks: &Self::Locks, cell: OneShot<'c>, end: State<'c>) -> State<'c>;

    /// Runs `body` while no other worker is at the heap or the common tasks. It is short and runs
    /// no rule, but it may call the global allocator if the net lives there.
    fn lock<R>(locks: &Self::Locks, body: impl FnOnce() -> R) -> R;
}

/// A cell at which one end is arriving. A write uses it up, since the other end may then free the
/// cell at once. See [`Cells`] for an example.
#[derive(Debug)]
pub struct OneShot<'c>(NonNull<AtomicPtr<()>>, PhantomData<&'c mut &'c ()>);

/// What a cell holds: nothing yet, or one of its ends. See [`Cells`] for an example.
#[derive(Debug)]
pub struct State<'c>(Word, PhantomData<&'c mut &'c ()>);

impl<'c> OneShot<'c> {
    #[inline]
    fn word(&self) -> &AtomicPtr<()> {
        // SAFETY: a cell lives until both ends have arrived, and ours has not.
        unsafe { self.0.as_ref() }
    }

    /// Tells this cell from others, for instance to choose one of several locks.
    #[inline]
    pub fn address(&self) -> usize {
        self.0.addr().get()
    }

    /// Reads the state.
    #[inline]
    pub fn load(&self, ordering: Ordering) -> State<'c> {
        // ORDERING: the contract of `Cells` says which will do.
        State(self.word().load(ordering), PhantomData)
    }

    /// Writes the state.
    #[inline]
    pub fn store(self, state: State<'c>, ordering: Ordering) {
        // ORDERING: as in `load`.
        self.word().store(state.0, ordering);
    }

    /// Reads and writes the state in one instruction, on a processor that has one.
    #[cfg(target_has_atomic = "ptr")]
    #[inline]
    pub fn swap(self, state: State<'c>, ordering: Ordering) -> State<'c> {
        // ORDERING: as in `load`.
        State(self.word().swap(state.0, ordering), PhantomData)
    }
}

/// A kind of cells with its locks. The core reaches it by a pointer, so that no agent's type names
/// an executor.
pub(crate) trait Protocol {
    /// # Safety
    /// The caller holds one end of `cell`, and gives it up.
    unsafe fn arrive(&self, cell: NonNull<()>, end: Word) -> Word;

    fn lock(&self, body: &mut dyn FnMut());
}

pub(crate) struct Supplied<C: Cells>(pub(crate) C::Locks);

impl<C: Cells> Protocol for Supplied<C> {
    unsafe fn arrive(&self, cell: NonNull<()>, end: Word) -> Word {
        shared_write();
        C::arrive(&self.0, OneShot(cell.cast(), PhantomData), State(end, PhantomData)).0
    }

    fn lock(&self, body: &mut dyn FnMut()) {
        locked(|| C::lock(&self.0, body));
    }
}

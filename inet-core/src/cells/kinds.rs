//! The cells that come with the core.

use super::{Cells, OneShot, State};
use core::sync::atomic::Ordering::{Acquire, Release};

/// An arrival that the caller keeps apart from any other.
#[inline]
fn load_and_store<'c>(cell: OneShot<'c>, end: State<'c>) -> State<'c> {
    // ORDERING: Release hands over our producer or consumer if we are first. Acquire receives the
    // other's if we are second, and orders its last touch of the cell before we free it.
    let found = cell.load(Acquire);
    cell.store(end, Release);
    found
}

/// Cells for one thread: plain loads and stores. A [`Run`](crate::executor::Run) with these cannot
/// leave its thread. See [`Executor`](crate::Executor) for an example.
#[derive(Debug)]
pub enum Plain {}

// SAFETY: the locks are not `Sync`, so all calls are on one thread.
unsafe impl Cells for Plain {
    type Locks = core::cell::Cell<()>;

    const PARALLEL: bool = false;

    fn arrive<'c>(_: &Self::Locks, cell: OneShot<'c>, end: State<'c>) -> State<'c> {
        load_and_store(cell, end)
    }

    fn lock<R>(_: &Self::Locks, body: impl FnOnce() -> R) -> R {
        body()
    }
}

/// Cells for several threads: an atomic swap wherever two workers might meet, and a spin lock on
/// the heap. A [`Run`](crate::executor::Run) with these is `Sync`.
///
/// ```
/// use inets::{Spin, executor::Atomic};
///
/// let stats = inets::with_net(|net| {
///     net.erase(1)?;
///     net.reduce(&Spin::<Atomic>::new())
/// })?;
/// assert_eq!(stats.interactions, 1);
/// # Ok::<(), inets::Error>(())
/// ```
#[cfg(target_has_atomic = "ptr")]
#[derive(Debug)]
pub enum Atomic {}

// SAFETY: a swap is indivisible, and the guard is held until the body has ended.
#[cfg(target_has_atomic = "ptr")]
unsafe impl Cells for Atomic {
    type Locks = crate::sync::SpinLock;

    #[inline]
    fn arrive<'c>(_: &Self::Locks, cell: OneShot<'c>, end: State<'c>) -> State<'c> {
        // ORDERING: as in `load_and_store`.
        cell.swap(end, core::sync::atomic::Ordering::AcqRel)
    }

    #[inline]
    fn lock<R>(lock: &Self::Locks, body: impl FnOnce() -> R) -> R {
        let _guard = lock.acquire();
        body()
    }
}

/// Cells for several cores that have no compare-and-swap, such as those of the RP2040. They need the
/// feature `critical-section`, and an implementation for that crate which excludes the other cores.
///
/// ```
/// # use critical_section as _;
/// use inets::{Spin, executor::CriticalSection};
///
/// let stats = inets::with_net(|net| {
///     net.erase(1)?;
///     net.reduce(&Spin::<CriticalSection>::new())
/// })?;
/// assert_eq!(stats.interactions, 1);
/// # Ok::<(), inets::Error>(())
/// ```
#[cfg(feature = "critical-section")]
#[derive(Debug)]
pub enum CriticalSection {}

// SAFETY: that crate promises that sections exclude one another, and order what is done in them.
#[cfg(feature = "critical-section")]
unsafe impl Cells for CriticalSection {
    type Locks = ();

    fn arrive<'c>((): &(), cell: OneShot<'c>, end: State<'c>) -> State<'c> {
        critical_section::with(|_| load_and_store(cell, end))
    }

    fn lock<R>((): &(), body: impl FnOnce() -> R) -> R {
        critical_section::with(|_| body())
    }
}

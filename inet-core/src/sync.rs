//! The synchronisation primitives, and the one place where loom's or the simulation's replace them.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[cfg(not(loom))]
pub(crate) use core::sync::atomic::{AtomicPtr, AtomicU32};
#[cfg(loom)]
pub(crate) use loom::sync::atomic::{AtomicPtr, AtomicU32};

/// Stands for the plain data beside it, so that loom can check each access for a race. It is
/// empty in a normal build.
#[derive(Debug, Default)]
pub(crate) struct Watch(#[cfg(loom)] loom::cell::UnsafeCell<()>);

impl Watch {
    #[inline(always)]
    pub(crate) fn touch(&self) {
        #[cfg(loom)]
        self.0.with_mut(|_| ());
    }

    /// The same for an access that only reads.
    #[inline(always)]
    pub(crate) fn look(&self) {
        #[cfg(loom)]
        self.0.with(|_| ());
    }
}

/// Lets loom check that every other access to `word` happened before this point.
#[inline(always)]
pub(crate) fn retire(word: &mut AtomicPtr<()>) {
    #[cfg(loom)]
    word.with_mut(|_| ());
    let _ = word;
}

core::cfg_select! {
    inet_simulate => {
        pub(crate) use crate::simulation::costs::{first_touch, locked, shared_write};
        pub(crate) use crate::simulation::thread::sleep;
        pub use crate::simulation::{Instant, keep_pace};
    }
    _ => {
        #[cfg(all(feature = "std", target_has_atomic = "ptr"))]
        pub(crate) use std::thread::sleep;
        #[cfg(feature = "std")]
        pub use std::time::Instant;

        // These mark what virtual cores are charged for, and where their turns can end.

        #[inline(always)]
        pub(crate) fn first_touch(_interactions: u64) {}

        #[inline(always)]
        pub(crate) fn locked(body: impl FnOnce()) {
            body();
        }

        #[inline(always)]
        pub(crate) fn shared_write() {}

        /// Call it before publishing what has taken long to make.
        #[inline(always)]
        pub fn keep_pace() {}
    }
}

/// A value on a cache line of its own, except on bare metal, where memory is dearer.
#[cfg(not(target_os = "none"))]
type Padded<T> = crossbeam_utils::CachePadded<T>;
#[cfg(target_os = "none")]
type Padded<T> = T;

/// A number that steers scheduling. It guards no data, and a stale value costs only time.
#[derive(Debug, Default)]
pub(crate) struct Hint(Padded<AtomicUsize>);

impl Hint {
    #[inline(always)]
    pub(crate) fn get(&self) -> usize {
        // ORDERING: nothing is read on the strength of a hint.
        self.0.load(Relaxed)
    }

    #[inline]
    pub(crate) fn set(&self, value: usize) {
        // ORDERING: as in `get`. A store that changes nothing would still take the line from others.
        if self.get() != value {
            shared_write();
            self.0.store(value, Relaxed);
        }
    }
}

/// The lock of [`Atomic`](crate::executor::Atomic) cells.
#[cfg(target_has_atomic = "ptr")]
#[derive(Debug, Default)]
pub struct SpinLock(
    #[cfg(not(loom))] Padded<spin::mutex::SpinMutex<()>>,
    #[cfg(loom)] loom::sync::Mutex<()>,
);

#[cfg(target_has_atomic = "ptr")]
impl SpinLock {
    #[cfg(not(loom))]
    pub(crate) fn acquire(&self) -> impl Sized {
        let backoff = Backoff::new();
        loop {
            if let Some(guard) = self.0.try_lock() {
                return guard;
            }
            while self.0.is_locked() {
                backoff.snooze();
            }
        }
    }

    #[cfg(loom)]
    pub(crate) fn acquire(&self) -> impl Sized {
        self.0.lock()
    }
}

/// Paces a waiting loop. With `std` it soon yields, since the awaited thread may need this core.
#[cfg(not(any(loom, inet_simulate)))]
pub use crossbeam_utils::Backoff;

#[cfg(inet_simulate)]
pub use crate::simulation::Backoff;

/// Lets loom run another thread at each turn of a waiting loop.
#[cfg(loom)]
#[derive(Debug, Default)]
pub struct Backoff;

#[cfg(loom)]
#[allow(missing_docs)]
impl Backoff {
    pub fn new() -> Self {
        Self
    }

    pub fn snooze(&self) {
        loom::thread::yield_now();
    }

    /// A loop that may give up does so at once.
    pub fn is_completed(&self) -> bool {
        true
    }
}

/// Whether an idle worker may poll for a while. Loom needs every loop to be short and repeatable.
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
pub(crate) const POLLS: bool = !cfg!(loom);

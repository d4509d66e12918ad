//! The synchronisation primitives, and the one place where loom's replace them.

use core::sync::atomic::Ordering::Relaxed;
pub(crate) use inet_core::raw::Backoff;

core::cfg_select! {
    loom => {
        use loom::sync::atomic::AtomicUsize;

        pub(crate) struct Lock<T>(loom::sync::Mutex<T>);

        impl<T> Lock<T> {
            pub(crate) fn new(data: T) -> Self {
                Self(loom::sync::Mutex::new(data))
            }

            pub(crate) fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
                body(&mut self.0.lock().unwrap())
            }
        }
    }
    target_has_atomic = "ptr" => {
        use core::sync::atomic::AtomicUsize;

        pub(crate) struct Lock<T>(spin::mutex::SpinMutex<T>);

        impl<T> Lock<T> {
            pub(crate) const fn new(data: T) -> Self {
                Self(spin::mutex::SpinMutex::new(data))
            }

            pub(crate) fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
                let backoff = Backoff::new();
                loop {
                    match self.0.try_lock() {
                        Some(mut guard) => return body(&mut guard),
                        None => backoff.snooze(),
                    }
                }
            }
        }
    }
    _ => {
        use core::{cell::RefCell, sync::atomic::AtomicUsize};

        /// A spin lock needs compare-and-swap.
        pub(crate) struct Lock<T>(critical_section::Mutex<RefCell<T>>);

        impl<T> Lock<T> {
            pub(crate) const fn new(data: T) -> Self {
                Self(critical_section::Mutex::new(RefCell::new(data)))
            }

            pub(crate) fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
                critical_section::with(|section| body(&mut self.0.borrow_ref_mut(section)))
            }
        }
    }
}

/// A number that changes only under one lock. It is exact there, and a hint elsewhere.
pub(crate) struct Count(AtomicUsize);

impl Count {
    pub(crate) fn new(value: usize) -> Self {
        Self(AtomicUsize::new(value))
    }

    #[inline]
    pub(crate) fn get(&self) -> usize {
        // ORDERING: whatever is decided on a count is decided again under the lock.
        self.0.load(Relaxed)
    }

    pub(crate) fn add(&self, change: isize) {
        // ORDERING: the caller holds the lock.
        self.0.store(self.get().wrapping_add_signed(change), Relaxed);
    }
}

/// Runs at the end of its scope, also after a panic.
pub(crate) struct Defer<F: FnMut()>(pub(crate) F);

impl<F: FnMut()> Drop for Defer<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

//! The synchronisation primitives, and the one place where loom's replace them.
#![allow(unsafe_code)]

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[cfg(not(loom))]
pub(crate) use core::sync::atomic::AtomicPtr;
#[cfg(loom)]
pub(crate) use loom::sync::atomic::AtomicPtr;

/// Stands for the plain data beside it, so that loom can check each access for a race. It is
/// empty in a normal build.
#[derive(Default)]
pub(crate) struct Watch(#[cfg(loom)] loom::cell::UnsafeCell<()>);

impl Watch {
    #[inline(always)]
    pub(crate) fn touch(&self) {
        #[cfg(loom)]
        self.0.with_mut(|_| ());
    }
}

/// Lets loom check that every other access to `word` happened before this point.
#[inline(always)]
pub(crate) fn retire(word: &mut AtomicPtr<()>) {
    #[cfg(loom)]
    word.with_mut(|_| ());
    let _ = word;
}

/// What would limit a run on many cores. It is counted only when built with `--cfg inet_count`.
#[derive(Clone, Copy, Debug)]
pub enum Contention {
    /// A lock was taken.
    Lock,
    /// A word was written that every worker reads.
    SharedWrite,
    /// One end of a name arrived with an atomic swap, which involves two workers at most.
    Swap,
}

#[cfg(inet_count)]
static COUNTS: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];

impl Contention {
    /// Counts one.
    #[inline(always)]
    pub fn note(self) {
        // ORDERING: a count carries no other data.
        #[cfg(inet_count)]
        COUNTS[self as usize].fetch_add(1, Relaxed);
    }

    /// The count since the last call, unless nothing is counted.
    pub fn take(self) -> Option<usize> {
        // ORDERING: as in `note`.
        #[cfg(inet_count)]
        return Some(COUNTS[self as usize].swap(0, Relaxed));
        #[cfg(not(inet_count))]
        None
    }
}

/// A number that steers scheduling. It guards no data, and a stale value costs only time.
#[derive(Debug, Default)]
#[cfg_attr(not(target_os = "none"), repr(align(64)))]
pub(crate) struct Hint(AtomicUsize);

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
            Contention::SharedWrite.note();
            self.0.store(value, Relaxed);
        }
    }
}

/// A lock that costs nothing while the net is confined to one thread.
pub(crate) struct Lock<T> {
    #[cfg(all(target_has_atomic = "ptr", not(loom)))]
    mutex: spin::mutex::SpinMutex<()>,
    #[cfg(loom)]
    mutex: loom::sync::Mutex<()>,
    watch: Watch,
    data: UnsafeCell<T>,
}

impl<T> Lock<T> {
    pub(crate) fn new(data: T) -> Self {
        Self {
            #[cfg(target_has_atomic = "ptr")]
            mutex: Default::default(),
            watch: Watch::default(),
            data: UnsafeCell::new(data),
        }
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.data.get_mut()
    }

    /// # Safety
    /// `parallel` is true if another thread can reach the lock, and `body` does not re-enter it.
    pub(crate) unsafe fn with<R>(&self, parallel: bool, body: impl FnOnce(&mut T) -> R) -> R {
        let _guard = parallel.then(|| self.acquire());
        self.watch.touch();
        // SAFETY: the mutex is held or there is one thread, and `body` does not come back here.
        body(unsafe { &mut *self.data.get() })
    }

    #[cfg(all(target_has_atomic = "ptr", not(loom)))]
    fn acquire(&self) -> impl Sized {
        Contention::Lock.note();
        let mut tries = 0;
        loop {
            if let Some(guard) = self.mutex.try_lock() {
                return guard;
            }
            while self.mutex.is_locked() {
                relax(&mut tries);
            }
        }
    }

    #[cfg(loom)]
    fn acquire(&self) -> impl Sized {
        self.mutex.lock()
    }

    /// Without compare-and-swap there are no atomic cells, so no run is parallel.
    #[cfg(not(target_has_atomic = "ptr"))]
    fn acquire(&self) {}
}

/// One turn of a waiting loop. It soon yields, since the awaited thread may need this core.
#[cfg(all(target_has_atomic = "ptr", not(loom)))]
pub(crate) fn relax(tries: &mut u32) {
    *tries = tries.saturating_add(1);
    #[cfg(feature = "std")]
    if *tries > 64 {
        return std::thread::yield_now();
    }
    core::hint::spin_loop();
}

#[cfg(loom)]
pub(crate) fn relax(_: &mut u32) {
    loom::thread::yield_now();
}

/// Whether an idle worker may poll for a while. Loom needs every loop to be short and repeatable.
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
pub(crate) const POLLS: bool = !cfg!(loom);

//! Stand-ins for std's threads, locks and clock, on virtual cores. They have only what a pool uses.
#![allow(missing_docs, missing_debug_implementations)]

use super::costs::{WAKE, WAKING, shared_write};
use super::{Stay, TURN, Then, await_turn, charge, end_turn, idle, machine, now};
use core::ops::{Deref, DerefMut, Sub};
use core::time::Duration;
use std::sync::{LockResult, PoisonError};
use std::vec::Vec;

#[derive(Clone, Copy, Debug)]
pub struct Instant(u64);

impl Instant {
    pub fn now() -> Self {
        Self(now())
    }

    pub fn elapsed(&self) -> Duration {
        Self::now() - *self
    }

    pub fn saturating_duration_since(&self, earlier: Self) -> Duration {
        *self - earlier
    }
}

impl Sub for Instant {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.saturating_sub(earlier.0))
    }
}

/// Each snooze is about as long as giving way to another thread is. Eleven of them are as long as crossbeam's.
#[derive(Default)]
pub struct Backoff(core::cell::Cell<u32>);

impl Backoff {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn snooze(&self) {
        self.0.set(self.0.get().saturating_add(1));
        idle(Duration::from_micros(1));
    }

    pub fn is_completed(&self) -> bool {
        self.0.get() > 10
    }
}

/// No turn ends while one is held, so it is never really waited for by a core.
#[derive(Default)]
pub struct Mutex<T>(std::sync::Mutex<T>);

pub struct MutexGuard<'a, T>(std::sync::MutexGuard<'a, T>, &'a Mutex<T>);

impl<T> Mutex<T> {
    pub fn lock(&self) -> LockResult<MutexGuard<'_, T>> {
        shared_write();
        Ok(MutexGuard(self.0.lock().unwrap_or_else(PoisonError::into_inner), self))
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// The cores that sleep on it. Only a thread that is on a core may.
#[derive(Default)]
pub struct Condvar(std::sync::Mutex<Vec<usize>>);

impl Condvar {
    fn sleepers(&self) -> std::sync::MutexGuard<'_, Vec<usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wait<'a, T>(
        &self,
        MutexGuard(guard, mutex): MutexGuard<'a, T>,
    ) -> LockResult<MutexGuard<'a, T>> {
        self.sleepers().extend(TURN.get().map(|turn| turn.core));
        let core = end_turn(Then::Sleep);
        drop(guard);
        core.into_iter().for_each(await_turn);
        mutex.lock()
    }

    fn notify(&self, most: usize) {
        for _ in 0..most {
            let Some(core) = self.sleepers().pop() else { return };
            charge(WAKING as i64);
            let time = now() + WAKE;
            machine().wake(core, time);
        }
    }

    pub fn notify_one(&self) {
        self.notify(1);
    }

    pub fn notify_all(&self) {
        self.notify(usize::MAX);
    }
}

/// Adds up the time and the work of a pool's runs, and prints them when it is dropped.
#[derive(Default)]
pub struct Stopwatch(std::sync::Mutex<[u64; 2]>);

impl Stopwatch {
    /// Makes `run` on a core.
    pub fn time(&self, run: impl FnOnce()) {
        let _stay = Stay::begin();
        let read = || {
            end_turn(Then::GoOn).into_iter().for_each(await_turn);
            [now(), machine().work]
        };
        let (before, (), after) = (read(), run(), read());
        let mut totals = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        (0..2).for_each(|at| totals[at] += after[at] - before[at]);
    }
}

impl Drop for Stopwatch {
    fn drop(&mut self) {
        let [time, work] =
            self.0.get_mut().map_or([0; 2], |totals| *totals).map(|total| total as f64 / 1e9);
        std::eprintln!("simulated {time:.6} s\nwork {work:.6} s");
    }
}

pub mod thread {
    use super::super::{Stay, aside};
    use std::{io, string::String};

    pub fn sleep(duration: core::time::Duration) {
        super::idle(duration);
    }

    pub struct Builder(std::thread::Builder);

    pub struct JoinHandle<T>(std::thread::JoinHandle<T>);

    #[allow(clippy::new_without_default)]
    impl Builder {
        pub fn new() -> Self {
            Self(std::thread::Builder::new())
        }

        pub fn name(self, name: String) -> Self {
            Self(self.0.name(name))
        }

        pub fn spawn(self, body: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
            let on_a_core = move || {
                let _stay = Stay::begin();
                body();
            };
            self.0.spawn(on_a_core).map(JoinHandle)
        }
    }

    impl<T> JoinHandle<T> {
        pub fn join(self) -> std::thread::Result<T> {
            aside(|| self.0.join())
        }
    }
}

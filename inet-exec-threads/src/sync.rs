//! The synchronisation primitives, and the one place where loom's or the simulation's replace them.

use inet_core::raw::Backoff;

core::cfg_select! {
    loom => {
        pub(crate) use loom::sync::{Arc, Condvar, Mutex, MutexGuard};
        pub(crate) use loom::thread;
    }
    inet_simulate => {
        pub(crate) use inet_core::simulation::{Condvar, Mutex, MutexGuard, Stopwatch, thread};
        pub(crate) use std::sync::Arc;
    }
    _ => {
        pub(crate) use std::sync::{Arc, Condvar, Mutex, MutexGuard};
        pub(crate) use std::thread;
    }
}

/// Only the simulation times a pool's runs.
#[cfg(not(inet_simulate))]
#[derive(Default)]
pub(crate) struct Stopwatch(());

#[cfg(not(inet_simulate))]
impl Stopwatch {
    #[inline(always)]
    pub(crate) fn time(&self, run: impl FnOnce()) {
        run();
    }
}

/// The cores that a pool has by default. For virtual ones, `INET_CORES` may say.
pub(crate) fn cores() -> usize {
    let asked = cfg!(inet_simulate).then(|| std::env::var("INET_CORES").ok()).flatten();
    let real = || std::thread::available_parallelism().map_or(1, std::num::NonZeroUsize::get);
    asked.map_or_else(real, |cores| cores.parse().unwrap_or(0))
}

/// Polls `done` for a few microseconds, which is less than it costs to sleep and wake.
pub(crate) fn poll_briefly(mut done: impl FnMut() -> bool) {
    let backoff = Backoff::new();
    while !backoff.is_completed() && !done() {
        backoff.snooze();
    }
}

/// Waits for the rest of `group`, which nothing depends on but speed. Loom cannot see into it.
pub(crate) fn wait_for(group: crossbeam_utils::sync::WaitGroup) {
    core::cfg_select! {
        loom => drop(group),
        inet_simulate => inet_core::simulation::aside(|| group.wait()),
        _ => group.wait(),
    }
}

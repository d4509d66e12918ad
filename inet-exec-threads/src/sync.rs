//! The synchronisation primitives, and the one place where loom's replace them.

#[cfg(loom)]
use loom as base;
#[cfg(not(loom))]
use std as base;

pub(crate) use base::sync::{Arc, Condvar, Mutex, MutexGuard};
pub(crate) use base::thread;

/// Polls `done` for a few microseconds, which is less than it costs to sleep and wake.
pub(crate) fn poll_briefly(mut done: impl FnMut() -> bool) {
    let backoff = crossbeam_utils::Backoff::new();
    while !cfg!(loom) && !backoff.is_completed() && !done() {
        backoff.snooze();
    }
}

/// Waits for the rest of `group`, which nothing depends on but speed. Loom cannot see into it.
pub(crate) fn wait_for(group: crossbeam_utils::sync::WaitGroup) {
    if !cfg!(loom) {
        group.wait();
    }
}

//! Lends a run on one core's stack to the others.
//!
//! A guest copies the job and counts itself in under one lock. The host takes the job away under
//! that lock, and then waits until no guest is counted. So **no guest outlasts the run**.
#![allow(unsafe_code)]

use crate::sync::{Backoff, Defer, Lock};

type Job<'a> = dyn Fn() -> u64 + Sync + 'a;

struct State {
    has_host: bool,
    /// Valid until the host has seen that there are no guests.
    job: Option<&'static Job<'static>>,
    guests: usize,
    #[cfg(feature = "std")]
    panic: Option<std::boxed::Box<dyn core::any::Any + Send>>,
}

const VACANT: State = State {
    has_host: false,
    job: None,
    guests: 0,
    #[cfg(feature = "std")]
    panic: None,
};

pub(crate) struct Door(Lock<State>);

impl Door {
    #[cfg(not(loom))]
    pub(crate) const fn new() -> Self {
        Self(Lock::new(VACANT))
    }

    #[cfg(loom)]
    pub(crate) fn new() -> Self {
        Self(Lock::new(VACANT))
    }

    /// Runs `own`, and meanwhile lets guests run `job`, unless there is a host already.
    pub(crate) fn host(&self, job: &Job<'_>, own: impl FnOnce()) {
        // SAFETY: guests use the reference only while they are counted, and this function neither
        // returns nor unwinds before `close` has seen them all leave.
        let job = unsafe { core::mem::transmute::<&Job<'_>, &'static Job<'static>>(job) };
        let is_host = self.0.with(|state| {
            let is_vacant = !state.has_host;
            if is_vacant {
                (state.has_host, state.job) = (true, Some(job));
            }
            is_vacant
        });
        if !is_host {
            return own();
        }
        let mut left = VACANT;
        {
            let _close = Defer(|| left = self.close());
            own();
        }
        #[cfg(feature = "std")]
        if let Some(panic) = left.panic {
            std::panic::resume_unwind(panic);
        }
    }

    /// Gives what the guests have left behind.
    fn close(&self) -> State {
        let backoff = Backoff::new();
        loop {
            let left = self.0.with(|state| {
                state.job = None;
                (state.guests == 0).then(|| core::mem::replace(state, VACANT))
            });
            match left {
                Some(left) => return left,
                None => backoff.snooze(),
            }
        }
    }

    /// Runs the host's job, if there is one.
    pub(crate) fn enter(&self) -> u64 {
        let job = self.0.with(|state| state.job.inspect(|_| state.guests += 1));
        let Some(job) = job else { return 0 };
        let _leave = Defer(|| self.0.with(|state| state.guests -= 1));
        self.attend(job)
    }

    #[cfg(feature = "std")]
    fn attend(&self, job: &Job<'_>) -> u64 {
        std::panic::catch_unwind(core::panic::AssertUnwindSafe(job)).unwrap_or_else(|panic| {
            // The first is kept. A later one is dropped outside the lock.
            let _later = self.0.with(|state| match state.panic {
                None => state.panic.replace(panic),
                Some(_) => Some(panic),
            });
            0
        })
    }

    #[cfg(not(feature = "std"))]
    fn attend(&self, job: &Job<'_>) -> u64 {
        job()
    }
}

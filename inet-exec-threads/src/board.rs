//! Where runs call for help and idle threads sleep.
//!
//! One mutex guards everything, so the protocol is short:
//!
//! - A run posts a job. Each `recruit` adds a call to it, and wakes a thread.
//! - A thread answers a call by moving it from `calls` to `helpers`, works, and takes it off again.
//! - The poster works first, then answers its own job's calls, and leaves when `helpers` is zero.
//!
//! **No wake-up is lost**: whoever sleeps has checked its condition under the lock, and whoever
//! changes that condition does so under the lock and then notifies. **Termination is exact**: tasks
//! are held only by threads inside the job's work, and those are the poster and the `helpers`.
//! **No run depends on a free thread**, since its poster can do it all, so runs may nest or overlap.
#![allow(unsafe_code)]

use crate::sync::{Condvar, Mutex, MutexGuard, poll_briefly};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::PoisonError;

/// One thread's share of a run. Its argument calls for another thread.
type Work<'a> = dyn Fn(&dyn Fn()) + Sync + 'a;
type Panic = Box<dyn Any + Send>;

struct Job {
    id: u64,
    /// Valid only while the job is on the board.
    work: &'static Work<'static>,
    calls: usize,
    helpers: usize,
    poster_sleeps: bool,
    /// Kept whole, so that no payload is dropped under the lock.
    panics: Vec<Panic>,
}

#[derive(Default)]
struct State {
    jobs: Vec<Job>,
    next_id: u64,
    closed: bool,
}

impl State {
    fn position(&self, id: u64) -> usize {
        let position = self.jobs.iter().position(|job| job.id == id);
        position.expect("a job stays on the board while a thread works on it")
    }

    fn job(&mut self, id: u64) -> &mut Job {
        let position = self.position(id);
        &mut self.jobs[position]
    }
}

#[derive(Default)]
pub(crate) struct Board {
    state: Mutex<State>,
    /// The pool's threads sleep here until there is a call, or the board closes.
    called: Condvar,
    /// Posters sleep here until their job has a call or no helpers.
    changed: Condvar,
}

impl Board {
    /// No user code runs under the lock, so poison says nothing about the state.
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` here, and on as many threads as it calls for. Once all of them are done, the
    /// first panic among them is resumed.
    pub(crate) fn run(&self, work: &Work<'_>) {
        // SAFETY: other threads use the reference only while they count in `helpers`, and this
        // function, which catches every panic of `work`, returns only after that has reached zero
        // and the job is off the board.
        let work = unsafe { std::mem::transmute::<&Work<'_>, &'static Work<'static>>(work) };
        let mut state = self.lock();
        let id = state.next_id;
        state.next_id += 1;
        let job = Job { id, work, calls: 1, helpers: 0, poster_sleeps: false, panics: Vec::new() };
        state.jobs.push(job);
        state = self.answer(state, id);
        let mut polled = false;
        loop {
            let job = state.job(id);
            if job.helpers == 0 {
                break;
            } else if job.calls > 0 {
                (state, polled) = (self.answer(state, id), false);
            } else if polled {
                job.poster_sleeps = true;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.job(id).poster_sleeps = false;
            } else {
                drop(state);
                poll_briefly(|| self.lock().job(id).helpers == 0);
                (state, polled) = (self.lock(), true);
            }
        }
        let position = state.position(id);
        let job = state.jobs.remove(position);
        drop(state);
        if let Some(panic) = job.panics.into_iter().next() {
            resume_unwind(panic);
        }
    }

    /// The life of a pool thread.
    pub(crate) fn serve(&self) {
        let mut state = self.lock();
        while !state.closed {
            state = match state.jobs.iter().find(|job| job.calls > 0).map(|job| job.id) {
                Some(id) => self.answer(state, id),
                None => self.called.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    pub(crate) fn close(&self) {
        self.lock().closed = true;
        self.called.notify_all();
    }

    fn answer<'a>(&'a self, mut state: MutexGuard<'a, State>, id: u64) -> MutexGuard<'a, State> {
        let job = state.job(id);
        job.calls -= 1;
        job.helpers += 1;
        let work = job.work;
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&|| self.call(id))));
        let mut state = self.lock();
        let job = state.job(id);
        job.helpers -= 1;
        job.panics.extend(outcome.err());
        if job.helpers == 0 && job.poster_sleeps {
            self.changed.notify_all();
        }
        state
    }

    fn call(&self, id: u64) {
        let mut state = self.lock();
        let job = state.job(id);
        job.calls += 1;
        let poster_sleeps = job.poster_sleeps;
        drop(state);
        self.called.notify_one();
        if poster_sleeps {
            self.changed.notify_all();
        }
    }
}

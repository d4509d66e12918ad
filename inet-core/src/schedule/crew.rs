//! Work sharing among threads, for executors that can start a helper on demand.
//!
//! Each member keeps a private stack of tasks and moves its oldest to the run's own list
//! whenever that runs low. A member that finds nothing polls for a moment, then leaves.
//!
//! **No task is stranded.** Only members add to that list, and a member leaves only after it
//! has seen, under the lock, that the list is empty. So once all have left, the run is over, and
//! the core sees to the tasks that it has kept back. The two counters only decide when to recruit and how long to poll.

use super::beat::BEAT;
use super::rest::Overlap;
use super::run::{Run, Spawn, Task};
use crate::Error;
use crate::cells::Atomic;
use crate::sync::{Backoff, Hint, Instant, POLLS, shared_write, sleep};
use alloc::collections::VecDeque;
use core::num::NonZeroUsize;
use core::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// More threads than any machine has cores, and few enough to refuse a typing slip at once.
const MAX_THREADS: usize = 4096;
/// How long a member is idle before it leaves: several times the cost of waking a thread.
pub(super) const LINGER: Duration = Duration::from_micros(250);

/// Shares one run among a bounded number of threads, which join when there is work to spare and
/// leave when there is none.
///
/// ```
/// use inets::executor::{Atomic, Crew, Executor, Run};
/// use std::{num::NonZeroUsize, thread};
///
/// struct Scoped(NonZeroUsize);
///
/// fn work<'s>(crew: &'s Crew<'_, '_>, scope: &'s thread::Scope<'s, '_>) {
///     crew.work(&|| drop(scope.spawn(move || work(crew, scope))));
/// }
///
/// impl Executor for Scoped {
///     type Cells = Atomic;
///
///     fn execute(&self, run: &Run<'_, Atomic>) -> Result<(), inets::Error> {
///         let crew = Crew::new(run, self.0);
///         thread::scope(|scope| work(&crew, scope));
///         Ok(())
///     }
/// }
///
/// let stats = inets::with_net(|net| {
///     for _ in 0..10 {
///         let list = net.list(0..999)?;
///         net.erase(list)?;
///     }
///     net.reduce(&Scoped(NonZeroUsize::new(4).unwrap()))
/// })?;
/// assert_eq!(stats.interactions, 10_000);
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
pub struct Crew<'a, 'r> {
    run: &'a Run<'r, Atomic>,
    size: usize,
    // ORDERING: the counters guard no data. They are SeqCst so that a member that leaves and one
    // that adds a task do not both overlook each other, which would idle a thread.
    /// Members at work, polling, or recruited and not yet started.
    members: AtomicUsize,
    /// Those of them that hold tasks.
    busy: AtomicUsize,
    /// The address of the member that last ran short of input.
    last_starved: Hint,
    overlap: Mutex<Overlap>,
    /// Non-zero while idle members take no tasks.
    is_resting: Hint,
}

struct Member<'c, 'a, 'r> {
    crew: &'c Crew<'a, 'r>,
    recruit: &'c dyn Fn(),
    tasks: VecDeque<Task<'r>>,
}

impl<'a, 'r> Crew<'a, 'r> {
    /// A crew of at most `size` threads. Call [`work`](Self::work) once to start it.
    pub fn new(run: &'a Run<'r, Atomic>, size: NonZeroUsize) -> Self {
        if size.get() > 1 {
            run.request_tasks();
        }
        Self {
            run,
            size: size.get(),
            members: AtomicUsize::new(1),
            busy: AtomicUsize::new(0),
            last_starved: Hint::default(),
            overlap: Mutex::default(),
            is_resting: Hint::default(),
        }
    }

    /// Refuses a number of threads that is not from 1 to 4,096, before an executor starts them.
    #[doc(hidden)]
    pub fn check_size(threads: usize) -> Result<(), Error> {
        if (1..=MAX_THREADS).contains(&threads) {
            return Ok(());
        }
        let message = alloc::format!("it needs from 1 to {MAX_THREADS} threads, not {threads}");
        Err(Error::Executor(message.into()))
    }

    /// Reduces tasks on this thread until there are none for it. The run is over when every call
    /// has returned.
    ///
    /// `recruit` should have another thread call `work`, without waiting for that. It may take its
    /// time or do nothing: this thread does whatever is left.
    pub fn work(&self, recruit: &dyn Fn()) {
        let mut member = Member { crew: self, recruit, tasks: VecDeque::new() };
        let mut worker = None;
        while let Some(first) = self.run.take().or_else(|| self.await_task()) {
            let worker = worker.get_or_insert_with(|| self.run.worker());
            shared_write();
            if self.busy.fetch_add(1, SeqCst) == 1 && POLLS {
                self.overlap().begin(Instant::now());
            }
            let mut next = Some(first);
            while let Some(task) = next {
                member.share_surplus();
                worker.step(task, &mut member);
                if member.tasks.is_empty() && worker.was_starved() {
                    member.hold_back();
                }
                next = member.tasks.pop_back().or_else(|| self.run.take());
            }
            shared_write();
            if self.busy.fetch_sub(1, SeqCst) == 2 && POLLS {
                self.rest_if_futile(0);
            }
        }
    }

    fn overlap(&self) -> MutexGuard<'_, Overlap> {
        shared_write();
        self.overlap.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `own` is how much this member adds to `busy`.
    fn rest_if_futile(&self, own: usize) {
        let now = Instant::now();
        let Some(rest) = self.overlap().end(now) else { return };
        self.is_resting.set(1);
        while now.elapsed() < rest && self.busy.load(SeqCst) > own {
            sleep(LINGER);
        }
        self.is_resting.set(0);
    }

    fn offered(&self) -> usize {
        self.run.arena.offered.get()
    }

    /// How many tasks [`Run::take`] has.
    fn ready(&self) -> usize {
        self.run.arena.ready()
    }

    /// Polls for a task, and gives up this member's place if none comes.
    fn await_task(&self) -> Option<Task<'r>> {
        let (mut since, backoff, mut asked) = (None, Backoff::new(), false);
        while POLLS && self.busy.load(SeqCst) != 0 && !self.run.is_stopped() {
            if let Some(task) =
                (self.ready() != 0 && self.is_resting.get() == 0).then(|| self.run.take()).flatten()
            {
                return Some(task);
            }
            let idle = since.get_or_insert_with(Instant::now).elapsed();
            if idle > LINGER {
                break;
            }
            // Waiting a beat bounds the time that a sequential net loses to giving away scraps.
            if idle > BEAT && !core::mem::replace(&mut asked, true) {
                self.run.request_tasks();
            }
            backoff.snooze();
        }
        // Asking twice tells the core that the others may be blocked.
        (0..2 - u8::from(asked)).for_each(|_| self.run.request_tasks());
        shared_write();
        self.members.fetch_sub(1, SeqCst);
        let task = self.run.take()?;
        self.members.fetch_add(1, SeqCst);
        Some(task)
    }
}

impl Member<'_, '_, '_> {
    /// A member that alone keeps running short of input is chasing the others' producers. It gives
    /// them a moment, since racing ahead only unfolds more agents that must wait.
    fn hold_back(&self) {
        let (crew, me) = (self.crew, core::ptr::from_ref(self).addr());
        if !POLLS || crew.is_resting.get() != 0 || crew.last_starved.get() != me {
            return crew.last_starved.set(me);
        }
        let is_second = crew.busy.load(SeqCst) == 2;
        if is_second {
            crew.rest_if_futile(1);
        }
        let (since, backoff) = (Instant::now(), Backoff::new());
        let others_are_producing = || crew.busy.load(SeqCst) > 1 && crew.last_starved.get() == me;
        while others_are_producing() && crew.offered() == 0 && since.elapsed() < BEAT {
            backoff.snooze();
        }
        if is_second {
            crew.overlap().begin(Instant::now());
        }
    }

    /// Keeps something on offer, so that a thread that runs dry need not wait for this one.
    #[inline]
    fn share_surplus(&mut self) {
        let crew = self.crew;
        if crew.size > 1 && crew.offered() == 0 {
            let idle = crew.busy.load(SeqCst) < crew.size;
            let tasks = &mut self.tasks;
            let count = if idle { tasks.len().div_ceil(2) } else { tasks.len().min(1) };
            tasks.drain(..count).for_each(|task| crew.run.put(task));
        }
        self.recruit_if_useful();
    }

    #[inline]
    fn recruit_if_useful(&self) {
        let crew = self.crew;
        // Once the run has stopped, recruits leave as fast as they come, and the tasks stay.
        while !crew.run.is_stopped() && crew.is_resting.get() == 0 {
            let members = crew.members.load(SeqCst);
            if members >= crew.size
                || crew.ready() <= members.saturating_sub(crew.busy.load(SeqCst))
            {
                return;
            }
            shared_write();
            if crew.members.compare_exchange(members, members + 1, SeqCst, SeqCst).is_ok() {
                (self.recruit)();
            }
        }
    }
}

impl<'r> Spawn<'r> for Member<'_, '_, 'r> {
    #[inline]
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        if self.tasks.try_reserve(1).is_err() {
            return Err(task);
        }
        self.tasks.push_back(task);
        Ok(())
    }

    fn share(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.crew.run.put(task);
        self.recruit_if_useful();
        Ok(())
    }

    #[inline]
    fn wants_tasks(&mut self) -> bool {
        let crew = self.crew;
        let had_none = self.tasks.is_empty();
        self.share_surplus();
        had_none
            && crew.is_resting.get() == 0
            && crew.ready() == 0
            && crew.busy.load(SeqCst) < crew.size
    }
}

//! Work sharing among threads, for executors that can start a helper on demand.
//!
//! Each member keeps a private stack of tasks and moves its oldest to the run's own list
//! whenever that runs low. A member that finds nothing polls for a moment, then leaves.
//!
//! **No task is stranded.** Only members add to that list, and a member leaves only after it
//! has seen, under the lock, that the list is empty. So once all have left, the run is over, and
//! the core sees to the tasks that it has kept back. The two counters only decide when to recruit and how long to poll.
//!
//! **A [rest](super::rest) ends on time**, even if the one member at work is blocked, because another stays to time it. A member
//! that leaves first counts itself out and then looks for a rest. One at work recruits if it finds a rest and no member that is idle.

use super::beat::BEAT;
use super::rest::{Rest, Tally};
use super::run::{Run, Spawn, Task};
use super::worker::Worker;
use crate::Error;
use crate::cells::Atomic;
use crate::sync::{Backoff, Instant, POLLS, shared_write, sleep};
use alloc::collections::VecDeque;
use core::num::NonZeroUsize;
use core::ops::ControlFlow::{self, Break, Continue};
use core::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// More threads than any machine has cores, and few enough to refuse a typing slip at once.
const MAX_THREADS: usize = 4096;
/// How long a member is idle before it leaves: several times the cost of waking a thread.
const LINGER: Duration = Duration::from_micros(250);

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
    rest: Rest,
}

struct Member<'c, 'a, 'r> {
    crew: &'c Crew<'a, 'r>,
    recruit: &'c dyn Fn(),
    tasks: VecDeque<Task<'r>>,
    tally: Tally,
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
            rest: Rest::default(),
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
        let mut member =
            Member { crew: self, recruit, tasks: VecDeque::new(), tally: Tally::default() };
        let mut worker = None;
        loop {
            if self.must_rest(0) {
                // The one at work then runs as it would on a single thread.
                (worker, member.tally) = (None, Tally::default());
                self.sit_out();
            }
            let first = match self.take().or_else(|| self.await_task()) {
                Some(first) => first,
                None => match self.leave() {
                    Continue(Some(first)) => first,
                    Continue(None) => continue,
                    Break(()) => return,
                },
            };
            member.work(worker.get_or_insert_with(|| self.run.worker()), first);
        }
    }

    /// `own` is how much this member adds to `busy`.
    fn must_rest(&self, own: usize) -> bool {
        self.rest.is_on() && self.busy.load(SeqCst) > own
    }

    /// Sleeps until the rest is over, or until no other member is at work.
    fn sit_out(&self) {
        while self.must_rest(0) {
            sleep(LINGER.min(self.rest.time_left()));
            self.rest.advance();
        }
    }

    /// This spares the lock if there seems to be nothing.
    fn take(&self) -> Option<Task<'r>> {
        let arena = self.run.arena;
        let may_have = self.ready() + arena.held.get() != 0 || arena.has_company.get() == 0;
        may_have.then(|| self.run.take()).flatten()
    }

    /// How many tasks [`Run::take`] has.
    fn ready(&self) -> usize {
        self.run.arena.ready()
    }

    /// Polls for a task for a moment.
    fn await_task(&self) -> Option<Task<'r>> {
        let (mut since, backoff, mut asked) = (None, Backoff::new(), false);
        while POLLS && self.busy.load(SeqCst) != 0 && !self.run.is_stopped() {
            if self.rest.is_on() {
                return None;
            } else if let Some(task) = (self.ready() != 0).then(|| self.run.take()).flatten() {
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
        None
    }

    /// Gives up this member's place, unless it is needed after all: for a task, or to time a rest.
    fn leave(&self) -> ControlFlow<(), Option<Task<'r>>> {
        shared_write();
        self.members.fetch_sub(1, SeqCst);
        let task = match self.must_rest(0) {
            true => None,
            false => Some(self.run.take().map_or(Break(()), Continue)?),
        };
        self.members.fetch_add(1, SeqCst);
        Continue(task)
    }
}

impl<'r> Member<'_, '_, 'r> {
    /// Reduces tasks until there are none, or until it is this member's turn to rest.
    fn work(&mut self, worker: &mut Worker<'r>, first: Task<'r>) {
        let (crew, mut next) = (self.crew, Some(first));
        shared_write();
        if crew.busy.fetch_add(1, SeqCst) == 1 {
            crew.rest.note_join();
        }
        while let Some(task) = next {
            self.share_surplus();
            worker.step(task, self);
            self.report(worker.interactions(), self.tasks.is_empty());
            let one_less = |busy: usize| (busy > 1).then(|| busy - 1);
            if crew.must_rest(1) && crew.busy.fetch_update(SeqCst, SeqCst, one_less).is_ok() {
                return self.tasks.drain(..).rev().for_each(|task| crew.run.put(task));
            }
            next = self.tasks.pop_back().or_else(|| crew.take());
        }
        shared_write();
        crew.busy.fetch_sub(1, SeqCst);
    }

    #[inline]
    fn report(&mut self, interactions: u64, has_exchanged: bool) {
        let crew = self.crew;
        self.tally.exchanges += usize::from(has_exchanged);
        if POLLS && crew.size > 1 {
            crew.rest.report(&mut self.tally, interactions, || crew.busy.load(SeqCst));
            crew.run.arena.has_company.set((!crew.rest.is_on()).into());
        }
    }

    /// Keeps something on offer, so that a thread that runs dry need not wait for this one. It offers no more than that, since its
    /// own tasks lie near its data.
    #[inline]
    fn share_surplus(&mut self) {
        let crew = self.crew;
        if crew.size > 1 && crew.ready() == 0 {
            let idle = crew.busy.load(SeqCst) < crew.size;
            let tasks = &mut self.tasks;
            let count = if idle { tasks.len().div_ceil(2) } else { tasks.len().min(1) };
            tasks.drain(..count).for_each(|task| crew.run.put(task));
        }
        self.recruit_if_useful();
    }

    /// Waking a thread takes long, so this wakes one at most. That one then wakes the next.
    #[inline]
    fn recruit_if_useful(&self) {
        let crew = self.crew;
        let members = crew.members.load(SeqCst);
        let is_useful = match crew.rest.is_on() {
            true => members < crew.size && members <= crew.busy.load(SeqCst),
            false => {
                members < crew.size && crew.ready() > members.saturating_sub(crew.busy.load(SeqCst))
            }
        };
        // Once the run has stopped, recruits leave as fast as they come, and the tasks stay.
        if !is_useful || crew.run.is_stopped() {
            return;
        }
        shared_write();
        if crew.members.compare_exchange(members, members + 1, SeqCst, SeqCst).is_ok() {
            (self.recruit)();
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
        let busy = crew.busy.load(SeqCst);
        match crew.rest.is_on() {
            true => busy > 1,
            false => had_none && crew.ready() == 0 && busy < crew.size,
        }
    }

    #[inline]
    fn __poll(&mut self, interactions: u64, has_published: bool) -> bool {
        self.report(interactions, has_published);
        self.wants_tasks()
    }
}

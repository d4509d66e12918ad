//! The contract between the core and an executor.

use super::{slice::Bounds, slice::MANY, worker::Worker};
use crate::Error;
use crate::arena::Arena;
use crate::cells::{Cells, Supplied};
use crate::port::{Brand, Invariant};
use crate::wire::task::Ready;
use core::{fmt, marker::PhantomData};

/// Decides where and in which order active pairs are reduced.
///
/// An executor chooses how one-shot cells are resolved, with [`Cells`](Self::Cells), and keeps the
/// tasks that rules [`Spawn`]. The rewrite step, limits and errors are the core's. No executor can
/// change a result or cause undefined behaviour; one that loses a task makes the reduction fail.
///
/// ```
/// use inets::executor::{Executor, Plain, Run, Spawn, Task};
/// use std::collections::VecDeque;
///
/// struct OldestFirst;
///
/// struct Queue<'r>(VecDeque<Task<'r>>);
///
/// impl<'r> Spawn<'r> for Queue<'r> {
///     fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
///         self.0.push_back(task);
///         Ok(())
///     }
/// }
///
/// impl Executor for OldestFirst {
///     type Cells = Plain;
///
///     fn execute(&self, run: &Run<'_, Plain>) -> Result<(), inets::Error> {
///         let (mut worker, mut queue) = (run.worker(), Queue(VecDeque::new()));
///         while let Some(task) = run.take().or_else(|| queue.0.pop_front()) {
///             worker.step(task, &mut queue);
///         }
///         Ok(())
///     }
/// }
///
/// let stats = inets::with_net(|net| {
///     let list = net.list(0..5000)?;
///     net.erase(list)?;
///     net.reduce(&OldestFirst)
/// })?;
/// assert_eq!(stats.interactions, 5001);
/// # Ok::<(), inets::Error>(())
/// ```
pub trait Executor {
    /// [`Plain`](crate::executor::Plain) to stay on the calling thread, `Atomic` to use several, or
    /// cells of your own.
    type Cells: Cells;

    /// Passes tasks to [`Worker::step`] until the executor holds none and [`Run::take`] gives none.
    ///
    /// That is all there is to stopping early, too: once a run has stopped, `step` keeps its task
    /// for later and `take` gives nothing. Return an error only for the executor's own faults, and
    /// let a rule's panic through once every worker has finished.
    ///
    /// One reduction may call this many times, since the core holds back tasks that grow the net
    /// until the others have ended.
    fn execute(&self, run: &Run<'_, Self::Cells>) -> Result<(), Error>;
}

impl<E: Executor + ?Sized> Executor for &E {
    type Cells = E::Cells;

    fn execute(&self, run: &Run<'_, Self::Cells>) -> Result<(), Error> {
        (**self).execute(run)
    }
}

/// An active pair of the run `'r`, in one word. See [`Executor`] for an example.
#[derive(Debug)]
#[must_use = "a task that is never stepped makes the reduction fail"]
pub struct Task<'r>(Ready, Brand<'r>);

impl Task<'_> {
    #[inline]
    pub(super) fn new(ready: Ready) -> Self {
        Self(ready, PhantomData)
    }

    #[inline]
    pub(super) fn into_ready(self) -> Ready {
        self.0
    }
}

/// One worker's queue: where a step puts the pairs that it does not reduce itself. See
/// [`Executor`] for an example.
pub trait Spawn<'r> {
    /// Keeps `task`. Running the newest task first uses the least memory. Handing the task back
    /// stops the run with [`Error::QueueFull`].
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>>;

    /// Keeps a task that another worker should start now, since this one is still inside a rule.
    fn share(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.spawn(task)
    }

    /// Whether a long step should break off and spawn its remaining pairs, so that they can be
    /// shared. It is asked about every thousand interactions.
    fn wants_tasks(&mut self) -> bool {
        false
    }

    /// The same, from a worker that has made this many interactions, and may just have published some of its work.
    #[doc(hidden)]
    fn __poll(&mut self, _interactions: u64, _has_published: bool) -> bool {
        self.wants_tasks()
    }
}

/// One reduction of a net, as its executor sees it. See [`Executor`] for an example.
pub struct Run<'r, C: Cells> {
    pub(super) arena: &'r Arena,
    pub(super) bounds: Bounds<'r>,
    marker: PhantomData<(Brand<'r>, Invariant<C>)>,
}

#[allow(unsafe_code)]
// SAFETY: cells whose locks are `Sync` are parallel. So while the run exists, the shared state is
// behind their lock and they resolve every public cell. All agents in the net are `Send`, and the
// goal of its bounds takes that lock too.
unsafe impl<C: Cells<Locks: Sync>> Sync for Run<'_, C> {}

impl<'r, C: Cells> Run<'r, C> {
    /// Has `executor` reduce the net, and records its own fault. False if it had one.
    #[allow(unsafe_code)]
    pub(crate) fn conduct(
        executor: &impl Executor<Cells = C>,
        arena: &'r Arena,
        bounds: Bounds<'r>,
    ) -> bool {
        struct End<'a>(&'a Arena, Option<Error>);
        impl Drop for End<'_> {
            fn drop(&mut self) {
                // SAFETY: the executor has returned or unwound, and `'r` kept the run from escaping.
                unsafe { self.0.set_cells(None) };
                self.0.demand.set(0);
                self.0.has_company.set(0);
                self.0.with(|state| {
                    state.paused.append(core::mem::take(&mut state.chosen));
                    state.offered.prepend(core::mem::take(&mut state.paused));
                    state.announce(self.0);
                });
                if let Some(error) = self.1.take() {
                    self.0.stop(error);
                }
            }
        }

        let cells = Supplied::<C>(Default::default());
        // SAFETY: the caller borrows the net mutably, so this is its only run. `end` takes the cells
        // away before they are dropped.
        unsafe { arena.set_cells(C::PARALLEL.then_some(&cells)) };
        let mut end = End(arena, Some(Error::Broken));
        end.1 = executor.execute(&Run { arena, bounds, marker: PhantomData }).err();
        end.1.is_none()
    }

    /// A new worker, for the calling thread.
    #[inline]
    pub fn worker(&self) -> Worker<'r> {
        Worker::new(self)
    }

    /// Whether a limit or a fault has stopped the run.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.arena.stopped.get() != 0
    }

    /// A task that no worker holds: one that was [`put`](Self::put), or else part of the initial net
    /// or one that has made way for the others or was held. Any step may add to these.
    pub fn take(&self) -> Option<Task<'r>> {
        if self.is_stopped() {
            return None;
        }
        let arena = self.arena;
        let ready = arena.with(|state| {
            state.feed_if_alone(arena);
            (state.on_offer() != 0 || !state.may_resume()).then(|| state.take(arena))
        });
        ready.unwrap_or_else(|| arena.resume(self.bounds)).map(Task::new)
    }

    /// Whether [`take`](Self::take) is likely to give a task. This takes no lock, so an idle worker
    /// can poll it.
    #[inline]
    pub fn has_tasks(&self) -> bool {
        self.arena.ready() != 0 && !self.is_stopped()
    }

    /// Leaves `task` for any worker to [`take`](Self::take).
    pub fn put(&self, task: Task<'r>) {
        self.arena.with(|state| {
            state.offered.push_back(task.into_ready());
            state.lent = state.lent.wrapping_sub(1);
            state.stats.tasks_shared += 1;
            self.arena.offered.set(state.on_offer());
        });
    }

    /// Says that a worker is idle. The next few [forks](crate::Context::fork), on any worker, go
    /// to [`Spawn::share`]. Saying so twice while no other worker makes progress also releases a task that was ahead of its input.
    pub fn request_tasks(&self) {
        // Enough to keep a worker busy on slow rules, and few enough to cost little on quick ones.
        self.arena.demand.set(2 * MANY);
        self.arena.has_company.set(1);
        if self.arena.hungry.get() != 0 {
            self.arena.feed_if_stalled();
        }
    }
}

impl<C: Cells> fmt::Debug for Run<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").finish_non_exhaustive()
    }
}

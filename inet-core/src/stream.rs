//! A list's items, taken while the net runs.
//!
//! The reduction gets a thread of its own, so that a source that is blocked in it cannot keep the caller
//! from the items that are finished.
#![allow(unsafe_code)]

use crate::inspection::Description;
use crate::schedule::slice::Goal;
use crate::{Consumer, Context, Error, Executor, Failure, Limits, List, Net, Ports, Pos, Stop};
use alloc::sync::Arc;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst, fence};
use core::{fmt, iter::FusedIterator};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

/// The finished items that may wait for the caller.
const WAITING: usize = 256;

/// An item, an error, or the end of the list.
type Message<T> = Option<Result<T, Error>>;

/// Set once the list has ended, or the caller wants no more of it.
#[derive(Default)]
struct Finished(AtomicBool);

impl Finished {
    fn set(&self) {
        // ORDERING: the flag carries no data.
        self.0.store(true, Relaxed);
    }
}

impl Goal for Finished {
    fn is_reached(&self) -> bool {
        // ORDERING: as in `set`.
        self.0.load(Relaxed)
    }
}

/// How far the caller has got.
#[derive(Default)]
struct Progress {
    finished: Finished,
    /// The items that it had asked for, when it last found none waiting.
    asked: AtomicUsize,
}

/// The agent that passes the items to the caller.
struct Outlet<T> {
    items: SyncSender<Message<T>>,
    sent: usize,
    progress: Arc<Progress>,
    /// Rings when the caller asks for an item that has not been sent.
    bell: Receiver<()>,
}

/// An outlet that wants the next item.
struct Asked<T>(Outlet<T>);

impl<'n, T: Send + 'n> Consumer<'n, List<'n, T>> for Asked<T> {
    fn interact(self, list: List<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        self.0.interact(list, net)
    }

    fn visit_ports<'a>(_: &'a Self, _: &mut Ports<'a, 'n>) {}

    fn __describe(_: &Self, to: &mut Description<'_, 'n>) {
        to.name("Stream");
    }
}

impl<'n, T: Send + 'n> Consumer<'n, List<'n, T>> for Outlet<T> {
    const __MEETS_THUNKS: bool = true;

    fn interact(mut self, list: List<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        let List::Cons(item, rest) = list else {
            self.progress.finished.set();
            drop(self.items.send(None));
            return Ok(());
        };
        self.sent = self.sent.wrapping_add(1);
        if self.items.send(Some(Ok(item))).is_ok() { net.link(rest, self) } else { net.erase(rest) }
    }

    /// A lazy item is wanted only once the caller has asked for it.
    fn __meet(this: Self, rest: Pos<'n, List<'n, T>>, net: &mut Context<'n>) -> Result<(), Stop> {
        // ORDERING: the caller may find that the bell has rung already. The fences make sure that we then see its count.
        let asked = || (fence(SeqCst), this.progress.asked.load(Relaxed)).1;
        while asked() != this.sent.wrapping_add(1) {
            if this.bell.recv().is_err() {
                return net.erase(rest);
            }
        }
        net.link(rest, Asked(this))
    }

    fn visit_ports<'a>(_: &'a Self, _: &mut Ports<'a, 'n>) {}

    fn __describe(_: &Self, to: &mut Description<'_, 'n>) {
        to.name("Stream");
    }
}

/// A net on its way to the thread that reduces it.
struct Lent<'a, 'n, 'env>(&'a mut Net<'n, 'env>);

// SAFETY: all agents are `Send`, and a port does nothing without a context. Outside a run, the net has the
// only context, and with it the only way to the arena.
unsafe impl Send for Lent<'_, '_, '_> {}

impl Lent<'_, '_, '_> {
    /// Reduces until the stream is finished, and gives the error that came before that.
    fn reduce(
        self,
        executor: &impl Executor,
        limits: Limits<'_>,
        goal: &Finished,
    ) -> Option<Error> {
        let outcome = self.0.reduce_for(executor, limits, Some(goal));
        if !goal.is_reached() {
            return Some(outcome.err().unwrap_or(Error::Unresolved));
        }
        // The caller is no longer listening, so damage is left for the next reduction to report.
        let damage = outcome.err().filter(|error| !error.is_resumable());
        self.0.arena.with(|state| core::mem::replace(&mut state.error, damage));
        None
    }
}

/// The items of a [`List`], as the net makes them. If the run fails, or ends before the list does, the
/// last item is the error. [`Net::stream`] has an example.
#[must_use = "dropping it stops the run"]
pub struct Stream<'a, T> {
    /// `None` after the last item.
    /// The items and the outlet's bell. They are only borrowed, so that they are closed even if this is forgotten.
    ends: &'a mut Option<(Receiver<Message<T>>, SyncSender<()>)>,
    asked: usize,
    progress: &'a Progress,
}

impl<T> Iterator for Stream<'_, T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (items, bell) = self.ends.as_ref()?;
        self.asked = self.asked.wrapping_add(1);
        let message = items.try_recv().or_else(|_| {
            // ORDERING: as in `Outlet::__meet`.
            self.progress.asked.store(self.asked, Relaxed);
            fence(SeqCst);
            let _has_rung_already = bell.try_send(());
            items.recv()
        });
        let message = message.ok().flatten();
        if !matches!(message, Some(Ok(_))) {
            *self.ends = None;
        }
        message
    }
}

impl<T> FusedIterator for Stream<'_, T> {}

impl<T> Drop for Stream<'_, T> {
    fn drop(&mut self) {
        self.progress.finished.set();
        *self.ends = None;
    }
}

impl<T> fmt::Debug for Stream<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<'n> Net<'n, '_> {
    /// Reduces the net on another thread, while `take` iterates over the items of `list` on this one.
    ///
    /// The net runs a few thousand items ahead, or further in proportion to other data that it keeps. A lazy agent
    /// makes an item only when the iterator asks for it. The run stops when the list ends or the [`Stream`] is
    /// dropped. Items that were not taken are dropped, and a later reduction erases the rest of the list.
    /// This returns once the rules that are running have, so a source that may block for ever should be
    /// `list::Received`, which gives way.
    ///
    /// ```
    /// inets::inet! {
    ///     use inets::list::{Items, Map};
    ///
    ///     net squares(ret: out List<u64>) { Items(all, 1..) ~ (), Map(ret, |n: u64| n * n) ~ all }
    /// }
    ///
    /// let pool = inets::Threads::new()?;
    /// let four: Vec<u64> = inets::with_net(|net| {
    ///     let squares = squares(net)?;
    ///     net.stream(&pool, squares, |items| items.take(4).collect())
    /// })?;
    /// assert_eq!(four, [1, 4, 9, 16]);
    /// # Ok::<(), inets::Error>(())
    /// ```
    ///
    /// # Panics
    /// If a rule panics, with that panic, after `take` has returned. Its last item is then [`Error::Broken`].
    pub fn stream<T: Send + 'n, R>(
        &mut self,
        executor: &(impl Executor + Sync),
        list: Pos<'n, List<'n, T>>,
        take: impl FnOnce(Stream<'_, T>) -> R,
    ) -> R {
        self.stream_with(executor, list, Limits::new(), take)
    }

    /// Like [`stream`](Self::stream), within `limits`. Passing an item on is one interaction.
    ///
    /// ```
    /// use inets::{Error, Limits, Seq};
    ///
    /// inets::with_net(|net| {
    ///     let list = net.list(0..100)?;
    ///     let limits = Limits::new().max_interactions(2);
    ///     let items = net.stream_with(&Seq::new(), list, limits, |items| Vec::from_iter(items));
    ///     assert!(matches!(items[..], [Ok(0), Ok(1), Err(Error::BudgetSpent)]));
    ///     Ok(())
    /// })?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stream_with<T: Send + 'n, R>(
        &mut self,
        executor: &(impl Executor + Sync),
        list: Pos<'n, List<'n, T>>,
        limits: Limits<'_>,
        take: impl FnOnce(Stream<'_, T>) -> R,
    ) -> R {
        let (progress, (sender, items), (ring, bell)) =
            (Arc::<Progress>::default(), sync_channel(WAITING), sync_channel(1));
        let outlet =
            Outlet { items: sender.clone(), sent: 0, progress: Arc::clone(&progress), bell };
        // A failure has been recorded, and the reduction gives it.
        let _ = self.link(list, outlet);
        let (net, finished) = (Lent(self), &progress.finished);
        let report = |error: Error| drop(sender.send(Some(Err(error))));
        let run = || {
            let outcome = catch_unwind(AssertUnwindSafe(|| net.reduce(executor, limits, finished)));
            outcome.inspect_err(|_| report(Error::Broken)).map(|error| error.map(report))
        };
        let (result, run) = thread::scope(|scope| {
            let run = thread::Builder::new().name("inets-stream".into()).spawn_scoped(scope, run);
            if let Err(error) = &run {
                report(Error::Executor(Failure::new(alloc::format!(
                    "cannot start a thread ({error})"
                ))));
            }
            let mut ends = Some((items, ring));
            let result = take(Stream { ends: &mut ends, asked: 0, progress: &progress });
            finished.set();
            drop(ends);
            (result, run.map(|run| run.join().flatten()))
        });
        match run {
            Ok(Err(panic)) => resume_unwind(panic),
            _ => result,
        }
    }
}

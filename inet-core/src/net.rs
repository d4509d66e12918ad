//! A net from start to end: build, reduce, read.

use crate::arena::Arena;
use crate::schedule::{run::Run, slice::Bounds, slice::Goal, slice::Slice};
use crate::wire::{cell::has_producer, stamp::Stamps, thunk};
use crate::{Context, Error, Executor, Limits, Pos, Stats};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};

/// A net that is being built, reduced and read. It dereferences to a [`Context`] for building.
///
/// `'n` brands its ports, so that none can leave it or enter another net. Attributes may borrow
/// anything that lives for `'env`: whatever was there before the net.
///
/// ```
/// use inets::{Dup, Seq};
///
/// let (a, b) = inets::with_net(|net| {
///     let ((a, to_a), (b, to_b)) = (net.name()?, net.name()?);
///     net.link("twice", Dup(to_a, to_b))?;
///     assert!(!net.is_ready(&a));
///     net.reduce(&Seq::new())?;
///     assert_eq!(net.stats().interactions, 1);
///     Ok((net.read(a)?, net.read(b)?))
/// })?;
/// assert_eq!([a, b], ["twice"; 2]);
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
pub struct Net<'n, 'env: 'n> {
    context: Context<'n>,
    memory_limit: usize,
    env: PhantomData<&'env mut &'env ()>,
}

impl<'n> Net<'n, '_> {
    pub(crate) fn new(arena: &'n Arena) -> Self {
        let mut context = Context::new(arena, Slice::new(arena, Bounds::default()));
        context.stamps = Stamps::HOST;
        Self { context, memory_limit: Limits::DEFAULT_MAX_MEMORY, env: PhantomData }
    }

    /// Applies rules until no active pair is left, but for lazy agents that nothing wants. The net can be extended and reduced again.
    ///
    /// # Panics
    /// If a rule panics, with that panic, once every worker has stopped.
    pub fn reduce(&mut self, executor: &impl Executor) -> Result<Stats, Error> {
        self.reduce_with(executor, Limits::new())
    }

    /// Like [`reduce`](Self::reduce), within `limits`. After an error that
    /// [is resumable](Error::is_resumable), another call carries on, on any executor.
    pub fn reduce_with(
        &mut self,
        executor: &impl Executor,
        limits: Limits<'_>,
    ) -> Result<Stats, Error> {
        self.reduce_for(executor, limits, None)
    }

    /// Like [`reduce`](Self::reduce), but stops once the value at `port` is complete: it has
    /// arrived, and so have those at its own positive ports, at any depth. Each worker notices that
    /// within 1,024 rules. The rest of the net stays, and can be reduced later.
    ///
    /// All of that value is wanted, so the lazy agents that it comes from run.
    ///
    /// This fails with [`Error::Unresolved`] if the net ends before that.
    ///
    /// ```
    /// inets::inet! {
    ///     agent From(out List<u64>) >< u64;
    ///     From(ret) >< n => ret ~ Cons(n, rest), From(rest) ~ n + 1;
    ///
    ///     agent Take(out List<u64>, u64) >< List<u64>;
    ///     Take(ret, 0) >< _ => ret ~ Nil;
    ///     Take(ret, _) >< Nil => ret ~ Nil;
    ///     Take(ret, n) >< Cons(x, xs) => ret ~ Cons(x, rest), Take(rest, n - 1) ~ xs;
    ///
    ///     net first(ret: out List<u64>, n: u64) { From(all) ~ 1, Take(ret, n) ~ all }
    /// }
    ///
    /// # fn main() -> Result<(), inets::Error> {
    /// let five: Vec<u64> = inets::with_net(|net| {
    ///     let list = first(net, 5)?;
    ///     net.reduce_until(&inets::Seq::new(), &list)?;
    ///     net.read_list(list).collect()
    /// })?;
    /// assert_eq!(five, [1, 2, 3, 4, 5]);
    /// # Ok(()) }
    /// ```
    #[cfg(feature = "alloc")]
    pub fn reduce_until<T: crate::Value<'n>>(
        &mut self,
        executor: &impl Executor,
        port: &Pos<'n, T>,
    ) -> Result<Stats, Error> {
        self.reduce_until_with(executor, port, Limits::new())
    }

    /// Like [`reduce_until`](Self::reduce_until), within `limits`.
    ///
    /// ```
    /// use inets::{Error, Limits, Seq};
    ///
    /// inets::with_net(|net| {
    ///     let list = net.list(0..100)?;
    ///     let (a, _b) = net.duplicate(list)?;
    ///     let stopped = net.reduce_until_with(&Seq::new(), &a, Limits::new().max_interactions(10));
    ///     assert!(matches!(stopped, Err(Error::BudgetSpent)));
    ///     net.reduce_until(&Seq::new(), &a)
    /// })?;
    /// # Ok::<(), Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub fn reduce_until_with<T: crate::Value<'n>>(
        &mut self,
        executor: &impl Executor,
        port: &Pos<'n, T>,
        mut limits: Limits<'_>,
    ) -> Result<Stats, Error> {
        self.complete(executor, port, |port, inputs| inputs.add(port), &mut limits)
    }

    /// Reduces until the values at the ports that `visit` finds in `root` are complete. It takes what it spends from the
    /// budget in `limits`.
    #[cfg(feature = "alloc")]
    pub(crate) fn complete<R>(
        &mut self,
        executor: &impl Executor,
        root: &R,
        visit: crate::watch::Visit<'n, R>,
        limits: &mut Limits<'_>,
    ) -> Result<Stats, Error> {
        let watch = crate::watch::Watch::new(self.context.arena, root, visit, limits.cancel);
        loop {
            // A failure has been recorded, and the reduction gives it.
            let _ = watch.want_thunks(&mut self.context);
            let before = self.stats().interactions;
            let outcome = self.reduce_for(executor, *limits, Some(&watch));
            let made = self.stats().interactions - before;
            limits.interactions = limits.interactions.map(|budget| budget.saturating_sub(made));
            match outcome {
                Err(error) if !error.is_resumable() => return Err(error),
                _ if watch.is_complete(outcome.is_ok()) => return Ok(self.stats()),
                Ok(_) | Err(Error::Cancelled) if watch.is_cancelled() => {
                    return Err(Error::Cancelled);
                }
                Ok(_) | Err(Error::Cancelled) if watch.has_thunks() => {}
                outcome => return outcome.and(Err(Error::Unresolved)),
            }
        }
    }

    /// A run whose `goal` is reached ends as if it were cancelled.
    #[allow(unsafe_code)]
    pub(crate) fn reduce_for(
        &mut self,
        executor: &impl Executor,
        limits: Limits<'_>,
        goal: Option<&dyn Goal>,
    ) -> Result<Stats, Error> {
        let Context { arena, cache, .. } = &mut self.context;
        let arena = *arena;
        arena.with(|state| {
            state.pool.limit = limits.memory.unwrap_or(self.memory_limit);
            cache.release(state);
            state.mark.begin_reduction(&state.pool);
            state.announce(arena);
            state.budget = limits.interactions.unwrap_or(0);
        });
        self.context.shelve();
        let bounds =
            Bounds { budgeted: limits.interactions.is_some(), cancel: limits.cancel, goal };
        let outcome = loop {
            arena.with(|state| state.feed(arena, usize::MAX));
            // SAFETY: a run would borrow the net mutably.
            unsafe { arena.come_to_rest(bounds) };
            let has_work = arena.with(|state| !state.broken && state.has_tasks());
            arena.stopped.set(0);
            let refused = has_work && !Run::conduct(executor, arena, bounds);
            match verdict(arena) {
                // One worker found the budget empty while another still held some of it.
                Err(Error::BudgetSpent) if !refused && arena.with(|state| state.budget != 0) => {}
                Ok(()) if arena.held.get() + arena.hungry.get() + arena.ready() != 0 => {}
                outcome => break outcome,
            }
        };
        arena.with(|state| {
            state.mark.end_reduction();
            state.hold.may_block &= outcome.is_err();
            state.feed(arena, usize::MAX);
        });
        self.set_max_memory(self.memory_limit);
        outcome.map(|()| self.stats())
    }

    /// Takes the agent that has reached `port`, or fails with [`Error::Unresolved`]. If the port leads to a lazy agent
    /// that nothing has wanted, the error is [`Error::Unwanted`].
    ///
    /// A part of a tree that [`Dup`](crate::Dup) has shared is copied now, so that can also fail with
    /// [`Error::OutOfMemory`].
    pub fn read<T>(&mut self, port: Pos<'n, T>) -> Result<T, Error> {
        self.context.read_out(port)
    }

    /// Whether an agent has reached `port`, so that [`read`](Self::read) will find it.
    #[allow(unsafe_code)]
    pub fn is_ready<T>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: the port is borrowed.
        unsafe { has_producer(thunk::behind(port.target)) }
    }

    /// Names the agents that are still waiting, and says why. It reads the whole heap.
    ///
    /// ```
    /// use inets::{Dup, Seq};
    ///
    /// let report = inets::with_net(|net| {
    ///     let ((_result, ret), (back, to_back)) = (net.name::<u8>()?, net.name()?);
    ///     net.link(back, Dup(ret, to_back))?;
    ///     net.reduce(&Seq::new())?;
    ///     assert!(!net.diagnose().is_empty());
    ///     Ok(net.diagnose().to_string())
    /// })?;
    /// assert_eq!(report, "in a vicious circle, each waiting for the next:\n  `Dup` → `Dup`");
    /// # Ok::<(), inets::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub fn diagnose(&self) -> crate::inspect::Diagnosis {
        crate::inspect::Diagnosis::new(&self.look(&[], false))
    }

    /// The net as it is now: every consumer, and what lies behind those and behind `ports`.
    ///
    /// The copies of a tree may share their parts. Once the snapshot has more agents than the heap has
    /// bytes, a part that it has shown already appears as `…`.
    ///
    /// ```
    /// let text = inets::with_net(|net| {
    ///     let list = net.list([1, 2])?;
    ///     let (a, b) = net.duplicate(list)?;
    ///     Ok(net.snapshot(&[("a", &a), ("b", &b)]).to_string())
    /// })?;
    /// assert_eq!(text, "Dup(a, b) ~ Cons(1, Cons(2, Nil))");
    /// # Ok::<(), inets::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub fn snapshot(
        &self,
        ports: &[(&str, &dyn crate::inspect::Shown<'n>)],
    ) -> crate::inspect::Snapshot {
        self.look(ports, true)
    }

    #[cfg(feature = "alloc")]
    #[allow(unsafe_code)]
    fn look(
        &self,
        ports: &[(&str, &dyn crate::inspect::Shown<'n>)],
        in_full: bool,
    ) -> crate::inspect::Snapshot {
        // SAFETY: a run, and any connecting of ports, would borrow the net mutably.
        unsafe { crate::inspect::Snapshot::new(self.context.arena, ports, in_full) }
    }

    /// What the net has used so far.
    pub fn stats(&self) -> Stats {
        self.context.arena.with(|state| Stats { peak_memory: state.pool.size, ..state.stats })
    }

    /// Bounds the heap while the net is built, and in reductions that set no
    /// [limit](Limits::max_memory) of their own. It starts at [`Limits::DEFAULT_MAX_MEMORY`].
    pub fn set_max_memory(&mut self, bytes: usize) {
        self.memory_limit = bytes;
        self.context.arena.with(|state| state.pool.limit = bytes);
    }
}

/// How the last run ended.
fn verdict(arena: &Arena) -> Result<(), Error> {
    let (error, broken, lost, finished, is_excused) = arena.with(|state| {
        let (broken, lost) = (state.broken, state.lent != 0 || state.workers != 0);
        state.broken |= lost;
        let is_excused = core::mem::take(&mut state.hunger.was_fed_idle) || state.hold.is_overdue;
        (state.error.take(), broken, lost, !state.has_tasks(), is_excused)
    });
    match error {
        _ if broken => Err(error.unwrap_or(Error::Broken)),
        _ if lost => Err(Error::Executor("it dropped a task or leaked a worker".into())),
        None if finished || is_excused => Ok(()),
        _ if finished && arena.held.get() + arena.hungry.get() == 0 => Ok(()),
        Some(pause) => Err(pause),
        None => Err(Error::Executor("it returned while `Run::take` still had tasks".into())),
    }
}

impl<'n> Deref for Net<'n, '_> {
    type Target = Context<'n>;

    #[inline]
    fn deref(&self) -> &Context<'n> {
        &self.context
    }
}

impl<'n> DerefMut for Net<'n, '_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context<'n> {
        &mut self.context
    }
}

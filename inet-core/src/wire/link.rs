//! Arrivals at cells: a producer, a consumer, another name, or word that nothing will come.

use super::cell::{Cell, Spare, block_state, state};
use super::thunk::{is_lazy, pass_thunk};
use super::{BARE, FULL, PIECE, STORED, TAG, VOID, WAITING, Word, pair::Pair};
use crate::apart::Apart;
use crate::codegen::Supply;
use crate::sync::AtomicPtr;
use crate::{Consumer, Context, Neg, Pos, Stop, Value};
use core::ptr::NonNull;
use core::sync::atomic::Ordering::Release;

impl<'n> Context<'n> {
    /// Follows a chain of linked names to its end, and gives that with its state. It frees the names, except that the
    /// last is left in `spare`.
    #[inline(always)]
    fn follow<T>(
        &mut self,
        port: Neg<'n, T>,
        spare: &mut Option<Spare<'n, T>>,
    ) -> (NonNull<()>, Word) {
        let mut target = port.target;
        loop {
            // SAFETY: we hold the negative port to `target` throughout. A cell that holds a waiting port has seen
            // its other end, so we own both the cell and that port.
            unsafe {
                let seen = block_state(target);
                if seen.addr() & TAG != WAITING {
                    return (target, seen);
                } else if let Some(earlier) = spare.replace(Cell::vacate(target)) {
                    self.recycle(earlier);
                }
                target = NonNull::new_unchecked(seen);
            }
        }
    }

    /// The same, with no name kept.
    #[inline(always)]
    pub(super) fn follow_freeing<T>(&mut self, port: Neg<'n, T>) -> (NonNull<()>, Word) {
        let mut target = port.target;
        loop {
            // SAFETY: as in `follow`.
            unsafe {
                let seen = block_state(target);
                if seen.addr() & TAG != WAITING {
                    return (target, seen);
                }
                self.recycle(Cell::<T>::vacate(target));
                target = NonNull::new_unchecked(seen);
            }
        }
    }

    /// Frees the names that `port` only passes through, so that a loop that adds one now and then
    /// builds no chain.
    pub(crate) fn shorten<T>(&mut self, port: Neg<'n, T>) -> Neg<'n, T> {
        // SAFETY: the end of the chain is what the port stood for.
        unsafe { Neg::new(self.follow_freeing(port).0) }
    }

    /// Connects a producer to a negative port.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn send<T: Value<'n>>(&mut self, producer: T, port: Neg<'n, T>) -> Result<(), Stop> {
        let target = port.target;
        // SAFETY: we hold the negative end, and only an empty cell has a stamp.
        unsafe {
            if block_state(target) == self.stamps.mine {
                Cell::put(target, producer);
                // ORDERING: as in `arrive`.
                target.cast::<AtomicPtr<()>>().as_ref().store(FULL, Release);
                Ok(())
            } else if T::__IS_TWO_WAY {
                self.send_on(producer, port)
            } else {
                self.send_far(Apart::new(producer), port)
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn send_far<T: Value<'n>>(&mut self, producer: Apart<T>, port: Neg<'n, T>) -> Result<(), Stop> {
        self.send_on(producer.take(), port)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send_on<T: Value<'n>>(&mut self, producer: T, port: Neg<'n, T>) -> Result<(), Stop> {
        let mut spare = None;
        let (target, seen) = self.follow(port, &mut spare);
        // SAFETY: we hold the negative port to `target`, and give it up.
        unsafe {
            if seen.addr() & TAG != STORED {
                Cell::put(target, producer);
                self.arrive(target, seen, FULL, pass_on::<T>);
            } else {
                let producer = self.place(producer, &mut spare)?;
                self.wake(target, producer);
            }
        }
        if let Some(spare) = spare {
            self.recycle(spare);
        }
        Ok(())
    }

    /// Connects two ports.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn join<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        if T::__IS_TWO_WAY { self.join_here(from, to) } else { self.join_apart(from, to) }
    }

    #[inline]
    pub(super) fn join_apart<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        self.join_here(from, to);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn join_here<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        // SAFETY: we hold the positive end, and give up both ports.
        unsafe {
            match state(from.target) {
                seen if super::is_empty(seen) => {
                    self.arrive(from.target, seen, to.target.as_ptr(), pass_on::<T>)
                }
                FULL | BARE => self.deliver(from, to),
                _ => self.join_rarely(from, to),
            }
        }
    }

    /// Joins a port that leads to a piece, to a thunk, or to a cell that has been closed. A failure has stopped the run.
    #[cold]
    #[inline(never)]
    pub(super) fn join_rarely<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        // SAFETY: we hold the positive end. If the other has closed the cell, that is ours.
        unsafe {
            if state(from.target) == VOID {
                close_behind::<T>(self, from.target, VOID, to.target.as_ptr());
            } else if self.is_lazy(&from) {
                self.join_lazily(from, to);
            } else if let Ok(from) = self.own(from) {
                self.join(from, to);
            }
        }
    }

    /// Gives a stored consumer the producer where it is, or moves that to the cell that `to` leads to.
    ///
    /// # Safety
    /// `from` is bare, or its cell has its producer and belongs to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn deliver<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        let (target, seen) = self.follow_freeing(to);
        // SAFETY: we hold the negative port to `target`, and give it up.
        unsafe {
            if seen.addr() & TAG == STORED {
                return self.wake(target, from);
            }
            Cell::put(target, self.take(from));
            self.arrive(target, seen, FULL, pass_on::<T>);
        }
    }

    /// Says that nothing will ever be sent to `port`. Whatever waits behind it is
    /// [dismantled](Consumer::dismantle), now or when it comes, and reading the other end of the wire fails with
    /// [`Error::Unresolved`](crate::Error::Unresolved).
    ///
    /// [`Value::erase`] calls it for each negative port of a producer.
    ///
    /// ```
    /// use inets::{Erase, Error, Seq};
    ///
    /// inets::with_net(|net| {
    ///     let ((copy, to_copy), to_nobody) = (net.name::<u8>()?, net.neg(Erase)?);
    ///     let waiting = net.neg(inets::Dup(to_copy, to_nobody))?;
    ///     net.close(waiting);
    ///     net.reduce(&Seq::new())?;
    ///     assert!(net.diagnose().is_empty());
    ///     assert!(matches!(net.read(copy), Err(Error::Unresolved)));
    ///     Ok::<_, Error>(())
    /// })?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn close<T>(&mut self, port: Neg<'n, T>) {
        let (target, seen) = self.follow_freeing(port);
        // SAFETY: we hold the negative port to `target`, and give it up.
        unsafe {
            match seen.addr() & TAG {
                STORED => self.mail(Pair { consumer: target, met: None }),
                _ => self.arrive(target, seen, VOID, close_behind::<T>),
            }
        }
    }

    /// Whether a consumer [waits in place](Self::wait) at `port`: that is usual for its type, and takes only a store.
    #[inline(always)]
    pub(crate) fn is_usual_wait<T: Value<'n>>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: we hold the port.
        T::__IS_TWO_WAY && unsafe { state(port.target) } == self.stamps.mine
    }

    /// Connects `agent` to a port whose producer was not there a moment ago.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn wait<T: Value<'n>, C: Consumer<'n, T>>(
        &mut self,
        from: Pos<'n, T>,
        agent: C,
    ) -> Result<(), Stop> {
        if !self.is_usual_wait(&from) {
            return self.wait_far(from, agent);
        }
        let to = self.store(agent)?;
        // SAFETY: we hold the positive end of a private, empty cell, and give it up.
        // ORDERING: as in `arrive`.
        unsafe { from.target.cast::<AtomicPtr<()>>().as_ref() }.store(to.target.as_ptr(), Release);
        self.waited_for_mail();
        Ok(())
    }

    #[inline(never)]
    fn wait_far<T: Value<'n>, C: Consumer<'n, T>>(
        &mut self,
        mut from: Pos<'n, T>,
        agent: C,
    ) -> Result<(), Stop> {
        if C::__MEETS_THUNKS
            && self.is_lazy(&from)
            && self.slice.fuel != 0
            && self.has_half_the_stack()
        {
            return C::__meet(agent, from, self);
        }
        // SAFETY: we hold the port.
        if C::__ERASES && unsafe { state(from.target) } == PIECE {
            let Err(kept) = self.let_go(from) else { return Ok(()) };
            from = kept;
        }
        match self.look_again(from)? {
            Ok(producer) => self.suspend::<false, _, _>(producer, agent),
            Err(from) => {
                let to = self.store(agent)?;
                self.leave_waiting(from, to)
            }
        }
    }

    /// The producer behind a port that seemed to have none, if it is in a piece or this worker was holding it back.
    #[inline]
    fn look_again<T: Value<'n>>(
        &mut self,
        from: Pos<'n, T>,
    ) -> Result<Result<T, Pos<'n, T>>, Stop> {
        // SAFETY: we hold the port.
        let seen = unsafe { state(from.target) };
        if seen == self.stamps.mine || is_lazy(seen) {
            return Ok(Err(from));
        }
        let from = self.own(from)?;
        self.reclaim(&from);
        Ok(self.poll(from))
    }

    /// Leaves a stored consumer at a port that has no producer yet.
    #[inline]
    fn leave_waiting<T: Value<'n>>(
        &mut self,
        from: Pos<'n, T>,
        to: Neg<'n, T>,
    ) -> Result<(), Stop> {
        if self.is_lazy(&from) {
            let older = self.mail.len();
            self.join_rarely(from, to);
            return self.serve(older);
        }
        self.join(from, to);
        if T::__IS_TWO_WAY {
            self.waited_for_mail();
        } else {
            self.waited();
        }
        Ok(())
    }

    /// Stores `agent` and [links](Self::link) it. That is slower, but little of it is compiled for each type of agent.
    #[inline(always)]
    pub(crate) fn link_stored<T: Value<'n>>(
        &mut self,
        supply: Supply<'n, T>,
        agent: impl Consumer<'n, T>,
    ) -> Result<(), Stop> {
        match self.store(agent) {
            // SAFETY: `store` has made it.
            Ok(to) => unsafe { self.meet_stored(supply, to) },
            Err(stop) => Err(stop),
        }
    }

    /// # Safety
    /// `to` is the port of a stored consumer.
    #[inline(never)]
    unsafe fn meet_stored<T: Value<'n>>(
        &mut self,
        supply: Supply<'n, T>,
        to: Neg<'n, T>,
    ) -> Result<(), Stop> {
        let producer = match supply {
            Supply::Now(producer) => producer,
            Supply::Later(from) => match self.look_again(from)? {
                Ok(producer) => producer,
                Err(from) => return self.leave_waiting(from, to),
            },
        };
        let pair = Pair { consumer: to.target, met: Some(self.place(producer, &mut None)?.target) };
        if self.enter() || self.enter_after_poll() {
            // The pair takes its own fuel.
            self.slice.fuel += 1;
            // SAFETY: both its agents are of this net.
            return unsafe { pair.run(self) };
        }
        self.task([pair]).map(|task| self.queue(task))
    }

    /// Makes the other end's arrival at the cell behind `port`, if this worker is holding that back.
    #[inline]
    fn reclaim<T>(&mut self, port: &Pos<'n, T>) {
        if let Some(word) = self.outbox.withdraw(port.target) {
            // SAFETY: we hold one end and were holding back the other, so no other worker can reach the cell.
            // ORDERING: as in `arrive`.
            unsafe { port.target.cast::<AtomicPtr<()>>().as_ref() }.store(word, Release);
        }
    }
}

/// Connects a port to a stored consumer that wants it.
///
/// # Safety
/// Both are for `T` in the net of `net`, and the caller gives them up.
pub(super) unsafe fn join_stored<'n, T: Value<'n>>(
    port: NonNull<()>,
    consumer: NonNull<()>,
    net: &mut Context<'_>,
) {
    // SAFETY: the context's brand is `'n`.
    unsafe {
        let (net, from) =
            (&mut *core::ptr::from_mut(net).cast::<Context<'n>>(), Pos::<T>::new(port));
        net.reclaim(&from);
        net.join_apart(from, Neg::new(consumer));
    }
}

/// Takes what has come to a cell on to the port that waits on it.
///
/// # Safety
/// Both ends of `cell`, a cell for `T` in the net of `net`, have arrived, with these two words.
unsafe fn pass_on<'n, T: Value<'n>>(net: &mut Context<'_>, cell: NonNull<()>, a: Word, b: Word) {
    let (waiting, come) = if a.addr() & TAG == WAITING { (a, b) } else { (b, a) };
    // SAFETY: the context's brand is `'n`, the cell is ours, and the positive end has brought a negative port for `T`.
    // ORDERING: no other worker can reach the cell.
    unsafe {
        if come == VOID {
            return close_behind::<T>(net, cell, come, waiting);
        } else if come != FULL {
            return pass_thunk::<T>(net, cell, come, waiting);
        }
        let net = &mut *core::ptr::from_mut(net).cast::<Context<'n>>();
        cell.cast::<AtomicPtr<()>>().as_ref().store(FULL, Release);
        net.deliver(Pos::<T>::new(cell), Neg::new(NonNull::new_unchecked(waiting)));
    }
}

/// The same where the cell has been closed.
///
/// # Safety
/// Both ends of `cell`, a cell for `T` in the net of `net`, have arrived: one to close it, and one with `waiting`.
unsafe fn close_behind<T>(net: &mut Context<'_>, cell: NonNull<()>, _: Word, waiting: Word) {
    // SAFETY: the cell is ours, and the positive end has brought a negative port for `T`.
    unsafe {
        net.recycle(Cell::<T>::vacate(cell));
        net.close(Neg::<T>::new(NonNull::new_unchecked(waiting)));
    }
}

//! The one-shot cell behind a name, with room for its producer.

use super::piece::Piece;
use super::{FULL, PIECE, STORED, TAG, WAITING, Word, node};
use crate::apart::Apart;
use crate::heap::{Class, set_dropper};
use crate::port::Brand;
use crate::sync::{AtomicPtr, Watch, retire};
use crate::{Context, Neg, Pos, Stop, Value};
use core::marker::PhantomData;
use core::mem::{MaybeUninit, needs_drop};
use core::ptr::NonNull;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

#[repr(C)]
struct Cell<T> {
    state: AtomicPtr<()>,
    watch: Watch,
    producer: MaybeUninit<T>,
}

/// An unused block for a cell: a new one, or one whose ends have both arrived.
#[derive(Debug)]
pub struct Spare<'n, T>(NonNull<()>, Brand<'n>, PhantomData<fn(T) -> T>);

/// The state of a cell or a stored consumer.
///
/// # Safety
/// The caller holds a port to `target`.
#[inline(always)]
pub(crate) unsafe fn state(target: NonNull<()>) -> Word {
    // SAFETY: both kinds of block start with the word, and a port keeps its block alive.
    // ORDERING: if the other end is there, Acquire receives its agent, and orders its last touch
    // of the cell before we free it.
    unsafe { target.cast::<AtomicPtr<()>>().as_ref() }.load(Acquire)
}

/// # Safety
/// The positive port of `cell` is borrowed.
#[inline]
pub(crate) unsafe fn has_producer(cell: NonNull<()>) -> bool {
    // SAFETY: passed on to the caller.
    matches!(unsafe { state(cell) }, FULL | PIECE)
}

/// The producer in the cell behind `port`, if that is a full one.
#[inline(always)]
pub(super) fn producer_of<'a, T>(port: &'a mut Pos<'_, T>) -> Option<&'a mut T> {
    let cell = port.target.cast::<Cell<T>>().as_ptr();
    // SAFETY: a full cell belongs to its positive port, which is borrowed uniquely.
    unsafe {
        (state(port.target) == FULL).then(|| {
            (*cell).watch.touch();
            (*cell).producer.assume_init_mut()
        })
    }
}

/// Gives an empty cell another stamp.
///
/// # Safety
/// `cell` is empty, and no run is under way.
pub(crate) unsafe fn restamp(cell: NonNull<()>, stamp: Word) {
    // SAFETY: passed on to the caller.
    // ORDERING: the start of the next run publishes it.
    unsafe { cell.cast::<AtomicPtr<()>>().as_ref() }.store(stamp, Relaxed);
}

/// Where a negative port leads.
pub(crate) enum End {
    Consumer(NonNull<()>),
    /// An empty one.
    Cell(NonNull<()>),
}

/// Follows a chain of linked names to its end.
///
/// # Safety
/// The negative port to `target` is borrowed.
pub(crate) unsafe fn far_end(mut target: NonNull<()>) -> End {
    loop {
        // SAFETY: a cell that holds a waiting port owns that port.
        let seen = unsafe { state(target) };
        match (seen.addr() & TAG, NonNull::new(seen)) {
            (STORED, _) => return End::Consumer(target),
            (WAITING, Some(next)) => target = next,
            _ => return End::Cell(target),
        }
    }
}

/// The producer in a cell for `T`, if it has arrived.
///
/// # Safety
/// The positive port of `cell` is borrowed for `'a`, and if another thread looks into it meanwhile,
/// `T` is `Sync`.
#[inline(always)]
pub(crate) unsafe fn peek<'a, T>(cell: NonNull<()>) -> Option<&'a T> {
    // SAFETY: the other end never touches a full cell again, and only its port can empty it. A piece
    // keeps its tree while it has a user, and that tree is `Sync`.
    unsafe {
        let cell = match state(cell) {
            FULL => cell,
            PIECE => cell.cast::<Piece>().as_ref().root,
            _ => return None,
        };
        let cell = cell.cast::<Cell<T>>().as_ptr();
        (*cell).watch.look();
        Some((*cell).producer.assume_init_ref())
    }
}

/// Where a cell for `T` keeps its producer.
#[cfg(all(feature = "alloc", not(any(loom, miri))))]
pub(super) const fn producer_offset<T>() -> usize {
    core::mem::offset_of!(Cell<T>, producer)
}

impl<T> Cell<T> {
    const CLASS: Class = Class::of::<Self>(needs_drop::<T>());

    /// # Safety
    /// `block` is unused, and of this class.
    #[inline(always)]
    unsafe fn init(block: NonNull<()>, state: Word) {
        let cell = block.cast::<Self>().as_ptr();
        // SAFETY: the block has room for a cell.
        unsafe {
            (&raw mut (*cell).state).write(AtomicPtr::new(state));
            (&raw mut (*cell).watch).write(Watch::default());
        }
    }

    /// # Safety
    /// `block` is a cell with no producer, and the caller holds its negative end.
    #[inline(always)]
    unsafe fn put(block: NonNull<()>, producer: T) {
        let cell = block.cast::<Self>().as_ptr();
        // SAFETY: the other end touches only the state until it sees `FULL`.
        unsafe {
            (*cell).watch.touch();
            (&raw mut (*cell).producer).cast::<T>().write(producer);
            if needs_drop::<T>() {
                set_dropper(block, Some(Self::drop_content));
            }
        }
    }

    /// # Safety
    /// `block` is a cell with a producer, and is never used again.
    unsafe fn drop_content(block: NonNull<()>) {
        // SAFETY: the producer is there.
        unsafe { (*block.cast::<Self>().as_ptr()).producer.assume_init_drop() }
    }

    /// # Safety
    /// `block` is a cell with a producer, and the caller owns it.
    #[inline(always)]
    unsafe fn take(block: NonNull<()>) -> T {
        let cell = block.cast::<Self>().as_ptr();
        // SAFETY: the producer is there, and clearing the dropper makes this its only owner.
        unsafe {
            (*cell).watch.touch();
            if needs_drop::<T>() {
                set_dropper(block, None);
            }
            (*cell).producer.assume_init_read()
        }
    }

    /// # Safety
    /// `block` is a cell with no producer, and the caller owns it.
    #[inline(always)]
    unsafe fn vacate<'n>(block: NonNull<()>) -> Spare<'n, T> {
        // SAFETY: nothing else points to the cell.
        retire(unsafe { block.cast().as_mut() });
        Spare(block, PhantomData, PhantomData)
    }
}

impl<'n, T> Spare<'n, T> {
    /// Takes `spare`, if it can as well be a cell for `T`.
    #[inline(always)]
    pub(crate) fn take_as<S>(spare: &mut Option<Spare<'n, S>>) -> Option<Self> {
        if const { Cell::<T>::CLASS.same(Cell::<S>::CLASS) }
            && let Some(Spare(block, ..)) = spare.take()
        {
            return Some(Self(block, PhantomData, PhantomData));
        }
        None
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn fill(self, producer: T) -> Pos<'n, T>
    where
        T: Value<'n>,
    {
        // SAFETY: the block is unused, and this is its only port.
        unsafe {
            Cell::<T>::init(self.0, FULL);
            Cell::put(self.0, producer);
            Pos::new(self.0)
        }
    }
}

impl<'n> Context<'n> {
    #[inline(always)]
    pub(crate) fn recycle<T>(&mut self, spare: Spare<'n, T>) {
        // SAFETY: a spare owns an empty block of its class, in this net.
        unsafe { self.cache.free(spare.0, Cell::<T>::CLASS) }
    }

    #[inline(always)]
    pub(crate) fn new_cell<T>(&mut self) -> Result<Spare<'n, T>, Stop> {
        Ok(Spare(self.alloc(Cell::<T>::CLASS)?, PhantomData, PhantomData))
    }

    #[inline(always)]
    pub(crate) fn empty_cell<T: Value<'n>>(&self, spare: Spare<'n, T>) -> (Pos<'n, T>, Neg<'n, T>) {
        // SAFETY: the block is unused, and these are its only two ports.
        unsafe {
            Cell::<T>::init(spare.0, self.stamps.fresh);
            (Pos::new(spare.0), Neg::new(spare.0))
        }
    }

    #[inline(always)]
    pub(crate) fn is_full<T>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: we hold the port.
        unsafe { state(port.target) == FULL }
    }

    /// Whether `port` leads to a full cell, or to a piece.
    pub(crate) fn has_arrived<T>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: we hold the port.
        unsafe { has_producer(port.target) }
    }

    /// The producer behind `port` and its cell, if it has arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn open<T>(&self, port: Pos<'n, T>) -> Result<(T, Spare<'n, T>), Pos<'n, T>> {
        if !self.is_full(&port) {
            return Err(port);
        }
        // SAFETY: the other end has arrived, so the cell is ours.
        unsafe { Ok((Cell::take(port.target), Cell::vacate(port.target))) }
    }

    /// The producer behind `port`, if it has arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn poll<T>(&mut self, port: Pos<'n, T>) -> Result<T, Pos<'n, T>> {
        let (producer, spare) = self.open(port)?;
        self.recycle(spare);
        Ok(producer)
    }

    /// The producer behind `port`, if this worker has sent it and is still holding that back.
    #[inline]
    pub(crate) fn reclaim<T>(&mut self, port: Pos<'n, T>) -> Result<T, Pos<'n, T>> {
        if self.outbox.withdraw(port.target).is_none() {
            return Err(port);
        }
        // SAFETY: we hold the positive end, so what was held back was the negative end's `FULL`, after
        // it had put the producer in. With both ends, the cell is ours.
        let (producer, spare) =
            unsafe { (Cell::take(port.target), Cell::<T>::vacate(port.target)) };
        self.recycle(spare);
        Ok(producer)
    }

    /// Connects a producer to a negative port.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn send<T: Value<'n>>(&mut self, producer: T, port: Neg<'n, T>) {
        let target = port.target;
        // SAFETY: we hold the negative end, and only an empty cell has a stamp.
        unsafe {
            if state(target) == self.stamps.mine {
                Cell::put(target, producer);
                // ORDERING: as in `arrive`.
                target.cast::<AtomicPtr<()>>().as_ref().store(FULL, Release);
            } else {
                self.send_far(Apart::new(producer), port);
            }
        }
    }

    /// Follows a chain of linked names to its end.
    #[cold]
    #[inline(never)]
    fn send_far<T: Value<'n>>(&mut self, producer: Apart<T>, port: Neg<'n, T>) {
        let (producer, mut target) = (producer.take(), port.target);
        // SAFETY: we hold the negative port to `target` throughout. A cell that holds a waiting
        // port has seen its other end, so we own both the cell and that port.
        unsafe {
            loop {
                let seen = state(target);
                match seen.addr() & TAG {
                    STORED => return self.woken.push_front(node::fill(target, producer)),
                    WAITING => {
                        self.recycle(Cell::<T>::vacate(target));
                        target = NonNull::new_unchecked(seen);
                    }
                    _ => {
                        Cell::put(target, producer);
                        return self.arrive(target, seen, FULL, pass_on::<T>);
                    }
                }
            }
        }
    }

    /// Frees the names that `port` only passes through, so that a loop that adds one now and then
    /// builds no chain.
    pub(crate) fn shorten<T>(&mut self, mut port: Neg<'n, T>) -> Neg<'n, T> {
        loop {
            // SAFETY: we hold the port. A cell that holds a waiting port has seen its other end, so we
            // own both the cell and that port.
            unsafe {
                let seen = state(port.target);
                let (WAITING, Some(next)) = (seen.addr() & TAG, NonNull::new(seen)) else {
                    return port;
                };
                self.recycle(Cell::<T>::vacate(port.target));
                port = Neg::new(next);
            }
        }
    }

    /// Connects two ports.
    #[inline]
    pub(crate) fn join<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        // SAFETY: we hold the positive end, so the cell is full or empty or a piece, and we give up both ports.
        unsafe {
            match state(from.target) {
                FULL => pass_on::<T>(self, from.target, to.target.as_ptr(), FULL),
                PIECE => self.join_piece(from, to),
                seen => self.arrive(from.target, seen, to.target.as_ptr(), pass_on::<T>),
            }
        }
    }

    /// A failure has stopped the run.
    #[cold]
    #[inline(never)]
    fn join_piece<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        if let Ok(from) = self.own(from) {
            self.join(from, to);
        }
    }
}

/// Moves the producer from a cell to the port that waits on it.
///
/// # Safety
/// Both ends of `cell`, a cell for `T` in the net of `net`, have arrived, with these two words.
unsafe fn pass_on<'n, T: Value<'n>>(net: &mut Context<'_>, cell: NonNull<()>, a: Word, b: Word) {
    // SAFETY: the context's brand is `'n`, the cell is ours, and the word that is not `FULL` is a
    // negative port for `T`.
    unsafe {
        let net = &mut *core::ptr::from_mut(net).cast::<Context<'n>>();
        let waiting = Neg::new(NonNull::new_unchecked(if a == FULL { b } else { a }));
        let producer = Cell::<T>::take(cell);
        net.recycle(Cell::<T>::vacate(cell));
        net.send(producer, waiting);
    }
}

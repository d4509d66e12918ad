//! The one-shot cell behind a name, with room for its producer.

use super::piece::Piece;
use super::{BARE, FULL, PIECE, STORED, TAG, WAITING, Word, bare};
use crate::heap::{Class, set_dropper};
use crate::port::Brand;
use crate::sync::{AtomicPtr, Watch, retire};
use crate::{Context, Error, Neg, Pos, Stop, Value};
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit, needs_drop};
use core::ptr::NonNull;
use core::sync::atomic::Ordering::{Acquire, Relaxed};

#[repr(C)]
pub(super) struct Cell<T> {
    state: AtomicPtr<()>,
    watch: Watch,
    producer: MaybeUninit<T>,
}

/// An unused block for a cell: a new one, or one whose ends have both arrived.
#[derive(Debug)]
pub struct Spare<'n, T>(NonNull<()>, Brand<'n>, PhantomData<fn(T) -> T>);

/// A producer, and the cell that held it unless it was bare.
pub(crate) type Opened<'n, T> = (T, Option<Spare<'n, T>>);

/// The state of what a port leads to.
///
/// # Safety
/// The caller holds a port to `target`.
#[inline(always)]
pub(crate) unsafe fn state(target: NonNull<()>) -> Word {
    // SAFETY: passed on to the caller.
    if bare::is_bare(target) { BARE } else { unsafe { block_state(target) } }
}

/// # Safety
/// The caller holds a port to `target`, and that is not bare.
#[inline(always)]
pub(super) unsafe fn block_state(target: NonNull<()>) -> Word {
    // SAFETY: all kinds of block start with the word, and a port keeps its block alive.
    // ORDERING: if the other end is there, Acquire receives its agent, and orders its last touch
    // of the cell before we free it.
    unsafe { &*target.as_ptr().cast::<AtomicPtr<()>>() }.load(Acquire)
}

/// # Safety
/// The positive port of `cell` is borrowed.
#[inline]
pub(crate) unsafe fn has_producer(cell: NonNull<()>) -> bool {
    // SAFETY: passed on to the caller.
    matches!(unsafe { state(cell) }, FULL | PIECE | BARE)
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

/// Lets `look` see the producer behind a positive port for `T`, if it has arrived.
///
/// # Safety
/// The port to `target` is borrowed, and if another thread looks behind it meanwhile, `T` is `Sync`.
#[inline(always)]
pub(crate) unsafe fn peek<T, R>(target: NonNull<()>, look: impl FnOnce(&T) -> R) -> Option<R> {
    let made;
    // SAFETY: the other end never touches a full cell again, and only its port can empty it. A piece
    // keeps its tree while it has a user, and that tree is `Sync`. A bare producer is forgotten, so that any
    // port that `look` finds in it can never be connected.
    let producer = unsafe {
        let in_cell = |cell: NonNull<()>| {
            let cell = cell.cast::<Cell<T>>().as_ptr();
            (*cell).watch.look();
            (*cell).producer.assume_init_ref()
        };
        match state(target) {
            FULL => in_cell(target),
            PIECE => in_cell(target.cast::<Piece>().as_ref().root),
            _ => {
                made = ManuallyDrop::new(bare::make::<T>(target)?);
                &*made
            }
        }
    };
    Some(look(producer))
}

/// Where a cell for `T` keeps its producer.
#[cfg(all(feature = "alloc", not(any(loom, miri))))]
pub(super) const fn producer_offset<T>() -> usize {
    core::mem::offset_of!(Cell<T>, producer)
}

impl<T> Cell<T> {
    pub(super) const CLASS: Class = Class::of::<Self>(needs_drop::<T>());

    /// # Safety
    /// `block` is unused, and of this class.
    #[inline(always)]
    unsafe fn init(block: NonNull<()>, state: Word) {
        let cell = block.as_ptr().cast::<Self>();
        // SAFETY: the block has room for a cell.
        unsafe {
            (&raw mut (*cell).state).write(AtomicPtr::new(state));
            (&raw mut (*cell).watch).write(Watch::default());
        }
    }

    /// # Safety
    /// `block` is a cell with no producer, and the caller holds its negative end.
    #[inline(always)]
    pub(super) unsafe fn put(block: NonNull<()>, producer: T) {
        let cell = block.as_ptr().cast::<Self>();
        // SAFETY: the other end touches only the state until it sees `FULL`.
        unsafe {
            (*cell).watch.touch();
            (&raw mut (*cell).producer).cast::<T>().write(producer);
            if const { needs_drop::<T>() } {
                set_dropper(block, Some(Self::drop_content));
            }
        }
    }

    /// # Safety
    /// `block` is a cell with a producer, and is never used again.
    unsafe fn drop_content(block: NonNull<()>) {
        // SAFETY: the producer is there.
        unsafe { (*block.as_ptr().cast::<Self>()).producer.assume_init_drop() }
    }

    /// # Safety
    /// `block` is a cell with a producer, and the caller owns it.
    #[inline(always)]
    unsafe fn take(block: NonNull<()>) -> T {
        let cell = block.as_ptr().cast::<Self>();
        // SAFETY: the producer is there, and clearing the dropper makes this its only owner.
        unsafe {
            (*cell).watch.touch();
            if const { needs_drop::<T>() } {
                set_dropper(block, None);
            }
            (*cell).producer.assume_init_read()
        }
    }

    /// # Safety
    /// `block` is a cell with no producer, and the caller owns it.
    #[inline(always)]
    pub(super) unsafe fn vacate<'n>(block: NonNull<()>) -> Spare<'n, T> {
        // SAFETY: nothing else points to the cell.
        retire(unsafe { &mut *block.as_ptr().cast() });
        Spare(block, PhantomData, PhantomData)
    }
}

impl<'n, T> Spare<'n, T> {
    /// Takes `spare`, if it can as well be a cell for `T`.
    #[inline(always)]
    pub(crate) fn take_as<S>(spare: &mut Option<Spare<'n, S>>) -> Option<Self> {
        if const { Cell::<T>::CLASS.same(Cell::<S>::CLASS) }
            && let Some(Spare(block, ..)) = *spare
        {
            *spare = None;
            return Some(Self(block, PhantomData, PhantomData));
        }
        None
    }

    #[inline(always)]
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn recycle<T>(&mut self, spare: Spare<'n, T>) {
        // SAFETY: a spare owns an empty block of its class, in this net.
        unsafe { self.cache.free(spare.0, Cell::<T>::CLASS) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new_cell<T>(&mut self) -> Result<Spare<'n, T>, Stop> {
        match self.alloc(Cell::<T>::CLASS) {
            Ok(block) => Ok(Spare(block, PhantomData, PhantomData)),
            Err(stop) => Err(stop),
        }
    }

    #[inline(always)]
    pub(crate) fn empty_cell<T: Value<'n>>(&self, spare: Spare<'n, T>) -> (Pos<'n, T>, Neg<'n, T>) {
        // SAFETY: the block is unused, and these are its only two ports.
        unsafe {
            Cell::<T>::init(spare.0, self.stamps.fresh);
            (Pos::new(spare.0), Neg::new(spare.0))
        }
    }

    /// The port for `producer`, with `spare` or a new block for its cell if it needs one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn place<T: Value<'n>>(
        &mut self,
        producer: T,
        spare: &mut Option<Spare<'n, T>>,
    ) -> Result<Pos<'n, T>, Stop> {
        if let Some(port) = bare::port(&producer) {
            return Ok(port);
        }
        let cell = if let Some(cell) = Spare::take_as(spare) { cell } else { self.new_cell()? };
        Ok(cell.fill(producer))
    }

    /// Whether `port` leads to a producer, or to a piece.
    pub(crate) fn has_arrived<T>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: we hold the port.
        unsafe { has_producer(port.target) }
    }

    /// Whether all of the value at `port` is known to be there, with no look at its inputs.
    pub(crate) fn is_finished<T>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: we hold the port.
        matches!(unsafe { state(port.target) }, PIECE | BARE)
    }

    /// The producer behind `port` and the cell that it had, if it has arrived.
    #[inline(always)]
    pub(crate) fn open<T: Value<'n>>(&self, port: Pos<'n, T>) -> Result<Opened<'n, T>, Pos<'n, T>> {
        if bare::holds(&port) {
            return Ok((bare::producer(&port), None));
        }
        // SAFETY: we hold the port. If the other end has arrived, the cell is ours.
        unsafe {
            if block_state(port.target) != FULL {
                return Err(port);
            }
            Ok((Cell::take(port.target), Some(Cell::vacate(port.target))))
        }
    }

    /// # Safety
    /// `port` is bare, or its cell has its producer and belongs to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn open_full<T: Value<'n>>(&self, port: Pos<'n, T>) -> Opened<'n, T> {
        if bare::holds(&port) {
            return (bare::producer(&port), None);
        }
        // SAFETY: passed on to the caller.
        unsafe { (Cell::take(port.target), Some(Cell::vacate(port.target))) }
    }

    /// The producer behind `port`, if it has arrived.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn poll<T: Value<'n>>(&mut self, port: Pos<'n, T>) -> Result<T, Pos<'n, T>> {
        // SAFETY: we hold the port. If the other end has arrived, the cell is ours.
        unsafe {
            let has_come = bare::holds(&port) || block_state(port.target) == FULL;
            if has_come { Ok(self.take(port)) } else { Err(port) }
        }
    }

    /// The same for the host, which need not show that `T` is a value type.
    #[inline]
    pub(crate) fn read_out<T>(&mut self, mut port: Pos<'n, T>) -> Result<T, Error> {
        // SAFETY: we hold the port. If the other end has arrived, the cell is ours.
        unsafe {
            if state(port.target) != FULL {
                let settled = self.settle(port);
                port = self.own(settled).map_err(|_| Error::OutOfMemory)?;
            }
            if state(port.target) != FULL {
                let is_unwanted = super::thunk::is_unwanted(port.target);
                let error = if is_unwanted { Error::Unwanted } else { Error::Unresolved };
                return bare::make(port.target).ok_or(error);
            }
            let producer = Cell::take(port.target);
            self.recycle(Cell::<T>::vacate(port.target));
            Ok(producer)
        }
    }

    /// # Safety
    /// `port` is bare, or its cell has its producer and belongs to it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn take<T: Value<'n>>(&mut self, port: Pos<'n, T>) -> T {
        if bare::holds(&port) {
            return bare::producer(&port);
        }
        // SAFETY: passed on to the caller.
        unsafe {
            let producer = Cell::take(port.target);
            self.recycle(Cell::<T>::vacate(port.target));
            producer
        }
    }
}

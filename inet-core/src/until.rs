//! Watches for a result to be complete, while the rest of the net may go on for ever.
#![allow(unsafe_code)]

use crate::wire::{cell::peek, is_piece};
use crate::{Pos, Value};
use core::{fmt, marker::PhantomData, ptr::NonNull};

/// Collects the positive ports of a value: see [`Value::visit_inputs`].
pub struct Inputs<'a, 'n> {
    add: &'a mut dyn FnMut(Input),
    /// A port must be borrowed for as long as the value is, so that no rule can take it meanwhile.
    borrow: PhantomData<(&'a mut &'a (), crate::port::Brand<'n>)>,
}

/// A cell whose positive port no rule can reach.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub(crate) cell: NonNull<()>,
    open: unsafe fn(NonNull<()>, &mut dyn FnMut(Input)) -> bool,
}

impl Input {
    pub(crate) fn new<'n, T: Value<'n>>(port: &Pos<'n, T>) -> Self {
        Self { cell: port.target, open: Self::open_as::<T> }
    }

    /// Whether the producer has arrived. If so, this adds the cells at its inputs.
    ///
    /// # Safety
    /// The positive port is still borrowed, and no other thread looks into the cell.
    pub(crate) unsafe fn open(self, add: &mut dyn FnMut(Self)) -> bool {
        // SAFETY: passed on to the caller. A piece is finished, however many agents it stands for.
        unsafe { is_piece(self.cell) || (self.open)(self.cell, add) }
    }

    /// # Safety
    /// As for `open`, and `cell` is for a `T`.
    unsafe fn open_as<'n, T: Value<'n>>(cell: NonNull<()>, add: &mut dyn FnMut(Self)) -> bool {
        let visit = |producer: &T| T::visit_inputs(producer, &mut Inputs::new(add));
        // SAFETY: passed on to the caller.
        unsafe { peek(cell, visit) }.is_some()
    }
}

impl<'a, 'n> Inputs<'a, 'n> {
    /// `add` may keep a cell only while all that is borrowed for `'a` stays as it is.
    pub(crate) fn new(add: &'a mut dyn FnMut(Input)) -> Self {
        Self { add, borrow: PhantomData }
    }

    /// Says that the value is complete only once the one at `port` is.
    pub fn add<T: Value<'n>>(&mut self, port: &'a Pos<'n, T>) {
        (self.add)(Input::new(port));
    }
}

impl fmt::Debug for Inputs<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs").finish_non_exhaustive()
    }
}

#[cfg(feature = "alloc")]
pub(crate) use watch::Watch;

#[cfg(feature = "alloc")]
mod watch {
    use super::{Input, NonNull, PhantomData, Pos, Value};
    use crate::arena::Arena;
    use crate::schedule::slice::Goal;
    use crate::sync::AtomicPtr;
    use crate::wire::{Word, cell::has_producer};
    use alloc::{vec, vec::Vec};
    use core::sync::atomic::AtomicBool;
    use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
    use core::{cell::Cell, ptr};

    /// The parts of a result that have not been seen yet. Each is looked into once.
    pub(crate) struct Watch<'a, 'n> {
        /// Touched only under the arena's lock. The worker that looks into them takes them out.
        unseen: Cell<Option<Vec<Input>>>,
        /// The cell of the last of them, so that a poll need not take the lock. Null if there are none.
        next: AtomicPtr<()>,
        arena: &'n Arena,
        cancel: Option<&'a AtomicBool>,
        port: PhantomData<&'a ()>,
    }

    impl<'a, 'n> Watch<'a, 'n> {
        pub(crate) fn new<T: Value<'n>>(
            arena: &'n Arena,
            port: &'a Pos<'n, T>,
            cancel: Option<&'a AtomicBool>,
        ) -> Self {
            let (unseen, next) =
                (Cell::new(Some(vec![Input::new(port)])), AtomicPtr::new(port.target.as_ptr()));
            Self { unseen, next, arena, cancel, port: PhantomData }
        }

        pub(crate) fn is_cancelled(&self) -> bool {
            // ORDERING: the flag carries no data.
            self.cancel.is_some_and(|flag| flag.load(Relaxed))
        }
    }

    impl Goal for Watch<'_, '_> {
        /// Any worker may ask. While one is looking, the others are told no.
        fn is_reached(&self) -> bool {
            // ORDERING: Acquire receives the making of the cell from the worker that found it.
            let Some(next) = NonNull::new(self.next.load(Acquire)) else { return true };
            // SAFETY: the root is borrowed, and every other awaited port is inside a producer that
            // stays behind it, so the cells outlive the watch.
            let has_moved = unsafe { has_producer(next) };
            let unseen = has_moved.then(|| self.arena.with(|_| self.unseen.take()));
            let Some(mut unseen) = unseen.flatten() else { return false };
            for count in 1_u64.. {
                let Some(input) = unseen.pop() else { break };
                let gives_up = count % 1024 == 0 && self.is_cancelled();
                // SAFETY: as above, and no other thread has the list.
                if gives_up || !unsafe { input.open(&mut |inner| unseen.push(inner)) } {
                    unseen.push(input);
                    break;
                }
            }
            let next = unseen.last().map_or(ptr::null_mut(), |next| next.cell.as_ptr());
            // ORDERING: see above.
            self.next.store(next, Release);
            self.arena.with(|_| self.unseen.set(Some(unseen)));
            next.is_null()
        }

        fn awaited(&self) -> Word {
            // ORDERING: only the address is used.
            self.next.load(Relaxed)
        }
    }
}

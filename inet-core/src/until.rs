//! Watches for a result to be complete, while the rest of the net may go on for ever.
#![allow(unsafe_code)]

use crate::wire::cell::peek;
use crate::{Pos, Value};
use core::{fmt, marker::PhantomData, ptr::NonNull};

/// Collects the positive ports of a value: see [`Value::visit_inputs`].
pub struct Inputs<'a, 'n> {
    add: &'a mut dyn FnMut(Awaited<'n>),
    /// A port must be borrowed for as long as the value is, so that no rule can take it meanwhile.
    borrow: PhantomData<&'a mut &'a ()>,
}

/// A cell whose positive port no rule can reach.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
struct Awaited<'n> {
    cell: NonNull<()>,
    open: unsafe fn(NonNull<()>, &mut dyn FnMut(Awaited<'n>)) -> bool,
}

impl<'n> Awaited<'n> {
    fn new<T: Value<'n>>(port: &Pos<'n, T>) -> Self {
        Self { cell: port.target, open: Self::open::<T> }
    }

    /// Whether the producer has arrived. If so, this adds the cells at its inputs.
    ///
    /// # Safety
    /// `cell` is for a `T`, its positive port stays borrowed, and no other thread looks into it.
    unsafe fn open<T: Value<'n>>(cell: NonNull<()>, add: &mut dyn FnMut(Self)) -> bool {
        // SAFETY: passed on to the caller.
        let Some(producer) = (unsafe { peek::<T>(cell) }) else { return false };
        T::visit_inputs(producer, &mut Inputs { add, borrow: PhantomData });
        true
    }
}

impl<'a, 'n> Inputs<'a, 'n> {
    /// Says that the value is complete only once the one at `port` is.
    pub fn add<T: Value<'n>>(&mut self, port: &'a Pos<'n, T>) {
        (self.add)(Awaited::new(port));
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
    use super::{Awaited, NonNull, PhantomData, Pos, Value};
    use crate::arena::Arena;
    use crate::sync::AtomicPtr;
    use crate::wire::cell::has_producer;
    use alloc::{vec, vec::Vec};
    use core::sync::atomic::Ordering::{Acquire, Release};
    use core::{cell::Cell, ptr};

    /// The parts of a result that have not been seen yet. Each is looked into once.
    pub(crate) struct Watch<'a, 'n> {
        /// Touched only under the arena's lock. The worker that looks into them takes them out.
        unseen: Cell<Option<Vec<Awaited<'n>>>>,
        /// The cell of the last of them, so that a poll need not take the lock. Null if there are none.
        next: AtomicPtr<()>,
        arena: &'n Arena,
        port: PhantomData<&'a ()>,
    }

    impl<'a, 'n> Watch<'a, 'n> {
        pub(crate) fn new<T: Value<'n>>(arena: &'n Arena, port: &'a Pos<'n, T>) -> Self {
            let (unseen, next) =
                (Cell::new(Some(vec![Awaited::new(port)])), AtomicPtr::new(port.target.as_ptr()));
            Self { unseen, next, arena, port: PhantomData }
        }

        /// Any worker may ask. While one is looking, the others are told no.
        pub(crate) fn is_complete(&self) -> bool {
            // ORDERING: Acquire receives the making of the cell from the worker that found it.
            let Some(next) = NonNull::new(self.next.load(Acquire)) else { return true };
            // SAFETY: the root is borrowed, and every other awaited port is inside a producer that
            // stays behind it, so the cells outlive the watch.
            let has_moved = unsafe { has_producer(next) };
            let unseen = has_moved.then(|| self.arena.with(|_| self.unseen.take()));
            let Some(mut unseen) = unseen.flatten() else { return false };
            while let Some(awaited) = unseen.pop() {
                // SAFETY: as above, and no other thread has the list.
                if !unsafe { (awaited.open)(awaited.cell, &mut |input| unseen.push(input)) } {
                    unseen.push(awaited);
                    break;
                }
            }
            let next = unseen.last().map_or(ptr::null_mut(), |next| next.cell.as_ptr());
            // ORDERING: see above.
            self.next.store(next, Release);
            self.arena.with(|_| self.unseen.set(Some(unseen)));
            next.is_null()
        }
    }
}

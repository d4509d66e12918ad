//! The positive ports of a value, for code that does not know its type.
#![allow(unsafe_code)]

use crate::wire::{cell::peek, is_piece, thunk};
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
        unsafe {
            let cell = thunk::behind(self.cell);
            is_piece(cell) || (self.open)(cell, add)
        }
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

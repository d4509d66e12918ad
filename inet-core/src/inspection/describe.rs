//! What an agent says of itself.
#![allow(unsafe_code)]
#![cfg_attr(not(feature = "alloc"), allow(dead_code))]

use crate::port::Brand;
use crate::sealed::{Private, Sealed};
use crate::wire::{bare, cell::peek, node::Met, thunk};
use crate::{Context, Neg, Ports, Pos, Producer, Stop, Value};
use core::{any::type_name, fmt, fmt::Debug, marker::PhantomData, ptr::NonNull};

/// Describes the producer in a cell.
pub(crate) type Open = unsafe fn(NonNull<()>, &mut dyn Sink);

/// Takes down one agent after another: a name, then its fields in order.
pub(crate) trait Sink {
    fn name(&mut self, name: &'static str, value: Option<&dyn Debug>);
    fn attribute(&mut self, value: Option<&dyn Debug>);
    fn input(&mut self, cell: NonNull<()>, open: Open);
    /// An input whose producer the agent has in hand.
    fn held(&mut self, describe: &dyn Fn(&mut dyn Sink));
    fn output(&mut self, target: NonNull<()>);
    /// An output of a thunk, which nothing has wanted.
    fn lazy_output(&mut self, output: NonNull<()>);
}

/// Where an agent of the net `'n` says what it is.
pub struct Description<'a, 'n>(&'a mut dyn Sink, Brand<'n>);

impl<'a, 'n> Description<'a, 'n> {
    /// # Safety
    /// `sink` is looking into the net `'n`, which is borrowed for as long as it does.
    pub(crate) unsafe fn new(sink: &'a mut dyn Sink) -> Self {
        Self(sink, PhantomData)
    }

    /// Names the agent.
    pub fn name(&mut self, name: &'static str) {
        self.0.name(name, None);
    }

    /// Names it by its value if that is of a simple type, and otherwise by its type.
    pub fn unknown<T>(&mut self, agent: &T) {
        self.0.name(type_name::<T>(), simple(agent));
    }

    /// Adds an attribute.
    pub fn attribute(&mut self, value: Option<&dyn Debug>) {
        self.0.attribute(value);
    }

    /// Adds an `in` port.
    pub fn input<T: Value<'n>>(&mut self, port: &Pos<'n, T>) {
        /// # Safety
        /// `cell` is for a `T`, in the net that `sink` is looking into.
        unsafe fn open<'n, T: Value<'n>>(cell: NonNull<()>, sink: &mut dyn Sink) {
            let describe =
                |producer: &T| T::__describe(producer, &mut Description(sink, PhantomData));
            // SAFETY: no port can be connected while the net is borrowed, and no other thread is in it.
            unsafe { peek(cell, describe) };
        }
        // SAFETY: the port is borrowed, and so is the one that it stands for.
        let port = &unsafe { Pos::<T>::new(thunk::behind(port.target)) };
        match bare::holds(port) {
            true => self.held(&bare::producer(port)),
            false => self.0.input(port.target, open::<T>),
        }
    }

    pub(crate) fn sink(&mut self) -> &mut dyn Sink {
        self.0
    }

    /// Adds what the agent meets in an active pair.
    ///
    /// # Safety
    /// `met` is the target of a positive port for `T` in this net, or none for a wire that has been closed.
    pub(crate) unsafe fn met<T: Value<'n>>(&mut self, met: Met) {
        match met {
            // SAFETY: passed on to the caller.
            Some(target) => self.input(&unsafe { Pos::<T>::new(target) }),
            None => self.0.held(&|sink| sink.name("nothing", None)),
        }
    }

    pub(crate) fn held<T: Value<'n>>(&mut self, producer: &T) {
        self.0.held(&|sink| T::__describe(producer, &mut Description(sink, PhantomData)));
    }

    /// Adds an `out` port.
    pub fn output<T>(&mut self, port: &Neg<'n, T>) {
        self.0.output(port.target);
    }
}

impl Debug for Description<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Description").finish_non_exhaustive()
    }
}

/// `value`, if it is a number, a character, a truth value or a string. Generic code has no other way
/// to learn that it can be shown.
pub(crate) fn simple<T>(value: &T) -> Option<&dyn Debug> {
    macro_rules! among {
        ($($ty:ty),*) => {$(
            if typeid::of::<T>() == typeid::of::<$ty>() {
                // SAFETY: the two types differ at most in a lifetime, which outlasts the borrow.
                return Some(unsafe { &*core::ptr::from_ref(value).cast::<$ty>() });
            }
        )*};
    }
    among!(
        i8,
        i16,
        i32,
        i64,
        i128,
        isize,
        u8,
        u16,
        u32,
        u64,
        u128,
        usize,
        f32,
        f64,
        bool,
        char,
        (),
        &str
    );
    #[cfg(feature = "alloc")]
    among!(alloc::string::String);
    None
}

/// An attribute. `(&Attribute(x)).shown()` finds [`Debugged`] if it applies, and otherwise [`Opaque`].
#[derive(Debug)]
pub struct Attribute<'a, T>(pub &'a T);

/// See [`Attribute`].
pub trait Debugged<'a> {
    /// The attribute.
    fn shown(&self) -> Option<&'a dyn Debug>;
}

impl<'a, T: Debug> Debugged<'a> for Attribute<'a, T> {
    fn shown(&self) -> Option<&'a dyn Debug> {
        Some(self.0)
    }
}

/// See [`Attribute`].
pub trait Opaque<'a> {
    /// The attribute, if it is of a simple type.
    fn shown(&self) -> Option<&'a dyn Debug>;
}

impl<'a, T> Opaque<'a> for &Attribute<'a, T> {
    fn shown(&self) -> Option<&'a dyn Debug> {
        simple(self.0)
    }
}

/// The ports of an agent that the macro has made: a list of [`In`] and [`Out`], in nested pairs.
pub trait PortList<'n> {
    /// Adds each.
    fn describe(&self, to: &mut Description<'_, 'n>);

    /// Adds each.
    fn visit<'a>(&'a self, ports: &mut Ports<'a, 'n>);

    /// Erases each input, and closes each output.
    fn dismantle(self, net: &mut Context<'n>) -> Result<(), Stop>;
}

/// A positive port, or a producer in hand.
#[derive(Debug)]
pub struct In<P>(pub P);

/// A negative port.
#[derive(Debug)]
pub struct Out<'n, T>(pub Neg<'n, T>);

impl<'n> PortList<'n> for () {
    fn describe(&self, _: &mut Description<'_, 'n>) {}

    fn visit<'a>(&'a self, _: &mut Ports<'a, 'n>) {}

    fn dismantle(self, _: &mut Context<'n>) -> Result<(), Stop> {
        Ok(())
    }
}

impl<'n, P: Producer<'n>, R: PortList<'n>> PortList<'n> for (In<P>, R) {
    fn describe(&self, to: &mut Description<'_, 'n>) {
        P::__describe_supply(&self.0.0, to, Private);
        self.1.describe(to);
    }

    fn visit<'a>(&'a self, ports: &mut Ports<'a, 'n>) {
        P::__visit_supply(&self.0.0, ports, Private);
        self.1.visit(ports);
    }

    fn dismantle(self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.erase(self.0.0)?;
        self.1.dismantle(net)
    }
}

impl<'n, T, R: PortList<'n>> PortList<'n> for (Out<'n, T>, R) {
    fn describe(&self, to: &mut Description<'_, 'n>) {
        to.output(&self.0.0);
        self.1.describe(to);
    }

    fn visit<'a>(&'a self, ports: &mut Ports<'a, 'n>) {
        ports.output(&self.0.0);
        self.1.visit(ports);
    }

    fn dismantle(self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(self.0.0);
        self.1.dismantle(net)
    }
}

/// A positive port of any value type, to be shown under a name. `Net::snapshot` has an example.
pub trait Shown<'n>: Sealed {
    #[doc(hidden)]
    fn __describe(&self, to: &mut Description<'_, 'n>);
}

impl<'n, T: Value<'n>> Shown<'n> for Pos<'n, T> {
    fn __describe(&self, to: &mut Description<'_, 'n>) {
        to.input(self);
    }
}

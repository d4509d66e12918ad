//! Nested nets to and from plain Rust values.

use super::unfold::{Building, Slot, Taking};
use crate::{Context, Error, Host, List, Neg, Net, Pos, Stop, Value, chain::Chain, pair::Pair};
use alloc::{boxed::Box, string::String, vec::Vec};

/// A value type whose finished nets correspond to a plain Rust type.
///
/// Lists and chains correspond to vectors, pairs to tuples, and types with no ports to themselves.
/// In `inet!`, `#[derive(Convert)]` gives a type `Tree` the twin `PlainTree`, with boxes for its parts.
///
/// ```
/// use inets::{Convert, List, chain::Chain, pair::Pair};
///
/// let rows = vec![(true, vec![1, 2]), (false, vec![])];
/// let back = inets::with_net(|net| {
///     let port = Chain::<Pair<bool, List<u8>>>::from_host(net, rows.clone())?;
///     Chain::to_host(net, port)
/// })?;
/// assert_eq!(back, rows);
/// # Ok::<(), inets::Error>(())
/// ```
pub trait Convert<'n>: Value<'n> {
    /// The plain type.
    type Host;

    /// Builds the net for `host`.
    fn from_host(net: &mut Context<'n>, host: Self::Host) -> Result<Pos<'n, Self>, Stop>;

    /// Takes a whole net out, or fails with [`Error::Unresolved`] if part of it is missing.
    fn to_host(net: &mut Net<'n, '_>, port: Pos<'n, Self>) -> Result<Self::Host, Error>;

    /// Builds the top of the net for `host`, and leaves its parts to `work`.
    #[doc(hidden)]
    fn __unfold(host: Self::Host, ret: Option<Neg<'n, Self>>, work: &mut Building<'_, 'n>) {
        if let Some(ret) = ret {
            work.attempt(|net| Self::from_host(net, host).and_then(|port| net.link(port, ret)));
        }
    }

    /// Takes out the top of a net, and leaves its parts to `work`.
    #[doc(hidden)]
    fn __fold(
        net: &mut Net<'n, '_>,
        port: Pos<'n, Self>,
        into: Slot<Self::Host>,
        _: &mut Taking<'n>,
    ) -> Result<(), Error> {
        Self::to_host(net, port).map(|host| into.set(host))
    }
}

macro_rules! portless {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<'n, $($generics)*> Convert<'n> for $ty where Self: Value<'n> {
            type Host = Self;

            fn from_host(net: &mut Context<'n>, host: Self) -> Result<Pos<'n, Self>, Stop> {
                net.pos(host)
            }

            fn to_host(net: &mut Net<'n, '_>, port: Pos<'n, Self>) -> Result<Self, Error> {
                net.read(port)
            }
        }
    )*};
}

portless!([] i8, [] i16, [] i32, [] i64, [] i128, [] isize, [] f32, [] f64, [] bool, [] char);
portless!([] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] (), [] core::cmp::Ordering);
portless!([T] Host<T>, [T] Option<T>, [T, E] Result<T, E>, [T, const N: usize] [T; N]);
portless!([A, B] (A, B), [A, B, C] (A, B, C), [A, B, C, D] (A, B, C, D), ['a, T: ?Sized] &'a T);
portless!([] String, [T] Vec<T>, [T: ?Sized] Box<T>);

impl<'n, T: Send + 'n> Convert<'n> for List<'n, T> {
    type Host = Vec<T>;

    fn from_host(net: &mut Context<'n>, host: Vec<T>) -> Result<Pos<'n, Self>, Stop> {
        net.list(host)
    }

    fn to_host(net: &mut Net<'n, '_>, port: Pos<'n, Self>) -> Result<Vec<T>, Error> {
        net.read_list(port).collect()
    }
}

impl<'n, A: Convert<'n>, B: Convert<'n>> Convert<'n> for Pair<'n, A, B> {
    type Host = (A::Host, B::Host);

    fn from_host(net: &mut Context<'n>, host: Self::Host) -> Result<Pos<'n, Self>, Stop> {
        Building::all(net, host)
    }

    fn to_host(net: &mut Net<'n, '_>, port: Pos<'n, Self>) -> Result<Self::Host, Error> {
        Taking::all(net, port)
    }

    fn __unfold((a, b): Self::Host, ret: Option<Neg<'n, Self>>, work: &mut Building<'_, 'n>) {
        let (a, b) = (work.part(a), work.part(b));
        work.send(ret, || Some(Self::Pair(a?, b?)));
    }

    fn __fold(
        net: &mut Net<'n, '_>,
        port: Pos<'n, Self>,
        into: Slot<Self::Host>,
        work: &mut Taking<'n>,
    ) -> Result<(), Error> {
        let Self::Pair(a, b) = net.read(port)?;
        let (a, b) = (work.part(a), work.part(b));
        work.then(into, move || (a.get(), b.get()));
        Ok(())
    }
}

impl<'n, T: Convert<'n>> Convert<'n> for Chain<'n, T> {
    type Host = Vec<T::Host>;

    fn from_host(net: &mut Context<'n>, host: Self::Host) -> Result<Pos<'n, Self>, Stop> {
        Building::all(net, host)
    }

    fn to_host(net: &mut Net<'n, '_>, port: Pos<'n, Self>) -> Result<Self::Host, Error> {
        Taking::all(net, port)
    }

    fn __unfold(host: Self::Host, mut ret: Option<Neg<'n, Self>>, work: &mut Building<'_, 'n>) {
        for element in host {
            let (element, (rest, next)) = (work.part(element), work.attempt(Context::name).unzip());
            work.send(core::mem::replace(&mut ret, next), || Some(Self::Link(element?, rest?)));
        }
        work.send(ret, || Some(Self::End));
    }

    fn __fold(
        net: &mut Net<'n, '_>,
        mut port: Pos<'n, Self>,
        into: Slot<Self::Host>,
        work: &mut Taking<'n>,
    ) -> Result<(), Error> {
        let mut elements = Vec::new();
        while let Self::Link(element, rest) = net.read(port)? {
            elements.push(work.part(element));
            port = rest;
        }
        work.then(into, move || elements.into_iter().map(Slot::get).collect());
        Ok(())
    }
}

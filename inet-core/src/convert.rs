//! Nested nets to and from plain Rust values.

use crate::unfold::{Building, Slot, Taking};
use crate::{Context, Error, List, Neg, Net, Pos, Stop, Value};
use alloc::vec::Vec;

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
#[diagnostic::on_unimplemented(
    message = "the value type `{Self}` has no plain Rust counterpart",
    note = "in `inet!`, put `#[derive(Convert)]` on the type; outside it, `#[derive(inets::derive::Value)]` includes this"
)]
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

impl<'n, T: Send + 'n> Convert<'n> for List<'n, T> {
    type Host = Vec<T>;

    fn from_host(net: &mut Context<'n>, host: Vec<T>) -> Result<Pos<'n, Self>, Stop> {
        net.list(host)
    }

    fn to_host(net: &mut Net<'n, '_>, port: Pos<'n, Self>) -> Result<Vec<T>, Error> {
        net.read_list(port).collect()
    }
}

//! Pairs and chains to and from tuples and vectors.

use crate::{Context, Convert, Error, Neg, Net, Pos, Stop, chain::Chain, pair::Pair};
use alloc::vec::Vec;
use inet_core::unfold::{Building, Slot, Taking};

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

//! The work lists by which [`Convert`] goes to any depth without recursion. They are not a promise.

use crate::{Context, Convert, Error, Neg, Net, Pos, Stop, Value};
use alloc::{boxed::Box, rc::Rc, vec::Vec};
use core::cell::Cell;

type Build<'n> = Box<dyn FnOnce(&mut Building<'_, 'n>) + 'n>;
type Take<'n> = Box<dyn FnOnce(&mut Net<'n, '_>, &mut Taking<'n>) -> Result<(), Error> + 'n>;

/// A net that is being built from the top down. After a failure there are no more ports, but the
/// plain value is still taken apart, since dropping it whole would recurse.
#[allow(missing_debug_implementations)]
pub struct Building<'a, 'n> {
    net: &'a mut Context<'n>,
    parts: Vec<Build<'n>>,
    failure: Option<Stop>,
}

impl<'n> Building<'_, 'n> {
    /// Builds all of `host`.
    pub fn all<T: Convert<'n>>(net: &mut Context<'n>, host: T::Host) -> Result<Pos<'n, T>, Stop> {
        let mut work = Building { net, parts: Vec::new(), failure: None };
        let port = work.part(host);
        while let Some(part) = work.parts.pop() {
            part(&mut work);
        }
        work.failure
            .map_or_else(|| Ok(port.expect("there is a port unless building has failed")), Err)
    }

    /// Takes `step`, unless building has failed.
    pub fn attempt<R>(
        &mut self,
        step: impl FnOnce(&mut Context<'n>) -> Result<R, Stop>,
    ) -> Option<R> {
        let outcome = self.failure.is_none().then(|| step(self.net))?;
        outcome.map_err(|stop| self.failure = Some(stop)).ok()
    }

    /// The port at which `host` will be built.
    pub fn part<T: Convert<'n>>(&mut self, host: T::Host) -> Option<Pos<'n, T>> {
        let (port, ret) = self.attempt(Context::name).unzip();
        self.parts.push(Box::new(move |work| T::__unfold(host, ret, work)));
        port
    }

    /// Connects the agent that `make` gives.
    pub fn send<T: Value<'n>>(
        &mut self,
        ret: Option<Neg<'n, T>>,
        make: impl FnOnce() -> Option<T>,
    ) {
        if let Some((agent, ret)) = make().zip(ret) {
            self.attempt(|net| net.link(agent, ret));
        }
    }
}

/// Where the plain value of one part will be.
#[allow(missing_debug_implementations)]
pub struct Slot<H>(Rc<Cell<Option<H>>>);

impl<H> Slot<H> {
    pub(crate) fn set(self, host: H) {
        self.0.set(Some(host));
    }

    /// Call this only in [`Taking::then`].
    pub fn get(self) -> H {
        self.0.take().expect("parts are put together before the whole")
    }
}

/// A net that is being read from the top down. Nothing is put together until all of it has been found.
#[allow(missing_debug_implementations)]
pub struct Taking<'n> {
    parts: Vec<Take<'n>>,
    wholes: Vec<Box<dyn FnOnce() + 'n>>,
}

impl<'n> Taking<'n> {
    /// Takes out all that is behind `port`.
    pub fn all<T: Convert<'n>>(net: &mut Net<'n, '_>, port: Pos<'n, T>) -> Result<T::Host, Error> {
        let mut work = Self { parts: Vec::new(), wholes: Vec::new() };
        let whole = work.part(port);
        while let Some(part) = work.parts.pop() {
            part(net, &mut work)?;
        }
        work.wholes.into_iter().rev().for_each(|whole| whole());
        Ok(whole.get())
    }

    /// The slot that what is behind `port` will go into.
    pub fn part<T: Convert<'n>>(&mut self, port: Pos<'n, T>) -> Slot<T::Host> {
        let slot = Rc::new(Cell::new(None));
        let into = Slot(Rc::clone(&slot));
        self.parts.push(Box::new(move |net, work| T::__fold(net, port, into, work)));
        Slot(slot)
    }

    /// Fills `into` once the parts that have been asked for are there.
    pub fn then<H: 'n>(&mut self, into: Slot<H>, whole: impl FnOnce() -> H + 'n) {
        self.wholes.push(Box::new(move || into.set(whole())));
    }
}

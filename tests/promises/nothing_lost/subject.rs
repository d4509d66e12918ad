//! A small net with attributes in every place that can hold one: a cell, a waiting consumer, a
//! queued pair, a running rule and the result. Every rule starts by checking a fuse.

use super::ledger::Attribute;
use crate::backend::Backend;
use crate::faults::plant_panic;
use inets::{Consumer, Context, Duplicate, Error, Limits, Neg, Net, Pos, Stop, Value};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub const LENGTH: usize = 4;
/// The chain passes through two duplications, two renewals and an erasure.
pub const INTERACTIONS: usize = 5 * (LENGTH + 1);

pub enum Fault {
    Fail,
    Panic,
}

pub struct Fuse {
    checks: AtomicUsize,
    blows_at: usize,
    fault: Fault,
}

impl Fuse {
    pub fn new(blows_at: usize, fault: Fault) -> Self {
        Self { checks: AtomicUsize::new(0), blows_at, fault }
    }

    pub fn inert() -> Self {
        Self::new(usize::MAX, Fault::Fail)
    }

    fn check(&self, net: &mut Context<'_>) -> Result<(), Stop> {
        match self.fault {
            _ if self.checks.fetch_add(1, Relaxed) != self.blows_at => Ok(()),
            Fault::Fail => Err(net.fail("planted")),
            Fault::Panic => plant_panic(),
        }
    }
}

struct Chain<'n, A> {
    fuse: &'n Fuse,
    link: Option<(A, Pos<'n, Chain<'n, A>>)>,
}

impl<'n, A: Attribute> Value<'n> for Chain<'n, A> {
    fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
        self.fuse.check(net)?;
        self.link.map_or(Ok(()), |(_attribute, rest)| net.erase(rest))
    }
}

impl<'n, A: Attribute> Duplicate<'n> for Chain<'n, A> {
    fn duplicate(self, net: &mut Context<'n>) -> Result<(Self, Self), Stop> {
        let Self { fuse, link } = self;
        fuse.check(net)?;
        let Some((attribute, rest)) = link else {
            return Ok((Self { fuse, link: None }, Self { fuse, link: None }));
        };
        let (a, b) = net.duplicate(rest)?;
        Ok((Self { fuse, link: Some((attribute, a)) }, Self { fuse, link: Some((A::make(), b)) }))
    }
}

/// Copies a chain, with its own attribute in place of each one there.
struct Renew<'n, A>(Neg<'n, Chain<'n, A>>, A);

impl<'n, A: Attribute> Consumer<'n, Chain<'n, A>> for Renew<'n, A> {
    fn interact(self, chain: Chain<'n, A>, net: &mut Context<'n>) -> Result<(), Stop> {
        let (Self(ret, own), Chain { fuse, link }) = (self, chain);
        fuse.check(net)?;
        let Some((_replaced, rest)) = link else {
            return net.link(Chain { fuse, link: None }, ret);
        };
        let (copy, to_copy) = net.name()?;
        net.fork(rest, Renew(to_copy, A::make()))?;
        let head = net.pos(Chain { fuse, link: Some((own, copy)) })?;
        net.link(head, ret)
    }
}

/// Builds and reduces the net. It reads one result, and leaves the other for teardown.
pub fn run<'n, A: Attribute>(
    net: &mut Net<'n, '_>,
    backend: &Backend,
    limits: Limits<'_>,
    fuse: &'n Fuse,
) -> Result<(), Error> {
    let mut chain = net.pos(Chain { fuse, link: None })?;
    for _ in 0..LENGTH {
        chain = net.pos(Chain { fuse, link: Some((A::make(), chain)) })?;
    }
    let (mut read, ret) = net.name()?;
    let second = net.neg(Renew(ret, A::make()))?;
    let (renewed, to_renewed) = net.name()?;
    net.link(chain, Renew(to_renewed, A::make()))?;
    let (erased, rest) = net.duplicate(renewed)?;
    let (_left, renewed_again) = net.duplicate(rest)?;
    net.erase(erased)?;
    net.link(renewed_again, second)?;

    assert_eq!(backend.reduce_with(net, limits)?.interactions, INTERACTIONS as u64);
    for _ in 0..LENGTH {
        (_, read) = net.read(read)?.link.expect("the result is too short");
    }
    assert!(net.read(read)?.link.is_none());
    Ok(())
}

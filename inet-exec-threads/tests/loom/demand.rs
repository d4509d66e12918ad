//! Searches for what wants a held task, while other workers go on.

use crate::rig::{Parcel, check, parcel, start};
use inet_core::codegen::rest;
use inet_core::{Consumer, Context, Error, Executor, Host, Neg, Stop, demand::Ports, with_net};
use inet_exec_threads::Threads;

/// Sends a parcel. It is connected as a source that may block, and so is held first.
struct Source<'n>(Neg<'n, Host<Parcel>>, u32);

impl<'n> Consumer<'n, ()> for Source<'n> {
    fn interact(self, (): (), net: &mut Context<'n>) -> Result<(), Stop> {
        net.link(parcel(self.1), self.0)
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
    }
}

/// Adds its own parcel to the one that comes. A search reads that, as a user's code may.
struct Add<'n>(Neg<'n, u32>, Parcel);

impl<'n> Consumer<'n, Host<Parcel>> for Add<'n> {
    fn interact(self, Host(other): Host<Parcel>, net: &mut Context<'n>) -> Result<(), Stop> {
        net.link(self.1.open() + other.open(), self.0)
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        assert_eq!(this.1.peek(), 10);
        ports.output(&this.0);
    }
}

/// One pair holds two sources, which makes whoever takes one search first. The other stores their consumers.
fn hold_and_wait(executor: &impl Executor) -> Result<(), Error> {
    with_net(|net| {
        let ((a, to_a), (b, to_b)) = (net.name()?, net.name()?);
        let ((first, to_first), (second, to_second)) = (net.name()?, net.name()?);
        start(net, move |net| {
            rest(net, (), Source(to_a, 1))?;
            rest(net, (), Source(to_b, 2))
        })?;
        start(net, move |net| {
            net.link(a, Add(to_first, parcel(10).0))?;
            net.link(b, Add(to_second, parcel(10).0))
        })?;
        assert_eq!(net.reduce(executor)?.interactions, 6);
        assert_eq!([net.read(first)?, net.read(second)?], [11, 12]);
        Ok(())
    })
}

#[test]
fn a_search_meets_consumers_as_they_arrive_and_no_held_task_is_lost() {
    check(Some(3), || hold_and_wait(&Threads::with_threads(2)?));
}

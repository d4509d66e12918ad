//! The frame of a function with one result, which has no ports.
#![allow(unsafe_code)]

use super::{Supply, cold_path};
use crate::port::{Brand, Invariant};
use crate::{Context, Pos, Stop};
use core::{marker::PhantomData, num::NonZeroUsize};

type Returned<'n, T> = Result<Supply<'n, T>, Stop>;

/// The way into such a frame, with a copy of the fuel. `'f` ties it to what comes out.
#[derive(Debug)]
pub struct Frame<'f, 'n>(&'f mut Context<'n>, usize, Brand<'f>);

/// The fuel, marked, and the result. With `None`, the frame has set `Context::returned`.
#[derive(Debug)]
pub struct Left<'f, T>(Option<(NonZeroUsize, T)>, Brand<'f>, PhantomData<Invariant<T>>);

impl<'f, 'n> Frame<'f, 'n> {
    /// Runs `rule` in the frame.
    #[inline(always)]
    pub fn run<T>(self, rule: impl FnOnce(&mut Context<'n>) -> Returned<'n, T>) -> Left<'f, T> {
        let Self(net, fuel, brand) = self;
        net.slice.fuel = fuel;
        net.returned = match rule(net) {
            Ok(Supply::Now(value)) => {
                let marked_fuel = NonZeroUsize::MIN | net.slice.fuel << 1;
                return Left(Some((marked_fuel, value)), brand, PhantomData);
            }
            Ok(Supply::Later(port)) => Some(port.target),
            Err(_) => None,
        };
        cold_path();
        Left(None, brand, PhantomData)
    }
}

/// As [`apart`](super::apart), but the usual result comes back in registers, with nothing else to test.
///
/// A copy of the fuel goes in and out in a register too. Read back from memory, each count would wait
/// for the store of the one before, and that chain would be the slowest part of a short rule.
#[inline(always)]
pub fn outline<'n, T>(
    net: &mut Context<'n>,
    rule: impl for<'f> FnOnce(Frame<'f, 'n>) -> Left<'f, T>,
) -> Returned<'n, T> {
    let fuel = net.slice.fuel;
    let Left(Some((marked_fuel, value)), ..) = rule(Frame(net, fuel, PhantomData)) else {
        cold_path();
        // SAFETY: only `Frame::run` on this frame can have made that, and it has just given up this port for a `T`.
        return net.returned.map(|cell| Supply::Later(unsafe { Pos::new(cell) })).ok_or(Stop(()));
    };
    net.slice.fuel = marked_fuel.get() >> 1;
    Ok(Supply::Now(value))
}

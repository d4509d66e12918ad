//! The frame of a function with one result, which has no ports.
#![allow(unsafe_code)]

use super::{Supply, cold_path};
use crate::{Context, Pos, Stop};
use core::num::NonZeroUsize;

type Returned<'n, T> = Result<Supply<'n, T>, Stop>;

/// As [`apart`](super::apart), but the usual result comes back in registers, with nothing else to test.
///
/// A copy of the fuel goes in and out in a register too. Read back from memory, each count would wait
/// for the store of the one before, and that chain would be the slowest part of a short rule.
#[inline(always)]
pub fn outline<'n, T>(
    net: &mut Context<'n>,
    rule: impl FnOnce(&mut Context<'n>) -> Returned<'n, T>,
) -> Returned<'n, T> {
    /// With `None`, it has set `net.returned`.
    #[inline(never)]
    fn frame<'n, T>(
        net: &mut Context<'n>,
        fuel: usize,
        rule: impl FnOnce(&mut Context<'n>) -> Returned<'n, T>,
    ) -> Option<(NonZeroUsize, T)> {
        net.slice.fuel = fuel;
        net.returned = match rule(net) {
            Ok(Supply::Now(value)) => {
                return Some((NonZeroUsize::MIN | net.slice.fuel << 1, value));
            }
            Ok(Supply::Later(port)) => Some(port.target),
            Err(_) => None,
        };
        cold_path();
        None
    }

    let Some((marked_fuel, value)) = frame(net, net.slice.fuel, rule) else {
        cold_path();
        // SAFETY: `frame` has just given up this port.
        return net.returned.map(|cell| Supply::Later(unsafe { Pos::new(cell) })).ok_or(Stop(()));
    };
    net.slice.fuel = marked_fuel.get() >> 1;
    Ok(Supply::Now(value))
}

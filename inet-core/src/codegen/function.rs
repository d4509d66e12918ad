//! Agents as functions: their results, and the stack frames that their rules run in.

use super::{Spares, Supply, pos, supply};
use crate::{Context, Pos, Producer, Stop, Value};

/// How a function gives one of its results. A value with ports comes in a cell, as a [`Pos`], so that
/// it is one word whether or not it is finished. Any other comes in hand if it can, as a [`Supply`].
pub trait Outcome<'n, T: Value<'n>>: Sized {
    /// See [`result`].
    fn of<A, B>(
        net: &mut Context<'n>,
        supply: Supply<'n, T>,
        spares: &mut Spares<'n, A, B>,
    ) -> Result<Self, Stop>;
}

impl<'n, T: Value<'n>> Outcome<'n, T> for Pos<'n, T> {
    #[inline(always)]
    fn of<A, B>(
        net: &mut Context<'n>,
        supply: Supply<'n, T>,
        spares: &mut Spares<'n, A, B>,
    ) -> Result<Self, Stop> {
        pos(net, supply, spares)
    }
}

impl<'n, T: Value<'n>> Outcome<'n, T> for Supply<'n, T> {
    /// Rust leaks a value that is being returned when a local's drop panics, so one that needs dropping
    /// goes in a cell, where the net will find it.
    #[inline(always)]
    fn of<A, B>(
        net: &mut Context<'n>,
        supply: Supply<'n, T>,
        spares: &mut Spares<'n, A, B>,
    ) -> Result<Self, Stop> {
        if const { core::mem::needs_drop::<T>() } {
            pos(net, supply, spares).map(Supply::Later)
        } else {
            Ok(supply)
        }
    }
}

/// One of a function's results, in the form that the function returns.
#[inline(always)]
pub fn result<'n, T: Value<'n>, R: Outcome<'n, T>, A, B>(
    net: &mut Context<'n>,
    producer: impl Producer<'n, Value = T>,
    spares: &mut Spares<'n, A, B>,
) -> Result<R, Stop> {
    R::of(net, supply(producer), spares)
}

/// The result that a function has given in a cell, if it has been made.
#[inline(always)]
pub fn arrived<'n, T: Value<'n>>(net: &mut Context<'n>, port: Pos<'n, T>) -> Result<T, Pos<'n, T>> {
    #[cold]
    #[inline(never)]
    fn look<'n, T: Value<'n>>(net: &mut Context<'n>, port: Pos<'n, T>) -> Result<T, Pos<'n, T>> {
        net.poll(port)
    }

    if const { core::mem::needs_drop::<T>() } {
        return net.poll(port);
    }
    let result = look(net, port);
    net.slice.reread_fuel();
    result
}

/// Makes at once the checks for a rule that recurses: takes the fuel for all its `interactions`, if the
/// stack has room for them and, where the rule `forks`, no worker is idle.
#[inline(always)]
pub fn prepay(net: &mut Context<'_>, interactions: usize, forks: bool) -> bool {
    if !net.has_stack() || (forks && net.in_demand()) {
        return false;
    }
    let fuel = if net.slice.fuel < interactions { net.fill_up() } else { net.slice.fuel };
    if fuel < interactions {
        return false;
    }
    net.slice.fuel = fuel - interactions;
    true
}

/// Gives back what [`prepay`] took for interactions that cannot run in place after all.
#[inline(always)]
pub fn refund(net: &mut Context<'_>, interactions: usize) {
    if interactions != 0 {
        net.slice.give_back(interactions);
    }
}

/// Runs `rules`, a closure that is never inlined, so that the quick rules beside them can be. Each frame here is such a
/// closure, since a profile or a backtrace shows that under its agent's name.
#[inline(always)]
pub fn apart<'n, R>(
    net: &mut Context<'n>,
    rules: impl FnOnce(&mut Context<'n>) -> Result<R, Stop>,
) -> Result<R, Stop> {
    rules(net)
}

/// Runs the rest of a rule, which is a cold closure.
#[inline(always)]
pub fn rarely<'n, R>(
    net: &mut Context<'n>,
    rest: impl FnOnce(&mut Context<'n>) -> Result<R, Stop>,
) -> Result<R, Stop> {
    let result = rest(net);
    net.slice.reread_fuel();
    result
}

//! Rules that are written once and reached in several ways, and checks that give rustc's errors a place and words.

use crate::port::Invariant;
use crate::{Context, Stop, Value};
use core::marker::PhantomData;

/// The closure of a rule. It is invariant, so that rustc takes each use of it for one and the same type.
#[derive(Clone, Copy, Debug)]
pub struct Rule<F>(F, PhantomData<Invariant<F>>);

/// Gives `rule` to `ways`. That comes first, so that rustc learns from its calls what the closure `rule` takes.
#[inline(always)]
pub fn with_rule<'n, F: Copy, R>(
    net: &mut Context<'n>,
    ways: impl FnOnce(Rule<F>, &mut Context<'n>) -> Result<R, Stop>,
    rule: F,
) -> Result<R, Stop> {
    ways(Rule(rule, PhantomData), net)
}

/// Calls a rule that [`with_rule`] has given.
#[inline(always)]
pub fn run_rule<'n, A>(
    net: &mut Context<'n>,
    rule: Rule<impl FnOnce(A, &mut Context<'n>) -> Result<(), Stop>>,
    variables: A,
) -> Result<(), Stop> {
    rule.0(variables, net)
}

/// [`Copy`], with the error for a variable that is connected at once and also read after a wait.
#[diagnostic::on_unimplemented(
    message = "this expression waits for a wire, so it runs after the `{Self}` that it reads has been moved",
    label = "this runs after all the connections that need not wait",
    note = "give the other connection a clone, or compute what this needs in a `let` that reads no wire"
)]
pub trait OutlastsMove {}

#[diagnostic::do_not_recommend]
impl<T: Copy> OutlastsMove for T {}

/// Compiles only if the variable does.
#[inline(always)]
pub fn outlasts_move<T: OutlastsMove>(_: &T) {}

/// Compiles only if a wire can carry a `T`.
pub const fn carried<'n, T: Value<'n>>() {}

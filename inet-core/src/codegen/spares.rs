//! The cells that a rule has emptied, in which it builds its right-hand side. A tree that is rebuilt
//! thus stays where it is, and so in order.

use super::{Spare, Supply, supply};
use crate::wire::bare;
use crate::{Context, Neg, Pos, Producer, Stop, Value};

/// Room for two spare cells, of the types that the rule is likeliest to need.
#[derive(Debug)]
pub struct Spares<'n, A, B>(Option<Spare<'n, A>>, Option<Spare<'n, B>>);

impl<A, B> Spares<'_, A, B> {
    /// No cells.
    pub const NONE: Self = Self(None, None);
}

/// Keeps `cell` if it fits an empty place, and otherwise frees it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn keep<'n, T, A, B>(
    net: &mut Context<'n>,
    spares: &mut Spares<'n, A, B>,
    mut cell: Option<Spare<'n, T>>,
) {
    if let Spares(None, _) = spares {
        spares.0 = Spare::take_as(&mut cell);
    }
    if let (Spares(_, None), Some(_)) = (&spares, &cell) {
        spares.1 = Spare::take_as(&mut cell);
    }
    if let Some(cell) = cell {
        net.recycle(cell);
    }
}

/// The first spare that fits a `T`.
#[inline(always)]
pub fn take<'n, T, A, B>(spares: &mut Spares<'n, A, B>) -> Option<Spare<'n, T>> {
    match Spare::take_as(&mut spares.0) {
        None => Spare::take_as(&mut spares.1),
        first => first,
    }
}

/// A cell for a `T`: a spare, or else a new one.
#[inline(always)]
pub fn reserve<'n, T, A, B>(
    net: &mut Context<'n>,
    spares: &mut Spares<'n, A, B>,
) -> Result<Spare<'n, T>, Stop> {
    match take(spares) {
        Some(cell) => Ok(cell),
        None => net.new_cell(),
    }
}

/// Passes the spares on to another agent's rule.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn refit<'n, A, B, C, D>(net: &mut Context<'n>, spares: Spares<'n, A, B>) -> Spares<'n, C, D> {
    let mut theirs = Spares::NONE;
    keep(net, &mut theirs, spares.0);
    keep(net, &mut theirs, spares.1);
    theirs
}

/// Frees the spares that found no use.
#[inline(always)]
pub fn recycle<'n, A, B>(net: &mut Context<'n>, spares: Spares<'n, A, B>) {
    if let Some(cell) = spares.1 {
        net.recycle(cell);
    }
    if let Some(cell) = spares.0 {
        net.recycle(cell);
    }
}

/// [`Context::name`], in a spare if one fits.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn name<'n, T: Value<'n>, A, B>(
    net: &mut Context<'n>,
    spares: &mut Spares<'n, A, B>,
) -> Result<(Pos<'n, T>, Neg<'n, T>), Stop> {
    match reserve(net, spares) {
        Ok(cell) => Ok(net.empty_cell(cell)),
        Err(stop) => Err(stop),
    }
}

/// [`Context::pos`], in a spare if one fits.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn pos<'n, P: Producer<'n>, A, B>(
    net: &mut Context<'n>,
    producer: P,
    spares: &mut Spares<'n, A, B>,
) -> Result<Pos<'n, P::Value>, Stop> {
    match supply(producer) {
        Supply::Now(value) if let Some(port) = bare::port(&value) => Ok(port),
        Supply::Now(value) => match reserve(net, spares) {
            Ok(cell) => Ok(cell.fill(value)),
            Err(stop) => Err(stop),
        },
        Supply::Later(port) => Ok(port),
    }
}

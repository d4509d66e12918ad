//! [`Dup`] as a function.

use super::{Place, Spare, Spares, Supply, begin, recycle, refund, supply};
use crate::{Context, Dup, Duplicate, Pos, Producer, Stop, Value};

/// The ports of two copies.
pub type Copies<'n, T> = Result<(Pos<'n, T>, Pos<'n, T>), Stop>;

/// A larger agent is linked to a [`Dup`], which makes fewer copies of it on the stack than a function does.
pub(crate) const fn is_small<T>() -> bool {
    size_of::<T>() <= 128
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn duplicate<'n, T: Duplicate<'n>>(
    net: &mut Context<'n>,
    producer: Supply<'n, T>,
    place: Place,
) -> Copies<'n, T> {
    if const { is_small::<T>() } {
        return duplicate_in_place(net, producer, place);
    }
    end_if_deep(net);
    refund(net, place.is_paid.into());
    link_to_dup(net, producer, place)
}

/// Ends the slice if the stack is full, but not as a deep recursion does. That could leave one part of a copy held while
/// the rest is used, and an unfinished tree cannot be shared.
#[inline(always)]
fn end_if_deep(net: &mut Context<'_>) {
    if !net.has_stack() {
        net.slice.end();
    }
}

/// The original keeps its cell.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn duplicate_in_place<'n, T: Duplicate<'n>>(
    net: &mut Context<'n>,
    producer: impl Producer<'n, Value = T>,
    place: Place,
) -> Copies<'n, T> {
    let producer = match supply(producer) {
        Supply::Later(port) => match T::__duplicate_whole(port, net) {
            Ok(copies) => {
                refund(net, place.is_paid.into());
                return copies;
            }
            Err(port) => Supply::Later(port),
        },
        now => now,
    };
    end_if_deep(net);
    let (value, cell) = match begin(net, producer, Place { nests: true, ..place }) {
        Ok(begun) => begun,
        Err(producer) => return link_to_dup(net, producer, place),
    };
    let cell = match cell {
        Some(cell) => cell,
        None => net.new_cell()?,
    };
    T::__duplicate_into(value, cell, net)
}

/// Gives two copies their ports, and the first that needs a cell `cell`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn copies<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    cell: Spare<'n, T>,
    first: T,
    second: T,
) -> Copies<'n, T> {
    let mut spare = Some(cell);
    let both = (net.place(first, &mut spare)?, net.place(second, &mut spare)?);
    spare.into_iter().for_each(|spare| net.recycle(spare));
    Ok(both)
}

#[cold]
#[inline(never)]
fn link_to_dup<'n, T: Duplicate<'n>>(
    net: &mut Context<'n>,
    producer: Supply<'n, T>,
    place: Place,
) -> Copies<'n, T> {
    let ((a, to_a), (b, to_b)) = (net.name()?, net.name()?);
    super::defer(net, producer, Dup(to_a, to_b), place)?;
    Ok((a, b))
}

/// As `inet!` writes them for its own agents.
#[doc(hidden)]
impl<'n, T: Duplicate<'n>> Dup<'n, T> {
    /// Copies of a word or less come in hand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __call(
        mut producer: Supply<'n, T>,
        mut place: Place,
        spares: Spares<'n, T, T>,
        net: &mut Context<'n>,
    ) -> Result<(Supply<'n, T>, Supply<'n, T>), Stop> {
        recycle(net, spares);
        if const { size_of::<T>() <= size_of::<u64>() && !core::mem::needs_drop::<T>() } {
            match begin(net, producer, Place { nests: true, ..place }) {
                Ok((value, cell)) => {
                    cell.into_iter().for_each(|cell| net.recycle(cell));
                    return value.duplicate(net).map(|(a, b)| (Supply::Now(a), Supply::Now(b)));
                }
                Err(supply) => (producer, place.is_paid) = (supply, false),
            }
        }
        duplicate(net, producer, place).map(|(a, b)| (Supply::Later(a), Supply::Later(b)))
    }

    #[inline(never)]
    pub fn __call_apart(
        producer: Supply<'n, T>,
        place: Place,
        net: &mut Context<'n>,
    ) -> Copies<'n, T> {
        duplicate(net, producer, place)
    }
}

//! Lists of attributes, and their way in and out of a net.

use crate::codegen::{Copies, Spare, apart, complete, copies, duplicate_lazily};
use crate::inspection::{Description, simple};
use crate::{Context, Duplicate, Error, Inputs, Net, Pos, Stop, Value};
use core::iter::FusedIterator;

/// A list of attributes. Its tail is a port, so it can be consumed while it is still being made.
///
/// ```
/// use inets::List;
///
/// inets::with_net(|net| {
///     let list = net.list([4, 8])?;
///     let List::Cons(head, tail) = net.read(list)? else { panic!("empty") };
///     assert_eq!(head, 4);
///     assert_eq!(net.read_list(tail).collect::<Result<Vec<_>, _>>()?, [8]);
///     Ok(())
/// })?;
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
pub enum List<'n, T> {
    /// The empty list.
    Nil,
    /// An element, and the rest.
    Cons(T, Pos<'n, List<'n, T>>),
}

impl<'n, T: Send + 'n> Value<'n> for List<'n, T> {
    #[inline]
    fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
        match self {
            Self::Nil => Ok(()),
            Self::Cons(head, tail) => {
                drop(head);
                net.erase(tail)
            }
        }
    }

    #[inline]
    fn visit_inputs<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        if let Self::Cons(_, tail) = this {
            inputs.add(tail);
        }
    }

    #[inline]
    fn __complete_inputs(this: &mut Self, net: &mut Context<'n>) -> Result<(), Stop> {
        Self::__tail(this).map_or(Ok(()), |tail| complete(net, tail, false))
    }

    const __HAS_BARE: bool = true;

    #[inline(always)]
    fn __bare_number(this: &Self) -> Option<usize> {
        matches!(this, Self::Nil).then_some(0)
    }

    #[inline(always)]
    fn __bare(_: usize) -> Self {
        Self::Nil
    }

    #[inline]
    fn __tail(this: &mut Self) -> Option<&mut Pos<'n, Self>> {
        if let Self::Cons(_, tail) = this { Some(tail) } else { None }
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        let Self::Cons(head, tail) = this else { return to.name("Nil") };
        to.name("Cons");
        to.attribute(simple(head));
        to.input(tail);
    }
}

impl<'n, T: Clone + Send + 'n> Duplicate<'n> for List<'n, T> {
    #[inline]
    fn duplicate(self, net: &mut Context<'n>) -> Result<(Self, Self), Stop> {
        let Self::Cons(head, tail) = self else { return Ok((Self::Nil, Self::Nil)) };
        let (a, b) = net.duplicate(tail)?;
        Ok((Self::Cons(head.clone(), a), Self::Cons(head, b)))
    }

    #[inline]
    fn __duplicate_lazily(this: Self, net: &mut Context<'n>) -> Result<(Self, Self), Stop> {
        let Self::Cons(head, tail) = this else { return Ok((Self::Nil, Self::Nil)) };
        let (a, b) = duplicate_lazily(net, tail)?;
        Ok((Self::Cons(head.clone(), a), Self::Cons(head, b)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __duplicate_into(
        this: Self,
        cell: Spare<'n, Self>,
        net: &mut Context<'n>,
    ) -> Copies<'n, Self> {
        let Self::Cons(head, tail) = this else { return copies(net, cell, Self::Nil, Self::Nil) };
        apart(net, move |net| {
            let (a, b) = net.duplicate(tail)?;
            copies(net, cell, Self::Cons(head.clone(), a), Self::Cons(head, b))
        })
    }
}

impl<'n> Context<'n> {
    /// Builds a [`List`] of `items`.
    pub fn list<T: Send + 'n>(
        &mut self,
        items: impl IntoIterator<Item = T>,
    ) -> Result<Pos<'n, List<'n, T>>, Stop> {
        let (list, mut end) = self.name()?;
        for item in items {
            let (tail, next) = self.name()?;
            self.send(List::Cons(item, tail), end)?;
            end = next;
        }
        self.send(List::Nil, end)?;
        Ok(list)
    }
}

impl<'n> Net<'n, '_> {
    /// Takes a [`List`] out of the net, element by element.
    pub fn read_list<T>(&mut self, list: Pos<'n, List<'n, T>>) -> ReadList<'_, 'n, T> {
        ReadList { net: self, rest: Some(list) }
    }
}

/// The elements of a [`List`]. If the list is unfinished, the last item is [`Error::Unresolved`] or
/// [`Error::Unwanted`].
///
/// ```
/// let sum: i64 = inets::with_net(|net| {
///     let list = net.list(1..=10_i64)?;
///     net.read_list(list).sum()
/// })?;
/// assert_eq!(sum, 55);
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "the list is read only as it is iterated"]
pub struct ReadList<'a, 'n, T> {
    net: &'a mut Context<'n>,
    rest: Option<Pos<'n, List<'n, T>>>,
}

impl<T> Iterator for ReadList<'_, '_, T> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self.net.read_out(self.rest.take()?) {
            Ok(List::Nil) => None,
            Ok(List::Cons(head, tail)) => {
                self.rest = Some(tail);
                Some(Ok(head))
            }
            Err(error) => Some(Err(error)),
        }
    }
}

impl<T> FusedIterator for ReadList<'_, '_, T> {}

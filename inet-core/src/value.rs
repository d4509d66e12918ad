//! Value types: the producers.

use crate::codegen::{Copies, Spare, copies};
use crate::inspection::Description;
use crate::{Context, Inputs, Pos, Stop};

/// A value type. Its values are the positive agents, or producers: one for each variant.
///
/// Fields of type [`Pos`] and [`Neg`](crate::Neg) are auxiliary ports, and all other
/// fields are attributes. A type with no ports can derive this, and the standard library's common types have it.
///
/// ```
/// use inets::{Context, Pos, Stop, Value};
///
/// enum Nat<'n> {
///     Zero,
///     Succ(Pos<'n, Nat<'n>>),
/// }
///
/// impl<'n> Value<'n> for Nat<'n> {
///     fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
///         match self {
///             Nat::Zero => Ok(()),
///             Nat::Succ(n) => net.erase(n),
///         }
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a value type",
    label = "a wire cannot carry this",
    note = "put `#[derive(inets::derive::Value)]` on it, or wrap it in `Host`"
)]
pub trait Value<'n>: Send + Sized + 'n {
    /// The rule for [`Erase`](crate::Erase): erases the agent's inputs, [closes](Context::close) its outputs
    /// and drops its attributes. The default suits a type with no ports.
    #[inline]
    fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
        let _ = net;
        Ok(())
    }

    /// Adds each of its positive ports to `inputs`, so that `Net::reduce_until` can tell when it is
    /// complete. By default it has none. `inet!` writes this for the types that it declares.
    ///
    /// ```
    /// use inets::{Inputs, Pos, Seq, Value};
    ///
    /// struct Boxed<'n>(Pos<'n, u32>);
    ///
    /// impl<'n> Value<'n> for Boxed<'n> {
    ///     fn visit_inputs<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
    ///         inputs.add(&this.0);
    ///     }
    /// }
    ///
    /// inets::with_net(|net| {
    ///     let (inner, end) = net.name()?;
    ///     let boxed = net.pos(Boxed(inner))?;
    ///     assert!(net.reduce_until(&Seq::new(), &boxed).is_err());
    ///     net.link(7, end)?;
    ///     net.reduce_until(&Seq::new(), &boxed)
    /// })?;
    /// # Ok::<(), inets::Error>(())
    /// ```
    #[inline]
    fn visit_inputs<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
        let _ = (this, inputs);
    }

    /// Wants all of each input, in the reverse of their order. The host finds any that this leaves out, more slowly.
    #[doc(hidden)]
    #[inline]
    fn __complete_inputs(this: &mut Self, net: &mut Context<'n>) -> Result<(), Stop> {
        let _ = (this, net);
        Ok(())
    }

    /// Whether any of its producers has a negative port.
    #[doc(hidden)]
    const __IS_TWO_WAY: bool = false;

    /// Whether any has no fields, and so takes no cell.
    #[doc(hidden)]
    const __HAS_BARE: bool = false;

    /// Which of those this is, if any.
    #[doc(hidden)]
    #[inline(always)]
    fn __bare_number(this: &Self) -> Option<usize> {
        let _ = this;
        None
    }

    /// The one of that number.
    #[doc(hidden)]
    fn __bare(number: usize) -> Self {
        unreachable!("no producer has the number {number}")
    }

    /// The port to the next agent, if values of this type are rows of them, as lists are.
    #[doc(hidden)]
    #[inline]
    fn __tail(this: &mut Self) -> Option<&mut Pos<'n, Self>> {
        let _ = this;
        None
    }

    /// Says what it is, for a diagnosis or a picture.
    #[doc(hidden)]
    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.unknown(this);
    }
}

/// A value type that [`Dup`](crate::Dup) can copy.
///
/// ```
/// use inets::{Context, Duplicate, Pos, Stop, Value};
///
/// struct Boxed<'n>(Pos<'n, i64>);
///
/// impl<'n> Value<'n> for Boxed<'n> {}
///
/// impl<'n> Duplicate<'n> for Boxed<'n> {
///     fn duplicate(self, net: &mut Context<'n>) -> Result<(Self, Self), Stop> {
///         let (a, b) = net.duplicate(self.0)?;
///         Ok((Boxed(a), Boxed(b)))
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "the value type `{Self}` cannot be duplicated",
    note = "in `inet!`, put `#[derive(Duplicate)]` on the type; a Rust type must be `Clone`"
)]
pub trait Duplicate<'n>: Value<'n> {
    /// Copies this agent, and sets the copying of its inputs going.
    fn duplicate(self, net: &mut Context<'n>) -> Result<(Self, Self), Stop>;

    /// [`duplicate`](Self::duplicate), where the inputs are copied only when they are wanted.
    #[doc(hidden)]
    #[inline]
    fn __duplicate_lazily(this: Self, net: &mut Context<'n>) -> Result<(Self, Self), Stop> {
        this.duplicate(net)
    }

    /// Copies all that is behind `port` at once, or hands it back.
    #[doc(hidden)]
    #[inline(always)]
    fn __duplicate_whole(
        port: Pos<'n, Self>,
        net: &mut Context<'n>,
    ) -> Result<Copies<'n, Self>, Pos<'n, Self>> {
        let _ = net;
        Err(port)
    }

    /// [`duplicate`](Self::duplicate), with the copies in cells. A recursive type builds them there, in a frame of its own.
    #[doc(hidden)]
    #[inline]
    fn __duplicate_into(
        this: Self,
        cell: Spare<'n, Self>,
        net: &mut Context<'n>,
    ) -> Copies<'n, Self> {
        let (first, second) = this.duplicate(net)?;
        copies(net, cell, first, second)
    }
}

/// Makes any `Send` type a value type with a single agent.
///
/// ```
/// use inets::Host;
///
/// let Host(letters) = inets::with_net(|net| {
///     let port = net.pos(Host("abc".chars()))?;
///     net.read(port)
/// })?;
/// assert_eq!(letters.count(), 3);
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Host<T>(pub T);

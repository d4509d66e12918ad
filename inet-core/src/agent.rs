//! The two sides of a connection.

use crate::codegen::{Stored, Supply};
use crate::inspection::Description;
use crate::sealed::Private;
use crate::{Context, Duplicate, Neg, Ports, Pos, Stop, Value};

/// A negative agent whose principal port takes a `T`, with its rules.
///
/// The fields are the agent's auxiliary ports and attributes. A [`Neg`] is a consumer too: it
/// passes the producer on, which is not an interaction.
///
/// ```
/// use inets::{Consumer, Context, Neg, Pos, Stop};
///
/// struct And<'n>(Neg<'n, bool>, Pos<'n, bool>);
///
/// impl<'n> Consumer<'n, bool> for And<'n> {
///     fn interact(self, a: bool, net: &mut Context<'n>) -> Result<(), Stop> {
///         let And(ret, b) = self;
///         match a {
///             true => net.link(b, ret),
///             false => net.erase(b).and(net.link(false, ret)),
///         }
///     }
/// }
///
/// let both = inets::with_net(|net| {
///     let (out, ret) = net.name()?;
///     let b = net.pos(false)?;
///     net.link(true, And(ret, b))?;
///     net.reduce(&inets::Seq::new())?;
///     net.read(out)
/// })?;
/// assert!(!both);
/// # Ok::<(), inets::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not consume `{T}`",
    label = "expected a negative agent or port for `{T}`",
    note = "a connection joins a positive and a negative port of one value type"
)]
pub trait Consumer<'n, T: Value<'n>>: Send + Sized + 'n {
    /// Rewrites the active pair of `self` and `producer` into the net that replaces it.
    ///
    /// Call it through [`Context::link`], which counts the interaction and bounds the stack.
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop>;

    /// Adds each of its auxiliary ports to `ports`, so that the scheduler can tell which streams are wanted.
    /// `inet!` writes this for the agents that it declares.
    ///
    /// By default the agent may or may not want its input. That is enough for a straight pipeline, but one that
    /// appends, zips or merges may then build a stream long before it is needed.
    ///
    /// ```
    /// use inets::{Consumer, Context, List, Neg, Stop, demand::Ports, list::Append};
    ///
    /// struct Countdown<'n>(Neg<'n, List<'n, u32>>);
    ///
    /// impl<'n> Consumer<'n, u32> for Countdown<'n> {
    ///     fn interact(self, n: u32, net: &mut Context<'n>) -> Result<(), Stop> {
    ///         let Some(next) = n.checked_sub(1) else { return net.link(List::Nil, self.0) };
    ///         let (tail, rest) = net.name()?;
    ///         net.link(List::Cons(n, tail), self.0)?;
    ///         net.link(next, Countdown(rest))
    ///     }
    ///
    ///     fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
    ///         ports.output(&this.0);
    ///     }
    /// }
    ///
    /// inets::with_net(|net| {
    ///     let ((front, to_front), (back, to_back)) = (net.name()?, net.name()?);
    ///     net.link(100_000, Countdown(to_front))?;
    ///     net.link(100_000, Countdown(to_back))?;
    ///     let sink = net.neg(inets::Erase)?;
    ///     net.link(front, Append(sink, back))?;
    ///     net.reduce_with(&inets::Seq::new(), inets::Limits::new().max_memory(1 << 19))
    /// })?;
    /// # Ok::<(), inets::Error>(())
    /// ```
    #[inline]
    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        let _ = this;
        ports.unknown();
    }

    /// The rule for when its producer will never come, since that wire has been [closed](Context::close): erases the
    /// agent's inputs, closes its outputs and drops its attributes. That is one interaction. `inet!` writes this for
    /// the agents that it declares.
    ///
    /// By default the agent is only dropped, and what hangs on its ports stays until the net ends.
    ///
    /// ```
    /// use inets::{Consumer, Context, Neg, Pos, Stop};
    ///
    /// struct Then<'n>(Neg<'n, u8>, Pos<'n, u8>);
    ///
    /// impl<'n> Consumer<'n, ()> for Then<'n> {
    ///     fn interact(self, (): (), net: &mut Context<'n>) -> Result<(), Stop> {
    ///         net.link(self.1, self.0)
    ///     }
    ///
    ///     fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
    ///         net.close(this.0);
    ///         net.erase(this.1)
    ///     }
    /// }
    ///
    /// inets::with_net(|net| {
    ///     let (sink, seven) = (net.neg(inets::Erase)?, net.pos(7)?);
    ///     let waiting = net.neg(Then(sink, seven))?;
    ///     net.close(waiting);
    ///     assert_eq!(net.reduce(&inets::Seq::new())?.interactions, 3);
    ///     assert!(net.diagnose().is_empty());
    ///     Ok(())
    /// })?;
    /// # Ok::<(), inets::Error>(())
    /// ```
    #[inline]
    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        drop((this, net));
        Ok(())
    }

    /// Says what it is, for a diagnosis or a picture.
    #[doc(hidden)]
    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.unknown(this);
    }

    /// Whether it is [`Erase`].
    #[doc(hidden)]
    const __ERASES: bool = false;

    /// Whether its rule only passes on a want, and so counts as no interaction.
    #[doc(hidden)]
    const __IS_FREE: bool = false;

    /// Whether a thunk that comes to it is not wanted, and goes to [`__meet`](Self::__meet).
    #[doc(hidden)]
    const __MEETS_THUNKS: bool = false;

    /// The rule for a port that leads to a thunk. There is fuel for one interaction.
    #[doc(hidden)]
    fn __meet(_this: Self, _port: Pos<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        Err(net.fail("the agent has no rule for a thunk"))
    }

    /// Whether it is lazy, and so is connected by [`__attach`](Self::__attach).
    #[doc(hidden)]
    const __IS_LAZY: bool = false;

    /// Makes a thunk of it, and sends the thunk's outputs to its own.
    #[doc(hidden)]
    fn __attach(_this: Self, _producer: Supply<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        Err(net.fail("the agent is not lazy"))
    }

    /// Whether it calls `codegen::time_loop` wherever that is of use.
    #[doc(hidden)]
    const __TIMES_ITSELF: bool = false;

    /// [`interact`](Self::interact), just after a poll.
    #[doc(hidden)]
    #[inline(always)]
    fn __go_on(this: Self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        this.interact(producer, net)
    }

    /// Reduces a pair that has been in the heap. `inet!` writes this again, so that its frame bears the agent's name.
    #[doc(hidden)]
    #[inline(always)]
    fn __resume(pair: Stored<'n, T, Self>, net: &mut Context<'n>) -> Result<(), Stop> {
        pair.reduce(net)
    }

    /// Whether it is a port, and not an agent.
    #[doc(hidden)]
    const __IS_PORT: bool = false;

    /// That port.
    #[doc(hidden)]
    #[inline(always)]
    fn into_port(self, _: Private) -> Result<Neg<'n, T>, Self> {
        Err(self)
    }
}

impl<'n, T: Value<'n>> Consumer<'n, T> for Neg<'n, T> {
    const __IS_PORT: bool = true;

    #[inline(always)]
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        net.send(producer, self)
    }

    #[inline(always)]
    fn into_port(self, _: Private) -> Result<Self, Self> {
        Ok(self)
    }
}

/// The positive side of a connection: a [`Value`], or a [`Pos`] that will supply one.
///
/// ```
/// use inets::{Context, Pos, Producer, Stop};
///
/// fn first<'n, P: Producer<'n>>(net: &mut Context<'n>, a: P, b: P) -> Result<Pos<'n, P::Value>, Stop> {
///     net.erase(b)?;
///     net.pos(a)
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a producer",
    label = "expected a value or a positive port",
    note = "a connection joins a positive and a negative port of one value type"
)]
pub trait Producer<'n>: Sized {
    /// The value type.
    type Value: Value<'n>;

    #[doc(hidden)]
    fn into_supply(self, _: Private) -> Supply<'n, Self::Value>;

    #[doc(hidden)]
    fn __describe_supply(this: &Self, to: &mut Description<'_, 'n>, _: Private);

    #[doc(hidden)]
    fn __visit_supply<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>, _: Private);
}

#[diagnostic::do_not_recommend]
impl<'n, T: Value<'n>> Producer<'n> for T {
    type Value = T;

    #[inline(always)]
    fn into_supply(self, _: Private) -> Supply<'n, T> {
        Supply::Now(self)
    }

    fn __describe_supply(this: &Self, to: &mut Description<'_, 'n>, _: Private) {
        to.held(this);
    }

    fn __visit_supply<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>, _: Private) {
        ports.held(this);
    }
}

#[diagnostic::do_not_recommend]
impl<'n, T: Value<'n>> Producer<'n> for Pos<'n, T> {
    type Value = T;

    #[inline(always)]
    fn into_supply(self, _: Private) -> Supply<'n, T> {
        Supply::Later(self)
    }

    fn __describe_supply(this: &Self, to: &mut Description<'_, 'n>, _: Private) {
        to.input(this);
    }

    fn __visit_supply<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>, _: Private) {
        ports.input(this);
    }
}

/// The paper's ε: deletes the net on its principal port, an agent at a time, and frees its memory.
///
/// ```
/// inets::with_net(|net| {
///     let list = net.list(0..10)?;
///     net.link(list, inets::Erase)?;
///     net.reduce(&inets::Seq::new())
/// })?;
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Erase;

impl<'n, T: Value<'n>> Consumer<'n, T> for Erase {
    const __ERASES: bool = true;
    const __MEETS_THUNKS: bool = true;
    const __TIMES_ITSELF: bool = true;

    fn visit_ports<'a>(_: &'a Self, _: &mut Ports<'a, 'n>) {}

    #[inline]
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        producer.erase(net)
    }

    #[inline]
    fn __meet(_: Self, port: Pos<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        net.discard(port)
    }
}

/// The paper's δ: sends a copy of the net on its principal port to each of two ports.
///
/// ```
/// let copies = inets::with_net(|net| {
///     let ((a, to_a), (b, to_b)) = (net.name()?, net.name()?);
///     net.link(7, inets::Dup(to_a, to_b))?;
///     net.reduce(&inets::Seq::new())?;
///     Ok((net.read(a)?, net.read(b)?))
/// })?;
/// assert_eq!(copies, (7, 7));
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
pub struct Dup<'n, T>(pub Neg<'n, T>, pub Neg<'n, T>);

impl<'n, T: Duplicate<'n>> Consumer<'n, T> for Dup<'n, T> {
    const __TIMES_ITSELF: bool = true;

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
        ports.output(&this.1);
    }

    #[inline]
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        let (a, b) = producer.duplicate(net)?;
        net.link(a, self.0)?;
        net.link(b, self.1)
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        net.close(this.1);
        Ok(())
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Dup");
        to.output(&this.0);
        to.output(&this.1);
    }
}

//! The safe calls that `inet!` expands to, beyond those that users make. They let a rule loop,
//! reuse a cell, or return its result directly. They change with the macro and are not a promise.

#[cfg(feature = "alloc")]
pub use crate::inspection::{Agent, Field, Link, Standing};
pub use crate::inspection::{Attribute, Debugged, Description, In, Opaque, Out, Ports};
use crate::sealed::Private;
pub use crate::sharing::{Viewer, fetch, finished, view};
pub use crate::wire::cell::Spare;
use crate::{Consumer, Context, Neg, Pos, Producer, Stop, Value};
pub use core::hint::cold_path;
use core::num::NonZeroUsize;

/// A producer in hand, or the port that will supply it.
#[derive(Debug)]
pub enum Supply<'n, T> {
    /// The producer.
    Now(T),
    /// Its port.
    Later(Pos<'n, T>),
}

#[diagnostic::do_not_recommend]
impl<'n, T: Value<'n>> Producer<'n> for Supply<'n, T> {
    type Value = T;

    #[inline(always)]
    fn into_supply(self, _: Private) -> Self {
        self
    }

    fn describe_supply(this: &Self, to: &mut Description<'_, 'n>, _: Private) {
        match this {
            Self::Now(producer) => to.held(producer),
            Self::Later(port) => to.input(port),
        }
    }
}

/// Wraps a value or a port.
#[inline(always)]
pub fn supply<'n, P: Producer<'n>>(producer: P) -> Supply<'n, P::Value> {
    producer.into_supply(Private)
}

/// A function's result. Rust leaks a value that is being returned when a local's drop panics, so one
/// that needs dropping goes in a cell, where the net will find it.
#[inline(always)]
pub fn result<'n, P: Producer<'n>>(net: &mut Context<'n>, producer: P) -> Returned<'n, P::Value> {
    match supply(producer) {
        Supply::Now(value) if core::mem::needs_drop::<P::Value>() => {
            net.pos(value).map(Supply::Later)
        }
        supply => Ok(supply),
    }
}

/// Where a pair would run, which decides what must be checked first.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// It may recurse, in a new stack frame.
    pub nests: bool,
    /// Independent work follows it, so an idle worker may have it.
    pub forks: bool,
}

/// A producer and the cell that held it, or the supply that could not be taken.
pub type Begun<'n, T> = Result<(T, Option<Spare<'n, T>>), Supply<'n, T>>;

/// Starts an interaction in place: takes the producer, and the fuel. If it cannot, it hands the
/// supply back for [`Context::link`]. The cell that held the producer becomes the spare.
#[inline(always)]
pub fn begin<'n, P: Producer<'n>>(
    net: &mut Context<'n>,
    producer: P,
    place: Place,
) -> Begun<'n, P::Value> {
    let supply = supply(producer);
    if place.nests && !net.has_stack() {
        cold_path();
        net.slice.unwind();
        return Err(supply);
    }
    if place.forks && net.in_demand() {
        cold_path();
        return Err(supply);
    }
    match supply {
        Supply::Now(value) if net.tick() => Ok((value, None)),
        Supply::Later(port) if let Some(fuel) = net.slice.fuel.checked_sub(1) => {
            let (value, spare) = net.open(port).map_err(Supply::Later)?;
            net.slice.fuel = fuel;
            Ok((value, Some(spare)))
        }
        supply => Err(supply),
    }
}

/// What a function gives.
pub type Returned<'n, T> = Result<Supply<'n, T>, Stop>;

/// Runs `rule` in a frame of its own, so that the quick rules beside it can be inlined.
///
/// A copy of the fuel goes in and out in a register. Read back from memory, each count would wait
/// for the store of the one before, and that chain would be the slowest part of a short rule.
#[inline(always)]
pub fn outline<'n, T>(
    net: &mut Context<'n>,
    rule: impl FnOnce(&mut Context<'n>) -> Returned<'n, T>,
) -> Returned<'n, T> {
    #[inline(never)]
    fn frame<'n, T>(
        net: &mut Context<'n>,
        fuel: usize,
        rule: impl FnOnce(&mut Context<'n>) -> Returned<'n, T>,
        otherwise: &mut Option<Pos<'n, T>>,
    ) -> Option<(NonZeroUsize, T)> {
        net.slice.fuel = fuel;
        match rule(net) {
            Ok(Supply::Now(value)) => {
                return Some((NonZeroUsize::MIN.saturating_add(net.slice.fuel), value));
            }
            Ok(Supply::Later(port)) => *otherwise = Some(port),
            Err(_) => {}
        }
        cold_path();
        None
    }

    let mut otherwise = None;
    let Some((fuel_and_one, value)) = frame(net, net.slice.fuel, rule, &mut otherwise) else {
        cold_path();
        return otherwise.map(Supply::Later).ok_or(Stop(()));
    };
    net.slice.fuel = fuel_and_one.get() - 1;
    Ok(Supply::Now(value))
}

/// Runs an agent's other rules in a frame of their own, so that its base cases can be inlined.
#[inline(never)]
pub fn apart<'n>(
    net: &mut Context<'n>,
    rules: impl FnOnce(&mut Context<'n>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    rules(net)
}

/// Runs the rest of a rule out of line.
#[inline(always)]
pub fn rarely<'n, R>(
    net: &mut Context<'n>,
    rest: impl FnOnce(&mut Context<'n>) -> Result<R, Stop>,
) -> Result<R, Stop> {
    #[cold]
    #[inline(never)]
    fn frame<'n, R>(net: &mut Context<'n>, rest: impl FnOnce(&mut Context<'n>) -> R) -> R {
        rest(net)
    }

    let result = frame(net, rest);
    // Reading the fuel back here spares the usual path from doing so where the two meet.
    net.slice.fuel = core::hint::black_box(net.slice.fuel);
    result
}

/// Connects a pair that [`begin`] handed back.
#[cold]
#[inline(never)]
pub fn defer<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    supply: Supply<'n, T>,
    consumer: impl Consumer<'n, T>,
    place: Place,
) -> Result<(), Stop> {
    if place.forks { net.fork(supply, consumer) } else { net.link(supply, consumer) }
}

/// A failure that keeps its place, whichever rule reports it.
#[cold]
pub fn failure_at(
    message: &'static str,
    location: &'static core::panic::Location<'static>,
) -> crate::Failure {
    crate::Failure::pinned(message, location)
}

/// An agent whose one rule is a closure. Its ports are kept apart from that, so that they can be
/// seen, and its name is a closure too, so that it takes no space.
struct Then<N, P, F>(N, P, F);

impl<'n, T: Value<'n>, N, P, F> Consumer<'n, T> for Then<N, P, F>
where
    N: Fn() -> &'static str + Send + 'n,
    P: Ports<'n> + Send + 'n,
    F: FnOnce(T, P, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
{
    #[inline]
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        self.2(producer, self.1, net)
    }

    fn describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name(this.0());
        this.1.describe(to);
    }
}

/// Runs `rest` on what `producer` supplies, in one interaction.
#[inline]
pub fn wait<'n, S: Producer<'n>, P: Ports<'n> + Send + 'n>(
    net: &mut Context<'n>,
    producer: S,
    name: impl Fn() -> &'static str + Send + 'n,
    ports: P,
    rest: impl FnOnce(S::Value, P, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
) -> Result<(), Stop> {
    net.link(producer, Then(name, ports, rest))
}

/// The same, for a supply that [`begin`] handed back.
#[cold]
#[inline(never)]
pub fn wait_rarely<'n, T: Value<'n>, P: Ports<'n> + Send + 'n>(
    net: &mut Context<'n>,
    supply: Supply<'n, T>,
    name: impl Fn() -> &'static str + Send + 'n,
    ports: P,
    rest: impl FnOnce(T, P, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
) -> Result<(), Stop> {
    wait(net, supply, name, ports, rest)
}

/// [`Context::link`] to a port. The port comes first so that a type error blames the producer.
#[inline(always)]
pub fn send<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    port: Neg<'n, T>,
    producer: impl Producer<'n, Value = T>,
) -> Result<(), Stop> {
    net.link(producer, port)
}

/// [`Context::name`], in the spare if it fits.
#[inline(always)]
pub fn name<'n, T: Value<'n>, S>(
    net: &mut Context<'n>,
    spare: &mut Option<Spare<'n, S>>,
) -> Result<(Pos<'n, T>, Neg<'n, T>), Stop> {
    net.empty_cell(spare)
}

/// [`Context::pos`], in the spare if it fits.
#[inline(always)]
pub fn pos<'n, P: Producer<'n>, S>(
    net: &mut Context<'n>,
    producer: P,
    spare: &mut Option<Spare<'n, S>>,
) -> Result<Pos<'n, P::Value>, Stop> {
    match supply(producer) {
        Supply::Now(value) => net.full_cell(value, spare),
        Supply::Later(port) => Ok(port),
    }
}

/// Frees a spare that found no use.
#[inline(always)]
pub fn recycle<'n, T>(net: &mut Context<'n>, spare: Option<Spare<'n, T>>) {
    if let Some(spare) = spare {
        net.recycle(spare);
    }
}

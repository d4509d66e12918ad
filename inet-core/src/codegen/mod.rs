//! The safe calls that `inet!` expands to, beyond those that users make. They let a rule loop,
//! reuse a cell, or return its result directly. They change with the macro and are not a promise.

mod copy;
mod function;
mod lazy;
mod outline;
mod rules;
mod spares;

#[cfg(feature = "alloc")]
pub use crate::inspection::{Agent, Field, Link, Standing};
pub use crate::inspection::{Attribute, Debugged, Description, In, Opaque, Out, PortList};
use crate::sealed::Private;
pub use crate::sharing::{Viewer, fetch, finished, view};
pub use crate::wire::cell::Spare;
pub use crate::wire::node::Stored;
pub use crate::wire::straighten::Watched;
pub use crate::wire::thunk::{Lazy, Outputs, thunk};
pub use crate::wire::tree::{Tree, copy_tree};
use crate::{Consumer, Context, Neg, Ports, Pos, Producer, Stop, Value};
pub use copy::{Copies, copies};
pub(crate) use copy::{duplicate_in_place, is_small};
pub use core::hint::cold_path;
pub use function::{Outcome, apart, arrived, prepay, rarely, refund, result};
pub use lazy::{LazyDup, complete, duplicate_lazily, send_lazily, want};
pub use outline::{Frame, Left, outline};
pub use rules::{OutlastsMove, Rule, carried, outlasts_move, run_rule, with_rule};
pub use spares::{Spares, keep, name, pos, recycle, refit, reserve, take};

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

    fn __describe_supply(this: &Self, to: &mut Description<'_, 'n>, _: Private) {
        match this {
            Self::Now(producer) => to.held(producer),
            Self::Later(port) => to.input(port),
        }
    }

    fn __visit_supply<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>, _: Private) {
        match this {
            Self::Now(producer) => ports.held(producer),
            Self::Later(port) => ports.input(port),
        }
    }
}

/// Wraps a value or a port.
#[inline(always)]
pub fn supply<'n, P: Producer<'n>>(producer: P) -> Supply<'n, P::Value> {
    producer.into_supply(Private)
}

/// Where a pair would run, which decides what must be checked first.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// It may recurse, in a new stack frame.
    pub nests: bool,
    /// Independent work follows it, so an idle worker may have it.
    pub forks: bool,
    /// Its fuel has been taken already, by [`prepay`].
    pub is_paid: bool,
}

impl Place {
    /// That of a pair that goes on in its rule's frame.
    pub const HERE: Self = Self { nests: false, forks: false, is_paid: false };
}

/// A producer and the cell that held it, or the supply that could not be taken.
pub type Begun<'n, T> = Result<(T, Option<Spare<'n, T>>), Supply<'n, T>>;

/// Starts an interaction in place: takes the producer, and the fuel. If it cannot, it hands the
/// supply back for [`Context::link`]. The cell that held the producer becomes the spare.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn begin<'n, P: Producer<'n>>(
    net: &mut Context<'n>,
    producer: P,
    place: Place,
) -> Begun<'n, P::Value> {
    let supply = supply(producer);
    let refuse = |net: &mut Context<'n>, supply: Supply<'n, P::Value>| {
        if !P::Value::__IS_TWO_WAY {
            cold_path();
        }
        refund(net, place.is_paid as usize);
        Err(supply)
    };
    if place.nests && !net.has_stack() {
        net.slice.unwind();
        return refuse(net, supply);
    } else if place.forks && net.in_demand() {
        return refuse(net, supply);
    }
    let fuel = net.slice.fuel;
    if !place.is_paid && fuel == 0 {
        return refuse(net, supply);
    }
    let begun = match supply {
        Supply::Now(value) => (value, None),
        Supply::Later(port) => match net.open(port) {
            Ok(opened) => opened,
            Err(port) => return refuse(net, Supply::Later(port)),
        },
    };
    if !place.is_paid {
        net.slice.fuel = fuel - 1;
    }
    Ok(begun)
}

/// Asks for the cell behind `port` to be in the cache soon.
#[inline(always)]
pub fn prefetch<'n, T>(port: &Pos<'n, T>) {
    crate::heap::prefetch(port.target);
}

/// Connects a pair that [`begin`] handed back.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn defer<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    supply: Supply<'n, T>,
    consumer: impl Consumer<'n, T>,
    place: Place,
) -> Result<(), Stop> {
    match supply {
        Supply::Later(port) if net.is_usual_wait(&port) => net.wait(port, consumer),
        supply => defer_rarely(net, supply, consumer, place),
    }
}

#[cold]
#[inline(never)]
fn defer_rarely<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    supply: Supply<'n, T>,
    consumer: impl Consumer<'n, T>,
    place: Place,
) -> Result<(), Stop> {
    if place.forks { net.fork(supply, consumer) } else { net.link(supply, consumer) }
}

/// Enters the loop of a consumer whose rules call Rust, which may be slow.
#[inline(always)]
pub fn time_loop<'n, T: Value<'n>, C: Consumer<'n, T>>(net: &mut Context<'n>) {
    net.time_loop((C::interact as *const ()).addr(), 0);
}

/// Whether `attribute` may own a channel, a file or the like.
#[inline(always)]
pub fn is_handle<T>(attribute: &T) -> bool {
    let _ = attribute;
    core::mem::needs_drop::<T>()
}

/// Connects a source whose Rust may block. It runs only once all that it has made has been passed on.
#[inline(never)]
pub fn rest<'n, P: Producer<'n>>(
    net: &mut Context<'n>,
    producer: P,
    consumer: impl Consumer<'n, P::Value>,
) -> Result<(), Stop> {
    match supply(producer) {
        Supply::Now(value) => net.pack(value, consumer).map(|task| net.resting.push_front(task)),
        later => net.link(later, consumer),
    }
}

/// Whether a source that talks to its consumers should [let them go first](post).
#[inline(always)]
pub fn has_mail(net: &Context<'_>) -> bool {
    !net.mail.is_empty()
}

/// Connects such a source. It runs after all the mail that there is.
#[inline]
pub fn post<'n, P: Producer<'n>>(
    net: &mut Context<'n>,
    producer: P,
    consumer: impl Consumer<'n, P::Value>,
) -> Result<(), Stop> {
    match supply(producer) {
        Supply::Now(value) => net.pack(value, consumer).map(|task| net.post(task)),
        later => net.link(later, consumer),
    }
}

/// Whether a source that has nothing may wait a moment, since the worker has done nothing else since it last asked one.
pub fn may_wait(net: &Context<'_>) -> bool {
    net.slice.interactions() <= net.slice.last_idle + 1
}

/// Undoes the interaction of a source that has nothing yet. It runs again after all else that can.
pub fn retry<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    producer: T,
    consumer: impl Consumer<'n, T>,
) -> Result<(), Stop> {
    let task = net.pack(producer, consumer)?;
    net.hold_idle(task, may_wait(net));
    Ok(())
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
    P: PortList<'n> + Send + 'n,
    F: FnOnce(T, P, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
{
    const __TIMES_ITSELF: bool = true;

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        this.1.visit(ports);
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        drop(this.2);
        this.1.dismantle(net)
    }

    #[inline]
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        self.2(producer, self.1, net)
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name(this.0());
        this.1.describe(to);
    }
}

/// Runs `rest` on what `producer` supplies, in one interaction.
#[inline]
pub fn wait<'n, S: Producer<'n>, P: PortList<'n> + Send + 'n>(
    net: &mut Context<'n>,
    producer: S,
    name: impl Fn() -> &'static str + Send + 'n,
    ports: P,
    rest: impl FnOnce(S::Value, P, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
) -> Result<(), Stop> {
    net.link(producer, Then(name, ports, rest))
}

/// The same, in code that seldom runs.
#[cold]
#[inline(never)]
pub fn wait_rarely<'n, S: Producer<'n>, P: PortList<'n> + Send + 'n>(
    net: &mut Context<'n>,
    producer: S,
    name: impl Fn() -> &'static str + Send + 'n,
    ports: P,
    rest: impl FnOnce(S::Value, P, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
) -> Result<(), Stop> {
    net.link_stored(supply(producer), Then(name, ports, rest))
}

/// [`Context::link`] to a port. The port comes first so that a type error blames the producer.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn send<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    port: Neg<'n, T>,
    producer: impl Producer<'n, Value = T>,
) -> Result<(), Stop> {
    net.pass(supply(producer), port)
}

//! Wants that a rule or the host makes, and [`Dup`](crate::Dup) as a lazy agent.

use super::{Lazy, Place, Spare, Spares, Supply, pos, recycle, refund, supply, thunk};
use crate::inspection::Description;
use crate::{Consumer, Context, Duplicate, Neg, Ports, Pos, Producer, Stop, Value};

/// Wants a value and passes it on, which is no interaction. If it wants the `WHOLE`, it goes on to the value's inputs.
struct Want<'n, T, const WHOLE: bool>(Neg<'n, T>);

impl<'n, T: Value<'n>, const WHOLE: bool> Consumer<'n, T> for Want<'n, T, WHOLE> {
    const __TIMES_ITSELF: bool = true;
    const __IS_FREE: bool = true;

    #[inline]
    fn interact(self, mut value: T, net: &mut Context<'n>) -> Result<(), Stop> {
        if WHOLE {
            T::__complete_inputs(&mut value, net)?;
        }
        net.link(value, self.0)
    }

    /// It shows no output, since all that leads here is wanted for certain.
    fn visit_ports<'a>(_: &'a Self, _: &mut Ports<'a, 'n>) {}

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        Ok(())
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Want");
        to.output(&this.0);
    }
}

/// Wants a wire that the rule is going to wait for, and gives what now supplies it. If it `forks`, an idle worker may
/// have the work, and otherwise this one starts on it at once.
#[inline(always)]
pub fn want<'n, P: Producer<'n>>(
    net: &mut Context<'n>,
    producer: P,
    forks: bool,
) -> Result<Supply<'n, P::Value>, Stop> {
    #[inline(never)]
    fn start<'n, T: Value<'n>>(
        net: &mut Context<'n>,
        port: Pos<'n, T>,
        forks: bool,
    ) -> Result<Pos<'n, T>, Stop> {
        let (value, ret) = net.name()?;
        let want = net.store(Want::<T, false>(ret))?;
        let older = net.mail.len();
        net.join(port, want);
        if forks {
            net.offer_mail(older)?;
        }
        net.serve(older).map(|()| value)
    }

    match supply(producer) {
        Supply::Later(port) if !net.has_arrived(&port) => {
            start(net, port, forks).map(Supply::Later)
        }
        arrived => Ok(arrived),
    }
}

/// Wants all of the value at `port`, which then leads to that. If it `forks`, an idle worker may have the work.
#[inline]
pub fn complete<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    port: &mut Pos<'n, T>,
    forks: bool,
) -> Result<(), Stop> {
    if !net.is_finished(port) {
        let ((whole, ret), older) = (net.name()?, net.mail.len());
        let want = net.store(Want::<T, true>(ret))?;
        net.join(core::mem::replace(port, whole), want);
        if forks {
            net.offer_mail(older)?;
        }
    }
    Ok(())
}

/// [`send`](super::send), where the producer is likely to be a thunk.
#[inline(always)]
pub fn send_lazily<'n, T: Value<'n>>(
    net: &mut Context<'n>,
    port: Neg<'n, T>,
    producer: impl Producer<'n, Value = T>,
) -> Result<(), Stop> {
    match supply(producer) {
        Supply::Now(value) => return net.link(value, port),
        Supply::Later(from) => net.join_lazily(from, port),
    }
    Ok(())
}

/// What `Dup` is in a lazy block.
#[derive(Debug)]
pub struct LazyDup<'n, T>(pub Neg<'n, T>, pub Neg<'n, T>);

type Copies<'n, T> = (Pos<'n, T>, Pos<'n, T>);

/// Connects `port` to a [`LazyDup`], and gives the ports of the two copies.
#[inline(always)]
pub fn duplicate_lazily<'n, T: Duplicate<'n>>(
    net: &mut Context<'n>,
    port: Pos<'n, T>,
) -> Result<Copies<'n, T>, Stop> {
    thunk::<LazyDup<'n, T>, _, _, _>(net, port, ())
}

impl<'n, T: Duplicate<'n>> LazyDup<'n, T> {
    /// As `inet!` writes it for its own agents.
    #[inline(always)]
    pub fn __call(
        producer: Supply<'n, T>,
        place: Place,
        mut spares: Spares<'n, T, T>,
        net: &mut Context<'n>,
    ) -> Result<Copies<'n, T>, Stop> {
        refund(net, place.is_paid.into());
        let port = pos(net, producer, &mut spares)?;
        recycle(net, spares);
        duplicate_lazily(net, port)
    }

    /// The same, out of line.
    pub fn __call_apart(
        producer: Supply<'n, T>,
        place: Place,
        net: &mut Context<'n>,
    ) -> Result<Copies<'n, T>, Stop> {
        Self::__call(producer, place, Spares::NONE, net)
    }
}

impl<'n, T: Duplicate<'n>> Lazy<'n, T, (), Copies<'n, T>> for LazyDup<'n, T> {
    #[inline]
    fn apply(
        (): (),
        value: T,
        mut cell: Option<Spare<'n, T>>,
        net: &mut Context<'n>,
    ) -> Result<Copies<'n, T>, Stop> {
        let (first, second) = T::__duplicate_lazily(value, net)?;
        let copies = (net.place(first, &mut cell)?, net.place(second, &mut cell)?);
        cell.into_iter().for_each(|cell| net.recycle(cell));
        Ok(copies)
    }

    fn discard((): (), _: &mut Context<'n>) -> Result<(), Stop> {
        Ok(())
    }

    fn visit<'a>((): &'a (), _: &mut Ports<'a, 'n>) {}

    fn describe(
        (): &(),
        output: &dyn Fn(usize, &mut Description<'_, 'n>),
        to: &mut Description<'_, 'n>,
    ) {
        to.name("Dup");
        (0..2).for_each(|index| output(index, to));
    }
}

impl<'n, T: Duplicate<'n>> Consumer<'n, T> for LazyDup<'n, T> {
    const __IS_LAZY: bool = true;

    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        net.link(producer, self)
    }

    #[inline]
    fn __attach(this: Self, producer: Supply<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        let (first, second) = Self::__call(producer, Place::HERE, Spares::NONE, net)?;
        send_lazily(net, this.0, first)?;
        send_lazily(net, this.1, second)
    }
}

//! Finished structures that any number of agents read, without copying them.
#![allow(unsafe_code)]

use crate::codegen::wait;
use crate::inspection::{Description, Out};
use crate::port::{Brand, Invariant};
use crate::wire::cell::peek;
use crate::{Consumer, Context, Duplicate, List, Neg, Ports, Pos, Stop, Value};
use core::{fmt, marker::PhantomData, ptr::NonNull};

/// A finished `T` that stays in the net until the net ends. It is one word, and `Copy`.
///
/// [`Share`] makes one. In `inet!`, it is matched with the patterns of `T`: each part is a `Shared`
/// again, and attributes are cloned. A loop that shares a new structure in each round should send an `Arc` instead, which is
/// freed when its last reader is done.
///
/// ```
/// inets::inet! {
///     use inets::share::{Share, Shared};
///
///     agent Sum(out u64) >< Shared<List<u64>>;
///     Sum(ret) >< Nil         => ret ~ 0;
///     Sum(ret) >< Cons(x, xs) => Sum(rest) ~ xs, ret ~ x + rest;
///
///     agent Twice(out u64) >< Shared<List<u64>>;
///     Twice(ret) >< list => Sum(a) ~ list, Sum(b) ~ list, ret ~ a + b;
///
///     net twice(ret: out u64, list: in List<u64>) { Share(Twice(ret)) ~ list }
/// }
///
/// assert_eq!(inets::run_net!(&inets::Seq::new(), twice(in vec![1, 2, 3, 4]))?, 20);
/// # Ok::<(), inets::Error>(())
/// ```
pub struct Shared<'n, T> {
    /// The target of a positive port for `T` that can never be connected.
    cell: NonNull<()>,
    marker: PhantomData<(Brand<'n>, Invariant<T>)>,
}

// SAFETY: it leads to its value only through `view`, which asks for `T: Sync`.
unsafe impl<T> Send for Shared<'_, T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Shared<'_, T> {}

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Shared<'_, T> {}

impl<T> fmt::Debug for Shared<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shared").finish_non_exhaustive()
    }
}

impl<'n, T: 'n> Value<'n> for Shared<'n, T> {}

impl<'n, T: 'n> Duplicate<'n> for Shared<'n, T> {
    #[inline]
    fn duplicate(self, _: &mut Context<'n>) -> Result<(Self, Self), Stop> {
        Ok((self, self))
    }
}

/// Gives the parts of a shared value. A port that is borrowed for `'a`, which only [`view`] can name,
/// is borrowed from that value or for good, and so can never be connected.
#[derive(Debug)]
pub struct Viewer<'a, 'n>(PhantomData<(&'a mut &'a (), &'a Brand<'n>)>);

impl<'a, 'n> Viewer<'a, 'n> {
    /// What is behind `port`.
    #[inline(always)]
    pub fn share<T>(&self, port: &'a Pos<'n, T>) -> Shared<'n, T> {
        Shared { cell: port.target, marker: PhantomData }
    }
}

/// Lets `look` see a shared value. The context shows that the net is not being torn down.
#[inline(always)]
pub fn view<'n, T: Sync + 'n, R>(
    net: &mut Context<'n>,
    shared: Shared<'n, T>,
    look: impl for<'a> FnOnce(&'a T, Viewer<'a, 'n>) -> R,
) -> Result<R, Stop> {
    // SAFETY: the cell's port is never connected, and other threads only share the value.
    unsafe { peek(shared.cell, |value: &T| look(value, Viewer(PhantomData))) }
        .ok_or_else(|| net.fail("a value was shared before it was finished: see `Shareable`"))
}

/// A clone of a shared Rust value.
#[inline(always)]
pub fn fetch<'n, T: Clone + Sync + 'n>(
    net: &mut Context<'n>,
    shared: Shared<'n, T>,
) -> Result<T, Stop> {
    view(net, shared, |value, _| value.clone())
}

/// A value type that [`Share`] can wait for. In `inet!`, write `#[derive(Share)]`.
///
/// ```
/// use inets::{Context, Neg, Stop, Value, share::Shareable};
///
/// struct Point(f64, f64);
///
/// impl Value<'_> for Point {}
///
/// impl<'n> Shareable<'n> for Point {
///     fn finish(self, ret: Neg<'n, Self>, net: &mut Context<'n>) -> Result<(), Stop> {
///         net.link(self, ret)
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "the value type `{Self}` cannot be shared",
    note = "in `inet!`, put `#[derive(Share)]` on the type"
)]
pub trait Shareable<'n>: Value<'n> {
    /// Sends this agent to `ret` once all that lies behind its inputs has arrived.
    fn finish(self, ret: Neg<'n, Self>, net: &mut Context<'n>) -> Result<(), Stop>;
}

/// The port at which what `port` supplies arrives whole.
#[inline]
pub fn finished<'n, T: Shareable<'n>>(
    net: &mut Context<'n>,
    port: Pos<'n, T>,
) -> Result<Pos<'n, T>, Stop> {
    let (whole, ret) = net.name()?;
    wait(
        net,
        port,
        || "Share",
        (Out(ret), ()),
        |value: T, (Out(ret), ()), net| value.finish(ret, net),
    )?;
    Ok(whole)
}

impl<'n, T: Send + 'n> Shareable<'n> for List<'n, T> {
    fn finish(self, ret: Neg<'n, Self>, net: &mut Context<'n>) -> Result<(), Stop> {
        let Self::Cons(head, tail) = self else { return net.link(self, ret) };
        let tail = finished(net, tail)?;
        wait(
            net,
            tail,
            || "Share",
            (Out(ret), ()),
            move |tail, (Out(ret), ()), net| {
                let tail = net.pos(tail)?;
                net.link(Self::Cons(head, tail), ret)
            },
        )
    }
}

impl<'n, T: 'n> Shareable<'n> for Shared<'n, T> {
    fn finish(self, ret: Neg<'n, Self>, net: &mut Context<'n>) -> Result<(), Stop> {
        net.link(self, ret)
    }
}

/// `Share(ret) ~ value` waits until all of `value` has arrived, and sends it to `ret` as a [`Shared`],
/// which has an example. That takes two interactions for each agent.
#[derive(Debug)]
pub struct Share<'n, T>(pub Neg<'n, Shared<'n, T>>);

impl<'n, T: Shareable<'n>> Consumer<'n, T> for Share<'n, T> {
    fn interact(self, value: T, net: &mut Context<'n>) -> Result<(), Stop> {
        let (whole, ret) = net.name()?;
        value.finish(ret, net)?;
        wait(
            net,
            whole,
            || "Share",
            (Out(self.0), ()),
            |value, (Out(ret), ()), net| {
                // The port goes out of scope here, so the end of the net drops what is in its cell.
                let cell = net.pos(value)?.target;
                net.link(Shared { cell, marker: PhantomData }, ret)
            },
        )
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        Ok(())
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Share");
        to.output(&this.0);
    }
}

/// `Fetch(ret) ~ shared` sends a clone of a shared Rust value to `ret`.
///
/// ```
/// use inets::share::{Fetch, Share};
///
/// let text = inets::with_net(|net| {
///     let (text, ret) = net.name()?;
///     let fetch = net.neg(Fetch(ret))?;
///     net.link("kept", Share(fetch))?;
///     net.reduce(&inets::Seq::new())?;
///     net.read(text)
/// })?;
/// assert_eq!(text, "kept");
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Debug)]
pub struct Fetch<'n, T>(pub Neg<'n, T>);

impl<'n, T: Value<'n> + Clone + Sync> Consumer<'n, Shared<'n, T>> for Fetch<'n, T> {
    fn interact(self, shared: Shared<'n, T>, net: &mut Context<'n>) -> Result<(), Stop> {
        let value = fetch(net, shared)?;
        net.link(value, self.0)
    }

    fn visit_ports<'a>(this: &'a Self, ports: &mut Ports<'a, 'n>) {
        ports.output(&this.0);
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.close(this.0);
        Ok(())
    }

    fn __describe(this: &Self, to: &mut Description<'_, 'n>) {
        to.name("Fetch");
        to.output(&this.0);
    }
}

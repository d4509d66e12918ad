//! The outputs of a lazy agent, as a type: a port, or a pair of a port and more outputs.

use super::Output;
use crate::sealed::Sealed;
use crate::sync::AtomicU32;
use crate::{Context, Pos, Stop, Value};
use core::ptr::NonNull;

/// The positive ports of a lazy agent's outputs.
#[allow(missing_docs, clippy::missing_safety_doc)]
pub trait Outputs<'n>: Sealed + Sized {
    const COUNT: usize;
    /// The two words of each output, in a row.
    type Words;
    /// The control word, if there are several.
    type Control: Default;

    /// `target` gives that of a new port for the output of each index, from `first` on.
    unsafe fn from_targets(first: usize, target: impl Fn(usize) -> NonNull<()>) -> Self;

    /// Gives each port away, with its index from `first` on.
    fn into_targets(self, first: usize, take: impl FnMut(usize, NonNull<()>));

    /// Ports whose wires have been closed.
    fn closed(net: &mut Context<'n>) -> Result<Self, Stop>;

    /// The caller gives up `target`, which is that of a port for the output of this index.
    unsafe fn erase(index: usize, target: NonNull<()>, net: &mut Context<'n>) -> Result<(), Stop>;

    /// As for `erase`. This wants all of the value, and gives the port that it comes to.
    #[cfg(feature = "alloc")]
    unsafe fn complete(
        index: usize,
        target: NonNull<()>,
        net: &mut Context<'n>,
    ) -> Result<NonNull<()>, Stop>;
}

impl<'n, T: Value<'n>> Outputs<'n> for Pos<'n, T> {
    const COUNT: usize = 1;
    type Words = Output;
    type Control = ();

    #[inline(always)]
    unsafe fn from_targets(first: usize, target: impl Fn(usize) -> NonNull<()>) -> Self {
        // SAFETY: passed on to the caller.
        unsafe { Self::new(target(first)) }
    }

    #[inline(always)]
    fn into_targets(self, first: usize, mut take: impl FnMut(usize, NonNull<()>)) {
        take(first, self.target);
    }

    fn closed(net: &mut Context<'n>) -> Result<Self, Stop> {
        let (port, end) = net.name()?;
        net.close(end);
        Ok(port)
    }

    #[inline]
    unsafe fn erase(_: usize, target: NonNull<()>, net: &mut Context<'n>) -> Result<(), Stop> {
        // SAFETY: passed on to the caller.
        net.erase(unsafe { Self::new(target) })
    }

    #[cfg(feature = "alloc")]
    unsafe fn complete(
        _: usize,
        target: NonNull<()>,
        net: &mut Context<'n>,
    ) -> Result<NonNull<()>, Stop> {
        // SAFETY: passed on to the caller.
        let mut port = unsafe { Self::new(target) };
        crate::codegen::complete(net, &mut port, false).map(|()| port.target)
    }
}

/// One output, and those after it.
#[derive(Debug)]
#[repr(C)]
pub struct Row<R>(Output, R);

impl<'n, T: Value<'n>, R: Outputs<'n>> Sealed for (Pos<'n, T>, R) {}

impl<'n, T: Value<'n>, R: Outputs<'n>> Outputs<'n> for (Pos<'n, T>, R) {
    const COUNT: usize = 1 + R::COUNT;
    type Words = Row<R::Words>;
    type Control = AtomicU32;

    #[inline(always)]
    unsafe fn from_targets(first: usize, target: impl Fn(usize) -> NonNull<()>) -> Self {
        // SAFETY: passed on to the caller.
        unsafe { (Pos::new(target(first)), R::from_targets(first + 1, target)) }
    }

    #[inline(always)]
    fn into_targets(self, first: usize, mut take: impl FnMut(usize, NonNull<()>)) {
        take(first, self.0.target);
        self.1.into_targets(first + 1, take);
    }

    fn closed(net: &mut Context<'n>) -> Result<Self, Stop> {
        Ok((Pos::closed(net)?, R::closed(net)?))
    }

    #[inline]
    unsafe fn erase(index: usize, target: NonNull<()>, net: &mut Context<'n>) -> Result<(), Stop> {
        // SAFETY: passed on to the caller.
        unsafe {
            match index.checked_sub(1) {
                None => Pos::<T>::erase(0, target, net),
                Some(index) => R::erase(index, target, net),
            }
        }
    }

    #[cfg(feature = "alloc")]
    unsafe fn complete(
        index: usize,
        target: NonNull<()>,
        net: &mut Context<'n>,
    ) -> Result<NonNull<()>, Stop> {
        // SAFETY: passed on to the caller.
        unsafe {
            match index.checked_sub(1) {
                None => Pos::<T>::complete(0, target, net),
                Some(index) => R::complete(index, target, net),
            }
        }
    }
}

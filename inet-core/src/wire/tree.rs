//! `Dup` on a finished tree of plain data, in time that does not grow with the tree.
//!
//! A first walk cuts the tree into [pieces](super::piece). Only what lies above them is then copied,
//! and the rest counts as if it had been. No rule can tell, since such attributes have no clone or drop
//! of their own.

use super::bare;
use super::cell::{peek, producer_of};
use super::cut::{Cutter, Measure, cut};
use super::piece::Piece;
use super::users::Users;
use crate::codegen::Copies;
use crate::{Context, Pos, Stop, Value};
use core::{marker::PhantomData, ptr::NonNull};

/// A part of a tree becomes a piece once it has this many agents and pieces of its own.
const PIECE_SIZE: u32 = if cfg!(loom) { 2 } else { 16 };
/// The most of those that one walk visits, which bounds the time between two polls.
const WALK: u32 = 4096;
/// The most agents that a piece stands for, so that counts cannot overflow.
const MOST_AGENTS: u64 = 1 << 28;

/// A value type whose ports are all inputs of that same type.
pub trait Tree<'n>: Value<'n> + Sync {
    /// A copy of this agent, if it has no ports.
    fn leaf(this: &Self) -> Option<Self>;

    /// Visits its ports, until that gives `None`.
    fn ports(this: &mut Self, visit: impl FnMut(&mut Pos<'n, Self>) -> Option<()>) -> Option<()>;

    /// Gives its ports away.
    fn into_ports(this: Self, take: impl FnMut(Pos<'n, Self>));

    /// The same agent, with a `copy` of each port.
    fn with_ports(
        this: &Self,
        copy: impl FnMut(&Pos<'n, Self>) -> Result<Pos<'n, Self>, Stop>,
    ) -> Result<Self, Stop>;
}

/// A walk over a tree of `T`. It follows every port by recursion, so at most one piece starts in each row.
struct Walk<'a, 'n, T> {
    net: &'a mut Context<'n>,
    visited: u32,
    /// Whether it has run out of stack.
    is_deep: bool,
    tree: PhantomData<&'a mut Pos<'n, T>>,
}

impl<'n, T: Tree<'n>> Walk<'_, 'n, T> {
    /// `None` if the tree is unfinished, or too large or too deep for one walk.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn measure(&mut self, port: &mut Pos<'n, T>) -> Option<Measure> {
        self.visited += 1;
        let is_bare = bare::is_bare(port.target);
        let size = match producer_of(port) {
            Some(leaf) if T::leaf(leaf).is_some() => 1,
            Some(_) => return self.branch(port),
            None => is_bare.then_some(1).or_else(|| Some(Piece::at(port)?.size))?,
        };
        Some(Measure { size: size.into(), loose: 1 })
    }

    #[inline(never)]
    fn branch(&mut self, port: &mut Pos<'n, T>) -> Option<Measure> {
        self.is_deep = !self.net.has_stack();
        if self.visited > WALK || self.is_deep { None } else { cut(self, NonNull::from(port)) }
    }
}

/// Only `branch` gives it a place, which is a port that it has borrowed, and that leads to a full cell.
impl<'n, T: Tree<'n>> Cutter for Walk<'_, 'n, T> {
    type Place = NonNull<Pos<'n, T>>;
    type Starts = Option<(Self::Place, u64)>;

    const PIECE: u32 = PIECE_SIZE;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit(&mut self, mut place: Self::Place) -> Option<(Measure, Option<Self::Place>)> {
        let mut whole = Measure { size: 1, loose: 1 };
        T::ports(
            // SAFETY: the port is borrowed.
            producer_of(unsafe { place.as_mut() })?,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |port| self.measure(port).map(|part| whole += part),
        )?;
        (whole.size <= MOST_AGENTS).then_some((whole, None))
    }

    fn wrap(&mut self, mut place: Self::Place, size: u64) -> Option<()> {
        // SAFETY: the port is borrowed, its cell is full, and a tree is `Sync`.
        unsafe { Piece::wrap(self.net, place.as_mut(), size as u32, open::<T>) }.ok()
    }

    fn push(starts: &mut Self::Starts, start: (Self::Place, u64)) {
        *starts = Some(start);
    }

    fn pop(starts: &mut Self::Starts) -> Option<(Self::Place, u64)> {
        starts.take()
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn copy<'n, T: Tree<'n>>(net: &mut Context<'n>, port: &Pos<'n, T>) -> Result<Pos<'n, T>, Stop> {
    #[inline(never)]
    fn branch<'n, T: Tree<'n>>(net: &mut Context<'n>, agent: &T) -> Result<Pos<'n, T>, Stop> {
        Ok(net.new_cell()?.fill(T::with_ports(
            agent,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |port| copy(net, port),
        )?))
    }

    if bare::holds(port) {
        return net.place(bare::producer(port), &mut None);
    } else if let Some(piece) = Piece::at(port) {
        if !piece.users.join() {
            return Err(net.halt(crate::Error::OutOfMemory));
        }
        // SAFETY: the new port is the user that has just been counted.
        return Ok(unsafe { Pos::new(port.target) });
    }
    // SAFETY: the port is borrowed, and a tree is `Sync`.
    let copied = unsafe {
        peek(
            port.target,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |agent: &T| match T::leaf(agent) {
                Some(leaf) => net.place(leaf, &mut None),
                None => branch(net, agent),
            },
        )
    };
    copied.unwrap_or_else(|| Err(net.fail("a tree has hidden one of its ports")))
}

/// Frees a finished tree. That is no interaction.
fn free<'n, T: Tree<'n>>(net: &mut Context<'n>, port: Pos<'n, T>) {
    match net.poll(port) {
        Ok(agent) => T::into_ports(agent, |port| free(net, port)),
        // SAFETY: the port is given up.
        Err(port) if Piece::at(&port).is_some() => unsafe { leave::<T>(net, port.target.cast()) },
        Err(_unfinished) => {}
    }
}

/// # Safety
/// The caller gives up a use of `piece`, which is for `T` and in this net.
unsafe fn leave<'n, T: Tree<'n>>(net: &mut Context<'n>, piece: NonNull<Piece>) {
    // SAFETY: passed on to the caller.
    unsafe {
        if Users::leave(&raw const (*piece.as_ptr()).users) {
            let tree = Piece::unwrap::<T>(net, piece);
            free(net, tree);
        }
    }
}

/// # Safety
/// As for [`leave`].
unsafe fn open<'n, T: Tree<'n>>(
    net: &mut Context<'_>,
    piece: NonNull<Piece>,
) -> Result<NonNull<()>, Stop> {
    // SAFETY: the context's brand is `'n`. The port to the root is only borrowed, while we are a user.
    unsafe {
        let net = &mut *core::ptr::from_mut(net).cast::<Context<'n>>();
        let own = copy(net, &Pos::<T>::new(piece.as_ref().root))?;
        leave::<T>(net, piece);
        Ok(own.target)
    }
}

/// Copies all of the tree behind `port` at once, or hands the port back.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn copy_tree<'n, T: Tree<'n>>(
    net: &mut Context<'n>,
    mut port: Pos<'n, T>,
) -> Result<Copies<'n, T>, Pos<'n, T>> {
    #[inline(never)]
    fn walk<'n, T: Tree<'n>>(
        net: &mut Context<'n>,
        port: &mut Pos<'n, T>,
    ) -> Option<Result<Pos<'n, T>, Stop>> {
        let now = net.slice.interactions();
        if !(Users::CAN_COUNT
            && net.slice.renewable
            && now >= net.slice.next_walk
            && net.has_stack())
        {
            return None;
        }
        let mut walk = Walk { net, visited: 0, is_deep: false, tree: PhantomData };
        let (measure, Walk { visited, is_deep, .. }) = (walk.measure(port), walk);
        if measure.is_some_and(|tree| net.charge(tree.size as usize)) {
            return Some(copy(net, port));
        } else if is_deep && !net.has_half_the_stack() {
            // The `Dup` becomes a task, and walks again on an empty stack.
            net.slice.end();
            return None;
        }
        // A walk that fails is paid for by as many interactions before the next.
        net.slice.next_walk = now + u64::from(visited);
        None
    }

    if bare::is_bare(port.target)
        || producer_of(&mut port).is_some_and(|agent| T::leaf(agent).is_some())
    {
        return Err(port);
    }
    match walk(net, &mut port) {
        Some(copy) => Ok(copy.map(|copy| (port, copy))),
        None => Err(port),
    }
}

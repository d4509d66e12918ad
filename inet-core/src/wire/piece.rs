//! A finished part of a tree that several ports lead to, in place of a copy for each.
//!
//! To all but `Dup` and `Erase`, a piece looks like a cell whose producer has not come. Whoever would
//! wait for it opens it instead, and gets a tree of its own: the piece's, if it has no other user, and
//! otherwise a copy that leads to the same pieces further down. [`tree`](super::tree) makes them.

use super::{PIECE, cell::state, users::Users};
use crate::heap::Class;
use crate::sync::AtomicPtr;
use crate::{Context, Pos, Stop};
use core::ptr::NonNull;

/// Gives a copy of the tree of a piece, and gives up one use of that piece.
pub(super) type Open =
    for<'n> unsafe fn(&mut Context<'n>, NonNull<Piece>) -> Result<NonNull<()>, Stop>;

/// Nothing in it or in its tree changes while it has several users.
#[repr(C)]
pub(super) struct Piece {
    state: AtomicPtr<()>,
    pub(super) users: Users,
    /// The agents that it stands for, which is the interactions that copying or erasing them takes.
    pub(super) size: u32,
    /// A full cell, of a type that is `Sync`.
    pub(super) root: NonNull<()>,
    open: Open,
}

impl Piece {
    const CLASS: Class = Class::of::<Self>(false);

    /// The piece that `port` leads to, if it does. The port is one of its users.
    #[inline(always)]
    pub(super) fn at<'a, T>(port: &'a Pos<'_, T>) -> Option<&'a Self> {
        // SAFETY: the port keeps its block alive, and only a piece has this state.
        unsafe { (state(port.target) == PIECE).then(|| port.target.cast().as_ref()) }
    }

    /// Puts the tree behind `port` in a new piece.
    ///
    /// # Safety
    /// `port` leads to a full cell, `T` is `Sync`, and `open` suits it.
    pub(super) unsafe fn wrap<'n, T>(
        net: &mut Context<'n>,
        port: &mut Pos<'n, T>,
        size: u32,
        open: Open,
    ) -> Result<(), Stop> {
        let block = net.alloc(Self::CLASS)?;
        let (state, users) = (AtomicPtr::new(PIECE), Users::one());
        // SAFETY: the block is new, and takes over the cell.
        unsafe { block.cast().write(Self { state, users, size, root: port.target, open }) };
        port.target = block;
        Ok(())
    }

    /// Frees a piece, and gives its tree.
    ///
    /// # Safety
    /// It is a piece for `T` in this net, and the caller is or was its last user.
    pub(super) unsafe fn unwrap<'n, T>(net: &mut Context<'n>, piece: NonNull<Self>) -> Pos<'n, T> {
        // SAFETY: the piece and its tree are ours.
        unsafe {
            let Self { root, .. } = piece.read();
            net.cache.free(piece.cast(), Self::CLASS);
            Pos::new(root)
        }
    }
}

impl<'n> Context<'n> {
    /// A port that leads to a cell, in place of one that may lead to a piece.
    #[inline(always)]
    pub(crate) fn own<T>(&mut self, port: Pos<'n, T>) -> Result<Pos<'n, T>, Stop> {
        let Some(piece) = Piece::at(&port) else { return Ok(port) };
        let (is_ours, open, piece) = (piece.users.is_one(), piece.open, port.target.cast());
        // SAFETY: the port is given up, and `open` gives a cell for its type.
        unsafe {
            if is_ours { Ok(Piece::unwrap(self, piece)) } else { Ok(Pos::new(open(self, piece)?)) }
        }
    }

    /// Erases the piece behind `port` at once, if it has other users and the budget allows.
    #[inline(always)]
    pub(crate) fn let_go<T>(&mut self, port: Pos<'n, T>) -> Result<(), Pos<'n, T>> {
        let Some(piece) = Piece::at(&port) else { return Err(port) };
        let size = piece.size as usize;
        if piece.users.is_one() || !self.charge(size) {
            return Err(port);
        }
        // SAFETY: the port is given up. If the others have just left too, the piece is ours after all.
        unsafe {
            let piece = port.target.cast::<Piece>();
            if Users::leave(&raw const (*piece.as_ptr()).users) {
                self.slice.give_back(size);
                return Err(Piece::unwrap(self, piece));
            }
        }
        Ok(())
    }
}

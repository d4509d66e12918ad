//! Cuts a finished tree into pieces, whether typed or raw, so that its copies can share them.
//!
//! The walk goes depth first. A part of the tree becomes a piece once it has enough agents and pieces of its own, and
//! then counts as one in the part above it.

use core::ops::AddAssign;

/// What a walk has found of a finished tree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    /// All its agents, which is the interactions that copying it takes.
    pub size: u64,
    /// What lies outside its pieces, as the [`Cutter`] counts that.
    pub loose: u32,
}

impl AddAssign for Measure {
    #[inline(always)]
    fn add_assign(&mut self, part: Self) {
        (self.size, self.loose) = (self.size + part.size, self.loose + part.loose);
    }
}

/// A walk over the trees of one layout. A method that gives `None` ends it.
pub trait Cutter {
    /// Where the port of a tree is kept.
    type Place: Copy;
    /// Keeps the pieces that start along a row of last ports, each with the size of all above it.
    type Starts: Default;

    /// How much a part has loose when it becomes a piece.
    const PIECE: u32;

    /// Measures the agent at `place`, and [cuts](cut) what is at its ports. It may leave out the last port and give that,
    /// so that a long list needs no stack.
    fn visit(&mut self, place: Self::Place) -> Option<(Measure, Option<Self::Place>)>;

    /// Puts the finished tree at `place` in a piece.
    fn wrap(&mut self, place: Self::Place, size: u64) -> Option<()>;

    /// Keeps `start`.
    fn push(starts: &mut Self::Starts, start: (Self::Place, u64));

    /// Gives back the latest.
    fn pop(starts: &mut Self::Starts) -> Option<(Self::Place, u64)>;
}

/// Cuts the tree at `place`. `None` if it is unfinished, or too much for the `cutter`.
#[inline(always)]
pub fn cut<C: Cutter>(cutter: &mut C, place: C::Place) -> Option<Measure> {
    let (mut starts, mut start, mut whole, mut next) =
        (C::Starts::default(), None, Measure::default(), Some(place));
    while let Some(place) = next {
        let (piece, own) = (*start.get_or_insert((place, whole.size)), cutter.visit(place)?);
        whole += own.0;
        if whole.loose >= C::PIECE {
            C::push(&mut starts, piece);
            (start, whole.loose) = (None, 0);
        }
        next = own.1;
    }
    while let Some((place, above)) = C::pop(&mut starts) {
        cutter.wrap(place, whole.size - above)?;
        whole.loose = 1;
    }
    Some(whole)
}

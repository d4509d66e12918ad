//! Copies a large finished term only as far as it is looked at.
//!
//! Such a term is cut into pieces of a few dozen nodes, each in a box that counts its users and
//! knows the size of all beneath it. `Dup` and `Eraser` then only change the count, and take that
//! size in fuel. Any other agent first gets a piece of its own: the piece itself if it is the last
//! user, and otherwise a copy. So rules never see a shared node, and counts are rarely touched.

use inet_core::Stop;
use inet_core::raw::{Cutter, Measure, cut};
use smallvec::SmallVec;

use super::Machine;
use super::memory::BOX_WORDS;
use crate::program::Symbol;
use crate::word::Word;

/// A place is a hole, with the term that it holds. That may be a name, whose far end then takes its place.
impl Cutter for Machine<'_, '_> {
    type Place = [Word; 2];
    type Starts = SmallVec<[(Self::Place, u64); 2]>;

    /// Only nodes count.
    const PIECE: u32 = 32;

    #[inline(always)]
    fn visit(&mut self, [home, term]: Self::Place) -> Option<(Measure, Option<Self::Place>)> {
        if term.is_bare() || term.is(Symbol::SHARED) {
            return Some((
                Measure { size: if term.is_bare() { 1 } else { term.size() as u64 }, loose: 0 },
                None,
            ));
        }
        let Some(arity) = self.engine.walks.arity(term) else {
            let far = Some(self.settle(term)).filter(|&far| far != term)?;
            home.put(far);
            return Some((Measure::default(), Some([home, far])));
        };
        let mut whole = Measure { size: 1, loose: 1 };
        for index in 0..arity - 1 {
            whole += match term.port(index) {
                port if port.is_bare() => Measure { size: 1, loose: 0 },
                port => self.has_stack().then(|| self.cut(term.hole(index), port))??,
            };
        }
        Some((whole, Some([term.hole(arity - 1), term.port(arity - 1)])))
    }

    /// A term that could never have fitted in memory must still run out of it. If the box does, the run has stopped.
    fn wrap(&mut self, [home, _]: Self::Place, size: u64) -> Option<()> {
        let most = (self.engine.max_memory / size_of::<Word>()).min(1 << 32) as u64;
        (size <= most)
            .then(|| self.boxed(home.held(), size as i64))?
            .ok()
            .map(|shared| home.put(shared))
    }

    fn push(starts: &mut Self::Starts, start: (Self::Place, u64)) {
        starts.push(start);
    }

    fn pop(starts: &mut Self::Starts) -> Option<(Self::Place, u64)> {
        starts.pop()
    }
}

impl Machine<'_, '_> {
    /// Boxes the finished parts of `term` that are large enough.
    #[inline(never)]
    pub(super) fn share(&mut self, term: Word) -> Word {
        let root = std::cell::Cell::new(term);
        if self.engine.walks.are_plain {
            self.cut(Word::hole_at(&root), term);
        }
        root.get()
    }

    /// `None` if `term` is not finished, or is too deep to tell. `home` holds it.
    fn cut(&mut self, home: Word, term: Word) -> Option<Measure> {
        cut(self, [home, term])
    }

    /// Follows connected names, and takes a shared term out of its box.
    #[inline(always)]
    pub(super) fn expose(&mut self, term: Word) -> Result<Word, Stop> {
        let term = self.settle(term);
        if term.is(Symbol::SHARED) { self.unshare(term) } else { Ok(term) }
    }

    /// The agent that a shared term or a closure stands for. Any other word is itself.
    pub fn open(&mut self, term: Word) -> Result<Word, Stop> {
        if term.is(Symbol::SHARED) {
            return self.unshare(term);
        } else if !term.is(Symbol::CLOSURE) {
            return Ok(term);
        }
        let (body, wire) = (Word::pointing(term.closed_over(), term.address()), self.name()?);
        body.set_port(0, wire);
        self.agent(Symbol::PAIR, &[wire, body])
    }

    #[inline(never)]
    fn unshare(&mut self, shared: Word) -> Result<Word, Stop> {
        let term = shared.unboxed();
        if shared.is_only_user() {
            self.free_node(shared, BOX_WORDS);
            return Ok(term);
        }
        let copy = self.copy_piece(term)?;
        self.release(shared);
        Ok(copy)
    }

    /// This nests no deeper than a piece has nodes.
    fn copy_piece(&mut self, node: Word) -> Result<Word, Stop> {
        if node.is(Symbol::SHARED) {
            node.add_user();
            return Ok(node);
        }
        let arity = self.engine.program.symbols[node.symbol()].arity;
        let copy = self.node(node.symbol(), arity)?;
        for index in 0..arity {
            let port = node.port(index);
            copy.set_port(index, if port.is_bare() { port } else { self.copy_piece(port)? });
        }
        Ok(copy)
    }

    /// Gives up a reference to a shared term, and frees what nothing else refers to.
    pub fn release(&mut self, shared: Word) {
        if !shared.drop_user() {
            return;
        }
        let mut unused = SmallVec::<[Word; 32]>::from_slice(&[shared]);
        while let Some(word) = unused.pop() {
            if word.is(Symbol::SHARED) {
                unused.push(word.unboxed());
                self.free_node(word, BOX_WORDS);
                continue;
            }
            let arity = self.engine.program.symbols[word.symbol()].arity;
            let ports = (0..arity).map(|index| word.port(index)).filter(|port| !port.is_bare());
            unused.extend(ports.filter(|port| !port.is(Symbol::SHARED) || port.drop_user()));
            self.free_node(word, arity);
        }
    }
}

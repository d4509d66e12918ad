//! Copies a large finished term only as far as it is looked at.
//!
//! Such a term is cut into pieces of a few dozen nodes, each in a box that counts its users and
//! knows the size of all beneath it. `Dup` and `Eraser` then only change the count, and take that
//! size in fuel. Any other agent first gets a piece of its own: the piece itself if it is the last
//! user, and otherwise a copy. So rules never see a shared node, and counts are rarely touched.

use inet_core::Stop;
use smallvec::SmallVec;

use super::Machine;
use super::memory::BOX_WORDS;
use crate::program::Symbol;
use crate::word::Word;

/// The fewest nodes in a piece.
const PIECE: u32 = 32;

/// A finished term: the interactions that copying it takes, and its nodes outside any box.
#[derive(Clone, Copy, Default)]
struct Measure {
    size: i64,
    loose: u32,
}

impl Machine<'_, '_> {
    /// Boxes the finished parts of `term` that are large enough.
    #[inline(never)]
    pub(super) fn share(&mut self, term: Word) -> Result<Word, Stop> {
        let root = std::cell::Cell::new(term);
        if self.engine.walks.are_plain {
            self.cut(term, Word::hole_at(&root))?;
        }
        Ok(root.get())
    }

    /// `None` if `term` is not finished, or is too deep to tell. `home` holds it.
    fn cut(&mut self, mut term: Word, mut home: Word) -> Result<Option<Measure>, Stop> {
        // Along the last ports: where each piece starts, and the size of all above it.
        let mut pieces = SmallVec::<[(Word, Word, i64); 2]>::new();
        let (mut start, mut whole) = (None, Measure::default());
        while !term.is_bare() && !term.is(Symbol::SHARED) {
            let Some(arity) = self.engine.walks.arity(term) else {
                let far = self.settle(term);
                if std::mem::replace(&mut term, far) == far {
                    return Ok(None);
                }
                home.put(term);
                continue;
            };
            let piece = *start.get_or_insert((home, term, whole.size));
            (whole.size, whole.loose) = (whole.size + 1, whole.loose + 1);
            for index in 0..arity - 1 {
                let part = match term.port(index) {
                    port if port.is_bare() => Some(Measure { size: 1, loose: 0 }),
                    port if self.has_stack() => self.cut(port, term.hole(index))?,
                    _ => None,
                };
                let Some(part) = part else { return Ok(None) };
                (whole.size, whole.loose) = (whole.size + part.size, whole.loose + part.loose);
            }
            if whole.loose >= PIECE {
                pieces.push(piece);
                (start, whole.loose) = (None, 0);
            }
            (home, term) = (term.hole(arity - 1), term.port(arity - 1));
        }
        whole.size += if term.is_bare() { 1 } else { term.size() };
        // A term that could never have fitted in memory must still run out of it.
        let most = (self.engine.max_memory / size_of::<Word>()).min(1 << 32) as i64;
        for &(home, top, above) in pieces.iter().rev() {
            if whole.size - above > most {
                return Ok(None);
            }
            home.put(self.boxed(top, whole.size - above)?);
            whole.loose = 1;
        }
        Ok(Some(whole))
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

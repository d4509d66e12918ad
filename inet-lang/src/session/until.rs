//! Watches for the term of a living name to be complete, so that its statement can end there.

use std::collections::HashSet;

use super::Session;
use super::globals::{Global, parts};
use crate::engine::Engine;
use crate::program::Symbol;
use crate::syntax::Ident;
use crate::word::Word;

/// The interactions between two looks: a share of those so far, within these bounds.
const LOOKS: [u64; 2] = [1 << 10, 1 << 20];
const SHARE: u64 = 64;

pub(super) struct Watch {
    name: Ident,
    /// The wires in its term that had nothing at their other end. `None` before the first look.
    open: Option<HashSet<Word>>,
    /// The session's interactions when the statement began.
    start: u64,
}

impl Watch {
    /// The interactions after which to look again.
    pub fn next_look(&self, done: u64) -> u64 {
        done + ((done - self.start) / SHARE).clamp(LOOKS[0], LOOKS[1])
    }

    /// Looks only at what has arrived since the last time.
    fn is_complete(&mut self, engine: &Engine, Global { word: root, is_spent }: Global) -> bool {
        let Some(term) = root.far() else { return false };
        // The net has both ends of a spent name, and so may have changed its term.
        let known = self.open.take().filter(|_| !is_spent);
        let mut unseen = known.map_or_else(|| vec![term], Vec::from_iter);
        let open = self.open.insert(HashSet::new());
        while let Some(word) = unseen.pop() {
            if word == root || word.is(Symbol::MERGING) || (word.is_name() && word.far().is_none())
            {
                // A wire with both ends in the term waits for nothing.
                _ = open.remove(&word) || open.insert(word);
            } else if !word.is(Symbol::SHARED) {
                unseen.extend(parts(engine, word));
            }
        }
        open.is_empty()
    }
}

impl Session {
    /// The watch for the next statement, unless none was asked for or its name is complete already.
    pub(super) fn watch(&mut self) -> Option<Watch> {
        let name = self.options.until.as_ref().filter(|_| !self.options.weak)?;
        let (name, start) = (self.engine.program.idents.intern(name), self.stats().interactions);
        let mut watch = Watch { name, open: None, start };
        (!self.has_arrived(&mut watch)).then_some(Watch { open: None, ..watch })
    }

    pub(super) fn has_arrived(&self, watch: &mut Watch) -> bool {
        self.globals.get(watch.name).is_some_and(|global| watch.is_complete(&self.engine, global))
    }
}

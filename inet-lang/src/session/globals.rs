//! The names that live on between statements.
//!
//! A statement that mentions a name once holds one end of it, and the table keeps the other for a
//! later statement. After that the name is spent, but can be printed until its ends meet.

use std::collections::{HashMap, HashSet};

use crate::engine::{Engine, Machine};
use crate::program::Symbol;
use crate::syntax::Ident;
use crate::word::Word;

#[derive(Clone, Copy, Debug)]
pub(super) struct Global {
    pub word: Word,
    pub is_spent: bool,
}

#[derive(Debug, Default)]
pub(super) struct Globals {
    by_ident: HashMap<Ident, Global>,
    /// A global word that is not here has lost its name, and acts as a local one.
    by_word: HashMap<Word, Ident>,
    /// Those that are not known to have a finished term.
    unknown: HashSet<Word>,
}

impl Globals {
    pub fn get(&self, ident: Ident) -> Option<Global> {
        self.by_ident.get(&ident).copied()
    }

    #[cfg(feature = "draw")]
    pub fn len(&self) -> usize {
        self.by_ident.len()
    }

    pub fn ident(&self, word: Word) -> Option<Ident> {
        word.is(Symbol::GLOBAL).then(|| self.by_word.get(&word).copied()).flatten()
    }

    pub fn insert(&mut self, ident: Ident, global: Global) {
        self.remove(ident);
        self.by_ident.insert(ident, global);
        self.by_word.insert(global.word, ident);
        self.unknown.insert(global.word);
    }

    pub fn remove(&mut self, ident: Ident) {
        if let Some(global) = self.by_ident.remove(&ident) {
            self.by_word.remove(&global.word);
            self.unknown.remove(&global.word);
        }
    }

    pub fn is_known_finished(&self, word: Word) -> bool {
        !self.unknown.contains(&word)
    }

    pub fn note_finished(&mut self, word: Word) {
        self.unknown.remove(&word);
    }

    /// Those that are not known to have a finished term.
    pub fn unknown(&self) -> Vec<(Ident, Global)> {
        let named =
            |word: &Word| self.by_word.get(word).map(|&ident| (ident, self.by_ident[&ident]));
        self.unknown.iter().filter_map(named).collect()
    }

    /// Frees a name, and forgets it if it is global.
    pub fn release(&mut self, machine: &mut Machine, name: Word) {
        if let Some(ident) = self.ident(name) {
            self.remove(ident);
        }
        machine.free_name(name);
    }

    /// Releases the names whose ends have met.
    pub fn sweep(&mut self, machine: &mut Machine) {
        let consumed = std::mem::take(&mut machine.engine.reports().consumed);
        consumed.into_iter().for_each(|name| self.release(machine, name));
    }

    /// All of them, in order of first mention.
    pub fn all(&self) -> Vec<(Ident, Global)> {
        let mut all: Vec<_> =
            self.by_ident.iter().map(|(&ident, &global)| (ident, global)).collect();
        all.sort_unstable_by_key(|&(ident, _)| ident);
        all
    }
}

/// What a word leads to.
pub(super) fn parts(engine: &Engine, word: Word) -> impl DoubleEndedIterator<Item = Word> {
    let ports = if word.is_name() {
        0..0
    } else {
        usize::from(word.is(Symbol::CLOSURE))..engine.arity(word)
    };
    word.is_name()
        .then(|| word.far())
        .flatten()
        .into_iter()
        .chain(ports.map(move |index| word.port(index)))
}

/// Every word below `root`, not counting `root` itself.
///
/// Terms are trees, except that the table's word for a spent name is a third reference to its
/// cell, and that a merger's inputs share a node. So a cycle leads back to `root` or to a merger.
pub(super) fn beneath(engine: &Engine, root: Word) -> impl Iterator<Item = Word> {
    let expand = |waiting: &mut Vec<Word>, word: Word| waiting.extend(parts(engine, word).rev());
    let (mut waiting, mut mergers) = (Vec::new(), HashSet::new());
    expand(&mut waiting, root);
    std::iter::from_fn(move || {
        let word = waiting.pop()?.unboxed();
        if word != root && (!word.is(Symbol::MERGING) || mergers.insert(word)) {
            expand(&mut waiting, word);
        }
        Some(word)
    })
}

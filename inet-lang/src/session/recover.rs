//! Carries the living names over to a new net, and drops the old one.
//!
//! A failed statement can leave half-applied rules, endless pairs or a full heap behind. Copying
//! what is still wanted deals with all of those alike.

use std::collections::HashMap;

use inet_core::Stop;
use inet_core::raw::OwnedNet;

use super::Session;
use super::globals::{Global, Globals, beneath};
use crate::engine::{Machine, Reports};
use crate::program::Symbol;
use crate::syntax::Ident;
use crate::word::Word;

/// A net that holds only what the living names and postponed pairs reach.
#[derive(Debug)]
pub(super) struct Snapshot {
    net: OwnedNet,
    globals: Globals,
    postponed: Vec<[Word; 2]>,
}

impl Snapshot {
    fn empty() -> Self {
        Self { net: OwnedNet::empty(), globals: Globals::default(), postponed: Vec::new() }
    }
}

impl Session {
    /// `None` if the allocator refuses.
    pub(super) fn snapshot(&mut self) -> Option<Snapshot> {
        self.sweep();
        self.postponed.append(&mut self.engine.reports().pairs);
        let mut snapshot = Snapshot::empty();
        self.copy_into(&mut snapshot, &self.globals, &self.postponed).map(|()| snapshot)
    }

    fn copy_into(&self, snapshot: &mut Snapshot, old: &Globals, pairs: &[[Word; 2]]) -> Option<()> {
        let moved = snapshot.net.with(|net| {
            net.set_max_memory(usize::MAX);
            Mover { machine: Machine::new(net, &self.engine), old, moved: HashMap::new() }
                .all(pairs, &mut snapshot.globals)
        });
        moved.ok().map(|pairs| snapshot.postponed.extend(pairs))
    }

    /// Whether a living name has a term with nothing open in it. Only a statement that connects that
    /// name can change such a term, so each is walked once.
    fn is_finished(&mut self, Global { word, is_spent }: Global) -> bool {
        let is_open = |word: Word| {
            word.is(Symbol::GLOBAL)
                || word.is(Symbol::MERGING)
                || (word.is_name() && word.far().is_none())
        };
        let is_finished = !is_spent
            && word.far().is_some()
            && (self.globals.is_known_finished(word) || !beneath(&self.engine, word).any(is_open));
        if is_finished {
            self.globals.note_finished(word);
        }
        is_finished
    }

    /// What it takes to undo a statement that connects these names: their terms and, if one of those is
    /// unfinished or pairs are postponed, all else that is unfinished.
    pub(super) fn backup(&mut self, names: impl Iterator<Item = Ident>) -> Option<Snapshot> {
        self.sweep();
        self.postponed.append(&mut self.engine.reports().pairs);
        let mut changing: Vec<_> =
            names.filter_map(|ident| Some((ident, self.globals.get(ident)?))).collect();
        if !self.postponed.is_empty()
            || !changing.iter().all(|&(_, global)| self.is_finished(global))
        {
            changing.extend(
                self.globals.unknown().into_iter().filter(|&(_, global)| !self.is_finished(global)),
            );
        }
        let (mut globals, mut part) = (Globals::default(), Snapshot::empty());
        changing.into_iter().for_each(|(ident, global)| globals.insert(ident, global));
        self.copy_into(&mut part, &globals, &self.postponed).map(|()| part)
    }

    /// `introduced` are the names that the failed statement has made.
    pub(super) fn undo(&mut self, backup: Snapshot, introduced: &[Ident]) {
        let changed = backup.globals.all().into_iter().map(|(ident, _)| ident);
        changed.chain(introduced.iter().copied()).for_each(|ident| self.globals.remove(ident));
        self.postponed.clear();
        self.engine.reports().pairs.clear();
        let mut rest = self.snapshot();
        let copied =
            rest.as_mut().and_then(|rest| self.copy_into(rest, &backup.globals, &backup.postponed));
        self.restore(copied.and(rest));
    }

    /// Replaces the net. Without a snapshot, only the rules and constants are kept.
    pub(super) fn restore(&mut self, snapshot: Option<Snapshot>) {
        self.earlier = self.stats();
        Snapshot { net: self.net, globals: self.globals, postponed: self.postponed } =
            snapshot.unwrap_or_else(Snapshot::empty);
        *self.engine.reports() = Reports::default();
        self.print_state.forget_labels();
        (self.is_damaged, self.abandoned, self.holders) = (false, 0, None);
    }
}

struct Mover<'a, 'n> {
    machine: Machine<'a, 'n>,
    old: &'a Globals,
    /// For each old word that can be reached twice, the new one and how many ends it has so far.
    moved: HashMap<Word, (Word, u8)>,
}

impl Mover<'_, '_> {
    fn all(&mut self, pairs: &[[Word; 2]], globals: &mut Globals) -> Result<Vec<[Word; 2]>, Stop> {
        let all = self.old.all();
        for &(_, Global { word, .. }) in &all {
            let ends = u8::from(word.far().is_some());
            self.moved.insert(word, (self.machine.global(word.serial())?, ends));
        }
        for &(_, Global { word, .. }) in &all {
            if let Some(far) = word.far() {
                let far = self.term(far)?;
                self.machine.arrive(self.moved[&word].0, far);
            }
        }
        let pairs = pairs.iter().map(|&[a, b]| Ok([self.term(a)?, self.term(b)?]));
        let pairs = pairs.collect::<Result<_, Stop>>()?;
        for (ident, old) in all {
            // An end that was lost with the old net is free again.
            let (word, ends) = self.moved[&old.word];
            globals.insert(ident, Global { word, is_spent: ends > 1 });
        }
        Ok(pairs)
    }

    fn term(&mut self, root: Word) -> Result<Word, Stop> {
        let mut unfilled = Vec::new();
        let root = self.top(root, &mut unfilled)?;
        while let Some((old, new, size)) = unfilled.pop() {
            for index in 0..size {
                new.set_port(index, self.top(old.port(index), &mut unfilled)?);
            }
        }
        Ok(root)
    }

    /// Copies the box of a shared term once, however many refer to it.
    fn shared(&mut self, old: Word, unfilled: &mut Vec<(Word, Word, usize)>) -> Result<Word, Stop> {
        if let Some(&(new, _)) = self.moved.get(&old) {
            new.add_user();
            return Ok(new);
        }
        let term = self.top(old.unboxed(), unfilled)?;
        let new = self.machine.boxed(term, old.size())?;
        self.moved.insert(old, (new, 1));
        Ok(new)
    }

    /// Copies one node or name, and notes a node whose ports are still to be copied.
    fn top(
        &mut self,
        mut old: Word,
        unfilled: &mut Vec<(Word, Word, usize)>,
    ) -> Result<Word, Stop> {
        while old.is_name()
            && self.old.ident(old).is_none()
            && let Some(far) = old.far()
        {
            old = far;
        }
        if old.is(Symbol::SHARED) {
            return self.shared(old, unfilled);
        }
        let is_shared = old.is_name() || old.is(Symbol::MERGING);
        if let Some((new, ends)) = is_shared.then(|| self.moved.get_mut(&old)).flatten() {
            *ends += 1;
            return Ok(*new);
        }
        // A merger's node has one word more than it has ports.
        let new = match self.machine.engine.arity(old) + usize::from(old.is(Symbol::MERGING)) {
            0 if old.is_name() => self.machine.name()?,
            0 => old,
            size => {
                let new = self.machine.node(old.symbol(), size)?;
                unfilled.push((old, new, size));
                new
            }
        };
        self.moved.extend(is_shared.then_some((old, (new, 1))));
        Ok(new)
    }
}

//! The `free` command.

use std::collections::HashMap;

use super::Session;
use super::globals::{Global, Globals, beneath};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::engine::Machine;
use crate::program::Symbol;
use crate::source::Span;
use crate::syntax::Ident;
use crate::word::Word;

/// Which living names hold which others in their terms.
#[derive(Debug)]
pub(super) struct Holders {
    /// Oldest first, each with its serial, since a name that has been freed may be used again.
    of: HashMap<Word, Vec<(Ident, u64)>>,
    /// The names whose terms are still to be entered.
    pub unseen: Vec<Ident>,
}

impl Session {
    /// Another living name whose term holds `name`.
    fn holder(&mut self, name: Word) -> Option<Ident> {
        let globals = &self.globals;
        let Holders { of, unseen } = self.holders.get_or_insert_with(|| Holders {
            of: HashMap::new(),
            unseen: globals.all().into_iter().map(|(ident, _)| ident).collect(),
        });
        for (ident, Global { word, .. }) in
            unseen.drain(..).filter_map(|ident| Some((ident, globals.get(ident)?)))
        {
            for held in
                beneath(&self.engine, word).filter(|&held| held.is(Symbol::GLOBAL) && held != word)
            {
                of.entry(held).or_default().push((ident, word.serial()));
            }
        }
        let is_living = |&&(ident, serial): &&(Ident, u64)| {
            globals.get(ident).is_some_and(|now| now.word.serial() == serial)
        };
        of.get(&name)?.iter().find(is_living).map(|&(ident, _)| ident)
    }

    /// Frees a name and its term, or warns that another name's term still holds it.
    pub(super) fn free(&mut self, ident: Ident, span: Span) -> Option<Diagnostic> {
        let Global { word, is_spent } = self.globals.get(ident)?;
        // Only a name with an end in some port can be held.
        if (is_spent || word.far().is_none())
            && let Some(holder) = self.holder(word)
        {
            let idents = &self.engine.program.idents;
            let message = format!(
                "`{}` cannot be freed, because `{}` refers to it",
                &idents[ident], &idents[holder]
            );
            return Some(Diagnostic::new(DiagnosticKind::Warning, message).at(span));
        }
        self.globals.remove(ident);
        if !is_spent {
            self.print_state.forget_labels();
            self.net
                .with(|net| dispose(&mut Machine::new(net, &self.engine), &mut self.globals, word));
        }
        None
    }
}

/// Frees all that `root` owns. A wire that leads elsewhere is left to erase whatever comes to it.
fn dispose(machine: &mut Machine, globals: &mut Globals, root: Word) {
    let mut waiting = vec![root];
    while let Some(word) = waiting.pop() {
        if word.is_name() {
            let named = globals.ident(word).and_then(|ident| Some((ident, globals.get(ident)?)));
            match (word.far(), named) {
                (None, Some((ident, Global { is_spent: true, .. }))) => {
                    globals.insert(ident, Global { word, is_spent: false });
                }
                (None, None) => _ = machine.arrive(word, Word::atom(Symbol::VOID)),
                (far, _) => {
                    waiting.extend(far);
                    globals.release(machine, word);
                }
            }
        } else if word.is(Symbol::SHARED) {
            machine.release(word);
        } else if !word.is(Symbol::MERGING) {
            let arity = machine.engine.arity(word);
            waiting.extend((0..arity).map(|index| word.port(index)));
            machine.free_node(word, arity);
        }
    }
}

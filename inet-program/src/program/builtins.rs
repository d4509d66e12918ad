//! Built-in rules: a fixed prelude, and one rule for each size of tuple and each `%agent` in use.

use std::collections::HashMap;

use super::{Program, Reaction, Shape, Symbol};
use crate::source::Source;
use crate::syntax::tree::Statement;
use crate::syntax::{Ident, Parser};

/// Tracks which rules have been generated.
#[derive(Debug, Default)]
pub(super) struct Generated {
    /// Symbols below this index have theirs.
    symbols: usize,
    /// The arity that each name had in the latest rule for it.
    ruled_arity: HashMap<Ident, usize>,
    /// Names whose arity has become known or has changed since.
    changed: Vec<Ident>,
}

impl Generated {
    pub fn note_rule_for(&mut self, ident: Ident, arity: usize) {
        if self.ruled_arity.insert(ident, arity) != Some(arity) {
            self.changed.push(ident);
        }
    }
}

/// `a0, a1, a2`
fn ports(letter: char, count: usize) -> String {
    (0..count).map(|i| format!("{letter}{i}")).collect::<Vec<_>>().join(", ")
}

impl Program {
    pub(super) fn load_prelude(&mut self) {
        self.load_builtin(include_str!("prelude.in"));
        for symbol in (0..self.symbols.len() as u16).map(Symbol) {
            if let Some(name) = self.name(symbol).strip_suffix('\'') {
                let hidden = self.idents.intern(&format!("_{name}"));
                self.symbols.hide(symbol, hidden);
            }
        }
    }

    /// Whether this is `Add` or one of its kind, with no rule but the built-in one.
    pub fn is_arithmetic(&self, agent: Symbol) -> bool {
        let found = self.rules.find([agent, Symbol::INT]);
        matches!(found, Some(Reaction::Rule { rule, .. }) if rule.is_builtin)
    }

    pub(super) fn generate_rules(&mut self) {
        let mut text = String::new();
        let mut changed = std::mem::take(&mut self.generated.changed);
        for index in self.generated.symbols..self.symbols.len() {
            let signature = self.symbols[Symbol(index as u16)];
            if signature.shape == Shape::Tuple {
                let count = signature.arity;
                let links: Vec<_> = (0..count).rev().map(|i| format!("b{i} ~ a{i}")).collect();
                let (a, b) = (ports('a', count), ports('b', count));
                text += &format!("({a}) >< ({b}) => {};\n", links.join(", "));
            } else {
                changed.push(signature.ident);
            }
        }
        self.generated.symbols = self.symbols.len();
        for ident in changed {
            let declared = || self.symbols.declared.get(&ident).map(|&(arity, _)| arity);
            let arity = self.generated.ruled_arity.get(&ident).copied().or_else(declared);
            if let (Some(_), Some(arity @ 1..)) =
                (self.symbols.find(ident, 0, Shape::Percent), arity)
            {
                let (f, a) = (&self.idents[ident], ports('a', arity));
                text += &format!("%{f} >< (ports, x) => ({a}) ~ ports, {f}({a}) ~ x;\n");
            }
        }
        if !text.is_empty() {
            self.load_builtin(&text);
            // Those rules may have brought in a new size of tuple.
            self.generate_rules();
        }
    }

    fn load_builtin(&mut self, text: &str) {
        let source = Source::new("<built-in>", text);
        let mut parser = Parser::new(source.clone());
        // The only possible fault is a full symbol table, and then the pair is reported as having
        // no rule when it arises.
        let unreported = &mut Vec::new();
        while let Some(Ok((Statement::Rule(rule), _))) = parser.next(&mut self.idents, unreported) {
            self.checker(&source, true, unreported).define_rule(rule);
        }
    }
}

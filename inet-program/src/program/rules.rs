//! Checked rules, and which of them applies to a pair.

use std::collections::HashMap;
use std::sync::Arc;

use super::Symbol;
use crate::diagnostic::excerpt;
use crate::source::{Extent, Source};
use crate::syntax::tree::{Arm, Name};

/// What an identifier in a checked term refers to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ref {
    /// An index into [`Rule::ports`].
    Port(u32),
    /// An index into the body's bindings.
    Bound(u32),
    /// A name that is local to the body. They are numbered from 0 in order of appearance.
    Wire(u32),
    Agent(Symbol),
}

#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub name: Name,
    pub is_int: bool,
    pub is_wildcard: bool,
}

#[derive(Debug)]
pub struct Rule {
    pub heads: [Symbol; 2],
    /// The ports of the left pattern, then those of the right. An integer or a wildcard counts as
    /// one port, which holds the matched term itself.
    pub ports: Vec<Port>,
    pub arms: Vec<Arm<Ref>>,
    pub source: Source,
    /// The two patterns in the source.
    pub extent: Extent,
    pub is_builtin: bool,
}

impl Rule {
    /// The two patterns as they were written, without the primes that hide built-in agents.
    pub fn title(&self) -> String {
        let title = excerpt(self.source.span(self.extent).text());
        if self.is_builtin { title.replace('\'', "") } else { title }
    }

    /// Part of its text, with the hidden agents of a built-in rule named as they are printed.
    pub fn text(&self, extent: Extent) -> String {
        let span = self.source.span(extent);
        let words = span.text().split_inclusive(|c: char| !c.is_alphanumeric());
        let renamed = words.map(|word| match word.strip_suffix('\'') {
            Some(name) if self.is_builtin => format!("_{name}"),
            _ => word.into(),
        });
        renamed.collect()
    }

    /// The patterns and the right-hand side in the source.
    pub fn whole_extent(&self) -> Extent {
        match self.arms.last() {
            Some(Arm::Body(body)) => self.extent.to(body.extent),
            _ => self.extent,
        }
    }
}

/// What happens when two agents meet. `side` says which of the two is the one named.
#[derive(Clone, Copy, Debug)]
pub enum Reaction<'r> {
    /// The agent at `side` matches the left pattern.
    Rule { rule: &'r Arc<Rule>, side: usize },
    /// A built-in agent that no rule can describe, because it meets any agent or shares state.
    Native { side: usize },
}

#[derive(Debug, Default)]
pub struct Rules {
    /// With the `version` at which each was defined.
    user: HashMap<[Symbol; 2], (u64, Arc<Rule>)>,
    builtin: HashMap<[Symbol; 2], Arc<Rule>>,
    /// For each agent, the other patterns of its rules.
    partners: HashMap<Symbol, Vec<Symbol>>,
    /// Those that directions have not been inferred from yet.
    new: Vec<Arc<Rule>>,
    /// The patterns of each definition, in order.
    defined: Vec<[Symbol; 2]>,
    /// The latest that has taken another's place, with its version.
    replacing: Option<(u64, Arc<Rule>)>,
}

/// The same for either order of a pair.
pub fn pair_key([a, b]: [Symbol; 2]) -> [Symbol; 2] {
    [a.min(b), a.max(b)]
}

impl Rules {
    pub(super) fn define(&mut self, rule: Rule) {
        self.defined.push(rule.heads);
        let (heads, rule, version) = (pair_key(rule.heads), Arc::new(rule), self.version());
        if !self.user.contains_key(&heads) && !self.builtin.contains_key(&heads) {
            for side in 0..1 + usize::from(heads[0] != heads[1]) {
                self.partners.entry(heads[side]).or_default().push(heads[1 - side]);
            }
        }
        self.new.push(rule.clone());
        if rule.is_builtin {
            self.builtin.insert(heads, rule);
        } else if self.user.insert(heads, (version, rule.clone())).is_some() {
            self.replacing = Some((version, rule));
        }
    }

    /// The rules that were defined since the last call, and have not been replaced.
    pub(super) fn take_new(&mut self) -> Vec<Arc<Rule>> {
        let mut new = std::mem::take(&mut self.new);
        new.retain(|rule| Arc::strong_count(rule) > 1);
        new
    }

    /// Changes whenever a rule is defined.
    pub fn version(&self) -> u64 {
        self.defined.len() as u64
    }

    /// The patterns of the rules that were defined after that version.
    pub fn defined_since(&self, version: u64) -> &[[Symbol; 2]] {
        &self.defined[version as usize..]
    }

    /// A rule that has taken another's place after that version.
    pub fn replacing_since(&self, version: u64) -> Option<&Rule> {
        self.replacing.as_ref().filter(|(since, _)| *since > version).map(|(_, rule)| &**rule)
    }

    /// The user's rule with these patterns.
    pub(crate) fn own(&self, heads: [Symbol; 2]) -> Option<&Arc<Rule>> {
        self.user.get(&pair_key(heads)).map(|(_, rule)| rule)
    }

    /// What this agent has rules for. A wildcard is [`Symbol::ANY`].
    pub fn partners(&self, symbol: Symbol) -> &[Symbol] {
        self.partners.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// The agents that a user's rule keeps from being copied or erased in the built-in way.
    pub fn special_to_natives(&self) -> impl Iterator<Item = Symbol> {
        let partners =
            [Symbol::DUP, Symbol::ERASER].into_iter().flat_map(|native| self.partners(native));
        partners.copied().filter(|&partner| partner != Symbol::ANY)
    }

    /// The user's rules in order of definition, then the built-in ones.
    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        let mut user: Vec<_> = self.user.values().collect();
        user.sort_by_key(|(version, _)| version);
        let mut builtin: Vec<_> = self.builtin.values().collect();
        builtin.sort_by_key(|rule| rule.heads);
        user.into_iter().map(|(_, rule)| rule).chain(builtin).map(|rule| &**rule)
    }

    /// The user's rules come first, then built-in ones, then wildcards.
    pub fn find(&self, pair: [Symbol; 2]) -> Option<Reaction<'_>> {
        let side_of = |agent| pair.iter().position(|&symbol| symbol == agent);
        let native = |agent| side_of(agent).map(|side| Reaction::Native { side });
        if let Some(reaction) = native(Symbol::WAIT).or_else(|| native(Symbol::VOID)) {
            return Some(reaction);
        }
        if let Some(rule) = self.own(pair).or_else(|| self.builtin.get(&pair_key(pair))) {
            // Of two agents of one kind, Inpla matches the second against the left pattern.
            return Some(Reaction::Rule { rule, side: usize::from(rule.heads[0] == pair[1]) });
        }
        if side_of(Symbol::MERGING).is_some() {
            let ends = [Symbol::NIL, Symbol::CONS, Symbol::ERASER];
            return ends.into_iter().find_map(side_of).and(native(Symbol::MERGING));
        }
        let merger = side_of(Symbol::PAIR).and(native(Symbol::MERGER));
        native(Symbol::ERASER).or(native(Symbol::DUP)).or(merger).or_else(|| {
            let wildcards = (0..2).filter_map(|side| {
                let (version, rule) = self.user.get(&pair_key([pair[side], Symbol::ANY]))?;
                Some((version, rule, side ^ usize::from(rule.heads[0] == Symbol::ANY)))
            });
            let (_, rule, side) = wildcards.max_by_key(|&(version, ..)| version)?;
            Some(Reaction::Rule { rule, side })
        })
    }
}

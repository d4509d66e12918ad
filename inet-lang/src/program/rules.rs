//! Checked rules, and which of them applies to a pair.

use std::collections::HashMap;
use std::sync::Arc;

use super::Symbol;
use crate::diagnostic::excerpt;
use crate::source::{Extent, Source};
use crate::syntax::tree::{Arm, Name};

/// What an identifier in a checked term refers to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ref {
    /// An index into [`Rule::ports`].
    Port(u32),
    /// An index into the body's bindings.
    Bound(u32),
    /// A name that is local to the body. They are numbered from 0 in order of appearance.
    Wire(u32),
    Agent(Symbol),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Port {
    pub name: Name,
    pub is_int: bool,
    pub is_wildcard: bool,
}

#[derive(Debug)]
pub(crate) struct Rule {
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
    #[cfg(feature = "draw")]
    pub fn whole_extent(&self) -> Extent {
        match self.arms.last() {
            Some(Arm::Body(body)) => self.extent.to(body.extent),
            _ => self.extent,
        }
    }
}

/// What happens when two agents meet. `side` says which of the two is the one named.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reaction<'r> {
    /// The agent at `side` matches the left pattern.
    Rule { rule: &'r Arc<Rule>, side: usize },
    /// A built-in agent that no rule can describe, because it meets any agent or shares state.
    Native { side: usize },
}

/// How user rules involve one kind of agent.
#[derive(Clone, Copy, Debug, Default)]
struct Role {
    /// Rules in which it is the function, less those in which it is the data.
    leaning: i32,
    is_ever_function: bool,
    has_rule: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Rules {
    /// With the `version` at which each was defined.
    user: HashMap<[Symbol; 2], (u64, Arc<Rule>)>,
    builtin: HashMap<[Symbol; 2], Arc<Rule>>,
    roles: HashMap<Symbol, Role>,
    version: u64,
}

fn key([a, b]: [Symbol; 2]) -> [Symbol; 2] {
    [a.min(b), a.max(b)]
}

impl Rules {
    /// `function` is the side that reads as a function of the other. It affects only speed.
    pub(super) fn define(&mut self, rule: Rule, function: usize) {
        self.version += 1;
        let heads = rule.heads;
        if rule.is_builtin {
            self.builtin.insert(key(heads), Arc::new(rule));
        } else {
            self.user.insert(key(heads), (self.version, Arc::new(rule)));
            heads.iter().for_each(|&head| self.roles.entry(head).or_default().has_rule = true);
        }
        for (side, step) in [(function, 1), (1 - function, -1)] {
            let role = self.roles.entry(heads[side]).or_default();
            role.leaning = role.leaning.saturating_add(step);
            role.is_ever_function |= side == function;
        }
    }

    /// Changes whenever a rule is defined.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Whether a user's rule names this agent in a pattern.
    pub fn mention(&self, symbol: Symbol) -> bool {
        self.roles.get(&symbol).is_some_and(|role| role.has_rule)
    }

    /// Whether this agent mostly acts as a function, and not as data.
    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.roles.get(&symbol).is_some_and(|role| role.leaning > 0)
    }

    /// Of the two agents of a pair, the one of higher rank owns its code.
    pub fn rank(&self, symbol: Symbol) -> u32 {
        match self.roles.get(&symbol) {
            Some(role) if role.is_ever_function => {
                (1 + u32::from(role.leaning > 0)) << 16 | u32::from(symbol.0)
            }
            _ => 0,
        }
    }

    /// The patterns' heads of every rule, in no order.
    #[cfg(jit)]
    pub fn heads(&self) -> impl Iterator<Item = [Symbol; 2]> {
        self.user.keys().chain(self.builtin.keys()).copied()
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
        let exact = self.user.get(&key(pair)).map(|(_, rule)| rule);
        if let Some(rule) = exact.or_else(|| self.builtin.get(&key(pair))) {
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
                let (version, rule) = self.user.get(&key([pair[side], Symbol::ANY]))?;
                Some((version, rule, side ^ usize::from(rule.heads[0] == Symbol::ANY)))
            });
            let (_, rule, side) = wildcards.max_by_key(|&(version, ..)| version)?;
            Some(Reaction::Rule { rule, side })
        })
    }
}

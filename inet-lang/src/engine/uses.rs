//! What each function's code was made from, so that a new rule outdates only the code that it bears on.

use std::collections::{HashMap, HashSet};

use super::functions::FunctionId;
use crate::ir::{Code, Leaf, Pattern};
use crate::program::{Symbol, pair_key};

#[derive(Debug, PartialEq, Eq, Hash)]
enum Source {
    /// The rule for just this pair, in rising order, or that there is none.
    Pair([Symbol; 2]),
    /// The wildcard rule of this agent. For [`Symbol::ANY`], that of every agent.
    Wildcard(Symbol),
    /// Every rule of this agent.
    Agent(Symbol),
    Callee(Pattern),
}

/// The functions that depend on each source.
#[derive(Debug, Default)]
pub(super) struct Uses(HashMap<Source, HashSet<FunctionId>>);

impl Uses {
    fn add(&mut self, source: Source, user: FunctionId) {
        self.0.entry(source).or_default().insert(user);
    }

    /// Notes that `user` is a function of `owner`.
    pub fn add_owner(&mut self, owner: Symbol, user: FunctionId) {
        self.add(Source::Agent(owner), user);
    }

    /// Notes that `user` has looked for the rule of a pair. [`Symbol::ANY`] stands for many agents.
    pub fn add_pair(&mut self, [a, b]: [Symbol; 2], user: FunctionId) {
        self.add(Source::Pair(pair_key([a, b])), user);
        for (own, other) in [(a, b), (b, a)] {
            self.add(Source::Wildcard(own), user);
            if other == Symbol::ANY {
                self.add(Source::Agent(own), user);
            }
        }
    }

    pub fn add_code(&mut self, code: &Code, user: FunctionId) {
        code.pairs.iter().for_each(|&pair| self.add_pair(pair, user));
        for call in code.leaves().flat_map(Leaf::calls) {
            self.add(Source::Callee(call.pattern.clone()), user);
        }
    }

    /// Takes the functions that a new rule with these patterns bears on.
    pub fn take_users(&mut self, [a, b]: [Symbol; 2]) -> Vec<FunctionId> {
        let mut sources = vec![Source::Pair(pair_key([a, b])), Source::Agent(a), Source::Agent(b)];
        if a == Symbol::ANY || b == Symbol::ANY {
            sources.extend([a, b].map(Source::Wildcard));
        }
        sources.iter().filter_map(|source| self.0.remove(source)).flatten().collect()
    }

    /// Takes the functions that call the one of this pattern.
    pub fn take_callers(&mut self, callee: Pattern) -> HashSet<FunctionId> {
        self.0.remove(&Source::Callee(callee)).unwrap_or_default()
    }
}

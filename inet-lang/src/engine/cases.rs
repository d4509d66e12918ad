//! What to do for each pair of symbols, worked out when the pair first occurs.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};

use super::Engine;
use super::functions::FunctionId;
use crate::ir::{Code, Kind, Pattern, Style, lower};
use crate::program::{Reaction, Rule, Symbol};
use crate::word::Word;

#[derive(Debug)]
pub(super) enum Plan {
    Rule(Applied),
    /// The owner is the built-in agent.
    Native,
    Missing,
}

/// A rule, as it applies to a pair whose owner comes first.
#[derive(Debug)]
pub(super) struct Applied {
    pub rule: Arc<Rule>,
    /// For each `int` port: its agent's place in the pair, its index there, and that in the rule.
    pub ints: Vec<[usize; 3]>,
    literal: OnceLock<Code>,
    function: OnceLock<FunctionId>,
}

#[derive(Debug)]
pub(super) struct Case {
    /// The agent that owns the code, then the other.
    pub pair: [Symbol; 2],
    pub plan: Plan,
    /// Kept only when rules are counted.
    pub interactions: AtomicU64,
    direct: OnceLock<Option<FunctionId>>,
    next: Link,
}

type Link = OnceLock<Box<Case>>;

const BUCKET_BITS: u32 = 10;

/// A hash table that only grows, so that workers read it without a lock.
#[derive(Debug)]
pub(super) struct Cases(Box<[Link; 1 << BUCKET_BITS]>);

impl Cases {
    pub fn new() -> Self {
        Self(Box::new([const { OnceLock::new() }; _]))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Case> {
        let chains =
            self.0.iter().map(|link| std::iter::successors(link.get(), |case| case.next.get()));
        chains.flatten().map(|case| &**case)
    }
}

impl Drop for Cases {
    fn drop(&mut self) {
        for link in self.0.iter_mut() {
            while let Some(case) = link.take() {
                *link = case.next;
            }
        }
    }
}

impl Engine {
    /// The case of a pair, and the pair with its owner first.
    #[inline(always)]
    pub(super) fn orient(&self, [a, b]: [Word; 2]) -> (&Case, [Word; 2]) {
        let case = self.case(a.symbol(), b.symbol());
        (case, if a.symbol() == case.pair[0] { [a, b] } else { [b, a] })
    }

    #[inline]
    pub(super) fn case(&self, a: Symbol, b: Symbol) -> &Case {
        let key = u32::from(a.0.min(b.0)) << 16 | u32::from(a.0.max(b.0));
        let mut link =
            &self.cases.0[(key.wrapping_mul(0x9E37_79B1) >> (32 - BUCKET_BITS)) as usize];
        loop {
            let case = link.get_or_init(|| self.new_case(a, b));
            if case.pair == [a, b] || case.pair == [b, a] {
                return case;
            }
            link = &case.next;
        }
    }

    #[cold]
    fn new_case(&self, a: Symbol, b: Symbol) -> Box<Case> {
        let directions = &self.program.directions;
        let mut pair = if directions.rank(b) > directions.rank(a) || a == Symbol::INT {
            [b, a]
        } else {
            [a, b]
        };
        let plan = match self.program.rules.find(pair) {
            Some(Reaction::Rule { rule, side }) => Plan::Rule(self.apply(pair, rule, side)),
            Some(Reaction::Native { side }) => {
                pair.swap(0, side);
                Plan::Native
            }
            None => Plan::Missing,
        };
        let (direct, next) = Default::default();
        Box::new(Case { pair, plan, interactions: AtomicU64::new(0), direct, next })
    }

    /// The function that takes the case's [whole pair](Pattern::pair), unless the owner can walk a whole term, or is
    /// always better called with holes, as a one-way recursion that branches is.
    #[inline]
    pub(super) fn direct(&self, case: &Case) -> Option<FunctionId> {
        *case.direct.get_or_init(|| {
            let (program, [owner, other]) = (&self.program, case.pair);
            let is_direct = match case.plan {
                Plan::Rule(ref applied) => {
                    let may_trickle =
                        program.symbols[other].arity != 0 && program.is_linear(&applied.rule);
                    may_trickle || !program.directions.recurses(owner)
                }
                Plan::Native if matches!(owner, Symbol::DUP | Symbol::ERASER) => {
                    let is_whole = other >= Symbol::NIL && program.symbols[other].arity == 0;
                    let is_open = program.is_two_way(other) || program.directions.converses(other);
                    other == Symbol::INT || is_whole || is_open
                }
                Plan::Native | Plan::Missing => false,
            };
            is_direct.then(|| self.functions.intern(program, &Pattern::pair(case.pair)))
        })
    }

    fn apply(&self, pair: [Symbol; 2], rule: &Arc<Rule>, side: usize) -> Applied {
        let mut places = Vec::new();
        for (head, agent) in rule.heads.into_iter().zip([side, 1 - side]) {
            match head {
                Symbol::INT | Symbol::ANY => places.push(None),
                _ => places.extend(
                    (0..self.program.symbols[pair[agent]].arity).map(|index| Some((agent, index))),
                ),
            }
        }
        let ints = places.into_iter().enumerate().filter(|&(port, _)| rule.ports[port].is_int);
        let ints = ints
            .filter_map(|(port, place)| place.map(|(agent, index)| [agent, index, port]))
            .collect();
        Applied { rule: rule.clone(), ints, literal: OnceLock::new(), function: OnceLock::new() }
    }

    /// Whether a word of this symbol takes the wildcard rule of `owner` just as it is.
    pub(super) fn takes_wildcard(&self, owner: Symbol, other: Symbol) -> bool {
        let other = if other == Symbol::CLOSURE { Symbol::PAIR } else { other };
        let is_wildcard =
            |rule: &Rule| rule.heads.contains(&Symbol::ANY) && rule.heads.contains(&owner);
        other >= Symbol::NIL
            && other != owner
            && matches!(self.program.rules.find([owner, other]), Some(Reaction::Rule { rule, .. }) if is_wildcard(rule))
    }

    /// The code of one interaction, which takes the owner's ports and the other agent.
    pub(super) fn literal<'e>(
        &'e self,
        [owner, other]: [Symbol; 2],
        applied: &'e Applied,
    ) -> &'e Code {
        applied.literal.get_or_init(|| {
            let pattern =
                Pattern::flat(owner, (0..self.program.symbols[owner].arity).map(|_| false));
            lower(&self.program, &pattern, &[Kind::Is(other)], Style::Literal)
        })
    }

    /// The function that takes the owner's inputs, a hole for each output, and the other agent.
    #[inline]
    pub(super) fn function_for(&self, owner: Symbol, applied: &Applied) -> FunctionId {
        *applied.function.get_or_init(|| {
            let directions = &self.program.directions;
            let is_output = |index: usize| {
                let is_int = applied.ints.iter().any(|int| int[..2] == [0, index]);
                directions.is_function(owner) && directions.is_output(owner, index) && !is_int
            };
            self.functions.intern(
                &self.program,
                &Pattern::flat(owner, (0..self.program.symbols[owner].arity).map(is_output)),
            )
        })
    }
}

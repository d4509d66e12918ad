//! What to do for each pair of symbols, worked out when the pair first occurs.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};

use super::Engine;
use crate::ir::{Code, Style, lower};
use crate::program::{Reaction, Rule, Symbol};
use crate::word::Word;

#[derive(Debug)]
pub(super) enum Plan {
    /// The owner is the first of `code.pair`.
    Rule {
        rule: Arc<Rule>,
        code: Code,
    },
    /// The owner is the built-in agent.
    Native,
    Missing,
}

#[derive(Debug)]
pub(super) struct Case {
    /// The agent that owns the code, then the other.
    pub pair: [Symbol; 2],
    pub plan: Plan,
    /// Kept only when rules are counted.
    pub interactions: AtomicU64,
    #[cfg(jit)]
    pub tier: super::jit::Tier,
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
        let rules = &self.program.rules;
        let mut pair = if rules.rank(b) > rules.rank(a) { [b, a] } else { [a, b] };
        let plan = match rules.find(pair) {
            Some(Reaction::Rule { rule, side }) => {
                let style = if self.is_stepwise { Style::Literal } else { Style::Single };
                Plan::Rule {
                    rule: rule.clone(),
                    code: lower(&self.program, pair, rule, side, style),
                }
            }
            Some(Reaction::Native { side }) => {
                pair.swap(0, side);
                Plan::Native
            }
            None => Plan::Missing,
        };
        Box::new(Case {
            pair,
            plan,
            interactions: AtomicU64::new(0),
            #[cfg(jit)]
            tier: super::jit::Tier::default(),
            next: OnceLock::new(),
        })
    }
}

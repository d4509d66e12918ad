//! Counts the interactions of each rule.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;

use super::Engine;
use super::cases::{Applied, Case, Plan};
use crate::diagnostic::excerpt;
use crate::program::{Shape, Symbol};
use crate::source::Span;

/// How often one rule has been applied: see [`Session::rule_counts`](crate::Session::rule_counts).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleCount {
    /// Its two patterns.
    pub rule: String,
    /// Where they are written, unless the rule is built in.
    pub span: Option<Span>,
    /// The interactions that it has made.
    pub interactions: u64,
}

/// The counts by the rule's title and place.
pub(super) type Tally = HashMap<(String, Option<String>), RuleCount>;

impl Engine {
    #[inline]
    pub(super) fn count(&self, case: &Case) {
        if self.is_counting {
            // ORDERING: the count carries no other data, and is read between reductions.
            case.interactions.fetch_add(1, Relaxed);
        }
    }

    /// Adds the counts since the rules last changed.
    pub(super) fn tally(&self, mut tally: Tally) -> Tally {
        for case in self.cases.iter() {
            // ORDERING: as in `count`.
            let interactions = case.interactions.load(Relaxed);
            let span = match &case.plan {
                _ if interactions == 0 => continue,
                Plan::Rule(Applied { rule, .. }) if !rule.is_builtin => {
                    Some(rule.source.span(rule.extent))
                }
                _ => None,
            };
            let rule = self.title(case.pair);
            let key = (rule.clone(), span.as_ref().map(Span::to_string));
            let count = tally.entry(key).or_insert(RuleCount { rule, span, interactions: 0 });
            count.interactions += interactions;
        }
        tally
    }

    /// The busiest rule first.
    pub fn rule_counts(&self) -> Vec<RuleCount> {
        let mut counts: Vec<_> = self.tally(self.earlier_tally.clone()).into_iter().collect();
        counts.sort_by(|a, b| b.1.interactions.cmp(&a.1.interactions).then(a.0.cmp(&b.0)));
        counts.into_iter().map(|(_, count)| count).collect()
    }

    /// The patterns of the rule for a pair, or else the names of its agents.
    pub fn title(&self, [a, b]: [Symbol; 2]) -> String {
        let case = self.case(a, b);
        match &case.plan {
            Plan::Rule(Applied { rule, .. }) => excerpt(&rule.text(rule.extent)),
            _ => {
                let mark = |symbol| {
                    if self.program.symbols[symbol].shape == Shape::Percent { "%" } else { "" }
                };
                case.pair
                    .map(|symbol| [mark(symbol), self.program.name(symbol)].concat())
                    .join(" >< ")
            }
        }
    }
}

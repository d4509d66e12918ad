//! Every active pair has a rule, and every rule has an active pair.
//!
//! Rust patterns are judged by their form. What that cannot settle is left to rustc's own check.

use super::{Binding, Matched, Rule, host, patterns, report};
use crate::scope::{Scope, Symbol};
use crate::ty::Ty;
use quote::ToTokens;
use syn::{Error, Lit, Pat, Result};

/// One kind of producer that a consumer can meet.
#[derive(Clone, Copy, PartialEq)]
enum Case {
    Agent(Symbol),
    Bool(bool),
    Any,
}

/// A rule's left-hand side: its case, and the patterns that narrow it further.
struct Row<'r> {
    case: Case,
    /// Each refutable pattern, with its position.
    tests: Vec<(usize, &'r Pat)>,
    rule: &'r Rule,
}

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string()
}

impl<'r> Row<'r> {
    fn new(rule: &'r Rule) -> Self {
        let (case, own) = match &rule.producer {
            Matched::Agent(symbol, bindings) => (Case::Agent(*symbol), &bindings[..]),
            Matched::Whole(Binding::Attribute(pat))
                if let Pat::Lit(literal) = &**pat
                    && let Lit::Bool(literal) = &literal.lit =>
            {
                (Case::Bool(literal.value), &[][..])
            }
            Matched::Whole(binding) => (Case::Any, std::slice::from_ref(binding)),
            Matched::Erased => (Case::Any, &[][..]),
        };
        let tests =
            rule.consumer.iter().chain(own).enumerate().filter_map(|(at, binding)| match binding {
                Binding::Attribute(pat) if !host::is_irrefutable(pat) => Some((at, &**pat)),
                _ => None,
            });
        Self { case, tests: tests.collect(), rule }
    }

    fn meets(&self, case: Case) -> bool {
        self.case == case || self.case == Case::Any || case == Case::Any
    }

    fn is_total(&self) -> bool {
        self.rule.guard.is_none() && self.tests.is_empty()
    }

    /// Whether this rule takes every pair that `later` would, within a case that both meet.
    fn shadows(&self, later: &Self) -> bool {
        let shared = |&(at, pat): &(usize, &Pat)| {
            later.tests.iter().any(|&(other, theirs)| other == at && text(theirs) == text(pat))
        };
        match &self.rule.guard {
            None => self.tests.iter().all(shared),
            guard => {
                text(guard) == text(&later.rule.guard)
                    && text(&self.rule.source) == text(&later.rule.source)
            }
        }
    }

    /// Whether it needs one particular number, character or string.
    fn is_narrow(&self) -> bool {
        self.tests.iter().any(|(_, pat)| patterns::is_narrow(pat))
    }
}

pub fn check(scope: &Scope, item: usize, rules: &[Rule]) -> Result<()> {
    let consumer = &scope.items[item].name;
    let principal = scope.principal(Symbol { item, variant: None });
    let cases: Vec<_> = match scope.type_of(&principal).filter(|&ty| !scope.items[ty].is_shared()) {
        Some(ty) => scope.symbols().filter(|symbol| symbol.item == ty).map(Case::Agent).collect(),
        None if principal == Ty::bool() => vec![Case::Bool(true), Case::Bool(false)],
        None => vec![Case::Any],
    };
    let pair = |case| match case {
        Case::Agent(symbol) => format!("`{consumer} >< {}`", scope.name(symbol)),
        Case::Bool(value) => format!("`{consumer} >< {value}`"),
        Case::Any => format!("`{consumer} >< _`"),
    };
    let rows: Vec<_> = rules.iter().map(Row::new).collect();
    for (index, row) in rows.iter().enumerate() {
        let shadowing = |case| {
            rows[..index].iter().find(|e| (e.case == case || e.case == Case::Any) && e.shadows(row))
        };
        let own = if row.case == Case::Any { &cases[..] } else { std::slice::from_ref(&row.case) };
        if let Some(earlier) = own.iter().map(|&case| shadowing(case)).collect::<Option<Vec<_>>>() {
            let same = |earlier: &&Row<'_>| earlier.case == row.case && row.shadows(earlier);
            return Err(if earlier.iter().any(same) {
                let message = format!("duplicate rule: {} has this rule already", pair(row.case));
                Error::new_spanned(&row.rule.source, message)
            } else {
                report::unreachable(consumer, &row.rule.source)
            });
        }
    }
    let missing: Vec<_> =
        cases.iter().filter(|&&case| !rows.iter().any(|row| row.meets(case))).collect();
    if !missing.is_empty() {
        let pairs: Vec<_> = missing.into_iter().map(|&case| pair(case)).collect();
        return Err(Error::new_spanned(
            consumer,
            format!("missing rule for {}", pairs.join(" and ")),
        ));
    }
    for case in cases {
        let meeting: Vec<_> = rows.iter().filter(|row| row.meets(case)).collect();
        let partial = |row: &&Row<'_>| row.rule.guard.is_some() || row.is_narrow();
        // Literals alone can cover a byte.
        if meeting.iter().any(|row| row.is_total())
            || !meeting.iter().all(partial)
            || meeting.len() > 255
        {
            continue;
        }
        return Err(match meeting.iter().rev().find_map(|row| row.rule.guard.as_ref()) {
            Some(guard) => Error::new_spanned(
                guard,
                format!(
                    "the guards of {} do not cover every case: end with a rule that has no guard",
                    pair(case)
                ),
            ),
            None => Error::new_spanned(
                consumer,
                format!("missing rule for {}: its rules cover only particular values", pair(case)),
            ),
        });
    }
    Ok(())
}

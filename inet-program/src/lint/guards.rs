//! Finds a guard that can never be reached, or can never hold where it is.
//!
//! Each comparison bounds one quantity: an expression, or the difference of two. Quantities are taken to
//! be independent, and a constant may be overridden, so whatever is found impossible is so.

use std::collections::{BTreeSet, HashMap};

use super::warning;
use crate::diagnostic::Diagnostic;
use crate::operator::{Binary, Logic, Unary};
use crate::program::{Ref, Rule};
use crate::source::Extent;
use crate::syntax::tree::{Arm, Form, Node, extent_of};

/// A test of more nodes is not looked into, which bounds the recursion.
const MOST_NODES: usize = 64;

type Expression<'r> = &'r [Node<Ref>];

/// The operands of the operator at the end.
fn operands(expression: Expression<'_>) -> [Expression<'_>; 2] {
    let (mut start, mut wanted) = (expression.len() - 1, 1);
    while wanted > 0 {
        start -= 1;
        wanted += match expression[start].form {
            Form::Binary(_) | Form::Logic(_) => 1,
            Form::Unary(_) | Form::Test(_) => 0,
            _ => -1,
        };
    }
    let is_marked = matches!(expression[start - 1].form, Form::Test(_));
    [&expression[..start - usize::from(is_marked)], &expression[start..expression.len() - 1]]
}

/// Whether a comparison holds if its left side is less than its right, equal to it, and greater.
fn outcomes(operator: Binary) -> Option<[bool; 3]> {
    use Binary::{Add, Div, Mod, Mul, Sub};
    let holds = |left: i64| operator.apply(left, 0) == Ok(1);
    (![Add, Sub, Mul, Div, Mod].contains(&operator)).then(|| [-1, 0, 1].map(holds))
}

/// A test has found that a quantity lies in a range, or that it is not one value.
#[derive(Clone, Copy)]
struct Fact {
    range: [i64; 2],
    excluded: Option<i64>,
    test: Extent,
}

#[derive(Default)]
struct Quantity {
    /// The range of each is within that of the one before.
    facts: Vec<Fact>,
    excluded: BTreeSet<i64>,
}

/// What is known on the way to one arm.
struct Knowledge<'r> {
    rule: &'r Rule,
    numbers: HashMap<String, usize>,
    quantities: Vec<Quantity>,
    /// The quantity of each fact, in the order found.
    trail: Vec<usize>,
    /// The test that is being assumed, and the last other one that bore on a contradiction.
    test: Extent,
    cause: Option<Extent>,
}

impl Knowledge<'_> {
    fn text(&self, node: &Node<Ref>) -> &str {
        &self.rule.source.text()[node.extent.range()]
    }

    fn literal(&self, expression: Expression<'_>) -> Option<i64> {
        match expression {
            [node @ Node { form: Form::Int(value), .. }] => {
                (!self.text(node).contains(char::is_alphabetic)).then_some(*value)
            }
            _ => None,
        }
    }

    /// The same for expressions that always have the same value.
    fn key(&self, expression: Expression<'_>) -> String {
        let part = |node: &Node<Ref>| match node.form {
            Form::Unary(Unary::Rand) => format!("rand{} ", node.extent.start),
            Form::Int(_) => format!("{} ", self.text(node).trim_matches(['(', ')', ' '])),
            form => format!("{form:?} "),
        };
        expression.iter().map(part).collect()
    }

    fn forget_after(&mut self, length: usize) {
        for number in self.trail.drain(length..).rev() {
            let Quantity { facts, excluded } = &mut self.quantities[number];
            facts.pop().and_then(|fact| fact.excluded).inspect(|value| _ = excluded.remove(value));
        }
    }

    /// Adds that a quantity is below, at or above `value` as `allowed` says. False if it cannot be.
    fn bound(&mut self, key: String, allowed: [bool; 3], value: i64) -> bool {
        let number = *self.numbers.entry(key).or_insert(self.quantities.len());
        self.quantities.resize_with(self.numbers.len(), Quantity::default);
        let ([below, at, above], Quantity { facts, excluded }) =
            (allowed, &mut self.quantities[number]);
        let [least, most] = facts.last().map_or([i64::MIN, i64::MAX], |fact| fact.range);
        let least = if below { least } else { least.max(value + i64::from(!at)) };
        let most = if above { most } else { most.min(value - i64::from(!at)) };
        let is_possible = (least..=most)
            .take(MOST_NODES)
            .any(|each| !excluded.contains(&each) && (at || each != value))
            || most.saturating_sub(least) >= MOST_NODES as i64;
        if !is_possible {
            let rules_out =
                |fact: &&Fact| fact.excluded.is_none_or(|other| (least..=most).contains(&other));
            let others = facts.iter().rev().take(MOST_NODES).filter(|fact| fact.test != self.test);
            self.cause = others.filter(rules_out).map(|fact| fact.test).next().or(self.cause);
        }
        let excluded = (below && above && excluded.insert(value)).then_some(value);
        facts.push(Fact { range: [least, most], excluded, test: self.test });
        self.trail.push(number);
        is_possible
    }

    fn compare(&mut self, [left, right]: [Expression<'_>; 2], allowed: [bool; 3]) -> bool {
        let ([below, at, above], [a, b]) = (allowed, [left, right].map(|side| self.key(side)));
        match [left, right].map(|side| self.literal(side)) {
            [Some(a), Some(b)] => allowed[(a.cmp(&b) as i8 + 1) as usize],
            [None, Some(value)] => self.bound(a, allowed, value),
            [Some(value), None] => self.bound(b, [above, at, below], value),
            _ if a == b => at,
            _ if a < b => self.bound(format!("{a}- {b}"), allowed, 0),
            _ => self.bound(format!("{b}- {a}"), [above, at, below], 0),
        }
    }

    /// Adds that an expression is true, or that it is false. False if it cannot be.
    fn assume(&mut self, expression: Expression<'_>, truth: bool) -> bool {
        let Some((root, rest)) = expression.split_last().filter(|_| expression.len() <= MOST_NODES)
        else {
            return true;
        };
        match root.form {
            Form::Unary(Unary::Not) => return self.assume(rest, !truth),
            Form::Binary(operator) if let Some(outcomes) = outcomes(operator) => {
                return self.compare(operands(expression), outcomes.map(|holds| holds == truth));
            }
            Form::Logic(operator) => {
                let mut operands = operands(expression).into_iter();
                let is_possible = match truth == (operator == Logic::And) {
                    true => operands.all(|each| self.assume(each, truth)),
                    false => operands.any(|each| self.may_be(each, truth)),
                };
                if !is_possible {
                    return false;
                }
            }
            _ => {}
        }
        match self.literal(expression) {
            Some(value) => (value != 0) == truth,
            None => self.bound(self.key(expression), [truth, !truth, truth], 0),
        }
    }

    fn may_be(&mut self, expression: Expression<'_>, truth: bool) -> bool {
        let length = self.trail.len();
        let is_possible = self.assume(expression, truth);
        self.forget_after(length);
        is_possible
    }
}

/// The last arm, `_` or `else`, must be written even if the guards leave nothing for it, and is never reported.
pub(super) fn unreachable(rule: &Rule) -> Vec<Diagnostic> {
    let (numbers, quantities, trail, test) = Default::default();
    let mut known = Knowledge { rule, numbers, quantities, trail, test, cause: None };
    let (mut warnings, span) = (Vec::new(), |extent: Extent| rule.source.span(extent));
    // Each arm that is still to be looked at, with the facts to keep and the test that has failed before it.
    let mut waiting: Vec<(usize, usize, Option<Expression<'_>>)> = vec![(0, 0, None)];
    while let Some((at, kept, failed)) = waiting.pop() {
        let Arm::If { test, otherwise } = &rule.arms[at] else { continue };
        known.forget_after(kept);
        known.test = failed.map(extent_of).unwrap_or_default();
        if failed.is_some_and(|failed| !known.assume(failed, false)) {
            let found = warning("this guard can never be reached").at(span(extent_of(test)));
            let found = found.label(span(known.test), "this holds whenever it is reached");
            warnings.push(
                found.note("guards are tried in order: change one of the two, or remove the later"),
            );
            continue;
        }
        waiting.push((*otherwise, known.trail.len(), Some(test)));
        (known.test, known.cause) = (extent_of(test), None);
        if known.assume(test, true) {
            waiting.push((at + 1, known.trail.len(), None));
            continue;
        }
        let found = warning("this guard can never hold").at(span(known.test));
        warnings.push(match known.cause {
            Some(cause) => found
                .label(span(cause), "this has been tested before it")
                .note("guards are tried in order: put the narrower one first, or remove this one"),
            None => found.note("it is false for every value: change it, or remove it"),
        });
    }
    warnings
}

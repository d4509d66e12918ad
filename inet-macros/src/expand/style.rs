//! Chooses how each agent's function is written. No choice changes a result or a count.

use super::Unit;
use super::body::Form;
use super::machine::Machine;
use crate::check::{Binding, Rule};
use crate::plan::{Call, Plan};
use crate::scope::Symbol;
use crate::syntax::Role;
use crate::tokens::{has_word, is_unique};
use quote::ToTokens;
use syn::Expr;

/// The most rules and waits that one call may bring into its caller.
const MAX_WEIGHT: usize = 48;
/// What a call into another block is taken to bring.
const FOREIGN_WEIGHT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Its caller chooses the rule, and runs a quick one in place, so that the leaves of a recursion
    /// cost no call. Each other rule has a frame of its own.
    Inlined,
    /// All its rules are in one frame, since they loop or are many.
    Framed,
    /// It builds its outputs front to back in a loop, which needs somewhere to send them. So the
    /// function makes names for them, and runs the consumer. So does one that is
    /// [written once](Unit::is_written_once).
    Streaming,
    /// A call makes a thunk, whose rules run in one frame when it is wanted.
    Lazy,
}

impl<'a> Unit<'a> {
    fn planned(&self, item: usize) -> impl Iterator<Item = (&Rule, &Plan<'a>)> {
        self.program
            .into_iter()
            .flat_map(move |program| program.rules[item].iter().zip(&self.plans[item]))
    }

    /// The recursive calls that a function would not end with.
    fn recursions<'p>(&self, item: usize, rule: &Rule, plan: &'p Plan<'a>) -> Vec<&'p Call> {
        let mut calls = plan.first.inner_calls(self.scope, Some(&self.outputs(item, rule)));
        calls.retain(|call| call.recurs);
        calls
    }

    /// Whether the rule makes at most one call, after which it has nothing to do if that is recursive.
    pub fn is_quick(&self, item: usize, rule: &Rule, plan: &Plan<'a>) -> bool {
        plan.first.most_calls() <= 1 && self.recursions(item, rule, plan).is_empty()
    }

    /// Whether the consumer just calls the function and sends its results, which halves the code of
    /// a recursion or of a pattern that waits. One that passes an output on does not: each round would add a name to a chain.
    pub fn delegates(&self, item: usize) -> bool {
        let only_sends = |(rule, plan): (&Rule, &Plan<'_>)| {
            let outputs = self.outputs(item, rule);
            let mut sent = plan.first.all().into_iter().flat_map(|steps| &steps.sends);
            sent.all(|(producer, _)| outputs.iter().all(|&output| !producer.mentions(output)))
                && plan
                    .first
                    .all_calls()
                    .all(|call| !call.loops && outputs.iter().all(|&output| call.uses(output) == 0))
        };
        self.scope.items[item].returns()
            && !self.scope.converses(item)
            && self.styles[item] != Style::Streaming
            && self.planned(item).all(only_sends)
            && (self.program.is_some_and(|program| program.decisions[item].is_some())
                || self
                    .planned(item)
                    .any(|(rule, plan)| !self.recursions(item, rule, plan).is_empty()))
    }

    /// Whether the function is so small that its frames would cost more than its rules: it has a result
    /// with no ports, and all that it calls is itself, twice at most. Each frame then holds two levels.
    pub fn unrolls(&self, item: usize) -> bool {
        let calls: Vec<_> =
            self.planned(item).flat_map(|(_, plan)| plan.first.all_calls()).collect();
        self.styles[item] == Style::Inlined
            && self.returns_in_hand(Symbol { item, variant: None })
            && matches!(calls.len(), 1 | 2)
            && calls.iter().all(|call| call.consumer.symbol.item == item)
    }

    /// The outputs, all of one type, of a loop that splits a list or merges several. Any other loop
    /// leaves cells in the order that it found them in.
    pub fn scattered_outputs(&self, item: usize) -> Vec<usize> {
        let (slots, principal) = (
            self.scope.slots(Symbol { item, variant: None }),
            self.scope.principal(Symbol { item, variant: None }),
        );
        let lists = |role: Role| {
            (0..slots.len())
                .filter(|&at| slots[at].role == role && slots[at].ty == principal)
                .collect::<Vec<_>>()
        };
        // Such as the second list of an `Append`.
        let is_only_carried = |&at: &usize| {
            self.planned(item).all(|(rule, plan)| {
                plan.first.all_calls().filter(|call| call.recurs).all(|call| {
                    call.consumer.symbol.item == item
                        && matches!(rule.consumer[at], Binding::Port(name) if call.consumer.args[at].is_name(name))
                })
            })
        };
        // Types that differ in a constant or a lifetime look alike to the macro.
        let (fields, mut outputs) = (self.declarations[item].fields(), lists(Role::Out));
        let written = |at: usize| fields[at].ty.to_token_stream().to_string();
        let first = outputs.first().copied().map(written);
        outputs.retain(|&at| Some(written(at)) == first);
        let scatters = outputs.len() > 1 || !lists(Role::In).iter().all(is_only_carried);
        let is_loop = self.program.is_some() && Machine::new(self, item, Form::Consumer).loops();
        if scatters && is_loop && self.scope.is_row(&principal) { outputs } else { Vec::new() }
    }

    /// Whether it can lead to Rust that takes any time, in a loop.
    pub fn may_loop_slowly(&self, item: usize) -> bool {
        let loops = |(_, plan): (&Rule, &Plan<'_>)| {
            plan.first.last_calls(self.scope, None).iter().any(|call| call.recurs)
        };
        self.may_be_slow.get(item) == Some(&true) && self.planned(item).any(loops)
    }

    /// Whether its Rust is written only as a consumer's, and in no other agent's function: some is
    /// [unique](is_unique), or has a `return`, which would mean something else there.
    pub fn is_written_once(&self, item: usize) -> bool {
        self.has_rust(item, |expr| is_unique(expr) || has_word(expr, &["return"]))
    }

    pub fn has_rust(&self, item: usize, test: impl Fn(&Expr) -> bool) -> bool {
        self.planned(item).any(|(rule, _)| rule.has_rust(&test))
    }

    fn streams(&self, item: usize) -> bool {
        let recursions: Vec<_> =
            self.planned(item).flat_map(|(rule, plan)| self.recursions(item, rule, plan)).collect();
        !recursions.is_empty() && recursions.iter().all(|call| call.loops)
    }

    /// An agent is inlined if it is light, with all that it inlines in turn. So no cycle is.
    pub fn find_styles(&self) -> Vec<Style> {
        let mut found = vec![None; self.declarations.len()];
        (0..found.len()).map(|item| self.weigh(item, &mut found, 0).0).collect()
    }

    fn weigh(
        &self,
        item: usize,
        found: &mut [Option<(Style, usize)>],
        depth: usize,
    ) -> (Style, usize) {
        if let Some(known) = found[item] {
            return known;
        } else if self.scope.items[item].is_lazy {
            return (Style::Lazy, 0);
        } else if depth > MAX_WEIGHT {
            return (Style::Framed, MAX_WEIGHT);
        }
        // Whatever leads back here meanwhile finds it too heavy.
        found[item] = Some((Style::Framed, MAX_WEIGHT));
        let mut weight = 0;
        for (rule, plan) in self.planned(item) {
            weight += 1;
            if self.is_quick(item, rule, plan) {
                weight += plan.first.all().iter().map(|steps| steps.waits.len()).sum::<usize>();
                for callee in plan.first.all_calls().map(|call| call.consumer.symbol.item) {
                    let is_own = self.scope.items[callee].own;
                    weight += if is_own {
                        self.weigh(callee, found, depth + 1).1
                    } else {
                        FOREIGN_WEIGHT
                    };
                }
            }
        }
        let known = if self.streams(item) || self.is_written_once(item) {
            (Style::Streaming, 1)
        } else if self.program.is_none()
            || weight > MAX_WEIGHT
            || Machine::new(self, item, Form::Function).loops()
        {
            (Style::Framed, 1)
        } else {
            (Style::Inlined, weight)
        };
        found[item] = Some(known);
        known
    }
}

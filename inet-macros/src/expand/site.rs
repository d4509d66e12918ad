//! One agent's rules, as the arms of a `match`.

use super::body::{Form, Goal, Writer, input_name};
use super::items::parenthesised;
use super::machine::{Machine, field_name};
use super::style::Style;
use super::{Unit, hidden};
use crate::check::{Agent, Binding, Matched, Rule};
use crate::scope::Symbol;
use crate::syntax::Role;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

/// Where a rule is being written: in the member `at` of a machine, or else in a closure.
pub struct Site<'a> {
    machine: &'a Machine<'a>,
    at: usize,
    is_in_place: bool,
}

impl<'a> Site<'a> {
    pub fn new(machine: &'a Machine<'a>, at: usize) -> Self {
        Self { machine, at, is_in_place: true }
    }

    pub fn unit(&self) -> &'a Unit<'a> {
        self.machine.unit
    }

    pub fn item(&self) -> usize {
        self.machine.members[self.at]
    }

    pub fn name(&self) -> &'a syn::Ident {
        &self.unit().declarations[self.item()].name
    }

    pub fn rules(&self) -> &'a [Rule] {
        self.unit().program.map_or(&[], |program| &program.rules[self.item()])
    }

    pub fn is_in_place(&self) -> bool {
        self.is_in_place
    }

    /// A closure is a consumer, whatever the machine is.
    pub fn form(&self) -> Form {
        if self.is_in_place { self.machine.form } else { Form::Consumer }
    }

    pub fn apart(&self) -> Self {
        Self { is_in_place: false, ..*self }
    }

    /// In a function, the names whose values are returned.
    pub fn results(&self, rule: &Rule) -> Option<Vec<usize>> {
        (self.form() == Form::Function).then(|| self.unit().outputs(self.item(), rule))
    }

    /// While an agent tests which of several ports to follow, the cells behind the producer's are fetched.
    pub fn prefetch(&self, symbol: Symbol, parts: &[syn::Ident]) -> Option<TokenStream> {
        let (scope, private) = (self.unit().scope, self.unit().private());
        let inputs = |symbol: Symbol| {
            let slots = scope.slots(symbol).iter().enumerate();
            slots.filter_map(|(at, slot)| (slot.role == Role::In).then_some(at))
        };
        let tests = |rule: &Rule| rule.guard.is_some() || rule.body.first.choice.is_some();
        let ports: Vec<_> = inputs(symbol).map(|at| &parts[at]).collect();
        let held = inputs(Symbol { item: self.item(), variant: None }).count();
        (self.is_in_place
            && !ports.is_empty()
            && ports.len() + held > 1
            && self.rules().iter().any(tests))
        .then(|| quote!(#(#private::prefetch(&#ports);)*))
    }

    /// That, for rules that need only their pair.
    pub fn look_ahead(&self) -> TokenStream {
        let (unit, producer, mut seen) = (self.unit(), hidden("producer"), Vec::new());
        let cases = self.rules().iter().filter_map(|rule| match &rule.producer {
            Matched::Agent(symbol, bindings) if !seen.contains(symbol) => {
                seen.push(*symbol);
                let parts: Vec<_> = (0..bindings.len()).map(|at| hidden(&format!("_part{at}"))).collect();
                let (path, prefetch) = (unit.path(*symbol, Span::call_site()), self.prefetch(*symbol, &parts)?);
                Some(quote!(#[allow(irrefutable_let_patterns)] if let #path(#(#parts),*) = &#producer { #prefetch }))
            }
            _ => None,
        });
        cases.collect()
    }

    /// The right-hand side of a rule.
    pub fn steps(&self, index: usize) -> TokenStream {
        let (unit, item, jump) =
            (self.unit(), self.item(), |callee: &Agent| self.machine.jump(self.at, callee));
        let (plan, rule) = (&unit.plans[item][index], &self.rules()[index]);
        let goal = self.results(rule).map_or(Goal::Nothing, Goal::Results);
        let writer = Writer::new(unit, item, plan, self.is_in_place.then_some(&jump));
        if self.form() == Form::Consumer || unit.styles[self.machine.members[0]] != Style::Inlined {
            writer.write(&goal)
        } else if unit.is_quick(item, rule, plan) {
            writer.inlined().write(&goal)
        } else if self.machine.is_inner {
            writer.write_prepaid(&goal, false)
        } else if plan.first.all_calls().any(|call| call.recurs) {
            unit.outline(item, rule, &writer.write_prepaid(&goal, unit.unrolls(item)))
        } else {
            unit.outline(item, rule, &writer.write(&goal))
        }
    }

    /// A rule that needs only its pair.
    pub fn arm(&self, index: usize, original: bool) -> TokenStream {
        let (unit, item, rule) = (self.unit(), self.item(), &self.rules()[index]);
        let (root, net, erased) = (&unit.scope.root, hidden("net"), hidden("erased"));
        let pattern = |binding: &Binding| match binding {
            Binding::Attribute(pat) => pat.to_token_stream(),
            Binding::Port(name) => input_name(*name).into_token_stream(),
        };
        let (mut attributes, mut ports) = (Vec::new(), Vec::new());
        for (at, (field, binding)) in
            unit.declarations[item].fields().into_iter().zip(&rule.consumer).enumerate()
        {
            let (pattern, variable) = (pattern(binding), field_name(at));
            match field.role {
                Role::Attribute => attributes.push(pattern),
                role if self.form().holds(role) => ports.push(quote!(let #pattern = #variable;)),
                _ => {}
            }
        }
        let (producer, erasure) = match &rule.producer {
            Matched::Agent(symbol, bindings) => {
                let (path, args) = (
                    unit.path(*symbol, Span::call_site()),
                    parenthesised(bindings.iter().map(pattern)),
                );
                (quote!(#path #args), None)
            }
            Matched::Whole(binding) => (pattern(binding), None),
            Matched::Erased => {
                (quote!(#erased), Some(quote!(#root::Value::erase(#erased, #net)?;)))
            }
        };
        let steps = self.steps(index);
        let guard = rule.guard.as_ref().map(|guard| {
            let guard = unit.host(guard);
            quote!(if #guard)
        });
        let span = syn::spanned::Spanned::span(&rule.source);
        let pattern = if attributes.is_empty() {
            producer
        } else {
            quote_spanned!(span=> (#(#attributes,)* #producer))
        };
        let lints = if original {
            quote_spanned!(span=> deny(unreachable_patterns))
        } else {
            quote!(allow(warnings))
        };
        quote!(#[#lints] #pattern #guard => { #(#ports)* #erasure #steps })
    }
}

//! An agent's rules as one loop.
//!
//! When rules end by calling each other in a cycle, the agents of that cycle are written into one
//! function, each as a labelled block and loop, and those last calls become jumps. Their ports and
//! attributes then stay in registers.

use super::body::{Form, Jump, Writer, input_name, last_call};
use super::items::parenthesised;
use super::{Unit, hidden, hidden_at};
use crate::check::{Agent, Binding, Matched, Rule};
use crate::plan::Plan;
use crate::syntax::{Field, Kind, Role};
use crate::ty::Ty;
use inet_flow::Graph;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Lifetime;

/// Each agent of a cycle gets its own copy of the others, so this bounds the code's growth.
const MAX_MEMBERS: usize = 8;

pub struct Machine<'a> {
    unit: &'a Unit<'a>,
    form: Form,
    /// The agent itself, then those it jumps to. Only a jump to the first or to itself goes back.
    members: Vec<usize>,
}

impl Unit<'_> {
    /// The type in which a loop or function holds `field`. An input may be held by value.
    pub fn state_type(&self, item: usize, field: &Field) -> TokenStream {
        let (root, ty) = (&self.scope.root, self.rust_type(item, &field.ty));
        match field.role {
            Role::In => quote!(#root::__private::Supply<'n, #ty>),
            _ => self.field_type(item, field),
        }
    }

    /// Whether `callee`'s rules can be written inside `caller`'s: it is defined here, and has no
    /// generics or the very same ones.
    fn can_inline(&self, caller: usize, callee: &Agent) -> bool {
        let Some(declaration) = self.declarations.get(callee.symbol.item).filter(|d| !d.external)
        else {
            return false;
        };
        let generics = |item: usize| {
            self.header(item).all().to_string() + &self.header(item).bounds().to_string()
        };
        let params = self.scope.items[callee.symbol.item].params.iter().cloned().map(Ty::Param);
        declaration.generics.params.is_empty()
            || (declaration.generics.const_params().next().is_none()
                && generics(caller) == generics(callee.symbol.item)
                && callee.type_args.iter().cloned().eq(params))
    }
}

impl<'a> Machine<'a> {
    pub fn new(unit: &'a Unit<'a>, head: usize, form: Form) -> Self {
        let mut machine = Self { unit, form, members: vec![head] };
        let Some(program) = unit.program else { return machine };
        let mut calls = Graph::default();
        for (item, plans) in unit.plans.iter().enumerate() {
            for (rule, plan) in program.rules[item].iter().zip(plans) {
                machine.callee(item, rule, plan).into_iter().for_each(|to| calls.add(item, to));
            }
        }
        let mut order = Vec::new();
        post_order(
            head,
            &|from, to| calls.fed_by(from).contains(&to) && calls.leads(to, head),
            &mut vec![false; unit.plans.len()],
            &mut order,
        );
        if order.len() <= MAX_MEMBERS {
            machine.members = order.into_iter().rev().collect();
        }
        machine
    }

    /// Whether this is a recursive function with no loop. Its recursive rules then get frames of their
    /// own, and the rest is inlined in the caller, so that a leaf of the recursion costs no call.
    pub fn is_thin(&self) -> bool {
        let (head, plans) = (self.members[0], self.unit.plans.get(self.members[0]));
        let rules = self.unit.program.into_iter().flat_map(|program| &program.rules[head]);
        let mut rules = rules.zip(plans.into_iter().flatten());
        self.form == Form::Function
            && self.members.len() == 1
            && rules.clone().any(|(_, plan)| plan.calls.iter().any(|call| call.recurs))
            && rules.all(|(rule, plan)| self.callee(head, rule, plan) != Some(head))
    }

    /// The agent that the rule could end by jumping to.
    fn callee(&self, item: usize, rule: &Rule, plan: &Plan) -> Option<usize> {
        let call = last_call(self.unit.scope, plan, self.result(item, rule))?;
        self.unit.can_inline(item, &call.consumer).then_some(call.consumer.symbol.item)
    }

    /// In a function, the name whose value is returned.
    fn result(&self, item: usize, rule: &Rule) -> Option<usize> {
        let ports = self.unit.declarations[item].fields().into_iter().zip(&rule.consumer);
        ports.filter(|_| self.form == Form::Function).find_map(|(field, binding)| match binding {
            Binding::Port(name) if field.role == Role::Out => Some(*name),
            _ => None,
        })
    }

    /// How many of the head's first rules are base cases that its callers should inline: they call
    /// nothing, and have no guard, so that trying them twice has no effect. Only an agent that
    /// recurses in a new frame has any.
    pub fn base_cases(&self) -> usize {
        let head = self.members[0];
        let nests = |plan: &Plan| {
            let nested = plan.calls.split_last().map_or(&[][..], |(_, nested)| nested);
            nested.iter().any(|call| call.recurs && call.consumer.symbol.item == head)
        };
        let Some(program) =
            self.unit.program.filter(|_| self.unit.plans.iter().flatten().any(nests))
        else {
            return 0;
        };
        let rules = program.rules[head].iter().zip(&self.unit.plans[head]);
        let count =
            rules.take_while(|(rule, plan)| rule.guard.is_none() && plan.calls.is_empty()).count();
        if count < program.rules[head].len() { count } else { 0 }
    }

    /// Statements that return if one of the [base cases](Self::base_cases) applies. Otherwise they
    /// leave the fields, as a loop holds them, and the producer in their variables.
    pub fn write_base_cases(&self) -> TokenStream {
        let head = self.members[0];
        let rules = self.unit.program.into_iter().flat_map(|program| &program.rules[head]);
        let rules = rules.zip(&self.unit.plans[head]).take(self.base_cases());
        let arms = rules.map(|(rule, plan)| self.arm(0, rule, plan, false));
        let (pair, spare, private) = (self.pair(head), hidden("spare"), &self.unit.scope.root);
        let other = hidden("other");
        quote! {
            let mut #spare = ::core::option::Option::None::<#private::__private::Spare<'n, ()>>;
            let #pair = match #pair { #(#arms)* #other => #other };
        }
    }

    /// What the rules of `item` match: its attributes and the producer. Ports stay out of it, so
    /// that rustc's errors about the match show only the user's patterns.
    fn pair(&self, item: usize) -> TokenStream {
        let fields = self.unit.declarations[item].fields().into_iter().enumerate();
        let attributes =
            fields.filter(|(_, field)| field.role == Role::Attribute).map(|(at, _)| field_name(at));
        let producer = hidden("producer");
        quote!((#(#attributes,)* #producer))
    }

    /// The body of a function that starts with the head's fields and producer in `arguments`.
    pub fn write(&self, arguments: &TokenStream) -> TokenStream {
        if self.unit.program.is_none() {
            let net = hidden("net");
            return quote!(let _ = (#arguments, #net); ::core::unreachable!());
        }
        let mut code = self.member(0);
        for (at, &item) in self.members.iter().enumerate().skip(1) {
            let (state, ty, member) = (state(at), self.state_type(item), self.member(at));
            let (entry, again) = (label("enter", at), label("again", at));
            code = quote! {
                let mut #state: #ty;
                #entry: { #code };
                #again: loop { #member }
            };
        }
        let (state, ty, again) = (state(0), self.state_type(self.members[0]), label("again", 0));
        quote! {
            let mut #state: #ty = ((#arguments,), ::core::option::Option::None);
            #again: loop { #code }
        }
    }

    /// The fields and the producer, and the cell that the producer came in.
    fn state_type(&self, item: usize) -> TokenStream {
        let Kind::Agent { fields, principal } = &self.unit.declarations[item].kind else {
            unreachable!("only agents have rules")
        };
        let held = fields.iter().filter(|field| self.form.holds(field.role));
        let held = held.map(|field| self.unit.state_type(item, field));
        let (root, input) = (&self.unit.scope.root, self.unit.rust_type(item, principal));
        quote!(((#(#held,)* #input,), ::core::option::Option<#root::__private::Spare<'n, #input>>))
    }

    fn member(&self, at: usize) -> TokenStream {
        let item = self.members[at];
        let rules = self.unit.program.into_iter().flat_map(|program| &program.rules[item]);
        // A rule may be written out several times, and only one copy should be linted.
        let original = at == 0 && self.form == Form::Consumer;
        let arms = rules
            .zip(&self.unit.plans[item])
            .map(|(rule, plan)| self.arm(at, rule, plan, original));
        let (state, spare) = (state(at), hidden("spare"));
        let (producer, place) = (hidden("producer"), self.unit.declarations[item].name.span());
        let fields = || self.unit.declarations[item].fields().into_iter().enumerate();
        let held =
            fields().filter(|(_, field)| self.form.holds(field.role)).map(|(at, _)| field_name(at));
        let (pair, matched) = (hidden_at("pair", place), self.pair(item));
        let choice = quote_spanned!(place=> match #pair { #(#arms)* });
        quote! {
            let ((#(#held,)* #producer,), mut #spare) = #state;
            let #pair = #matched;
            #choice
        }
    }

    fn arm(&self, at: usize, rule: &Rule, plan: &Plan, original: bool) -> TokenStream {
        let (unit, item) = (self.unit, self.members[at]);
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
                role if self.form.holds(role) => ports.push(quote!(let #pattern = #variable;)),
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
        let target = self
            .callee(item, rule, plan)
            .and_then(|callee| self.members.iter().position(|&m| m == callee));
        let jump = target.and_then(|to| match to {
            _ if to == 0 || to == at => Some(Jump::Back(state(to), label("again", to))),
            _ if to > at => Some(Jump::Forward(state(to), label("enter", to))),
            _ => None,
        });
        let outlined = self.is_thin() && plan.calls.iter().any(|call| call.recurs);
        let mut steps = Writer::rule(unit, item, &rule.body, plan, self.result(item, rule), jump);
        if outlined {
            let (spare, private) = (hidden("spare"), quote!(#root::__private));
            steps = quote! {
                return #private::outline(#net, move |#net| {
                    let mut #spare = ::core::option::Option::None::<#private::Spare<'n, ()>>;
                    #steps
                });
            };
        }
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

pub fn field_name(at: usize) -> syn::Ident {
    hidden(&format!("_field{at}"))
}

fn state(at: usize) -> syn::Ident {
    hidden(&format!("state{at}"))
}

fn label(kind: &str, at: usize) -> Lifetime {
    Lifetime::new(&format!("'{kind}{at}"), Span::mixed_site())
}

fn post_order(
    from: usize,
    edge: &impl Fn(usize, usize) -> bool,
    seen: &mut [bool],
    order: &mut Vec<usize>,
) {
    seen[from] = true;
    for to in 0..seen.len() {
        if !seen[to] && edge(from, to) {
            post_order(to, edge, seen, order);
        }
    }
    order.push(from);
}

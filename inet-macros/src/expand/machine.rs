//! An agent's rules as one loop.
//!
//! When rules end by calling each other in a cycle, the agents of that cycle are written into one
//! function, each as a labelled block and loop, and those last calls become jumps. Their ports and
//! attributes then stay in registers.

use super::body::{Form, Jump};
use super::site::Site;
use super::{Unit, hidden, hidden_at};
use crate::check::{Agent, Binding, Decision, Rule, Then};
use crate::cost;
use crate::plan::Plan;
use crate::syntax::{Field, Kind, Role};
use crate::ty::Ty;
use inet_flow::Graph;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Lifetime;

/// Each agent of a cycle gets its own copy of the others, so this bounds the code's growth.
const MAX_MEMBERS: usize = 8;

pub struct Machine<'a> {
    pub unit: &'a Unit<'a>,
    pub form: Form,
    /// The agent itself, then those it jumps to. Only a jump to the first or to itself goes back.
    pub members: Vec<usize>,
    /// Whether this is the level of an [unrolled](Unit::unrolls) function that has no frame.
    pub is_inner: bool,
}

impl Unit<'_> {
    /// The names of a rule's outputs.
    pub fn outputs(&self, item: usize, rule: &Rule) -> Vec<usize> {
        let ports = self.declarations[item].fields().into_iter().zip(&rule.consumer);
        let outputs = ports.filter_map(|(field, binding)| match binding {
            Binding::Port(name) if field.role == Role::Out => Some(*name),
            _ => None,
        });
        outputs.collect()
    }

    /// The agents that each one's rules could end by jumping to.
    pub fn find_jumps(&self, form: Form) -> Graph {
        let mut jumps = Graph::default();
        for (item, (rules, plans)) in
            self.program.iter().flat_map(|program| &program.rules).zip(&self.plans).enumerate()
        {
            let calls = rules.iter().zip(plans).flat_map(|(rule, plan)| {
                let results = (form == Form::Function).then(|| self.outputs(item, rule));
                plan.first.last_calls(self.scope, results.as_deref())
            });
            calls
                .filter(|call| self.can_inline(item, &call.consumer))
                .for_each(|call| jumps.add(item, call.consumer.symbol.item));
        }
        jumps
    }

    /// The type in which a loop or function holds `field`. An input may be held by value.
    pub fn state_type(&self, item: usize, field: &Field) -> TokenStream {
        let (root, ty) = (&self.scope.root, self.rust_type(item, &field.ty));
        match field.role {
            Role::In => quote!(#root::__private::Supply<'n, #ty>),
            _ => self.field_type(item, field),
        }
    }

    /// Whether `callee`'s rules can be written inside `caller`'s: it is strict, is defined here, has no Rust that
    /// depends on where it stands, and has no generics or the very same ones.
    fn can_inline(&self, caller: usize, callee: &Agent) -> bool {
        let Some(declaration) =
            self.declarations.get(callee.symbol.item).filter(|d| !d.external && !d.is_lazy)
        else {
            return false;
        };
        let item = callee.symbol.item;
        if item != caller && self.stays_home[item] {
            return false;
        }
        let generics = |item: usize| {
            self.header(item).all().to_string() + &self.header(item).parameter_bounds().to_string()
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
        let mut machine = Self { unit, form, members: vec![head], is_inner: false };
        let (jumps, mut order) = (&unit.jumps[form as usize], Vec::new());
        post_order(head, jumps, &mut vec![head], &mut order);
        if order.len() <= MAX_MEMBERS {
            machine.members = order.into_iter().rev().collect();
        }
        machine
    }

    /// Whether the head's rules can end by jumping.
    pub fn loops(&self) -> bool {
        let head = self.members[0];
        self.members.len() > 1 || self.unit.jumps[self.form as usize].fed_by(head).contains(&head)
    }

    /// How many of the head's first rules are base cases that its callers should inline: they call
    /// nothing, and any guard is arithmetic, so that trying them twice has no effect. Only an agent that
    /// recurses in a new frame has any.
    pub fn base_cases(&self) -> usize {
        let head = self.members[0];
        let nests = |plan: &Plan<'_>| {
            let mut nested = plan
                .first
                .all()
                .into_iter()
                .flat_map(|steps| steps.calls.iter().rev().skip((!steps.waits_last).into()));
            nested.any(|call| call.recurs && call.consumer.symbol.item == head)
        };
        let Some(program) = self.unit.program.filter(|_| {
            self.unit.plans.iter().flatten().any(nests) && !self.unit.is_written_once(head)
        }) else {
            return 0;
        };
        // The leaves of a decision are numbered in order, and these come before any wait.
        let at_once = match &program.decisions[head] {
            None => usize::MAX,
            Some(Decision::Try(_, arms)) => {
                arms.iter().take_while(|arm| matches!(arm.then, Then::Rule(_))).count()
            }
            Some(_) => 0,
        };
        let rules = program.rules[head].iter().zip(&self.unit.plans[head]).take(at_once);
        let count = rules
            .take_while(|(rule, plan)| {
                rule.guard.as_ref().is_none_or(|guard| cost::is_plain(self.unit.scope, head, guard))
                    && plan
                        .first
                        .all()
                        .iter()
                        .all(|steps| steps.calls.is_empty() && steps.waits.is_empty())
            })
            .count();
        if count < program.rules[head].len() { count } else { 0 }
    }

    /// Statements that return if one of the [base cases](Self::base_cases) applies. Otherwise they
    /// leave the fields, as a loop holds them, and the producer in their variables.
    pub fn write_base_cases(&self) -> TokenStream {
        let head = self.members[0];
        let arms = (0..self.base_cases()).map(|index| self.site(0).arm(index, false));
        let (pair, other) = (self.pair(head), hidden("other"));
        if let Some(Some(Decision::Try(places, arms))) =
            self.unit.program.map(|program| &program.decisions[head])
        {
            let (producer, principal) =
                (hidden("producer"), field_name(self.unit.declarations[head].fields().len()));
            let arms =
                arms[..self.base_cases()].iter().map(|arm| self.site(0).attempt(places, arm));
            let variables = places.iter().map(|&at| field_name(at));
            let values = quote!((#(#variables,)*));
            return quote! {
                let #principal = #producer;
                let #values = match #values { #(#arms)* #other => #other };
                let #producer = #principal;
            };
        }
        quote!(let #pair = match #pair { #(#arms)* #other => #other };)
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

    /// The body of a function that starts with the head's fields and producer in `arguments`, and
    /// perhaps with the `cell` that the producer came in.
    pub fn write(&self, arguments: &TokenStream, cell: &TokenStream) -> TokenStream {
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
        // rustc would speak of the loop in its errors, so there is none unless it is needed.
        let repeat = self.loops().then(|| quote!(#again: loop));
        self.unit.with_shared_rules(quote! {
            let mut #state: #ty = ((#arguments,), #cell);
            #repeat { #code }
        })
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

    /// How the member `at` reaches `callee` without a call, if it can.
    pub fn jump(&self, at: usize, callee: &Agent) -> Option<Jump> {
        let to = self.members.iter().position(|&member| member == callee.symbol.item)?;
        match to {
            _ if !self.loops() || !self.unit.can_inline(self.members[at], callee) => None,
            _ if to == 0 || to == at => Some(Jump::Back(state(to), label("again", to))),
            _ if to > at => Some(Jump::Forward(state(to), label("enter", to))),
            _ => None,
        }
    }

    fn site(&self, at: usize) -> Site<'_> {
        Site::new(self, at)
    }

    fn member(&self, at: usize) -> TokenStream {
        let (item, private) = (self.members[at], self.unit.private());
        let (state, [net, spare, cell, producer]) =
            (state(at), ["net", "spare", "cell", "producer"].map(hidden));
        let fields = self.unit.declarations[item].fields();
        let held = (0..fields.len()).filter(|&at| self.form.holds(fields[at].role)).map(field_name);
        let (no_spare, rules) = (self.unit.no_spare(item), self.rules(at));
        quote! {
            let ((#(#held,)* #producer,), #cell) = #state;
            #no_spare
            #private::keep(#net, &mut #spare, #cell);
            #rules
        }
    }

    /// The rules of the member `at`, whose fields, producer and spares are in their variables.
    pub fn rules(&self, at: usize) -> TokenStream {
        let (item, site, producer) = (self.members[at], self.site(at), hidden("producer"));
        let fields = self.unit.declarations[item].fields();
        if let Some(decision) =
            self.unit.program.and_then(|program| program.decisions[item].as_ref())
        {
            let (principal, code) = (field_name(fields.len()), site.decision(decision));
            return quote!(let #principal = #producer; #code);
        }
        // A rule may be written out several times, and only one copy should be linted.
        let original = at == 0
            && !self.is_inner
            && (self.form == Form::Consumer
                || self.unit.delegates(item)
                || self.unit.scope.items[item].is_lazy);
        let arms = (0..site.rules().len()).map(|index| site.arm(index, original));
        let place = site.name().span();
        let (pair, matched) = (hidden_at("pair", place), self.pair(item));
        let choice = quote_spanned!(place=> match #pair { #(#arms)* });
        let ahead = site.look_ahead();
        quote!(#ahead let #pair = #matched; #choice)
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

/// The agents on a cycle through `seen[0]`. It gives up once there are too many for one machine.
fn post_order(from: usize, jumps: &Graph, seen: &mut Vec<usize>, order: &mut Vec<usize>) {
    let mut targets = jumps.fed_by(from).to_vec();
    targets.sort_unstable();
    for to in targets {
        if seen.len() <= MAX_MEMBERS && !seen.contains(&to) && jumps.leads(to, seen[0]) {
            seen.push(to);
            post_order(to, jumps, seen, order);
        }
    }
    order.push(from);
}

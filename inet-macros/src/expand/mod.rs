//! Writes the Rust for a block.

mod assumed;
mod body;
mod convert;
mod decision;
mod duplicate;
mod function;
mod generics;
mod host;
mod items;
mod lazy;
mod machine;
mod rules;
mod site;
mod style;
mod wait;

use crate::check::Program;
use crate::plan::{self, Plan};
use crate::scope::{Scope, Symbol};
use crate::syntax::{Block, Declaration, Kind};
use crate::tokens::has_word;
use crate::{cost, editor};
use inet_flow::Graph;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use std::cell::RefCell;
use syn::Ident;

/// All that is known about a block.
pub struct Unit<'a> {
    pub scope: &'a Scope,
    pub declarations: &'a [Declaration],
    /// Absent if the block has errors. Its items are then written with empty bodies, so that the
    /// code around it raises no further errors.
    program: Option<&'a Program>,
    /// For each agent, the plan of each rule.
    plans: Vec<Vec<Plan<'a>>>,
    may_be_slow: Vec<bool>,
    is_lazy: bool,
    /// Whether each agent's rules must be written in no other agent's function.
    stays_home: Vec<bool>,
    /// Which agents each can end by jumping to, as a consumer and as a function.
    jumps: [Graph; 2],
    /// How each agent's function is written.
    styles: Vec<style::Style>,
    /// For each declaration, the Rust types that it takes to be value types.
    assumed: Vec<Vec<&'a syn::Type>>,
    written: RefCell<host::Written>,
}

impl Unit<'_> {
    /// Whether any wire in the rules of `item` is likely to lead to a thunk.
    fn is_lazy(&self, item: usize) -> bool {
        self.is_lazy || self.scope.items[item].is_lazy
    }

    /// The constructor of `symbol`, for which rustc points at `place`.
    pub fn path(&self, symbol: Symbol, place: Span) -> TokenStream {
        let (item, name) = (&self.scope.items[symbol.item].path, self.scope.name(symbol));
        let path = if symbol.variant.is_some() { quote!(#item::#name) } else { item.clone() };
        let relocate = |mut token: TokenTree| {
            token.set_span(token.span().located_at(place));
            token
        };
        path.into_iter().map(relocate).collect()
    }
}

pub fn block(scope: &Scope, block: &Block, program: Option<&Program>) -> TokenStream {
    let mentions = program.map(plan::mentions).unwrap_or_default();
    let may_be_slow =
        program.map_or_else(Vec::new, |program| cost::may_be_slow(scope, program, &mentions));
    let plans = program.map_or_else(Vec::new, |program| {
        let plans = program.rules.iter().enumerate().map(|(item, rules)| {
            let recurs = |callee| mentions.leads(callee, item);
            let mut plans: Vec<_> = rules
                .iter()
                .map(|rule| Plan::new(scope, &rule.body, recurs, &may_be_slow))
                .collect();
            if scope.converses(item) {
                plans.iter_mut().for_each(|plan| plan.first.reverse_sends());
            }
            plans
        });
        plans.collect()
    });
    let mut unit = Unit {
        scope,
        declarations: &block.declarations,
        program,
        plans,
        may_be_slow,
        is_lazy: block.is_lazy,
        stays_home: Vec::new(),
        jumps: Default::default(),
        styles: Vec::new(),
        assumed: program
            .map_or_else(Vec::new, |program| assumed::find(scope, &block.declarations, program)),
        written: RefCell::default(),
    };
    let names_itself = |item: usize| unit.has_rust(item, |expr| has_word(expr, &["Self"]));
    unit.stays_home = (0..block.declarations.len())
        .map(|item| unit.is_written_once(item) || names_itself(item))
        .collect();
    unit.jumps = [body::Form::Consumer, body::Form::Function].map(|form| unit.find_jumps(form));
    unit.styles = unit.find_styles();
    let mut tokens =
        if editor::is_running() { editor::sketches(&unit, block) } else { TokenStream::new() };
    tokens.extend(unit.check_assumptions());
    for (item, declaration) in block.declarations.iter().enumerate() {
        tokens.extend(match &declaration.kind {
            _ if declaration.external => continue,
            Kind::Type(variants) => items::value_type(&unit, item, variants),
            Kind::Agent { fields, principal } => {
                let write = if declaration.is_lazy { lazy::agent } else { rules::agent };
                let (definition, rules) =
                    (items::agent(&unit, item, fields), write(&unit, item, fields, principal));
                quote!(#definition #rules)
            }
            Kind::Net { fields, .. } => rules::net(&unit, item, fields),
        });
    }
    tokens.extend(unit.written.take().refusal.map(syn::Error::into_compile_error));
    tokens
}

/// A variable that the user's code can neither see nor shadow. Hygiene does not hide constants, so its
/// name is an unlikely one too.
pub fn hidden(name: &str) -> Ident {
    hidden_at(name, Span::mixed_site())
}

/// The same, for which rustc points at `place`. An editor would take it for what is written there.
fn hidden_at(name: &str, place: Span) -> Ident {
    let place = if editor::is_running() { Span::mixed_site() } else { place };
    Ident::new(&format!("__{}", name.trim_start_matches('_')), Span::mixed_site().located_at(place))
}

/// `call?`, in a form that makes no further calls in a debug build.
fn tried(call: TokenStream) -> TokenStream {
    let it = hidden("it");
    quote! {
        match #call {
            ::core::result::Result::Ok(#it) => #it,
            ::core::result::Result::Err(#it) => return ::core::result::Result::Err(#it),
        }
    }
}

/// Lints that generated code may trip without the user being able to help it.
fn lenient() -> TokenStream {
    quote! {
        #[allow(unused_mut, unused_labels, unused_braces, unused_parens, unreachable_code, private_bounds, private_interfaces)]

        #[allow(clippy::complexity, clippy::style, clippy::pedantic, clippy::never_loop)]
    }
}

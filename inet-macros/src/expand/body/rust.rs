//! The part of a stage that runs before anything is connected: its `let`s, its choice, its expressions and its insets.

use super::{Goal, Holds, Writer};
use crate::check::{Stage, host, uses};
use crate::expand::{hidden, hidden_at};
use crate::plan::Steps;
use crate::syntax::{Head, Let, Role};
use crate::tokens::is_unique;
use crate::ty::{self, Ty};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::ops::ControlFlow;
use syn::{Expr, Ident};

impl<'a> Writer<'a> {
    /// Breaks if that is all of the stage.
    pub(super) fn rust(&mut self, goal: &Goal) -> ControlFlow<()> {
        let (unit, steps @ Steps { stage, .. }) = (self.unit, self.steps);
        for Let { pat, ty, value } in &stage.lets {
            let (ty, value) = (ty.iter().map(|ty| unit.rust_type(self.item, ty)), unit.host(value));
            self.code.extend(quote!(let #pat #(: #ty)* = #value;));
        }
        if let Some((test, _)) = &stage.choice {
            let branch = |steps: &'a Steps<'a>| Self { bill: None, ..self.at(steps) }.stage(goal);
            let choice = unit.choice(test, steps.branches.iter().map(branch).collect());
            self.code.extend(choice);
            return ControlFlow::Break(());
        } else if let Some((span, error)) = &stage.failure {
            let (net, error) = (hidden_at("net", *span), unit.host(error));
            self.code.extend(
                quote_spanned!(*span=> return ::core::result::Result::Err(#net.fail(#error));),
            );
            return ControlFlow::Break(());
        }
        // Rust's part runs first and in the order written, wherever the plan moves the connections.
        for index in 0..=stage.values.len() {
            let insets = stage.insets.iter().zip(&steps.insets).filter(|((at, _), _)| *at == index);
            insets.for_each(|((_, inset), steps)| self.inset(&inset.head, steps));
            if let Some((value, ty)) = stage.values.get(index) {
                let check = self.still_needed(value, ty);
                let (variable, ty, value) =
                    (self.value(index), unit.inferred_type(self.item, ty), unit.host(value));
                self.code.extend(quote!(#check let #variable: #ty = #value;));
            }
        }
        ControlFlow::Continue(())
    }

    fn inset(&mut self, head: &Head, steps: &'a Steps<'a>) {
        steps.free.iter().for_each(|&(name, _)| drop(self.end(name, Role::In)));
        let inline = || Self { bill: None, unrolls: false, ..self.at(steps) }.stage(&Goal::GoOn);
        let code = match head {
            Head::Apart => {
                let code = inline();
                quote!({ #code })
            }
            Head::For(head) => {
                let (pat, items, code) = (&head.0, self.unit.host(&head.1), inline());
                quote!(for #pat in #items { #code })
            }
            Head::Shared(number, variables) => self.shared(*number, variables, steps),
        };
        self.code.extend(code);
    }

    /// The call of a rule that is reached in several ways, and is written once as a closure.
    fn shared(&self, number: usize, variables: &[Ident], steps: &'a Steps<'a>) -> TokenStream {
        let (unit, private, net, mut ends) =
            (self.unit, self.private(), hidden("net"), steps.free.clone());
        ends.sort_by_key(|&(name, _)| &self.names[name].ident);
        let port = |&(name, is_input): &(usize, bool)| {
            self.variable(name, if is_input { Role::In } else { Role::Out })
        };
        let ports: Vec<_> = ends.iter().map(port).collect();
        let passed = ends.iter().zip(&ports).map(|(&(_, is_input), port)| match is_input {
            true => quote!(#private::supply(#port)),
            false => quote!(#port),
        });
        let names = ends.iter().map(|&(name, _)| format!("~{}", self.names[name].ident));
        let parameters = variables.iter().map(Ident::to_string).chain(names).collect();
        let rust = steps.stage.all().into_iter().flat_map(Stage::expressions).find(is_unique);
        let rule = unit.shared_rule(number, parameters, &rust.to_token_stream(), || {
            let holds = vec![Holds::Either; self.names.len()];
            let code = Self { stack_checked: false, holds, ..self.seldom(steps) }.stage(&Goal::Nothing);
            let no_spare = unit.no_spare(self.item);
            quote!(|(#(mut #variables,)* #(#ports,)*), #net| { let _ = (#(&#variables,)* #(&#ports,)*); #no_spare #code })
        });
        quote!(#private::run_rule(#net, #rule, (#(#variables,)* #(#passed,)*))?;)
    }

    /// If `value` moves a variable that an expression reads after a wait, a check whose error says so.
    fn still_needed(&self, value: &Expr, ty: &Ty) -> Option<TokenStream> {
        let is_primitive = matches!(ty, Ty::Known(name, _) if ty::is_primitive(name));
        let name = uses::bare(value).filter(|_| !is_primitive)?;
        let waits = self.steps.stage.waits.iter().filter(|wait| wait.variable != *name);
        let later: Vec<_> = waits.flat_map(|wait| wait.then.all()).collect();
        let mut rust = later.iter().flat_map(|stage| stage.expressions());
        let reader = rust.find(|expr| host::read_by(expr).contains(name))?;
        if later.iter().any(|stage| binds(stage, name)) {
            return None;
        }
        let spans: Vec<Span> =
            reader.to_token_stream().into_iter().map(|token| token.span()).collect();
        let (first, last) = (*spans.first()?, *spans.last()?);
        let (private, borrow, name) =
            (self.private(), quote_spanned!(first=> &), quote_spanned!(last=> (#name)));
        Some(quote!(#private::outlasts_move(#borrow #name);))
    }
}

fn binds(stage: &Stage, name: &Ident) -> bool {
    let lets = stage.lets.iter().flat_map(|binding| host::bound_by(&binding.pat));
    let cases = stage.choice.iter().flat_map(|(test, branches)| {
        (0..branches.len()).flat_map(|at| host::bound_by_test(test, at))
    });
    let loops = stage.insets.iter().flat_map(|(_, inset)| match &inset.head {
        Head::For(head) => host::bound_by(&head.0),
        _ => Vec::new(),
    });
    lets.chain(cases).chain(loops).any(|bound| bound == *name)
}

//! The waits and tests of an agent whose rules look past their own pair.

use super::body::{Form, input_name};
use super::items::parenthesised;
use super::machine::field_name;
use super::site::Site;
use super::{hidden, hidden_at};
use crate::check::{Arm, Binding, Decision, Then};
use crate::scope::Symbol;
use crate::syntax::Role;
use crate::tokens::is_unique;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

impl Site<'_> {
    /// Statements that end in a return or a jump. Each place is in the variable of its number.
    pub fn decision(&self, decision: &Decision) -> TokenStream {
        match decision {
            Decision::Wait { place, ports, next } => self.wait(*place, ports, next),
            Decision::Fetch(place, next) => {
                let (private, net, variable, next) =
                    (self.unit().private(), hidden("net"), field_name(*place), self.decision(next));
                quote!(let #variable = #private::fetch(#net, #variable)?; #next)
            }
            Decision::Try(places, arms) => {
                let (variables, span) =
                    (places.iter().map(|&at| field_name(at)), self.name().span());
                let (pair, arms) =
                    (hidden_at("pair", span), arms.iter().map(|arm| self.attempt(places, arm)));
                let choice = quote_spanned!(span=> match #pair { #(#arms)* });
                quote!(let #pair = (#(#variables,)*); #choice)
            }
            Decision::Open { place, is_shared: false, cases, otherwise } => {
                let (variable, otherwise) =
                    (field_name(*place), otherwise.iter().map(|next| self.decision(next)));
                let arms = cases.iter().map(|(symbol, parts, next)| {
                    let (pattern, next) = (self.pattern(*symbol, parts), self.decision(next));
                    let prefetch = self
                        .prefetch(*symbol, &Vec::from_iter(parts.iter().map(|&at| field_name(at))));
                    quote!(#pattern => { #prefetch #next })
                });
                quote!(match #variable { #(#arms)* #(#variable => { #otherwise })* })
            }
            Decision::Open { place, cases, otherwise, .. } => {
                let cases = cases
                    .iter()
                    .map(|(symbol, parts, next)| self.view(*place, *symbol, parts, next));
                let otherwise = otherwise
                    .as_ref()
                    .map_or(quote!(::core::unreachable!()), |next| self.decision(next));
                quote!(#(#cases)* #otherwise)
            }
        }
    }

    fn pattern(&self, symbol: Symbol, parts: &[usize]) -> TokenStream {
        let (path, parts) = (
            self.unit().path(symbol, Span::call_site()),
            parenthesised(parts.iter().map(|&at| field_name(at))),
        );
        quote!(#path #parts)
    }

    /// Goes on with `next` if the shared agent at `place` is `symbol`.
    fn view(&self, place: usize, symbol: Symbol, parts: &[usize], next: &Decision) -> TokenStream {
        let (private, [net, agent, viewer]) =
            (self.unit().private(), ["net", "agent", "viewer"].map(hidden));
        let (shared, variables): (_, Vec<_>) =
            (field_name(place), parts.iter().map(|&at| field_name(at)).collect());
        let copies = self.unit().scope.slots(symbol).iter().zip(&variables).map(
            |(slot, variable)| match slot.role {
                Role::Attribute => quote!(::core::clone::Clone::clone(#variable)),
                _ => quote!(#viewer.share(#variable)),
            },
        );
        let (pattern, next) = (self.pattern(symbol, parts), self.decision(next));
        quote! {
            if let ::core::option::Option::Some((#(#variables,)*)) = #private::view(#net, #shared, |#agent, #viewer| {
                let _ = &#viewer;
                #[allow(unreachable_patterns)]
                match #agent {
                    #pattern => ::core::option::Option::Some((#(#copies,)*)),
                    _ => ::core::option::Option::None,
                }
            })? {
                #next
            }
        }
    }

    /// The rest is written as the rule of an agent that waits, and if it can be copied, also in place.
    fn wait(&self, place: usize, ports: &[(usize, bool)], next: &Decision) -> TokenStream {
        let (unit, variable) = (self.unit(), field_name(place));
        let ports: Vec<_> =
            ports.iter().map(|&(at, is_input)| (field_name(at), is_input)).collect();
        let (no_spare, later) = (unit.no_spare(self.item()), self.apart().decision(next));
        let later = unit.continuation(
            &self.name().to_string(),
            &variable,
            &ports,
            &quote!(#no_spare #later),
        );
        let is_copied = self.is_in_place() && !unit.has_rust(self.item(), is_unique);
        let now = is_copied.then(|| self.decision(next));
        let wait = unit.wait_later(
            &hidden("next"),
            &later,
            now.is_some() || unit.seldom_waits(self.item()),
        );
        let later = if self.form() == Form::Function {
            unit.with_new_outputs(self.item(), &wait)
        } else {
            let (private, [net, spare]) = (unit.private(), ["net", "spare"].map(hidden));
            quote!(#private::recycle(#net, #spare); #wait return ::core::result::Result::Ok(());)
        };
        unit.wait(&variable, &variable, now, &later, false)
    }

    pub fn attempt(&self, places: &[usize], Arm { tests, then }: &Arm) -> TokenStream {
        let tested = |binds: bool| {
            let pats =
                places.iter().map(|&at| (field_name(at), tests.iter().find(|test| test.0 == at)));
            let pats = pats.map(|(variable, test)| match test {
                Some((_, pat)) if binds => quote!(#variable @ (#pat)),
                Some((_, pat)) => quote!(#pat),
                None => quote!(#variable),
            });
            quote!((#(#pats,)*))
        };
        let (pattern, code) = match then {
            Then::Impossible => (tested(false), quote!(::core::unreachable!())),
            Then::Next(next) => (tested(true), self.decision(next)),
            Then::Rule(index) => {
                let (unit, rule) = (self.unit(), &self.rules()[*index]);
                let pats = places.iter().map(|&at| match &rule.consumer[at] {
                    Binding::Attribute(pat) => pat.to_token_stream(),
                    Binding::Port(_) => field_name(at).into_token_stream(),
                });
                let results = self.results(rule).unwrap_or_default();
                let ports =
                    rule.consumer.iter().enumerate().filter_map(|(at, binding)| match binding {
                        Binding::Port(name) if !results.contains(name) => {
                            let (port, variable) = (input_name(*name), field_name(at));
                            Some(quote!(let #port = #variable;))
                        }
                        _ => None,
                    });
                let (guard, steps) =
                    (rule.guard.iter().map(|guard| unit.host(guard)), self.steps(*index));
                (quote!((#(#pats,)*) #(if #guard)*), quote!(#(#ports)* #steps))
            }
        };
        quote!(#[allow(unreachable_patterns)] #pattern => { #code })
    }
}

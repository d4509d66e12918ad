//! An agent's rules as a function, which returns its outputs instead of sending them.
//!
//! `__call` connects a producer to the agent. It runs `__apply` in place if it may, and otherwise
//! `__defer` makes a name for each output and links the agent in the usual way.

use super::body::{Form, input_name};
use super::generics::Header;
use super::machine::{Machine, field_name};
use super::style::Style;
use super::{Unit, hidden, lenient, tried};
use crate::check::{Binding, Rule};
use crate::scope::Symbol;
use crate::syntax::{Declaration, Field, Kind, Role};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::Type;

impl Unit<'_> {
    /// The fields of this role, each with its position and whether its values have ports.
    fn ports(&self, item: usize, role: Role) -> impl Iterator<Item = (usize, &Field, bool)> {
        let slots = self.scope.slots(Symbol { item, variant: None }).iter().enumerate();
        (slots.zip(self.declarations[item].fields()))
            .filter(move |(_, field)| field.role == role)
            .map(|((at, slot), field)| (at, field, self.scope.is_boxed(&slot.ty)))
    }

    /// The types of the outputs that are returned in cells.
    fn boxed(&self, item: usize) -> impl Iterator<Item = Type> {
        let boxed = self.ports(item, Role::Out).filter(|&(.., is_boxed)| is_boxed);
        boxed.map(move |(_, field, _)| self.rust_type(item, &field.ty))
    }

    /// Whether `agent` is strict and has one output, and that has no ports.
    pub fn returns_in_hand(&self, agent: Symbol) -> bool {
        let mut outputs = self.scope.slots(agent).iter().filter(|slot| slot.role == Role::Out);
        !self.scope.items[agent.item].is_lazy
            && matches!((outputs.next(), outputs.next()), (Some(only), None) if !self.scope.is_boxed(&only.ty))
    }

    /// A rule keeps spare cells for its outputs, and then for what it consumes.
    pub fn spares_type(&self, item: usize) -> TokenStream {
        let private = self.private();
        let Kind::Agent { principal, .. } = &self.declarations[item].kind else {
            return quote!(#private::Spares<'n, (), ()>);
        };
        let types =
            self.boxed(item).chain(std::iter::repeat(self.rust_type(item, principal))).take(2);
        quote!(#private::Spares<'n, #(#types),*>)
    }

    /// Starts a rule that has no cell to reuse.
    pub fn no_spare(&self, item: usize) -> TokenStream {
        let (private, spare, ty) = (self.private(), hidden("spare"), self.spares_type(item));
        quote!(let mut #spare: #ty = #private::Spares::NONE;)
    }

    /// Returns these producers.
    pub fn give(&self, producers: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let (private, [net, spare]) = (self.private(), ["net", "spare"].map(hidden));
        let producers = producers
            .into_iter()
            .map(|producer| tried(quote!(#private::result(#net, #producer, &mut #spare))));
        let (results, producers): (Vec<_>, Vec<_>) =
            (0..).map(|at| hidden(&format!("result{at}"))).zip(producers).unzip();
        quote! {
            #(let #results = #producers;)*
            #private::recycle(#net, #spare);
            return ::core::result::Result::Ok((#(#results),*));
        }
    }

    /// Makes a name for each output, runs `code` with their negative ends, and returns the others.
    pub fn with_new_outputs(&self, item: usize, code: &TokenStream) -> TokenStream {
        let (private, [net, spare]) = (self.private(), ["net", "spare"].map(hidden));
        let ends = |(at, ..): (usize, _, _)| (hidden(&format!("output{at}")), field_name(at));
        let (pos, neg): (Vec<_>, Vec<_>) = self.ports(item, Role::Out).map(ends).unzip();
        let (no_spare, give) =
            (self.no_spare(item), self.give(pos.iter().map(ToTokens::to_token_stream)));
        quote! {
            #(let (#pos, #neg) = #private::name(#net, &mut #spare)?;)*
            #private::recycle(#net, #spare);
            #code
            #no_spare
            #give
        }
    }

    /// Returns what `code` does, from a frame of its own. The other spares stay behind.
    fn framed(&self, item: usize, code: &TokenStream) -> TokenStream {
        let (private, [net, spare]) = (self.private(), ["net", "spare"].map(hidden));
        let in_hand = self.returns_in_hand(Symbol { item, variant: None });
        let (frame, rule) = (hidden("frame"), quote!(#[inline(always)] move |#net| { #code }));
        let call = match in_hand {
            true => {
                quote!(#private::outline(#net, #[inline(never)] move |#frame| #frame.run(#rule)))
            }
            false => self.apart(code),
        };
        quote!(#private::recycle(#net, #spare); return #call;)
    }

    /// Gives `steps` a frame of their own. They get a cell for each result that needs one, and their
    /// inputs as ports, so that all that they take is single words.
    pub fn outline(&self, item: usize, rule: &Rule, steps: &TokenStream) -> TokenStream {
        let (private, [net, spare]) = (self.private(), ["net", "spare"].map(hidden));
        let (cells, types): (Vec<_>, Vec<_>) =
            ["first", "second"].map(hidden).into_iter().zip(self.boxed(item)).unzip();
        let inputs =
            self.ports(item, Role::In).filter_map(|(at, _, is_boxed)| match rule.consumer[at] {
                Binding::Port(name) if is_boxed => Some(input_name(name)),
                _ => None,
            });
        let (inputs, no_spare) = (Vec::from_iter(inputs), self.no_spare(item));
        let kept =
            quote!(#(#private::keep(#net, &mut #spare, ::core::option::Option::Some(#cells));)*);
        let frame = self.framed(item, &quote!(#no_spare #kept #steps));
        quote! {
            #(let #cells: #private::Spare<'n, #types> = #private::reserve(#net, &mut #spare)?;)*
            #(let #inputs = #private::pos(#net, #inputs, &mut #spare)?;)*
            #frame
        }
    }

    /// The body of a consumer that [delegates](Self::delegates).
    pub fn delegate(&self, fields: &[Field]) -> TokenStream {
        let (private, [net, producer]) = (self.private(), ["net", "producer"].map(hidden));
        let (outputs, args): (Vec<_>, Vec<_>) =
            (0..fields.len()).partition(|&at| fields[at].role == Role::Out);
        let results: Vec<_> = outputs.iter().map(|at| hidden(&format!("result{at}"))).collect();
        let [outputs, args] = [outputs, args].map(|fields| fields.into_iter().map(field_name));
        quote! {
            let (#(#results),*) = Self::__apply(#(#args,)* #producer, #private::Spares::NONE, #net)?;
            #(#private::send(#net, #outputs, #results)?;)*
            ::core::result::Result::Ok(())
        }
    }
}

pub fn function(unit: &Unit<'_>, item: usize, fields: &[Field], input: &Type) -> TokenStream {
    let Declaration { vis, name, .. } = &unit.declarations[item];
    let (root, private, header, lenient) =
        (&unit.scope.root, unit.private(), unit.header(item), lenient());
    let [net, producer, place, spare, cell, agent] =
        ["net", "producer", "place", "spare", "cell", "agent"].map(hidden);
    let (own, rest) = (Header::formals(&header.own), Header::formals(&header.rest));
    let (actuals, bounds) = (header.actuals(), header.bounds());
    let (mut params, mut args, mut stored) = (Vec::new(), Vec::new(), Vec::new());
    for (at, field) in fields.iter().enumerate() {
        let (variable, ty) = (field_name(at), unit.state_type(item, field));
        stored.push(if field.role == Role::In {
            quote!(#net.pos(#variable)?)
        } else {
            quote!(#variable)
        });
        if field.role != Role::Out {
            params.push(quote!(#variable: #ty));
            args.push(variable);
        }
    }
    let stored = quote!(let #agent = Self(#(#stored),*););
    let mut machine = Machine::new(unit, item, Form::Function);
    let body = match unit.styles[item] {
        Style::Inlined | Style::Lazy => machine.rules(0),
        Style::Framed => {
            let base_cases = (machine.base_cases() != 0).then(|| machine.write_base_cases());
            // The cell of a value with no ports is seldom there, and of little use.
            let is_boxed =
                unit.scope.is_boxed(&unit.scope.principal(Symbol { item, variant: None }));
            let taken = is_boxed.then(|| quote!(let #cell: ::core::option::Option<#private::Spare<'n, #input>> = #private::take(&mut #spare);));
            let cell = if is_boxed { quote!(#cell) } else { quote!(::core::option::Option::None) };
            let frame = unit.framed(item, &machine.write(&quote!(#(#args,)* #producer), &cell));
            quote!(#base_cases #taken #frame)
        }
        Style::Streaming => unit.with_new_outputs(
            item,
            &quote!(#stored #root::Consumer::interact(#agent, #producer, #net)?;),
        ),
    };
    let (outputs, names): (Vec<_>, Vec<_>) = (unit.ports(item, Role::Out))
        .map(|(_, field, is_boxed)| {
            let ty = unit.rust_type(item, &field.ty);
            let name = quote!(#root::Pos<'n, #ty>);
            (if is_boxed { name.clone() } else { quote!(#private::Supply<'n, #ty>) }, name)
        })
        .unzip();
    let [result, names] = [outputs, names]
        .map(|types| quote!(::core::result::Result<(#(#types),*), #root::Stop> where #bounds));
    let given: Vec<_> =
        unit.ports(item, Role::Out).map(|(at, ..)| hidden(&format!("given{at}"))).collect();
    let (no_spare, spares) = (unit.no_spare(item), unit.spares_type(item));
    let give = unit.give(given.iter().map(ToTokens::to_token_stream));
    let deferred = unit.with_new_outputs(
        item,
        &quote!(#stored #private::defer(#net, #producer, #agent, #place)?;),
    );
    let types = fields.iter().map(|field| unit.field_type(item, field));
    let field_bounds = header.field_bounds(&quote!(#(#types,)*));
    let context = quote!(#net: &mut #root::Context<'n>);
    let connection =
        quote!(#(#params,)* #producer: #private::Supply<'n, #input>, #place: #private::Place);
    let level = |suffix: &str, body: TokenStream| {
        let (call, apply) = (format_ident!("__call{suffix}"), format_ident!("__apply{suffix}"));
        quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            #vis fn #call #rest(#connection, mut #spare: #spares, #context) -> #result {
                match #private::begin(#net, #producer, #place) {
                    ::core::result::Result::Ok((#producer, #cell)) => {
                        #private::keep(#net, &mut #spare, #cell);
                        Self::#apply(#(#args,)* #producer, #spare, #net)
                    }
                    ::core::result::Result::Err(#producer) => {
                        let (#(#given),*) = Self::__defer(#(#args,)* #producer, #place, #net)?;
                        #give
                    }
                }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn #apply #rest(#(#params,)* #producer: #input, mut #spare: #spares, #context) -> #result {
                #body
            }
        }
    };
    let defer_inlining = match unit.scope.converses(item) {
        true => quote!(#[inline]),
        false => quote!(#[cold] #[inline(never)]),
    };
    machine.is_inner = true;
    let (outer, inner) =
        (level("", body), unit.unrolls(item).then(|| level("_inner", machine.rules(0))));
    quote! {
        #[doc(hidden)]
        #lenient
        impl #own #name #actuals where #field_bounds {
            #outer
            #inner

            #[inline(never)]
            #vis fn __call_apart #rest(#connection, #context) -> #result {
                Self::__call(#(#args,)* #producer, #place, #private::Spares::NONE, #net)
            }

            #defer_inlining
            fn __defer #rest(#connection, #context) -> #names {
                #no_spare
                #deferred
            }
        }
    }
}

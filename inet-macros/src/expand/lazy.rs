//! A lazy agent. Calling it or connecting it makes a thunk, and its rules are a function that the thunk runs.

use super::body::Form;
use super::generics::Header;
use super::items::{disposal, parenthesised, shown};
use super::machine::{Machine, field_name};
use super::{Unit, hidden, lenient};
use crate::syntax::{Declaration, Field, Role};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Ident, Type};

/// `(a, (b, c))`, which is how the core takes any number of outputs.
fn nested(parts: &[impl ToTokens]) -> TokenStream {
    let parts = parts.iter().rev().map(ToTokens::to_token_stream);
    parts.reduce(|rest, part| quote!((#part, #rest))).unwrap_or_default()
}

/// The method that says what a thunk is. Its fields are in their variables, but for the outputs.
fn description(unit: &Unit<'_>, name: &Ident, fields: &[Field]) -> TokenStream {
    let (private, name, [output, to]) =
        (unit.private(), name.to_string(), ["output", "to"].map(hidden));
    let mut outputs = 0_usize..;
    let steps = fields.iter().enumerate().map(|(at, field)| match field.role {
        Role::Out => outputs.next().map(|index| quote!(#output(#index, #to);)),
        _ => shown(unit, field, &field_name(at)),
    });
    quote! {
        #[allow(unused_imports)]
        use #private::{Debugged as _, Opaque as _};
        #to.name(#name);
        #(#steps)*
    }
}

pub fn agent(unit: &Unit<'_>, item: usize, fields: &[Field], principal: &Type) -> TokenStream {
    let Declaration { vis, name, .. } = &unit.declarations[item];
    let (root, private, header, lenient) =
        (&unit.scope.root, unit.private(), unit.header(item), lenient());
    let [net, this, producer, place, spare, cell, ports, output, to] =
        ["net", "this", "producer", "place", "spare", "cell", "ports", "output", "to"].map(hidden);
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    let (own, rest) = (Header::formals(&header.own), Header::formals(&header.rest));
    let with_role = |role: Role| (0..fields.len()).filter(move |&at| fields[at].role == role);
    let [inputs, outputs] =
        [Role::In, Role::Out].map(|role| Vec::from_iter(with_role(role).map(field_name)));
    let (held, held_fields): (Vec<_>, Vec<_>) = (0..)
        .map(field_name)
        .zip(fields.iter().cloned())
        .filter(|(_, field)| field.role != Role::Out)
        .unzip();
    let stored: Vec<_> = held_fields.iter().map(|field| unit.field_type(item, field)).collect();
    let (held_type, passed) =
        (quote!((#(#stored,)*)), held_fields.iter().map(|field| unit.state_type(item, field)));
    let (results, result_types): (Vec<_>, Vec<_>) = (with_role(Role::Out))
        .map(|at| (hidden(&format!("result{at}")), unit.rust_type(item, &fields[at].ty)))
        .map(|(result, ty)| (result, quote!(#root::Pos<'n, #ty>)))
        .unzip();
    let (row, row_type, input) =
        (nested(&results), nested(&result_types), unit.rust_type(item, principal));
    let [returns, gives, ends] = [quote!((#(#result_types),*)), row_type.clone(), quote!(())]
        .map(|ty| quote!(::core::result::Result<#ty, #root::Stop>));
    let context = quote!(#net: &mut #root::Context<'n>);
    let connection = quote!(#(#held: #passed,)* #producer: #private::Supply<'n, #input>, #place: #private::Place);
    let rules = Machine::new(unit, item, Form::Function)
        .write(&quote!(#(#held,)* #producer), &quote!(#cell));
    let (spares, disposal, description) =
        (unit.spares_type(item), disposal(&held_fields, &held), description(unit, name, fields));
    let types = fields.iter().map(|field| unit.field_type(item, field));
    let (field_bounds, pattern) = (
        header.field_bounds(&quote!(#(#types,)*)),
        parenthesised((0..fields.len()).map(field_name)),
    );
    quote! {
        #[automatically_derived]
        #lenient
        impl #all #private::Lazy<'n, #input, #held_type, #row_type> for #name #actuals where #bounds {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn apply(
                (#(#held,)*): #held_type,
                #producer: #input,
                #cell: ::core::option::Option<#private::Spare<'n, #input>>,
                #context,
            ) -> #gives {
                let (#(#results),*) = Self::__apply(#(#held,)* #producer, #cell, #net)?;
                ::core::result::Result::Ok(#row)
            }

            #[inline]
            fn discard((#(#held,)*): #held_type, #context) -> #ends {
                let _ = &#net;
                #disposal
                ::core::result::Result::Ok(())
            }

            fn visit<'__a>((#(#held,)*): &'__a #held_type, #ports: &mut #root::demand::Ports<'__a, 'n>) {
                let _ = &#ports;
                #(#ports.input(#inputs);)*
            }

            fn describe(
                (#(#held,)*): &#held_type,
                #output: &dyn ::core::ops::Fn(usize, &mut #private::Description<'_, 'n>),
                #to: &mut #private::Description<'_, 'n>,
            ) {
                #description
            }
        }

        #[automatically_derived]
        #lenient
        impl #all #root::Consumer<'n, #input> for #name #actuals where #bounds {
            const __IS_LAZY: bool = true;

            #[inline]
            fn interact(self, #producer: #input, #context) -> #ends {
                #net.link(#producer, self)
            }

            #[inline]
            fn __attach(#this: Self, #producer: #private::Supply<'n, #input>, #context) -> #ends {
                let Self #pattern = #this;
                #(let #inputs = #private::supply(#inputs);)*
                let (#(#results),*) = Self::__call(#(#held,)* #producer, #private::Place::HERE, #private::Spares::NONE, #net)?;
                #(#private::send_lazily(#net, #outputs, #results)?;)*
                ::core::result::Result::Ok(())
            }
        }

        #[doc(hidden)]
        #lenient
        impl #own #name #actuals where #field_bounds {
            #[cfg_attr(not(debug_assertions), inline(always))]
            #vis fn __call #rest(#connection, mut #spare: #spares, #context) -> #returns where #bounds {
                #private::refund(#net, #place.is_paid.into());
                let #producer = #private::pos(#net, #producer, &mut #spare)?;
                #(let #inputs = #private::pos(#net, #inputs, &mut #spare)?;)*
                #private::recycle(#net, #spare);
                let #row = #private::thunk::<Self, #input, #held_type, #row_type>(#net, #producer, (#(#held,)*))?;
                ::core::result::Result::Ok((#(#results),*))
            }

            #[inline]
            #vis fn __call_apart #rest(#connection, #context) -> #returns where #bounds {
                Self::__call(#(#held,)* #producer, #place, #private::Spares::NONE, #net)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn __apply #rest(
                #(#held: #stored,)*
                #producer: #input,
                #cell: ::core::option::Option<#private::Spare<'n, #input>>,
                #context,
            ) -> #returns where #bounds {
                #(let #inputs = #private::supply(#inputs);)*
                #rules
            }
        }
    }
}

//! The functions of an agent, and that of a net.

use super::body::{Form, Goal, Writer, input_name};
use super::generics::Header;
use super::items::parenthesised;
use super::machine::{Machine, field_name};
use super::{Unit, hidden, lenient};
use crate::plan::Plan;
use crate::syntax::{Declaration, Field, Role};
use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

pub fn agent(unit: &Unit<'_>, item: usize, fields: &[Field], principal: &Type) -> TokenStream {
    let (root, name, header) = (&unit.scope.root, &unit.declarations[item].name, unit.header(item));
    let (net, producer, lenient) = (hidden("net"), hidden("producer"), lenient());
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    let input = unit.rust_type(item, principal);
    let variables: Vec<_> = (0..fields.len()).map(field_name).collect();
    let pattern = parenthesised(&variables);
    let inputs = fields
        .iter()
        .zip(&variables)
        .filter(|(field, _)| field.role == Role::In)
        .map(|(_, variable)| variable);
    let machine = Machine::new(unit, item, Form::Consumer);
    let (mut inline, mut body) =
        (quote!(inline), machine.write(&quote!(#(#variables,)* #producer)));
    if machine.base_cases() != 0 {
        let base_cases = machine.write_base_cases();
        inline = quote!(cfg_attr(not(debug_assertions), inline(always)));
        body = quote!(#base_cases #root::__private::apart(#net, move |#net| { #body }));
    }
    let description = super::items::description(unit, [(quote!(Self), name, fields)].into_iter());
    let function = unit.scope.items[item].returns().then(|| function(unit, item, fields, &input));
    quote! {
        #[automatically_derived]
        #lenient
        impl #all #root::Consumer<'n, #input> for #name #actuals where #bounds {
            #[#inline]
            fn interact(self, #producer: #input, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                let Self #pattern = self;
                #(let #inputs = #root::__private::supply(#inputs);)*
                #body
            }

            #description
        }

        #function
    }
}

/// The rules again, as a function that returns the agent's one output instead of sending it.
///
/// `__call` connects a producer to the agent. It runs `__apply` in place if it may, and otherwise
/// `__defer` makes a name for the output and links the agent in the usual way.
fn function(unit: &Unit<'_>, item: usize, fields: &[Field], input: &Type) -> TokenStream {
    let Declaration { vis, name, .. } = &unit.declarations[item];
    let (root, header, lenient) = (&unit.scope.root, unit.header(item), lenient());
    let [net, producer, place, spare, pos, neg] =
        ["net", "producer", "place", "spare", "pos", "neg"].map(hidden);
    let (own, rest) = (Header::formals(&header.own), Header::formals(&header.rest));
    let (actuals, bounds) = (header.actuals(), header.bounds());
    let (mut params, mut args, mut stored, mut output) = (Vec::new(), Vec::new(), Vec::new(), None);
    for (at, field) in fields.iter().enumerate() {
        let (variable, ty) = (field_name(at), unit.state_type(item, field));
        stored.push(match field.role {
            Role::Attribute => quote!(#variable),
            Role::In => quote!(#net.pos(#variable)?),
            Role::Out => quote!(#neg),
        });
        if field.role == Role::Out {
            output = Some(unit.rust_type(item, &field.ty));
        } else {
            params.push(quote!(#variable: #ty));
            args.push(variable);
        }
    }
    let machine = Machine::new(unit, item, Form::Function);
    let body = machine.write(&quote!(#(#args,)* #producer));
    let inline = if machine.is_thin() { quote!(inline(always)) } else { quote!(inline) };
    let private = quote!(#root::__private);
    let types = fields.iter().map(|field| unit.field_type(item, field));
    let field_bounds = header.field_bounds(&quote!(#(#types,)*));
    let context = quote!(#net: &mut #root::Context<'n>);
    let result =
        quote!(::core::result::Result<#private::Supply<'n, #output>, #root::Stop> where #bounds);
    let connection = quote!(#(#params,)* #producer: #private::Supply<'n, #input>, #place: #private::Place, #context);
    quote! {
        #[doc(hidden)]
        #[allow(dead_code)]
        #lenient
        impl #own #name #actuals where #field_bounds {
            #[inline(always)]
            #vis fn __call #rest(#connection) -> #result {
                match #private::begin(#net, #producer, #place) {
                    ::core::result::Result::Ok((#producer, #spare)) => {
                        #private::recycle(#net, #spare);
                        Self::__apply(#(#args,)* #producer, #net)
                    }
                    ::core::result::Result::Err(#producer) => {
                        Self::__defer(#(#args,)* #producer, #place, #net).map(#private::Supply::Later)
                    }
                }
            }

            #[#inline]
            fn __apply #rest(#(#params,)* #producer: #input, #context) -> #result {
                #body
            }

            #[cold]
            #[inline(never)]
            fn __defer #rest(#connection) -> ::core::result::Result<#root::Pos<'n, #output>, #root::Stop>
            where #bounds
            {
                let (#pos, #neg) = #net.name()?;
                let #spare = Self(#(#stored),*);
                #private::defer(#net, #producer, #spare, #place)?;
                ::core::result::Result::Ok(#pos)
            }
        }
    }
}

pub fn net(unit: &Unit<'_>, item: usize, fields: &[Field]) -> TokenStream {
    let Declaration { attrs, vis, name, .. } = &unit.declarations[item];
    let (root, header, net, lenient) =
        (&unit.scope.root, unit.header(item), hidden("net"), lenient());
    let (mut params, mut names, mut results, mut types) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut ports = 0..;
    for field in fields {
        let (written, ty) = (&field.name, unit.rust_type(item, &field.ty));
        let port = (field.role != Role::Attribute).then(|| ports.next()).flatten().map(input_name);
        match field.role {
            Role::Attribute => params.push(quote!(#written: #ty)),
            Role::In => {
                params.push(quote!(#written: impl #root::Producer<'n, Value = #ty>));
                names.push(quote!(let #port = #root::__private::supply(#written);));
            }
            Role::Out => {
                let result = hidden(&format!("result{}", results.len()));
                names.push(quote!(let (#result, #port) = #net.name::<#ty>()?;));
                types.push(quote!(#root::Pos<'n, #ty>));
                results.push(result);
            }
        }
    }
    let body = match unit.program.and_then(|program| program.nets[item].as_ref()) {
        Some(body) => {
            let plan = Plan::new(unit.scope, body, |_| false);
            let goal = Goal::Outputs(quote!((#(#results),*)));
            let (no_spare, steps) =
                (unit.no_spare(), Writer::write(unit, item, &plan, &goal, None));
            quote!(#no_spare #(#names)* #steps)
        }
        None => quote!(::core::unreachable!()),
    };
    let (all, bounds) = (header.all(), header.bounds());
    let unfinished = unit.program.is_none().then(|| quote!(#[allow(unused_variables)]));
    quote! {
        #(#attrs)*
        #lenient
        #unfinished
        #vis fn #name #all(#net: &mut #root::Context<'n>, #(#params),*)
            -> ::core::result::Result<(#(#types),*), #root::Stop> where #bounds
        {
            #body
        }
    }
}

//! The functions of an agent, and that of a net.

use super::body::{Form, Goal, Writer, input_name};
use super::function::function;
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
    let ([net, this, producer], lenient) = (["net", "this", "producer"].map(hidden), lenient());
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
    let timing = unit
        .may_loop_slowly(item)
        .then(|| quote!(#root::__private::time_loop::<#input, Self>(#net);));
    let rules = || {
        let rules = machine
            .write(&quote!(#(#variables,)* #producer), &quote!(::core::option::Option::None));
        quote!(#timing #rules)
    };
    let (inline, body) = if unit.delegates(item) {
        (quote!(inline), unit.delegate(fields))
    } else if machine.base_cases() == 0 {
        (quote!(inline), rules())
    } else {
        let (base_cases, rules) = (machine.write_base_cases(), unit.apart(&rules()));
        let no_spare = unit.no_spare(item);
        let body = quote!(#no_spare #base_cases #rules);
        (quote!(cfg_attr(not(debug_assertions), inline(always))), body)
    };
    let (go_on, visit) = (go_on(unit, item, fields, &input), visit_ports(unit, fields));
    let disposal = super::items::disposal(fields, &variables);
    let description = super::items::description(unit, [(quote!(Self), name, fields)].into_iter());
    let function = unit.scope.items[item].returns().then(|| function(unit, item, fields, &input));
    quote! {
        #[automatically_derived]
        #lenient
        impl #all #root::Consumer<'n, #input> for #name #actuals where #bounds {
            const __TIMES_ITSELF: bool = true;

            #[#inline]
            fn interact(self, #producer: #input, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                let Self #pattern = self;
                #(let #inputs = #root::__private::supply(#inputs);)*
                #body
            }

            #[inline(never)]
            fn __resume(#this: #root::__private::Stored<'n, #input, Self>, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                #this.reduce(#net)
            }

            fn dismantle(#this: Self, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                let (Self #pattern, _) = (#this, &#net);
                #disposal
                ::core::result::Result::Ok(())
            }

            #go_on

            #visit

            #description
        }

        #function
    }
}

fn visit_ports(unit: &Unit<'_>, fields: &[Field]) -> TokenStream {
    let (root, [this, ports]) = (&unit.scope.root, ["this", "ports"].map(hidden));
    let visits =
        fields.iter().zip((0..).map(syn::Index::from)).map(|(field, at)| match field.role {
            Role::Attribute => None,
            Role::In => Some(quote!(#ports.input(&#this.#at);)),
            Role::Out => Some(quote!(#ports.output(&#this.#at);)),
        });
    quote! {
        #[inline]
        fn visit_ports<'__a>(#this: &'__a Self, #ports: &mut #root::demand::Ports<'__a, 'n>) {
            let _ = (#this, &#ports);
            #(#visits)*
        }
    }
}

/// If the agent scatters lists, it straightens them at the end of a long loop.
fn go_on(unit: &Unit<'_>, item: usize, fields: &[Field], input: &Type) -> Option<TokenStream> {
    let (root, private, lists) = (&unit.scope.root, unit.private(), unit.scattered_outputs(item));
    let [net, this, producer, watched] = ["net", "this", "producer", "watched"].map(hidden);
    let ty = unit.rust_type(item, &fields[*lists.first()?].ty);
    let variables = (0..fields.len()).map(field_name);
    let (agent, own): (_, Vec<_>) =
        (quote!(Self(#(#variables),*)), lists.iter().copied().map(field_name).collect());
    let [made, outputs] = ["list", "output"]
        .map(|name| Vec::from_iter(lists.iter().map(|at| hidden(&format!("{name}{at}")))));
    Some(quote! {
        #[inline]
        fn __go_on(#this: Self, #producer: #input, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
            let ::core::option::Option::Some(#watched) = #private::Watched::start::<#ty>(#net) else {
                return #root::Consumer::interact(#this, #producer, #net);
            };
            let #agent = #this;
            #(let #outputs = #own; let (#made, #own) = #net.name()?;)*
            #root::Consumer::interact(#agent, #producer, #net)?;
            #watched.end(#net, [#(#made),*], [#(#outputs),*])
        }
    })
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
            let plan = Plan::new(unit.scope, body, |_| false, &unit.may_be_slow);
            let goal = Goal::Outputs(quote!((#(#results),*)));
            let (no_spare, steps) =
                (unit.no_spare(item), Writer::new(unit, item, &plan, None).write(&goal));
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

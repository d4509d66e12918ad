//! `#[derive(Duplicate)]`

use super::generics::Header;
use super::items::{parenthesised, variables};
use super::{Unit, hidden, lenient};
use crate::scope::Symbol;
use crate::syntax::{Role, Variant};
use crate::tokens::mentions;
use crate::ty::{self, Ty};
use proc_macro2::TokenStream;
use quote::quote;

pub fn derive(unit: &Unit<'_>, item: usize, variants: &[Variant], header: &Header) -> TokenStream {
    let (declaration, signature) = (&unit.declarations[item], &unit.scope.items[item]);
    let (root, net, name, lenient) =
        (&unit.scope.root, hidden("net"), &declaration.name, lenient());
    let all_fields = declaration.fields();
    let copyable = declaration.generics.type_params().map(|param| {
        let param = &param.ident;
        let is_value = signature.value_params.contains(&param.to_string());
        let in_attribute =
            all_fields.iter().any(|f| f.role == Role::Attribute && mentions(&f.ty, param));
        let value = is_value.then(|| quote!(#root::Duplicate<'n> +));
        let attribute = (in_attribute || !is_value).then(|| quote!(::core::clone::Clone));
        quote!(#param: #value #attribute)
    });
    let (private, [this, cell]) = (unit.private(), ["this", "cell"].map(hidden));
    let mut lazy_arms = TokenStream::new();
    let arms = variants.iter().map(|Variant { name, fields, .. }| {
        let [own, first, second] =
            ["field", "first", "second"].map(|prefix| variables(prefix, fields));
        let parts = |duplicate: TokenStream| {
            let copies = fields.iter().zip(&own).map(|(field, own)| match field.role {
                Role::Attribute => {
                    quote::quote_spanned!(own.span()=> (::core::clone::Clone::clone(&#own), #own))
                }
                _ => quote::quote_spanned!(own.span()=> #duplicate(#net, #own)?),
            });
            quote!(#(let (#first, #second) = #copies;)*)
        };
        let [pattern, one, other] = [&own, &first, &second].map(parenthesised);
        let both = quote!(Self::#name #one, Self::#name #other);
        let [parts, lazily] =
            [quote!(#root::Context::duplicate), quote!(#private::duplicate_lazily)].map(parts);
        lazy_arms.extend(
            quote!(Self::#name #pattern => { #lazily ::core::result::Result::Ok((#both)) }),
        );
        let mut in_cells = quote!({ #parts #private::copies(#net, #cell, #both) });
        if fields.iter().any(|field| field.role == Role::In) {
            in_cells = unit.apart(&in_cells);
        }
        (
            quote!(Self::#name #pattern => { #parts ::core::result::Result::Ok((#both)) }),
            quote!(Self::#name #pattern => #in_cells,),
        )
    });
    let (arms, in_cells): (Vec<_>, Vec<_>) = arms.unzip();
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    let (port, tree) = (hidden("port"), tree(unit, item, variants, header));
    let whole = tree.is_some().then(|| {
        quote! {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn __duplicate_whole(#port: #root::Pos<'n, Self>, #net: &mut #root::Context<'n>)
                -> ::core::result::Result<#private::Copies<'n, Self>, #root::Pos<'n, Self>>
            {
                #private::copy_tree(#net, #port)
            }
        }
    });
    quote! {
        #tree

        #[automatically_derived]
        #lenient
        impl #all #root::Duplicate<'n> for #name #actuals where #bounds #(#copyable,)* {
            #whole

            #[inline]
            fn duplicate(self, #net: &mut #root::Context<'n>) -> ::core::result::Result<(Self, Self), #root::Stop> {
                let _ = &#net;
                match self { #(#arms)* }
            }

            #[inline]
            fn __duplicate_lazily(#this: Self, #net: &mut #root::Context<'n>) -> ::core::result::Result<(Self, Self), #root::Stop> {
                let _ = &#net;
                match #this { #lazy_arms }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn __duplicate_into(#this: Self, #cell: #private::Spare<'n, Self>, #net: &mut #root::Context<'n>) -> #private::Copies<'n, Self> {
                let _ = (&#cell, &#net);
                match #this { #(#in_cells)* }
            }
        }
    }
}

/// If the type branches and holds only primitives and itself, its copies can share their parts.
fn tree(
    unit: &Unit<'_>,
    item: usize,
    variants: &[Variant],
    header: &Header,
) -> Option<TokenStream> {
    let (scope, declaration) = (unit.scope, &unit.declarations[item]);
    let own = scope.principal(Symbol { item, variant: None });
    let mut slots = (0..variants.len())
        .flat_map(|variant| scope.slots(Symbol { item, variant: Some(variant) }));
    let is_plain = slots.all(|slot| match (slot.role, &slot.ty) {
        (Role::Attribute, Ty::Known(name, _)) => ty::is_primitive(name),
        (role, ty) => role == Role::In && *ty == own,
    });
    if !is_plain
        || !declaration.generics.params.is_empty()
        || !scope.has_wires(&own)
        || scope.is_row(&own)
    {
        return None;
    }
    let (root, private, name, lenient) =
        (&scope.root, unit.private(), &declaration.name, lenient());
    let ([this, each], port) = (["this", "each"].map(hidden), quote!(#root::Pos<'n, Self>));
    let [mut leaves, mut visits, mut takings, mut copies] = [(); 4].map(|()| TokenStream::new());
    for Variant { name, fields, .. } in variants {
        let own = variables("field", fields);
        let is_port = || fields.iter().map(|field| field.role == Role::In).zip(&own);
        let ports: Vec<_> = is_port().filter_map(|(is_port, own)| is_port.then_some(own)).collect();
        let copy = parenthesised(is_port().map(|(is_port, own)| {
            if is_port { quote!(#each(#own)?) } else { quote!(::core::clone::Clone::clone(#own)) }
        }));
        let pattern = parenthesised(&own);
        leaves.extend(ports.is_empty().then(
            || quote!(Self::#name #pattern => ::core::option::Option::Some(Self::#name #copy),),
        ));
        visits.extend(quote!(Self::#name #pattern => { #(#each(#ports)?;)* }));
        takings.extend(quote!(Self::#name #pattern => { #(#each(#ports);)* }));
        // In a debug build, the closure keeps the other variants' temporaries out of the recursion.
        copies.extend(quote!(Self::#name #pattern => (move || ::core::result::Result::Ok(Self::#name #copy))(),));
    }
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    Some(quote! {
        #[automatically_derived]
        #lenient
        impl #all #private::Tree<'n> for #name #actuals where #bounds {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn leaf(#this: &Self) -> ::core::option::Option<Self> {
                match #this { #leaves _ => ::core::option::Option::None }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn ports(#this: &mut Self, mut #each: impl ::core::ops::FnMut(&mut #port) -> ::core::option::Option<()>) -> ::core::option::Option<()> {
                match #this { #visits }
                ::core::option::Option::Some(())
            }

            #[inline]
            fn into_ports(#this: Self, mut #each: impl ::core::ops::FnMut(#port)) {
                match #this { #takings }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn with_ports(#this: &Self, mut #each: impl ::core::ops::FnMut(&#port) -> ::core::result::Result<#port, #root::Stop>) -> ::core::result::Result<Self, #root::Stop> {
                match #this { #copies }
            }
        }
    })
}

//! `#[derive(Convert)]`: the plain Rust twin of a value type, and the ways to and from it.

use super::generics::Header;
use super::items::{parenthesised, variables};
use super::{Unit, hidden, lenient};
use crate::syntax::{Declaration, Field, Role, Variant};
use crate::tokens::mentions;
use crate::ty;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{GenericArgument, Path, PathArguments, Type, parse_quote};

/// The plain type for a port, and whether a twin stands directly in it, so that it needs a box.
fn plain(unit: &Unit<'_>, item: usize, ty: &Type) -> (TokenStream, bool) {
    let segment = match ty {
        Type::Group(inner) => return plain(unit, item, &inner.elem),
        Type::Path(ty) if ty.path.segments.len() == 1 => &ty.path.segments[0],
        _ => return (unit.rust_type(item, ty).into_token_stream(), false),
    };
    let is_param = unit.scope.items[item].params.contains(&segment.ident.to_string());
    let Some(declared) =
        unit.scope.type_named(&segment.ident).filter(|_| !is_param).map(|at| &unit.scope.items[at])
    else {
        return (unit.rust_type(item, ty).into_token_stream(), false);
    };
    let written: Vec<_> = match &segment.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().collect(),
        _ => Vec::new(),
    };
    let mut params = declared.params.iter();
    let (args, boxes): (Vec<_>, Vec<_>) = (written.into_iter())
        .filter(|arg| !matches!(arg, GenericArgument::Lifetime(lifetime) if lifetime.ident == "n"))
        .map(|arg| match arg {
            GenericArgument::Type(ty)
                if params.next().is_some_and(|param| declared.value_params.contains(param)) =>
            {
                plain(unit, item, ty)
            }
            GenericArgument::Type(ty) => (unit.rust_type(item, ty).into_token_stream(), false),
            _ => (arg.into_token_stream(), false),
        })
        .unzip();
    let (private, mut path): (_, Path) = (unit.private(), {
        let path = &declared.path;
        parse_quote!(#path)
    });
    match ty::plain(&declared.key) {
        _ if !declared.branded => (unit.rust_type(item, ty).into_token_stream(), false),
        _ if declared.mark == Some("sequence") => (quote!(#private::Vec<#(#args),*>), false),
        _ if declared.mark == Some("tuple") => (quote!((#(#args),*)), boxes.contains(&true)),
        name => {
            path.segments.iter_mut().next_back().into_iter().for_each(|last| {
                last.ident = format_ident!("Plain{name}", span = last.ident.span())
            });
            (quote!(#path<#(#args),*>), true)
        }
    }
}

pub fn derive(
    unit: &Unit<'_>,
    item: usize,
    variants: &[Variant],
    header: &Header,
    attrs: &[TokenStream],
) -> TokenStream {
    let (declaration @ Declaration { vis, name, .. }, signature) =
        (&unit.declarations[item], &unit.scope.items[item]);
    let (root, private, lenient) = (&unit.scope.root, unit.private(), lenient());
    let [net, host, port, ret, into, work] =
        ["net", "host", "port", "ret", "into", "work"].map(hidden);
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    let signatures = [
        quote!(fn from_host(#net: &mut #root::Context<'n>, #host: Self::Host) -> ::core::result::Result<#root::Pos<'n, Self>, #root::Stop>),
        quote!(fn to_host(#net: &mut #root::Net<'n, '_>, #port: #root::Pos<'n, Self>) -> ::core::result::Result<Self::Host, #root::Error>),
    ];
    let [from_host, to_host] = &signatures;
    if !signature.branded {
        return quote! {
            impl #all #root::Convert<'n> for #name #actuals where #bounds {
                type Host = Self;
                #from_host { #net.pos(#host) }
                #to_host { #net.read(#port) }
            }
        };
    }
    let twin = format_ident!("Plain{name}", span = name.span());
    let is_boxed = |field: &Field| field.role != Role::Attribute && plain(unit, item, &field.ty).1;
    let cases = variants.iter().map(|Variant { attrs, name, fields }| {
        let types = fields.iter().map(|field| match (field.role, plain(unit, item, &field.ty)) {
            (Role::Attribute, _) => unit.rust_type(item, &field.ty).into_token_stream(),
            (_, (ty, true)) => quote!(#private::Box<#ty>),
            (_, (ty, false)) => ty,
        });
        let (docs, types) =
            (attrs.iter().filter(|attr| attr.path().is_ident("doc")), parenthesised(types));
        quote!(#(#docs)* #name #types)
    });
    let (unfolds, folds): (Vec<_>, Vec<_>) = (variants.iter())
        .map(|Variant { name, fields, .. }| {
            let own = variables("field", fields);
            let (pattern, each) = (parenthesised(&own), || fields.iter().zip(&own));
            let ports: Vec<_> = each().filter(|(field, _)| field.role != Role::Attribute).collect();
            let names: Vec<_> = ports.iter().map(|(_, variable)| variable).collect();
            let types = ports.iter().map(|(field, _)| unit.rust_type(item, &field.ty));
            let hosts = ports.iter().map(|(field, variable)| {
                if is_boxed(field) { quote!(*#variable) } else { quote!(#variable) }
            });
            let agent = parenthesised(each().map(|(field, variable)| {
                if field.role == Role::Attribute { quote!(#variable) } else { quote!(#variable?) }
            }));
            let whole = parenthesised(each().map(|(field, variable)| match field.role {
                Role::Attribute => quote!(#variable),
                _ if is_boxed(field) => quote!(#private::Box::new(#variable.get())),
                _ => quote!(#variable.get()),
            }));
            let unfold = quote! {
                #twin::#name #pattern => {
                    #(let #names = #work.part::<#types>(#hosts);)*
                    #work.send(#ret, move || ::core::option::Option::Some(Self::#name #agent));
                }
            };
            let fold = quote! {
                Self::#name #pattern => {
                    #(let #names = #work.part(#names);)*
                    #work.then(#into, move || #twin::#name #whole);
                }
            };
            (unfold, fold)
        })
        .unzip();
    let params = || header.own.iter().filter(|param| param.name != "n");
    let is_value = |name: &syn::Ident| signature.value_params.contains(&name.to_string());
    let hosts = params().map(|param| {
        let actual = &param.actual;
        if is_value(&param.name) {
            quote!(<#actual as #root::Convert<'n>>::Host)
        } else {
            actual.clone()
        }
    });
    // A parameter that is also an attribute's type has to be its own plain type.
    let convertible = params().map(|param| &param.name).filter(|name| is_value(name)).map(|name| {
        let is_attribute = declaration
            .fields()
            .iter()
            .any(|field| field.role == Role::Attribute && mentions(&field.ty, name));
        let same = is_attribute.then(|| quote!(Host = #name));
        quote!(#name: #root::Convert<'n, #same>)
    });
    let (formals, doc) = (Header::formals(params()), format!("A whole [`{name}`] as plain Rust."));
    quote! {
        #[doc = #doc]
        #(#[#attrs])*
        #[allow(missing_docs, missing_debug_implementations)]
        #vis enum #twin #formals { #(#cases),* }

        #[automatically_derived]
        #lenient
        impl #all #root::Convert<'n> for #name #actuals where #bounds #(#convertible,)* {
            type Host = #twin<#(#hosts),*>;

            #from_host { #private::Building::all(#net, #host) }

            #to_host { #private::Taking::all(#net, #port) }

            fn __unfold(#host: Self::Host, #ret: ::core::option::Option<#root::Neg<'n, Self>>, #work: &mut #private::Building<'_, 'n>) {
                match #host { #(#unfolds)* }
            }

            fn __fold(
                #net: &mut #root::Net<'n, '_>,
                #port: #root::Pos<'n, Self>,
                #into: #private::Slot<Self::Host>,
                #work: &mut #private::Taking<'n>,
            ) -> ::core::result::Result<(), #root::Error> {
                match #net.read(#port)? { #(#folds)* }
                ::core::result::Result::Ok(())
            }
        }
    }
}

//! The enum of a value type, with its erasure and sharing, and the struct of an agent.

use super::generics::Header;
use super::{Unit, hidden, hidden_at, lenient};
use crate::scope::Symbol;
use crate::syntax::{Declaration, Field, Role, Variant};
use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Index, Path, Token, spanned::Spanned};

fn fields(unit: &Unit<'_>, item: usize, fields: &[Field], vis: &TokenStream) -> TokenStream {
    let fields = fields.iter().map(|field| {
        let (attrs, ty) = (&field.attrs, unit.field_type(item, field));
        let doc = field.name.as_ref().map(|name| format!("`{name}`")).into_iter();
        quote!(#(#[doc = #doc])* #(#attrs)* #vis #ty)
    });
    parenthesised(fields)
}

/// `(a, b)`, or nothing for an agent with no arguments.
pub fn parenthesised(parts: impl IntoIterator<Item = impl quote::ToTokens>) -> TokenStream {
    let parts: Vec<_> = parts.into_iter().collect();
    if parts.is_empty() { TokenStream::new() } else { quote!((#(#parts),*)) }
}

pub fn agent(unit: &Unit<'_>, item: usize, own: &[Field]) -> TokenStream {
    let Declaration { attrs, vis, name, .. } = &unit.declarations[item];
    let (header, fields) = (unit.header(item), fields(unit, item, own, &quote!(#vis)));
    let (params, bounds) = (Header::formals(&header.own), header.field_bounds(&fields));
    quote!(#(#attrs)* #vis struct #name #params #fields where #bounds;)
}

/// What the macro derives itself.
const DERIVES: [&str; 3] = ["Duplicate", "Share", "Convert"];

/// A type's attributes, by whom they are for.
#[derive(Default)]
struct Attributes {
    rust: Vec<TokenStream>,
    /// For the plain twin.
    plain: Vec<TokenStream>,
    derives: Vec<&'static str>,
}

fn sort(attrs: &[Attribute]) -> Attributes {
    let mut sorted = Attributes::default();
    for attr in attrs {
        match attr.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated) {
            Ok(list) if attr.path().is_ident("derive") => {
                let ours = |path: &Path| DERIVES.into_iter().find(|name| path.is_ident(name));
                sorted.derives.extend(list.iter().filter_map(ours));
                let others = list.iter().filter(|path| ours(path).is_none());
                sorted.rust.push(quote!(#[derive(#(#others),*)]));
            }
            _ if attr.path().is_ident("plain") => sorted.plain.extend(attr.parse_args().ok()),
            _ => sorted.rust.push(quote!(#attr)),
        }
    }
    sorted
}

pub fn value_type(unit: &Unit<'_>, item: usize, variants: &[Variant]) -> TokenStream {
    let Declaration { attrs, vis, name, .. } = &unit.declarations[item];
    let (header, Attributes { rust: attrs, plain, derives }) = (unit.header(item), sort(attrs));
    let cases = variants.iter().map(|Variant { attrs, name, fields: own }| {
        let fields = fields(unit, item, own, &TokenStream::new());
        quote!(#(#attrs)* #name #fields)
    });
    let cases = quote!(#(#cases),*);
    let (params, field_bounds) = (Header::formals(&header.own), header.field_bounds(&cases));
    let (root, net, lenient) = (&unit.scope.root, hidden("net"), lenient());
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    let (erasures, visits) = (variants.iter().map(erasure), variants.iter().map(visit));
    let (this, inputs) = (hidden("this"), hidden("inputs"));
    let description = description(
        unit,
        variants
            .iter()
            .map(|Variant { name, fields, .. }| (quote!(Self::#name), name, &fields[..])),
    );
    let (tail, completion) = (tail(unit, item, variants), completion(unit, variants));
    let joined = variants
        .iter()
        .flat_map(|variant| variant.fields.iter().enumerate())
        .find(|(at, field)| field.class != *at);
    let output =
        variants.iter().flat_map(|variant| &variant.fields).find(|field| field.role == Role::Out);
    let (is_two_way, bare) = (output.is_some(), bare_variants(variants));
    let derived = derives.into_iter().map(|derive| match (derive, output) {
        (_, Some(output)) => {
            let why = if derive == "Duplicate" {
                "the two copies would each send a value to it"
            } else {
                "such a value is never finished"
            };
            let message =
                format!("`{derive}` cannot be derived for a type with an `out` port: {why}");
            syn::Error::new_spanned(&output.ty, message).into_compile_error()
        }
        ("Duplicate" | "Share", _) if let Some((_, port)) = joined => {
            let message = format!("`{derive}` cannot be derived for a type with two ports in one class: that could form a vicious circle");
            syn::Error::new_spanned(&port.ty, message).into_compile_error()
        }
        ("Duplicate", _) => super::duplicate::derive(unit, item, variants, &header),
        ("Share", _) => sharing(unit, item, variants, &header),
        _ => super::convert::derive(unit, item, variants, &header, &plain),
    });
    quote! {
        #(#attrs)* #vis enum #name #params where #field_bounds { #cases }

        #[automatically_derived]
        #lenient
        impl #all #root::Value<'n> for #name #actuals where #bounds {
            #[inline]
            fn erase(self, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                let _ = &#net;
                match self { #(#erasures)* }
                ::core::result::Result::Ok(())
            }

            #[inline]
            fn visit_inputs<'__a>(#this: &'__a Self, #inputs: &mut #root::Inputs<'__a, 'n>) {
                let _ = &#inputs;
                match *#this { #(#visits)* }
            }

            #completion

            const __IS_TWO_WAY: bool = #is_two_way;

            #bare

            #tail

            #description
        }

        #(#derived)*
    }
}

pub fn variables(prefix: &str, fields: &[Field]) -> Vec<Ident> {
    let variable =
        |(at, field): (usize, &Field)| hidden_at(&format!("_{prefix}{at}"), field.ty.span());
    fields.iter().enumerate().map(variable).collect()
}

/// The statement that adds a field to a description, unless it is hidden from the docs. `variable` refers to it.
pub fn shown(unit: &Unit<'_>, field: &Field, variable: &Ident) -> Option<TokenStream> {
    let (private, to) = (unit.private(), hidden("to"));
    let hides = |attr: &Attribute| attr.path().is_ident("doc") && attr.meta.require_list().is_ok();
    (!field.attrs.iter().any(hides)).then(|| match field.role {
        Role::Attribute => quote!(#to.attribute((&#private::Attribute(#variable)).shown());),
        Role::In => quote!(#to.input(#variable);),
        Role::Out => quote!(#to.output(#variable);),
    })
}

/// The method by which an agent says what it is. Each case is a constructor, its name and its fields.
pub fn description<'a>(
    unit: &Unit<'_>,
    cases: impl Iterator<Item = (TokenStream, &'a Ident, &'a [Field])>,
) -> TokenStream {
    let (private, [this, to]) = (unit.private(), ["this", "to"].map(hidden));
    let arms = cases.map(|(constructor, name, fields)| {
        let (own, name) = (variables("field", fields), name.to_string());
        let steps = fields.iter().zip(&own).map(|(field, own)| shown(unit, field, own));
        let pattern = parenthesised(own.iter().map(|own| quote!(ref #own)));
        quote!(#constructor #pattern => { #to.name(#name); #(#steps)* })
    });
    quote! {
        fn __describe(#this: &Self, #to: &mut #private::Description<'_, 'n>) {
            #[allow(unused_imports)]
            use #private::{Debugged as _, Opaque as _};
            let _ = &#to;
            match *#this { #(#arms)* }
        }
    }
}

/// The method that finds the next agent, if the type's values are rows.
fn tail(unit: &Unit<'_>, item: usize, variants: &[Variant]) -> Option<TokenStream> {
    let (scope, [this, tail]) = (unit.scope, ["this", "tail"].map(hidden));
    let (root, own) = (&scope.root, scope.principal(Symbol { item, variant: None }));
    let arms = variants.iter().enumerate().filter_map(|(variant, Variant { name, .. })| {
        let mut slots = scope.slots(Symbol { item, variant: Some(variant) }).iter();
        let at = Index::from(slots.position(|slot| slot.role == Role::In && slot.ty == own)?);
        Some(quote!(Self::#name { #at: #tail, .. } => ::core::option::Option::Some(#tail),))
    });
    (scope.is_row(&own) && scope.items[item].spelt_by_types).then(|| {
        quote! {
            #[inline]
            fn __tail(#this: &mut Self) -> ::core::option::Option<&mut #root::Pos<'n, Self>> {
                #[allow(unreachable_patterns)]
                match #this { #(#arms)* _ => ::core::option::Option::None }
            }
        }
    })
}

fn visit(Variant { name, fields, .. }: &Variant) -> TokenStream {
    let (inputs, variables) = (hidden("inputs"), variables("field", fields));
    let ports = fields
        .iter()
        .zip(&variables)
        .filter(|(field, _)| field.role == Role::In)
        .map(|(_, port)| port);
    let pattern = parenthesised(variables.iter().map(|variable| quote!(ref #variable)));
    quote!(Self::#name #pattern => { #(#inputs.add(#ports);)* })
}

/// The method that wants all of each input, if there are any.
fn completion(unit: &Unit<'_>, variants: &[Variant]) -> Option<TokenStream> {
    let (root, private, [this, net]) =
        (&unit.scope.root, unit.private(), ["this", "net"].map(hidden));
    let arms = variants.iter().map(|Variant { name, fields, .. }| {
        let own = variables("field", fields);
        let ports = fields.iter().zip(&own).filter(|(field, _)| field.role == Role::In);
        let wants: Vec<_> = (0..).zip(ports).map(|(at, (_, port))| (port, at != 0)).collect();
        let wants = wants
            .iter()
            .rev()
            .map(|(port, forks)| quote!(#private::complete(#net, #port, #forks)?;));
        let pattern = parenthesised(&own);
        quote!(Self::#name #pattern => { #(#wants)* })
    });
    variants.iter().flat_map(|variant| &variant.fields).any(|field| field.role == Role::In).then(|| {
        quote! {
            #[inline]
            fn __complete_inputs(#this: &mut Self, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                match #this { #(#arms)* }
                ::core::result::Result::Ok(())
            }
        }
    })
}

fn erasure(Variant { name, fields, .. }: &Variant) -> TokenStream {
    let variables = variables("field", fields);
    let (pattern, steps) = (parenthesised(&variables), disposal(fields, &variables));
    quote!(Self::#name #pattern => { #steps })
}

/// Statements that drop the attributes, close the outputs and erase the inputs. They may end in a return.
pub fn disposal(fields: &[Field], variables: &[Ident]) -> TokenStream {
    let net = hidden("net");
    let with_role =
        |role| (fields.iter().zip(variables)).filter(move |(f, _)| f.role == role).map(|(_, v)| v);
    let [attributes, outputs, mut inputs] = [Role::Attribute, Role::Out, Role::In].map(with_role);
    let last = inputs.next_back().into_iter();
    quote! {
        #({ let _dropped = #attributes; })*
        #(#net.close(#outputs);)*
        #(#net.erase(#inputs)?;)*
        #(return #net.erase(#last);)*
    }
}

/// The items by which variants with no fields take no cell. A type with no ports has none, since it may implement `Drop`.
fn bare_variants(variants: &[Variant]) -> Option<TokenStream> {
    let has_ports =
        variants.iter().flat_map(|variant| &variant.fields).any(|f| f.role != Role::Attribute);
    let names: Vec<_> =
        variants.iter().filter(|variant| variant.fields.is_empty()).map(|v| &v.name).collect();
    let (last, others) = names.split_last().filter(|_| has_ports)?;
    let ([this, number], numbers) =
        (["this", "number"].map(hidden), Vec::from_iter(0..names.len()));
    Some(quote! {
        const __HAS_BARE: bool = true;

        #[inline(always)]
        fn __bare_number(#this: &Self) -> ::core::option::Option<usize> {
            match #this {
                #(Self::#names => ::core::option::Option::Some(#numbers),)*
                _ => ::core::option::Option::None,
            }
        }

        #[inline(always)]
        fn __bare(#number: usize) -> Self {
            match #number { #(#numbers => Self::#others,)* _ => Self::#last }
        }
    })
}

fn sharing(unit: &Unit<'_>, item: usize, variants: &[Variant], header: &Header) -> TokenStream {
    let (root, private, name, lenient) =
        (&unit.scope.root, unit.private(), &unit.declarations[item].name, lenient());
    let [net, ret] = ["net", "ret"].map(hidden);
    let arms = variants.iter().map(|Variant { name, fields, .. }| {
        let own = variables("field", fields);
        let inputs: Vec<_> = fields.iter().zip(&own).filter(|(field, _)| field.role == Role::In).map(|(_, own)| own).collect();
        let pattern = parenthesised(&own);
        let whole = quote!(#(let #inputs = #net.pos(#inputs)?;)* #net.link(Self::#name #pattern, #ret));
        let waits = inputs.iter().rfold(whole, |rest, &input| {
            let others = inputs.iter().filter(|&&other| other != input).map(|&other| (other.clone(), true));
            let later = unit.continuation("Share", input, &others.chain([(ret.clone(), false)]).collect::<Vec<_>>(), &rest);
            quote!(#private::wait(#net, #input, #later))
        });
        quote!(Self::#name #pattern => { #(let #inputs = #private::finished(#net, #inputs)?;)* #waits })
    });
    let values =
        unit.scope.items[item].value_params.iter().map(|param| quote::format_ident!("{param}"));
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    quote! {
        #[automatically_derived]
        #lenient
        impl #all #root::share::Shareable<'n> for #name #actuals where #bounds #(#values: #root::share::Shareable<'n>,)* {
            fn finish(self, #ret: #root::Neg<'n, Self>, #net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> {
                match self { #(#arms)* }
            }
        }
    }
}

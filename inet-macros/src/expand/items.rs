//! The enum of a value type, with its erasure and duplication, and the struct of an agent.

use super::generics::{Header, mentions};
use super::{Unit, hidden, hidden_at, lenient};
use crate::syntax::{Declaration, Field, Role, Variant};
use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Path, Token, spanned::Spanned};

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

/// Takes `Duplicate` out of the `derive` lists, and says whether it was there.
fn take_duplicate(attrs: &[Attribute]) -> (Vec<TokenStream>, bool) {
    let mut found = false;
    let attrs = attrs.iter().map(|attr| {
        let list = attr.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated);
        let Some(list) = list.ok().filter(|_| attr.path().is_ident("derive")) else {
            return quote!(#attr);
        };
        found |= list.iter().any(|path| path.is_ident("Duplicate"));
        let others = list.iter().filter(|path| !path.is_ident("Duplicate"));
        quote!(#[derive(#(#others),*)])
    });
    (attrs.collect(), found)
}

pub fn value_type(unit: &Unit<'_>, item: usize, variants: &[Variant]) -> TokenStream {
    let Declaration { attrs, vis, name, .. } = &unit.declarations[item];
    let (header, (attrs, duplicates)) = (unit.header(item), take_duplicate(attrs));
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
    let duplication = duplicates.then(|| duplication(unit, item, variants, &header));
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
        }

        #duplication
    }
}

fn variables(prefix: &str, fields: &[Field]) -> Vec<Ident> {
    let variable =
        |(at, field): (usize, &Field)| hidden_at(&format!("_{prefix}{at}"), field.ty.span());
    fields.iter().enumerate().map(variable).collect()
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

fn erasure(Variant { name, fields, .. }: &Variant) -> TokenStream {
    let (net, variables) = (hidden("net"), variables("field", fields));
    let with_role =
        |role| (fields.iter().zip(&variables)).filter(move |(f, _)| f.role == role).map(|(_, v)| v);
    let (attributes, mut inputs) = (with_role(Role::Attribute), with_role(Role::In));
    let last = inputs.next_back().into_iter();
    let pattern = parenthesised(&variables);
    quote! {
        Self::#name #pattern => {
            #({ let _dropped = #attributes; })*
            #(#net.erase(#inputs)?;)*
            #(return #net.erase(#last);)*
        }
    }
}

fn duplication(unit: &Unit<'_>, item: usize, variants: &[Variant], header: &Header) -> TokenStream {
    let (declaration, signature) = (&unit.declarations[item], &unit.scope.items[item]);
    let (root, net, name, lenient) =
        (&unit.scope.root, hidden("net"), &declaration.name, lenient());
    let all_fields = declaration.fields();
    if let Some(output) = all_fields.iter().find(|field| field.role == Role::Out) {
        let message = "`Duplicate` cannot be derived for a type with an `out` port: the two copies \
                       would each send a value to it";
        return syn::Error::new_spanned(&output.ty, message).into_compile_error();
    }
    let copyable = declaration.generics.type_params().map(|param| {
        let param = &param.ident;
        let is_value = signature.value_params.contains(&param.to_string());
        let in_attribute =
            all_fields.iter().any(|f| f.role == Role::Attribute && mentions(&f.ty, param));
        let value = is_value.then(|| quote!(#root::Duplicate<'n> +));
        let attribute = (in_attribute || !is_value).then(|| quote!(::core::clone::Clone));
        quote!(#param: #value #attribute)
    });
    let arms = variants.iter().map(|Variant { name, fields, .. }| {
        let [own, first, second] =
            ["field", "first", "second"].map(|prefix| variables(prefix, fields));
        let copies = fields.iter().zip(&own).map(|(field, own)| match field.role {
            Role::Attribute => {
                quote::quote_spanned!(own.span()=> (::core::clone::Clone::clone(&#own), #own))
            }
            _ => quote::quote_spanned!(own.span()=> #net.duplicate(#own)?),
        });
        let [pattern, one, other] = [&own, &first, &second].map(parenthesised);
        quote! {
            Self::#name #pattern => {
                #(let (#first, #second) = #copies;)*
                ::core::result::Result::Ok((Self::#name #one, Self::#name #other))
            }
        }
    });
    let (all, actuals, bounds) = (header.all(), header.actuals(), header.bounds());
    quote! {
        #[automatically_derived]
        #lenient
        impl #all #root::Duplicate<'n> for #name #actuals where #bounds #(#copyable,)* {
            #[inline]
            fn duplicate(self, #net: &mut #root::Context<'n>) -> ::core::result::Result<(Self, Self), #root::Stop> {
                let _ = &#net;
                match self { #(#arms)* }
            }
        }
    }
}

//! `#[cfg]` and `#[cfg_attr]` inside a block.
//!
//! A macro cannot evaluate a condition. So it expands to two calls of itself, one under the condition and one under its
//! opposite, each with `true` or `false` in that condition's place. rustc keeps one of them.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use syn::parse::ParseStream;
use syn::{Attribute, Result};

/// If `attribute` is what stands in the brackets of a `cfg`, its condition. For a `cfg_attr`, also the attributes that it gives.
fn parts(attribute: &Group) -> Option<(TokenStream, Option<Vec<TokenStream>>)> {
    let [TokenTree::Ident(name), TokenTree::Group(list)] = &Vec::from_iter(attribute.stream())[..]
    else {
        return None;
    };
    let list = Vec::from_iter(list.stream());
    let is_comma =
        |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
    let mut parts =
        list.split(is_comma).filter(|part| !part.is_empty()).map(|part| quote!(#(#part)*));
    let condition = parts.next()?;
    (name == "cfg" || name == "cfg_attr")
        .then(|| (condition, (name == "cfg_attr").then(|| parts.collect())))
}

/// `tokens`, in which each `cfg` or `cfg_attr` whose condition `judge` knows has been settled.
fn settle(tokens: TokenStream, judge: &mut dyn FnMut(&TokenStream) -> Option<bool>) -> TokenStream {
    let mut settled = Vec::<TokenTree>::new();
    for token in tokens {
        let TokenTree::Group(group) = &token else {
            settled.push(token);
            continue;
        };
        let is = |token: &TokenTree, sign: char| matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign);
        let opening = match &settled[..] {
            [.., pound] if is(pound, '#') => 1,
            [.., pound, bang] if is(pound, '#') && is(bang, '!') => 2,
            _ => 0,
        };
        // The library marks its own items with attributes that are never given.
        let is_open = |(condition, given): &(TokenStream, Option<_>)| {
            let closed: &[_] = if given.is_some() { &["any()"] } else { &["true", "false"] };
            opening != 0 && !closed.contains(&&*condition.to_string().replace(' ', ""))
        };
        if let Some((condition, given)) = parts(group).filter(is_open)
            && let Some(holds) = judge(&condition)
        {
            let opening = settled.split_off(settled.len() - opening);
            let attributes = given
                .map_or(vec![quote!(cfg(#holds))], |given| if holds { given } else { Vec::new() });
            settled
                .extend(attributes.iter().flat_map(|attribute| quote!(#(#opening)* [#attribute])));
            continue;
        }
        let mut has_changed = false;
        let inner = settle(group.stream(), &mut |condition| {
            judge(condition).inspect(|_| has_changed = true)
        });
        let mut rebuilt = Group::new(group.delimiter(), inner);
        rebuilt.set_span(group.span());
        settled.push(if has_changed { rebuilt.into() } else { token });
    }
    settled.into_iter().collect()
}

/// The calls that settle the first open condition of `body`, if it has one.
pub fn split(root: &TokenTree, body: &TokenStream) -> Option<TokenStream> {
    let mut first = None;
    settle(body.clone(), &mut |condition| {
        first.get_or_insert_with(|| condition.clone());
        None
    });
    let (text, first) = first.map(|first| (first.to_string(), first))?;
    let [yes, no] = [true, false].map(|holds| {
        settle(body.clone(), &mut |condition| (condition.to_string() == text).then_some(holds))
    });
    Some(quote! {
        #[cfg(#first)]
        #root::__private::compile! { #root { #yes } }
        #[cfg(not(#first))]
        #root::__private::compile! { #root { #no } }
    })
}

/// The attributes that come next, without their settled `cfg`s, and whether all of those hold.
pub fn attributes(input: ParseStream<'_>) -> Result<(Vec<Attribute>, bool)> {
    let (mut attrs, mut holds) = (input.call(Attribute::parse_outer)?, true);
    for cfg in attrs.extract_if(.., |attr| attr.path().is_ident("cfg")) {
        let error = |_| syn::Error::new_spanned(&cfg, "expected `#[cfg(condition)]`");
        holds &= cfg.parse_args::<syn::LitBool>().map_err(error)?.value;
    }
    Ok((attrs, holds))
}

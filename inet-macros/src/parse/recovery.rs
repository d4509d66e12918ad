//! What can still be made of an item that has a slip in it.

use super::starts_declaration;
use crate::syntax::{Body, Part, Rule};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Pat, Result, Token, parse_quote};

/// Takes the tokens of such an item: up to a `;`, or to the next declaration or rule if that comes first.
pub fn skip_item(input: ParseStream<'_>) -> Result<Vec<TokenTree>> {
    let mut tokens = Vec::new();
    loop {
        tokens.push(input.parse()?);
        let (ahead, is_past_head) = (input.fork(), tokens.iter().any(|token| is(token, '>')));
        let _ = (ahead.call(syn::Attribute::parse_outer), ahead.parse::<syn::Visibility>());
        let is_opening = || super::cfg::attributes.parse2(quote!(#(#tokens)*)).is_ok();
        let starts_rule = || {
            let is_agent = Pat::parse_multi(&ahead)
                .is_ok_and(|pat| crate::check::patterns::parts(&pat).is_some());
            is_past_head && is_agent && ahead.peek(Token![>]) && ahead.peek2(Token![<])
        };
        let is_keyword = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "pub" || word == "extern" || word == "lazy");
        let is_inside = || tokens.iter().rev().take(2).any(is_keyword) || is_opening();
        if input.is_empty()
            || tokens.last().is_some_and(|last| is(last, ';'))
            || (starts_declaration(&ahead) && !is_inside())
            || starts_rule()
        {
            return Ok(tokens);
        }
    }
}

fn is(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

/// `tokens` as a rule, with as much of a head as they have.
pub fn rule(tokens: Vec<TokenTree>, number: usize) -> Rule {
    let parser = |input: ParseStream<'_>| {
        let side = |input: ParseStream<'_>| Pat::parse_multi(input).unwrap_or(parse_quote!(_));
        let has_head = Pat::parse_multi(&input.fork()).is_ok();
        let left = if has_head { side(input) } else { parse_quote!(_) };
        let right = super::cross(input, "").map_or(parse_quote!(_), |()| side(input));
        Ok(Rule { number, left, right, guard: None, body: body(input.parse()?) })
    };
    let blank = || Rule {
        number,
        left: parse_quote!(_),
        right: parse_quote!(_),
        guard: None,
        body: Body::default(),
    };
    parser.parse2(tokens.into_iter().collect()).unwrap_or_else(|_| blank())
}

/// Each `let` and each term that can be found among `tokens`. The terms are connected to nothing.
pub fn body(tokens: TokenStream) -> Body {
    let (tokens, mut found) = (Vec::from_iter(tokens), Body::default());
    for piece in tokens.split(|token| [',', ';', '~'].into_iter().any(|sign| is(token, sign))) {
        let is_filler =
            |token: &&TokenTree| is(token, '=') || is(token, '>') || token.to_string() == "if";
        let piece = Vec::from_iter(piece.iter().skip_while(is_filler));
        if let Ok(binding) = super::body::binding.parse2(quote!(#(#piece)*;)) {
            found.lets.push(binding);
        } else if let Ok(term) = syn::parse2::<Expr>(quote!(#(#piece)*)) {
            found.parts.push(Part::Connection(Box::new([term, parse_quote!(__any())])));
        } else {
            for token in piece {
                if let TokenTree::Group(group) = token
                    && group.delimiter() != Delimiter::Bracket
                {
                    let Body { lets, parts } = body(group.stream());
                    found.lets.extend(lets);
                    found.parts.extend(parts);
                }
            }
        }
    }
    found
}

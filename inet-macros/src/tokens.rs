//! Which names a piece of code may use, judging by its tokens alone.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::Ident;

pub fn mentions(tokens: &impl ToTokens, name: &Ident) -> bool {
    tokens.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == *name,
        TokenTree::Group(group) => mentions(&group.stream(), name),
        _ => false,
    })
}

/// Whether a format string among the tokens has `{name}`.
pub fn formats(tokens: &impl ToTokens, name: &Ident) -> bool {
    tokens.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Literal(text) => {
            let text = text.to_string();
            text.contains(&format!("{{{name}}}")) || text.contains(&format!("{{{name}:"))
        }
        TokenTree::Group(group) => formats(&group.stream(), name),
        _ => false,
    })
}

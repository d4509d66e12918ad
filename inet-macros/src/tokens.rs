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

/// Whether one of these words is among the tokens, other than as a lifetime.
pub fn has_word(tokens: &impl ToTokens, words: &[&str]) -> bool {
    !all_words(tokens, &|word| !words.contains(&word))
}

/// Whether each word among the tokens passes `test`, lifetimes aside.
pub fn all_words(tokens: &impl ToTokens, test: &dyn Fn(&str) -> bool) -> bool {
    let mut is_lifetime = false;
    tokens.to_token_stream().into_iter().all(|token| {
        let is_quote = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '\'');
        match (std::mem::replace(&mut is_lifetime, is_quote), token) {
            (false, TokenTree::Ident(ident)) => test(&ident.to_string()),
            (_, TokenTree::Group(group)) => all_words(&group.stream(), test),
            _ => true,
        }
    })
}

//! What a piece of code may use or declare, judging by its tokens alone.

use proc_macro2::TokenTree::{self, Group, Punct};
use quote::ToTokens;
use syn::Ident;

pub fn mentions(tokens: &impl ToTokens, name: &Ident) -> bool {
    count(tokens, name) != 0
}

pub fn count(tokens: &impl ToTokens, name: &Ident) -> usize {
    let within = |token: TokenTree| match token {
        TokenTree::Ident(ident) => usize::from(ident == *name),
        Group(group) => count(&group.stream(), name),
        _ => 0,
    };
    tokens.to_token_stream().into_iter().map(within).sum()
}

/// Whether a format string among the tokens has `{name}`.
pub fn formats(tokens: &impl ToTokens, name: &Ident) -> bool {
    tokens.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Literal(text) => {
            let text = text.to_string();
            text.contains(&format!("{{{name}}}")) || text.contains(&format!("{{{name}:"))
        }
        Group(group) => formats(&group.stream(), name),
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
        let is_quote = matches!(&token, Punct(punct) if punct.as_char() == '\'');
        match (std::mem::replace(&mut is_lifetime, is_quote), token) {
            (false, TokenTree::Ident(ident)) => test(&ident.to_string()),
            (_, Group(group)) => all_words(&group.stream(), test),
            _ => true,
        }
    })
}

/// The standard library's macros that take expressions, or a format string and expressions.
pub const EVALUATING: [&str; 21] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "dbg",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "matches",
    "panic",
    "print",
    "println",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

/// Those that give a literal.
const LITERAL: [&str; 11] = [
    "cfg",
    "column",
    "concat",
    "env",
    "file",
    "include_bytes",
    "include_str",
    "line",
    "module_path",
    "option_env",
    "stringify",
];

/// Whether a second copy of this Rust might not mean the same as the first: it declares a `static`, a type or an `impl`,
/// or has an attribute or a macro, other than the standard library's, that could.
pub fn is_unique(tokens: &impl ToTokens) -> bool {
    const ITEMS: [&str; 7] = ["enum", "extern", "impl", "mod", "static", "struct", "trait"];
    const BEFORE_NOT: [&str; 7] = ["break", "if", "in", "match", "mut", "return", "while"];
    let tokens = Vec::from_iter(tokens.to_token_stream());
    let is = |at: usize, sign: char| matches!(tokens.get(at), Some(Punct(punct)) if punct.as_char() == sign);
    let is_among = |word: &Ident, words: &[&str]| words.iter().any(|other| word == other);
    (0..tokens.len()).any(|at| match &tokens[at..] {
        [TokenTree::Ident(word), _, Group(_), ..]
            if is(at + 1, '!') && !is_among(word, &BEFORE_NOT) =>
        {
            let is_standard = match &tokens[..at] {
                [.., TokenTree::Ident(owner), _, _] if is(at - 1, ':') && is(at - 2, ':') => {
                    is_among(owner, &["alloc", "core", "std"])
                }
                _ => true,
            };
            !(is_standard && (is_among(word, &EVALUATING) || is_among(word, &LITERAL)))
        }
        [TokenTree::Ident(word), ..] => is_among(word, &ITEMS) && !is(at.wrapping_sub(1), '\''),
        [Group(group), ..] => is(at.wrapping_sub(1), '#') || is_unique(&group.stream()),
        _ => false,
    })
}

//! What a block is to rust-analyzer, which runs no rule and needs each of the user's tokens just once.
//!
//! There the declarations get no bodies. Each rule and net is written instead as a *sketch*: plain Rust in which a wire
//! is a variable of the type that it carries. A sketch needs no check to have passed, so a mistake harms no other rule.

mod sketch;

use proc_macro2::{Group, Ident, Spacing, Span, TokenStream, TokenTree};
pub use sketch::sketches;
use std::sync::LazyLock;

/// Whether an editor's server for macros is running this one, and not the compiler.
pub fn is_running() -> bool {
    static IS_SERVER: LazyLock<bool> = LazyLock::new(|| {
        let program = std::env::current_exe().unwrap_or_default();
        program.file_name().is_some_and(|name| name.to_string_lossy().contains("proc-macro-srv"))
    });
    *IS_SERVER
}

/// `tokens`, with a name after each `.` and `~` that has nothing yet.
///
/// To complete a word, rust-analyzer puts one in and expands the block again. Both expansions must agree up to that word.
pub fn filled(tokens: TokenStream) -> TokenStream {
    let (tokens, mut output) = (Vec::from_iter(tokens), TokenStream::new());
    let sign = |at: usize| match tokens.get(at) {
        Some(TokenTree::Punct(punct)) => Some((punct.as_char(), punct.spacing() == Spacing::Joint)),
        _ => None,
    };
    for (at, token) in tokens.iter().enumerate() {
        output.extend([match token {
            TokenTree::Group(group) => {
                let mut rebuilt = Group::new(group.delimiter(), filled(group.stream()));
                rebuilt.set_span(group.span());
                rebuilt.into()
            }
            _ => token.clone(),
        }]);
        let is_range = sign(at.wrapping_sub(1)) == Some(('.', true));
        let is_last =
            at + 1 == tokens.len() || matches!(sign(at + 1), Some((',' | ';' | '~' | '=', _)));
        if matches!(sign(at), Some(('.' | '~', _))) && !is_range && is_last {
            output.extend([TokenTree::from(Ident::new("__unwritten", Span::call_site()))]);
        }
    }
    output
}

//! From text to a syntax tree. Nothing here recurses, so any nesting fits on a small stack.

mod character;
mod cursor;
mod ident;
pub mod lexer;
mod recover;
mod statement;
mod term;
pub mod tree;

use crate::diagnostic::{Diagnostic, DiagnosticKind};
pub use ident::{Ident, Idents};
pub use lexer::{is_agent_name, is_identifier};
pub use recover::is_incomplete;
pub use statement::Parser;

/// Fails unless `text` can be written as a name.
pub fn check_name(text: &str) -> Result<(), Diagnostic> {
    if is_identifier(text) && !is_agent_name(text) {
        return Ok(());
    }
    let message =
        format!("`{text}` cannot be a name: it must start with a small letter, and be no keyword");
    Err(Diagnostic::new(DiagnosticKind::Invalid, message))
}

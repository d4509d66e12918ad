//! From text to a syntax tree. Nothing here recurses, so any nesting fits on a small stack.

mod character;
mod cursor;
mod ident;
mod lexer;
mod statement;
mod term;
pub(crate) mod tree;

pub(crate) use ident::{Ident, Idents};
pub(crate) use lexer::{is_agent_name, is_identifier};
pub(crate) use statement::{Parser, is_incomplete};

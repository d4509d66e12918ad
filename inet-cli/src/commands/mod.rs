//! One module for each command.

pub mod check;
pub mod completions;
pub mod draw;
pub mod fmt;
pub mod lsp;
pub mod profile;
pub mod repl;
pub mod run;
pub mod typed;

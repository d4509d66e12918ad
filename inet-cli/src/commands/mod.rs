//! One module for each command.

pub mod check;
pub mod repl;
pub mod run;

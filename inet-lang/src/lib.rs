//! The language of the [Inpla](https://github.com/inpla/inpla) evaluator, as a library: [`check`] a
//! program, or run it in a [`Session`] on any `inets` executor.
//!
//! ```
//! use inet_lang::{Options, Session, Source};
//!
//! let text = "
//!     square(r) >< (int n) => r ~ n * n;
//!     Map(squares, %square) ~ [2, 5, 7];
//!     squares;
//! ";
//! let mut output = Vec::new();
//! let executor = inet_exec_seq::Seq::new();
//! Session::new(Options::new()).run(Source::new("squares.in", text), &executor, &mut output)?;
//! assert_eq!(output, b"[4,25,49]\n");
//! # Ok::<(), inet_lang::Error>(())
//! ```
//!
//! Rules are interpreted. The `jit` feature compiles the busy ones with Cranelift on x86-64 and
//! AArch64, which is several times as fast. The `draw` feature adds pictures.

#[cfg(not(target_pointer_width = "64"))]
compile_error!("inet-lang needs a 64-bit target: a cell must hold a 63-bit integer");

mod console;
mod data;
#[cfg(feature = "draw")]
pub mod draw;
mod engine;
mod error;
mod ir;
mod options;
mod session;
mod word;

pub use console::{Console, Event};
pub use data::Data;
pub use engine::RuleCount;
pub use error::Error;
pub use inet_core::{Executor, Stats};
pub use inet_program::{
    Diagnostic, DiagnosticKind, EXTENSIONS, Formatter, Label, Source, Span, is_incomplete, limits,
};
pub use options::Options;
pub use session::{Ending, Session};

use inet_program::{diagnostic, operator, program, source, syntax};

/// Finds every syntax, linearity and arity error in a program and the files it uses, without
/// running it. Warnings are included.
///
/// ```
/// use inet_lang::{Options, Source, check};
///
/// let source = Source::new("twice.in", "twice(r) >< Box(x) => r ~ (x, x);");
/// let diagnostics = check(source, &Options::new());
/// assert_eq!(diagnostics[0].message(), "`x` occurs more than twice");
/// ```
pub fn check(source: Source, options: &Options) -> Vec<Diagnostic> {
    inet_program::check(source, &options.for_program())
}

/// The value types and agents of a program, declared as `inet!` would declare them.
///
/// ```
/// let source = inet_lang::Source::new("a.in", "inc(r) >< (int n) => r ~ n + 1;");
/// let types = inet_lang::types(source, &inet_lang::Options::new())?;
/// assert_eq!(types, "agent Inc(r: out i64) >< i64;\n");
/// # Ok::<(), inet_lang::Diagnostic>(())
/// ```
///
/// # Errors
/// As for [`inet_program::types`].
pub fn types(source: Source, options: &Options) -> Result<String, Diagnostic> {
    inet_program::types(source, &options.for_program())
}

/// A Rust program that depends on `inets` alone, and prints what this one prints.
///
/// ```
/// let source = inet_lang::Source::new("a.in", "a << Add(1, 2); a;");
/// assert!(inet_lang::export(source, &inet_lang::Options::new())?.contains("fn main()"));
/// # Ok::<(), inet_lang::Diagnostic>(())
/// ```
///
/// # Errors
/// As for [`inet_program::export`].
pub fn export(source: Source, options: &Options) -> Result<String, Diagnostic> {
    inet_program::export(source, &options.for_program())
}

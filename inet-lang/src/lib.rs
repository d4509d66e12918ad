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
mod decode;
mod diagnostic;
#[cfg(feature = "draw")]
pub mod draw;
mod engine;
mod error;
mod ir;
pub mod limits;
mod operator;
mod options;
mod program;
mod session;
mod source;
mod syntax;
mod typed;
mod word;

pub use console::{Console, Event};
pub use data::Data;
pub use diagnostic::{Diagnostic, DiagnosticKind, Label};
pub use engine::RuleCount;
pub use error::Error;
pub use inet_core::{Executor, Stats};
pub use options::Options;
pub use session::{Ending, Session};
pub use source::{Source, Span};
pub use typed::{export, types};

use program::{Program, Reader};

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
    match Reader::new(source, options.allow_use) {
        Ok(reader) => reader.read_all(&mut Program::new(&options.constants, true)),
        Err(error) => vec![error],
    }
}

/// Whether `text` stops in the middle of a statement or a comment, so that a prompt should ask
/// for another line.
///
/// ```
/// assert!(inet_lang::is_incomplete("let a = 1;"));
/// assert!(!inet_lang::is_incomplete("let a = 1; in x ~ a end; // done"));
/// ```
pub fn is_incomplete(text: &str) -> bool {
    syntax::is_incomplete(text)
}

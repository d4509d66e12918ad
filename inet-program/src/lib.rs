//! A program in the language of [Inpla](https://github.com/inpla/inpla), before it runs: [`check`] it,
//! infer its [`types`], or [`export`] it as Rust. The crate `inet-lang` runs it.
//!
//! ```
//! use inet_program::{Options, Source, check};
//!
//! let source = Source::new("square.in", "square(r) >< (int n) => r ~ n * n;");
//! assert!(check(source, &Options::new()).is_empty());
//! ```

#![forbid(unsafe_code)]

// The hidden modules are open to the crates that run programs and serve editors. They are no promise.
mod decode;
#[doc(hidden)]
pub mod diagnostic;
mod format;
pub mod limits;
mod lint;
#[doc(hidden)]
pub mod operator;
mod options;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod syntax;
mod typed;

#[doc(inline)]
pub use diagnostic::{Diagnostic, DiagnosticKind, Label};
pub use format::Formatter;
pub use options::Options;
#[doc(inline)]
pub use source::{EXTENSIONS, Source, Span};
#[doc(hidden)]
pub use typed::declarations;
pub use typed::{export, types};

use program::Reader;

/// Finds every syntax, linearity and arity error in a program and the files it uses, without
/// running it. Warnings of likely slips are included, such as a pair that can form and has no rule.
///
/// ```
/// use inet_program::{Options, Source, check};
///
/// let source = Source::new("twice.in", "twice(r) >< Box(x) => r ~ (x, x);");
/// let diagnostics = check(source, &Options::new());
/// assert_eq!(diagnostics[0].message(), "`x` occurs more than twice");
/// ```
pub fn check(source: Source, options: &Options) -> Vec<Diagnostic> {
    match Reader::new(source, options.allow_use) {
        Ok(reader) => lint::read(reader, options),
        Err(error) => vec![error],
    }
}

/// Whether `text` stops in the middle of a statement or a comment, so that a prompt should ask
/// for another line.
///
/// ```
/// assert!(inet_program::is_incomplete("let a = 1;"));
/// assert!(!inet_program::is_incomplete("let a = 1; in x ~ a end; // done"));
/// ```
pub fn is_incomplete(text: &str) -> bool {
    syntax::is_incomplete(text)
}

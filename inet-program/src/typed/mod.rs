//! Lafont's types for an Inpla program, and its translation to typed Rust.
//!
//! Which agents are functions is [inferred](crate::program::Directions) as for the compiler. The
//! direction of every other port, and each wire's type, then follow by unification.

mod describe;
mod directions;
mod export;
mod infer;
mod naming;
mod read;
mod signatures;
mod strict;
mod term;
mod unify;

use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::source::Source;
pub use describe::declarations;

/// The value types and agents of a program, declared as `inet!` would declare them.
///
/// ```
/// use inet_program::{Options, Source};
///
/// let text = "count(r, int n) >< [] => r ~ n;  count(r, int n) >< x:xs => Eraser ~ x, count(r, n + 1) ~ xs;";
/// let types = inet_program::types(Source::new("count.in", text), &Options::new())?;
/// assert_eq!(types, "agent Count<A>(r: out i64, n: i64) >< Chain<A>;\n");
/// # Ok::<(), inet_program::Diagnostic>(())
/// ```
///
/// # Errors
/// The program's first error, or two uses that no typing allows together.
pub fn types(source: Source, options: &Options) -> Result<String, Diagnostic> {
    let script = read::script(source, options)?;
    Ok(signatures::all(&infer::typing(&script)?))
}

/// A Rust program that depends on `inets` alone, and prints what this one prints.
///
/// ```
/// use inet_program::{Options, Source};
///
/// let text = "square(r) >< (int n) => r ~ n * n;  a << square(12);  a;";
/// let rust = inet_program::export(Source::new("square.in", text), &Options::new())?;
/// assert!(rust.contains("Square(r) >< n => r ~ mul(n, n)?;"));
/// # Ok::<(), inet_program::Diagnostic>(())
/// ```
///
/// # Errors
/// As for [`types`], or a command that has no counterpart in a typed net.
pub fn export(source: Source, options: &Options) -> Result<String, Diagnostic> {
    let name = source.name().to_owned();
    let script = read::script(source, options)?;
    let rust = export::program(&infer::typing(&script)?, &name, options)?;
    // A term that nests too deep for the formatter is still a program.
    Ok(crate::Formatter::rust().text(&name, &rust).unwrap_or(rust))
}

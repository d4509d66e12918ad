//! Why a source did not run to its end.

use std::{fmt, io};

use crate::diagnostic::Diagnostic;

/// Why [`Session::run`](crate::Session::run) stopped early.
///
/// ```
/// use inet_lang::{DiagnosticKind, Error, Options, Session, Source};
///
/// let (source, executor) = (Source::new("a.in", "a << Div(1, 0);"), inet_exec_seq::Seq::new());
/// let outcome = Session::new(Options::new()).run(source, &executor, &mut Vec::new());
/// assert!(matches!(outcome, Err(Error::Program(d)) if d.kind() == DiagnosticKind::Runtime));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program has a fault, reached a limit or was interrupted.
    Program(Diagnostic),
    /// The console refused the program's output.
    Output(io::Error),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Program(diagnostic)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program(diagnostic) => diagnostic.fmt(f),
            Self::Output(error) => write!(f, "cannot write the program's output: {error}"),
        }
    }
}

impl std::error::Error for Error {}

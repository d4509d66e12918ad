//! Errors and warnings as values.

use std::fmt;

use crate::source::Span;

/// What a [`Diagnostic`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// Something that runs, but may not mean what its author thinks.
    Warning,
    /// Text that is not a statement.
    Syntax,
    /// A name with the wrong number of ends.
    Linearity,
    /// An agent with the wrong number of ports.
    Arity,
    /// Any other fault found before running, such as an unknown variable or a missing file.
    Invalid,
    /// A fault found while running, such as a pair with no rule.
    Runtime,
    /// A limit of the language or of the run was reached.
    Limit,
    /// The run was interrupted.
    Interrupted,
}

/// A place that a [`Diagnostic`] points at.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// Where.
    pub span: Span,
    /// What is there. May be empty.
    pub message: String,
}

/// An error or a warning, with the places that it concerns.
///
/// ```
/// use inet_program::{DiagnosticKind, Options, Source, check};
///
/// let source = Source::new("drop.in", "first(r) >< (a, b) => r ~ a;");
/// let diagnostics = check(source, &Options::new());
/// assert_eq!(diagnostics[0].kind(), DiagnosticKind::Linearity);
/// assert_eq!(diagnostics[0].span().unwrap().text(), "b");
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic {
    kind: DiagnosticKind,
    message: String,
    labels: Vec<Label>,
    notes: Vec<String>,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn new(kind: DiagnosticKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), labels: Vec::new(), notes: Vec::new() }
    }

    #[doc(hidden)]
    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    #[doc(hidden)]
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    #[doc(hidden)]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// What it reports.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// Whether it is more than a warning.
    pub fn is_error(&self) -> bool {
        self.kind != DiagnosticKind::Warning
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The main place, which is that of the first label.
    pub fn span(&self) -> Option<&Span> {
        self.labels.first().map(|label| &label.span)
    }

    /// The main place, then related ones.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// Background and advice.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(span) = self.span() {
            write!(f, "{span}: ")?;
        }
        write!(f, "{}: {}", if self.is_error() { "error" } else { "warning" }, self.message)?;
        for label in self.labels.iter().skip(1) {
            write!(f, "\n  {}: {}", label.span, label.message)?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n  {note}"))
    }
}

impl std::error::Error for Diagnostic {}

/// `1 port`, `2 ports`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of `text` on one line, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 100;
    let cut = text.floor_char_boundary(LENGTH);
    let words: Vec<_> = text[..cut].split_whitespace().collect();
    words.join(" ") + if cut < text.len() { "..." } else { "" }
}

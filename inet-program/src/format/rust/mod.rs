//! Finds the `inet!` blocks of a Rust file, and lays each out.

mod expression;
mod items;
mod lexer;
mod node;
mod parse;
mod roles;

use std::ops::Range;

use super::document::Document;
use super::print::{Margin, columns};
use crate::decode::{normalise, usual_line_end};
use crate::diagnostic::{Diagnostic, DiagnosticKind, excerpt};
use crate::source::{Extent, Source};
use lexer::{Kind, Lexeme};

const INDENT: usize = 4;

/// An error at some bytes of the text as it was given.
pub(super) struct Fault {
    kind: DiagnosticKind,
    range: Range<usize>,
    message: String,
}

impl Fault {
    fn new(range: Range<usize>, message: impl Into<String>) -> Self {
        Self { kind: DiagnosticKind::Syntax, range, message: message.into() }
    }

    fn expected(expected: &str, found: &str, range: Range<usize>) -> Self {
        Self::new(range, format!("expected {expected}, found `{}`", excerpt(found)))
    }

    fn too_deep(range: Range<usize>, limit: usize) -> Self {
        let message = format!("nesting is deeper than the formatter's limit of {limit} levels");
        Self { kind: DiagnosticKind::Limit, range, message }
    }

    /// Points into `source`, which is `text` with its line ends unified.
    pub fn place(self, text: &str, source: &Source) -> Diagnostic {
        let [start, end] =
            [self.range.start, self.range.end].map(|at| normalise(text[..at].into()).len());
        Diagnostic::new(self.kind, self.message).at(source.span(Extent::new(start, end)))
    }
}

struct Layout<'t> {
    document: Document<'t>,
    /// Whether lists are being filled like text.
    is_filling: bool,
}

pub(super) fn format(text: &str, width: usize) -> Result<String, Fault> {
    if !text.contains("inet") {
        return Ok(text.into());
    }
    let lexemes = lexer::lex(text)?;
    let words: Vec<_> = lexemes.iter().map(|lexeme| &text[lexeme.range.clone()]).collect();
    let line_end = if usual_line_end(text) == "\r\n" { "\r\n" } else { "\n" };
    let (mut formatted, mut copied, mut at) = (String::new(), 0, 0);
    while let Some(Lexeme { kind, range }) = lexemes.get(at) {
        if let Kind::Open(close) = *kind
            && words[..at].ends_with(&["inet", "!"])
        {
            if !is_skipped(&words[..at - 2]) && !is_template(&words[at..close]) {
                formatted += &text[copied..lexemes[at - 1].range.end];
                let between = &text[lexemes[at - 1].range.end..range.start];
                formatted += if between.contains('/') {
                    between
                } else if words[at] == "{" {
                    " "
                } else {
                    ""
                };
                let line = &formatted[formatted.rfind('\n').map_or(0, |end| end + 1)..];
                let prefix = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
                let margin = Margin { prefix, column: columns(line), line_end };
                formatted += &block(text, &lexemes, at, width)?.print(&margin);
                copied = lexemes[close].range.end;
            }
            at = close;
        }
        at += 1;
    }
    Ok(formatted + &text[copied..])
}

fn block<'t>(
    text: &'t str,
    lexemes: &'t [Lexeme],
    at: usize,
    width: usize,
) -> Result<Document<'t>, Fault> {
    let (block, tokens) = parse::block(text, lexemes, at)?;
    let document = Document::new(text, block.range.start, tokens, lexer::comment, width);
    let mut layout = Layout { document, is_filling: false };
    layout.items(&block.children)?;
    Ok(layout.document)
}

/// Whether the words before `inet!` end in `#[rustfmt::skip]`, the macro's path aside.
fn is_skipped(mut before: &[&str]) -> bool {
    while let [rest @ .., ":", ":"] = before {
        before = if rest.ends_with(&["]"]) { rest } else { &rest[..rest.len().saturating_sub(1)] };
    }
    before.ends_with(&["#", "[", "rustfmt", ":", ":", "skip", "]"])
}

/// Whether a block has the holes of `macro_rules!` or `quote!`, which could stand for anything.
fn is_template(words: &[&str]) -> bool {
    words
        .windows(2)
        .any(|pair| matches!(pair, ["$", _]) || (pair[0] == "#" && !matches!(pair[1], "[" | "!")))
}

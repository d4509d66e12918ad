//! Writes diagnostics to standard error, with an excerpt of the source.

use std::io::{self, IsTerminal, Write};
use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic as Report, Label, LabelStyle, Severity};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::{BufferWriter, ColorChoice};
use codespan_reporting::term::{self, Config};
use inet_lang::{Diagnostic, Span};

use crate::status::Status;

/// Warnings or errors past this many are only counted.
pub const MAX_SHOWN: usize = 1000;

/// The bytes shown on each side of a place in a long line. A line may be megabytes long.
const CONTEXT: usize = 60;

/// Part of one line, which the renderer takes for a file.
struct Excerpt {
    /// The first place shown in it.
    span: Span,
    /// The bytes of the source that it shows.
    window: Range<usize>,
    /// The length of the `...` before those.
    lead: usize,
    text: String,
}

impl Excerpt {
    fn around(span: &Span) -> Self {
        let (source, line, at) = (span.source().text(), span.line_range(), span.range().start);
        let window = if line.len() <= 2 * CONTEXT {
            line.clone()
        } else {
            let start = source.floor_char_boundary(at.saturating_sub(CONTEXT).max(line.start));
            start..source.floor_char_boundary((at + CONTEXT).min(line.end))
        };
        let [lead, trail] = [window.start > line.start, window.end < line.end]
            .map(|cut| if cut { "..." } else { "" });
        let text = format!("{lead}{}{trail}", printable(&source[window.clone()]));
        Self { span: span.clone(), window, lead: lead.len(), text }
    }

    /// Where `span` lies in the text, if it starts there.
    fn locate(&self, span: &Span) -> Option<Range<usize>> {
        let Range { start, end } = span.range();
        let is_inside = std::ptr::eq(span.source().text(), self.span.source().text())
            && (self.window.start..=self.window.end).contains(&start);
        let shift = |offset: usize| offset.min(self.window.end) - self.window.start + self.lead;
        is_inside.then(|| shift(start)..shift(end))
    }
}

/// Replaces control characters, which a terminal would obey, with as many bytes of `?`.
pub fn printable(text: &str) -> String {
    let shown =
        |c: char| if c.is_control() && c != '\t' { "?".repeat(c.len_utf8()) } else { c.into() };
    text.chars().map(shown).collect()
}

struct Excerpts(Vec<Excerpt>);

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, Error> {
        Ok(printable(self.0[id].span.source().name()))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].span.line())
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].span.column())
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.0[id].text.len())
    }
}

/// Writes a list of them, and gives the status of the first error.
pub fn diagnostics(diagnostics: &[Diagnostic]) -> Status {
    // Warnings and errors each have their own allowance, so that neither hides the other.
    let mut counts = [0, 0];
    for each in diagnostics {
        let count = &mut counts[usize::from(each.is_error())];
        *count += 1;
        if *count <= MAX_SHOWN {
            diagnostic(each);
        }
    }
    counts.into_iter().zip(["warnings", "errors"]).for_each(|(count, kind)| unshown(count, kind));
    let first_error = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    first_error.map_or(Status::Success, |error| error.kind().into())
}

/// Says how many of `count` were past [`MAX_SHOWN`], if any were.
pub fn unshown(count: usize, kind: &str) {
    if count > MAX_SHOWN {
        remark(&format!("{} more {kind} are not shown", count - MAX_SHOWN));
    }
}

pub fn diagnostic(diagnostic: &Diagnostic) {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    let severity = if diagnostic.is_error() { Severity::Error } else { Severity::Warning };
    let mut report = Report::new(severity).with_message(printable(diagnostic.message()));
    report.notes = diagnostic.notes().iter().map(|note| printable(note)).collect();
    for label in diagnostic.labels() {
        if !excerpts.iter().any(|excerpt| excerpt.locate(&label.span).is_some()) {
            excerpts.push(Excerpt::around(&label.span));
        }
        let style =
            if report.labels.is_empty() { LabelStyle::Primary } else { LabelStyle::Secondary };
        let placed = excerpts
            .iter()
            .enumerate()
            .find_map(|(id, excerpt)| Some(Label::new(style, id, excerpt.locate(&label.span)?)));
        report.labels.extend(placed.map(|placed| placed.with_message(&label.message)));
    }
    emit(&report, &Excerpts(excerpts));
}

pub fn error(message: &str) {
    emit(&Report::error().with_message(printable(message)), &Excerpts(Vec::new()));
}

pub fn warning(message: &str) {
    emit(&Report::warning().with_message(printable(message)), &Excerpts(Vec::new()));
}

/// Writes a line to standard error. If that is closed, there is nowhere to say so.
pub fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn emit(report: &Report<usize>, excerpts: &Excerpts) {
    let writer = BufferWriter::stderr(if io::stderr().is_terminal() {
        ColorChoice::Auto
    } else {
        ColorChoice::Never
    });
    let mut buffer = writer.buffer();
    if term::emit_to_write_style(&mut buffer, &Config::default(), excerpts, report).is_err() {
        return remark(&report.message);
    }
    let _ = writer.print(&buffer);
}

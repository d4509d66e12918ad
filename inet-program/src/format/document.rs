//! A run of tokens with the places where its lines may end, and the comments between them.
//!
//! A notation's layout only says what may happen before each token. It cannot drop, add or reorder one.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub range: Range<usize>,
    /// Whether a space comes before it when it does not start a line.
    pub is_spaced: bool,
}

/// When a line ends at a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Break {
    /// If the group does not fit on one line.
    Together,
    /// The same, and the next line is not indented.
    Closing,
    /// If the part that follows does not fit on this line, or the part before took several.
    Fill,
    /// If the part that follows fits on the next line but not on this one.
    Fit,
    /// If the group is a table that is laid out in rows. A row that is `wanted` rules out one line.
    Row { is_wanted: bool },
    /// Only if it is forced.
    Never,
}

/// What else ends a line at a gap, besides a comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Force {
    No,
    AsWritten,
    Always,
}

/// When padding applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Padded {
    Always,
    OnOneLine,
    InRows,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step<'t> {
    Text(&'t str),
    /// A line comment after code. It takes no room, so it never causes a break.
    Remark(&'t str),
    Pad(usize, Padded),
    /// Starts a group, whose lines are indented by so much more than the line that it starts on.
    Open(usize),
    Close,
    Gap {
        rule: Break,
        is_spaced: bool,
        /// How many line ends are forced: two leave a blank line.
        lines: usize,
    },
}

/// Wider than any line.
pub(super) const TOO_WIDE: u64 = 1 << 32;

impl Step<'_> {
    /// The room that it takes in a group that is on one line.
    pub fn width(&self) -> u64 {
        match *self {
            Self::Text(text) if text.contains('\n') => TOO_WIDE,
            Self::Text(text) => text.chars().count() as u64,
            Self::Gap { lines: 1.., .. } => TOO_WIDE,
            Self::Gap { rule: Break::Row { is_wanted: true }, .. } => TOO_WIDE,
            Self::Gap { is_spaced, .. } => is_spaced.into(),
            Self::Pad(width, Padded::Always | Padded::OnOneLine) => width as u64,
            Self::Pad(_, Padded::InRows) | Self::Remark(_) | Self::Open(_) | Self::Close => 0,
        }
    }
}

pub(super) struct Document<'t> {
    text: &'t str,
    tokens: Vec<Token>,
    /// The length of the comment that a text starts with.
    comment_length: fn(&str) -> Option<usize>,
    /// Where the gap before the next token starts.
    at: usize,
    next: usize,
    /// Whether the gap before the next token has been laid out.
    is_settled: bool,
    pub steps: Vec<Step<'t>>,
    pub width: usize,
}

impl<'t> Document<'t> {
    pub fn new(
        text: &'t str,
        at: usize,
        tokens: Vec<Token>,
        comment_length: fn(&str) -> Option<usize>,
        width: usize,
    ) -> Self {
        Self {
            text,
            tokens,
            comment_length,
            at,
            next: 0,
            is_settled: false,
            steps: Vec::new(),
            width,
        }
    }

    /// The index of the next token.
    pub fn next(&self) -> usize {
        self.next
    }

    /// The text of the token so many after the next one.
    pub fn peek(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.next + ahead).map_or("", |token| &self.text[token.range.clone()])
    }

    /// The blanks and comments before the next token.
    fn written_gap(&self) -> &'t str {
        &self.text[self.at..self.tokens[self.next].range.start]
    }

    /// Whether the author ended a line before the next token.
    pub fn was_broken(&self) -> bool {
        self.written_gap().contains('\n')
    }

    pub fn has_comment(&self) -> bool {
        self.written_gap().contains('/')
    }

    /// Whether a blank line has been laid out since that step.
    pub fn has_blank_line(&self, since: usize) -> bool {
        self.steps[since..].iter().any(|step| matches!(step, Step::Gap { lines: 2.., .. }))
    }

    /// Lets the line end before the next token. The first word on a gap stands.
    pub fn gap(&mut self, rule: Break, force: Force) {
        self.lay_out_gap(Some(rule), force);
    }

    /// Lays out the gap before the next token, and gives the index of the step after it.
    pub fn settle(&mut self) -> usize {
        self.lay_out_gap(None, Force::No);
        self.steps.len()
    }

    fn lay_out_gap(&mut self, rule: Option<Break>, force: Force) {
        if std::mem::replace(&mut self.is_settled, true) {
            return;
        }
        let before = self.next.checked_sub(1).map(|last| self.tokens[last].range.clone());
        let before = before.map_or("", |range| &self.text[range]);
        let (mut rest, mut is_spaced) = (self.written_gap(), self.tokens[self.next].is_spaced);
        let mut most_lines = if matches!(before, "{" | "(" | "[" | "=>") { 1 } else { 2 };
        let line_ends = |blanks: &str, most: usize| blanks.matches('\n').take(most).count();
        let (mut has_own_line, mut ends_line) = (false, false);
        while let Some(start) = rest.find('/') {
            let lines = line_ends(&rest[..start], most_lines);
            let length = (self.comment_length)(&rest[start..]).unwrap_or(rest.len() - start);
            let (comment, after) = rest[start..].split_at(length);
            ends_line = comment.starts_with("//");
            if lines > 0 || (before.is_empty() && !has_own_line) {
                let inside = rule.filter(|&rule| rule != Break::Closing);
                self.push_gap(inside.or(rule.and(Some(Break::Together))), false, lines.max(1));
                self.steps.push(Step::Text(trimmed(comment)));
                has_own_line = true;
            } else if ends_line {
                self.steps.push(Step::Remark(trimmed(comment)));
            } else {
                let is_first = most_lines == 1 && matches!(before, "(" | "[");
                self.push_gap(None, !is_first, 0);
                self.steps.push(Step::Text(comment));
            }
            (rest, most_lines) = (after, 2);
            is_spaced |= !matches!(self.peek(0), "," | ";" | ")" | "]" | "");
        }
        let is_closing = rule == Some(Break::Closing);
        let written = line_ends(rest, if is_closing { 1 } else { most_lines });
        match force {
            _ if has_own_line && written == 0 && !is_closing => self.push_gap(None, is_spaced, 0),
            Force::Always => self.push_gap(rule, is_spaced, written.max(1)),
            _ if has_own_line || ends_line => self.push_gap(rule, is_spaced, written.max(1)),
            Force::AsWritten => self.push_gap(rule, is_spaced, written),
            Force::No => self.push_gap(rule, is_spaced, 0),
        }
    }

    fn push_gap(&mut self, rule: Option<Break>, is_spaced: bool, lines: usize) {
        match rule {
            None if lines == 0 => {
                self.steps.extend(is_spaced.then_some(Step::Pad(1, Padded::Always)))
            }
            _ => {
                self.steps.push(Step::Gap { rule: rule.unwrap_or(Break::Never), is_spaced, lines })
            }
        }
    }

    pub fn token(&mut self) {
        self.settle();
        self.steps.push(Step::Text(self.peek(0)));
        self.at = self.tokens[self.next].range.end;
        self.next += 1;
        self.is_settled = false;
    }

    /// Starts a group that includes the gap before the next token.
    pub fn open(&mut self, indent: usize) {
        self.steps.push(Step::Open(indent));
    }

    /// Starts a group at the next token.
    pub fn begin(&mut self, indent: usize) {
        self.settle();
        self.open(indent);
    }

    pub fn close(&mut self) {
        self.steps.push(Step::Close);
    }

    /// Leaves a place before the next token that can be widened, and gives its index.
    pub fn pad(&mut self, when: Padded) -> usize {
        let at = self.settle();
        self.steps.push(Step::Pad(0, when));
        at
    }
}

/// Spaces at the end of a doc comment mean a line break, so they stay.
fn trimmed(comment: &str) -> &str {
    let is_doc = comment.starts_with("///") || comment.starts_with("//!");
    comment.trim_end_matches(if is_doc { &['\r'][..] } else { &[' ', '\t', '\r'] })
}

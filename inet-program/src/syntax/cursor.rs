//! The parser's place in the tokens, and the errors that arise there.

use super::Idents;
use super::character::describe;
use super::lexer::{Token, next_token};
use super::tree::Name;
use crate::diagnostic::{Diagnostic, DiagnosticKind, excerpt};
use crate::limits::{MAX_INT, MAX_NESTING, MIN_INT};
use crate::source::{Extent, Source};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) struct Cursor<'a> {
    pub source: &'a Source,
    pub idents: &'a mut Idents,
    pub warnings: &'a mut Vec<Diagnostic>,
    pub token: Token,
    pub extent: Extent,
    /// The extent of the token before this one.
    pub previous: Extent,
    /// Whether the cursor is among bindings, where `;` does not end the statement.
    pub in_bindings: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(
        source: &'a Source,
        at: usize,
        idents: &'a mut Idents,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (token, extent) = next_token(source.text(), at);
        Self { source, idents, warnings, token, extent, previous: extent, in_bindings: false }
    }

    pub fn text(&self) -> &'a str {
        &self.source.text()[self.extent.range()]
    }

    pub fn peek(&self) -> Token {
        next_token(self.source.text(), self.extent.end as usize).0
    }

    /// Moves on, and returns the extent of the token passed.
    pub fn advance(&mut self) -> Extent {
        self.previous = self.extent;
        (self.token, self.extent) = next_token(self.source.text(), self.extent.end as usize);
        self.previous
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, expected: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// Takes an identifier that is one of `kinds`.
    pub fn name(&mut self, kinds: &[Token], expected: &str) -> Parsed<Name> {
        if !kinds.contains(&self.token) {
            return Err(self.unexpected(expected));
        }
        let ident = self.idents.intern(self.text());
        Ok(Name { ident, extent: self.advance() })
    }

    pub fn number(&mut self, negative: bool) -> Parsed<i64> {
        let digits = self.text();
        self.expect(Token::Number, "an integer")?;
        let value = digits.parse::<i64>().ok().map(|n| if negative { -n } else { n });
        value.filter(|n| (MIN_INT..=MAX_INT).contains(n)).ok_or_else(|| {
            self.error("integer overflow: this literal does not fit", self.previous)
                .note(format!("integers run from {MIN_INT} to {MAX_INT}"))
        })
    }

    pub fn check_depth(&self, depth: usize) -> Parsed<()> {
        if depth < MAX_NESTING {
            return Ok(());
        }
        let message = format!("nesting is deeper than the limit of {MAX_NESTING} levels");
        Err(Diagnostic::new(DiagnosticKind::Limit, message).at(self.source.span(self.previous)))
    }

    pub fn error(&self, message: impl Into<String>, extent: Extent) -> Diagnostic {
        Diagnostic::new(DiagnosticKind::Syntax, message).at(self.source.span(extent))
    }

    /// Whether a line ends between the previous token and this one.
    pub fn starts_line(&self) -> bool {
        let gap = self.previous.end as usize..self.extent.start as usize;
        self.source.text().get(gap).is_some_and(|gap| gap.contains('\n'))
    }

    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let after_previous = Extent { start: self.previous.end, end: self.previous.end };
        match self.token {
            Token::Stray(c) => {
                let (name, advice) = describe(c);
                let error = self.error(format!("unexpected character {name}"), self.extent);
                advice.into_iter().fold(error, Diagnostic::note)
            }
            Token::ThinArrow => {
                self.error("unexpected `->`: a rule or a guard is followed by `=>`", self.extent)
            }
            Token::UnclosedComment => self.error("this comment has no closing `*/`", self.extent),
            Token::UnclosedString => self.error("this string has no closing `\"`", self.extent),
            Token::End => self
                .error(format!("expected {expected}, found the end of the input"), after_previous),
            token => {
                let found = excerpt(self.text());
                let message = format!("expected {expected}, found `{found}`");
                if expected.contains(';') && self.starts_line() {
                    self.error(message, after_previous).note("is a `;` missing here?")
                } else if matches!(token, Token::Keyword(_)) {
                    self.error(message, self.extent).note(format!("`{found}` is a keyword"))
                } else {
                    self.error(message, self.extent)
                }
            }
        }
    }
}

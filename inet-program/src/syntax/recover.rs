//! Where a statement ends, when it cannot be parsed.

use super::cursor::Cursor;
use super::lexer::{Keyword, Token, next_token};
use crate::diagnostic::Diagnostic;
use crate::source::Extent;

/// Whether `text` stops in the middle of a statement or a comment.
pub fn is_incomplete(text: &str) -> bool {
    let (mut at, mut in_bindings, mut open) = (0, false, false);
    loop {
        let (token, extent) = next_token(text, at);
        at = extent.end as usize;
        match token {
            Token::End => return open,
            Token::UnclosedString => return false,
            Token::Keyword(Keyword::Let) | Token::OpenBrace => in_bindings = true,
            _ if ends_bindings(token) => in_bindings = false,
            _ => {}
        }
        open = in_bindings || token != Token::Semicolon;
    }
}

/// Whether `token` closes bindings, or shows that their end is missing.
fn ends_bindings(token: Token) -> bool {
    use Token::{Abbreviation, CloseBrace, Cross, Tilde};
    matches!(token, Token::Keyword(Keyword::In) | CloseBrace | Tilde | Cross | Abbreviation)
}

impl Cursor<'_> {
    /// Moves to the statement after the one that starts at `first` and has this error.
    pub fn recover(
        &mut self,
        first: Extent,
        error: Diagnostic,
        lacks_only_its_end: bool,
    ) -> Diagnostic {
        let Some((last, rule)) = self.next_rule(first) else {
            // A term on a new line most likely starts the next statement.
            let starts_statement =
                matches!(self.token, Token::Name | Token::Agent) && self.starts_line();
            if !(lacks_only_its_end && starts_statement) {
                self.skip_statement();
            }
            return error;
        };
        let has_run_on = error.span().is_some_and(|span| span.range().start >= rule.range().start);
        (self.token, self.extent) = next_token(self.source.text(), rule.start as usize);
        if has_run_on {
            self.error("this statement is not finished, but a rule follows it", last)
        } else {
            error
        }
    }

    /// The first later line of the statement that starts a rule: the token before it, and its first.
    fn next_rule(&self, first: Extent) -> Option<(Extent, Extent)> {
        let (text, mut previous) = (self.source.text(), first);
        let (mut line, mut depth) = (None, 0);
        loop {
            let (token, extent) = next_token(text, previous.end as usize);
            if text[previous.end as usize..extent.start as usize].contains('\n') {
                (line, depth) = ((token != Token::Cross).then_some((previous, extent)), 0);
            }
            match token {
                Token::End | Token::UnclosedString => return None,
                Token::Semicolon if extent.start >= self.extent.start => return None,
                Token::Cross if depth == 0 && line.is_some() => return line,
                Token::OpenParen | Token::OpenBracket => depth += 1,
                Token::CloseParen | Token::CloseBracket if depth > 0 => depth -= 1,
                Token::Name | Token::Agent | Token::Colon | Token::Keyword(Keyword::Int) => {}
                _ if depth > 0 => {}
                _ => line = None,
            }
            previous = extent;
        }
    }

    fn skip_statement(&mut self) {
        while self.token != Token::End && (self.token != Token::Semicolon || self.in_bindings) {
            match self.token {
                Token::UnclosedString => {
                    self.advance();
                    return;
                }
                Token::Keyword(Keyword::Let) | Token::OpenBrace => self.in_bindings = true,
                token => self.in_bindings &= !ends_bindings(token),
            }
            self.advance();
        }
    }
}

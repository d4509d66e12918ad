//! Splits Rust into tokens, well enough to find its brackets, literals and comments.

use std::ops::Range;

use super::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Lifetime,
    Literal,
    /// One character, since only the parser can tell `>>` from two `>`.
    Punctuation,
    /// With the index of the matching `Close`.
    Open(usize),
    Close,
}

#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub kind: Kind,
    pub range: Range<usize>,
}

pub(super) fn lex(text: &str) -> Result<Vec<Lexeme>, Fault> {
    let (mut lexemes, mut open): (Vec<Lexeme>, Vec<usize>) = Default::default();
    let is_script = text.starts_with("#!") && !text[2..].trim_start().starts_with('[');
    let mut at = if is_script { text.find('\n').unwrap_or(text.len()) } else { 0 };
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let unclosed =
            |what: &str| Fault::new(at..at + c.len_utf8(), format!("this {what} is never closed"));
        let (kind, length) = match c {
            _ if c.is_whitespace() || c == '\u{FEFF}' => (None, c.len_utf8()),
            '/' if rest[1..].starts_with(['/', '*']) => {
                (None, comment(rest).ok_or_else(|| unclosed("comment"))?)
            }
            '(' | '[' | '{' => {
                open.push(lexemes.len());
                (Some(Kind::Open(0)), 1)
            }
            ')' | ']' | '}' => {
                let pair = |&first: &usize| [&text[lexemes[first].range.clone()], &rest[..1]];
                let first = open
                    .pop()
                    .filter(|first| matches!(pair(first), ["(", ")"] | ["[", "]"] | ["{", "}"]));
                let first =
                    first.ok_or_else(|| Fault::new(at..at + 1, format!("unexpected `{c}`")))?;
                lexemes[first].kind = Kind::Open(lexemes.len());
                (Some(Kind::Close), 1)
            }
            _ => {
                let is_field = text[..at].ends_with('.') && !text[..at].ends_with("..");
                let (kind, length) = token(rest, is_field).ok_or_else(|| unclosed("literal"))?;
                (Some(kind), length)
            }
        };
        lexemes.extend(kind.map(|kind| Lexeme { kind, range: at..at + length }));
        at += length;
    }
    match open.pop() {
        Some(first) => Err(Fault::new(lexemes[first].range.clone(), "this is never closed")),
        None => Ok(lexemes),
    }
}

/// The length of the comment that `text` starts with, if it ends.
pub(super) fn comment(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

/// The end of the letters and digits from `start` on.
fn word_end(text: &str, start: usize) -> usize {
    // Combining marks go on with a word, and are the only other characters beyond ASCII that code may hold.
    let ends = |c: char| c.is_whitespace() || (c.is_ascii() && !c.is_alphanumeric() && c != '_');
    text[start..].find(ends).map_or(text.len(), |length| start + length)
}

/// The token that `text` starts with, unless it is a literal with no end.
fn token(text: &str, is_field: bool) -> Option<(Kind, usize)> {
    let (word, rest) = text.split_at(word_end(text, 0));
    let unfenced = rest.trim_start_matches('#');
    let fence = &rest[..rest.len() - unfenced.len()];
    let literal = |end: usize| Some((Kind::Literal, word_end(text, end)));
    match (word, rest.chars().next()) {
        ("r" | "br" | "cr", _) if unfenced.starts_with('"') => {
            let length = unfenced[1..].find(&format!("\"{fence}"))?;
            literal(word.len() + 2 * fence.len() + length + 2)
        }
        ("r", Some('#')) => Some((Kind::Word, word_end(text, 2))),
        ("", Some('\''))
            if word_end(text, 1) > 1 && !text[word_end(text, 1)..].starts_with('\'') =>
        {
            Some((Kind::Lifetime, word_end(text, 1)))
        }
        ("" | "b" | "c", Some(quote @ ('"' | '\''))) => {
            let mut is_escaped = false;
            let length = rest[1..].find(|c| {
                let closes = c == quote && !is_escaped;
                is_escaped = c == '\\' && !is_escaped;
                closes
            })?;
            literal(word.len() + length + 2)
        }
        ("", _) => Some((Kind::Punctuation, 1)),
        _ if !word.starts_with(|c: char| c.is_ascii_digit()) => Some((Kind::Word, word.len())),
        _ => literal(if is_field { 0 } else { number_end(text, word.len()) }),
    }
}

/// The end of a number's fraction and exponent, given the end of its first digits.
fn number_end(text: &str, mut end: usize) -> usize {
    let continues = |c: char| c == '.' || c == '_' || c.is_alphabetic();
    if text[end..].strip_prefix('.').is_some_and(|rest| !rest.starts_with(continues)) {
        end = word_end(text, end + 1);
    }
    let has_exponent = text[..end].strip_suffix(['e', 'E']).is_some_and(|mantissa| {
        mantissa.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | '_'))
    });
    end + usize::from(has_exponent && text[end..].starts_with(['+', '-']))
}

//! Splits text into tokens.

use super::character::{is_blank, is_quote};
use crate::operator::{Binary, Logic};
use crate::source::Extent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name,
    Agent,
    Number,
    String,
    /// `(*L)` or `(*R)`
    Annotation,
    Binary(Binary),
    Logic(Logic),
    Not,
    Cross,
    Arrow,
    /// `->`, which is a slip for `=>`.
    ThinArrow,
    Abbreviation,
    Tilde,
    Bar,
    Underscore,
    Assign,
    Colon,
    Comma,
    Semicolon,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Keyword(Keyword),
    Stray(char),
    UnclosedComment,
    UnclosedString,
    End,
}

impl Token {
    /// Whether a `-` or `%` after it is an infix operator.
    pub fn ends_operand(self) -> bool {
        matches!(
            self,
            Self::Name | Self::Agent | Self::Number | Self::CloseParen | Self::CloseBracket
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Const,
    Else,
    End,
    Exit,
    Free,
    If,
    In,
    Int,
    Interface,
    Let,
    MemStat,
    PrintNat,
    Rand,
    Then,
    Use,
    Where,
}

/// The first token of `text` at or after `at`.
pub(super) fn next_token(text: &str, mut at: usize) -> (Token, Extent) {
    loop {
        let rest = &text[at..];
        at += match rest.as_bytes() {
            [] => return (Token::End, Extent::new(at, at)),
            [b' ' | b'\n' | b'\t', ..] => 1,
            [b'/', b'/' | b'*', ..] => match comment_length(rest) {
                Some(length) => length,
                None => return (Token::UnclosedComment, Extent::new(at, text.len())),
            },
            _ => match token(rest) {
                (Token::Stray(c), length) if is_blank(c) => length,
                (token, length) => return (token, Extent::new(at, at + length)),
            },
        };
    }
}

/// Every token of `text`, the last of which is [`Token::End`].
pub fn tokens(text: &str) -> impl Iterator<Item = (Token, Extent)> {
    std::iter::successors(Some(next_token(text, 0)), |&(token, extent)| {
        (token != Token::End).then(|| next_token(text, extent.end as usize))
    })
}

/// The length of the comment that `text` starts with, if it starts with one that ends.
pub fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    Some(text.strip_prefix("/*")?.find("*/")? + 4)
}

pub fn is_agent_name(text: &str) -> bool {
    token(text) == (Token::Agent, text.len())
}

pub fn is_identifier(text: &str) -> bool {
    is_agent_name(text) || token(text) == (Token::Name, text.len())
}

/// The token that `text` starts with, and its length.
fn token(text: &str) -> (Token, usize) {
    let run = |inside: fn(u8) -> bool| text.bytes().position(|b| !inside(b)).unwrap_or(text.len());
    let word = || run(|b| b.is_ascii_alphanumeric() || matches!(b, b'_' | b'\'' | b'.'));
    match text.as_bytes() {
        [b'0'..=b'9', ..] => (Token::Number, run(|b| b.is_ascii_digit())),
        [b'A'..=b'Z', ..] => (Token::Agent, word()),
        [b'a'..=b'z', ..] => {
            let length = word();
            (keyword(&text[..length]), length)
        }
        [b'>', b'<', ..] => (Token::Cross, 2),
        [b'=', b'>', ..] => (Token::Arrow, 2),
        [b'-', b'>', ..] => (Token::ThinArrow, 2),
        [b'<', b'<', ..] => (Token::Abbreviation, 2),
        [b'&', b'&', ..] => (Token::Logic(Logic::And), 2),
        [b'|', b'|', ..] => (Token::Logic(Logic::Or), 2),
        [b'=', b'=', ..] => (Token::Binary(Binary::Equal), 2),
        [b'!', b'=', ..] => (Token::Binary(Binary::NotEqual), 2),
        [b'<', b'=', ..] => (Token::Binary(Binary::LessEqual), 2),
        [b'>', b'=', ..] => (Token::Binary(Binary::GreaterEqual), 2),
        [b'(', ..] => annotation(text).map_or((Token::OpenParen, 1), |n| (Token::Annotation, n)),
        _ => match text.chars().next().unwrap_or_default() {
            c if is_quote(c) => string(text),
            c => (punctuation(c), c.len_utf8()),
        },
    }
}

fn punctuation(c: char) -> Token {
    match c {
        '+' => Token::Binary(Binary::Add),
        '-' => Token::Binary(Binary::Sub),
        '*' => Token::Binary(Binary::Mul),
        '/' => Token::Binary(Binary::Div),
        '%' => Token::Binary(Binary::Mod),
        '<' => Token::Binary(Binary::Less),
        '>' => Token::Binary(Binary::Greater),
        '!' => Token::Not,
        '~' => Token::Tilde,
        '|' => Token::Bar,
        '_' => Token::Underscore,
        '=' => Token::Assign,
        ':' => Token::Colon,
        ',' => Token::Comma,
        ';' => Token::Semicolon,
        ')' => Token::CloseParen,
        '[' => Token::OpenBracket,
        ']' => Token::CloseBracket,
        '{' => Token::OpenBrace,
        '}' => Token::CloseBrace,
        _ => Token::Stray(c),
    }
}

pub const KEYWORDS: &[(&str, Token)] = &[
    ("and", Token::Logic(Logic::And)),
    ("const", Token::Keyword(Keyword::Const)),
    ("else", Token::Keyword(Keyword::Else)),
    ("end", Token::Keyword(Keyword::End)),
    ("exit", Token::Keyword(Keyword::Exit)),
    ("free", Token::Keyword(Keyword::Free)),
    ("if", Token::Keyword(Keyword::If)),
    ("ifce", Token::Keyword(Keyword::Interface)),
    ("in", Token::Keyword(Keyword::In)),
    ("int", Token::Keyword(Keyword::Int)),
    ("interface", Token::Keyword(Keyword::Interface)),
    ("let", Token::Keyword(Keyword::Let)),
    ("memstat", Token::Keyword(Keyword::MemStat)),
    ("not", Token::Not),
    ("or", Token::Logic(Logic::Or)),
    ("prnat", Token::Keyword(Keyword::PrintNat)),
    ("rand", Token::Keyword(Keyword::Rand)),
    ("then", Token::Keyword(Keyword::Then)),
    ("use", Token::Keyword(Keyword::Use)),
    ("where", Token::Keyword(Keyword::Where)),
];

fn keyword(word: &str) -> Token {
    KEYWORDS.iter().find(|(known, _)| *known == word).map_or(Token::Name, |&(_, token)| token)
}

fn annotation(text: &str) -> Option<usize> {
    let rest = text[1..].trim_start().strip_prefix('*')?.strip_prefix(['L', 'R'])?;
    Some(text.len() - rest.trim_start().strip_prefix(')')?.len())
}

fn string(text: &str) -> (Token, usize) {
    let straight = text.starts_with('"');
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return (Token::UnclosedString, at),
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            _ if c == '"' || (is_quote(c) && !straight) => {
                return (Token::String, at + c.len_utf8());
            }
            _ => {}
        }
    }
    (Token::UnclosedString, text.len())
}

/// The value of a string token. A backslash that starts no escape stands for itself.
pub fn unquote(token: &str) -> String {
    let mut chars = token.chars();
    chars.next();
    chars.next_back();
    let mut value = String::new();
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => value.push(c),
            Some('n') => value.push('\n'),
            Some('t') => value.push('\t'),
            Some(literal @ ('"' | '\\')) => value.push(literal),
            Some(other) => value.extend(['\\', other]),
        }
    }
    value
}

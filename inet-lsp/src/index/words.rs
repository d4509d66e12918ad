//! What each identifier is. Only the tokens around it decide, so it is also known in a statement with errors.

use std::ops::Range;
use std::path::{Path, PathBuf};

use inet_program::operator::Binary;
use inet_program::syntax::lexer::{Keyword, Token, tokens, unquote};

use crate::workspace::{File, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An agent or a constant. If it is bare, only its capital letter says so.
    Agent {
        is_bare: bool,
    },
    Name,
    /// A name where it is declared `int`, or is bound.
    Integer,
    /// The string after `use`.
    File,
}

#[derive(Clone, Debug)]
pub struct Word {
    pub kind: Kind,
    pub range: Range<usize>,
}

pub fn words(text: &str) -> Vec<Word> {
    let tokens: Vec<_> = tokens(text).collect();
    let token = |at: usize| tokens.get(at).map_or(Token::End, |&(token, _)| token);
    let word = |at: usize| {
        let [earlier, previous, next] = [-2, -1, 1].map(|step| token(at.wrapping_add_signed(step)));
        let is_value = previous == Token::Binary(Binary::Mod) && !earlier.ends_operand();
        let kind = match (previous, token(at), next) {
            (_, Token::Name | Token::Agent, _) if is_value || next == Token::OpenParen => {
                Kind::Agent { is_bare: false }
            }
            (_, Token::Agent, _) => Kind::Agent { is_bare: true },
            (Token::Keyword(Keyword::Int), Token::Name, _) | (_, Token::Name, Token::Assign) => {
                Kind::Integer
            }
            (_, Token::Name, _) => Kind::Name,
            (Token::Keyword(Keyword::Use), Token::String, _) => Kind::File,
            _ => return None,
        };
        Some(Word { kind, range: tokens[at].1.range() })
    };
    (0..tokens.len()).filter_map(word).collect()
}

impl Word {
    /// The file that it names, if it follows `use`.
    pub fn used(&self, file: &File, snapshot: &Snapshot) -> Option<PathBuf> {
        let locate =
            || snapshot.locate(Path::new(&unquote(&file.text()[self.range.clone()])), &file.path);
        (self.kind == Kind::File).then(locate)
    }
}

/// Each file that `file` uses, with the place of its name.
pub fn uses(file: &File, snapshot: &Snapshot) -> impl Iterator<Item = (Range<usize>, PathBuf)> {
    words(file.text())
        .into_iter()
        .filter_map(|word| Some((word.range.clone(), word.used(file, snapshot)?)))
}

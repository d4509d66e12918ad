//! Reads a block into a tree. It has no grammar to keep in step with Rust's, and leaves the subtler errors to the compiler.

use super::Fault;
use super::lexer::{Kind, Lexeme};
use super::node::{Node, Rank, Role, is_spaced};
use super::roles::{Place, Reading, Run};
use crate::format::document::Token;

/// The parser and the layout recurse, so brackets may nest only so deep.
const MAX_DEPTH: usize = 256;

struct Parser<'t> {
    text: &'t str,
    lexemes: &'t [Lexeme],
    at: usize,
    depth: usize,
    tokens: Vec<Token>,
}

/// Reads the block whose bracket is the lexeme `at`.
pub(super) fn block<'t>(
    text: &'t str,
    lexemes: &'t [Lexeme],
    at: usize,
) -> Result<(Node<'t>, Vec<Token>), Fault> {
    let mut parser = Parser { text, lexemes, at, depth: 0, tokens: Vec::new() };
    let block = parser.group(None, Role::Block, Place::Items)?;
    Ok((block, parser.tokens))
}

impl<'t> Parser<'t> {
    fn kind(&self, ahead: usize) -> Kind {
        self.lexemes.get(self.at + ahead).map_or(Kind::Close, |lexeme| lexeme.kind)
    }

    fn peek(&self, ahead: usize) -> &'t str {
        self.lexemes.get(self.at + ahead).map_or("", |lexeme| &self.text[lexeme.range.clone()])
    }

    /// The text from the next token on.
    fn rest(&self) -> &'t str {
        &self.text[self.lexemes[self.at].range.start..]
    }

    fn unexpected(&self, expected: &str) -> Fault {
        Fault::expected(expected, self.peek(0), self.lexemes[self.at].range.clone())
    }

    /// Takes `count` lexemes as one token.
    fn take(&mut self, previous: Option<&Node<'_>>, role: Role, count: usize) -> Node<'t> {
        let range = self.lexemes[self.at].range.start..self.lexemes[self.at + count - 1].range.end;
        let text = &self.text[range.clone()];
        let is_spaced = previous.is_some_and(|previous| is_spaced(previous, role, text));
        self.tokens.push(Token { range: range.clone(), is_spaced });
        self.at += count;
        let connects = text == "~"
            || (text == "fail"
                && self.peek(0) == "("
                && previous.is_none_or(|it| it.role != Role::Link));
        Node { connects, ..Node::new(role, text, range) }
    }

    /// Reads a bracket of any kind, what it holds, and its partner.
    fn group(
        &mut self,
        previous: Option<&Node<'_>>,
        role: Role,
        place: Place,
    ) -> Result<Node<'t>, Fault> {
        let mut group = self.take(previous, role, 1);
        let first = self.tokens.len();
        group.adopt(self.run(place, None)?);
        match place {
            Place::Generics if self.peek(0) != ">" => return Err(self.unexpected("`>`")),
            Place::Parameters if self.peek(0) != "|" => return Err(self.unexpected("`|`")),
            _ => self.take(None, role, 1),
        };
        if group.text == "{" && role != Role::Imports && !group.children.is_empty() {
            let last = self.tokens.len() - 1;
            [first, last].into_iter().for_each(|at| self.tokens[at].is_spaced = true);
        }
        Ok(group)
    }

    /// Reads what a macro or an attribute is given. Like rustfmt, it keeps as it is what is not an expression.
    fn arguments(&mut self, previous: Option<&Node<'_>>, role: Role, close: usize) -> Node<'t> {
        let (at, depth, count) = (self.at, self.depth, self.tokens.len());
        if self.peek(0) != "{"
            && let Ok(group) = self.group(previous, role, Place::Values)
        {
            return group;
        }
        (self.at, self.depth) = (at, depth);
        self.tokens.truncate(count);
        self.take(previous, Role::Operand, close + 1 - at)
    }

    fn run(&mut self, place: Place, reading: Option<Reading>) -> Result<Vec<Node<'t>>, Fault> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Fault::too_deep(self.lexemes[self.at].range.clone(), MAX_DEPTH));
        }
        let mut run = Run::new(place, reading);
        while self.kind(0) != Kind::Close && !run.ends_at(self.peek(0)) {
            let (word, previous) = (self.peek(0), run.nodes.last());
            let mut node = match self.kind(0) {
                Kind::Open(close) => match run.bracket(word) {
                    (role, Some(place)) => self.group(previous, role, place)?,
                    (role, None) => self.arguments(previous, role, close),
                },
                Kind::Punctuation => match run.punctuation(self.rest(), self.peek(1)) {
                    Some((Role::Generics, _)) => {
                        self.group(previous, Role::Generics, Place::Generics)?
                    }
                    Some((Role::Parameters, _)) => {
                        self.group(previous, Role::Parameters, Place::Parameters)?
                    }
                    // Its halves are two tokens, so that any space between them goes.
                    Some((role @ Role::Infix(Rank::Cross), _)) => {
                        let cross = self.take(previous, role, 1);
                        self.take(None, role, 1);
                        cross
                    }
                    Some((role, length)) => self.take(previous, role, length),
                    None => return Err(self.unexpected("an expression")),
                },
                kind => match run.word(kind, word, (self.kind(1), self.peek(1))) {
                    Some(Role::Control) => self.control(previous)?,
                    Some(role) => self.take(previous, role, 1),
                    None => return Err(self.unexpected("an operator, `,` or `;`")),
                },
            };
            node.ends_statement = run.may_end_statement(&node) && self.starts_statement();
            run.push(node);
        }
        if run.nodes.last().is_some_and(Node::needs_operand) {
            return Err(self.unexpected("an expression"));
        }
        self.depth -= 1;
        Ok(run.nodes)
    }

    /// Whether the next token, after a block, starts something new.
    fn starts_statement(&self) -> bool {
        match self.kind(0) {
            Kind::Punctuation => matches!(self.peek(0), "#" | "*" | "&" | "-" | "!" | "|" | "<"),
            _ => !matches!(self.peek(0), "as" | "else"),
        }
    }

    fn control(&mut self, previous: Option<&Node<'_>>) -> Result<Node<'t>, Fault> {
        let mut parts = vec![self.take(previous, Role::Keyword, 1)];
        let mut control = Node::new(Role::Control, parts[0].text, parts[0].range.clone());
        loop {
            let keyword = parts[parts.len() - 1].text;
            if keyword != "else" {
                let first = self.tokens.len();
                let mut condition = Node::new(Role::Condition, keyword, control.range.clone());
                let reading = (keyword == "for").then_some(Reading::Binding);
                condition.adopt(self.run(Place::Condition, reading)?);
                self.tokens[first..].iter_mut().take(1).for_each(|token| token.is_spaced = true);
                parts.push(condition);
            }
            if self.peek(0) != "{" {
                return Err(self.unexpected("`{`"));
            }
            let (role, place) = if keyword == "match" {
                (Role::Arms, Place::Arms)
            } else {
                (Role::Block, Place::Statements)
            };
            parts.push(self.group(parts.last(), role, place)?);
            if keyword != "if" || self.peek(0) != "else" {
                control.adopt(parts);
                return Ok(control);
            }
            parts.push(self.take(parts.last(), Role::Keyword, 1));
            if self.peek(0) == "if" {
                parts.push(self.take(parts.last(), Role::Keyword, 1));
            }
        }
    }
}

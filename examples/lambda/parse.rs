//! Source text to a [`Program`].

use crate::term::{Global, Node, Program};
use std::collections::HashMap;

const LARGEST_NUMERAL: usize = 1_000_000;

/// A byte of the source, and what is wrong there.
pub type Fault = (usize, String);

/// What a term under way is part of.
enum Frame<'s> {
    Bracket(usize),
    Binder(&'s str),
}

#[derive(Default)]
struct Parser<'s> {
    source: &'s str,
    at: usize,
    program: Program,
    globals: HashMap<&'s str, usize>,
    /// `x`, `f x`, `f (f x)` and so on, which all numerals share.
    powers: Vec<usize>,
}

pub fn parse(source: &str) -> Result<Program, Fault> {
    let mut parser = Parser { source, ..Parser::default() };
    loop {
        let (start, name) = parser.token();
        if name.is_empty() {
            return Ok(parser.program);
        } else if is_name(name) && parser.token().1 == "=" {
            let (global, body) = (parser.global(name), parser.term()?);
            if parser.program.globals[global].body.replace(body).is_some() {
                return Err((start, format!("`{name}` is defined twice")));
            }
        } else {
            parser.at = start;
            let term = parser.term()?;
            parser.program.terms.push((term, start));
        }
    }
}

fn is_in_word(c: char) -> bool {
    c != 'λ' && (c.is_alphanumeric() || c == '_' || c == '\'')
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| is_in_word(c) && !c.is_ascii_digit())
}

fn expected(what: &str, (at, token): (usize, &str)) -> Fault {
    match token {
        "" => (at, format!("expected {what}, found the end of the file")),
        _ => (at, format!("expected {what}, found {token:?}")),
    }
}

impl<'s> Parser<'s> {
    /// The next word or other character, and where it starts. It is empty at the end.
    fn token(&mut self) -> (usize, &'s str) {
        let mut rest = self.source[self.at..].trim_start();
        while ["#", "--", "//"].iter().any(|comment| rest.starts_with(comment)) {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let word = rest.len() - rest.trim_start_matches(is_in_word).len();
        let length = word.max(rest.chars().next().map_or(0, char::len_utf8));
        let start = self.source.len() - rest.len();
        self.at = start + length;
        (start, &rest[..length])
    }

    /// Reads a term and the `;` that ends it.
    fn term(&mut self) -> Result<usize, Fault> {
        // Each frame keeps the function, if any, that its term is the argument of.
        let mut frames: Vec<(Frame<'s>, Option<usize>)> = Vec::new();
        let mut binders: HashMap<&str, Vec<usize>> = HashMap::new();
        let (mut term, mut depth) = (None, 0);
        loop {
            match self.token() {
                (at, "(") => frames.push((Frame::Bracket(at), term.take())),
                (_, "\\" | "λ") => {
                    for name in self.variables()? {
                        depth += 1;
                        binders.entry(name).or_default().push(depth);
                        frames.push((Frame::Binder(name), term.take()));
                    }
                }
                (at, end @ (")" | ";" | "")) => loop {
                    let body = term.ok_or_else(|| expected("a term", (at, end)))?;
                    match (frames.pop(), end) {
                        (Some((Frame::Binder(name), function)), _) => {
                            depth -= 1;
                            binders.entry(name).or_default().pop();
                            let lambda = self.add(Node::Lam(body));
                            term = Some(self.apply(function, lambda));
                        }
                        (Some((_, function)), ")") => {
                            term = Some(self.apply(function, body));
                            break;
                        }
                        (Some((Frame::Bracket(open), _)), _) => {
                            return Err((open, "this `(` is never closed".into()));
                        }
                        (None, ")") => return Err((at, "this `)` closes nothing".into())),
                        (None, _) => return Ok(body),
                    }
                },
                (at, word) if word.starts_with(is_in_word) => {
                    let node = match binders.get(word).and_then(|depths| depths.last()) {
                        Some(binder) => Node::Var(depth - binder),
                        None if is_name(word) => Node::Global(self.global(word)),
                        None => Node::Global(self.numeral(at, word)?),
                    };
                    let atom = self.add(node);
                    term = Some(self.apply(term, atom));
                }
                other => return Err(expected("a term or `;`", other)),
            }
        }
    }

    fn variables(&mut self) -> Result<Vec<&'s str>, Fault> {
        let mut names = Vec::new();
        loop {
            match self.token() {
                (_, name) if is_name(name) => names.push(name),
                other if names.is_empty() => return Err(expected("a variable", other)),
                (_, ".") => return Ok(names),
                other => return Err(expected("a variable or `.`", other)),
            }
        }
    }

    fn numeral(&mut self, at: usize, digits: &'s str) -> Result<usize, Fault> {
        let Ok(n @ ..=LARGEST_NUMERAL) = digits.parse() else {
            return Err(expected(&format!("a numeral up to {LARGEST_NUMERAL}"), (at, digits)));
        };
        while self.powers.len() <= n {
            let power = match self.powers.last() {
                Some(&last) => Node::App(self.add(Node::Var(1)), last),
                None => Node::Var(0),
            };
            let power = self.add(power);
            self.powers.push(power);
        }
        let (global, inner) = (self.global(digits), self.add(Node::Lam(self.powers[n])));
        self.program.globals[global].body = Some(self.add(Node::Lam(inner)));
        Ok(global)
    }

    fn global(&mut self, name: &'s str) -> usize {
        *self.globals.entry(name).or_insert_with(|| {
            self.program.globals.push(Global { name: name.into(), body: None });
            self.program.globals.len() - 1
        })
    }

    fn apply(&mut self, function: Option<usize>, argument: usize) -> usize {
        function.map_or(argument, |function| self.add(Node::App(function, argument)))
    }

    fn add(&mut self, node: Node) -> usize {
        self.program.nodes.push(node);
        self.program.nodes.len() - 1
    }
}

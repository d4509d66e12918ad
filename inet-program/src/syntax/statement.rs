//! Parses statements: rules, nets and commands.

use super::Idents;
use super::cursor::{Cursor, Parsed};
use super::lexer::{Keyword, Token, unquote};
use super::tree::{
    Arm, Body, Command, Form, Name, Node, Statement, Term, Written, WrittenRule, extent_of,
};
use crate::diagnostic::Diagnostic;
use crate::operator::Binary;
use crate::source::{Extent, Source};

/// Reads one source, a statement at a time.
#[derive(Debug)]
pub struct Parser {
    pub source: Source,
    at: usize,
}

impl Parser {
    pub fn new(source: Source) -> Self {
        Self { source, at: 0 }
    }

    /// The offset at which reading goes on.
    pub fn position(&self) -> usize {
        self.at
    }

    /// The next statement and its extent. After an error, reading resumes at the following one.
    pub fn next(
        &mut self,
        idents: &mut Idents,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Parsed<(Statement, Extent)>> {
        let mut cursor = Cursor::new(&self.source, self.at, idents, warnings);
        while cursor.eat(Token::Semicolon) {}
        if cursor.token == Token::End {
            return None;
        }
        let first = cursor.extent;
        let parsed = match cursor.statement() {
            Ok(statement) if cursor.eat(Token::Semicolon) => {
                Ok((statement, first.to(cursor.previous)))
            }
            Ok(_) => Err(cursor.recover(first, cursor.unexpected("`;`"), true)),
            Err(error) => Err(cursor.recover(first, error, false)),
        };
        self.at = cursor.extent.start as usize;
        Some(parsed)
    }
}

/// A test whose alternative is still to come.
struct OpenTest {
    arm: usize,
    is_guard: bool,
    /// Where it is, if it is one bare word.
    word: Option<Extent>,
}

impl Cursor<'_> {
    fn keyword(&mut self, keyword: Keyword) -> bool {
        self.eat(Token::Keyword(keyword))
    }

    fn statement(&mut self) -> Parsed<Statement> {
        if let Some(command) = self.command()? {
            return Ok(Statement::Command(command));
        }
        if self.keyword(Keyword::Use) {
            let token = self.text();
            self.expect(Token::String, "a file name in double quotes")?;
            return Ok(Statement::Use(unquote(token)));
        }
        if self.keyword(Keyword::Const) {
            let name = self.name(&[Token::Agent], "a name that starts with a capital letter")?;
            self.expect(Token::Assign, "`=`")?;
            let negative = self.eat(Token::Binary(Binary::Sub));
            return Ok(Statement::Const(name, self.number(negative)?));
        }
        if matches!(
            self.token,
            Token::Keyword(Keyword::Let) | Token::OpenBrace | Token::Abbreviation
        ) {
            return self.body().map(Statement::Net);
        }
        let first = self.extent;
        let left = self.term()?;
        if self.eat(Token::Cross) {
            let (patterns, extent) = ([left, self.term()?], first.to(self.previous));
            return Ok(Statement::Rule(WrittenRule { patterns, arms: self.arms()?, extent }));
        }
        if !matches!(self.token, Token::Tilde | Token::Comma | Token::Abbreviation) {
            let is_name = matches!(left[..], [Node { form: Form::Named(Written::Name(_)), .. }]);
            return Err(self.unexpected(if is_name {
                "`;`, `~` or `<<`"
            } else {
                "`~`, `><` or `<<`"
            }));
        }
        let connections = self.connections(Some(left))?;
        let bindings = self.where_bindings()?;
        Ok(Statement::Net(Body { bindings, connections, extent: first.to(self.previous) }))
    }

    fn command(&mut self) -> Parsed<Option<Command>> {
        Ok(Some(if self.keyword(Keyword::Free) {
            if self.keyword(Keyword::Interface) {
                Command::FreeAll
            } else {
                Command::Free(self.names())
            }
        } else if self.keyword(Keyword::PrintNat) {
            Command::PrintNat(self.name(&[Token::Name], "a name")?)
        } else if self.keyword(Keyword::Interface) {
            Command::Interface
        } else if self.keyword(Keyword::MemStat) {
            Command::MemStat
        } else if self.keyword(Keyword::Exit) {
            Command::Exit
        } else if self.token == Token::Name && matches!(self.peek(), Token::Name | Token::Semicolon)
        {
            Command::Print(self.names())
        } else {
            return Ok(None);
        }))
    }

    fn names(&mut self) -> Vec<Name> {
        std::iter::from_fn(|| {
            (self.token == Token::Name)
                .then(|| Name { ident: self.idents.intern(self.text()), extent: self.advance() })
        })
        .collect()
    }

    /// Reads a right-hand side: a tree of guards and conditionals with a body at each leaf.
    fn arms(&mut self) -> Parsed<Vec<Arm>> {
        if self.token != Token::Bar {
            self.expect(Token::Arrow, "`=>` or a guard")?;
        }
        let mut arms = Vec::new();
        let mut open: Vec<OpenTest> = Vec::new();
        loop {
            let is_guard = self.token == Token::Bar && self.peek() != Token::Underscore;
            if is_guard || self.token == Token::Keyword(Keyword::If) {
                self.advance();
                self.check_depth(open.len())?;
                let first = (self.token == Token::Name && self.peek() == Token::Arrow)
                    .then_some(self.extent);
                if is_guard && self.token == Token::Keyword(Keyword::Else) {
                    return Err(self.last_guard(self.extent));
                }
                open.push(OpenTest { arm: arms.len(), is_guard, word: first });
                arms.push(Arm::If { test: self.term()?, otherwise: 0 });
                if is_guard {
                    self.expect(Token::Arrow, "`=>`")?;
                } else {
                    self.expect(Token::Keyword(Keyword::Then), "`then`")?;
                }
                continue;
            }
            if self.token == Token::Bar && open.is_empty() {
                return Err(self.error("`| _` must follow another guard", self.extent));
            }
            arms.push(Arm::Body(self.body()?));
            let Some(test) = open.pop() else { return Ok(arms) };
            let next = arms.len();
            if let Arm::If { otherwise, .. } = &mut arms[test.arm] {
                *otherwise = next;
            }
            if !test.is_guard {
                self.expect(Token::Keyword(Keyword::Else), "`else`")?;
            } else if let Some(word) = test.word.filter(|&word| {
                self.token != Token::Bar && self.source.span(word).text() == "otherwise"
            }) {
                return Err(self.last_guard(word));
            } else if self.token != Token::Bar {
                return Err(self
                    .unexpected("another guard")
                    .note("the last guard must be `| _ =>`"));
            } else if self.peek() == Token::Underscore {
                self.advance();
                self.advance();
                self.expect(Token::Arrow, "`=>`")?;
            }
        }
    }

    fn last_guard(&self, word: Extent) -> Diagnostic {
        self.error(
            format!("write `_` for the last guard, not `{}`", self.source.span(word).text()),
            word,
        )
    }

    fn body(&mut self) -> Parsed<Body> {
        let first = self.extent;
        let (bindings, connections);
        if matches!(self.token, Token::Semicolon | Token::Bar | Token::Keyword(Keyword::Else)) {
            return Ok(Body {
                bindings: Vec::new(),
                connections: Vec::new(),
                extent: self.previous,
            });
        } else if self.keyword(Keyword::Let) {
            bindings = self.bindings_until(Token::Keyword(Keyword::In), "`in`")?;
            connections = self.connections(None)?;
            self.expect(Token::Keyword(Keyword::End), "`,` or `end`")?;
        } else if self.eat(Token::OpenBrace) {
            bindings = self.bindings_until(Token::CloseBrace, "`}`")?;
            connections = self.connections(None)?;
        } else {
            connections = self.connections(None)?;
            bindings = self.where_bindings()?;
        }
        Ok(Body { bindings, connections, extent: first.to(self.previous) })
    }

    fn binding(&mut self) -> Parsed<(Name, Term)> {
        let name = self.name(&[Token::Name], "a name")?;
        self.expect(Token::Assign, "`=`")?;
        Ok((name, self.term()?))
    }

    fn bindings_until(&mut self, close: Token, expected: &str) -> Parsed<Vec<(Name, Term)>> {
        let mut bindings = Vec::new();
        self.in_bindings = true;
        while self.token == Token::Name {
            bindings.push(self.binding()?);
            if !self.eat(Token::Semicolon) {
                break;
            }
        }
        self.expect(close, expected)?;
        self.in_bindings = false;
        Ok(bindings)
    }

    fn where_bindings(&mut self) -> Parsed<Vec<(Name, Term)>> {
        let mut bindings = Vec::new();
        if self.keyword(Keyword::Where) {
            while self.token == Token::Name && (bindings.is_empty() || self.peek() == Token::Assign)
            {
                bindings.push(self.binding()?);
            }
        }
        Ok(bindings)
    }

    /// Reads connections, of which the `first` term may have been read already.
    fn connections(&mut self, mut first: Option<Term>) -> Parsed<Vec<[Term; 2]>> {
        let mut connections = vec![self.connection(first.take())?];
        while self.eat(Token::Comma) {
            connections.push(self.connection(None)?);
        }
        Ok(connections)
    }

    fn connection(&mut self, first: Option<Term>) -> Parsed<[Term; 2]> {
        let left = match first {
            Some(term) => term,
            None if self.token == Token::Abbreviation => return self.abbreviation(Vec::new()),
            None => self.term()?,
        };
        if self.eat(Token::Tilde) {
            return Ok([left, self.term()?]);
        }
        let mut results = vec![left];
        if self.eat(Token::Comma) {
            results.extend(self.terms()?);
        }
        self.abbreviation(results)
    }

    /// Expands `a, b << F(x, y)` to `F(a, b, x) ~ y`.
    fn abbreviation(&mut self, mut ports: Vec<Term>) -> Parsed<[Term; 2]> {
        self.expect(Token::Abbreviation, if ports.len() == 1 { "`~` or `<<`" } else { "`<<`" })?;
        self.eat(Token::Annotation);
        let agent = self.name(&[Token::Name, Token::Agent], "an agent")?;
        self.expect(Token::OpenParen, "`(`")?;
        let mut arguments = self.terms()?;
        self.expect(Token::CloseParen, "`,` or `)`")?;
        let extent = agent.extent.to(self.previous);
        let join = |members: Vec<Term>, root: Written, extent: Extent| {
            let mut term = members.concat();
            term.push(Node { form: Form::Named(root), extent });
            term
        };
        match &self.idents[agent.ident] {
            "Append" if arguments.len() > 1 => arguments.swap(0, 1),
            "Merger" if arguments.len() > 1 => {
                let members = extent_of(&arguments[0]).to(self.previous);
                let tuple = Written::Tuple(arguments.len() as u32);
                arguments = vec![join(arguments, tuple, members)];
            }
            _ => {}
        }
        let principal = arguments.pop().unwrap_or_default();
        ports.extend(arguments);
        let root = Written::Agent(agent.ident, ports.len() as u32);
        Ok([join(ports, root, extent), principal])
    }
}

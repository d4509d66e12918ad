//! Parses terms and integer expressions by operator precedence, on explicit stacks.

use super::Ident;
use super::cursor::{Cursor, Parsed};
use super::lexer::{Keyword, Token};
use super::tree::{Form, Node, Term, Written};
use crate::diagnostic::{Diagnostic, DiagnosticKind, excerpt};
use crate::operator::{Binary, Logic, Unary};
use crate::source::Extent;

/// A finished subterm.
#[derive(Clone, Copy)]
struct Operand {
    /// Includes any brackets around it.
    extent: Extent,
    /// The `&&` or `||` at its top, if no brackets enclose that.
    bare_logic: Option<Logic>,
}

/// What a bracket encloses.
#[derive(Clone, Copy, PartialEq)]
enum Group {
    Tuple,
    Agent(Ident),
    Rand,
    List,
    /// The part of a list after `|`.
    Tail,
}

/// Something that waits for the operand being read.
enum Pending {
    Group { group: Group, open: Extent, members: u32 },
    Prefix(Unary, Extent),
    Infix(Form<Written>, Operand),
}

/// How tightly an operator binds. As in Inpla, equality is looser than `&&` and `||`.
fn power(form: Form<Written>) -> u8 {
    match form {
        Form::Binary(Binary::Equal | Binary::NotEqual) => 2,
        Form::Logic(_) => 3,
        Form::Unary(Unary::Not) => 4,
        Form::Binary(Binary::Add | Binary::Sub) => 6,
        Form::Binary(Binary::Mul | Binary::Div | Binary::Mod) => 7,
        Form::Binary(_) => 5,
        Form::Unary(_) => 8,
        _ => 1,
    }
}

struct TermParser<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    nodes: Term,
    pending: Vec<Pending>,
    depth: usize,
}

impl Cursor<'_> {
    pub fn term(&mut self) -> Parsed<Term> {
        TermParser { cursor: self, nodes: Vec::new(), pending: Vec::new(), depth: 0 }.parse()
    }

    /// One or more terms, with commas between.
    pub fn terms(&mut self) -> Parsed<Vec<Term>> {
        let mut terms = vec![self.term()?];
        while self.eat(Token::Comma) {
            terms.push(self.term()?);
        }
        Ok(terms)
    }
}

impl TermParser<'_, '_> {
    fn parse(mut self) -> Parsed<Term> {
        let mut operand = self.operand()?;
        loop {
            let infix = match self.cursor.token {
                Token::Binary(op) => Some(Form::Binary(op)),
                Token::Logic(op) => Some(Form::Logic(op)),
                Token::Colon => Some(Form::Cons(1)),
                _ => None,
            };
            // `:` groups to the right, so it must not finish an earlier `:`.
            operand = self.finish_operators(operand, infix.map_or(0, |form| power(form).max(2)));
            if let Some(form) = infix {
                if let Form::Logic(op) = form {
                    self.nodes.push(Node { form: Form::Test(op), extent: operand.extent });
                }
                self.cursor.advance();
                self.pending.push(Pending::Infix(form, operand));
                operand = self.operand()?;
            } else if let Some(Pending::Group { group, open, members }) = self.pending.pop() {
                operand = self.after_member(group, open, members + 1)?;
            } else {
                return Ok(self.nodes);
            }
        }
    }

    fn emit(&mut self, form: Form<Written>, first: Extent) -> Operand {
        let extent = first.to(self.cursor.previous);
        self.nodes.push(Node { form, extent });
        Operand { extent, bare_logic: if let Form::Logic(op) = form { Some(op) } else { None } }
    }

    /// Reads prefixes and opening brackets up to the first complete term.
    fn operand(&mut self) -> Parsed<Operand> {
        loop {
            let (token, first) = (self.cursor.token, self.cursor.extent);
            let leaf = match token {
                Token::Number => Some(Form::Int(self.cursor.number(false)?)),
                Token::Name | Token::Agent => {
                    let ident = self.cursor.name(&[token], "a name")?.ident;
                    let bare = Written::Agent(ident, 0);
                    if self.cursor.eat(Token::OpenParen) {
                        self.open(Group::Agent(ident), first, Token::CloseParen, bare)?
                    } else {
                        let is_name = token == Token::Name;
                        Some(Form::Named(if is_name { Written::Name(ident) } else { bare }))
                    }
                }
                _ => self.after_symbol(token, first)?,
            };
            if let Some(form) = leaf {
                return Ok(self.emit(form, first));
            }
        }
    }

    /// Reads a start of a term that is neither an identifier nor a number.
    fn after_symbol(&mut self, token: Token, first: Extent) -> Parsed<Option<Form<Written>>> {
        let cursor = &mut *self.cursor;
        if cursor.eat(Token::OpenParen) {
            return self.open(Group::Tuple, first, Token::CloseParen, Written::Tuple(0));
        } else if cursor.eat(Token::OpenBracket) {
            return self.open(Group::List, first, Token::CloseBracket, Written::Nil);
        } else if cursor.eat(Token::Keyword(Keyword::Int)) {
            let name = cursor.name(&[Token::Name], "a name after `int`")?;
            return Ok(Some(Form::Named(Written::IntName(name.ident))));
        } else if cursor.eat(Token::Binary(Binary::Mod)) {
            let name = cursor.name(&[Token::Name, Token::Agent], "an agent after `%`")?;
            return Ok(Some(Form::Named(Written::Percent(name.ident))));
        } else if cursor.eat(Token::Binary(Binary::Sub)) {
            if cursor.token == Token::Number {
                return Ok(Some(Form::Int(cursor.number(true)?)));
            }
            self.pending.push(Pending::Prefix(Unary::Negate, first));
        } else if cursor.eat(Token::Not) {
            self.pending.push(Pending::Prefix(Unary::Not, first));
        } else if cursor.eat(Token::Keyword(Keyword::Rand)) {
            cursor.expect(Token::OpenParen, "`(` after `rand`")?;
            self.enter(Group::Rand, first)?;
        } else if token == Token::Annotation {
            cursor.advance();
        } else {
            return Err(cursor.unexpected("a term"));
        }
        Ok(None)
    }

    /// Gives `empty` if the bracket just passed closes at once, and otherwise enters it.
    fn open(
        &mut self,
        group: Group,
        open: Extent,
        close: Token,
        empty: Written,
    ) -> Parsed<Option<Form<Written>>> {
        if self.cursor.eat(close) {
            return Ok(Some(Form::Named(empty)));
        }
        self.enter(group, open).map(|()| None)
    }

    fn enter(&mut self, group: Group, open: Extent) -> Parsed<()> {
        self.cursor.check_depth(self.depth)?;
        self.depth += 1;
        self.pending.push(Pending::Group { group, open, members: 0 });
        Ok(())
    }

    /// Handles what follows a member of a group: another member, or the closing bracket.
    fn after_member(&mut self, group: Group, open: Extent, members: u32) -> Parsed<Operand> {
        let (close, expected) = match group {
            Group::Tuple | Group::Agent(_) => (Token::CloseParen, "`,` or `)`"),
            Group::Rand => (Token::CloseParen, "`)`"),
            Group::List => (Token::CloseBracket, "`,` or `]`"),
            Group::Tail => (Token::CloseBracket, "`]`"),
        };
        let continued = match (group, self.cursor.token) {
            (Group::Tuple | Group::Agent(_) | Group::List, Token::Comma) => Some(group),
            (Group::List, Token::Bar) => Some(Group::Tail),
            _ => None,
        };
        if let Some(group) = continued {
            self.cursor.advance();
            self.pending.push(Pending::Group { group, open, members });
            return self.operand();
        }
        let source = self.cursor.source;
        (self.cursor.expect(close, expected))
            .map_err(|error| error.label(source.span(open), "this is still open"))?;
        self.depth -= 1;
        let form = match group {
            Group::Tuple if members == 1 => {
                return Ok(Operand { extent: open.to(self.cursor.previous), bare_logic: None });
            }
            Group::Tuple => Form::Named(Written::Tuple(members)),
            Group::Agent(ident) => Form::Named(Written::Agent(ident, members)),
            Group::Rand => Form::Unary(Unary::Rand),
            Group::Tail => Form::Cons(members - 1),
            Group::List => {
                self.emit(Form::Named(Written::Nil), self.cursor.previous);
                Form::Cons(members)
            }
        };
        Ok(self.emit(form, open))
    }

    /// Completes the waiting operators that bind at least as tightly as `least`.
    fn finish_operators(&mut self, mut right: Operand, least: u8) -> Operand {
        loop {
            right = match self.pending.last() {
                Some(&Pending::Prefix(op, first)) if power(Form::Unary(op)) >= least => {
                    self.emit(Form::Unary(op), first)
                }
                Some(&Pending::Infix(form, left)) if power(form) >= least => {
                    self.warn_of_grouping(form, left, right);
                    self.emit(form, left.extent)
                }
                _ => return right,
            };
            self.pending.pop();
        }
    }

    fn warn_of_grouping(&mut self, form: Form<Written>, left: Operand, right: Operand) {
        let (message, inner) = match (form, left.bare_logic, right.bare_logic) {
            (Form::Logic(Logic::And), Some(Logic::Or), _) => {
                ("`&&` and `||` share one level and group from the left", left)
            }
            (Form::Binary(_), on_left, on_right) if on_left.or(on_right).is_some() => {
                let inner = if on_left.is_some() { left } else { right };
                ("`==` and `!=` bind looser than `&&` and `||`", inner)
            }
            _ => return,
        };
        let span = self.cursor.source.span(inner.extent);
        let note = format!(
            "`{}` is computed first; brackets make the meaning plain",
            excerpt(span.text())
        );
        self.cursor
            .warnings
            .push(Diagnostic::new(DiagnosticKind::Warning, message).at(span).note(note));
    }
}

//! Terms as trees, each with its type and its direction.

use super::read::{Script, refusal};
use super::unify::{Bit, Type, Types};
use crate::diagnostic::Diagnostic;
use crate::operator::{Binary, Logic, Unary};
use crate::program::{Ref, Rule, Shape, Symbol};
use crate::source::{Source, Span};
use crate::syntax::tree::{self, Form};

/// Trees are walked by recursion, here and by rustc.
pub(super) const MAX_DEPTH: usize = 200;

pub(super) enum Integer {
    /// With its name, if it is a constant.
    Literal(i64, Option<String>),
    Variable(Ref),
    Unary(Unary, Box<Integer>),
    Binary(Binary, Box<[Integer; 2]>),
    Logic(Logic, Box<[Integer; 2]>),
}

/// A producer of a declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Producer {
    Named(Symbol),
    /// `%f`
    Function(Symbol),
    /// `(w, f(w, ...))`, whose ports are the others of `f`.
    Closure(Symbol),
}

pub(super) enum Kind {
    Integer(Integer),
    Name(Ref),
    /// With the copy that this use has of each generic part of its signature.
    Consumer(Symbol, Vec<(Type, Type)>),
    Producer(Producer),
    /// Its ports are its members, and then its tail unless that is `[]`.
    List {
        is_open: bool,
    },
    Tuple,
}

pub(super) struct Term {
    pub kind: Kind,
    pub ports: Vec<Term>,
    pub ty: Type,
    /// Whether its free end supplies a value.
    pub supplies: Bit,
    pub span: Span,
    depth: usize,
}

impl Term {
    pub fn visit<'t>(&'t self, visitor: &mut impl FnMut(&'t Self)) {
        visitor(self);
        self.ports.iter().for_each(|port| port.visit(visitor));
    }

    /// Whether it has no name and no call in it.
    pub fn is_constant(&self) -> bool {
        !matches!(self.kind, Kind::Name(_) | Kind::Consumer(..))
            && self.ports.iter().all(Self::is_constant)
    }

    pub fn into_integer(self) -> Integer {
        match self.kind {
            Kind::Integer(integer) => integer,
            _ => unreachable!("the checker allows only integers here"),
        }
    }
}

pub(super) struct Grower<'a> {
    pub script: &'a Script,
    pub types: &'a mut Types,
    pub source: &'a Source,
    pub rule: Option<&'a Rule>,
}

impl Grower<'_> {
    pub fn term(&mut self, nodes: &tree::Term<Ref>) -> Result<Term, Diagnostic> {
        let mut stack: Vec<Term> = Vec::new();
        for node in nodes {
            let (span, program) = (self.source.span(node.extent), &self.script.program);
            if let Form::Test(_) = node.form {
                continue;
            }
            let count = program.children(node.form);
            let mut ports = stack.split_off(stack.len() - count);
            let depth = 1 + ports.iter().map(|port| port.depth).max().unwrap_or(0);
            if depth > MAX_DEPTH {
                return Err(refusal(
                    format!(
                        "this term is nested deeper than {MAX_DEPTH} levels, which is the limit for types"
                    ),
                    span,
                ));
            }
            let mut operand = || ports.remove(0).into_integer();
            let is_int = |port: u32| self.rule.is_some_and(|rule| rule.ports[port as usize].is_int);
            let kind = match node.form {
                Form::Int(value) => {
                    let name = Some(span.text()).filter(|text| crate::syntax::is_agent_name(text));
                    Kind::Integer(Integer::Literal(value, name.map(String::from)))
                }
                Form::Unary(op) => Kind::Integer(Integer::Unary(op, Box::new(operand()))),
                Form::Binary(op) => {
                    Kind::Integer(Integer::Binary(op, Box::new([operand(), operand()])))
                }
                Form::Logic(op) | Form::Test(op) => {
                    Kind::Integer(Integer::Logic(op, Box::new([operand(), operand()])))
                }
                Form::Cons(_) => {
                    let is_empty = |tail: &mut Term| {
                        matches!(tail.kind, Kind::List { .. }) && tail.ports.is_empty()
                    };
                    Kind::List { is_open: ports.pop_if(is_empty).is_none() }
                }
                Form::Named(name @ Ref::Bound(_)) => Kind::Integer(Integer::Variable(name)),
                Form::Named(name @ Ref::Port(port)) if is_int(port) => {
                    Kind::Integer(Integer::Variable(name))
                }
                Form::Named(Ref::Agent(symbol)) => self.agent(symbol, &mut ports, &span)?,
                Form::Named(name) => Kind::Name(name),
            };
            stack.push(Term {
                kind,
                ports,
                ty: self.types.unknown(),
                supplies: self.types.bit(),
                span,
                depth,
            });
        }
        Ok(stack.pop().expect("a term has a root"))
    }

    fn agent(
        &self,
        symbol: Symbol,
        ports: &mut Vec<Term>,
        span: &Span,
    ) -> Result<Kind, Diagnostic> {
        let program = &self.script.program;
        Ok(match (program.symbols[symbol].shape, &mut ports[..]) {
            _ if symbol == Symbol::NIL => Kind::List { is_open: false },
            _ if symbol == Symbol::MERGER => Kind::Consumer(self.script.merger, Vec::new()),
            (
                Shape::Tuple,
                [
                    Term { kind: Kind::Name(result), .. },
                    Term { kind: Kind::Consumer(function, _), ports: own, .. },
                ],
            ) if *function > Symbol::MERGER
                && matches!(own.first(), Some(Term { kind: Kind::Name(first), .. }) if first == result) =>
            {
                let kind = Kind::Producer(Producer::Closure(*function));
                *ports = own.split_off(1);
                kind
            }
            (Shape::Tuple, _) => Kind::Tuple,
            (Shape::Percent, _) => {
                let is_meant = |&other: &Symbol| {
                    program.symbols[other].ident == program.symbols[symbol].ident
                        && program.directions.is_function(other)
                        && other > Symbol::MERGER
                };
                let function = (0..program.symbols.len() as u16).rev().map(Symbol).find(is_meant);
                Kind::Producer(Producer::Function(
                    function.ok_or_else(|| {
                        refusal("this names no agent that has rules", span.clone())
                    })?,
                ))
            }
            // An agent with no rules is data, unless it is written as a call is.
            (_, ports)
                if symbol > Symbol::MERGER
                    && program.rules.partners(symbol).is_empty()
                    && (ports.is_empty()
                        || program.name(symbol).starts_with(char::is_uppercase)) =>
            {
                Kind::Producer(Producer::Named(symbol))
            }
            _ if program.directions.is_function(symbol) => Kind::Consumer(symbol, Vec::new()),
            _ => Kind::Producer(Producer::Named(symbol)),
        })
    }
}

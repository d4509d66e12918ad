//! Checks rules and nets against their signatures, and gives them resolved.

mod body;
mod coverage;
mod host;
mod pair;
mod report;
mod wiring;

use crate::scope::{Scope, Shape, Symbol};
use crate::syntax::{Block, Kind, Let};
use crate::ty::Ty;
use proc_macro2::{Span, TokenStream};
use syn::{Error, Expr, Ident, Pat};

/// The checked contents of a block, by the index of each declaration.
pub struct Program {
    /// An agent's rules, in order.
    pub rules: Vec<Vec<Rule>>,
    /// A net's body. Its first names are its ports, in order.
    pub nets: Vec<Option<Body>>,
}

pub struct Rule {
    pub consumer: Vec<Binding>,
    pub producer: Matched,
    pub guard: Option<Expr>,
    pub body: Body,
    /// The active pair as it was written.
    pub source: TokenStream,
}

/// What a rule's left-hand side does with one port or attribute.
pub enum Binding {
    Attribute(Box<Pat>),
    Port(usize),
}

pub enum Matched {
    Agent(Symbol, Vec<Binding>),
    /// A Rust pattern, or a name for any agent of a type with ports.
    Whole(Binding),
    /// Any agent, whose ports are erased.
    Erased,
}

#[derive(Clone, Default)]
pub struct Body {
    pub lets: Vec<Let>,
    /// The Rust expressions in the connections, in source order, with the types they must have.
    pub values: Vec<(Expr, Ty)>,
    pub names: Vec<Name>,
    /// Each with its positive side first.
    pub connections: Vec<(Term, Term)>,
    pub failure: Option<(Span, Expr)>,
}

#[derive(Clone)]
pub struct Name {
    pub ident: Ident,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It has both ends on the right-hand side.
    Local,
    /// It is bound on the left, and supplies a value. `structural` if it is the producer's.
    Input { structural: bool },
    /// It is bound on the left, and takes a value.
    Output,
}

#[derive(Clone)]
pub enum Term {
    Name(usize),
    /// An index into [`Body::values`]: an attribute, or a producer that Rust computes.
    Value(usize),
    Agent(Agent),
}

#[derive(Clone)]
pub struct Agent {
    pub symbol: Symbol,
    pub args: Vec<Term>,
    /// What its type parameters stand for here, as far as is known.
    pub type_args: Vec<Ty>,
    pub span: Span,
}

pub fn block(scope: &Scope, block: &Block, errors: &mut Vec<Error>) -> Option<Program> {
    let mut program = Program { rules: Vec::new(), nets: Vec::new() };
    for (item, declaration) in block.declarations.iter().enumerate() {
        program.rules.push(Vec::new());
        program.nets.push(match &declaration.kind {
            Kind::Net { fields, body } => {
                pair::net(scope, item, fields, body).map_err(|error| errors.push(error)).ok()
            }
            _ => None,
        });
    }
    for rule in &block.rules {
        match pair::rule(scope, rule) {
            Ok((item, rules)) => program.rules[item].extend(rules),
            // An agent that was never imported is one mistake, however often it is used.
            Err(error) if errors.iter().any(|seen| report::repeats(seen, &error)) => {}
            Err(error) => errors.push(error),
        }
    }
    if errors.is_empty() {
        for (item, rules) in program.rules.iter().enumerate() {
            if scope.items[item].own && matches!(scope.items[item].shape, Shape::Agent { .. }) {
                errors.extend(coverage::check(scope, item, rules).err());
            }
        }
    }
    errors.is_empty().then_some(program)
}

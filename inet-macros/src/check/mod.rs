//! Checks rules and nets against their signatures, and gives them resolved.

mod body;
mod coverage;
mod host;
mod nested;
mod pair;
mod patterns;
mod report;
mod stage;
mod staging;
mod uses;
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
    /// How an agent chooses among them, if they look past their own pair. They are then the leaves
    /// of this tree, and bind its places.
    pub decisions: Vec<Option<Decision>>,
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

impl Rule {
    /// Its Rust, but for the errors that it fails with.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let stages = self.body.first.all().into_iter();
        self.guard.iter().chain(stages.flat_map(|stage| {
            let lets = stage.lets.iter().map(|binding| &binding.value);
            let values = stage.values.iter().map(|(value, _)| value);
            lets.chain(values).chain(stage.choice.iter().map(|choice| &choice.0))
        }))
    }
}

/// The places are numbered: the consumer's fields, its producer, then the parts of what is opened.
pub enum Decision {
    /// Takes the producer at a port into the hand. `ports` are the others, and whether each is an input.
    Wait { place: usize, ports: Vec<(usize, bool)>, next: Box<Decision> },
    /// Clones a shared Rust value.
    Fetch(usize, Box<Decision>),
    Open {
        place: usize,
        is_shared: bool,
        cases: Vec<(Symbol, Vec<usize>, Decision)>,
        otherwise: Option<Box<Decision>>,
    },
    /// Matches the places that hold Rust values.
    Try(Vec<usize>, Vec<Arm>),
}

pub struct Arm {
    pub tests: Vec<(usize, Pat)>,
    pub then: Then,
}

pub enum Then {
    Rule(usize),
    Next(Decision),
    /// An earlier match has taken these values.
    Impossible,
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

pub struct Body {
    pub names: Vec<Name>,
    pub first: Stage,
}

/// What a rule does at one time. After its `let`s, it has a choice, or a failure, or connections
/// and waits.
#[derive(Default)]
pub struct Stage {
    pub lets: Vec<Let>,
    pub choice: Option<Box<(Expr, [Stage; 2])>>,
    pub failure: Option<(Span, Expr)>,
    /// The Rust expressions in the connections, in source order, with the types they must have.
    pub values: Vec<(Expr, Ty)>,
    /// Each with its positive side first.
    pub connections: Vec<(Term, Term)>,
    pub waits: Vec<Wait>,
}

pub struct Wait {
    pub name: usize,
    /// The attribute that the wire becomes.
    pub variable: Ident,
    pub ty: Ty,
    pub then: Stage,
}

impl Stage {
    /// This stage and all that follow it.
    pub fn all(&self) -> Vec<&Self> {
        let later = self
            .choice
            .iter()
            .flat_map(|choice| &choice.1)
            .chain(self.waits.iter().map(|wait| &wait.then));
        [self].into_iter().chain(later.flat_map(Self::all)).collect()
    }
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
    /// It is bound on the left, and supplies a value. `is_tail` if it is the rest of a list, or the like.
    Input { is_tail: bool },
    /// It is bound on the left, and takes a value.
    Output,
}

#[derive(Clone)]
pub enum Term {
    Name(usize),
    /// An index into [`Stage::values`]: an attribute, or a producer that Rust computes.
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
    let mut program = Program { rules: Vec::new(), decisions: Vec::new(), nets: Vec::new() };
    for (item, declaration) in block.declarations.iter().enumerate() {
        program.rules.push(Vec::new());
        program.decisions.push(None);
        program.nets.push(match &declaration.kind {
            Kind::Net { fields, body } => {
                pair::net(scope, item, fields, body).map_err(|error| errors.push(error)).ok()
            }
            _ => None,
        });
    }
    // An agent that was never imported is one mistake, however often it is used.
    let mut report = |error: Error| {
        if !errors.iter().any(|seen| report::repeats(seen, &error)) {
            errors.push(error);
        }
    };
    let mut written: Vec<_> = block.declarations.iter().map(|_| Vec::new()).collect();
    let mut is_sound = true;
    for rule in &block.rules {
        match pair::sides(scope, rule) {
            Ok(sides) => written[sides.consumer.item].push((rule, sides)),
            Err(error) => {
                is_sound = false;
                report(error);
            }
        }
    }
    for (item, rules) in written.iter().enumerate() {
        if rules.iter().all(|(rule, sides)| nested::is_flat(scope, rule, sides)) {
            for (rule, sides) in rules {
                program.rules[item].extend(
                    pair::rule(scope, rule, sides).map_err(&mut report).unwrap_or_default(),
                );
            }
        } else if is_sound
            && let Ok((decision, leaves)) = nested::compile(scope, rules).map_err(&mut report)
        {
            (program.decisions[item], program.rules[item]) = (Some(decision), leaves);
        }
    }
    if errors.is_empty() {
        for (item, rules) in program.rules.iter().enumerate() {
            if program.decisions[item].is_none()
                && scope.items[item].own
                && matches!(scope.items[item].shape, Shape::Agent { .. })
            {
                errors.extend(coverage::check(scope, item, rules).err());
            }
        }
    }
    errors.is_empty().then_some(program)
}

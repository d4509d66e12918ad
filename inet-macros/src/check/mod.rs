//! Checks rules and nets against their signatures, and gives them resolved.

mod body;
mod coverage;
pub mod host;
mod nested;
mod pair;
pub mod patterns;
pub mod report;
mod stage;
mod staging;
pub mod uses;
mod wiring;

use crate::scope::{Scope, Shape, Symbol};
use crate::syntax::{Block, Head, Inset, Kind, Let, Test};
use crate::tokens::is_unique;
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

/// What becomes of Rust that is [unique](is_unique), where a check would put it in several places.
#[derive(Clone, Copy)]
pub enum Copies<'a> {
    /// It is copied like any other, which gives the simplest program to prove.
    Allowed,
    /// It goes in an [`Inset`]. `shared` has the numbers of the rules that are reached in several ways.
    Avoided { shared: &'a [usize] },
}

pub struct Rule {
    /// That of the rule as it was written, which may give several of these.
    pub number: usize,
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
        self.guard.iter().chain(self.body.first.all().into_iter().flat_map(Stage::expressions))
    }

    /// Whether any of its Rust passes `test`.
    pub fn has_rust(&self, test: impl Fn(&Expr) -> bool) -> bool {
        self.guard.iter().any(&test) || self.body.first.has_rust(test)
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

/// What a rule does at one time. After its `let`s, it has a choice, or a failure, or connections,
/// insets and waits.
#[derive(Default)]
pub struct Stage {
    pub lets: Vec<Let>,
    pub choice: Option<(Test, Vec<Stage>)>,
    pub failure: Option<(Span, Expr)>,
    /// The Rust expressions in the connections, in source order, with the types they must have.
    pub values: Vec<(Expr, Ty)>,
    /// Each with its positive side first.
    pub connections: Vec<(Term, Term)>,
    /// Each with the number of values that come before it.
    pub insets: Vec<(usize, Inset<Stage>)>,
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
            .chain(self.insets.iter().map(|(_, inset)| &inset.inner))
            .chain(self.waits.iter().map(|wait| &wait.then));
        [self].into_iter().chain(later.flat_map(Self::all)).collect()
    }

    /// Its own Rust, but for the error that it fails with.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let loops = self.insets.iter().filter_map(|(_, inset)| match &inset.head {
            Head::For(head) => Some(&head.1),
            _ => None,
        });
        (self.lets.iter().map(|binding| &binding.value))
            .chain(self.choice.iter().flat_map(|(test, _)| test.expressions()))
            .chain(self.values.iter().map(|(value, _)| value))
            .chain(loops)
    }

    /// Whether any Rust here or in a later stage passes `test`.
    pub fn has_rust(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let errors = |stage: &Self| stage.failure.iter().any(|(_, error)| test(error));
        self.all().into_iter().any(|stage| stage.expressions().any(&test) || errors(stage))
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
    /// It is bound on the left, and supplies a value. `is_tail` if it is the rest of a list, or the like. `is_port` if it
    /// is a port of a producer, and so is never a value in hand.
    Input { is_tail: bool, is_port: bool },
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

/// `program`, which is that of `block`, with its unique Rust in one place.
pub fn without_copies(
    scope: &Scope,
    block: &Block,
    program: Program,
    errors: &mut Vec<Error>,
) -> Option<Program> {
    let (mut shared, mut has_any) =
        (Vec::new(), program.nets.iter().flatten().any(|net| net.first.has_rust(is_unique)));
    for rule in block.rules.iter().filter(|rule| is_unique(&rule.body) || is_unique(&rule.guard)) {
        has_any = true;
        if program.rules.iter().flatten().filter(|way| way.number == rule.number).count() > 1 {
            shared.push(rule.number);
            errors.extend(rule.guard.as_ref().filter(is_unique).map(report::copied));
        }
    }
    if has_any {
        self::block(scope, block, Copies::Avoided { shared: &shared }, errors)
    } else {
        Some(program)
    }
}

pub fn block(
    scope: &Scope,
    block: &Block,
    copies: Copies<'_>,
    errors: &mut Vec<Error>,
) -> Option<Program> {
    let mut program = Program { rules: Vec::new(), decisions: Vec::new(), nets: Vec::new() };
    for (item, declaration) in block.declarations.iter().enumerate() {
        program.rules.push(Vec::new());
        program.decisions.push(None);
        program.nets.push(match &declaration.kind {
            Kind::Net { fields, body } => pair::net(scope, item, fields, body, copies)
                .map_err(|error| errors.push(error))
                .ok(),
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
                    pair::rule(scope, rule, sides, copies).map_err(&mut report).unwrap_or_default(),
                );
            }
        } else if is_sound
            && let Ok((decision, leaves)) =
                nested::compile(scope, rules, copies).map_err(&mut report)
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

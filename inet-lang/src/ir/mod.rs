//! The intermediate form: a rule as a function, which is a tree of tests with a straight line of
//! steps at the end of each path.
//!
//! A function takes a word for each input, and for each output a *hole*: the address to write it to.
//! Any word may be a name, so this is right whichever way data really flows. Where it flows as
//! [inferred](crate::program::Directions), the steps run in that order and no name is made.

mod expand;
mod fuse;
mod leaf;
mod lower;
mod pattern;
mod plan;
mod wiring;

use std::sync::{Arc, OnceLock};

pub(crate) use leaf::lower_net;
pub(crate) use lower::{Style, lower};
pub(crate) use pattern::{Kind, Part, Pattern};
pub(crate) use wiring::{Value, Wiring};

use crate::operator::{Binary, Logic};
use crate::program::{Program, Rule, Symbol};
use crate::source::Extent;
use crate::word::Word;

/// A register. Any path assigns each once, in rising order, starting with the arguments.
pub(crate) type Reg = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Reg(Reg),
    Const(Word),
}

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    pub registers: usize,
    /// The inputs that the first rule needs to be integers: an argument, or a port of the last.
    pub ints: Vec<Input>,
    /// The pairs whose rules it applies, or would if they had one.
    pub pairs: Vec<[Symbol; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input {
    Argument(usize),
    Port(usize),
}

/// A test that fails jumps forward, to the op of index `otherwise`.
#[derive(Debug)]
pub(crate) enum Op {
    Compute(Compute),
    /// Tests that an integer is not zero.
    Branch {
        test: Operand,
        otherwise: usize,
    },
    /// Tests a word's kind, and reads its `count` ports into the registers from `ports`.
    Match {
        word: Reg,
        kind: Kind,
        ports: Reg,
        count: usize,
        otherwise: usize,
    },
    Leaf(Leaf),
    /// No rule here applies, and nothing has changed.
    Miss,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Binary(Binary),
    Logic(Logic),
    /// Ignores its second operand.
    Rand,
}

#[derive(Debug)]
pub(crate) struct Compute {
    pub function: Function,
    pub to: Reg,
    pub operands: [Operand; 2],
    /// Zero where `&&` or `||` has ruled this out. A fault is then ignored, so that expressions
    /// need no branches.
    pub when: Operand,
    pub rule: Arc<Rule>,
    pub extent: Extent,
}

/// The effects of one path.
#[derive(Debug, Default)]
pub(crate) struct Leaf {
    /// The rules that the path has applied.
    pub interactions: u32,
    pub steps: Vec<Step>,
    pub registers: usize,
}

#[derive(Debug)]
pub(crate) enum Step {
    Free {
        node: Reg,
        arity: usize,
    },
    Name(Reg),
    Build(Build),
    /// Gives an output.
    Put {
        hole: Reg,
        term: Operand,
    },
    Copy {
        term: Operand,
        to: [Reg; 2],
    },
    Erase(Operand),
    /// Connects two words of which nothing is known.
    Link(Operand, Operand),
    Call(Call),
}

#[derive(Debug)]
pub(crate) struct Build {
    pub to: Reg,
    pub symbol: Symbol,
    /// `None` for a port that is right already, or that the last call will write.
    pub ports: Box<[Option<Operand>]>,
    /// A consumed agent whose node this takes over, and its symbol.
    pub reuse: Option<(Reg, Symbol)>,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub pattern: Pattern,
    /// The engine's number for the function of that pattern, once it has been looked up.
    pub callee: OnceLock<usize>,
    pub arguments: Box<[Argument]>,
    /// The registers below this one are assigned before the call.
    pub assigned: Reg,
    /// Whether nothing follows it and no output is [`Place::Local`], so that it can be a jump.
    pub is_last: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Argument {
    In(Operand),
    /// `to` gets a local result. For any place, it holds the name of a call that was started early.
    Out {
        to: Reg,
        place: Place,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Local,
    /// An output of the caller's own.
    Hole(Reg),
    /// A port of a node that has just been built.
    Port(Reg, usize),
}

impl Leaf {
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Call(call) = step { Some(call) } else { None })
    }
}

impl Code {
    pub fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.ops.iter().filter_map(|op| if let Op::Leaf(leaf) = op { Some(leaf) } else { None })
    }

    /// Whether a rule of `owner` recurses once, and then starts on its own result with no need of the recursion's, as
    /// `Append(r, rest) ~ items, more(rest) ~ n` does.
    pub fn builds_on_return(&self, program: &Program, owner: Symbol) -> bool {
        self.leaves().any(|leaf| {
            let is_awaited = |reg: Reg| {
                let is_it = |argument: &Argument| matches!(*argument, Argument::In(Operand::Reg(own)) if own == reg);
                leaf.calls().any(|call| match program.is_arithmetic(call.pattern.owner()) {
                    true => call.arguments.iter().any(is_it),
                    false => call.arguments.last().is_some_and(is_it),
                })
            };
            let recurs = |call: &&Call| {
                call.pattern.owner() == owner || program.directions.leads(call.pattern.owner(), owner)
            };
            let [call] = leaf.calls().filter(recurs).collect::<Vec<_>>()[..] else { return false };
            let mut results = call.arguments.iter().filter_map(|argument| match *argument {
                Argument::Out { to, place: Place::Local } => Some(to),
                _ => None,
            });
            results.clone().next().is_some() && !results.any(is_awaited)
        })
    }
}

impl Step {
    /// The holes of its function that this step writes, or passes on.
    pub fn holes(&self) -> impl Iterator<Item = Reg> {
        let (own, arguments) = match self {
            &Self::Put { hole, .. } => (Some(hole), &[][..]),
            Self::Call(call) => (None, &call.arguments[..]),
            _ => (None, &[][..]),
        };
        own.into_iter().chain(arguments.iter().filter_map(|argument| match *argument {
            Argument::Out { place: Place::Hole(hole), .. } => Some(hole),
            _ => None,
        }))
    }

    /// A measure of how much machine code this makes.
    fn size(&self) -> usize {
        match self {
            Self::Build(build) => 1 + build.ports.iter().flatten().count(),
            Self::Call(call) => 4 + call.arguments.len(),
            Self::Copy { .. } | Self::Erase(_) | Self::Link(..) => 3,
            _ => 1,
        }
    }
}

impl Op {
    /// A measure of how much machine code this makes.
    pub fn size(&self) -> usize {
        match self {
            Self::Leaf(leaf) => 1 + leaf.steps.iter().map(Step::size).sum::<usize>(),
            Self::Match { count, .. } => 1 + count / 2,
            _ => 1,
        }
    }
}

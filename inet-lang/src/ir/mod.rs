//! The intermediate form: what one active pair does, as a tree of tests with a leaf of effects at
//! the end of each path.
//!
//! Lowering removes names that only pass a term along, keeps integers unboxed, turns `Dup` and
//! `Eraser` into direct copies and frees, reuses the consumed node, and can fuse the interactions
//! that a rule is certain to cause into the rule itself.

mod leaf;
mod lower;
mod wiring;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use lower::{Style, lower};

use crate::operator::{Binary, Logic};
use crate::program::{Rule, Symbol};
use crate::source::Extent;
use crate::word::Word;

/// A register, assigned once on any path. The inputs come first: the ports of the agent that owns
/// the code, the other agent itself, then its ports.
pub(crate) type Reg = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Reg(Reg),
    Const(Word),
}

#[derive(Debug)]
pub(crate) struct Code {
    /// The owner and the other agent.
    pub pair: [Symbol; 2],
    pub arities: [usize; 2],
    /// The inputs that must hold integers before the code may start, each with its index in
    /// [`Rule::ports`].
    pub ints: Vec<(Reg, usize)>,
    pub ops: Vec<Op>,
    pub registers: usize,
}

#[derive(Debug)]
pub(crate) enum Op {
    Compute(Compute),
    /// Goes on if `test` is not zero, and otherwise jumps forward.
    Branch {
        test: Operand,
        otherwise: usize,
    },
    Leaf(Leaf),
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

/// The effects of one path, in the order of the fields.
#[derive(Debug, Default)]
pub(crate) struct Leaf {
    pub interactions: u32,
    pub splits: Vec<Split>,
    /// Each gets a new name.
    pub cells: Vec<Reg>,
    pub builds: Vec<Build>,
    pub actions: Vec<Action>,
    /// The ports of every build and call.
    pub ports: Vec<Operand>,
    /// The build that takes over the other agent's node. Without one, that node is freed.
    pub reuse: Option<usize>,
}

/// `Dup` or `Eraser` against a term that comes from outside the rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub term: Operand,
    /// `None` to erase.
    pub copies: Option<[Reg; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Build {
    pub to: Reg,
    pub symbol: Symbol,
    pub ports: Range<u32>,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Link(Operand, Operand),
    /// Connects an agent that has no node yet, and may never need one.
    Call {
        symbol: Symbol,
        ports: Range<u32>,
        other: Operand,
    },
}

impl Leaf {
    pub fn ports(&self, range: &Range<u32>) -> &[Operand] {
        &self.ports[range.start as usize..range.end as usize]
    }
}

impl Code {
    /// The register of the other agent. Its ports follow.
    pub fn other(&self) -> Reg {
        self.arities[0] as Reg
    }
}

#[cfg(jit)]
impl Code {
    pub fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.ops.iter().filter_map(|op| if let Op::Leaf(leaf) = op { Some(leaf) } else { None })
    }

    /// The most interactions on any path, not counting splits.
    pub fn most_interactions(&self) -> u32 {
        self.leaves().map(|leaf| leaf.interactions).max().unwrap_or(1)
    }

    /// A measure of how much machine code this makes.
    pub fn size(&self) -> usize {
        let effects = |leaf: &Leaf| leaf.ports.len() + leaf.splits.len() + leaf.actions.len();
        self.ops.len() + self.leaves().map(effects).sum::<usize>()
    }
}

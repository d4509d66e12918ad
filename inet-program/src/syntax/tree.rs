//! The syntax tree. Terms and guards are flat vectors, so walking or dropping one needs no recursion.

use super::Ident;
use crate::operator::{Binary, Logic, Unary};
use crate::source::Extent;

/// One node of a term, with the extent of the whole subterm that it heads.
#[derive(Clone, Copy, Debug)]
pub struct Node<L> {
    pub form: Form<L>,
    pub extent: Extent,
}

/// What a node is. `L` says how it refers to names and agents, which the checker resolves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form<L> {
    Int(i64),
    Named(L),
    /// This many heads, then a tail.
    Cons(u32),
    Unary(Unary),
    Binary(Binary),
    /// Follows the left operand of the matching `Logic`, whose right operand it may rule out.
    Test(Logic),
    Logic(Logic),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Written {
    Name(Ident),
    /// `int x`
    IntName(Ident),
    Agent(Ident, u32),
    /// `%agent`
    Percent(Ident),
    Tuple(u32),
    Nil,
}

/// Nodes in postfix order: each follows its children, and the last is the root.
pub type Term<L = Written> = Vec<Node<L>>;

pub fn extent_of<L>(term: &[Node<L>]) -> Extent {
    term.last().map(|root| root.extent).unwrap_or_default()
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub ident: Ident,
    pub extent: Extent,
}

/// Connections, and the integers that `where`, `let` or braces bind for them.
#[derive(Debug)]
pub struct Body<L = Written> {
    pub bindings: Vec<(Name, Term<L>)>,
    pub connections: Vec<[Term<L>; 2]>,
    pub extent: Extent,
}

/// One step of a rule's right-hand side.
#[derive(Debug)]
pub enum Arm<L = Written> {
    /// Goes on to the next arm if `test` holds, and otherwise to the arm of that index.
    If {
        test: Term<L>,
        otherwise: usize,
    },
    Body(Body<L>),
}

#[derive(Debug)]
pub struct WrittenRule {
    pub patterns: [Term; 2],
    pub arms: Vec<Arm>,
    /// Covers the two patterns.
    pub extent: Extent,
}

#[derive(Debug)]
pub enum Statement {
    Rule(WrittenRule),
    Net(Body),
    Const(Name, i64),
    Use(String),
    Command(Command),
}

/// A statement that needs no checking.
#[derive(Debug)]
pub enum Command {
    Print(Vec<Name>),
    PrintNat(Name),
    Interface,
    Free(Vec<Name>),
    FreeAll,
    MemStat,
    Exit,
}

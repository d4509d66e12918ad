//! Terms and normal forms. Both are flat, so nothing recurses on their depth.

/// A node of a term. Its children are indices into [`Program::nodes`].
#[derive(Clone, Copy)]
pub enum Node {
    Lam(usize),
    App(usize, usize),
    /// A bound variable, by the number of binders between it and its own.
    Var(usize),
    /// An index into [`Program::globals`].
    Global(usize),
}

/// A definition or a numeral, or a free variable if it has no body.
pub struct Global {
    pub name: String,
    pub body: Option<usize>,
}

#[derive(Default)]
pub struct Program {
    pub nodes: Vec<Node>,
    pub globals: Vec<Global>,
    /// The terms to normalise, each with the byte of the source at which it starts.
    pub terms: Vec<(usize, usize)>,
}

/// A normal form is a list of these, in prefix order.
#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Lam,
    App,
    /// A bound variable, by the number of binders around its own.
    Bound(u32),
    /// An index into [`Program::globals`].
    Free(u32),
}

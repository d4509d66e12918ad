//! Finds the ports through which a looping agent streams its results.
//!
//! In `F(r) >< x:xs => r ~ x:w, F(w) ~ xs`, the name `w` only carries the next cell into this one.
//! So the loop keeps, in place of `r`, a *hole*: the address of the word still to be written. The
//! first hole is a *root* in the function's frame, and what it collects is connected to the real
//! `r` when the loop ends. Until then nothing else can see the unfinished term.
//!
//! A root that ends the loop unwritten is set to zero, and gives back the port that it stood for.

use crate::ir::{Action, Code, Leaf, Operand, Reg};
use crate::program::Symbol;

/// The ports of the last action, if that calls `owner` again.
fn loop_ports(leaf: &Leaf, owner: Symbol) -> Option<&[Operand]> {
    match leaf.actions.last()? {
        Action::Call { symbol, ports, .. } if *symbol == owner => Some(leaf.ports(ports)),
        _ => None,
    }
}

/// The owner's port that `operand` continues: itself, or the one that is connected to a new term
/// with `operand` as a new name inside it.
fn source(leaf: &Leaf, arity: usize, operand: Operand) -> Option<usize> {
    let port = |operand| match operand {
        Operand::Reg(reg) if (reg as usize) < arity => Some(reg as usize),
        _ => None,
    };
    let parent = |child: &Reg| {
        let holds = |ports| leaf.ports(ports).contains(&Operand::Reg(*child));
        leaf.builds.iter().find(|build| holds(&build.ports)).map(|build| build.to)
    };
    match operand {
        Operand::Reg(cell) if leaf.cells.contains(&cell) => {
            let root = Operand::Reg(std::iter::successors(parent(&cell), parent).last()?);
            leaf.actions.iter().find_map(|action| match *action {
                Action::Link(a, b) if a == root => port(b),
                Action::Link(a, b) if b == root => port(a),
                _ => None,
            })
        }
        _ => port(operand),
    }
}

/// For each port of the agent that owns `codes`, whether to keep it as a hole.
pub(super) fn choose(codes: &[Code]) -> Vec<bool> {
    let (owner, arity) = (codes[0].pair[0], codes[0].arities[0]);
    let is_int = |port: usize| {
        codes.iter().flat_map(|code| &code.ints).any(|&(reg, _)| reg as usize == port)
    };
    let mut holes = vec![false; arity];
    let mut moves = Vec::new();
    for leaf in codes.iter().flat_map(Code::leaves) {
        for (to, &operand) in loop_ports(leaf, owner).into_iter().flatten().enumerate() {
            if let Some(from) =
                source(leaf, arity, operand).filter(|&from| !is_int(from) && !is_int(to))
            {
                holes[to] |= operand != Operand::Reg(from as Reg);
                moves.push([from, to]);
            }
        }
    }
    while let Some(&[from, to]) = moves.iter().find(|&&[from, to]| holes[from] != holes[to]) {
        (holes[from], holes[to]) = (true, true);
    }
    holes
}

/// If `leaf` can loop with its holes still open, the new names that become holes.
pub(super) fn carried(leaf: &Leaf, owner: Symbol, holes: &[bool]) -> Option<Vec<Reg>> {
    let mut cells = Vec::new();
    for (&operand, _) in loop_ports(leaf, owner)?.iter().zip(holes).filter(|&(_, &is_hole)| is_hole)
    {
        source(leaf, holes.len(), operand).filter(|&from| holes[from])?;
        cells.extend(leaf.cells.iter().filter(|&&cell| operand == Operand::Reg(cell)));
    }
    Some(cells)
}

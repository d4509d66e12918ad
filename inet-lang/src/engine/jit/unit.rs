//! Chooses what goes into one function's machine code: its arms, and the quick paths of its callees.

use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;

use crate::engine::Engine;
use crate::engine::functions::{Arm, Function};
use crate::engine::machine::MAX_ARGUMENTS;
use crate::ir::{self, Code, Kind, Op, Step};
use crate::program::Symbol;

/// Larger arms stay interpreted, since compile time grows faster than size.
pub(super) const MAX_SIZE: usize = 2000;
/// The most that the arms of one function add up to.
const MAX_TOTAL_SIZE: usize = 20_000;
/// The largest leaf that is made in its caller, and the most of them for one call.
const QUICK_LEAF: usize = 16;
const QUICK_LEAVES: usize = 32;

fn size(code: &Code) -> usize {
    code.ops.iter().map(Op::size).sum()
}

pub(super) fn fits(arm: &Arm) -> bool {
    arm.code.as_ref().is_some_and(|code| code.registers <= MAX_ARGUMENTS && size(code) <= MAX_SIZE)
}

/// The kind of arm that deals with `kind`.
pub(super) fn widen(engine: &Engine, function: &Function, kind: Kind) -> Kind {
    let owner = function.pattern.owner();
    let is_rest = function.partner.is_none()
        && kind.symbol() != Symbol::INT
        && engine.takes_wildcard(owner, kind.symbol());
    if is_rest { Kind::Rest(owner) } else { kind }
}

/// The kinds that `function` has met, busiest first, then the others if it has few rules.
pub(super) fn kinds(engine: &Engine, function: &Function) -> Vec<Kind> {
    let mut arms: Vec<_> = function.arms().filter(|arm| fits(arm)).collect();
    // ORDERING: the order affects only speed.
    arms.sort_by_cached_key(|arm| Reverse(arm.tier.heat.load(Relaxed)));
    let expected = match function.partner {
        Some(partner) => vec![Kind::Is(partner)],
        None => Kind::all_for(&engine.program, function.pattern.owner()).unwrap_or_default(),
    };
    let unmet = expected.into_iter().map(|kind| function.arm(&engine.program, kind));
    arms.extend(unmet.filter(|arm| {
        fits(arm) && arm.code.as_ref().is_some_and(|code| size(code) <= 2 * QUICK_LEAVES)
    }));
    let (mut kinds, mut total) = (Vec::new(), 0);
    for arm in arms {
        let kind = widen(engine, function, arm.kind);
        total += arm.code.as_ref().map_or(0, size);
        if total <= MAX_TOTAL_SIZE && !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    kinds
}

/// Code, and which of its ops are on the way to a leaf that is wanted.
pub(super) struct Paths {
    pub code: Code,
    pub wanted: Vec<bool>,
}

impl Paths {
    pub fn all(engine: &Engine, function: &Function, kinds: &[Kind]) -> Self {
        let code = function.lower(&engine.program, kinds);
        Self::to(code, true, |op| matches!(op, Op::Leaf(leaf) if leaf.registers <= MAX_ARGUMENTS))
    }

    /// The paths that end soon and make no call, such as a recursion's base cases and arithmetic.
    /// Tests have no effect, so a caller can try them and still make the call if none applies.
    pub fn quick(engine: &Engine, function: &Function) -> Self {
        let mut kinds = kinds(engine, function);
        let is_quick = |op: &Op| {
            let is_plain = |step: &Step| !matches!(step, Step::Call(_) | Step::Link(..));
            matches!(op, Op::Leaf(leaf) if op.size() <= QUICK_LEAF && leaf.steps.iter().all(is_plain))
        };
        let has_quick =
            |arm: &Arm| arm.code.as_ref().is_some_and(|code| code.ops.iter().any(is_quick));
        kinds.retain(|&kind| has_quick(function.arm(&engine.program, kind)));
        kinds.truncate(4);
        let (code, mut total) = (function.lower(&engine.program, &kinds), 0);
        Self::to(code, false, |op| {
            total += if is_quick(op) { op.size() } else { 0 };
            is_quick(op) && total <= QUICK_LEAVES
        })
    }

    fn to(code: Code, may_draw: bool, is_goal: impl FnMut(&Op) -> bool) -> Self {
        let mut wanted: Vec<_> = code.ops.iter().map(is_goal).collect();
        for (at, op) in code.ops.iter().enumerate().rev() {
            wanted[at] = match *op {
                Op::Compute(ref compute) => {
                    wanted[at + 1] && (may_draw || compute.function != ir::Function::Rand)
                }
                Op::Branch { otherwise, .. } | Op::Match { otherwise, .. } => {
                    wanted[at + 1] || wanted[otherwise]
                }
                Op::Leaf(_) | Op::Miss => wanted[at],
            };
        }
        Self { code, wanted }
    }
}

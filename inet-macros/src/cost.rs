//! Which agents can lead to Rust that takes any time at all, or that blocks.
//!
//! A pair of such an agent is worth offering to an idle worker at once. The rest is arithmetic on
//! primitives, which reaches the next poll within microseconds, and spreads over the workers there.

use crate::check::{Program, Rule};
use crate::import::has_mark;
use crate::scope::Scope;
use crate::syntax::{Declaration, Kind, Role};
use crate::tokens::all_words;
use crate::ty::{self, Ty};
use inet_flow::Graph;
use syn::{Expr, Type};

/// Types that own memory and nothing else.
const CONTAINERS: [&str; 6] = ["Box", "Option", "String", "Vec", "VecDeque", "str"];

pub enum Blocking {
    Never,
    Always,
    /// If a marked one of its fields, or its producer after those, has anything to drop.
    Through(Vec<bool>),
}

/// The answer for each item of the scope. `mentions` says which agents the rules of each one make.
pub fn may_be_slow(scope: &Scope, program: &Program, mentions: &Graph) -> Vec<bool> {
    let is_slow_itself = |item: usize| match program.rules.get(item) {
        _ if scope.is_built_in(item) || !scope.is_agent(item) => false,
        Some(rules) if scope.items[item].own => {
            !(has_only_data(scope, item)
                && rules.iter().flat_map(Rule::expressions).all(is_arithmetic))
        }
        _ => true,
    };
    let mut slow: Vec<_> = (0..scope.items.len()).map(is_slow_itself).collect();
    while let Some(item) = (0..slow.len())
        .find(|&item| !slow[item] && mentions.fed_by(item).iter().any(|&made| slow[made]))
    {
        slow[item] = true;
    }
    slow
}

/// Whether `expr`, in a rule of the agent `item`, runs no one's code.
pub fn is_plain(scope: &Scope, item: usize, expr: &Expr) -> bool {
    is_arithmetic(expr) && has_only_data(scope, item)
}

/// When the agent `item` is a source whose Rust may block, as it is connected again for its next item.
///
/// A source has no input, so it goes on by itself. One on `()` learns from outside whether there is more.
/// Any other may do so through an attribute that is more than data.
pub fn blocking(
    scope: &Scope,
    program: &Program,
    declaration: &Declaration,
    item: usize,
) -> Blocking {
    let Kind::Agent { fields, principal } = &declaration.kind else { return Blocking::Never };
    let is_source = fields.iter().all(|field| field.role != Role::In)
        && scope.types_in(item).last().is_some_and(|principal| !scope.holds_ports(principal));
    let calls_rust = !program.rules[item].iter().flat_map(Rule::expressions).all(is_arithmetic);
    if !is_source || !calls_rust || has_mark(declaration, "quick") {
        return Blocking::Never;
    } else if matches!(&**principal, Type::Tuple(unit) if unit.elems.is_empty()) {
        return Blocking::Always;
    }
    let is_container = |name: &str| ty::is_primitive(name) || CONTAINERS.contains(&name);
    let types = fields.iter().map(|field| (field.role == Role::Attribute).then_some(&field.ty));
    let is_open = types
        .chain([Some(&**principal)])
        .map(|ty| ty.is_some_and(|ty| !all_words(ty, &is_container)));
    Blocking::Through(is_open.collect())
}

fn has_only_data(scope: &Scope, item: usize) -> bool {
    scope.types_in(item).all(|ty| is_data(scope, ty, &mut Vec::new()))
}

/// Whether it is made of primitives, whose operators, clones and drops are no one else's code.
fn is_data(scope: &Scope, ty: &Ty, seen: &mut Vec<usize>) -> bool {
    let Ty::Known(name, args) = ty else { return false };
    let Some(item) = scope.type_of(ty) else { return ty::is_primitive(name) };
    let is_new = !seen.contains(&item);
    seen.extend(is_new.then_some(item));
    let mut parts = scope.types_in(item).filter(|part| is_new && !matches!(part, Ty::Param(_)));
    let is_plain = |part: &Ty| match part {
        Ty::Known(..) if scope.type_of(part) == Some(item) => true,
        _ => is_data(scope, part, seen),
    };
    parts.all(is_plain) && args.iter().all(|arg| is_data(scope, arg, seen))
}

fn is_arithmetic(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Binary(both) => is_arithmetic(&both.left) && is_arithmetic(&both.right),
        Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. }) => is_arithmetic(expr),
        _ => false,
    }
}

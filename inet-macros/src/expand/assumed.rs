//! One error for a Rust type that no wire can carry.
//!
//! Each item assumes, in its `where` clause, that the Rust types at its ports are value types. So rustc finds no fault in
//! the item, and reports it once, at a check on the type's own token.

use super::Unit;
use crate::check::Program;
use crate::scope::Scope;
use crate::syntax::{Declaration, Kind, Role};
use crate::tokens::mentions;
use crate::ty::Ty;
use inet_flow::Graph;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Type;

/// Those that need no check.
const CARRIED: [&str; 6] = ["Box", "Host", "Option", "Result", "String", "Vec"];

/// The types at the ports of `declaration` that are named by a path, and mean the same in all of the block.
fn doubtful<'d>(scope: &Scope, declaration: &'d Declaration) -> Vec<&'d Type> {
    let ports = declaration.fields().into_iter().filter(|field| field.role != Role::Attribute);
    let principal = match &declaration.kind {
        Kind::Agent { principal, .. } => Some(&**principal),
        _ => None,
    };
    let is_doubtful = |ty: &&Type| {
        let Type::Path(path) = ty else { return false };
        let mut names = (scope.items.iter().map(|item| &item.name))
            .chain(declaration.generics.type_params().map(|param| &param.ident))
            .chain(declaration.generics.const_params().map(|param| &param.ident));
        let is_sure = |name: &str| CARRIED.contains(&name) || crate::ty::is_primitive(name);
        path.path.segments.last().is_some_and(|last| !is_sure(&last.ident.to_string()))
            && !names.any(|name| mentions(ty, name))
            && !ty.to_token_stream().to_string().contains(['\'', '&'])
    };
    ports.map(|field| &field.ty).chain(principal).filter(is_doubtful).collect()
}

/// Whether the type of each Rust expression is written out. Otherwise an assumption could sway what rustc infers.
fn is_all_typed(program: &Program) -> bool {
    fn is_known(ty: &Ty) -> bool {
        match ty {
            Ty::Known(_, args) => args.iter().all(is_known),
            ty => matches!(ty, Ty::Param(_) | Ty::Opaque(_)),
        }
    }
    let bodies =
        program.rules.iter().flatten().map(|rule| &rule.body).chain(program.nets.iter().flatten());
    bodies
        .flat_map(|body| body.first.all())
        .flat_map(|stage| &stage.values)
        .all(|(_, ty)| is_known(ty))
}

fn distinct<'d>(types: impl Iterator<Item = &'d Type>) -> Vec<&'d Type> {
    let mut seen = std::collections::HashSet::new();
    types.filter(|ty| seen.insert(ty.to_token_stream().to_string())).collect()
}

/// What each declaration assumes: its own doubtful types, and those of the agents and types that it leads to.
pub fn find<'d>(
    scope: &Scope,
    declarations: &'d [Declaration],
    program: &Program,
) -> Vec<Vec<&'d Type>> {
    if !is_all_typed(program) {
        return Vec::new();
    }
    let mut uses: Graph = crate::plan::mentions(program);
    for item in 0..declarations.len() {
        scope.types_in(item).filter_map(|ty| scope.type_of(ty)).for_each(|ty| uses.add(item, ty));
    }
    let own = |item: usize| {
        declarations.get(item).filter(|own| !own.external).map(|own| doubtful(scope, own))
    };
    let all = |item: usize| {
        distinct([item].into_iter().chain(uses.reach(item)).filter_map(own).flatten())
    };
    (0..declarations.len()).map(all).collect()
}

impl Unit<'_> {
    pub fn check_assumptions(&self) -> Option<TokenStream> {
        let (private, types) = (self.private(), distinct(self.assumed.iter().flatten().copied()));
        (!types.is_empty()).then(|| quote!(const _: () = { #(#private::carried::<#types>();)* };))
    }
}

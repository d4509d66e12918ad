//! What the form of one pattern says.

use super::{host, report};
use crate::scope::{Scope, Slot, Symbol};
use crate::syntax::Role;
use crate::ty::{Ty, Unifier};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Ident, Lit, Pat, Path, Result, parse_quote};

/// The name and arguments of a pattern that has the form of an agent.
pub fn parts(pat: &Pat) -> Option<(Path, Vec<&Pat>)> {
    match pat {
        Pat::TupleStruct(pat) => Some((pat.path.clone(), pat.elems.iter().collect())),
        Pat::Path(pat) => Some((pat.path.clone(), Vec::new())),
        Pat::Ident(pat) if !host::is_variable(&pat.ident) => {
            Some((pat.ident.clone().into(), Vec::new()))
        }
        _ => None,
    }
}

/// `args` of `symbol`, with a `_` for each field that a `..` among them stands for.
pub fn filled(scope: &Scope, symbol: Symbol, args: &[&Pat]) -> Vec<Pat> {
    let mut filled: Vec<Pat> = args.iter().copied().cloned().collect();
    let rests = Vec::from_iter((0..args.len()).filter(|&at| matches!(args[at], Pat::Rest(_))));
    if let [at] = rests[..] {
        let missing = (scope.slots(symbol).len() + 1).saturating_sub(args.len());
        filled.splice(at..=at, vec![syn::parse_quote_spanned!(args[at].span()=> _); missing]);
    }
    filled
}

/// The two sides of `name @ pattern`.
pub fn named(pat: &Pat) -> Option<(&Ident, &Pat)> {
    let Pat::Ident(pat) = pat else { return None };
    pat.subpat.as_ref().map(|(_, inner)| (&pat.ident, &**inner))
}

/// `pat` with something else after its `@`.
fn with_inner(pat: &Pat, inner: Pat) -> Pat {
    let mut pat = pat.clone();
    if let Pat::Ident(syn::PatIdent { subpat: Some((_, old)), .. }) = &mut pat {
        **old = inner;
    }
    pat
}

/// Whether it is a name or `_`.
pub fn is_open(pat: &Pat) -> bool {
    matches!(pat, Pat::Wild(_)) || host::variable(pat).is_some()
}

pub fn alternatives(pat: &Pat) -> Vec<Pat> {
    match pat {
        Pat::Or(or) => or.cases.iter().flat_map(alternatives).collect(),
        Pat::Paren(inner) => alternatives(&inner.pat),
        _ if let Some((_, inner)) = named(pat) => {
            alternatives(inner).into_iter().map(|inner| with_inner(pat, inner)).collect()
        }
        _ => vec![pat.clone()],
    }
}

/// The producer that `pat` names at a place of type `ty`, if it has that form.
pub fn producer(scope: &Scope, ty: &Ty, pat: &Pat) -> Option<Result<(Symbol, Vec<Pat>)>> {
    let (path, args) = parts(pat).filter(|(path, _)| {
        !scope.lookup(path).is_empty()
            || (!matches!(ty, Ty::Opaque(_)) && report::names_an_agent(scope, path))
    })?;
    // The type of the place settles a name that several types use.
    let declared = scope.type_of(scope.shared(ty).unwrap_or(ty));
    let own = scope
        .symbols()
        .find(|symbol| Some(symbol.item) == declared && path.is_ident(scope.name(*symbol)));
    let symbol = own.map_or_else(|| report::resolve(scope, &path), Ok);
    Some(symbol.map(|symbol| (symbol, filled(scope, symbol, &args))))
}

/// The same for a pattern that must be a producer of that type.
pub fn checked(scope: &Scope, ty: &Ty, pat: &Pat) -> Result<(Symbol, Vec<Pat>)> {
    let (ty, pat) = (scope.shared(ty).unwrap_or(ty), named(pat).map_or(pat, |(_, inner)| inner));
    let Some(found) = producer(scope, ty, pat) else {
        return Err(Error::new_spanned(
            pat,
            format!("expected a name, `_` or a producer of `{ty}`"),
        ));
    };
    let (symbol, args) = found?;
    let found = scope.principal(symbol).substitute(&[], &[]);
    if symbol.variant.is_none() {
        return Err(Error::new_spanned(
            pat,
            "two inputs are joined: only a producer can be matched here",
        ));
    } else if !Unifier::default().unify(ty, &found) {
        return Err(report::mismatch(ty, &found, pat));
    }
    report::arity(scope, symbol, args.len(), pat)?;
    Ok((symbol, args))
}

/// The fields of a producer that is found at a place of type `ty`. Those of a shared one are all
/// attributes: a Rust value at a port is cloned, and anything else there is shared.
pub fn slots(scope: &Scope, symbol: Symbol, ty: &Ty) -> Vec<Slot> {
    let args = match scope.shared(ty).unwrap_or(ty) {
        Ty::Known(_, args) => &args[..],
        _ => &[],
    };
    let slots = scope.slots(symbol).iter().map(|slot| {
        let own = slot.ty.substitute(&scope.items[symbol.item].params, args);
        match ty {
            Ty::Known(key, _) if scope.shared(ty).is_some() && slot.role != Role::Attribute => {
                let stays_shared = scope.has_wires(&own) || matches!(own, Ty::Param(_));
                Slot {
                    class: slot.class,
                    role: Role::Attribute,
                    ty: if stays_shared { Ty::Known(key.clone(), vec![own]) } else { own },
                }
            }
            _ => Slot { class: slot.class, role: slot.role, ty: own },
        }
    });
    slots.collect()
}

/// `pat`, with the full path for each producer of `ty`, which is a declared type with no ports.
pub fn qualified(scope: &Scope, ty: &Ty, pat: &Pat) -> Pat {
    if scope.type_of(ty).is_none() {
        return pat.clone();
    }
    let one = |pat: &Pat| match producer(scope, ty, pat) {
        _ if let Some((_, inner)) = named(pat) => with_inner(pat, qualified(scope, ty, inner)),
        Some(Ok((symbol, args))) if scope.type_of(ty) == Some(symbol.item) => {
            let (owner, name) = (&scope.items[symbol.item].path, scope.name(symbol));
            if args.is_empty() {
                parse_quote!(#owner::#name)
            } else {
                parse_quote!(#owner::#name(#(#args),*))
            }
        }
        _ => pat.clone(),
    };
    match &alternatives(pat).iter().map(one).collect::<Vec<Pat>>()[..] {
        [only] => only.clone(),
        several => parse_quote!((#(#several)|*)),
    }
}

/// The same test, binding nothing.
pub fn unbound(pat: &Pat) -> Pat {
    struct Strip;

    impl VisitMut for Strip {
        fn visit_pat_mut(&mut self, pat: &mut Pat) {
            visit_mut::visit_pat_mut(self, pat);
            if let Pat::Ident(binding) = pat
                && host::is_variable(&binding.ident)
            {
                *pat = binding.subpat.take().map_or(parse_quote!(_), |(_, inner)| *inner);
            }
        }

        fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
            field.colon_token.get_or_insert_default();
            visit_mut::visit_field_pat_mut(self, field);
        }
    }

    let mut pat = pat.clone();
    Strip.visit_pat_mut(&mut pat);
    pat
}

/// Whether whatever passes `tests` passes `others`.
pub fn implies(tests: &[(usize, Pat)], others: &[(usize, Pat)]) -> bool {
    let text = |(at, pat): &(usize, Pat)| (*at, pat.to_token_stream().to_string());
    others.iter().all(|other| tests.iter().any(|test| text(test) == text(other)))
}

/// Whether they are different literals.
pub fn exclude(a: &Pat, b: &Pat) -> bool {
    let (Pat::Lit(a), Pat::Lit(b)) = (a, b) else { return false };
    match (&a.lit, &b.lit) {
        (Lit::Bool(a), Lit::Bool(b)) => a.value != b.value,
        (Lit::Char(a), Lit::Char(b)) => a.value() != b.value(),
        (Lit::Str(a), Lit::Str(b)) => a.value() != b.value(),
        (Lit::Int(a), Lit::Int(b)) => a.base10_parse::<i128>().ok() != b.base10_parse().ok(),
        _ => false,
    }
}

/// Whether it needs one particular number, character or string.
pub fn is_narrow(pat: &Pat) -> bool {
    matches!(pat, Pat::Lit(literal) if !matches!(literal.lit, Lit::Bool(_)))
}

pub fn are_narrow(tests: &[(usize, Pat)]) -> bool {
    tests.iter().any(|(_, pat)| is_narrow(pat))
}

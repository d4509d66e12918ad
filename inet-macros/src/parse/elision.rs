//! Elided lifetimes. All those of one declaration are one more lifetime parameter of it.

use crate::syntax::{Body, Declaration, Kind, Part, Role};
use crate::tokens::mentions;
use proc_macro2::Span;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Expr, Ident, Lifetime, Result, Type, parse_quote};

/// Names each elided lifetime, and keeps the first.
#[derive(Default)]
struct Namer(Option<Lifetime>);

impl VisitMut for Namer {
    fn visit_type_reference_mut(&mut self, ty: &mut syn::TypeReference) {
        ty.lifetime.get_or_insert_with(|| Lifetime::new("'_", ty.and_token.span));
        visit_mut::visit_type_reference_mut(self, ty);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            let span = Span::call_site().located_at(lifetime.span());
            *lifetime = self.0.get_or_insert_with(|| Lifetime::new("'elided", span)).clone();
        }
    }

    // A function's signature has an elision of its own.
    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
    }
}

/// Whether a connection of `body` passes `test`.
fn connects(body: &Body, test: &dyn Fn(&Expr) -> bool) -> bool {
    body.parts.iter().any(|part| match part {
        Part::Connection(sides) => sides.iter().any(test),
        Part::Choice(choice) => choice.branches.iter().any(|branch| connects(branch, test)),
        Part::Inset(inset) => connects(&inset.inner, test),
        Part::Fail(..) => false,
    })
}

/// Whether `term` is the variable `name`, or an agent that holds it.
fn holds(term: &Expr, name: &Ident) -> bool {
    let is_agent = |path: &syn::Path| {
        path.get_ident().is_some_and(|name| name.to_string().starts_with(char::is_uppercase))
    };
    match term {
        Expr::Path(path) => path.path.is_ident(name),
        Expr::Call(call) if let Expr::Path(path) = &*call.func => {
            is_agent(&path.path) && call.args.iter().any(|arg| holds(arg, name))
        }
        _ => false,
    }
}

pub fn name_lifetimes(declarations: &mut [Declaration]) -> Result<()> {
    let (mut borrowers, mut outcome) = (Vec::new(), Ok(()));
    let (nets, others): (Vec<_>, Vec<_>) = declarations
        .iter_mut()
        .partition(|declaration| matches!(declaration.kind, Kind::Net { .. }));
    for Declaration { name, generics, kind, .. } in others.into_iter().chain(nets) {
        let types: Vec<&mut Type> = match kind {
            Kind::Type(variants) => variants
                .iter_mut()
                .flat_map(|variant| &mut variant.fields)
                .map(|field| &mut field.ty)
                .collect(),
            Kind::Agent { fields, principal } => {
                fields.iter_mut().map(|field| &mut field.ty).chain([&mut **principal]).collect()
            }
            // An argument that the net only looks at need not outlive it, and keeps Rust's elision.
            Kind::Net { fields, body } => {
                let lends = borrowers.iter().any(|agent| mentions(body, agent));
                let enters = |name: &Ident| lends || connects(body, &|term| holds(term, name));
                let kept = fields
                    .iter_mut()
                    .filter(|field| field.role != Role::Attribute || field.name.iter().any(enters));
                kept.map(|field| &mut field.ty).collect()
            }
        };
        let mut namer = Namer::default();
        types.into_iter().for_each(|ty| namer.visit_type_mut(ty));
        let Some(lifetime) = namer.0 else { continue };
        generics.params.insert(generics.lifetimes().count(), parse_quote!(#lifetime));
        borrowers.push(name.clone());
        if let Kind::Type(_) = kind {
            let message = format!(
                "a type must name its lifetime: write `type {name}<'a>` and `&'a`, or `&'static`"
            );
            outcome = outcome.and(Err(Error::new(lifetime.span(), message)));
        }
    }
    outcome
}

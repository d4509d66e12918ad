//! Elided lifetimes. All those of one declaration are one more lifetime parameter of it.

use crate::check::{Body, Program, uses};
use crate::syntax::{Declaration, Kind, Role};
use crate::tokens::{formats, mentions};
use crate::ty::Ty;
use proc_macro2::Span;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Expr, Generics, Ident, Lifetime, Result, Type, parse_quote};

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

/// Gives the lifetime, if `types` elide any.
fn name<'t>(
    generics: &mut Generics,
    types: impl Iterator<Item = &'t mut Type>,
) -> Option<Lifetime> {
    let mut namer = Namer::default();
    types.for_each(|ty| namer.visit_type_mut(ty));
    namer.0.inspect(|lifetime| {
        generics.params.insert(generics.lifetimes().count(), parse_quote!(#lifetime))
    })
}

/// Names those of the agents. A type may have none, since each use of it would have to pass that on.
pub fn in_signatures(declarations: &mut [Declaration]) -> Result<()> {
    let mut outcome = Ok(());
    for Declaration { name: own, generics, kind, .. } in declarations {
        match kind {
            Kind::Agent { fields, principal } => {
                name(
                    generics,
                    fields.iter_mut().map(|field| &mut field.ty).chain([&mut **principal]),
                );
            }
            Kind::Type(variants) => {
                let fields = variants.iter_mut().flat_map(|variant| &mut variant.fields);
                if let Some(lifetime) = name(generics, fields.map(|field| &mut field.ty)) {
                    let message = format!(
                        "a type must name its lifetime: write `type {own}<'a>` and `&'a`, or `&'static`"
                    );
                    outcome = outcome.and(Err(Error::new(lifetime.span(), message)));
                }
            }
            Kind::Net { .. } => {}
        }
    }
    outcome
}

/// Names those of the nets. An attribute that a net only looks at keeps Rust's elision, and need not outlive the net.
pub fn in_nets(declarations: &mut [Declaration], program: Option<&Program>) {
    for (at, Declaration { generics, kind, .. }) in declarations.iter_mut().enumerate() {
        let Kind::Net { fields, .. } = kind else { continue };
        let body = program.and_then(|program| program.nets[at].as_ref());
        let is_kept = |name: &Ident| body.is_some_and(|body| keeps(body, name));
        let kept = fields
            .iter_mut()
            .filter(|field| field.role != Role::Attribute || field.name.iter().any(is_kept));
        name(generics, kept.map(|field| &mut field.ty));
    }
}

/// Whether an agent gets the attribute `name` or a borrow that is made from it, or reads it after a wait.
fn keeps(body: &Body, name: &Ident) -> bool {
    fn borrows(ty: &Ty) -> bool {
        match ty {
            Ty::Opaque(written) => {
                let text = written.0.to_token_stream().to_string().replace(' ', "");
                text.replace("&'static", "").replace("'static", "").contains(['&', '\''])
            }
            Ty::Known(_, args) => args.iter().any(borrows),
            _ => false,
        }
    }
    let reads = |expr: &Expr| mentions(expr, name) || formats(expr, name);
    body.first.all().into_iter().any(|stage| {
        stage
            .values
            .iter()
            .any(|(value, ty)| uses::bare(value) == Some(name) || (borrows(ty) && reads(value)))
            || stage.waits.iter().any(|wait| wait.then.has_rust(reads))
    })
}

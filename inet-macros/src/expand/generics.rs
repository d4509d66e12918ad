//! Types and generics as Rust needs them, with the net's lifetime `'n` and the bounds that the
//! notation leaves out.

use super::Unit;
use crate::scope::{Item, Scope};
use crate::syntax::{Declaration, Field, Role};
use crate::tokens::mentions;
use crate::ty::{self, Ty};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{
    GenericArgument, GenericParam, Generics, Ident, Lifetime, PathArguments, Type, WherePredicate,
    parse_quote,
};

/// Gives declared types their full path and their `'n`.
struct Qualify<'a>(&'a Scope, &'a [String]);

impl VisitMut for Qualify<'_> {
    fn visit_type_path_mut(&mut self, ty: &mut syn::TypePath) {
        visit_mut::visit_type_path_mut(self, ty);
        let Some(first) = ty.path.segments.first().filter(|_| ty.path.segments.len() == 1) else {
            return;
        };
        let item =
            self.0.type_named(&first.ident).filter(|_| !self.1.contains(&first.ident.to_string()));
        let Some(item) = item.map(|item| &self.0.items[item]) else { return };
        let args = match &first.arguments {
            PathArguments::AngleBracketed(list) => list.args.iter().collect(),
            _ => Vec::new(),
        };
        let written = matches!(args.first(), Some(GenericArgument::Lifetime(l)) if l.ident == "n");
        // The type's name stays the token that was written here.
        let own = |token: TokenTree| match token {
            TokenTree::Ident(name) if name == first.ident => first.ident.clone().into(),
            token => token,
        };
        let (path, brand) = (
            item.path.clone().into_iter().map(own),
            (item.branded && !written).then(|| quote!('n,)),
        );
        *ty = parse_quote!(#(#path)*<#brand #(#args),*>);
    }

    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        visit_mut::visit_trait_bound_mut(self, bound);
        if let Some(name) =
            bound.path.get_ident().filter(|name| *name == "Value" || *name == "Duplicate")
        {
            let root = &self.0.root;
            bound.path = parse_quote!(#root::#name<'n>);
        }
    }
}

/// Leaves out the lifetimes that a declaration has as parameters, since a type may be used in another.
struct Unname<'a>(&'a [Declaration]);

impl VisitMut for Unname<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        let mut params = self.0.iter().flat_map(|declaration| declaration.generics.lifetimes());
        if lifetime.ident != "n" && params.any(|param| param.lifetime == *lifetime) {
            *lifetime = Lifetime::new("'_", lifetime.span());
        }
    }

    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        if bound.lifetimes.is_none() {
            visit_mut::visit_trait_bound_mut(self, bound);
        }
    }
}

/// A generic parameter with no bounds or default.
#[derive(Clone)]
pub struct Param {
    pub name: Ident,
    /// As it is declared.
    pub formal: TokenStream,
    /// As it is passed.
    pub actual: TokenStream,
}

/// The generics of one declaration.
pub struct Header {
    /// The parameters of its struct or enum, `'n` first if it has that.
    pub own: Vec<Param>,
    /// The others, which only its rules have.
    pub rest: Vec<Param>,
    /// The user's bounds.
    written: Vec<WherePredicate>,
    /// What the core asks of every parameter.
    implied: Vec<TokenStream>,
    /// What the block [checks elsewhere](super::assumed).
    assumed: Vec<TokenStream>,
}

impl Header {
    pub fn formals<'a>(params: impl IntoIterator<Item = &'a Param>) -> TokenStream {
        let mut formals: Vec<_> = params.into_iter().map(|param| &param.formal).collect();
        formals.sort_by_key(|formal| !formal.to_string().starts_with('\''));
        quote!(<#(#formals),*>)
    }

    pub fn all(&self) -> TokenStream {
        Self::formals(self.own.iter().chain(&self.rest))
    }

    pub fn actuals(&self) -> TokenStream {
        let actuals = self.own.iter().map(|param| &param.actual);
        quote!(<#(#actuals),*>)
    }

    /// Every bound, each followed by a comma.
    pub fn bounds(&self) -> TokenStream {
        let (own, assumed) = (self.parameter_bounds(), &self.assumed);
        quote!(#own #(#assumed,)*)
    }

    /// Those on its parameters.
    pub fn parameter_bounds(&self) -> TokenStream {
        let Self { written, implied, .. } = self;
        quote!(#(#written,)* #(#implied,)*)
    }

    /// The bounds that a field's type needs in order to be named, such as `I::Item`.
    pub fn field_bounds(&self, fields: &TokenStream) -> TokenStream {
        let projects = |param: &Param| {
            let (text, name) = (fields.to_string().replace(' ', ""), &param.name);
            text.contains(&format!("{name}::")) || text.contains(&format!("<{name}as"))
        };
        let needed = self.written.iter().filter(|bound| {
            self.own.iter().any(|param| projects(param) && mentions(bound, &param.name))
                && !self.rest.iter().any(|param| mentions(bound, &param.name))
        });
        quote!(#(#needed,)*)
    }
}

impl Unit<'_> {
    pub fn rust_type(&self, item: usize, ty: &Type) -> Type {
        let mut ty = ty.clone();
        Qualify(self.scope, &self.scope.items[item].params).visit_type_mut(&mut ty);
        ty
    }

    /// `ty` as Rust, with `_` for whatever the block cannot name.
    pub fn inferred_type(&self, item: usize, ty: &Ty) -> TokenStream {
        match (ty, self.scope.type_of(ty)) {
            (Ty::Known(_, args), Some(declared)) if self.scope.items[declared].spelt_by_types => {
                let Item { path, branded, .. } = &self.scope.items[declared];
                let (brand, args) = (
                    branded.then(|| quote!('n,)),
                    args.iter().map(|arg| self.inferred_type(item, arg)),
                );
                quote!(#path<#brand #(#args),*>)
            }
            (Ty::Known(name, _), None) if ty::is_primitive(name) => quote!(#ty),
            (Ty::Param(_), _) => quote!(#ty),
            (Ty::Opaque(written), _) => {
                let mut ty = self.rust_type(item, &written.0);
                Unname(self.declarations).visit_type_mut(&mut ty);
                ty.into_token_stream()
            }
            _ => quote!(_),
        }
    }

    /// The type of `field` in its struct or variant.
    pub fn field_type(&self, item: usize, field: &Field) -> TokenStream {
        let (root, ty) = (&self.scope.root, self.rust_type(item, &field.ty));
        match field.role {
            Role::Attribute => quote!(#ty),
            Role::In => quote!(#root::Pos<'n, #ty>),
            Role::Out => quote!(#root::Neg<'n, #ty>),
        }
    }

    pub fn header(&self, item: usize) -> Header {
        let (declaration, signature) = (&self.declarations[item], &self.scope.items[item]);
        let mut generics: Generics = declaration.generics.clone();
        Qualify(self.scope, &signature.params).visit_generics_mut(&mut generics);
        let root = &self.scope.root;
        let mut params =
            vec![Param { name: parse_quote!(n), formal: quote!('n), actual: quote!('n) }];
        let (mut written, mut implied) = (Vec::new(), Vec::new());
        for param in &generics.params {
            params.push(match param {
                GenericParam::Lifetime(param) if param.lifetime.ident == "n" => continue,
                GenericParam::Lifetime(syn::LifetimeParam { lifetime, bounds, .. }) => {
                    written.extend((!bounds.is_empty()).then(|| parse_quote!(#lifetime: #bounds)));
                    implied.push(quote!(#lifetime: 'n));
                    Param {
                        name: lifetime.ident.clone(),
                        formal: quote!(#lifetime),
                        actual: quote!(#lifetime),
                    }
                }
                GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                    written.extend((!bounds.is_empty()).then(|| parse_quote!(#ident: #bounds)));
                    implied.push(if signature.value_params.contains(&ident.to_string()) {
                        quote!(#ident: #root::Value<'n>)
                    } else {
                        quote!(#ident: ::core::marker::Send + 'n)
                    });
                    Param { name: ident.clone(), formal: quote!(#ident), actual: quote!(#ident) }
                }
                GenericParam::Const(syn::ConstParam { ident, ty, .. }) => Param {
                    name: ident.clone(),
                    formal: quote!(const #ident: #ty),
                    actual: quote!(#ident),
                },
            });
        }
        written.extend(generics.where_clause.into_iter().flat_map(|clause| clause.predicates));
        let fields = declaration.fields().into_iter().map(|field| self.field_type(item, field));
        let fields = quote!(#(#fields)*);
        let is_type = matches!(declaration.kind, crate::syntax::Kind::Type(_));
        let (own, rest) = params.into_iter().partition(|param| {
            (is_type && (signature.branded || param.name != "n")) || mentions(&fields, &param.name)
        });
        let assumed =
            self.assumed.get(item).into_iter().flatten().map(|ty| quote!(#ty: #root::Value<'n>));
        Header { own, rest, written, implied, assumed: assumed.collect() }
    }
}

//! Right-hand sides: from Rust's expression syntax to typed terms.

use super::wiring::{Occurrence, Polarity, Side, Wiring};
use super::{Agent, Name, Origin, Term, host, report, uses};
use crate::scope::{Scope, Symbol};
use crate::syntax::Role;
use crate::ty::{Ty, Unifier};
use proc_macro2::Span;
use quote::ToTokens;
use syn::{Error, Expr, Ident, Pat, Path, Result, spanned::Spanned};

pub struct Checker<'s> {
    pub scope: &'s Scope,
    pub(super) names: Vec<Name>,
    /// The type of each name.
    pub(super) carried: Vec<Ty>,
    /// Local names that belong to a branch that has ended.
    pub(super) retired: Vec<usize>,
    pub(super) attributes: Vec<(Ident, Ty)>,
    /// Ports that the left-hand side left as `_`.
    pub(super) unused: Vec<usize>,
    /// The Rust expressions of the present stage.
    pub(super) values: Vec<(Expr, Ty)>,
    pub(super) types: Unifier,
    /// Types that must agree. They are compared last, since a fault in the wiring often shows as
    /// one in the types too.
    pub(super) expectations: Vec<(Ty, Ty, Option<Expr>)>,
    pub(super) wiring: Wiring,
    pub(super) stages: usize,
}

impl<'s> Checker<'s> {
    pub fn new(scope: &'s Scope) -> Self {
        Self {
            scope,
            names: Vec::new(),
            retired: Vec::new(),
            values: Vec::new(),
            stages: 0,
            carried: Vec::new(),
            attributes: Vec::new(),
            unused: Vec::new(),
            types: Unifier::default(),
            expectations: Vec::new(),
            wiring: Wiring::default(),
        }
    }

    pub fn instantiate(&mut self, symbol: Symbol) -> Vec<Ty> {
        self.scope.items[symbol.item].params.iter().map(|_| self.types.fresh()).collect()
    }

    pub fn expect(&mut self, expected: &Ty, found: &Ty, at: impl ToTokens) -> Result<()> {
        if self.types.unify(expected, found) {
            return Ok(());
        }
        Err(report::mismatch(&self.types.resolve(expected), &self.types.resolve(found), at))
    }

    pub(super) fn name(&self, ident: &Ident) -> Option<usize> {
        (0..self.names.len())
            .find(|at| self.names[*at].ident == *ident && !self.retired.contains(at))
    }

    pub(super) fn attribute(&self, ident: &Ident) -> Option<&Ty> {
        self.attributes.iter().rev().find(|(bound, _)| bound == ident).map(|(_, ty)| ty)
    }

    fn add_name(&mut self, ident: Ident, origin: Origin, ty: Ty) -> usize {
        self.names.push(Name { ident, origin });
        self.carried.push(ty);
        self.carried.len() - 1
    }

    pub(super) fn must_be_new(&self, ident: &Ident, among_attributes: bool) -> Result<()> {
        if self.name(ident).is_some() || (among_attributes && self.attribute(ident).is_some()) {
            let message =
                format!("`{ident}` is bound twice: give each port and attribute its own name");
            return Err(Error::new_spanned(ident, message));
        }
        Ok(())
    }

    /// On the left-hand side attributes must be `distinct`; a `let` may shadow one.
    pub fn bind_attributes(&mut self, pat: &Pat, ty: &Ty, distinct: bool) -> Result<()> {
        let ty = if host::variable(pat).is_some() { ty } else { &Ty::Unknown };
        let bound = host::bound_by(pat);
        bound.iter().try_for_each(|ident| self.must_be_new(ident, distinct))?;
        self.attributes.extend(bound.into_iter().map(|ident| (ident, ty.clone())));
        Ok(())
    }

    pub fn bind_port(&mut self, ident: &Ident, origin: Origin, ty: &Ty) -> Result<usize> {
        self.must_be_new(ident, true)?;
        Ok(self.add_name(ident.clone(), origin, ty.clone()))
    }

    pub fn bind_unused(&mut self, span: Span, origin: Origin) -> usize {
        let name = self.add_name(Ident::new("_", span), origin, Ty::Unknown);
        self.unused.push(name);
        name
    }

    /// The wire of this name, which is local if it is new.
    pub(super) fn wire(&mut self, ident: &Ident) -> usize {
        self.name(ident).unwrap_or_else(|| {
            let ty = self.types.fresh();
            self.add_name(ident.clone(), Origin::Local, ty)
        })
    }

    pub(super) fn connection(&mut self, left: &Expr, right: &Expr) -> Result<()> {
        let ((a, this), (b, that)) = (self.term(left)?, self.term(right)?);
        self.expectations.push((this, that, Some(right.clone())));
        self.wiring.join(a, b);
        Ok(())
    }

    fn value(&mut self, expr: &Expr) -> (Term, Ty) {
        let ty = match expr {
            Expr::Lit(literal) => host::literal_type(&literal.lit),
            Expr::Path(path) => {
                let ident = path.path.get_ident();
                ident.and_then(|ident| self.attribute(ident)).cloned().unwrap_or(Ty::Unknown)
            }
            _ => Ty::Unknown,
        };
        // An expression of unknown type takes the type of its place, which rustc then checks.
        let wanted = self.types.fresh();
        self.values.push((expr.clone(), wanted.clone()));
        (
            Term::Value(self.values.len() - 1),
            if matches!(ty, Ty::Unknown | Ty::Opaque(_)) { wanted } else { ty },
        )
    }

    fn term(&mut self, expr: &Expr) -> Result<(Side, Ty)> {
        let side = |term, polarity, occurrence| Side {
            term,
            polarity,
            occurrence,
            source: expr.to_token_stream(),
            advice: String::new(),
        };
        let (path, args) = match expr {
            Expr::Group(inner) => return self.term(&inner.expr),
            Expr::Infer(_) => {
                let message = "`_` cannot be connected: use `Erase` to discard a value";
                return Err(Error::new_spanned(expr, message));
            }
            Expr::Path(path) => (Some(&path.path), None),
            Expr::Call(call) => match &*call.func {
                Expr::Path(path) => (Some(&path.path), Some(&call.args)),
                _ => (None, None),
            },
            _ => (None, None),
        };
        if let Some(path) = path.filter(|path| report::names_an_agent(self.scope, path)) {
            let (agent, ty) =
                self.agent(path, &args.into_iter().flatten().collect::<Vec<_>>(), expr)?;
            let polarity =
                if agent.symbol.variant.is_some() { Polarity::Output } else { Polarity::Input };
            return Ok((side(Term::Agent(agent), Some(polarity), None), ty));
        }
        if let (Some(ident), None) = (path.and_then(Path::get_ident), args)
            && host::is_variable(ident)
            && self.attribute(ident).is_none()
        {
            let name = self.wire(ident);
            let origin = self.names[name].origin;
            let occurrence = self.wiring.occur(Occurrence::new(name, origin, ident.span()));
            return Ok((
                side(Term::Name(name), None, Some(occurrence)),
                self.carried[name].clone(),
            ));
        }
        let (term, ty) = self.value(expr);
        let advice = uses::bare(expr).map(|name| {
            format!(
                ". `{name}` is an attribute: if it is meant as an output, declare it as `out {}`",
                self.types.resolve(&ty)
            )
        });
        Ok((
            Side { advice: advice.unwrap_or_default(), ..side(term, Some(Polarity::Output), None) },
            ty,
        ))
    }

    /// A producer as the attribute of `agent` is a Rust value. That can have no terms in its ports.
    fn as_attribute(&self, agent: Symbol, expected: &Ty, arg: &Expr) -> Result<Expr> {
        let (scope, mut arg) = (self.scope, arg.clone());
        let Some((path, args)) = uses::agent(&arg) else { return Ok(arg) };
        let is_meant = |symbol: &Symbol| {
            Some(symbol.item) == scope.type_of(expected) && path.is_ident(scope.name(*symbol))
        };
        let Some(symbol) = scope.symbols().find(is_meant) else { return Ok(arg) };
        let is_term = |inner: &Expr| match uses::bare(inner) {
            Some(name) => self.attribute(name).is_none(),
            None => uses::agent(inner).is_some_and(|(path, _)| !scope.lookup(path).is_empty()),
        };
        if scope
            .slots(symbol)
            .iter()
            .zip(args)
            .any(|(slot, inner)| slot.role != Role::Attribute && is_term(inner))
        {
            let name = scope.name(agent);
            let message = format!(
                "this field of `{name}` is an attribute, and cannot hold a net: declare it as `in {expected}`"
            );
            return Err(Error::new_spanned(arg, message));
        }
        let (owner, name) = (&scope.items[symbol.item].path, path.clone());
        match &mut arg {
            Expr::Call(call) => *call.func = syn::parse_quote!(#owner::#name),
            Expr::Path(_) => arg = syn::parse_quote!(#owner::#name),
            _ => {}
        }
        Ok(arg)
    }

    fn agent(&mut self, path: &Path, written: &[&Expr], whole: &Expr) -> Result<(Agent, Ty)> {
        let scope = self.scope;
        let symbol = report::resolve(scope, path)?;
        report::arity(scope, symbol, written.len(), whole)?;
        let (params, type_args) = (&scope.items[symbol.item].params, self.instantiate(symbol));
        let mut args = Vec::new();
        for (slot, &arg) in scope.slots(symbol).iter().zip(written) {
            let expected = slot.ty.substitute(params, &type_args);
            args.push(if slot.role == Role::Attribute {
                let (term, found) = self.value(&self.as_attribute(symbol, &expected, arg)?);
                if let Some((_, wanted)) = self.values.last_mut() {
                    *wanted = expected.clone();
                }
                self.expectations.push((expected, found, None));
                term
            } else {
                let (side, found) = self.term(arg)?;
                self.expectations.push((expected, found, Some(arg.clone())));
                self.wiring.plug(scope.name(symbol), slot.role, side)
            });
        }
        let ty = scope.principal(symbol).substitute(params, &type_args);
        Ok((Agent { symbol, args, type_args, span: path.span() }, ty))
    }
}

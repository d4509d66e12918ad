//! Right-hand sides: from Rust's expression syntax to typed terms.

use super::wiring::{Connection, Occurrence, Polarity, Side, Wiring};
use super::{Agent, Body, Name, Origin, Term, host, report};
use crate::scope::{Scope, Symbol};
use crate::syntax::{self, Outcome, Role};
use crate::ty::{Ty, Unifier};
use proc_macro2::Span;
use quote::ToTokens;
use syn::{Error, Expr, Ident, Pat, Path, Result, spanned::Spanned};

pub struct Checker<'s> {
    pub scope: &'s Scope,
    body: Body,
    /// The type of each name.
    carried: Vec<Ty>,
    attributes: Vec<(Ident, Ty)>,
    /// Ports that the left-hand side left as `_`.
    unused: Vec<usize>,
    types: Unifier,
    /// Types that must agree. They are compared last, since a fault in the wiring often shows as
    /// one in the types too.
    expectations: Vec<(Ty, Ty, Option<Expr>)>,
    wiring: Wiring,
}

impl<'s> Checker<'s> {
    pub fn new(scope: &'s Scope) -> Self {
        Self {
            scope,
            body: Body::default(),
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

    fn name(&self, ident: &Ident) -> Option<usize> {
        self.body.names.iter().position(|name| name.ident == *ident)
    }

    fn attribute(&self, ident: &Ident) -> Option<&Ty> {
        self.attributes.iter().rev().find(|(bound, _)| bound == ident).map(|(_, ty)| ty)
    }

    fn add_name(&mut self, ident: Ident, origin: Origin, ty: Ty) -> usize {
        self.body.names.push(Name { ident, origin });
        self.carried.push(ty);
        self.carried.len() - 1
    }

    fn must_be_new(&self, ident: &Ident, among_attributes: bool) -> Result<()> {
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

    pub fn finish(mut self, guard: Option<&Expr>, body: &syntax::Body) -> Result<Body> {
        for ident in guard.map(host::bound_by_guard).unwrap_or_default() {
            self.must_be_new(&ident, false)?;
            self.attributes.push((ident, Ty::Unknown));
        }
        for binding in &body.lets {
            self.bind_attributes(&binding.pat, &Ty::Unknown, false)?;
        }
        self.body.lets = body.lets.clone();
        match &body.outcome {
            Outcome::Fail(span, error) => self.body.failure = Some((*span, (**error).clone())),
            Outcome::Connections(connections) => {
                connections.iter().try_for_each(|(left, right)| self.connection(left, right))?;
            }
        }
        self.keep_names_out_of_rust(guard)?;
        if self.body.failure.is_none() {
            self.erase_unused()?;
            let connections = std::mem::take(&mut self.wiring).orient(&self.body.names)?;
            self.body.connections = connections;
            self.compare_types()?;
        }
        Ok(self.body)
    }

    fn connection(&mut self, left: &Expr, right: &Expr) -> Result<()> {
        let ((a, this), (b, that)) = (self.term(left)?, self.term(right)?);
        self.expectations.push((this, that, Some(right.clone())));
        self.wiring.connections.push(Connection(a, b));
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
        self.body.values.push((expr.clone(), wanted.clone()));
        (
            Term::Value(self.body.values.len() - 1),
            if matches!(ty, Ty::Unknown | Ty::Opaque(_)) { wanted } else { ty },
        )
    }

    fn term(&mut self, expr: &Expr) -> Result<(Side, Ty)> {
        let side = |term, polarity, occurrence| Side {
            term,
            polarity,
            occurrence,
            source: expr.to_token_stream(),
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
            let name = self.name(ident).unwrap_or_else(|| {
                let ty = self.types.fresh();
                self.add_name(ident.clone(), Origin::Local, ty)
            });
            let origin = self.body.names[name].origin;
            let occurrence = self.wiring.occur(Occurrence::new(name, origin, ident.span()));
            return Ok((
                side(Term::Name(name), None, Some(occurrence)),
                self.carried[name].clone(),
            ));
        }
        let (term, ty) = self.value(expr);
        Ok((side(term, Some(Polarity::Output), None), ty))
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
                let (term, found) = self.value(arg);
                if let Some((_, wanted)) = self.body.values.last_mut() {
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

    fn keep_names_out_of_rust(&self, guard: Option<&Expr>) -> Result<()> {
        let Body { lets, values, failure, .. } = &self.body;
        let rust = (guard.into_iter().chain(lets.iter().map(|binding| &binding.value))).chain(
            values.iter().map(|(value, _)| value).chain(failure.iter().map(|(_, error)| error)),
        );
        match rust.flat_map(host::read_by).find(|ident| self.name(ident).is_some()) {
            None => Ok(()),
            Some(ident) => Err(Error::new_spanned(
                &ident,
                format!(
                    "`{ident}` is a wire, but an attribute is needed here: to compute with what it \
                     carries, connect it to an agent"
                ),
            )),
        }
    }

    fn erase_unused(&mut self) -> Result<()> {
        for name in std::mem::take(&mut self.unused) {
            let Name { ident, origin } = &self.body.names[name];
            if *origin == Origin::Output {
                let message = "an output cannot be erased: name it, and connect a value to it";
                return Err(Error::new(ident.span(), message));
            }
            let span = ident.span();
            let eraser = Agent {
                symbol: self.scope.eraser(),
                args: Vec::new(),
                type_args: Vec::new(),
                span,
            };
            self.wiring.connect(Occurrence::new(name, *origin, span), Term::Agent(eraser));
        }
        Ok(())
    }

    fn compare_types(&mut self) -> Result<()> {
        let (ports, attributes): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.expectations).into_iter().partition(|(.., at)| at.is_some());
        for (expected, found, at) in ports {
            self.expect(&expected, &found, at)?;
        }
        // Attributes only teach us types. Rust may coerce them, so it judges them.
        for (expected, found, _) in attributes {
            self.types.unify(&expected, &found);
        }
        self.body.values.iter_mut().for_each(|(_, ty)| *ty = self.types.resolve(ty));
        for (positive, negative) in &mut self.body.connections {
            resolve_type_args(positive, &self.types);
            resolve_type_args(negative, &self.types);
        }
        Ok(())
    }
}

fn resolve_type_args(term: &mut Term, types: &Unifier) {
    if let Term::Agent(agent) = term {
        agent.type_args.iter_mut().for_each(|ty| *ty = types.resolve(ty));
        agent.args.iter_mut().for_each(|arg| resolve_type_args(arg, types));
    }
}

//! Left-hand sides: which two agents a rule is for, and what it binds.

use super::patterns::{self, parts};
use super::{Binding, Body, Copies, Matched, Origin, Rule, body::Checker, host, report};
use crate::scope::{Scope, Shape, Slot, Symbol};
use crate::syntax::{self, Field, Role};
use crate::ty::Ty;
use syn::{Error, Pat, Result};

fn consumer<'p>(scope: &Scope, pat: &'p Pat) -> Option<(Symbol, Vec<&'p Pat>)> {
    let (path, args) = parts(pat)?;
    Some((scope.lookup(&path).into_iter().find(|symbol| symbol.variant.is_none())?, args))
}

/// The two agents of a rule, as they were written.
pub struct Sides<'r> {
    pub consumer: Symbol,
    pub args: Vec<Pat>,
    pub producer: &'r Pat,
}

pub fn sides<'r>(scope: &Scope, rule: &'r syntax::Rule) -> Result<Sides<'r>> {
    let (syntax::Rule { left, right, .. }, source) = (rule, rule.source());
    let may_produce = |pat| {
        parts(pat).is_some_and(|(path, _)| {
            scope.lookup(&path).iter().any(|symbol| symbol.variant.is_some())
        })
    };
    let ((symbol, args), written, producer) = match (consumer(scope, left), consumer(scope, right))
    {
        (Some(found), None) => (found, left, right),
        (None, Some(found)) => (found, right, left),
        // A producer may share its name with a consumer.
        (Some(found), Some(_)) if may_produce(right) && scope.items[found.0.item].own => {
            (found, left, right)
        }
        (Some(_), Some(found)) if may_produce(left) => (found, right, left),
        (Some(_), Some(_)) => {
            let message = "two inputs are joined: both agents are consumers, and an active pair \
                           needs one producer";
            return Err(Error::new_spanned(source, message));
        }
        (None, None) => {
            for (path, _) in [left, right].into_iter().filter_map(parts) {
                if scope.lookup(&path).is_empty() {
                    report::resolve(scope, &path)?;
                }
            }
            let message = "two outputs are joined: both sides are producers, and an active pair \
                           needs one consumer";
            return Err(Error::new_spanned(source, message));
        }
    };
    if !scope.items[symbol.item].own {
        let name = scope.name(symbol);
        let message =
            format!("the rules of `{name}` belong where it is defined; declare a new agent here");
        return Err(Error::new_spanned(written, message));
    }
    let args = patterns::filled(scope, symbol, &args);
    report::arity(scope, symbol, args.len(), written)?;
    Ok(Sides { consumer: symbol, args, producer })
}

/// Checks a rule that needs only its pair. Gives a rule for each alternative of its producer.
pub fn rule(
    scope: &Scope,
    rule: &syntax::Rule,
    sides: &Sides<'_>,
    copies: Copies<'_>,
) -> Result<Vec<Rule>> {
    let &Sides { consumer: symbol, ref args, producer } = sides;
    let principal = scope.principal(symbol);
    let alternatives = match producer {
        Pat::Or(or) if scope.type_of(&principal).is_some() || principal == Ty::bool() => {
            or.cases.iter().collect()
        }
        _ => vec![producer],
    };
    let one = |producer| {
        let mut checker = Checker::new(scope);
        let slots = scope.slots(symbol).iter().zip(args);
        let consumer = slots
            .map(|(slot, pat)| bind(&mut checker, slot, pat, Source::Pair))
            .collect::<Result<_>>()?;
        let producer = matched(&mut checker, &principal, producer)?;
        let body = checker.finish_rule(rule, &[], copies)?;
        Ok(Rule {
            number: rule.number,
            consumer,
            producer,
            guard: rule.guard.clone(),
            body,
            source: rule.source(),
        })
    };
    alternatives.into_iter().map(one).collect()
}

fn matched(checker: &mut Checker<'_>, principal: &Ty, pat: &Pat) -> Result<Matched> {
    let scope = checker.scope;
    if let Some(found) = patterns::producer(scope, principal, pat) {
        let (symbol, args) = found?;
        report::arity(scope, symbol, args.len(), pat)?;
        let (params, type_args) = (&scope.items[symbol.item].params, checker.instantiate(symbol));
        checker.expect(principal, &scope.principal(symbol).substitute(params, &type_args), pat)?;
        let bindings = scope.slots(symbol).iter().zip(&args).map(|(slot, pat)| {
            let slot = Slot {
                class: slot.class,
                role: slot.role,
                ty: slot.ty.substitute(params, &type_args),
            };
            bind(checker, &slot, pat, Source::Port)
        });
        return Ok(Matched::Agent(symbol, bindings.collect::<Result<_>>()?));
    }
    if let Pat::Lit(literal) = pat {
        checker.expect(principal, &host::literal_type(&literal.lit), pat)?;
    }
    let has_ports = scope.has_wires(principal);
    if matches!(pat, Pat::Wild(_)) && (has_ports || !matches!(principal, Ty::Known(..))) {
        return Ok(Matched::Erased);
    }
    let role = if has_ports { Role::In } else { Role::Attribute };
    bind(checker, &Slot { role, class: 0, ty: principal.clone() }, pat, Source::Pair)
        .map(Matched::Whole)
}

/// Where a name on the left stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// At a field of the consumer, or for the whole producer.
    Pair,
    /// At a field of a producer.
    Port,
    /// The same, where what it supplies has been waited for.
    Arrived,
}

pub fn bind(checker: &mut Checker<'_>, slot: &Slot, pat: &Pat, source: Source) -> Result<Binding> {
    let origin = match slot.role {
        Role::Attribute => {
            checker.bind_attributes(pat, &slot.ty, true)?;
            return Ok(Binding::Attribute(Box::new(pat.clone())));
        }
        Role::In => Origin::Input {
            is_tail: source != Source::Pair && checker.scope.is_row(&slot.ty),
            is_port: source == Source::Port,
        },
        Role::Out => Origin::Output,
    };
    match (host::variable(pat), pat) {
        (Some(ident), _) => checker.bind_port(ident, origin, &slot.ty),
        (_, Pat::Wild(wild)) => Ok(checker.bind_unused(wild.underscore_token.span, origin)),
        _ if slot.role == Role::Out => Err(Error::new_spanned(
            pat,
            "expected a name for this output: only what an agent receives can be matched",
        )),
        _ => Err(Error::new_spanned(
            pat,
            format!("expected a name, `_` or a producer of `{}`", slot.ty),
        )),
    }
    .map(Binding::Port)
}

/// Checks the body of a `net` against its ports.
pub fn net(
    scope: &Scope,
    item: usize,
    fields: &[Field],
    body: &syntax::Body,
    copies: Copies<'_>,
) -> Result<Body> {
    let mut checker = Checker::new(scope);
    if let Shape::Net(slots) = &scope.items[item].shape {
        for (slot, Field { name, .. }) in slots.iter().zip(fields) {
            bind(&mut checker, slot, &syn::parse_quote!(#name), Source::Pair)?;
        }
    }
    checker.finish(None, body, copies)
}

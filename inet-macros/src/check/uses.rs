//! What each part of a right-hand side does with the names in it, before any is typed.

use super::{host, report};
use crate::scope::Scope;
use crate::syntax::{Body, Head, Let, Part, Role, Test};
use crate::tokens::{formats, mentions};
use syn::{Expr, Ident};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum How {
    /// A Rust expression reads it.
    Reads,
    /// It goes to a principal port, or straight on to another wire.
    Meets,
    /// It goes to an auxiliary port.
    Holds,
    /// It is given a value.
    Gives,
    /// It is joined to another local name, and nothing here says which way.
    Joins,
}

pub type Uses = Vec<(Ident, How)>;

/// The names of one rule.
#[derive(Clone)]
pub struct Names<'s> {
    pub scope: &'s Scope,
    pub inputs: Vec<Ident>,
    pub outputs: Vec<Ident>,
    pub attributes: Vec<Ident>,
    /// The local wires, and those among them that something is known to give a value.
    pub locals: Vec<Ident>,
    pub given: Vec<Ident>,
    /// Wires that no term takes. Only these are looked for inside macros, whose tokens may mean anything.
    pub untaken: Vec<Ident>,
    /// Whether Rust that is [unique](crate::tokens::is_unique) may go into several branches, as it may for a proof.
    pub may_copy: bool,
}

/// The agent that `expr` is, with its arguments.
pub fn agent(expr: &Expr) -> Option<(&syn::Path, Vec<&Expr>)> {
    match expr {
        Expr::Group(inner) => agent(&inner.expr),
        Expr::Path(path) => Some((&path.path, Vec::new())),
        Expr::Call(call) if let Expr::Path(path) = &*call.func => {
            Some((&path.path, call.args.iter().collect()))
        }
        _ => None,
    }
}

pub fn bare(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Group(inner) => bare(&inner.expr),
        Expr::Path(path) => path.path.get_ident().filter(|ident| host::is_variable(ident)),
        _ => None,
    }
}

impl Names<'_> {
    /// Finds the local wires of a whole body.
    pub fn survey(&mut self, body: &Body) {
        for _ in 0..2 {
            let uses = self.of_body(body);
            let with = |hows: &[How]| -> Vec<Ident> {
                uses.iter()
                    .filter(|(_, how)| hows.contains(how))
                    .map(|(name, _)| name.clone())
                    .collect()
            };
            let taken = with(&[How::Meets, How::Holds, How::Joins]);
            (self.given, self.locals) = (with(&[How::Gives]), with(&[How::Gives, How::Joins]));
            self.locals.retain(|name| !self.outputs.contains(name));
            let wires = self.inputs.iter().chain(&self.locals);
            self.untaken = wires.filter(|name| !taken.contains(name)).cloned().collect();
        }
    }

    /// The names in the body of a loop, where no wire from outside is left.
    pub fn in_loop(&self, body: &Body) -> Self {
        let mut inner =
            Self { inputs: Vec::new(), given: Vec::new(), untaken: Vec::new(), ..self.clone() };
        inner.survey(body);
        inner
    }

    /// Whether an expression that reads `name` has to wait for it.
    pub fn is_wire(&self, name: &Ident) -> bool {
        (self.inputs.contains(name) || self.locals.contains(name))
            && !self.attributes.contains(name)
    }

    pub fn of_rust(&self, expr: &Expr) -> Uses {
        let in_macros = host::macros_in(expr);
        let is_hidden = |name: &&Ident| mentions(&in_macros, name) || formats(&in_macros, name);
        let hidden = self.untaken.iter().filter(is_hidden).cloned();
        host::read_by(expr).into_iter().chain(hidden).map(|name| (name, How::Reads)).collect()
    }

    fn of_body(&self, body: &Body) -> Uses {
        let mut inner = self.clone();
        inner.attributes.extend(body.lets.iter().flat_map(|binding| host::bound_by(&binding.pat)));
        let lets = body.lets.iter().flat_map(|Let { value, .. }| self.of_rust(value));
        lets.chain(body.parts.iter().flat_map(|part| inner.of_part(part))).collect()
    }

    /// The uses that `find` gives where these variables are bound, but for theirs.
    fn within(&self, bound: Vec<Ident>, find: impl FnOnce(&Self) -> Uses) -> Uses {
        let mut inner = self.clone();
        inner.attributes.extend(bound.iter().cloned());
        find(&inner).into_iter().filter(|(name, _)| !bound.contains(name)).collect()
    }

    pub fn of_test(&self, test: &Test) -> Uses {
        match test {
            Test::If(condition) => self.of_rust(condition),
            Test::Match(subject, cases) => {
                let guards = cases.iter().flat_map(|(pat, guard)| {
                    self.within(host::bound_by(pat), |inner| {
                        guard.iter().flat_map(|guard| inner.of_rust(guard)).collect()
                    })
                });
                self.of_rust(subject).into_iter().chain(guards).collect()
            }
        }
    }

    pub fn of_part(&self, part: &Part) -> Uses {
        match part {
            Part::Fail(_, error) => self.of_rust(error),
            Part::Choice(choice) => {
                let branches = choice.branches.iter().enumerate().flat_map(|(at, branch)| {
                    self.within(host::bound_by_test(&choice.test, at), |inner| {
                        inner.of_body(branch)
                    })
                });
                self.of_test(&choice.test).into_iter().chain(branches).collect()
            }
            Part::Inset(inset) => {
                let Head::For(head) = &inset.head else { return self.of_body(&inset.inner) };
                let each = self.within(host::bound_by(&head.0), |inner| {
                    let mut inner = inner.clone();
                    inner.untaken.extend(inner.in_loop(&inset.inner).untaken);
                    inner.of_body(&inset.inner)
                });
                let is_own = |name: &Ident| {
                    let hows = Vec::from_iter(
                        each.iter().filter(|(other, _)| other == name).map(|(_, how)| how),
                    );
                    hows.len() > 1
                        && hows.iter().any(|how| matches!(how, How::Gives | How::Joins))
                        && !self.inputs.contains(name)
                        && !self.outputs.contains(name)
                };
                let outer = each.iter().filter(|(name, _)| !is_own(name)).cloned();
                self.of_rust(&head.1).into_iter().chain(outer).collect()
            }
            Part::Connection(sides) => {
                let [left, right] = &**sides;
                let is_given = |side| bare(side).is_some_and(|name| self.given.contains(name));
                let supplies =
                    (self.supplies(left).or(self.supplies(right).map(|supplies| !supplies)))
                        .or((is_given(left) != is_given(right)).then(|| is_given(left)));
                let hows = match supplies {
                    Some(true) => [How::Meets, How::Gives],
                    Some(false) => [How::Gives, How::Meets],
                    None => [How::Joins; 2],
                };
                [self.of_term(left, hows[0]), self.of_term(right, hows[1])].concat()
            }
        }
    }

    /// Unknown for a local name.
    fn supplies(&self, term: &Expr) -> Option<bool> {
        match (bare(term), agent(term)) {
            (Some(name), _) if self.outputs.contains(name) => Some(false),
            (Some(name), _) => {
                (self.inputs.contains(name) || self.attributes.contains(name)).then_some(true)
            }
            (_, Some((path, _))) => {
                Some(self.scope.lookup(path).iter().all(|symbol| symbol.variant.is_some()))
            }
            _ => Some(true),
        }
    }

    fn of_term(&self, term: &Expr, how: How) -> Uses {
        if let Some(name) = bare(term) {
            return vec![(
                name.clone(),
                if self.attributes.contains(name) { How::Reads } else { how },
            )];
        }
        let found = agent(term)
            .and_then(|(path, args)| Some((report::resolve(self.scope, path).ok()?, args)));
        let Some((symbol, args)) = found else { return self.of_rust(term) };
        let uses =
            self.scope.slots(symbol).iter().zip(args).flat_map(|(slot, arg)| match slot.role {
                Role::Attribute => self.of_rust(arg),
                Role::In => self.of_term(arg, How::Holds),
                Role::Out => self.of_term(arg, How::Gives),
            });
        uses.collect()
    }
}

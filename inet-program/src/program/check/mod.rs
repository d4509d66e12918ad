//! Resolves the names in a statement, and finds its linearity and arity errors.

mod agent;
mod rule;
mod term;

use std::collections::HashSet;

use super::scope::{Scope, Wire};
use super::{Constant, Origin, Program, Ref};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::{Extent, Source};
use crate::syntax::Ident;
use crate::syntax::tree::{Body, Name};

/// Checks one statement.
pub(super) struct Checker<'a> {
    program: &'a mut Program,
    source: &'a Source,
    is_builtin: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
    scope: Scope,
    /// Identifiers already blamed, so that one mistake gives one message.
    blamed: HashSet<Ident>,
    failed: bool,
}

impl Program {
    pub(super) fn checker<'a>(
        &'a mut self,
        source: &'a Source,
        is_builtin: bool,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Checker<'a> {
        let (scope, blamed) = Default::default();
        Checker { program: self, source, is_builtin, diagnostics, scope, blamed, failed: false }
    }
}

impl Checker<'_> {
    pub fn net(mut self, body: Body) -> Option<(Body<Ref>, Vec<Wire>)> {
        let body = self.body(body);
        (!self.failed).then_some((body, self.scope.wires))
    }

    /// The first definition stands, which lets the command line override a program's constant.
    pub fn define_constant(mut self, name: Name, value: i64) {
        let own = || Constant { value, origin: Origin::Program(self.source.span(name.extent)) };
        let first = self.program.constants.entry(name.ident).or_insert_with(own);
        if let Origin::Input = first.origin {
            *first = own();
        } else if let Origin::Program(span) = &first.origin
            && first.value != value
        {
            let span = span.clone();
            let message = format!("is already {}, and stays so", first.value);
            let warning = self.about(DiagnosticKind::Warning, name, &message);
            self.report(warning.label(span, "first defined here"));
        }
    }

    fn body(&mut self, body: Body) -> Body<Ref> {
        self.scope.start_body();
        let mut bindings = Vec::with_capacity(body.bindings.len());
        for (name, value) in body.bindings {
            let value = self.term(value, true);
            if self.scope.bind(name.ident, bindings.len()) {
                let message = "is already defined, and this hides it";
                self.report(self.about(DiagnosticKind::Warning, name, message));
            }
            bindings.push((name, value));
        }
        let connections = body.connections.into_iter();
        let connections = connections.map(|ends| ends.map(|end| self.term(end, false))).collect();
        Body { bindings, connections, extent: body.extent }
    }

    fn fault(
        &self,
        kind: DiagnosticKind,
        extent: Extent,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::new(kind, message).at(self.source.span(extent))
    }

    /// A diagnostic whose message starts with `name`.
    fn about(&self, kind: DiagnosticKind, name: Name, predicate: &str) -> Diagnostic {
        let text = crate::diagnostic::excerpt(&self.program.idents[name.ident]);
        self.fault(kind, name.extent, format!("`{text}` {predicate}"))
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.failed |= diagnostic.is_error();
        self.diagnostics.push(diagnostic);
    }

    /// Reports `diagnostic` unless `ident` has been blamed already.
    fn blame(&mut self, ident: Ident, diagnostic: Diagnostic) {
        self.failed |= diagnostic.is_error();
        if self.blamed.insert(ident) {
            self.report(diagnostic);
        }
    }
}

//! Checks a rule: its patterns, and that each body uses every name exactly twice.

use super::Checker;
use super::term::integer_places;
use crate::diagnostic::DiagnosticKind;
use crate::program::rules::Port;
use crate::program::{Ref, Rule, Shape, Symbol};
use crate::syntax::tree::{Arm, Body, Form, Name, Node, Term, Written, WrittenRule};

impl Checker<'_> {
    pub fn define_rule(mut self, WrittenRule { patterns, arms, extent }: WrittenRule) {
        let [Some(left), Some(right)] = patterns.map(|pattern| self.pattern(&pattern)) else {
            return;
        };
        arms.iter().for_each(|arm| self.infer_integers(arm));
        let check = |arm| match arm {
            Arm::If { test, otherwise } => {
                self.scope.start_body();
                Arm::If { test: self.term(test, true), otherwise }
            }
            Arm::Body(body) => Arm::Body(self.linear_body(body)),
        };
        let arms = arms.into_iter().map(check).collect();
        if [left, right].iter().all(|&head| head == Symbol::INT || head == Symbol::ANY) {
            let message = "this rule never applies: one side must be an agent";
            self.report(self.fault(DiagnosticKind::Warning, extent, message));
        } else if !self.failed {
            for signature in [left, right].map(|head| self.program.symbols[head]) {
                if signature.shape == Shape::Named {
                    self.program.generated.note_rule_for(signature.ident, signature.arity);
                }
            }
            let (source, is_builtin) = (self.source.clone(), self.is_builtin);
            let (heads, ports) = ([left, right], self.scope.ports);
            self.program.rules.define(Rule { heads, ports, arms, source, extent, is_builtin });
        }
    }

    /// Adds the pattern's ports to the scope, and returns its head.
    fn pattern(&mut self, pattern: &Term) -> Option<Symbol> {
        let (root, children) = pattern.split_last()?;
        let (head, ports) = match root.form {
            Form::Named(Written::Name(_)) => (Symbol::ANY, &pattern[..]),
            Form::Named(Written::IntName(_)) => (Symbol::INT, &pattern[..]),
            Form::Cons(_) => (Symbol::CONS, children),
            Form::Named(written) if self.constant(written).is_none() => {
                (self.agent(written, root.extent, true)?, children)
            }
            _ => {
                let error = self.fault(
                    DiagnosticKind::Invalid,
                    root.extent,
                    "a pattern cannot be a number",
                );
                self.report(error.note("match `(int n)`, and test `n` in a guard"));
                return None;
            }
        };
        let is_port = |node: &&Node<_>| {
            matches!(node.form, Form::Named(Written::Name(_) | Written::IntName(_)))
        };
        let long_list = matches!(root.form, Form::Cons(2..)).then_some(root);
        if let Some(nested) = long_list.or_else(|| ports.iter().rfind(|node| !is_port(node))) {
            let error = self.fault(
                DiagnosticKind::Invalid,
                nested.extent,
                "the ports of a pattern must be names",
            );
            self.report(
                error.note("a rule sees one agent on each side; look deeper with a second rule"),
            );
            return None;
        }
        let mut distinct = true;
        for &Node { form, extent } in ports {
            let Form::Named(written @ (Written::Name(ident) | Written::IntName(ident))) = form
            else {
                continue;
            };
            let port = Port {
                name: Name { ident, extent },
                is_int: written == Written::IntName(ident),
                is_wildcard: head == Symbol::ANY,
            };
            if let Some(earlier) = self.scope.add_port(port) {
                let error = self.about(
                    DiagnosticKind::Linearity,
                    port.name,
                    "occurs twice in the patterns",
                );
                self.blame(ident, error.label(self.source.span(earlier.name.extent), "first here"));
                distinct = false;
            }
        }
        distinct.then_some(head)
    }

    /// Treats a port that an expression uses as `int`, as Inpla does.
    fn infer_integers(&mut self, arm: &Arm) {
        match arm {
            Arm::If { test, .. } => self.infer_integers_in(test, true),
            Arm::Body(body) => {
                body.bindings.iter().for_each(|(_, value)| self.infer_integers_in(value, true));
                body.connections
                    .iter()
                    .flatten()
                    .for_each(|end| self.infer_integers_in(end, false));
            }
        }
    }

    fn infer_integers_in(&mut self, term: &Term, is_integer: bool) {
        for (node, is_integer) in term.iter().zip(integer_places(term, is_integer)) {
            if let (Form::Named(Written::Name(ident)), true) = (node.form, is_integer)
                && let Some(port) =
                    self.scope.port_mut(ident).filter(|port| !port.is_int && !port.is_wildcard)
            {
                port.is_int = true;
                let declared = self.source.span(port.name.extent);
                let name = Name { ident, extent: node.extent };
                let warning = self.about(DiagnosticKind::Warning, name, "is used as an integer");
                self.report(warning.label(declared, "taken to be an `int` port"));
            }
        }
    }

    fn linear_body(&mut self, body: Body) -> Body<Ref> {
        let body = self.body(body);
        for name in self.scope.unused_ports().collect::<Vec<_>>() {
            let error = (self.about(DiagnosticKind::Linearity, name, "is never used"))
                .label(self.source.span(body.extent), "in this right-hand side")
                .note("every name must occur twice in a rule; discard a term with `Eraser`");
            self.blame(name.ident, error);
        }
        for wire in std::mem::take(&mut self.scope.wires) {
            if wire.second_end.is_none() {
                let error = self.about(DiagnosticKind::Linearity, wire.name, "occurs only once");
                let error = error.note("every name must occur twice in a rule");
                self.blame(wire.name.ident, self.offer_percent(wire.name.ident, error));
            }
        }
        body
    }
}

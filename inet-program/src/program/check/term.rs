//! Resolves the names in a term.

use super::Checker;
use crate::diagnostic::DiagnosticKind;
use crate::program::Ref;
use crate::program::input_measured_by;
use crate::program::scope::Overuse;
use crate::source::Extent;
use crate::syntax::tree::{Form, Name, Node, Term, Written};

/// For each node of `term`, whether its place calls for an integer.
pub(super) fn integer_places(term: &Term, root: bool) -> Vec<bool> {
    let mut places = vec![false; term.len()];
    let mut waiting = vec![root];
    for (place, node) in places.iter_mut().zip(term).rev() {
        *place = waiting.pop().unwrap_or_default();
        let (children, integers) = match node.form {
            Form::Named(Written::Agent(_, arity) | Written::Tuple(arity)) => (arity, false),
            Form::Cons(heads) => (heads + 1, false),
            Form::Unary(_) | Form::Test(_) => (1, true),
            Form::Binary(_) | Form::Logic(_) => (2, true),
            Form::Int(_) | Form::Named(_) => (0, false),
        };
        waiting.resize(waiting.len() + children as usize, integers);
    }
    places
}

impl Checker<'_> {
    /// After an error the result is meaningless, and the statement is dropped.
    pub(super) fn term(&mut self, term: Term, is_integer: bool) -> Term<Ref> {
        let mut places = integer_places(&term, is_integer).into_iter();
        let resolve = |Node { form, extent }| {
            let is_integer = places.next().unwrap_or_default();
            Node { form: self.form(form, extent, is_integer).unwrap_or(Form::Int(0)), extent }
        };
        term.into_iter().map(resolve).collect()
    }

    fn form(&mut self, form: Form<Written>, extent: Extent, is_integer: bool) -> Option<Form<Ref>> {
        Some(match form {
            Form::Int(value) => Form::Int(value),
            Form::Unary(op) => Form::Unary(op),
            Form::Binary(op) => Form::Binary(op),
            Form::Test(op) => Form::Test(op),
            Form::Logic(op) => Form::Logic(op),
            Form::Named(written) if let Some(value) = self.constant(written) => Form::Int(value),
            Form::Named(Written::Name(ident)) if is_integer => {
                Form::Named(self.integer(Name { ident, extent })?)
            }
            Form::Named(Written::Name(ident)) => Form::Named(self.occur(Name { ident, extent })?),
            Form::Named(Written::IntName(ident)) => {
                let message = "`int` belongs in the patterns of a rule";
                self.blame(ident, self.fault(DiagnosticKind::Invalid, extent, message));
                return None;
            }
            Form::Named(Written::Agent(ident, 0)) if is_integer => {
                let name = Name { ident, extent };
                let error = self.about(DiagnosticKind::Invalid, name, "is not a constant");
                let matrix = input_measured_by(&self.program.idents[ident]);
                let other = matrix.map_or(String::new(), |matrix| {
                    format!(", or give a matrix with `--input {matrix}=FILE`")
                });
                let note = format!("define it earlier with `const`, or with `-d`{other}");
                self.blame(ident, error.note(note));
                return None;
            }
            _ if is_integer => {
                let message = "expected an integer, found an agent";
                self.report(self.fault(DiagnosticKind::Invalid, extent, message));
                return None;
            }
            Form::Named(written) => Form::Named(Ref::Agent(self.agent(written, extent, false)?)),
            Form::Cons(heads) => Form::Cons(heads),
        })
    }

    fn integer(&mut self, name: Name) -> Option<Ref> {
        let found = self.scope.integer(name.ident);
        if found.is_none() {
            let error = self.about(DiagnosticKind::Invalid, name, "is not an integer variable");
            let note = "expressions use `int` ports and `where` bindings; \
                        to compute with other names, use `Add`, `Sub`, `Mul`, `Div` or `Mod`";
            self.blame(name.ident, error.note(note));
        }
        found
    }

    fn occur(&mut self, name: Name) -> Option<Ref> {
        let (earlier, first_label) = match self.scope.occur(name) {
            Ok(found) => return Some(found),
            Err(Overuse::Port { pattern, used }) => ([pattern, used], "bound here"),
            Err(Overuse::Wire(ends)) => (ends, "first here"),
        };
        let error = (self.about(DiagnosticKind::Linearity, name, "occurs more than twice"))
            .label(self.source.span(earlier[0]), first_label)
            .label(self.source.span(earlier[1]), "used here")
            .note(
                "a name joins two ports; copy a term with `Dup`, or declare an integer with `int`",
            );
        self.blame(name.ident, error);
        None
    }
}

//! The names that are connected to data from outside the program.

use super::advice::slip;
use super::{Constant, Origin, Program, Step};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::Span;
use crate::syntax::Ident;
use crate::syntax::tree::Command;

/// What the constants of a matrix end in.
const SIZES: [&str; 2] = ["_ROWS", "_COLUMNS"];

/// The input whose size a constant of this name would be, had it been given.
pub(crate) fn input_measured_by(name: &str) -> Option<String> {
    SIZES.iter().find_map(|size| name.strip_suffix(size)).map(str::to_lowercase)
}

/// A name, with its rows and columns if it is a matrix.
pub type Input = (String, Option<[i64; 2]>);

#[derive(Debug)]
pub(super) struct Given {
    ident: Ident,
    is_used: bool,
    /// The first name that may be meant for it.
    near: Option<Span>,
}

impl Program {
    pub fn add_inputs(&mut self, inputs: &[Input]) {
        for (name, size) in inputs {
            self.inputs.push(Given { ident: self.idents.intern(name), is_used: false, near: None });
            for (&value, ending) in size.iter().flatten().zip(SIZES) {
                let ident = self.idents.intern(&(name.to_uppercase() + ending));
                self.constants.entry(ident).or_insert(Constant { value, origin: Origin::Input });
            }
        }
    }

    pub(crate) fn is_input(&self, ident: Ident) -> bool {
        self.inputs.iter().any(|input| input.ident == ident)
    }

    pub(super) fn note_uses(&mut self, step: &Step) {
        for input in self.inputs.iter_mut().filter(|input| !input.is_used) {
            input.is_used = matches!(step, Step::Command(Command::Interface, _))
                || step.living_names().any(|(ident, _)| ident == input.ident);
            let mut spans = step.living_names().map(|(_, span)| span);
            let is_near = |span: &Span| slip(&self.idents[input.ident], span.text()).is_some();
            input.near = input.near.take().or_else(|| spans.find(is_near));
        }
    }

    /// A warning for each input that no statement so far has connected, printed or freed.
    pub fn unused_inputs(&self) -> impl Iterator<Item = Diagnostic> {
        self.inputs.iter().filter(|input| !input.is_used).map(|Given { ident, near, .. }| {
            let message = format!("the program never uses the input `{}`", &self.idents[*ident]);
            near.iter().fold(Diagnostic::new(DiagnosticKind::Warning, message), |warning, span| {
                warning.label(span.clone(), format!("is it meant for `{}`?", span.text()))
            })
        })
    }
}

//! Finds the symbol of an agent, and checks its arity.

use super::Checker;
use crate::diagnostic::{Diagnostic, DiagnosticKind, counted};
use crate::limits::{MAX_AGENTS, MAX_PORTS};
use crate::program::{Shape, Symbol};
use crate::source::Extent;
use crate::syntax::Ident;
use crate::syntax::tree::{Name, Written};

impl Checker<'_> {
    pub(super) fn constant(&self, written: Written) -> Option<i64> {
        let Written::Agent(ident, 0) = written else { return None };
        self.program.constants.get(&ident).map(|constant| constant.value)
    }

    /// `None` if `written` is not an agent.
    pub(super) fn agent(
        &mut self,
        written: Written,
        extent: Extent,
        in_pattern: bool,
    ) -> Option<Symbol> {
        let (ident, arity, shape) = match written {
            Written::Name(_) | Written::IntName(_) => return None,
            Written::Nil => return Some(Symbol::NIL),
            Written::Tuple(arity) => {
                (self.program.symbols[Symbol::PAIR].ident, arity, Shape::Tuple)
            }
            Written::Agent(ident, arity) => (ident, arity, Shape::Named),
            Written::Percent(ident) => (ident, 0, Shape::Percent),
        };
        let (name, arity) = (Name { ident, extent }, arity as usize);
        if shape == Shape::Named && arity <= MAX_PORTS {
            self.check_arity(name, arity, in_pattern);
        } else if shape == Shape::Percent && !self.program.symbols.declared.contains_key(&ident) {
            let warning = self.about(DiagnosticKind::Warning, name, "is not yet known as an agent");
            self.diagnostics
                .extend(self.program.symbols.find(ident, 0, shape).is_none().then_some(warning));
        }
        Some(self.intern(ident, arity, shape).unwrap_or_else(|message| {
            self.blame(ident, self.fault(DiagnosticKind::Limit, extent, message));
            Symbol::NIL
        }))
    }

    fn intern(&mut self, ident: Ident, arity: usize, shape: Shape) -> Result<Symbol, String> {
        if arity > MAX_PORTS {
            return Err(format!("this has {arity} ports, more than the limit of {MAX_PORTS}"));
        }
        (self.program.symbols.intern(ident, arity, shape))
            .ok_or_else(|| format!("there are more kinds of agent than the limit of {MAX_AGENTS}"))
    }

    fn check_arity(&mut self, name: Name, arity: usize, in_pattern: bool) {
        let here = || (arity, (!self.is_builtin).then(|| self.source.span(name.extent)));
        let declared = self.program.symbols.declared.entry(name.ident).or_insert_with(here);
        if declared.0 == arity || self.is_builtin {
            return;
        }
        let (expected, first) = declared.clone();
        let redefines_builtin = in_pattern && first.is_none();
        if redefines_builtin {
            *declared = here();
        }
        let is_error = self.program.strict_arity && !redefines_builtin;
        if !is_error && self.program.symbols.find(name.ident, arity, Shape::Named).is_some() {
            return;
        }
        let kind = if is_error { DiagnosticKind::Arity } else { DiagnosticKind::Warning };
        let origin = if first.is_some() { "elsewhere" } else { "as a built-in agent" };
        let message = format!("has arity {arity} here, but arity {expected} {origin}");
        let label = |found: Diagnostic, span| {
            found.label(span, format!("with {}", counted(expected, "port")))
        };
        let diagnostic = first.into_iter().fold(self.about(kind, name, &message), label);
        let diagnostic = diagnostic.note("agents of different arity share no rules");
        let is_bare = arity == 0 && !in_pattern;
        self.blame(
            name.ident,
            if is_bare { self.offer_percent(name.ident, diagnostic) } else { diagnostic },
        );
    }

    /// Adds that `%f` may be meant, if this is a function's name.
    pub(super) fn offer_percent(&self, ident: Ident, diagnostic: Diagnostic) -> Diagnostic {
        let advice = self.program.percent_advice(ident);
        advice.into_iter().fold(diagnostic, Diagnostic::note)
    }
}

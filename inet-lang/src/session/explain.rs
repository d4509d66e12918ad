//! Turns the failure of a reduction into a diagnostic.

use super::Session;
use super::print::{PrintState, Printer};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::engine::Fault;
use crate::ir::Kind;
use crate::limits::{MAX_INT, MIN_INT};
use crate::operator::Undefined;
use crate::program::{Rule, Symbol};
use crate::source::{Extent, Span};
use crate::word::Word;

pub(super) fn arithmetic(why: Undefined, span: Span) -> Diagnostic {
    with_range(why, Diagnostic::new(DiagnosticKind::Runtime, why.message()).at(span))
}

fn with_range(why: Undefined, error: Diagnostic) -> Diagnostic {
    match why {
        Undefined::Overflow => error.note(format!("integers run from {MIN_INT} to {MAX_INT}")),
        _ => error,
    }
}

pub(super) fn interrupted() -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Interrupted, "interrupted")
}

/// An error inside `rule`. A built-in rule has no place of its own, so the statement stands in.
fn in_rule(rule: &Rule, extent: Extent, cause: &str, label: String, statement: Span) -> Diagnostic {
    let title = rule.title();
    let origin = if rule.is_builtin { "built-in rule" } else { "rule" };
    let error =
        Diagnostic::new(DiagnosticKind::Runtime, format!("{cause} in the {origin} `{title}`"));
    if rule.is_builtin {
        error.label(statement, "while reducing this").note(label)
    } else {
        error.label(rule.source.span(extent), label).label(statement, "while reducing this")
    }
}

impl Session {
    pub(super) fn explain(&self, error: inet_core::Error, statement: Span) -> Diagnostic {
        let fault = self.engine.reports().fault.take();
        let limit = |message: String| Diagnostic::new(DiagnosticKind::Limit, message);
        let error = match (fault, error) {
            (Some(fault), _) => return self.explain_fault(fault, statement),
            (None, inet_core::Error::Cancelled) => interrupted(),
            (None, inet_core::Error::OutOfMemory) => self.out_of_memory(),
            (None, inet_core::Error::BudgetSpent) => {
                let count = self.options.max_interactions.unwrap_or_default();
                limit(format!("stopped at the limit of {count} interactions"))
                    .note("raise it with `--max-interactions`, or look for a rule that loops")
            }
            (None, error) => Diagnostic::new(DiagnosticKind::Runtime, error.to_string()),
        };
        error.label(statement, "while reducing this")
    }

    pub(super) fn out_of_memory(&self) -> Diagnostic {
        let (message, remedy) = match self.net.was_refused() {
            true => {
                let size = self.net.stats().peak_memory.div_ceil(1_000_000);
                (
                    format!("out of memory: the system refused more when the net had {size} MB"),
                    "give the process more",
                )
            }
            false => (
                format!("out of memory: the limit is {} bytes", self.options.max_memory),
                "raise it with `--max-memory`",
            ),
        };
        Diagnostic::new(DiagnosticKind::Limit, message)
            .note(format!("{remedy}, or look for a rule that grows the net without end"))
    }

    fn explain_fault(&self, fault: Fault, statement: Span) -> Diagnostic {
        match fault {
            Fault::Arithmetic { rule, extent, why, operands: [a, b] } => {
                let label = match why {
                    Undefined::EmptyRange => "there is no integer to choose".into(),
                    _ => format!("the operands are {a} and {b}"),
                };
                with_range(why, in_rule(&rule, extent, why.message(), label, statement))
            }
            Fault::NotInteger { rule, port, found } => {
                let cause = match found.symbol() {
                    Symbol::WAIT => "an `int` port is connected to another `int` port".into(),
                    Symbol::VOID => "an `int` port is connected to a freed term".into(),
                    _ => format!("an `int` port holds `{}`", self.quote(found)),
                };
                in_rule(
                    &rule,
                    rule.ports[port].name.extent,
                    &cause,
                    "this must be an integer".into(),
                    statement,
                )
            }
            Fault::NoRule(mut pair) => {
                let program = &self.engine.program;
                // Either agent may have arrived first, so choose an order that does not depend on it.
                pair.sort_by_key(|agent| {
                    (std::cmp::Reverse(program.directions.rank(agent.symbol())), agent.symbol())
                });
                let [a, b] = pair.map(|agent| self.quote(agent));
                let error = Diagnostic::new(
                    DiagnosticKind::Runtime,
                    format!("no rule for the pair `{a} ~ {b}`"),
                );
                program.suggest_rule(
                    pair.map(|agent| Kind::of(agent).symbol()),
                    error.label(statement, "while reducing this"),
                )
            }
        }
    }

    /// The start of a term, short enough for a message.
    pub(super) fn quote(&self, term: Word) -> String {
        let mut buffer = [0; 80];
        let mut rest = &mut buffer[..];
        let (engine, globals, state) = (&*self.engine, &self.globals, &mut PrintState::default());
        let mut printer = Printer {
            engine,
            globals,
            state,
            options: &self.options,
            full_lists: false,
            keeps_names: false,
        };
        let printed = if term.is_name() {
            printer.far_end(term, &mut rest)
        } else {
            printer.term(term, None, &mut rest)
        };
        let unused = rest.len();
        String::from_utf8_lossy(&buffer[..buffer.len() - unused]).into_owned()
            + if printed.is_ok() { "" } else { "..." }
    }
}

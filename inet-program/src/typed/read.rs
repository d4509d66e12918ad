//! Reads a whole program, keeping its statements.

use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::options::Options;
use crate::program::{Program, Reader, Shape, Step, Symbol};
use crate::source::{Source, Span};
use crate::syntax::tree::Command;

/// A typed net has one result, so its `Merger` takes the first list first. That is one of the
/// orders in which the members can arrive.
const MERGER: &str = "Merger.(r) >< (xs, ys) => Append(r, ys) ~ xs;";

pub(super) struct Script {
    pub program: Program,
    pub steps: Vec<Step>,
    /// What stands in for `Merger`.
    pub merger: Symbol,
    /// The first rule that a net could use and that was replaced later.
    pub replaced: Option<Span>,
}

pub(super) fn refusal(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Invalid, message).at(span)
}

pub(super) fn script(source: Source, options: &Options) -> Result<Script, Diagnostic> {
    let (mut program, mut steps, mut diagnostics) =
        (Program::new(&options.constants, false), Vec::new(), Vec::new());
    program.add_inputs(&options.inputs);
    Reader::new(Source::new("<built-in>", MERGER), false)?.read_all(&mut program);
    let ident = program.idents.intern("Merger.");
    let merger = program.symbols.find(ident, 1, Shape::Named).unwrap_or(Symbol::MERGER);
    let (mut reader, mut version_of_first_net) = (Reader::new(source, options.allow_use)?, None);
    while let Some(step) = reader.next(&mut program, &mut diagnostics) {
        if let Some(error) = diagnostics.drain(..).find(Diagnostic::is_error) {
            return Err(error);
        }
        match step {
            Step::Command(Command::Exit, _) => break,
            Step::Nothing => continue,
            Step::Net(_) => _ = version_of_first_net.get_or_insert(program.rules.version()),
            Step::Command(..) => {}
        }
        steps.push(step);
    }
    let replaced = version_of_first_net.and_then(|version| program.rules.replacing_since(version));
    let replaced = replaced.map(|rule| rule.source.span(rule.extent));
    program.complete();
    Ok(Script { program, steps, merger, replaced })
}

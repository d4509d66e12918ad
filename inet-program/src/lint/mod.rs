//! Warnings of what is allowed, but is most likely a slip.

mod flow;
mod guards;
mod names;
mod pairs;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::options::Options;
use crate::program::{Program, Reader, Rule, Step, Symbol, pair_key};
use crate::source::Span;
use flow::Flow;
use names::Names;

fn warning(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Warning, message)
}

/// The same for one place in a file that is used twice.
fn place(span: &Span) -> (String, usize) {
    let source = span.source();
    let path = source.path().and_then(|path| path.canonicalize().ok());
    (
        path.map_or_else(|| source.name().into(), |path| path.display().to_string()),
        span.range().start,
    )
}

/// A warning if `new` takes the place of `old`, which no net has had the chance to use.
fn replaced(old: &Rule, new: &Rule) -> Option<Diagnostic> {
    let [here, there] = [new, old].map(|rule| rule.source.span(rule.extent));
    (place(&here) != place(&there)).then(|| {
        warning(format!("the rule `{}` is replaced before any net has used it", old.title()))
            .label(here, "this replaces it")
            .label(there, "so this never applies")
            .note("a pair has one rule: change a pattern, join the two with guards, or remove one")
    })
}

/// Reads a whole program, and gives its errors and its warnings.
pub(crate) fn read(reader: Reader, options: &Options) -> Vec<Diagnostic> {
    let program = &mut Program::new(&options.constants, true);
    program.add_inputs(&options.inputs);
    let (mut flow, mut names, mut warnings) = (Flow::default(), Names::default(), Vec::new());
    // The rules since the last net.
    let (mut untried, mut version) = (HashMap::<[Symbol; 2], Arc<Rule>>::new(), 0);
    let mut diagnostics = reader.read_each(program, |program, step| {
        for &heads in program.rules.defined_since(version) {
            let Some(rule) = program.rules.own(heads) else { continue };
            let old = untried.insert(pair_key(heads), rule.clone());
            warnings.extend(old.and_then(|old| replaced(&old, rule)));
            warnings.extend(guards::unreachable(rule));
        }
        if let Step::Net(_) = step {
            untried = HashMap::new();
            program.complete();
        }
        version = program.rules.version();
        names.add(program, step);
        flow.add(program, step);
    });
    // A statement with an error is dropped, and its rule or its names would then seem to be missing.
    if !diagnostics.iter().any(Diagnostic::is_error) {
        program.complete();
        warnings.extend(pairs::without_rule(program, &flow.finish(program)));
        warnings.extend(names.meant_as_functions(program).chain(program.unused_inputs()));
    }
    let mut said = HashSet::new();
    warnings
        .retain(|warning| said.insert((warning.span().map(place), warning.message().to_owned())));
    diagnostics.extend(warnings);
    diagnostics
}

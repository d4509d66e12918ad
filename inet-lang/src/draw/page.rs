//! Records a reduction for the page that steps through it.

use std::collections::HashMap;
use std::sync::Arc;

use inet_draw::{Diagram, Page, Row, svg};

use super::{
    MAX_TRACE_AGENTS, MAX_TRACE_STEPS, Picture, advance, live, net_after, rule, too_large,
};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::options::Options;
use crate::program::{Program, Reaction, Rule};
use crate::session::Stepper;
use crate::source::{Source, Span};
use crate::word::Word;

/// What led to a net.
#[derive(Debug)]
enum Cause {
    /// The page starts here, in the reduction of this statement.
    Start(Option<Span>),
    Statement(Option<Span>),
    Rule(Arc<Rule>),
    /// A rule of `Dup`, `Eraser` or `Merger`, by its title.
    Native(String),
}

#[derive(Debug)]
struct Frame {
    cause: Cause,
    heading: String,
    diagram: Diagram,
}

pub(super) fn write(source: Source, options: &Options, first: u64) -> Result<Picture, Diagnostic> {
    let name = source.name().to_owned();
    let mut stepper = Stepper::new(source, options)?;
    let mut frames = Vec::new();
    let ending = record(&mut stepper, first, &mut frames).err();
    if let (Some(error), true) = (&ending, frames.is_empty()) {
        return Err(error.clone());
    }
    let text = html(&name, frames, ending.as_ref(), &stepper.engine().program);
    Ok(Picture { text, diagnostics: stepper.warnings.0.into_iter().chain(ending).collect() })
}

fn record(stepper: &mut Stepper, first: u64, frames: &mut Vec<Frame>) -> Result<(), Diagnostic> {
    // From the start, even a first net with no active pair is worth a look.
    let mut diagram = match first {
        0 if stepper.next_statement()? => live::read(stepper, MAX_TRACE_AGENTS),
        _ => advance(stepper, first, MAX_TRACE_AGENTS)?,
    };
    let statement = stepper.statement.clone();
    let mut cause = if first == 0 { Cause::Statement(statement) } else { Cause::Start(statement) };
    loop {
        let (steps, round) = (stepper.steps, stepper.round);
        let after = diagram.ok_or_else(|| {
            let error = too_large(&net_after(steps), MAX_TRACE_AGENTS)
                .note("make the input smaller, or look at one step with `inet draw --steps N`");
            stepper.statement.iter().cloned().fold(error, Diagnostic::at)
        })?;
        let heading = match (&cause, frames.last()) {
            (Cause::Rule(_) | Cause::Native(_), Some(_)) => {
                let round = (!stepper.is_weak()).then(|| format!(", in round {round}"));
                format!("Step {steps}{}", round.unwrap_or_default())
            }
            (Cause::Start(_), _) => format!("After step {steps}"),
            (_, None) => "The first net".into(),
            (_, Some(_)) => format!("The next net, after step {steps}"),
        };
        frames.push(Frame { cause, heading, diagram: after });
        let pair = stepper.next_pair();
        if pair.is_none() && !stepper.next_statement()? {
            return Ok(());
        }
        if frames.len() > MAX_TRACE_STEPS {
            let message = format!("the page ends at its limit of {MAX_TRACE_STEPS} steps");
            let advice = format!("go on with `--from {steps}`, or make the input smaller");
            return Err(Diagnostic::new(DiagnosticKind::Limit, message).note(advice));
        }
        cause = match pair {
            Some(pair) => fire(stepper, pair)?,
            None => Cause::Statement(stepper.statement.clone()),
        };
        diagram = live::read(stepper, MAX_TRACE_AGENTS);
    }
}

fn fire(stepper: &mut Stepper, pair: [Word; 2]) -> Result<Cause, Diagnostic> {
    let pair = pair.map(Word::symbol);
    stepper.fire()?;
    Ok(match stepper.engine().program.rules.find(pair) {
        Some(Reaction::Rule { rule, .. }) => Cause::Rule(rule.clone()),
        _ => Cause::Native(stepper.engine().title(pair)),
    })
}

fn html(name: &str, frames: Vec<Frame>, ending: Option<&Diagnostic>, program: &Program) -> String {
    let (mut page, mut rules) = (Page::new(name), HashMap::new());
    for Frame { cause, heading, diagram } in frames {
        let panel = match &cause {
            Cause::Rule(rule) => rules
                .entry(Arc::as_ptr(rule))
                .or_insert_with(|| (rule_panel(program, rule), rule.clone()))
                .0
                .clone(),
            Cause::Native(title) => panel("The rule that fired", None, title),
            Cause::Start(span) | Cause::Statement(span) => {
                panel("The statement", span.as_ref(), span.as_ref().map_or("", Span::text))
            }
        };
        page.add(heading, panel, diagram, matches!(cause, Cause::Rule(_) | Cause::Native(_)));
    }
    page.finish(ending.map(Diagnostic::to_string).as_deref())
}

fn rule_panel(program: &Program, rule: &Rule) -> String {
    let span = rule.source.span(rule.whole_extent());
    let text = rule.text(rule.whole_extent());
    let panels = rule::panels(program, rule, MAX_TRACE_AGENTS);
    let picture = panels.map(|panels| svg::row(&Row { title: String::new(), panels }));
    panel("The rule that fired", Some(&span).filter(|_| !rule.is_builtin), &text)
        + &picture.map(|picture| picture.element("")).unwrap_or_default()
}

fn panel(heading: &str, place: Option<&Span>, text: &str) -> String {
    inet_draw::panel(heading, &place.map_or("built in".into(), Span::to_string), text)
}

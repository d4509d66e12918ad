//! Pictures of nets, rules and reductions, in the usual notation: a principal port is an arrow, and
//! auxiliary ports are numbered clockwise from it. This module needs the `draw` feature.
//!
//! What the program prints is discarded.

mod live;
mod page;
mod rule;
mod sketch;

use inet_draw::{Diagram, Panel, Row, dot, svg};

use crate::diagnostic::{Diagnostic, DiagnosticKind, counted};
use crate::options::Options;
use crate::program::{Program, Reader};
use crate::session::Stepper;
use crate::source::Source;

/// The most agents and free names in a net drawn as SVG. There may be twice as many wires.
pub const MAX_SVG_AGENTS: usize = inet_draw::MAX_SVG_AGENTS;

/// The same for DOT.
pub const MAX_DOT_AGENTS: usize = 20_000;

/// The same for each net of a [`trace`].
pub const MAX_TRACE_AGENTS: usize = inet_draw::MAX_TRACE_AGENTS;

/// The most steps in a [`trace`]. A statement that adds to the net counts as one.
pub const MAX_TRACE_STEPS: usize = inet_draw::MAX_TRACE_STEPS;

/// The kind of file to draw. See [`net`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A finished picture.
    Svg,
    /// A graph for Graphviz to lay out.
    Dot,
}

impl Format {
    fn max_agents(self) -> usize {
        if self == Self::Svg { MAX_SVG_AGENTS } else { MAX_DOT_AGENTS }
    }

    /// What to do when `what` has more agents than that.
    fn advice(self, what: &str) -> String {
        let dot = format!(", or write a `.dot` file, which may have {MAX_DOT_AGENTS} agents");
        format!("make {what} smaller{}", if self == Self::Svg { &dot } else { "" })
    }

    fn write(self, title: &str, rows: &[Row]) -> String {
        match self {
            Self::Svg => svg::document(title, rows),
            Self::Dot => dot::document(title, rows),
        }
    }
}

/// A file's text, and what its reader should know. See [`net`] for an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// The whole file, which refers to no other.
    pub text: String,
    /// Warnings, and the errors for which part of the picture is missing.
    pub diagnostics: Vec<Diagnostic>,
}

fn too_large(what: &str, most: usize) -> Diagnostic {
    let message =
        format!("{what} is too large to draw: the limit is {most} agents and {} wires", 2 * most);
    Diagnostic::new(DiagnosticKind::Limit, message)
}

/// Draws the program's net after this many interactions, or its last net if it has no more.
///
/// Statements run in order, and pairs fire round by round.
///
/// ```
/// use inet_lang::draw::{self, Format};
/// use inet_lang::{Options, Source};
///
/// let source = Source::new("sum.in", "total << Add(20, 22);");
/// let picture = draw::net(source, &Options::new(), 2, Format::Svg)?;
/// assert!(picture.text.contains(">total<") && picture.text.contains(">42<"));
/// # Ok::<(), inet_lang::Diagnostic>(())
/// ```
///
/// # Errors
/// If the program fails before then, describes no net, or has one that is too large.
pub fn net(
    source: Source,
    options: &Options,
    steps: u64,
    format: Format,
) -> Result<Picture, Diagnostic> {
    let (name, most) = (source.name().to_owned(), format.max_agents());
    let mut stepper = Stepper::new(source, options)?;
    let diagram = advance(&mut stepper, steps, most)?.ok_or_else(|| {
        let error = too_large(&net_after(stepper.steps), most).note(format.advice("the input"));
        stepper.statement.iter().cloned().fold(error, Diagnostic::at)
    })?;
    let row = Row { title: String::new(), panels: vec![Panel { caption: Vec::new(), diagram }] };
    let title = format!("{name}: {}", net_after(stepper.steps));
    let text = format.write(&title, &[row]);
    Ok(Picture { text, diagnostics: stepper.warnings.0 })
}

fn net_after(steps: u64) -> String {
    format!("the net after {}", counted(steps as usize, "step"))
}

/// Runs until a pair is next to fire after this many steps, or to the end, and reads that net if
/// it is small enough.
fn advance(stepper: &mut Stepper, steps: u64, most: usize) -> Result<Option<Diagram>, Diagnostic> {
    if !stepper.next_statement()? {
        let error = Diagnostic::new(DiagnosticKind::Invalid, "the program describes no net");
        return Err(error.note("add one, such as `r << f(1);`, or draw its rules with `--rules`"));
    }
    loop {
        while stepper.steps < steps && stepper.next_pair().is_some() {
            stepper.fire().map_err(|error| {
                let before = counted(stepper.steps as usize, "step");
                error.note(format!("nothing was drawn; the program gets as far as {before}"))
            })?;
        }
        // Read now, since the commands that follow may free it.
        let diagram = live::read(stepper, most);
        if stepper.next_pair().is_some() || !stepper.next_statement()? {
            if stepper.steps < steps {
                let end = counted(stepper.steps as usize, "step");
                let message = format!("the program ends after {end}, so this is its last net");
                stepper.warnings.0.push(Diagnostic::new(DiagnosticKind::Warning, message));
            }
            return Ok(diagram);
        }
    }
}

/// Draws each of the program's own rules as its active pair and what replaces it. Nothing runs.
///
/// ```
/// use inet_lang::draw::{self, Format};
/// use inet_lang::{Options, Source};
///
/// let source = Source::new("not.in", "negate(r) >< True => r ~ False;");
/// let picture = draw::rules(source, &Options::new(), Format::Dot)?;
/// assert!(picture.text.contains(r#"label="False""#));
/// # Ok::<(), inet_lang::Diagnostic>(())
/// ```
///
/// # Errors
/// If the program has an error, or no rules. A rule that is too large is only left out.
pub fn rules(source: Source, options: &Options, format: Format) -> Result<Picture, Diagnostic> {
    let title = format!("{}: rules", source.name());
    let mut program = Program::new(&options.constants, false);
    let mut diagnostics = Reader::new(source, options.allow_use)?.read_all(&mut program);
    if let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        return Err(error.clone());
    }
    program.complete();
    let mut rows = Vec::new();
    for rule in program.rules.all().filter(|rule| !rule.is_builtin) {
        let panels = rule::panels(&program, rule, format.max_agents());
        let missing = if panels.is_some() { "" } else { "  (too large to draw)" };
        if panels.is_none() {
            let error = too_large("this rule", format.max_agents()).note(format.advice("it"));
            diagnostics.push(error.at(rule.source.span(rule.extent)));
        }
        rows.push(Row { title: rule.title() + missing, panels: panels.unwrap_or_default() });
    }
    if rows.is_empty() {
        return Err(Diagnostic::new(
            DiagnosticKind::Invalid,
            "the program has no rules of its own",
        ));
    }
    Ok(Picture { text: format.write(&title, &rows), diagnostics })
}

/// Makes an HTML page that steps through the reduction, starting after this many interactions.
///
/// ```
/// use inet_lang::{Options, Source, draw};
///
/// let source = Source::new("slip.in", "r << Div(1, 0);");
/// let page = draw::trace(source, &Options::new(), 0)?;
/// assert!(page.text.starts_with("<!doctype html>"));
/// assert!(page.diagnostics[0].message().starts_with("division by zero"));
/// # Ok::<(), inet_lang::Diagnostic>(())
/// ```
///
/// # Errors
/// As for [`net`]. A later fault or limit only ends the page, which then shows it.
pub fn trace(source: Source, options: &Options, first_step: u64) -> Result<Picture, Diagnostic> {
    page::write(source, options, first_step)
}

//! `inet draw` and `inet trace`

use std::path::PathBuf;

use clap::Args;
use inet_lang::Diagnostic;
use inet_lang::draw::{self, Format, Picture};

use crate::output::Destination;
use crate::settings::{Bounds, interrupt_flag};
use crate::status::Outcome;
use crate::{input, render};

/// Draw a program's net, or its rules
#[derive(Debug, Args)]
#[command(after_help = format!("\
Examples:
  inet draw sort.in -o net.svg
  inet draw sort.in -o net.dot --steps 12
  inet draw sort.in -o rules.svg --rules

An SVG picture may have {} agents, and a DOT graph {}.", draw::MAX_SVG_AGENTS, draw::MAX_DOT_AGENTS))]
pub struct Draw {
    /// The program, or `-` for standard input
    file: PathBuf,

    /// The file to write, which must end in .svg or .dot
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Draw the net after this many interactions
    #[arg(long, value_name = "N", default_value_t = 0)]
    steps: u64,

    /// Draw each rule, before and after, instead of the net
    #[arg(long, conflicts_with_all = ["steps", "weak"])]
    rules: bool,

    /// Reduce only the pairs from which a living name can be reached
    #[arg(short, long)]
    weak: bool,

    #[command(flatten)]
    bounds: Bounds,
}

impl Draw {
    pub fn execute(self) -> Outcome {
        let formats = [("svg", Format::Svg), ("dot", Format::Dot)];
        let (destination, format) = Destination::new(&self.output, &self.file, &formats)?;
        let options = self.bounds.options()?.weak(self.weak);
        let (source, options) = (input::read(&self.file)?, options.cancel(interrupt_flag()));
        let picture = match self.rules {
            true => draw::rules(source, &options, format),
            false => draw::net(source, &options, self.steps, format),
        };
        deliver(picture, &destination)
    }
}

/// Write a web page that steps through a program's reduction
#[derive(Debug, Args)]
#[command(after_help = format!("\
Examples:
  inet trace sort.in -o trace.html
  inet trace sort.in -o later.html --from 500

A page may have {} steps, and each net in it {} agents.", draw::MAX_TRACE_STEPS, draw::MAX_TRACE_AGENTS))]
pub struct Trace {
    /// The program, or `-` for standard input
    file: PathBuf,

    /// The file to write, which must end in .html
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Start the page after this many interactions
    #[arg(long, value_name = "N", default_value_t = 0)]
    from: u64,

    /// Reduce only the pairs from which a living name can be reached
    #[arg(short, long)]
    weak: bool,

    #[command(flatten)]
    bounds: Bounds,
}

impl Trace {
    pub fn execute(self) -> Outcome {
        let (destination, ()) = Destination::new(&self.output, &self.file, &[("html", ())])?;
        let options = self.bounds.options()?.weak(self.weak);
        let source = input::read(&self.file)?;
        deliver(draw::trace(source, &options.cancel(interrupt_flag()), self.from), &destination)
    }
}

/// Writes as much of a picture as there is, and reports why there is no more.
fn deliver(picture: Result<Picture, Diagnostic>, destination: &Destination) -> Outcome {
    let Picture { text, diagnostics, .. } = match picture {
        Ok(picture) => picture,
        Err(error) => return Ok(render::diagnostics(&[error])),
    };
    let status = render::diagnostics(&diagnostics);
    destination.write(&text)?;
    if diagnostics.iter().any(Diagnostic::is_error) {
        render::remark(&format!("{destination} has been written without that part"));
    }
    Ok(status)
}

//! `inet profile`

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use clap::Args;
use inet_exec_seq::{Profile, Seq};
use inet_lang::RuleCount;

use crate::console::{self, Terminal};
use crate::data::Inputs;
use crate::output::Destination;
use crate::quantity::grouped;
use crate::settings::{Bounds, interrupt_flag};
use crate::status::{Outcome, Status};
use crate::{input, plot, render};

/// With more active pairs than this, the profile goes depth first to save memory.
const FEW_PAIRS: usize = 1 << 16;

/// Report how parallel a program is: its work, its span and its busiest rules
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  inet profile qsort.in -d N=10000
  inet profile qsort.in --plot rounds.svg

Each interaction is interpreted by itself, so this takes far longer than `inet run`.")]
pub struct Measure {
    /// The program, or `-` for standard input
    file: PathBuf,

    /// Plot the active pairs in each round to this file, which must end in .svg
    #[arg(long, value_name = "OUT")]
    plot: Option<PathBuf>,

    /// Write the interactions of each round to this file, which must end in .csv
    #[arg(long, value_name = "OUT")]
    csv: Option<PathBuf>,

    /// How many rules to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,

    #[command(flatten)]
    bounds: Bounds,

    #[command(flatten)]
    inputs: Inputs,
}

impl Measure {
    pub fn execute(self) -> Outcome {
        let plot =
            self.plot.as_ref().map(|path| Destination::new(path, &self.file, &[("svg", ())]));
        let (plot, options) = (plot.transpose()?, self.bounds.options()?.count_rules(true));
        let csv = self
            .csv
            .as_ref()
            .map(|path| Destination::new(path, &self.file, &[("csv", ())]))
            .transpose()?;
        let source = input::read(&self.file)?;
        let name = render::printable(source.name());
        let rounds = Arc::new(Mutex::new(Profile::default()));
        let options = options.report_rounds(FEW_PAIRS, {
            let rounds = rounds.clone();
            move |width| rounds.lock().unwrap_or_else(PoisonError::into_inner).add_round(width)
        });
        let mut session = self
            .inputs
            .session(console::with_progress(options).cancel(interrupt_flag()), &self.file)?;
        let mut terminal = Terminal::muted();
        let ending = session.run(source, &Seq::new(), &mut terminal);
        if ending.is_ok() {
            render::diagnostics(&session.unused_inputs());
        }
        let (status, profile) = (
            terminal.finish(ending.as_ref().err()),
            rounds.lock().unwrap_or_else(PoisonError::into_inner),
        );
        if status != Status::Success {
            if profile.work() == 0 {
                return Ok(status);
            }
            render::remark("the profile covers only the interactions before that");
        }
        let report = summary(&profile) + &busiest(&session.rule_counts(), self.top, profile.work());
        console::print(report.as_bytes())?;
        if let Some((destination, ())) = plot {
            destination.write(&plot::rounds(&name, &profile)?)?;
        }
        if let Some((destination, ())) = csv {
            let rows = profile
                .stretches()
                .map(|(rounds, work)| format!("{},{},{work}\n", rounds.start + 1, rounds.end));
            destination.write(
                &("first_round,last_round,interactions\n".to_owned() + &rows.collect::<String>()),
            )?;
        }
        Ok(status)
    }
}

fn summary(profile: &Profile) -> String {
    let [work, span, widest] = [profile.work(), profile.span(), profile.widest()].map(grouped);
    let (parallelism, width) = (format!("{:.1}", profile.parallelism()), work.len().max(3));
    let width = width.max(parallelism.len());
    let (mut cores, mut bounds) = (String::new(), String::new());
    for count in (1..=10).filter_map(|power| NonZeroUsize::new(1 << power)) {
        cores += &format!("{count:>7}");
        bounds += &format!("{:>7.1}", profile.most_speed_up(count));
    }
    format!(
        "work          {work:>width$}  interactions\n\
         span          {span:>width$}  rounds\n\
         work / span   {parallelism:>width$}  active pairs in an average round\n\
         widest round  {widest:>width$}  active pairs\n\n\
         cores           {cores}\n\
         speed-up at most{bounds}\n"
    )
}

fn busiest(counts: &[RuleCount], top: usize, work: u64) -> String {
    let shown = &counts[..top.min(counts.len())];
    let Some(first) = shown.first() else { return String::new() };
    let width = grouped(first.interactions).len().max("interactions".len());
    let rule_width = shown.iter().map(|count| count.rule.chars().count()).max().unwrap_or(0);
    let mut table = format!("\n{:>width$}   share  rule\n", "interactions");
    for RuleCount { rule, span, interactions, .. } in shown {
        let share = 100.0 * *interactions as f64 / work as f64;
        let place = span.as_ref().map_or("built in".into(), ToString::to_string);
        let count = grouped(*interactions);
        let line = format!("{count:>width$}  {share:5.1}%  {rule:rule_width$}  {place}");
        table += &(render::printable(&line) + "\n");
    }
    if counts.len() > top {
        table += &format!("and {} more: see --top\n", counts.len() - top);
    }
    table
}

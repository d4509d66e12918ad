//! Runs the benchmark programs on virtual cores, and prints and plots how they scale: `cargo simulate --help`.

mod costs;
mod plot;
#[allow(dead_code)]
#[path = "../../examples/nets/programs/mod.rs"]
mod programs;
mod subject;

use lexopt::prelude::*;
use std::{error::Error, fs, path::Path, process::ExitCode};
use subject::{Sample, Subject};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const USAGE: &str = "\
usage: cargo simulate [OPTIONS] [PROGRAM]...

Prints speed-up, total work and peak memory on 1 to 64 virtual cores, and writes them with a plot to target/simulate.

  --runs N     the samples behind each median [default: 3]
  --real       also compares two virtual cores with two real ones
  --costs      only measures, on two real cores, what the simulation charges for

With the folder of QTreeInpla in the variable QTREE, two of its experiments run too.";

const CORES: [usize; 7] = [1, 2, 4, 8, 16, 32, 64];

/// A program's medians on each number of [`CORES`].
struct Row {
    subject: Subject,
    parallelism: Option<f64>,
    samples: Vec<Sample>,
}

impl Row {
    fn speed_up(&self, at: usize) -> f64 {
        self.samples[0].seconds / self.samples[at].seconds
    }
}

fn median(mut samples: Vec<Sample>) -> Sample {
    samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    samples[samples.len() / 2]
}

fn table(title: &str, rows: &[Row], figure: impl Fn(&Row, usize) -> String) -> String {
    let heads: String = CORES.iter().map(|cores| format!(" {cores} |")).collect();
    let mut text = format!("| {title} |{heads}\n|{}\n", " --- |".repeat(1 + CORES.len()));
    for row in rows {
        let cells: String = (0..CORES.len()).map(|at| format!(" {} |", figure(row, at))).collect();
        text += &format!("| {} |{cells}\n", row.subject.label());
    }
    text + "\n"
}

fn report(rows: &[Row]) -> String {
    let mut text = table("Speed-up", rows, |row, at| format!("{:.1}", row.speed_up(at)))
        + &table("Total work", rows, |row, at| {
            format!("{:.1}", row.samples[at].work / row.samples[0].work)
        })
        + &table("Peak MB", rows, |row, at| format!("{:.0}", row.samples[at].megabytes));
    let sixteen = CORES.iter().position(|&cores| cores == 16).unwrap_or(0);
    let wide =
        rows.iter().filter(|row| row.parallelism.is_none_or(|parallelism| parallelism > 100.0));
    let gains: Vec<_> = wide.map(|row| row.speed_up(sixteen)).collect();
    if let Some(least) = gains.iter().copied().reduce(f64::min) {
        let mean = gains.iter().product::<f64>().powf(1.0 / gains.len() as f64);
        text += &format!(
            "On 16 cores, where work / span is no limit: {mean:.1} in geometric mean, and {least:.1} at least.\n"
        );
    }
    text
}

/// What a second core gains, virtual and real.
fn agreement(subjects: &[Subject], runs: usize) -> Outcome<String> {
    let mut text =
        String::from("\n| Speed-up on two cores | Virtual | Real |\n| --- | --- | --- |\n");
    for subject in subjects.iter().filter(|subject| subject.is_typed()) {
        let mut samples = [const { Vec::new() }; 4];
        for at in (0..4).cycle().take(4 * runs) {
            samples[at].push(subject.sample(at < 2, 1 + at % 2)?);
        }
        let [one, two, real_one, real_two] = samples.map(|samples| median(samples).seconds);
        text +=
            &format!("| {} | {:.2} | {:.2} |\n", subject.label(), one / two, real_one / real_two);
    }
    Ok(text)
}

fn simulate() -> Outcome {
    // Cargo starts a benchmark in its package's folder, and paths are meant from the workspace's.
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    let (mut parser, mut names, mut runs, mut is_compared) =
        (lexopt::Parser::from_env(), Vec::new(), 3, false);
    while let Some(argument) = parser.next()? {
        match argument {
            Long("runs") => runs = parser.value()?.parse::<std::num::NonZeroUsize>()?.get(),
            Long("real") => is_compared = true,
            Long("costs") => return costs::measure(),
            Long("bench") => {}
            Long("help") | Short('h') => {
                println!("{USAGE}");
                return Ok(());
            }
            Value(name) => names.push(name.string()?),
            other => return Err(format!("{}\n\n{USAGE}", other.unexpected()).into()),
        }
    }
    let subjects = subject::chosen(&names)?;
    [true, false][..1 + usize::from(is_compared)]
        .iter()
        .try_for_each(|&is_virtual| subject::build(is_virtual))?;
    let mut rows = Vec::new();
    for subject in &subjects {
        eprintln!("{}", subject.label());
        let mut samples = [const { Vec::new() }; CORES.len()];
        for at in (0..CORES.len()).cycle().take(CORES.len() * runs) {
            samples[at].push(subject.sample(true, CORES[at])?);
        }
        rows.push(Row {
            subject: subject.clone(),
            parallelism: None,
            samples: samples.map(median).into(),
        });
    }
    // This comes last, since each sample's peak memory starts at what this process holds.
    for row in &mut rows {
        row.parallelism = row.subject.parallelism()?;
    }
    let text =
        report(&rows) + &if is_compared { agreement(&subjects, runs)? } else { String::new() };
    print!("{text}");
    fs::write(Path::new(subject::FOLDER).join("report.md"), text)?;
    plot::draw(&rows, &Path::new(subject::FOLDER).join("virtual-cores.svg"))
}

fn main() -> ExitCode {
    simulate()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

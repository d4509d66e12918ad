//! The command line.

use crate::case::{Experiment, LAZY, LIBRARY, OTHERS, SEVEN, TREES, WAITING};
use lexopt::prelude::*;
use std::num::NonZeroUsize;
use std::{collections::BTreeMap, path::Path, path::PathBuf};

pub const USAGE: &str = "\
usage: cargo bench --bench compare -- [OPTIONS]

  --experiments LIST   scaling, cutoff, programs, latency, trees, waiting, library, backends,
                       exported (default: all)
  --programs LIST      fib, fib-cutoff, ack, nqueens, qsort, qsort-traits, msort, isort, bsort,
                       quad, words, hamming, bitonic, matrix, closures, search, combinators, scott,
                       server, factor, G57, 1138_bus
  --size PROGRAM=N     replaces the size of a typed net; may be repeated
  --threads LIST       pool sizes (default: 1 to the number of cores)
  --runs N             samples of each case (default: 15, 5 or 3, as one takes longer)
  --out FOLDER         for the report, CSV and plots (default: target/compare)

INPLA_SEQ and INPLA_PAR name Inpla's two binaries. If INPLA_PROGRAMS names its
comparison/Inpla/src folder, it runs the faster variant of its own programs, and otherwise ours.
QTREE names the folder of Lamagraph/QTreeInpla, and FORK_SEQ and FORK_PAR its authors' evaluator.";

pub struct Options {
    pub experiments: Vec<Experiment>,
    pub programs: Option<Vec<String>>,
    pub sizes: BTreeMap<String, u32>,
    pub threads: Vec<usize>,
    pub runs: Option<NonZeroUsize>,
    pub out: PathBuf,
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

fn program(name: &str) -> Result<String, String> {
    let known = SEVEN.iter().any(|program| program.name == name)
        || OTHERS.iter().any(|other| other.0 == name)
        || TREES.iter().chain(&WAITING).chain(&LAZY).any(|tree| tree.0 == name)
        || LIBRARY.iter().any(|experiment| experiment.0 == name)
        || ["fib-cutoff", "qsort-traits"].contains(&name);
    if known { Ok(name.into()) } else { Err(format!("there is no program {name:?}")) }
}

fn list<T, E>(text: &str, item: impl Fn(&str) -> Result<T, E>) -> Result<Vec<T>, E> {
    text.split(',').map(item).collect()
}

/// The options, or none if the user asked for help.
pub fn parse() -> Result<Option<Options>, lexopt::Error> {
    // Past eight cores, doubling keeps the run short.
    let sweep = (1..=cores()).filter(|&n| n <= 8 || n.is_power_of_two() || n == cores());
    let mut options = Options {
        experiments: Experiment::ALL.into(),
        programs: None,
        sizes: BTreeMap::new(),
        threads: sweep.collect(),
        runs: None,
        out: Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("compare"),
    };
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Short('h') | Long("help") => return Ok(None),
            Long("bench") => {}
            Long("experiments") => {
                let named = |name: &str| {
                    let found = Experiment::ALL.into_iter().find(|known| known.name() == name);
                    found.ok_or(format!("there is no experiment {name:?}"))
                };
                options.experiments = parser.value()?.parse_with(|text| list(text, named))?;
            }
            Long("programs") => {
                options.programs = Some(parser.value()?.parse_with(|text| list(text, program))?)
            }
            Long("threads") => {
                let count = |text: &str| text.parse().map(NonZeroUsize::get);
                options.threads = parser.value()?.parse_with(|text| list(text, count))?;
                options.threads.sort_unstable();
                options.threads.dedup();
            }
            Long("size") => {
                let value = parser.value()?.string()?;
                let (name, size) = value.split_once('=').ok_or("--size takes PROGRAM=N")?;
                let size = size.parse().map_err(|error| format!("size {size:?}: {error}"))?;
                options.sizes.insert(program(name)?, size);
            }
            Long("runs") => options.runs = Some(parser.value()?.parse()?),
            Long("out") => options.out = parser.value()?.into(),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Some(options))
}

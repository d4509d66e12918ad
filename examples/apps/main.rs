//! Four applications, each as plain Rust, with rayon and as a net:
//!
//! ```text
//! cargo run --release --example apps -- wavefront
//! cargo run --release --example apps -- wavefront --compare
//! ```

mod barnes;
mod build;
mod sat;
mod wavefront;

use inets::{Executor, Seq, Threads};
use lexopt::{Arg, ValueExt};
use std::io::{self, Write};
use std::{error::Error, fmt::Debug, num::NonZeroUsize, process::ExitCode, time::Instant};

const USAGE: &str = "\
usage: apps APP [--size N] [--grain N] [--on plain|rayon|seq|threads | --compare]

APP        --size                 --grain
wavefront  letters in each text   letters along a block
build      tasks                  rounds of hashing in an average task
sat        variables              formulas
barnes     bodies                 steps

--on       runs plain Rust, rayon, or the net on that executor (threads by default)
--compare  runs all four in turn, five times, and prints the median times";

/// A problem, and three ways to solve it.
trait App {
    /// What `--size` and `--grain` are by default.
    const DEFAULTS: [usize; 2];

    type Answer: Debug + PartialEq;

    fn new(size: usize, grain: usize, random: &mut fastrand::Rng) -> Self;
    fn plain(&self) -> Self::Answer;
    fn rayon(&self) -> Self::Answer;
    fn net(&self, executor: &impl Executor) -> Result<Self::Answer, inets::Error>;
}

#[derive(Clone, Copy, Debug)]
enum Way {
    Plain,
    Rayon,
    Seq,
    Threads,
}

const WAYS: [(&str, Way); 4] =
    [("plain", Way::Plain), ("rayon", Way::Rayon), ("seq", Way::Seq), ("threads", Way::Threads)];

impl Way {
    fn solve<A: App>(self, app: &A, pool: &Threads) -> Result<A::Answer, inets::Error> {
        match self {
            Self::Plain => Ok(app.plain()),
            Self::Rayon => Ok(app.rayon()),
            Self::Seq => app.net(&Seq::new()),
            Self::Threads => app.net(pool),
        }
    }
}

struct Options {
    size: Option<NonZeroUsize>,
    grain: Option<NonZeroUsize>,
    /// `None` compares them all.
    way: Option<Way>,
}

type Run = fn(&Options) -> Result<(), Box<dyn Error>>;

const APPS: [(&str, Run); 4] = [
    ("wavefront", run::<wavefront::Texts>),
    ("build", run::<build::Graph>),
    ("sat", run::<sat::Formulas>),
    ("barnes", run::<barnes::Galaxy>),
];

fn run<A: App>(options: &Options) -> Result<(), Box<dyn Error>> {
    let size = options.size.map_or(A::DEFAULTS[0], NonZeroUsize::get);
    let grain = options.grain.map_or(A::DEFAULTS[1], NonZeroUsize::get);
    let (app, pool) = (A::new(size, grain, &mut fastrand::Rng::with_seed(1)), Threads::new()?);
    match options.way {
        Some(way) => Ok(writeln!(io::stdout(), "{:?}", way.solve(&app, &pool)?)?),
        None => compare(&app, &pool),
    }
}

fn compare(app: &impl App, pool: &Threads) -> Result<(), Box<dyn Error>> {
    let (expected, mut times) = (app.plain(), [[0.0; 5]; WAYS.len()]);
    for round in 0..5 {
        for ((name, way), times) in WAYS.iter().zip(&mut times) {
            let start = Instant::now();
            let answer = way.solve(app, pool)?;
            times[round] = start.elapsed().as_secs_f64();
            if answer != expected {
                return Err(format!("{name} gives {answer:?}, not {expected:?}").into());
            }
        }
    }
    let medians = times.map(|mut times| *times.select_nth_unstable_by(2, f64::total_cmp).1);
    for ((name, _), median) in WAYS.iter().zip(medians) {
        let ratio = median / medians[Way::Rayon as usize];
        writeln!(io::stdout(), "{name:8} {median:.3} s, {ratio:.2} times rayon's")?;
    }
    Ok(())
}

fn named<T: Copy>(name: &str, table: &[(&str, T)]) -> Result<T, &'static str> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or("no such name")
}

/// `None` asks for help.
fn parse() -> Result<Option<(Run, Options)>, lexopt::Error> {
    let (mut parser, mut app) = (lexopt::Parser::from_env(), None);
    let mut options = Options { size: None, grain: None, way: Some(Way::Threads) };
    while let Some(argument) = parser.next()? {
        match argument {
            Arg::Long("size") => options.size = Some(parser.value()?.parse()?),
            Arg::Long("grain") => options.grain = Some(parser.value()?.parse()?),
            Arg::Long("on") => {
                options.way = Some(parser.value()?.parse_with(|name| named(name, &WAYS))?)
            }
            Arg::Long("compare") => options.way = None,
            Arg::Long("help") | Arg::Short('h') => return Ok(None),
            Arg::Value(name) if app.is_none() => {
                app = Some(name.parse_with(|name| named(name, &APPS))?)
            }
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Some((app.ok_or("name an application")?, options)))
}

fn main() -> ExitCode {
    let outcome = match parse() {
        Ok(Some((run, options))) => run(&options),
        Ok(None) => writeln!(io::stdout(), "{USAGE}").map_err(Into::into),
        Err(error) => {
            eprintln!("error: {error}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// The answer on which all ways agree.
#[cfg(test)]
fn agreed<A: App>(app: &A) -> A::Answer {
    let (answer, pool) = (app.plain(), Threads::with_threads(3).unwrap());
    for (name, way) in WAYS {
        assert_eq!(way.solve(app, &pool).unwrap(), answer, "{name}");
    }
    answer
}

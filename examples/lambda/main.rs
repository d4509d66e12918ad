//! Normalises the lambda terms in a file by optimal reduction:
//!
//! ```text
//! cargo run --release --example lambda -- examples/lambda/church.lam --numerals
//! ```
//!
//! # What labelled fans cannot do
//!
//! Two fans that meet annihilate if their labels are equal, and copy each other otherwise. Each
//! copying of a function draws a new label, which is enough for `(\x. x x) 2` and for Y. But if a
//! function is copied while a copying is under way inside it, both copies carry that label. When
//! one is then fed to the other, fans may annihilate that should have copied each other.
//!
//! So a result is printed only if the term is [stratified](strata), which rules that out, or if
//! [plain] evaluation gives the same. That leaves two kinds of term that are refused:
//!
//! - those on which the fans go wrong, such as all but the last in `outside.lam`;
//! - those that are not stratified, and are too costly for plain evaluation. A term that uses a
//!   recursive definition, or has about a million nodes once unfolded, counts as not stratified.
//!
//! Fans that go wrong may also run for ever, and then the term is reported as over budget.

mod net;
mod parse;
mod plain;
mod print;
mod strata;
mod term;
#[cfg(test)]
mod tests;

use inets::{Error, Executor, Seq, Stats, Threads};
use lexopt::prelude::*;
use std::io::{self, Write};
use std::{fs, num::NonZeroUsize, path::PathBuf, process::ExitCode, sync::Arc};
use term::{Program, Symbol};

const USAGE: &str = r"usage: lambda FILE [--threads N] [--budget N] [--numerals] [--stats]

Prints the normal form of each bare term in FILE.

  --threads N   reduce on N threads (default 1)
  --budget N    the most interactions for a term, and steps to check it (default 50000000)
  --numerals    print a result that is a Church numeral in decimal
  --stats       report the interactions and memory of each term, and how it was checked

  twice = \f x. f (f x);   # a definition, which can use any other, and itself
  twice (λx. pair x 3) y;  # a term: 3 is a Church numeral, and pair and y are free

A term is refused if labelled fans get it wrong, or if that cannot be ruled out.";

const OUTSIDE: &str = "this term falls outside what labelled fans can do: \
    a fan met a copy of its own label that was not its partner";
const UNCONFIRMED: &str = "this term may fall outside what labelled fans can do: \
    it is not stratified, and plain evaluation ran out of --budget or memory to confirm the result";

struct Options {
    path: PathBuf,
    threads: NonZeroUsize,
    budget: u64,
    numerals: bool,
    stats: bool,
}

fn main() -> ExitCode {
    let outcome = match options() {
        Ok(Some(options)) if options.threads.get() == 1 => run(&options, &Seq::new()),
        Ok(Some(options)) => Threads::with_threads(options.threads.get())
            .map_err(io::Error::other)
            .and_then(|threads| run(&options, &threads)),
        Ok(None) => writeln!(io::stdout(), "{USAGE}").map(|()| ExitCode::SUCCESS),
        Err(error) => {
            eprintln!("error: {error}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome.unwrap_or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return ExitCode::SUCCESS;
        }
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

/// The options, or none if the user asked for help.
fn options() -> Result<Option<Options>, lexopt::Error> {
    let (mut path, mut threads, mut budget) = (None, NonZeroUsize::MIN, 50_000_000);
    let (mut numerals, mut stats) = (false, false);
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Short('h') | Long("help") => return Ok(None),
            Long("threads") => threads = parser.value()?.parse()?,
            Long("budget") => budget = parser.value()?.parse()?,
            Long("numerals") => numerals = true,
            Long("stats") => stats = true,
            Value(file) if path.is_none() => path = Some(file.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Some(Options { path: path.ok_or("name a file")?, threads, budget, numerals, stats }))
}

/// Goes on after a term that fails, and then ends with a failing status.
fn run(options: &Options, executor: &impl Executor) -> io::Result<ExitCode> {
    let path = options.path.display();
    let bytes = fs::read(&options.path).map_err(|e| io::Error::other(format!("{path}: {e}")))?;
    let text = String::from_utf8_lossy(&bytes);
    let source = text.trim_start_matches('\u{feff}');
    let locate = |at: usize, message: &str| format!("{path}:{}: {message}", position(source, at));
    let program = parse::parse(source).map_err(|(at, fault)| io::Error::other(locate(at, &fault)));
    let (program, mut status) = (Arc::new(program?), ExitCode::SUCCESS);
    for &(root, at) in &program.terms {
        match normalise(&program, root, options.budget, executor) {
            Ok((symbols, Stats { interactions, peak_memory, .. }, check)) => {
                match print::numeral(&symbols).filter(|_| options.numerals) {
                    Some(number) => writeln!(io::stdout(), "{number}")?,
                    None => writeln!(io::stdout(), "{}", print::show(&program, &symbols))?,
                }
                if options.stats {
                    eprintln!("{interactions} interactions, {peak_memory} bytes of heap, {check}");
                }
            }
            Err(message) => {
                eprintln!("error: {}", locate(at, &message));
                status = ExitCode::FAILURE;
            }
        }
    }
    Ok(status)
}

/// The normal form of the term at `root`, what it took, and why it can be trusted.
fn normalise(
    program: &Arc<Program>,
    root: usize,
    budget: u64,
    executor: &impl Executor,
) -> Result<(Vec<Symbol>, Stats, &'static str), String> {
    let endless = "the term may have none, or fall outside what labelled fans can do";
    let (symbols, stats) = net::reduce(program, root, budget, executor).map_err(|e| match e {
        Error::BudgetSpent => format!("no normal form within --budget {budget}: {endless}"),
        Error::OutOfMemory => format!("no normal form within the net's memory limit: {endless}"),
        Error::Rule(_) | Error::Unresolved | Error::Unwanted => OUTSIDE.into(),
        other => other.to_string(),
    })?;
    if strata::is_stratified(program, root) {
        return Ok((symbols, stats, "stratified"));
    }
    match plain::normalise(program, root, budget) {
        Some(plain) if plain == symbols => Ok((symbols, stats, "confirmed by plain evaluation")),
        Some(_) => Err(OUTSIDE.into()),
        None => Err(UNCONFIRMED.into()),
    }
}

/// The `line:column` of a byte.
fn position(source: &str, at: usize) -> String {
    let line = source[..at].matches('\n').count() + 1;
    let column = source[..at].chars().rev().take_while(|&c| c != '\n').count() + 1;
    format!("{line}:{column}")
}

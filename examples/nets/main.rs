//! Runs the paper's nets, and others, on any executor:
//!
//! ```text
//! cargo run --release --example nets -- qsort 260000 --executor threads --threads 2
//! ```

mod input;
mod options;
mod programs;

use inets::{Executor, Rayon, Seq, Stats, Threads};
use options::{Backend, Job, Options, USAGE};
use std::io::{self, BufWriter, Write};
use std::{error::Error, process::ExitCode, time::Instant};

fn main() -> ExitCode {
    let outcome = match options::parse() {
        Ok(Some(options)) => start(&options),
        Ok(None) => writeln!(io::stdout(), "{USAGE}").map_err(Into::into),
        Err(error) => {
            eprintln!("error: {error}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    let closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match outcome {
        Err(error) if !error.downcast_ref().is_some_and(closed) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn start(Options { job, backend, threads }: &Options) -> Result<(), Box<dyn Error>> {
    match (backend, threads) {
        (Backend::Seq, _) => run(job, &Seq::new()),
        (Backend::Threads, None) => run(job, &Threads::new()?),
        (Backend::Threads, Some(threads)) => run(job, &Threads::with_threads(threads.get())?),
        (Backend::Rayon, None) => run(job, &Rayon::new()),
        (Backend::Rayon, Some(threads)) => run(job, &Rayon::with_threads(threads.get())?),
    }
}

fn run(job: &Job, executor: &impl Executor) -> Result<(), Box<dyn Error>> {
    let mut out = BufWriter::new(io::stdout().lock());
    match *job {
        Job::Number(number, size) => writeln!(out, "{}", timed(|| number.run(executor, size))?)?,
        Job::SortRandom(sort, size) => {
            let sorted = timed(|| sort.run(executor, programs::random_list(size)))?;
            let mut expected: Vec<_> = programs::random_list(size).collect();
            expected.sort_unstable();
            if sorted != expected {
                return Err("the result differs from std's sort".into());
            }
            writeln!(out, "sorted {size} integers, as std's sort does")?;
        }
        Job::SortFile(sort, ref path) => {
            let input = input::read(path)?;
            timed(|| sort.run(executor, input))?.iter().try_for_each(|n| writeln!(out, "{n}"))?;
        }
    }
    Ok(out.flush()?)
}

/// Reports what building, reducing and reading a net took.
fn timed<T>(net: impl FnOnce() -> Result<(T, Stats), inets::Error>) -> Result<T, inets::Error> {
    let start = Instant::now();
    let (result, Stats { interactions, peak_memory, .. }) = net()?;
    let (seconds, megabytes) = (start.elapsed().as_secs_f64(), peak_memory as f64 / 1e6);
    eprintln!("{seconds:.3} s, {interactions} interactions, peak memory {megabytes:.2} MB");
    Ok(result)
}

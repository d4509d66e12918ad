//! Compares the executors with each other, with plain Rust, with `inet run` and with Inpla:
//!
//! ```text
//! cargo bench --bench compare -- --help
//! ```
//!
//! Every sample is a process of its own, so that time and peak memory mean the same for all.

#[path = "../../tests/nets/hosted.rs"]
mod hosted;
#[allow(dead_code)]
#[path = "../../examples/nets/programs/mod.rs"]
mod programs;
#[path = "../../examples/backend/stealing.rs"]
mod stealing;

mod case;
mod child;
mod expected;
mod exported;
mod measure;
mod options;
mod plain;
mod plain_others;
mod plot;
mod tables;
mod targets;

use std::{error::Error, fs, process::ExitCode};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn compare() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let Some(job) = arguments.strip_prefix(&[child::FLAG.to_owned()]) {
        return child::run(job);
    }
    // Cargo starts a benchmark in its package's folder, and paths are meant from the workspace's.
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    let Some(options) = options::parse()? else {
        println!("{}", options::USAGE);
        return Ok(());
    };
    fs::create_dir_all(&options.out)?;
    let results = measure::all(case::plan(&options)?, &options)?;
    let report = tables::report(&results) + &targets::report(&results);
    print!("{report}");
    fs::write(options.out.join("report.md"), report)?;
    fs::write(options.out.join("results.csv"), tables::csv(&results))?;
    plot::all(&results, &options.out)?;
    eprintln!("wrote the report, CSV and plots to {}", options.out.display());
    Ok(())
}

fn main() -> ExitCode {
    compare().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

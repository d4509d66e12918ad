//! Prints a digest of each line of a file, in order. The stages run side by side, and a file of any size takes
//! the same memory.
//!
//! ```sh
//! cargo run --release --example lines -- FILE
//! ```

use inets::Threads;
use std::error::Error;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::process::ExitCode;

inets::inet! {
    use inets::list::{Items, Map};

    net digests(ret: out List<io::Result<u64>>, file: BufReader<File>) {
        Items(lines, file.lines()) ~ (),
        Map(sorted, |line: io::Result<String>| line.map(sort_words)) ~ lines,
        Map(ret, |line: io::Result<String>| line.map(digest)) ~ sorted
    }
}

/// Lines with the same words in any order get the same digest.
fn sort_words(line: String) -> String {
    let mut words: Vec<_> = line.split_whitespace().collect();
    words.sort_unstable();
    words.join(" ")
}

/// Slow on purpose, as the digest of a password is.
fn digest(line: String) -> u64 {
    let mut hasher = DefaultHasher::new();
    (0..100).for_each(|_| line.hash(&mut hasher));
    hasher.finish()
}

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: lines FILE")?;
    let file = File::open(&path).map_err(|error| format!("cannot open {path}: {error}"))?;
    let (pool, mut out) = (Threads::new()?, BufWriter::new(io::stdout().lock()));
    inets::try_with_net(|net| {
        let digests = digests(net, BufReader::new(file))?;
        net.stream(&pool, digests, |digests| {
            for (number, digest) in (1..).zip(digests) {
                let digest = digest?.map_err(|error| format!("{path}, line {number}: {error}"))?;
                writeln!(out, "{digest:016x}")?;
            }
            Ok(out.flush()?)
        })
    })
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

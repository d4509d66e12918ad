//! The command line.

use crate::programs::{Number, Program, Sort};
use lexopt::prelude::*;
use std::{num::NonZeroUsize, path::PathBuf};

pub const USAGE: &str = "\
usage: nets PROGRAM SIZE [--executor seq|threads|rayon] [--threads N]
       nets SORT --input FILE [--executor seq|threads|rayon] [--threads N]

  fib N, fib-cutoff N   the Nth Fibonacci number; the second uses plain Rust up to 20
  ack N                 ack(3, N)
  nqueens N             the number of ways to place N queens
  lambda N              2^N, by Church numerals
  treesum N             the sum of a tree of 2^N leaves
  factor N              the pairs of N-bit factors of a number, by a lazy search
  scott N               a hash of N numbers, sorted in the lambda calculus
  server N              the last of N answers that a client gets from a server
  bitonic N, quad N     checksums of a sorted tree of depth N, and of a product of quadtrees
  words N, hamming N    checksums of the counts of N words, and of N Hamming numbers
  qsort N, msort N, isort N, bsort N, qsort-traits N
                        sort N random integers, or those in FILE

The default is the threads executor, with a thread for each core.";

pub enum Job {
    Number(Number, u32),
    SortRandom(Sort, u32),
    SortFile(Sort, PathBuf),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Backend {
    Seq,
    Threads,
    Rayon,
}

pub struct Options {
    pub job: Job,
    pub backend: Backend,
    pub threads: Option<NonZeroUsize>,
}

/// The options, or none if the user asked for help.
pub fn parse() -> Result<Option<Options>, lexopt::Error> {
    let (mut program, mut size, mut input, mut threads) = (None, None, None, None);
    let mut backend = Backend::Threads;
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Short('h') | Long("help") => return Ok(None),
            Long("input") => input = Some(parser.value()?.into()),
            Long("threads") => threads = Some(parser.value()?.parse::<NonZeroUsize>()?),
            Long("executor") => {
                backend = match parser.value()?.string()?.as_str() {
                    "seq" => Backend::Seq,
                    "threads" => Backend::Threads,
                    "rayon" => Backend::Rayon,
                    other => return Err(format!("there is no executor {other:?}").into()),
                }
            }
            Value(name) if program.is_none() => {
                let name = name.string()?;
                program =
                    Some(Program::named(&name).ok_or(format!("there is no program {name:?}"))?);
            }
            Value(number) if size.is_none() => size = Some(number.parse()?),
            _ => return Err(argument.unexpected()),
        }
    }
    if backend == Backend::Seq && threads.is_some_and(|threads| threads.get() > 1) {
        return Err("the seq executor has one thread".into());
    }
    let job = match (program.ok_or("name a program")?, size, input) {
        (Program::Number(_), _, Some(_)) => return Err("--input is for the sorts".into()),
        (_, Some(_), Some(_)) => return Err("give a size or --input, not both".into()),
        (_, None, None) => return Err("give a size".into()),
        (Program::Number(number), Some(size), None) => match number {
            Number::Fib | Number::FibWithCutoff if size > 92 => {
                return Err("past fib 92 the result does not fit in 64 bits".into());
            }
            Number::Hamming if size > 80_000 => {
                return Err("the limit is 80000 Hamming numbers, for 128 bits".into());
            }
            _ => Job::Number(number, size),
        },
        (Program::Sort(sort), Some(size), None) => Job::SortRandom(sort, size),
        (Program::Sort(sort), None, Some(path)) => Job::SortFile(sort, path),
    };
    Ok(Some(Options { job, backend, threads }))
}

//! Choosing an executor at run time.

use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use inet_exec_rayon::Rayon;
use inet_exec_seq::Seq;
use inet_exec_threads::Threads;
use inet_lang::{Console, Ending, Error, Session, Source};

use crate::status::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    Seq,
    Threads,
    Rayon,
}

#[derive(Debug, Args)]
pub struct Choice {
    /// What reduces the net [default: threads, or seq for one thread]
    #[arg(long, value_enum)]
    executor: Option<Kind>,

    /// How many threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(Debug)]
pub enum AnyExecutor {
    Seq(Seq),
    Threads(Threads),
    Rayon(Rayon),
}

impl Choice {
    pub fn start(&self) -> Result<AnyExecutor, Refusal> {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = self.threads.map_or_else(cores, usize::from);
        match self.executor.unwrap_or(if threads == 1 { Kind::Seq } else { Kind::Threads }) {
            Kind::Seq if self.threads > Some(1) => Err(Refusal::usage(
                "`--executor seq` has one thread: drop `-t`, or choose another executor",
            )),
            Kind::Seq => Ok(AnyExecutor::Seq(Seq::new())),
            Kind::Threads => {
                Threads::with_threads(threads).map(AnyExecutor::Threads).map_err(Refusal::usage)
            }
            Kind::Rayon => {
                Rayon::with_threads(threads).map(AnyExecutor::Rayon).map_err(Refusal::usage)
            }
        }
    }
}

impl AnyExecutor {
    pub fn run(
        &self,
        session: &mut Session,
        source: Source,
        console: &mut impl Console,
    ) -> Result<Ending, Error> {
        match self {
            Self::Seq(executor) => session.run(source, executor, console),
            Self::Threads(executor) => session.run(source, executor, console),
            Self::Rayon(executor) => session.run(source, executor, console),
        }
    }
}

//! The programs, and one run of each in a process of its own.

use crate::Outcome;
use crate::programs::{Program, random_list};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use wait4::Wait4;

/// Where the build for virtual cores goes, and the results.
pub const FOLDER: &str = "target/simulate";

/// Each typed net with its size, and a size at which counting its rounds is quick. Work / span only grows from there.
const TYPED: [(&str, u32, u32); 11] = [
    ("fib", 40, 25),
    ("nqueens", 12, 10),
    ("ack", 11, 8),
    ("bsort", 20_000, 2000),
    ("isort", 30_000, 4000),
    ("bitonic", 19, 12),
    ("quad", 10, 7),
    ("treesum", 24, 16),
    ("qsort", 1_040_000, 1_040_000),
    ("msort", 1_040_000, 1_040_000),
    ("words", 500_000, 50_000),
];
/// In `examples/inpla`.
const INPLA: [&str; 6] = ["fib", "nqueen", "ack", "bsort", "isort", "matrix"];
const LIBRARY: [(&str, &str); 2] = [("G57", "experiments_bfs"), ("1138_bus", "experiments_tc")];

#[derive(Clone)]
pub enum Subject {
    Typed {
        name: &'static str,
        size: u32,
        counted: u32,
    },
    /// A file in this folder.
    Inpla {
        name: &'static str,
        folder: PathBuf,
        file: String,
    },
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub seconds: f64,
    pub work: f64,
    pub megabytes: f64,
}

/// All of them, if there are no `names`.
pub fn chosen(names: &[String]) -> Outcome<Vec<Subject>> {
    let typed = TYPED.map(|(name, size, counted)| Subject::Typed { name, size, counted });
    let ours = INPLA.map(|name| Subject::Inpla {
        name,
        folder: "examples/inpla".into(),
        file: format!("{name}.in"),
    });
    let library = std::env::var_os("QTREE").into_iter().flat_map(|root| {
        LIBRARY.map(|(name, folder)| Subject::Inpla {
            name,
            folder: (&root).into(),
            file: format!("{folder}/{name}.in"),
        })
    });
    let all: Vec<_> = typed.into_iter().chain(ours).chain(library).collect();
    if let Some(name) = names.iter().find(|name| all.iter().all(|subject| subject.name() != *name))
    {
        return Err(format!("there is no program `{name}`").into());
    }
    Ok(all
        .into_iter()
        .filter(|subject| names.is_empty() || names.iter().any(|name| name == subject.name()))
        .collect())
}

fn target(is_virtual: bool) -> &'static Path {
    Path::new(if is_virtual { FOLDER } else { "target" })
}

pub fn build(is_virtual: bool) -> Outcome {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["build", "--release", "--example", "nets", "--bin", "inet", "--target-dir"])
        .arg(target(is_virtual));
    cargo.envs(is_virtual.then_some(("RUSTFLAGS", "--cfg inet_simulate")));
    cargo.status()?.success().then_some(()).ok_or("the build has failed".into())
}

impl Subject {
    fn name(&self) -> &'static str {
        let (Self::Typed { name, .. } | Self::Inpla { name, .. }) = self;
        name
    }

    pub fn is_typed(&self) -> bool {
        matches!(self, Self::Typed { .. })
    }

    pub fn label(&self) -> String {
        match self {
            Self::Typed { name, size, .. } => format!("{name} {size}"),
            Self::Inpla { name, .. } => format!("inet run {name}"),
        }
    }

    /// Work / span of a typed net.
    pub fn parallelism(&self) -> Outcome<Option<f64>> {
        let (&Self::Typed { name, counted, .. }, rounds) = (self, inets::Rounds::new()) else {
            return Ok(None);
        };
        match Program::named(name).ok_or("no such program")? {
            Program::Sort(sort) => drop(sort.run(&rounds, random_list(counted))?),
            Program::Number(number) => drop(number.run(&rounds, counted)?),
        }
        Ok(Some(rounds.profile().work() as f64 / rounds.profile().span() as f64))
    }

    /// On real cores, the time is that of the whole net, which only a typed one reports.
    pub fn sample(&self, is_virtual: bool, cores: usize) -> Outcome<Sample> {
        let release = std::path::absolute(target(is_virtual))?.join("release");
        let mut command;
        match self {
            Self::Typed { name, size, .. } => {
                command = Command::new(release.join("examples/nets"));
                command.args([*name, &size.to_string()]);
            }
            Self::Inpla { folder, file, .. } => {
                command = Command::new(release.join("inet"));
                command.args(["run", file]).current_dir(folder);
            }
        }
        command.args(["--executor", "threads", "--threads", &cores.to_string()]);
        // Setting a group makes std fork. Otherwise the child's peak memory would start at ours.
        #[cfg(target_os = "linux")]
        std::os::unix::process::CommandExt::gid(
            &mut command,
            std::os::unix::fs::MetadataExt::gid(&std::fs::metadata("/proc/self")?),
        );
        let (mut process, mut text) =
            (command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?, String::new());
        process.stderr.take().ok_or("no pipe")?.read_to_string(&mut text)?;
        let ending = process.wait4()?;
        let after = |start: &str| {
            text.lines().find_map(|line| line.strip_prefix(start)?.split(' ').next()?.parse().ok())
        };
        let seconds =
            after(if is_virtual { "simulated " } else { "" }).filter(|_| ending.status.success());
        let seconds = seconds
            .ok_or_else(|| format!("{} has failed on {cores} cores:\n{text}", self.label()))?;
        Ok(Sample {
            seconds,
            work: after("work ").unwrap_or(seconds),
            megabytes: ending.rusage.maxrss as f64 / 1e6,
        })
    }
}

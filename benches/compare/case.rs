//! What is measured.

use crate::Outcome;
use crate::options::{Options, cores};
use crate::programs::Program;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Experiment {
    /// Speed-up and CPU migrations against pool size, at the paper's sizes.
    Scaling,
    /// Fibonacci with the cut-off against hand-written Rust.
    Cutoff,
    /// Inpla's seven comparison programs, every way, and four more typed nets.
    Programs,
    /// A tiny net on a warm pool.
    Latency,
    /// Programs in Inpla's language on trees, tuples and function values.
    Trees,
    /// Nets that are not functions, in which nearly every agent waits.
    Waiting,
    /// Two of the experiments of QTreeInpla, an outside library, if its folder is given.
    Library,
    /// Each executor with each kind of cell that it can use.
    Backends,
    /// Programs in Inpla's language, exported to Rust, against `inet run`.
    Exported,
}

impl Experiment {
    pub const ALL: [Self; 9] = [
        Self::Scaling,
        Self::Cutoff,
        Self::Programs,
        Self::Latency,
        Self::Trees,
        Self::Waiting,
        Self::Library,
        Self::Backends,
        Self::Exported,
    ];

    pub fn name(self) -> &'static str {
        [
            "scaling", "cutoff", "programs", "latency", "trees", "waiting", "library", "backends",
            "exported",
        ][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contender {
    Seq,
    Threads,
    Rayon,
    Plain,
    Join,
    /// Fibonacci with a fork for every call, by the crate chili.
    Chili,
    Inet,
    Exported,
    Inpla,
    /// Seq on several threads, each with a whole net of its own. The time is for one net, so this
    /// shows how well the machine itself scales.
    Copies,
    FixedSeq,
    Spin,
    SpinSections,
    SpinMutexes,
    Stealing,
    StealingSections,
    StealingMutexes,
}

impl Contender {
    pub const ALL: [Self; 17] = [
        Self::Seq,
        Self::Threads,
        Self::Rayon,
        Self::Plain,
        Self::Join,
        Self::Chili,
        Self::Inet,
        Self::Exported,
        Self::Inpla,
        Self::Copies,
        Self::FixedSeq,
        Self::Spin,
        Self::SpinSections,
        Self::SpinMutexes,
        Self::Stealing,
        Self::StealingSections,
        Self::StealingMutexes,
    ];

    pub fn name(self) -> &'static str {
        [
            "seq",
            "threads",
            "rayon",
            "plain Rust",
            "rayon::join",
            "chili",
            "inet run",
            "exported",
            "Inpla",
            "copies of seq",
            "fixed seq",
            "spin",
            "spin + critical section",
            "spin + mutexes",
            "stealing",
            "stealing + critical section",
            "stealing + mutexes",
        ][self as usize]
    }
}

pub struct Standard {
    pub name: &'static str,
    pub size: u32,
    /// The name of our version in `examples/inpla`, and of Inpla's own at this size.
    files: [&'static str; 2],
}

pub const SEVEN: [Standard; 7] = [
    Standard { name: "nqueens", size: 12, files: ["nqueen", "nqueen-12"] },
    Standard { name: "ack", size: 11, files: ["ack", "ack-stream_3-11"] },
    Standard { name: "fib", size: 38, files: ["fib", "fib-38"] },
    Standard { name: "bsort", size: 20_000, files: ["bsort", "bsort-20000"] },
    Standard { name: "isort", size: 20_000, files: ["isort", "isort-20000"] },
    Standard { name: "qsort", size: 260_000, files: ["qsort", "qsort-260000"] },
    Standard { name: "msort", size: 260_000, files: ["msort", "msort-260000"] },
];

/// Typed nets of other shapes, with their sizes.
pub const OTHERS: [(&str, u32); 4] =
    [("bitonic", 18), ("quad", 10), ("words", 1_000_000), ("hamming", 80_000)];

/// The programs in `examples/inpla`, with their sizes and their answers.
pub const TREES: [(&str, u32, u64); 4] = [
    ("bitonic", 17, 602_356),
    ("matrix", 9, 19_642_463),
    ("closures", 200, 63_412),
    ("search", 6000, 140),
];

/// The same for nets that are not functions. Some are typed nets too.
pub const WAITING: [(&str, u32, u64); 3] =
    [("combinators", 11, 11), ("scott", 3000, 12_655), ("server", 8_000_000, 63)];

/// The same for typed nets of lazy agents.
pub const LAZY: [(&str, u32, u64); 1] = [("factor", 16, 4)];

/// Each experiment's graph, its vertices, its folder, and whether the library's own evaluator ends it in minutes.
pub const LIBRARY: [(&str, u32, &str, bool); 2] =
    [("G57", 5000, "experiments_bfs", true), ("1138_bus", 1138, "experiments_tc", false)];

/// The pool size that oversubscribes the machine.
pub fn crowd() -> usize {
    4 * cores()
}

#[derive(Clone)]
pub struct Case {
    pub experiment: Experiment,
    pub program: &'static str,
    pub size: u32,
    pub contender: Contender,
    pub threads: usize,
    /// For the two evaluators, and for what is exported.
    pub source: Option<Source>,
}

#[derive(Clone)]
pub struct Source {
    pub file: PathBuf,
    /// Whether it needs to be told the size.
    pub is_resized: bool,
    /// Whether Inpla starts with a large heap, which suits some programs.
    pub has_large_heap: bool,
}

impl Source {
    fn new(file: PathBuf) -> Self {
        Self { file, is_resized: false, has_large_heap: false }
    }
}

impl Case {
    pub fn label(&self) -> String {
        match self.contender {
            Contender::Seq | Contender::FixedSeq | Contender::Plain => self.contender.name().into(),
            contender => format!("{} {}", contender.name(), self.threads),
        }
    }
}

/// The library runs on its authors' fork.
pub fn inpla_binary(experiment: Experiment, threads: usize) -> Option<PathBuf> {
    let peer = if experiment == Experiment::Library { "FORK" } else { "INPLA" };
    std::env::var_os(format!("{peer}_{}", if threads == 1 { "SEQ" } else { "PAR" })).map(Into::into)
}

pub fn library_folder() -> Option<PathBuf> {
    std::env::var_os("QTREE").map(Into::into)
}

/// A copy of an experiment that prints its result.
fn printing(experiment: &Path, out: &Path) -> Outcome<PathBuf> {
    let text = fs::read_to_string(experiment)
        .map_err(|error| format!("cannot read {}: {error}", experiment.display()))?;
    let copy = std::path::absolute(out.join(experiment.file_name().unwrap_or_default()))?;
    fs::write(&copy, text.replace("\nexit;", "\nr;\nexit;"))?;
    Ok(copy)
}

pub fn plan(options: &Options) -> Outcome<Vec<Case>> {
    use Contender::{Copies, Inet, Inpla, Join, Plain, Rayon, Seq, Threads};
    let size_of = |program: &str, standard| options.sizes.get(program).copied().unwrap_or(standard);
    let (fewest, most) = (options.threads[0], options.threads[options.threads.len() - 1]);
    let ends = if fewest == most { vec![most] } else { vec![fewest, most] };
    let pools = |sizes: &[usize]| {
        let pools =
            [Threads, Rayon].into_iter().flat_map(|pool| sizes.iter().map(move |&n| (pool, n)));
        [(Seq, 1)].into_iter().chain(pools).collect::<Vec<_>>()
    };
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/inpla");
    let example = |name: &str| Source::new(examples.join(format!("{name}.in")));
    let mut cases = Vec::new();
    let mut add = |experiment, program, size, (contender, threads), source| {
        cases.push(Case { experiment, program, size, contender, threads, source });
    };
    let sweep = pools(
        &[&options.threads[..], &[2 * cores(), crowd()][..usize::from(most == cores()) * 2]]
            .concat(),
    );
    for (program, size) in [("fib-cutoff", 45), ("qsort", 100_000), ("msort", 100_000)] {
        sweep
            .iter()
            .for_each(|&who| add(Experiment::Scaling, program, size_of(program, size), who, None));
    }
    let top = size_of("fib-cutoff", 42);
    for n in (0..6).rev().filter_map(|step| top.checked_sub(4 * step)) {
        for who in [(Plain, 1), (Join, most), (Threads, most), (Rayon, most)] {
            add(Experiment::Cutoff, "fib-cutoff", n, who, None);
        }
    }
    let typed = pools(&[&ends[..], &[crowd()][..usize::from(most == cores())]].concat());
    for Standard { name, size: standard, files: [ours, theirs] } in SEVEN {
        let size = size_of(name, standard);
        let mut add = |who, source| add(Experiment::Programs, name, size, who, source);
        let copies = (most > 1).then_some((Copies, most));
        typed.iter().chain(&copies).chain(&[(Plain, 1)]).for_each(|&who| add(who, None));
        ends.iter()
            .filter(|_| name == "fib")
            .for_each(|&threads| add((Contender::Chili, threads), None));
        let ours = Source { is_resized: size != standard, ..example(ours) };
        let variants = match std::env::var_os("INPLA_PROGRAMS").filter(|_| size == standard) {
            Some(folder) => ["", "-reuse"]
                .map(|v| Source::new(Path::new(&folder).join(format!("{theirs}{v}.in"))))
                .into(),
            None => vec![ours.clone()],
        };
        for &threads in &ends {
            add((Inet, threads), Some(ours.clone()));
            for variant in
                variants.iter().filter(|_| inpla_binary(Experiment::Programs, threads).is_some())
            {
                add((Inpla, threads), Some(variant.clone()));
            }
        }
    }
    for (name, size) in OTHERS {
        for &who in typed.iter().chain(&[(Plain, 1)]) {
            add(Experiment::Programs, name, size_of(name, size), who, None);
        }
    }
    for who in [(Seq, 1), (Threads, most)] {
        add(
            Experiment::Programs,
            "qsort-traits",
            size_of("qsort-traits", size_of("qsort", 260_000)),
            who,
            None,
        );
    }
    let others =
        Contender::ALL.into_iter().skip_while(|&who| who != Contender::Spin).map(|who| (who, most));
    let mut backends: Vec<_> = pools(&[most]).into_iter().chain(others).collect();
    backends.insert(1, (Contender::FixedSeq, 1));
    for (name, size) in [("fib", 36), ("ack", 10), ("isort", 14_000), ("qsort", 260_000)] {
        backends
            .iter()
            .for_each(|&who| add(Experiment::Backends, name, size_of(name, size), who, None));
    }
    pools(&[most]).into_iter().for_each(|who| add(Experiment::Latency, "fib", 5, who, None));
    let seven = SEVEN.map(|Standard { name, size, files: [ours, theirs] }| {
        let theirs = std::env::var_os("INPLA_PROGRAMS")
            .map(|folder| Path::new(&folder).join(format!("{theirs}.in")));
        (name, size, theirs.map_or_else(|| example(ours), Source::new))
    });
    for (name, size, source) in
        seven.into_iter().chain(TREES.map(|(name, size, _)| (name, size, example(name))))
    {
        for who in [Contender::Exported, Inet] {
            add(Experiment::Exported, name, size, (who, cores()), Some(source.clone()));
        }
    }
    for (name, size, _) in
        WAITING.into_iter().chain(LAZY).filter(|(name, ..)| Program::named(name).is_some())
    {
        for who in [(Seq, 1), (Threads, most)] {
            add(Experiment::Waiting, name, size, who, None);
        }
    }
    let mut evaluators = |experiment, program, size, source: Source, heaps: &[bool]| {
        for &threads in &ends {
            add(experiment, program, size, (Inet, threads), Some(source.clone()));
            for &has_large_heap in
                heaps.iter().filter(|_| inpla_binary(experiment, threads).is_some())
            {
                add(
                    experiment,
                    program,
                    size,
                    (Inpla, threads),
                    Some(Source { has_large_heap, ..source.clone() }),
                );
            }
        }
    };
    for (name, size, _) in TREES {
        evaluators(Experiment::Trees, name, size, example(name), &[false, true]);
    }
    for (name, size, _) in WAITING {
        evaluators(Experiment::Waiting, name, size, example(name), &[false]);
    }
    if let Some(library) = library_folder() {
        for (name, size, folder, has_peer) in LIBRARY {
            let file = printing(&library.join(format!("{folder}/{name}.in")), &options.out)?;
            evaluators(
                Experiment::Library,
                name,
                size,
                Source::new(file),
                &[true][..has_peer.into()],
            );
        }
    }
    cases.retain(|case| {
        options.experiments.contains(&case.experiment)
            && options
                .programs
                .as_ref()
                .is_none_or(|chosen| chosen.iter().any(|name| name == case.program))
    });
    Ok(cases)
}

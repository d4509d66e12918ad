//! Takes the samples, one round of every case at a time, and checks each answer.

use crate::case::{Case, Contender, Experiment, Source, inpla_binary, library_folder};
use crate::{Outcome, child, expected, exported, options::Options};
use std::collections::{HashMap, hash_map::Entry};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{io::Read, time::Instant};
use wait4::Wait4;

#[derive(Clone, Copy, Default)]
pub struct Sample {
    /// Of the whole process, except in the experiments on pools. There, without starting it and its pool.
    pub seconds: f64,
    pub megabytes: f64,
    pub spawned: f64,
    pub shared: f64,
    pub migrations: Option<f64>,
}

pub struct Row {
    pub case: Case,
    pub samples: Vec<Sample>,
}

impl Row {
    /// The least, the median and the greatest.
    pub fn spread(&self, field: impl Fn(&Sample) -> f64) -> [f64; 3] {
        let mut values: Vec<_> = self.samples.iter().map(field).collect();
        values.sort_by(f64::total_cmp);
        let last = values.len() - 1;
        [values[0], values[last / 2].midpoint(values[last.div_ceil(2)]), values[last]]
    }

    pub fn seconds(&self) -> f64 {
        self.spread(|sample| sample.seconds)[1]
    }

    pub fn megabytes(&self) -> f64 {
        self.spread(|sample| sample.megabytes)[1]
    }

    pub fn migrations(&self) -> Option<[f64; 3]> {
        self.samples[0].migrations.map(|_| self.spread(|sample| sample.migrations.unwrap_or(0.0)))
    }
}

pub struct Results(pub Vec<Row>);

impl Results {
    pub fn of(&self, experiment: Experiment) -> impl Iterator<Item = &Row> + Clone {
        self.0.iter().filter(move |row| row.case.experiment == experiment)
    }

    /// The row for the same work as `like`, done by another contender.
    pub fn beside(&self, like: &Row, contender: Contender, threads: usize) -> Option<&Row> {
        let key = (like.case.program, like.case.size, contender, threads);
        self.of(like.case.experiment)
            .find(|Row { case, .. }| (case.program, case.size, case.contender, case.threads) == key)
    }
}

fn build_inet() -> Outcome<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut cargo = Command::new(env!("CARGO"));
    if !cargo
        .args(["build", "--release", "--package", "inet-cli"])
        .current_dir(root)
        .status()?
        .success()
    {
        return Err("cannot build `inet`".into());
    }
    let name = format!("release/inet{}", std::env::consts::EXE_SUFFIX);
    Ok(Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name(name))
}

fn command(case: &Case, inet: &Path) -> Outcome<Command> {
    let threads = case.threads.to_string();
    let Some(Source { file, is_resized, has_large_heap }) = &case.source else {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(child::arguments(case));
        return Ok(command);
    };
    let mut command;
    if case.contender == Contender::Exported {
        command = Command::new(exported::binary(case));
    } else if case.contender == Contender::Inet {
        command = Command::new(inet);
        command.arg("run").arg(file);
        command.args(if case.threads == 1 { ["--executor", "seq"] } else { ["-t", &threads] });
    } else {
        let inpla =
            inpla_binary(case.experiment, case.threads).ok_or("Inpla's binary is not named")?;
        command = Command::new("sh");
        command
            .args(["-c", r#"ulimit -s unlimited; exec "$@""#, "sh"])
            .arg(std::path::absolute(inpla)?);
        command.args(["-Xms", "22", "-Xmt", "0"].iter().filter(|_| *has_large_heap));
        command.args(
            ["-foptimise-tail-calls"].iter().filter(|_| case.experiment != Experiment::Library),
        );
        command.arg("-f").arg(file);
        command.args(["-t", &threads].iter().filter(|_| case.threads > 1));
    }
    command.args(["-d".into(), format!("N={}", case.size)].iter().filter(|_| *is_resized));
    if let Some(folder) = library_folder().filter(|_| case.experiment == Experiment::Library) {
        command.current_dir(folder);
    }
    Ok(command)
}

/// `None` if Inpla goes wrong, as it does on `closures`, and sometimes on several threads. Where the answer is not
/// known, the first that `inet` gives stands.
fn sample(case: &Case, answer: &mut Option<String>, inet: &Path) -> Outcome<Option<Sample>> {
    let mut command = command(case, inet)?;
    // Setting a group makes std fork. Otherwise the child's peak memory would start at ours.
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::{fs::MetadataExt, process::CommandExt};
        command.gid(std::fs::metadata("/proc/self")?.gid());
    }
    let (start, mut output) = (Instant::now(), String::new());
    let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut process = spawned.map_err(|error| format!("cannot run {command:?}: {error}"))?;
    process.stdout.take().ok_or("no output")?.read_to_string(&mut output)?;
    let megabytes = process.wait4()?.rusage.maxrss as f64 / 1e6;
    let mut sample =
        Sample { seconds: start.elapsed().as_secs_f64(), megabytes, ..Sample::default() };
    // Inpla's own sorts answer `True`. Its exit status is 255 on success.
    let answer = answer.get_or_insert_with(|| output.trim().into());
    let right = [answer.to_string(), format!("Sorted({answer})"), "True".into()];
    if !output.lines().any(|line| right.iter().any(|right| right == line.trim()))
        || answer.is_empty()
    {
        if case.contender == Contender::Inpla {
            eprintln!("left out a wrong run of {} on {}", case.label(), case.program);
            return Ok(None);
        }
        return Err(format!("{command:?} did not answer {answer}; it printed {output:?}").into());
    }
    if case.source.is_none()
        && let [_, seconds, spawned, shared, migrations] =
            output.split_whitespace().collect::<Vec<_>>()[..]
    {
        (sample.spawned, sample.shared, sample.migrations) =
            (spawned.parse()?, shared.parse()?, migrations.parse().ok());
        if !matches!(case.experiment, Experiment::Programs | Experiment::Waiting) {
            sample.seconds = seconds.parse()?;
        }
    }
    if case.contender == Contender::Copies {
        sample.seconds /= case.threads as f64;
    }
    Ok(Some(sample))
}

/// How many samples a case gets, unless the user chose: more if they are cheap, since short runs
/// are the noisiest.
fn runs(first: &Sample) -> usize {
    match first.seconds {
        ..0.15 => MOST_RUNS,
        ..1.0 => 5,
        _ => 3,
    }
}

const MOST_RUNS: usize = 15;

pub fn all(cases: Vec<Case>, options: &Options) -> Outcome<Results> {
    if cases.is_empty() {
        return Err("none of the chosen experiments has the chosen programs".into());
    }
    let needs_inet = cases.iter().any(|case| case.contender == Contender::Inet);
    let inet = if needs_inet { build_inet()? } else { PathBuf::new() };
    let to_export: Vec<_> =
        cases.iter().filter(|case| case.contender == Contender::Exported).collect();
    if !to_export.is_empty() {
        exported::build(&to_export, &inet)?;
    }
    let mut rows: Vec<_> =
        cases.into_iter().map(|case| Row { case, samples: Vec::new() }).collect();
    let mut answers = HashMap::new();
    let mut random = fastrand::Rng::with_seed(1);
    let rounds = options.runs.map_or(MOST_RUNS, Into::into);
    for round in 0..rounds {
        eprintln!("round {} of {rounds}", round + 1);
        // Contenders for one piece of work run back to back, in a new order each round, since a
        // process's speed depends on what ran before it.
        let mut order: Vec<_> = rows.iter_mut().collect();
        let same_work = |a: &&mut Row, b: &&mut Row| {
            (a.case.program, a.case.size) == (b.case.program, b.case.size)
        };
        order
            .chunk_by_mut(same_work)
            .filter(|_| round > 0)
            .for_each(|contenders| random.shuffle(contenders));
        for Row { case, samples } in order {
            let wanted = samples.first().filter(|_| options.runs.is_none()).map_or(rounds, runs);
            // A case with few samples takes them at even intervals over the whole run.
            if samples.len() * rounds <= round * wanted {
                let answer = match answers.entry((case.program, case.size)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(expected::line(case)?),
                };
                samples.extend(sample(case, answer, &inet)?);
            }
        }
        // Of Inpla's two variants of a program or its heap, only the faster goes on.
        rows.dedup_by(|later, earlier| {
            let rivals = later.case.contender == Contender::Inpla
                && later.case.label() == earlier.case.label()
                && later.case.program == earlier.case.program;
            if rivals
                && !later.samples.is_empty()
                && (earlier.samples.is_empty() || later.seconds() < earlier.seconds())
            {
                std::mem::swap(later, earlier);
            }
            rivals
        });
    }
    rows.retain(|row| !row.samples.is_empty());
    Ok(Results(rows))
}

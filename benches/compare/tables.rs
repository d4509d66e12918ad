//! The results as Markdown tables and as CSV.

use crate::case::{Contender, Experiment};
use crate::measure::{Results, Row};
use crate::options::cores;

/// The different values of `key`, in order of first appearance.
pub fn distinct<'r, K: PartialEq>(
    rows: impl Iterator<Item = &'r Row>,
    key: impl Fn(&'r Row) -> K,
) -> Vec<K> {
    rows.map(key).fold(Vec::new(), |mut keys, key| {
        if !keys.contains(&key) {
            keys.push(key);
        }
        keys
    })
}

pub fn markdown(title: &str, head: Vec<String>, body: Vec<Vec<String>>) -> String {
    if body.is_empty() {
        return String::new();
    }
    let rule = vec!["---".into(); head.len()];
    let lines =
        [head, rule].into_iter().chain(body).map(|cells| format!("| {} |\n", cells.join(" | ")));
    format!("\n### {title}\n\n{}", lines.collect::<String>())
}

/// A row for each contender, and a column for each program and size.
fn grid(
    results: &Results,
    experiment: Experiment,
    title: &str,
    cell: impl Fn(&Row) -> String,
) -> String {
    let (rows, work) =
        (results.of(experiment), |row: &Row| format!("{} {}", row.case.program, row.case.size));
    let columns = distinct(rows.clone(), work);
    let body = distinct(rows.clone(), |row| row.case.label()).into_iter().map(|label| {
        let find = |column: &String| {
            rows.clone().find(|row| row.case.label() == label && work(row) == *column)
        };
        let cells: Vec<_> =
            columns.iter().map(|column| find(column).map_or(String::new(), &cell)).collect();
        [vec![label], cells].concat()
    });
    markdown(title, [&[String::new()], &columns[..]].concat(), body.collect())
}

/// The median, and half the range as a share of it.
fn time(row: &Row, unit: f64) -> String {
    let [least, median, greatest] = row.spread(|sample| sample.seconds / unit);
    let decimals = (2.0 - median.log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{median:.decimals$} ±{:.0}%", 50.0 * (greatest - least) / median)
}

pub fn speed_up(results: &Results, row: &Row) -> f64 {
    results.beside(row, Contender::Seq, 1).map_or(f64::NAN, |seq| seq.seconds() / row.seconds())
}

fn hardware() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let (model, os) =
        (model.map_or(std::env::consts::ARCH, |(_, name)| name), std::env::consts::OS);
    format!(
        "{model}, {} cores, {os}. Medians, ± half the range. A contender's number is its threads.\n",
        cores()
    )
}

pub fn report(results: &Results) -> String {
    use Experiment::{
        Backends, Cutoff, Exported, Latency, Library, Programs, Scaling, Trees, Waiting,
    };
    let millis = |row: &Row| time(row, 1e-3);
    let usage = |row: &Row| format!("{}, {:.0} MB", millis(row), row.megabytes());
    let counts = |row: &Row| {
        let migrations =
            row.migrations().map_or("-".into(), |spread| spread[1].round().to_string());
        let (spawned, shared) =
            (row.spread(|sample| sample.spawned)[1], row.spread(|sample| sample.shared)[1]);
        format!("{migrations} / {spawned:.0} / {shared:.0}")
    };
    [
        hardware(),
        grid(results, Scaling, "Milliseconds, and speed-up over seq", |row| {
            format!("{}, {:.2}×", millis(row), speed_up(results, row))
        }),
        grid(results, Scaling, "CPU migrations / tasks spawned / tasks shared", counts),
        grid(results, Cutoff, "Fibonacci with the cut-off, milliseconds", millis),
        grid(results, Programs, "Whole process, milliseconds", millis),
        grid(results, Programs, "Speed-up over seq", |row| {
            format!("{:.2}", speed_up(results, row))
        }),
        grid(results, Programs, "Peak resident memory, MB", |row| {
            format!("{:.1}", row.megabytes())
        }),
        grid(results, Backends, "Queues and cells, milliseconds", millis),
        grid(results, Trees, "Trees, whole process, milliseconds", usage),
        grid(results, Waiting, "Agents that wait, whole process, milliseconds", usage),
        grid(results, Exported, "Exported programs, whole process, milliseconds", usage),
        grid(results, Library, "QTreeInpla, whole process, milliseconds", usage),
        grid(results, Latency, "A tiny net on a warm pool, microseconds", |row| time(row, 1e-6)),
    ]
    .concat()
}

pub fn csv(results: &Results) -> String {
    let head = "experiment,program,size,contender,threads,source,samples,least_s,median_s,greatest_s,\
                peak_mb,tasks_spawned,tasks_shared,migrations\n";
    let lines = results.0.iter().map(|row @ Row { case, samples }| {
        let [least, median, greatest] = row.spread(|sample| sample.seconds);
        let (spawned, shared) = (row.spread(|sample| sample.spawned)[1], row.spread(|sample| sample.shared)[1]);
        let source = case.source.as_ref().and_then(|source| source.file.file_name()).unwrap_or_default().display();
        let migrations = row.migrations().map_or(String::new(), |spread| spread[1].to_string());
        let (experiment, contender, megabytes) = (case.experiment.name(), case.contender.name(), row.megabytes());
        format!(
            "{experiment},{},{},{contender},{},{source},{},{least:.9},{median:.9},{greatest:.9},{megabytes:.2},\
             {spawned},{shared},{migrations}\n",
            case.program, case.size, case.threads, samples.len(),
        )
    });
    lines.fold(head.into(), |text, line| text + &line)
}

//! The project's speed and memory targets, against what was just measured.

use crate::case::Contender::{self, Inet, Inpla, Join, Plain, Rayon, Seq, Threads};
use crate::case::{Experiment, crowd};
use crate::measure::{Results, Row};
use crate::{options::cores, tables::markdown};

enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

struct Sheet<'r> {
    results: &'r Results,
    lines: Vec<Vec<String>>,
}

type Who = (Contender, usize);
type Figures = Vec<(&'static str, f64)>;

impl Sheet<'_> {
    /// `figure` of our row and theirs, for each piece of work that both did.
    fn compare(
        &self,
        experiment: Experiment,
        ours: Who,
        theirs: Who,
        figure: fn(&Row, &Row) -> f64,
    ) -> Figures {
        let rows = self
            .results
            .of(experiment)
            .filter(|row| (row.case.contender, row.case.threads) == ours);
        let rows = rows.filter(|row| row.case.program != "qsort-traits");
        let paired = |row| Some((row, self.results.beside(row, theirs.0, theirs.1)?));
        rows.filter_map(paired)
            .map(|(ours, theirs)| (ours.case.program, figure(ours, theirs)))
            .collect()
    }

    /// Judges the worst of `figures`.
    fn judge(&mut self, measure: String, figures: &[(&str, f64)], bound: Bound) {
        let by_value = |a: &&(&str, f64), b: &&(&str, f64)| a.1.total_cmp(&b.1);
        let (worst, target) = match bound {
            Bound::AtLeast(least) => (figures.iter().min_by(by_value), format!("at least {least}")),
            Bound::AtMost(most) => (figures.iter().max_by(by_value), format!("at most {most}")),
        };
        let Some((program, figure)) = worst else { return };
        let misses = figures.iter().filter(|(_, figure)| match bound {
            Bound::AtLeast(least) => *figure < least,
            Bound::AtMost(most) => *figure > most,
        });
        let misses: Vec<_> = misses.map(|(program, _)| *program).collect();
        let verdict =
            if misses.is_empty() { "met".into() } else { format!("missed: {}", misses.join(", ")) };
        self.lines.push(vec![measure, target, format!("{figure:.2} ({program})"), verdict]);
    }

    fn against_inpla(&mut self, who: Who, least_mean: f64, each: f64, memory: f64) {
        let (name, inpla) = (format!("{} {}", who.0.name(), who.1), (Inpla, who.1));
        let speeds = self.compare(Experiment::Programs, who, inpla, faster);
        self.judge(
            format!("{name}: times as fast as Inpla"),
            &mean(&speeds),
            Bound::AtLeast(least_mean),
        );
        self.judge(format!("{name}: the same, on each program"), &speeds, Bound::AtLeast(each));
        let extra =
            self.compare(Experiment::Programs, who, inpla, |a, b| a.megabytes() - b.megabytes());
        self.judge(format!("{name}: MB more than Inpla"), &extra, Bound::AtMost(memory));
    }
}

/// Empty if `figures` are.
fn mean(figures: &Figures) -> Figures {
    let logs: f64 = figures.iter().map(|(_, figure)| figure.ln()).sum();
    let mean = ("geometric mean", (logs / figures.len() as f64).exp());
    (!figures.is_empty()).then_some(mean).into_iter().collect()
}

fn faster(ours: &Row, theirs: &Row) -> f64 {
    theirs.seconds() / ours.seconds()
}

fn slower(ours: &Row, theirs: &Row) -> f64 {
    ours.seconds() / theirs.seconds()
}

pub fn report(results: &Results) -> String {
    use Experiment::{Cutoff, Latency, Library, Programs, Trees, Waiting};
    let (mut sheet, all) = (Sheet { results, lines: Vec::new() }, cores());
    for who in [(Seq, 1), (Threads, all), (Rayon, all)] {
        sheet.against_inpla(who, 10.0, 4.0, 2.0);
    }
    for who in [(Inet, 1), (Inet, all)] {
        sheet.against_inpla(who, 7.0, 4.0, 30.0);
        let (name, speeds) = (
            format!("inet run {}, waiting", who.1),
            sheet.compare(Waiting, who, (Inpla, who.1), faster),
        );
        sheet.judge(format!("{name}: times as fast as Inpla"), &mean(&speeds), Bound::AtLeast(4.0));
        sheet.judge(format!("{name}: the same, on each program"), &speeds, Bound::AtLeast(2.0));
        for (experiment, memory) in [(Trees, 40.0), (Library, 60.0)] {
            let (name, least) = (
                format!("inet run {}, {}", who.1, experiment.name()),
                if who.1 == 1 { 10.0 } else { 8.0 },
            );
            let speeds = sheet.compare(experiment, who, (Inpla, who.1), faster);
            sheet.judge(format!("{name}: times as fast as Inpla"), &speeds, Bound::AtLeast(least));
            let sizes = sheet.compare(experiment, who, who, |row, _| row.megabytes());
            sheet.judge(format!("{name}: MB"), &sizes, Bound::AtMost(memory));
        }
    }
    for (two, one) in [((Threads, 2), (Seq, 1)), ((Inet, 2), (Inet, 1))] {
        let costs = sheet.compare(Waiting, two, one, slower);
        sheet.judge(
            format!("{} 2, waiting: time over one thread's", two.0.name()),
            &costs,
            Bound::AtMost(1.05),
        );
    }
    for pool in [Threads, Rayon] {
        let name = pool.name();
        let gains = sheet.compare(Programs, (pool, 2), (Seq, 1), faster);
        sheet.judge(format!("{name} 2: times as fast as seq"), &mean(&gains), Bound::AtLeast(1.7));
        sheet.judge(format!("{name} 2: the same, on each program"), &gains, Bound::AtLeast(0.95));
        let costs = sheet.compare(Programs, (pool, 1), (Seq, 1), slower);
        sheet.judge(format!("{name} 1: time over seq's"), &costs, Bound::AtMost(1.15));
        let costs = sheet.compare(Programs, (pool, crowd()), (pool, all), slower);
        sheet.judge(
            format!("{name} {}: time over that of {all}", crowd()),
            &costs,
            Bound::AtMost(1.25),
        );
        let costs = sheet.compare(Cutoff, (pool, all), (Join, all), slower);
        let speeds = sheet.compare(Programs, (pool, all), (Contender::Chili, all), faster);
        sheet.judge(format!("{name} {all}: times as fast as chili"), &speeds, Bound::AtLeast(2.6));
        let largest = &costs[costs.len().saturating_sub(1)..];
        sheet.judge(
            format!("{name} {all}: time over rayon::join's, largest n"),
            largest,
            Bound::AtMost(1.05),
        );
        let micros = sheet.compare(Latency, (pool, all), (pool, all), |row, _| row.seconds() * 1e6);
        sheet.judge(
            format!("{name} {all}: microseconds for a tiny net"),
            &micros,
            Bound::AtMost(20.0),
        );
    }
    let costs = sheet.compare(Programs, (Seq, 1), (Plain, 1), slower);
    for (program, most) in [("quad", 2.0), ("bitonic", 2.5), ("words", 1.5), ("fib", 1.5)] {
        let cost = costs.iter().copied().find(|cost| cost.0 == program);
        sheet.judge("seq: time over plain Rust's".into(), cost.as_slice(), Bound::AtMost(most));
    }
    let costs =
        sheet.compare(Experiment::Exported, (Contender::Exported, all), (Inet, all), slower);
    sheet.judge("exported: time over inet run's".into(), &costs, Bound::AtMost(1.0));
    let seq = |program| {
        results.of(Programs).find(|row| row.case.program == program && row.case.contender == Seq)
    };
    let cost = seq("qsort")
        .zip(seq("qsort-traits"))
        .map(|(by_macro, by_hand)| ("qsort", slower(by_macro, by_hand)));
    sheet.judge(
        "seq: the macro's time over the traits'".into(),
        cost.as_slice(),
        Bound::AtMost(1.1),
    );
    markdown(
        "Targets",
        ["Measure", "Target", "Worst", "Verdict"].map(Into::into).into(),
        sheet.lines,
    )
}

//! Counts what would limit a run on many cores, which two cores cannot time: `cargo contention`.

#[allow(dead_code)]
#[path = "../examples/nets/programs/mod.rs"]
mod programs;

use inet_core::raw::Contention;
use inets::{Error, Stats, Threads};
use programs::{Program, random_list};

const SIZES: [(&str, [u32; 2]); 7] = [
    ("fib", [38, 41]),
    ("nqueens", [12, 13]),
    ("bitonic", [18, 20]),
    ("qsort", [260_000, 1_040_000]),
    ("ack", [11, 12]),
    ("isort", [20_000, 40_000]),
    ("words", [250_000, 1_000_000]),
];
const KINDS: [Contention; 3] = [Contention::Lock, Contention::SharedWrite, Contention::Swap];

fn run(name: &str, size: u32, pool: &Threads) -> Result<Stats, Error> {
    match Program::named(name).expect("the program exists") {
        Program::Sort(sort) => sort.run(pool, random_list(size)).map(|(_, stats)| stats),
        Program::Number(number) => number.run(pool, size).map(|(_, stats)| stats),
    }
}

fn main() -> Result<(), Error> {
    if Contention::Lock.take().is_none() {
        println!("Nothing is counted in this build. Run `cargo contention`.");
        return Ok(());
    }
    println!("For each million interactions: locks / shared writes / swaps / tasks\n");
    println!("| | Interactions | 2 threads | 8 | 64 |\n| --- | --- | --- | --- | --- |");
    for (name, size) in SIZES.into_iter().flat_map(|(name, sizes)| sizes.map(|size| (name, size))) {
        let (mut cells, mut millions) = (String::new(), 0.0);
        for threads in [2, 8, 64] {
            let pool = Threads::with_threads(threads)?;
            KINDS.into_iter().for_each(|kind| _ = kind.take());
            let stats = run(name, size, &pool)?;
            millions = stats.interactions as f64 / 1e6;
            let counts = KINDS
                .into_iter()
                .filter_map(Contention::take)
                .chain([stats.tasks_spawned as usize]);
            let rates: Vec<_> =
                counts.map(|count| format!("{:.1}", count as f64 / millions)).collect();
            cells += &format!(" {} |", rates.join(" / "));
        }
        println!("| {name} {size} | {millions:.0} million |{cells}");
    }
    Ok(())
}

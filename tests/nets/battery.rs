//! Runs one net on every executor.

use crate::hosted::Hosted;
use crate::stealing::{Guarded, Stealing};
use inets::executor::{Atomic, CriticalSection};
use inets::{Error, Limits, Net, Rayon, Seq, Threads};
use std::sync::LazyLock;

const SIZES: [usize; 3] = [1, 2, 8];

pub static THREADS: LazyLock<[Threads; 3]> =
    LazyLock::new(|| SIZES.map(|n| Threads::with_threads(n).unwrap()));
pub static RAYON: LazyLock<[Rayon; 3]> =
    LazyLock::new(|| SIZES.map(|n| Rayon::with_threads(n).unwrap()));
pub static SPIN: LazyLock<[Hosted<Atomic>; 3]> = LazyLock::new(|| SIZES.map(Hosted::with_threads));
pub static SECTIONS: LazyLock<[Hosted<CriticalSection>; 3]> =
    LazyLock::new(|| SIZES.map(Hosted::with_threads));
pub static STEALING: LazyLock<[Stealing<Guarded>; 3]> =
    LazyLock::new(|| SIZES.map(Stealing::with_threads));

/// Reduces `net` to its end, `budget` interactions at a time. Each stop must come at exactly that many.
pub fn reduce_in_budgets(net: &mut Net<'_, '_>, budget: u64) {
    let mut stops = 0;
    while let Err(error) = net.reduce_with(&Seq::new(), Limits::new().max_interactions(budget)) {
        stops += 1;
        assert!(matches!(error, Error::BudgetSpent));
        assert_eq!(net.stats().interactions, stops * budget);
    }
}

/// Evaluates `$run`, which gives `Ok((result, stats))`, on each backend at 1, 2 and 8 threads, in rounds and in
/// four random orders. All must agree on the result and the interaction count, which this returns.
macro_rules! everywhere {
    (|$executor:ident| $run:expr) => {{
        let mut outcomes = Vec::new();
        $crate::battery::everywhere!(@each outcomes, [inets::Seq::new()], $executor, $run);
        $crate::battery::everywhere!(@each outcomes, [inets::Rounds::new()], $executor, $run);
        $crate::battery::everywhere!(@each outcomes, *$crate::battery::THREADS, $executor, $run);
        $crate::battery::everywhere!(@each outcomes, *$crate::battery::RAYON, $executor, $run);
        $crate::battery::everywhere!(@each outcomes, *$crate::battery::SPIN, $executor, $run);
        $crate::battery::everywhere!(@each outcomes, *$crate::battery::SECTIONS, $executor, $run);
        $crate::battery::everywhere!(@each outcomes, *$crate::battery::STEALING, $executor, $run);
        $crate::battery::everywhere!(@each outcomes, [0, 1, 2, 3].map($crate::shuffled::Shuffled), $executor, $run);
        let first = outcomes.remove(0);
        for (index, outcome) in outcomes.iter().enumerate() {
            assert_eq!(outcome, &first, "executor {} differs from seq", index + 1);
        }
        first
    }};
    (@each $outcomes:ident, $executors:expr, $executor:ident, $run:expr) => {
        for $executor in &$executors {
            let (result, stats): (_, inets::Stats) = $run.unwrap();
            $outcomes.push((result, stats.interactions));
        }
    };
}

/// The same for a net with one output: `$build` makes it, and `$read` takes the result from it.
macro_rules! reduced {
    (|$net:ident| $build:expr) => {
        $crate::battery::reduced!(|$net| $build, |port| $net.read(port)?)
    };
    (|$net:ident| $build:expr, |$port:pat_param| $read:expr) => {
        $crate::battery::everywhere!(|executor| inets::with_net(|$net| {
            let $port = $build;
            let stats = $net.reduce(executor)?;
            Ok(($read, stats))
        }))
    };
}

pub(crate) use {everywhere, reduced};

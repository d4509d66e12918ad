//! Many small runs on many threads: no hang, and no difference in result or count.

use crate::agents::{expected_fib, fib, triangle};
use crate::backend::Backend;
use crate::programs::{Number, Sort, lambda};
use crate::size;
use fastrand::Rng;
use inets::{Error, Limits, Net, Pos, Seq, with_net};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::{thread, time::Duration};

/// A port, the value that must reach it, and the interactions that that must take.
type Claim<'n> = (Pos<'n, u64>, u64, u64);

fn add_program<'n>(net: &mut Net<'n, '_>, dice: &mut Rng) -> Result<Claim<'n>, Error> {
    Ok(match dice.u64(..4) {
        0 => {
            let n = dice.u64(..19);
            let (value, interactions) = expected_fib(n);
            (fib(net, n)?, value, interactions)
        }
        1 => {
            let n = dice.u64(..4000);
            (triangle(net, n)?, n * (n + 1) / 2, 2 * n + 2)
        }
        2 => {
            let n = dice.u32(..9);
            let interactions = Number::Lambda.run(&Seq::new(), n)?.1.interactions;
            (lambda::power_of_two(net, n)?, 1 << n, interactions)
        }
        _ => {
            let (port, value, interactions) = add_program(net, dice)?;
            let (kept, erased) = net.duplicate(port)?;
            net.erase(erased)?;
            (kept, value, interactions + 2)
        }
    })
}

/// Reduces a sort and a few other programs side by side, in one go or in slices of a budget.
fn run(backend: &Backend, seed: u64) -> Result<(), Error> {
    let dice = &mut Rng::with_seed(seed);
    with_net(|net| {
        let claims = (0..dice.u8(1..6)).map(|_| add_program(net, dice));
        let claims = claims.collect::<Result<Vec<_>, _>>()?;
        let sorts = [Sort::Quick, Sort::QuickByTraits, Sort::Merge, Sort::Insertion, Sort::Bubble];
        let sort = dice.choice(sorts).unwrap();
        let mut items: Vec<_> = (0..dice.u8(..)).map(|_| dice.i64(-99..99)).collect();
        let sorting = sort.run(&Seq::new(), items.clone())?.1.interactions;
        let list = net.list(items.clone())?;
        let sorted = sort.build(net, list)?;
        let limits = match dice.u8(..4) {
            0 => Limits::new().max_interactions(dice.u64(500..5000)),
            _ => Limits::new(),
        };
        let stats = loop {
            match backend.reduce_with(net, limits) {
                Err(Error::BudgetSpent) => {}
                outcome => break outcome?,
            }
        };
        assert_eq!(stats.interactions - sorting, claims.iter().map(|claim| claim.2).sum::<u64>());
        items.sort_unstable();
        assert_eq!(net.read_list(sorted).collect::<Result<Vec<_>, _>>()?, items);
        for (port, value, _) in claims {
            assert_eq!(net.read(port)?, value);
        }
        Ok(())
    })
}

/// Fails if `body` goes a minute without reporting what it is about to do.
fn watched(body: fn(&dyn Fn(String))) {
    let (report, reports) = mpsc::channel();
    let runner = thread::spawn(move || body(&|step| report.send(step).unwrap()));
    let mut last = String::new();
    loop {
        match reports.recv_timeout(Duration::from_secs(60)) {
            Ok(step) => last = step,
            Err(RecvTimeoutError::Timeout) => panic!("hung in {last}"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(runner.join().is_ok(), "failed in {last}");
}

#[test]
fn mixed_nets_agree_at_2_to_64_threads() {
    watched(|report| {
        let runs = size(15, 1250);
        for (round, threads) in (0..).zip([2, 3, 4, 7, 8, 16, 32, 64]) {
            for backend in Backend::parallel(threads) {
                for seed in round * runs..(round + 1) * runs {
                    report(format!("seed {seed} on {backend:?}"));
                    run(&backend, seed).unwrap();
                }
            }
        }
    });
}

#[test]
fn runs_from_several_threads_share_one_pool() {
    watched(|report| {
        for backend in &Backend::parallel(3) {
            for round in 0..size(10, 1000) {
                report(format!("round {round} on {backend:?}"));
                thread::scope(|scope| {
                    for caller in 0..4 {
                        scope.spawn(move || run(backend, 4 * round + caller).unwrap());
                    }
                });
            }
        }
    });
}

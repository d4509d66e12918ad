//! Measures on two real cores what the simulation charges for.

use crate::Outcome;
use std::hint::{black_box, spin_loop};
use std::sync::atomic::{
    AtomicUsize,
    Ordering::{Acquire, Release},
};
use std::sync::mpsc::sync_channel;
use std::thread;
use std::time::{Duration, Instant};

const SAMPLES: usize = 501;

#[repr(align(64))]
#[derive(Default)]
// ORDERING: Release and Acquire hand the other lines over with the turn.
struct Line(AtomicUsize);

impl Line {
    fn await_value(&self, value: usize) {
        while self.0.load(Acquire) != value {
            spin_loop();
        }
    }
}

fn median(samples: impl Iterator<Item = Duration>) -> f64 {
    let mut samples: Vec<_> = samples.collect();
    samples.sort_unstable();
    samples[samples.len() / 2].as_secs_f64() * 1e9
}

/// Two threads take turns. Gives the median of what `mine` takes, after `theirs` has run on the other.
fn in_turns(theirs: impl Fn() + Sync, mine: impl Fn() -> Duration) -> f64 {
    let turn = Line::default();
    thread::scope(|scope| {
        scope.spawn(|| {
            for round in 0..SAMPLES {
                turn.await_value(2 * round);
                theirs();
                turn.0.store(2 * round + 1, Release);
            }
        });
        median((0..SAMPLES).map(|round| {
            turn.await_value(2 * round + 1);
            let taken = mine();
            turn.0.store(2 * round + 2, Release);
            taken
        }))
    })
}

/// What it adds to following a chain through `lines`, and rewriting it, that another core has written it last.
fn chain(order: &[usize]) -> f64 {
    let lines: Vec<_> = order.iter().map(|_| Line::default()).collect();
    order
        .iter()
        .zip(order.iter().cycle().skip(1))
        .for_each(|(&at, &next)| lines[at].0.store(next, Release));
    let walk = || {
        let start = Instant::now();
        let step = |at: usize, _| {
            let next = black_box(lines[at].0.load(Acquire));
            lines[at].0.store(next, Release);
            next
        };
        black_box(order.iter().fold(0, step));
        start.elapsed()
    };
    (in_turns(|| _ = walk(), walk) - in_turns(|| (), walk)) / order.len() as f64
}

/// The time to wake a sleeping thread: for the waker, and until the thread runs.
fn waking() -> Outcome<[f64; 2]> {
    let (sender, receiver) = sync_channel::<Instant>(1);
    let sleeper = thread::spawn(move || median(receiver.iter().map(|sent| sent.elapsed())));
    let waker = median((0..SAMPLES).map(|_| {
        let start = Instant::now();
        while start.elapsed() < Duration::from_millis(1) {
            spin_loop();
        }
        let start = Instant::now();
        sender.send(start).map_or(Duration::ZERO, |()| start.elapsed())
    }));
    drop(sender);
    Ok([waker, sleeper.join().map_err(|_| "a thread has panicked")?])
}

pub fn measure() -> Outcome {
    if thread::available_parallelism()?.get() < 2 {
        return Err("this needs two real cores".into());
    }
    let mut order: Vec<_> = (0..512).collect();
    let touch = chain(&order);
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    let (transfer, [waker, sleeper]) = (chain(&order), waking()?);
    println!("| Cost | Nanoseconds |\n| --- | --- |");
    println!("| A line that another core has written | {transfer:.0} |");
    println!("| Each of a row of such lines | {touch:.0} |");
    println!("| Waking a thread, to the waker | {waker:.0} |");
    println!("| The same, until that thread runs | {sleeper:.0} |");
    Ok(())
}

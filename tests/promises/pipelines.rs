//! Pipelines of any shape that a lazy evaluator could run in bounded memory, drawn from a seed.

use crate::backend::Backend;
use crate::size;
use fastrand::Rng;
use inets::{Error, Limits, List, Net, Pos, Stop, with_net, with_net_in};
use std::hint::black_box;
use std::mem::MaybeUninit;

inets::inet! {
    use inets::list::{Append, Filter, Fold, Items, Map, Zip};

    agent From(out List<u64>, u64) >< u64;
    From(ret, end) >< n if n == end => ret ~ Nil;
    From(ret, end) >< n             => ret ~ Cons(n, rest), From(rest, end) ~ n + 1;

    agent Repeat(out List<u64>, u64) >< List<u64>;
    Repeat(ret, _)     >< Nil         => ret ~ Nil;
    Repeat(ret, times) >< Cons(x, xs) => Again(ret, times, x, xs) ~ times;

    agent Again(out List<u64>, u64, u64, in List<u64>) >< u64;
    Again(ret, times, _, xs) >< 0 => Repeat(ret, times) ~ xs;
    Again(ret, times, x, xs) >< n => ret ~ Cons(x, rest), Again(rest, times, x, xs) ~ n - 1;

    agent Merge(out List<u64>, in List<u64>) >< List<u64>;
    Merge(ret, ys)          >< Nil         => ret ~ ys;
    Merge(ret, Nil)         >< xs          => ret ~ xs;
    Merge(ret, Cons(y, ys)) >< Cons(x, xs) =>
        if x <= y { ret ~ Cons(x, rest), Merge(rest, Cons(y, ys)) ~ xs }
        else      { ret ~ Cons(y, rest), Merge(rest, ys) ~ Cons(x, xs) };

    // Each item goes through a recursion, which gives it back.
    agent Ponder(out List<u64>) >< List<u64>;
    Ponder(ret) >< Nil         => ret ~ Nil;
    Ponder(ret) >< Cons(x, xs) =>
        Leaves(four) ~ 2, ret ~ Cons(x + four - 4, rest), Ponder(rest) ~ xs;

    agent Leaves(out u64) >< u64;
    Leaves(ret) >< 0 => ret ~ 1;
    Leaves(ret) >< n => Leaves(a) ~ n - 1, Leaves(b) ~ n - 1, ret ~ a + b;

    // The recursion comes first, so the items are made on the way back.
    agent Backwards(out List<u64>, u64) >< u64;
    Backwards(ret, end) >< n if n == end => ret ~ Nil;
    Backwards(ret, end) >< n =>
        Append(ret, rest) ~ Cons(n, Nil), Backwards(rest, end) ~ n + 1;

    net appended(ret: out List<u64>, n: u64) { Backwards(ret, n) ~ 0 }
    net counted(ret: out List<u64>, n: u64) { From(ret, n) ~ 0 }
    net promised(ret: out List<u64>, n: u64) { Items(ret, 0..n) ~ () }
    net unpromised(ret: out List<u64>, n: u64) { Items(ret, (0..n).filter(|_| true)) ~ () }
    net dawdle(ret: out List<u64>, xs: in List<u64>, spins: u32) {
        Map(ret, move |x: u64| (0..spins).fold(x + 1, |x, _| black_box(x))) ~ xs
    }
    net widen(ret: out List<u64>, xs: in List<u64>) {
        Map(wide, |x: u64| [x; 20]) ~ xs, Map(ret, |x: [u64; 20]| x[19]) ~ wide
    }
    net ponder(ret: out List<u64>, xs: in List<u64>) { Ponder(ret) ~ xs }
    net multiples(ret: out List<u64>, xs: in List<u64>, of: u64) {
        Filter(ret, move |x: &u64| x % of == 0) ~ xs
    }
    net repeat(ret: out List<u64>, xs: in List<u64>, times: u64) { Repeat(ret, times) ~ xs }
    net merge(ret: out List<u64>, xs: in List<u64>, ys: in List<u64>) { Merge(ret, ys) ~ xs }
    net append(ret: out List<u64>, xs: in List<u64>, ys: in List<u64>) { Append(ret, ys) ~ xs }
    net add(ret: out List<u64>, xs: in List<u64>, ys: in List<u64>) {
        Zip(pairs, ys) ~ xs, Map(ret, |(x, y): (u64, u64)| x + y) ~ pairs
    }
    net digest(ret: out u64, xs: in List<u64>) { Fold(ret, 0, mix) ~ xs }

    // Passes on one digest for each long run of items, so that its output is small and is a list.
    agent Sample(out List<u64>, u64, u64) >< List<u64>;
    Sample(ret, sum, _)    >< Nil         => ret ~ Cons(sum, Nil);
    Sample(ret, sum, 0)    >< Cons(x, xs) =>
        ret ~ Cons(sum, rest), Sample(rest, mix(sum, x), 1 << 16) ~ xs;
    Sample(ret, sum, left) >< Cons(x, xs) => Sample(ret, mix(sum, x), left - 1) ~ xs;

    net sample(ret: out List<u64>, xs: in List<u64>) { Sample(ret, 0, 0) ~ xs }
}

fn mix(sum: u64, x: u64) -> u64 {
    sum.wrapping_mul(31).wrapping_add(x)
}

#[derive(Debug)]
enum Stage {
    Source(u8),
    Dawdle(Box<Self>, u32),
    Widen(Box<Self>),
    Ponder(Box<Self>),
    Multiples(Box<Self>, u64),
    Repeat(Box<Self>, u64),
    Merge(Box<[Self; 2]>),
    Append(Box<[Self; 2]>),
    Add(Box<[Self; 2]>),
    /// Adds a copy of its input to a slower copy.
    Rejoin(Box<Self>),
    /// Passes its input on, and also gives a copy to a slower sink of its own.
    Tap(Box<Self>),
}

type Items<'n> = Pos<'n, List<'n, u64>>;

impl Stage {
    fn new(random: &mut Rng, stages: u32) -> Self {
        let Some(rest) = stages.checked_sub(1) else { return Self::Source(random.u8(..4)) };
        let (kind, first) = (random.u8(..13), random.u32(..=rest));
        let mut pair = || Box::new([first, rest - first].map(|stages| Self::new(random, stages)));
        match kind {
            0 | 1 => return Self::Merge(pair()),
            2 | 3 => return Self::Append(pair()),
            4 => return Self::Add(pair()),
            _ => {}
        }
        let input = Box::new(Self::new(random, rest));
        match kind {
            5 => Self::Dawdle(input, random.u32(..40)),
            6 => Self::Widen(input),
            7 => Self::Ponder(input),
            8 => Self::Multiples(input, random.u64(2..5)),
            9 | 10 => Self::Repeat(input, random.u64(2..5)),
            11 => Self::Rejoin(input),
            _ => Self::Tap(input),
        }
    }

    /// Each source has `length` items, less what the stages after it add.
    fn build<'n>(&self, net: &mut Net<'n, '_>, length: u64) -> Result<Items<'n>, Stop> {
        let (xs, ys) = match self {
            Self::Source(0) => return counted(net, length),
            Self::Source(1) => return promised(net, length),
            Self::Source(2) => return appended(net, length),
            Self::Source(_) => return unpromised(net, length),
            Self::Repeat(input, _) => (input.build(net, length * 2 / 3)?, None),
            Self::Merge(pair) | Self::Append(pair) | Self::Add(pair) => {
                (pair[0].build(net, length)?, Some(pair[1].build(net, length)?))
            }
            Self::Dawdle(input, _) | Self::Multiples(input, _) => (input.build(net, length)?, None),
            Self::Widen(input) | Self::Ponder(input) => (input.build(net, length)?, None),
            Self::Rejoin(input) | Self::Tap(input) => {
                let xs = input.build(net, length)?;
                net.duplicate(xs).map(|(xs, ys)| (xs, Some(ys)))?
            }
        };
        match (self, ys) {
            (&Self::Dawdle(_, spins), _) => dawdle(net, xs, spins),
            (&Self::Multiples(_, of), _) => multiples(net, xs, of),
            (&Self::Repeat(_, times), _) => repeat(net, xs, times),
            (Self::Widen(_), _) => widen(net, xs),
            (Self::Merge(_), Some(ys)) => merge(net, xs, ys),
            (Self::Append(_), Some(ys)) => append(net, xs, ys),
            (Self::Add(_), Some(ys)) => add(net, xs, ys),
            (Self::Rejoin(_), Some(ys)) => ponder(net, ys).and_then(|ys| add(net, xs, ys)),
            (Self::Tap(_), Some(ys)) => {
                let ys = repeat(net, ys, 3)?;
                digest(net, ys).map(|_unread| xs)
            }
            _ => ponder(net, xs),
        }
    }

    /// The same items, from Rust's own iterators.
    fn model(&self, length: u64) -> Box<dyn Iterator<Item = u64>> {
        match *self {
            Self::Source(_) => Box::new(0..length),
            Self::Dawdle(ref input, _) => Box::new(input.model(length).map(|x| x + 1)),
            Self::Widen(ref input) | Self::Ponder(ref input) | Self::Tap(ref input) => {
                input.model(length)
            }
            Self::Multiples(ref input, of) => {
                Box::new(input.model(length).filter(move |x| x % of == 0))
            }
            Self::Repeat(ref input, times) => {
                Box::new(input.model(length * 2 / 3).flat_map(move |x| (0..times).map(move |_| x)))
            }
            Self::Rejoin(ref input) => Box::new(input.model(length).map(|x| 2 * x)),
            Self::Append(ref pair) => Box::new(pair[0].model(length).chain(pair[1].model(length))),
            Self::Add(ref pair) => {
                Box::new(pair[0].model(length).zip(pair[1].model(length)).map(|(x, y)| x + y))
            }
            Self::Merge(ref pair) => {
                // As in the rule, the input that has just given an item loses a tie if it is the second.
                let [mut xs, mut ys] = pair.each_ref().map(|input| input.model(length).peekable());
                Box::new(std::iter::from_fn(move || match (xs.peek(), ys.peek()) {
                    (Some(x), Some(y)) if x > y => ys.next(),
                    (Some(_), _) => xs.next(),
                    (None, _) => ys.next(),
                }))
            }
        }
    }
}

/// How a pipeline is run.
#[derive(Clone, Copy, Debug)]
struct Way {
    ends_in_list: bool,
    /// The interactions of each call.
    slice: u64,
}

/// The peak memory of a run, whose result must be the model's.
fn run(
    net: &mut Net<'_, '_>,
    backend: &Backend,
    stage: &Stage,
    way: Way,
    length: u64,
) -> Result<usize, Error> {
    let items = stage.build(net, length)?;
    let result = if way.ends_in_list { Err(sample(net, items)?) } else { Ok(digest(net, items)?) };
    let stats = loop {
        match backend.reduce_with(net, Limits::new().max_interactions(way.slice)) {
            // `Backwards` leaves a task for each item of its lead, which may be more than `Spin` has room for.
            Err(Error::BudgetSpent | Error::QueueFull) => {}
            outcome => break outcome?,
        }
    };
    let digest = match result {
        Ok(digest) => net.read(digest)?,
        Err(samples) => net.read_list(samples).last().expect("there is always one")?,
    };
    assert_eq!(digest, stage.model(length).fold(0, mix));
    Ok(stats.peak_memory)
}

fn cases(first_seed: u64) -> impl Iterator<Item = (Backend, Stage, Way)> {
    let backends = (0..size(2, 4)).flat_map(|_| Backend::all());
    backends.zip(first_seed..).map(|(backend, seed)| {
        let random = &mut Rng::with_seed(seed);
        let stages = random.u32(2..size(6, 10));
        let stage = Stage::new(random, stages);
        let way = Way {
            ends_in_list: random.bool(),
            slice: [u64::MAX, u64::MAX, 5000][random.usize(..3)],
        };
        println!("seed {seed}: {way:?} of {stage:?}");
        (backend, stage, way)
    })
}

/// The sanitizer's quarantine keeps freed items, which count as memory.
const SCALE: usize = if cfg!(inet_sanitize) { 4 } else { 1 };

#[test]
fn a_pipeline_needs_memory_independent_of_its_length() {
    // A smaller limit gives shorter leads, and so shows growth at lengths that are quick to run.
    let (limit, short) = size((SCALE << 20, 5000), (1 << 30, 300_000));
    for (backend, stage, way) in cases(0) {
        let [at_short, at_long] = [short, 10 * short].map(|length| {
            let peak = with_net(|net| {
                net.set_max_memory(limit);
                run(net, &backend, &stage, way, length)
            });
            peak.unwrap()
        });
        println!("{at_short} bytes, then {at_long}");
        // One source that ran ahead would add 24 bytes for each further item. Half of that allows for the workers
        // that only the longer run has had time to call in, each with its lead and its free lists.
        assert!(at_long < at_short + SCALE * 9 * 12 * short as usize);
    }
}

#[test]
fn a_pipeline_runs_in_a_small_buffer() {
    let mut buffer = vec![MaybeUninit::uninit(); SCALE << 18];
    for (backend, stage, way) in cases(1000) {
        with_net_in(&mut buffer, |net| run(net, &backend, &stage, way, size(30_000, 1_000_000)))
            .unwrap();
    }
}

#[test]
fn a_merge_of_many_sources_needs_little_for_each() {
    fn tournament(rounds: u32) -> Stage {
        match rounds {
            0 => Stage::Dawdle(Box::new(Stage::Source(1)), 0),
            _ => Stage::Merge(Box::new([tournament(rounds - 1), tournament(rounds - 1)])),
        }
    }
    for ends_in_list in [false, true] {
        let outcome = with_net(|net| {
            net.set_max_memory(SCALE << 21);
            let way = Way { ends_in_list, slice: u64::MAX };
            run(net, &Backend::Seq, &tournament(5), way, size(10_000, 1_000_000))
        });
        outcome.unwrap();
    }
}

//! Pipelines: the time and memory of quick ones at two lengths, and how well slow stages overlap. Run
//! `cargo bench --bench streams`.

use inets::{Context, Error, Executor, Pos, Seq, Stop, Threads, with_net};
use rayon::prelude::*;
use std::mem::take;
use std::time::{Duration, Instant};

inets::inet! {
    use inets::list::{Append, Filter, Fold, Items, Map, Zip};

    agent Repeat(out List<u64>, u32) >< List<u64>;
    Repeat(ret, _)     >< Nil         => ret ~ Nil;
    Repeat(ret, times) >< Cons(x, xs) => Again(ret, times, x, xs) ~ times;

    agent Again(out List<u64>, u32, u64, in List<u64>) >< u32;
    Again(ret, times, _, xs) >< 0 => Repeat(ret, times) ~ xs;
    Again(ret, times, x, xs) >< n => ret ~ Cons(x, rest), Again(rest, times, x, xs) ~ n - 1;

    agent Merge(out List<u64>, in List<u64>) >< List<u64>;
    Merge(ret, ys)          >< Nil         => ret ~ ys;
    Merge(ret, Nil)         >< xs          => ret ~ xs;
    Merge(ret, Cons(y, ys)) >< Cons(x, xs) =>
        if x <= y { ret ~ Cons(x, rest), Merge(rest, Cons(y, ys)) ~ xs }
        else      { ret ~ Cons(y, rest), Merge(rest, ys) ~ Cons(x, xs) };

    net filter(sum: out u64, n: u64) {
        Items(a, 0..n) ~ (), Filter(b, |x: &u64| x % 3 != 0) ~ a, Map(c, |x: u64| x + 1) ~ b,
        Fold(sum, 0, add) ~ c
    }
    net expand(sum: out u64, n: u64) {
        Items(a, 0..n / 16) ~ (), Repeat(b, 4) ~ a, Repeat(c, 4) ~ b, Fold(sum, 0, add) ~ c
    }
    net append(sum: out u64, n: u64) {
        Items(a, 0..n / 2) ~ (), Items(b, 0..n / 2) ~ (), Append(c, b) ~ a, Fold(sum, 0, add) ~ c
    }
    net merge(sum: out u64, n: u64) {
        Items(a, 0..n / 3) ~ (), Items(b, 0..n / 3) ~ (), Items(c, 0..n / 3) ~ (),
        Merge(ab, b) ~ a, Merge(abc, c) ~ ab, Fold(sum, 0, add) ~ abc
    }
    net rejoin(sum: out u64, n: u64) {
        Items(a, 0..n) ~ (), Dup(b, c) ~ a, Map(d, |x: u64| x + 1) ~ c, Zip(e, d) ~ b,
        Fold(sum, 0, |sum: u64, (x, y): (u64, u64)| sum + x + y) ~ e
    }
    // An iterator that promises nothing may block, so each item is passed on by itself.
    net unpromised(sum: out u64, n: u64) {
        Items(a, (0..n).filter(|_| true)) ~ (), Fold(sum, 0, add) ~ a
    }

    // A row of blocks of an edit distance, which passes their bottom edges on to the next row.
    agent Row<'a>(out List<Vec<u32>>, left: Vec<u32>, a: &'a [u8], b: &'a [u8]) >< List<Vec<u32>>;
    Row(ret, _, _, _)    >< Nil             => ret ~ Nil;
    Row(ret, left, a, b) >< Cons(top, tops) =>
        let (bottom, right) = block(a, b, top, left);
        ret ~ Cons(bottom, rest), Row(rest, right, a, &b[BLOCK..]) ~ tops;

    net row<'a>(
        ret: out List<Vec<u32>>,
        tops: in List<Vec<u32>>,
        left: Vec<u32>,
        a: &'a [u8],
        b: &'a [u8]
    ) {
        Row(ret, left, a, b) ~ tops
    }
}

fn add(sum: u64, x: u64) -> u64 {
    sum + x
}

type Pipeline = for<'n> fn(&mut Context<'n>, u64) -> Result<Pos<'n, u64>, Stop>;

/// The median time of each contender. They take turns.
fn race<const N: usize>(
    runs: usize,
    mut contenders: [&mut dyn FnMut() -> Result<(), Error>; N],
) -> Result<[Duration; N], Error> {
    let mut times = [(); N].map(|()| Vec::new());
    for _ in 0..runs {
        for (contender, times) in contenders.iter_mut().zip(&mut times) {
            let start = Instant::now();
            contender()?;
            times.push(start.elapsed());
        }
    }
    Ok(times.map(|mut times| *times.select_nth_unstable(runs / 2).1))
}

fn lengths(name: &str, pipeline: Pipeline, executor: &impl Executor) -> Result<(), Error> {
    const LENGTHS: [u64; 2] = [300_000, 32_000_000];
    let (mut short, mut long) = (0, 0);
    let run = |length: u64, peak: &mut usize| {
        with_net(|net| {
            let sum = pipeline(net, length)?;
            *peak = net.reduce(executor)?.peak_memory.max(*peak);
            net.read(sum).map(drop)
        })
    };
    let times = race(3, [&mut || run(LENGTHS[0], &mut short), &mut || run(LENGTHS[1], &mut long)])?;
    let [a, b] = [0, 1].map(|at| times[at].as_secs_f64() * 1e9 / LENGTHS[at] as f64);
    println!(
        "{name:<22} {a:>5.1} and {b:>5.1} ns an item, {:>5} and {:>5} kB",
        short / 1000,
        long / 1000
    );
    Ok(())
}

const BLOCK: usize = 512;
const BLOCKS: usize = 48;

/// Takes the top edge with its corner, and the left edge. Gives the bottom and the right.
#[inline(never)]
fn block(a: &[u8], b: &[u8], mut top: Vec<u32>, mut left: Vec<u32>) -> (Vec<u32>, Vec<u32>) {
    for (x, edge) in a.iter().zip(&mut left) {
        let (mut diagonal, mut last) = (std::mem::replace(&mut top[0], *edge), *edge);
        for (y, up) in b.iter().zip(&mut top[1..]) {
            last = (diagonal + u32::from(x != y)).min(*up + 1).min(last + 1);
            diagonal = std::mem::replace(up, last);
        }
        *edge = last;
    }
    (top, left)
}

/// The edges of the blocks along one side, with their corners or without.
fn edges(has_corner: bool) -> Vec<Vec<u32>> {
    let edge = |at: usize| {
        (at * BLOCK + usize::from(!has_corner)..=(at + 1) * BLOCK).map(|x| x as u32).collect()
    };
    (0..BLOCKS).map(edge).collect()
}

fn by_rows(a: &[u8], b: &[u8], executor: &impl Executor) -> Result<u32, Error> {
    with_net(|net| {
        let mut tops = net.list(edges(true))?;
        for (a, left) in a.chunks(BLOCK).zip(edges(false)) {
            tops = row(net, tops, left, a, b)?;
        }
        net.reduce(executor)?;
        net.read_list(tops).try_fold(0, |_, top| Ok(top?[BLOCK]))
    })
}

fn by_diagonals(a: &[u8], b: &[u8]) -> u32 {
    let (mut tops, mut lefts) = (edges(true), edges(false));
    for diagonal in 0..2 * BLOCKS - 1 {
        let (low, high) = (diagonal.saturating_sub(BLOCKS - 1), diagonal.min(BLOCKS - 1));
        let blocks = lefts[low..=high].par_iter_mut().zip(tops[low..=high].par_iter_mut().rev());
        blocks.enumerate().for_each(|(at, (left, top))| {
            (*top, *left) =
                block(&a[(low + at) * BLOCK..], &b[(high - at) * BLOCK..], take(top), take(left));
        });
    }
    tops[BLOCKS - 1][BLOCK]
}

fn main() -> Result<(), Error> {
    let pool = Threads::new()?;
    let pipelines: [(&str, Pipeline); 6] = [
        ("filter", filter),
        ("expand", expand),
        ("append", append),
        ("merge", merge),
        ("rejoin", rejoin),
        ("unpromised", unpromised),
    ];
    for (name, pipeline) in pipelines {
        lengths(&format!("{name}, seq"), pipeline, &Seq::new())?;
        lengths(&format!("{name}, threads {}", pool.threads()), pipeline, &pool)?;
    }
    let mut random = fastrand::Rng::with_seed(1);
    let [a, b] = [(); 2].map(|()| Vec::from_iter((0..BLOCK * BLOCKS).map(|_| random.u8(..4))));
    let distance = by_diagonals(&a, &b);
    let check = |found: u32| {
        assert_eq!(found, distance);
        Ok(())
    };
    let [seq, threads, rayon] = race(
        5,
        [
            &mut || by_rows(&a, &b, &Seq::new()).and_then(check),
            &mut || by_rows(&a, &b, &pool).and_then(check),
            &mut || check(by_diagonals(&a, &b)),
        ],
    )?;
    println!("wavefront: seq {seq:.0?}, threads {threads:.0?}, rayon by diagonals {rayon:.0?}");
    Ok(())
}

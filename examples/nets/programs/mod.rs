//! The programs that the example, the tests and the benchmarks share.

pub mod ack;
pub mod bitonic;
pub mod bsort;
pub mod factor;
pub mod fib;
pub mod hamming;
pub mod isort;
pub mod lambda;
pub mod msort;
pub mod nqueens;
pub mod qsort;
pub mod qsort_traits;
pub mod quad;
pub mod scott;
pub mod server;
pub mod treesum;
pub mod words;

use inets::{Context, Error, Executor, List, Net, Pos, Stats, Stop};

/// A list of integers in a net.
pub type Integers<'n> = Pos<'n, List<'n, i64>>;

/// The programs that sort a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Quick,
    QuickByTraits,
    Merge,
    Insertion,
    Bubble,
}

/// The programs that turn a size into a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Fib,
    FibWithCutoff,
    Ack,
    Queens,
    Lambda,
    Scott,
    Server,
    Factor,
    Bitonic,
    Quad,
    TreeSum,
    Words,
    Hamming,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    Sort(Sort),
    Number(Number),
}

/// Every program, by name.
pub const PROGRAMS: [(&str, Program); 18] = [
    ("fib", Program::Number(Number::Fib)),
    ("fib-cutoff", Program::Number(Number::FibWithCutoff)),
    ("ack", Program::Number(Number::Ack)),
    ("nqueens", Program::Number(Number::Queens)),
    ("lambda", Program::Number(Number::Lambda)),
    ("scott", Program::Number(Number::Scott)),
    ("server", Program::Number(Number::Server)),
    ("factor", Program::Number(Number::Factor)),
    ("bitonic", Program::Number(Number::Bitonic)),
    ("quad", Program::Number(Number::Quad)),
    ("treesum", Program::Number(Number::TreeSum)),
    ("words", Program::Number(Number::Words)),
    ("hamming", Program::Number(Number::Hamming)),
    ("qsort", Program::Sort(Sort::Quick)),
    ("qsort-traits", Program::Sort(Sort::QuickByTraits)),
    ("msort", Program::Sort(Sort::Merge)),
    ("isort", Program::Sort(Sort::Insertion)),
    ("bsort", Program::Sort(Sort::Bubble)),
];

impl Program {
    pub fn named(name: &str) -> Option<Self> {
        PROGRAMS.iter().find(|(known, _)| *known == name).map(|&(_, program)| program)
    }
}

impl Sort {
    pub fn build<'n>(
        self,
        net: &mut Context<'n>,
        list: Integers<'n>,
    ) -> Result<Integers<'n>, Stop> {
        match self {
            Self::Quick => qsort::qsort(net, list),
            Self::QuickByTraits => qsort_traits::qsort(net, list),
            Self::Merge => msort::msort(net, list),
            Self::Insertion => isort::isort(net, list),
            Self::Bubble => bsort::bsort(net, list),
        }
    }

    pub fn run(
        self,
        executor: &impl Executor,
        input: impl IntoIterator<Item = i64>,
    ) -> Result<(Vec<i64>, Stats), Error> {
        inets::with_net(|net| {
            let list = net.list(input)?;
            let sorted = self.build(net, list)?;
            let stats = net.reduce(executor)?;
            Ok((net.read_list(sorted).collect::<Result<_, _>>()?, stats))
        })
    }
}

impl Number {
    pub fn run(self, executor: &impl Executor, size: u32) -> Result<(u64, Stats), Error> {
        inets::with_net(|net| {
            let n = i64::from(size);
            let number = match self {
                Self::Fib => fib::fib(net, n)?,
                Self::FibWithCutoff => fib::fib_with_cutoff(net, n)?,
                Self::Ack => ack::ack(net, 3, n)?,
                Self::Queens => {
                    let count = nqueens::nqueens(net, n)?;
                    return net
                        .reduce(executor)
                        .and_then(|stats| Ok((net.read(count)? as u64, stats)));
                }
                Self::Lambda => return finish(lambda::power_of_two(net, size)?, net, executor),
                Self::Scott => return finish(scott::scott(net, size)?, net, executor),
                Self::Server => return finish(server::serve(net, size)?, net, executor),
                Self::Factor => {
                    let count = factor::factor(net, size)?;
                    net.reduce_until(executor, &count)?;
                    // This erases what was not wanted, so that the count of interactions is the same on every executor.
                    return finish(count, net, executor);
                }
                Self::Bitonic => return finish(bitonic::bitonic(net, size)?, net, executor),
                Self::Quad => return finish(quad::quad(net, size)?, net, executor),
                Self::TreeSum => return finish(treesum::treesum(net, size)?, net, executor),
                Self::Words => {
                    let words = net.list((0..size.into()).map(words::word))?;
                    let counts = words::words(net, words)?;
                    let stats = net.reduce(executor)?;
                    let counts = net.read_list(counts).map(|entry| Ok(entry?.1.into()));
                    return Ok((checksum(counts)?, stats));
                }
                Self::Hamming => {
                    let numbers = hamming::hamming(net, size.max(1).into())?;
                    let stats = net.reduce(executor)?;
                    let numbers = net.read_list(numbers).map(|number| Ok(number? as u64));
                    return Ok((checksum(numbers)?, stats));
                }
            };
            let stats = net.reduce(executor)?;
            Ok((net.read(number)?.unsigned_abs(), stats))
        })
    }
}

fn finish<'n>(
    number: Pos<'n, u64>,
    net: &mut Net<'n, '_>,
    executor: &impl Executor,
) -> Result<(u64, Stats), Error> {
    let stats = net.reduce(executor)?;
    Ok((net.read(number)?, stats))
}

/// A number that depends on each of these, and on their order.
pub fn checksum(mut numbers: impl Iterator<Item = Result<u64, Error>>) -> Result<u64, Error> {
    numbers.try_fold(0_u64, |sum, number| Ok(sum.wrapping_mul(31).wrapping_add(number?)))
}

/// The same `length` random integers every time. They are below 10,000, as in Inpla's programs,
/// unless the list is so long that runs of equal elements would make quicksort quadratic.
pub fn random_list(length: u32) -> impl Iterator<Item = i64> + Send {
    let (mut random, bound) =
        (fastrand::Rng::with_seed(2024), (i64::from(length) / 26).max(10_000));
    (0..length).map(move |_| random.i64(0..bound))
}

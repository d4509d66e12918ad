//! Long streams in bounded memory.

use crate::agents::{Countdown, Spin, Sum, start, triangle};
use crate::backend::Backend;
use crate::size;
use inets::{Consumer, Context, Error, Limits, List, Neg, Stop, with_net};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Far less than the stream would take if it were kept.
const LIMIT: usize = 4 << 20;

fn one_thread() -> impl Iterator<Item = Backend> {
    Backend::sequential().into_iter().chain(Backend::parallel(1))
}

#[test]
fn a_generator_feeds_a_sum_in_bounded_memory() {
    let length = size(400_000, 100_000_000);
    for backend in one_thread() {
        with_net(|net| {
            let total = triangle(net, length)?;
            let stats = backend.reduce_with(net, Limits::new().max_memory(LIMIT))?;
            assert_eq!(net.read(total)?, length * (length + 1) / 2);
            println!("{length} elements on {backend:?}: {} bytes", stats.peak_memory);
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn an_endless_producer_does_not_starve_a_consumer_that_comes_later() {
    for backend in one_thread() {
        let outcome = with_net(|net| {
            let ((list, end), (_total, ret)) = (net.name()?, net.name()?);
            net.link(u64::MAX, Countdown(end))?;
            start(net, move |net| net.link(list, Sum(ret, 0)))?;
            let limits =
                Limits::new().max_memory(LIMIT).max_interactions(size(800_000, 200_000_000));
            backend.reduce_with(net, limits)
        });
        assert!(matches!(outcome, Err(Error::BudgetSpent)), "{outcome:?}");
    }
}

#[test]
fn an_endless_loop_does_not_starve_the_rest_of_the_net() {
    for backend in one_thread() {
        let outcome = with_net(|net| {
            net.link(0, Spin(|_| ()))?;
            let out = triangle(net, 10)?;
            // The sanitizer's quarantine keeps freed blocks, which lengthen a turn.
            let budget = if cfg!(inet_sanitize) { 2_400_000 } else { 1_200_000 };
            let stopped = backend.reduce_with(net, Limits::new().max_interactions(budget));
            assert!(matches!(stopped, Err(Error::BudgetSpent)));
            net.read(out)
        });
        assert_eq!(outcome.unwrap(), 55);
    }
}

/// Counts a list's elements where the producer can see them.
struct Tally<'n>(&'n AtomicU64);

impl<'n> Consumer<'n, List<'n, u64>> for Tally<'n> {
    fn interact(self, list: List<'n, u64>, net: &mut Context<'n>) -> Result<(), Stop> {
        let List::Cons(index, tail) = list else { return Ok(()) };
        assert_eq!(index, self.0.load(Relaxed));
        self.0.store(index + 1, Relaxed);
        net.link(tail, self)
    }
}

/// Makes the whole list in one rule, so that its worker only allocates, and keeps at most 20,000
/// elements ahead of the consumer.
fn produce<'n>(
    net: &mut Context<'n>,
    mut end: Neg<'n, List<'n, u64>>,
    length: u64,
    consumed: &AtomicU64,
) -> Result<(), Stop> {
    for index in 0..length {
        let (tail, next) = net.name()?;
        net.link(List::Cons(index, tail), std::mem::replace(&mut end, next))?;
        if index % 1000 == 0 {
            net.publish();
            while index > consumed.load(Relaxed) + 20_000 {
                std::thread::yield_now();
            }
        }
    }
    net.link(List::Nil, end)
}

#[test]
fn memory_that_one_worker_frees_is_reused_by_the_other() {
    let length = size(400_000, 100_000_000);
    for backend in Backend::parallel(2) {
        let consumed = &AtomicU64::new(0);
        let outcome = with_net(|net| {
            let (list, end) = net.name()?;
            net.link(list, Tally(consumed))?;
            start(net, move |net| produce(net, end, length, consumed))?;
            backend.reduce_with(net, Limits::new().max_memory(LIMIT))
        });
        println!("{length} elements on {backend:?}: {} bytes", outcome.unwrap().peak_memory);
        assert_eq!(consumed.load(Relaxed), length);
    }
}

/// Makes each element ten, and does not show its ports.
struct Spread<'n>(Neg<'n, List<'n, u64>>);

impl<'n> Consumer<'n, List<'n, u64>> for Spread<'n> {
    fn interact(mut self, list: List<'n, u64>, net: &mut Context<'n>) -> Result<(), Stop> {
        let List::Cons(index, tail) = list else { return net.link(List::Nil, self.0) };
        for digit in 0..10 {
            let (rest, next) = net.name()?;
            net.link(List::Cons(10 * index + digit, rest), std::mem::replace(&mut self.0, next))?;
        }
        net.link(tail, self)
    }
}

#[test]
fn a_rule_that_waits_for_its_consumers_does_not_keep_them_held() {
    for backend in Backend::parallel(2) {
        let consumed = &AtomicU64::new(0);
        let outcome = with_net(|net| {
            let ((list, mut end), (spread, spread_end)) = (net.name()?, net.name()?);
            net.link(list, Spread(spread_end))?;
            net.link(spread, Tally(consumed))?;
            start(net, move |net| {
                for index in 0..20_000 {
                    let (tail, next) = net.name()?;
                    net.link(List::Cons(index, tail), std::mem::replace(&mut end, next))?;
                }
                net.publish();
                let since = std::time::Instant::now();
                while consumed.load(Relaxed) < 200_000 {
                    assert!(since.elapsed().as_secs() < 60, "the consumers have stopped");
                    std::thread::yield_now();
                }
                net.link(List::Nil, end)
            })?;
            backend.reduce(net)
        });
        outcome.unwrap();
    }
}

//! The scheduler's bounds, on nets drawn from a seed.

use crate::agents::{Spin, fib, triangle};
use crate::backend::Backend;
use crate::size;
use fastrand::Rng;
use inets::{Error, Limits, with_net};

inets::inet! {
    use inets::list::{Fold, Items, Length};

    net source(list: out List<u64>, n: u64) { Items(list, 0..n) ~ () }

    // Spends time on each item, inside one interaction.
    net total(ret: out u64, list: in List<u64>, spins: u32) {
        Fold(
            ret,
            0,
            move |sum: u64, x: u64| (0..spins).fold(sum + x, |sum, _| std::hint::black_box(sum))
        ) ~ list
    }

    // Makes a list and counts it, for ever.
    agent Job(usize) >< usize;
    Job(k) >< _ => Items(list, 0..k) ~ (), Length(length) ~ list, Job(k) ~ length;

    net job() { Job(100) ~ 0 }

    // Starts one recursion after another that is too deep for the stack, and that ends in a long loop.
    agent Serve() >< ();
    Serve() >< () => Descend(Erase) ~ 1000, Serve() ~ ();

    agent Descend(out u64) >< u64;
    Descend(ret) >< 0 => Idle(ret) ~ 3_000_000;
    Descend(ret) >< n => Descend(a) ~ n - 1, ret ~ a + 1;

    agent Idle(out u64) >< u64;
    Idle(ret) >< 0 => ret ~ 0;
    Idle(ret) >< n => Idle(ret) ~ n - 1;

    net serve() { Serve() ~ () }

    agent Ping() >< u64;
    Ping() >< n => Pong(m) ~ n, Ping() ~ m;

    agent Pong(out u64) >< u64;
    Pong(ret) >< n => ret ~ n + 1;

    net ping_pong() { Ping() ~ 0 }

    // Each round is a recursion, so there are always several pairs on the stack.
    agent Rounds() >< u64;
    Rounds() >< n => Count(m) ~ 6 + n % 2, Rounds() ~ m;

    agent Count(out u64) >< u64;
    Count(ret) >< 0 => ret ~ 1;
    Count(ret) >< n => Count(a) ~ n - 1, Count(b) ~ n - 1, Plus(ret, b) ~ a;

    agent Plus(out u64, in u64) >< u64;
    Plus(ret, b) >< a => Plus2(ret, a) ~ b;

    agent Plus2(out u64, u64) >< u64;
    Plus2(ret, a) >< b => ret ~ a + b;

    net rounds() { Rounds() ~ 0 }

    agent From(out List<u64>) >< u64;
    From(ret) >< n => ret ~ Cons(n, rest), From(rest) ~ n + 1;

    agent Take(out List<u64>, u64) >< List<u64>;
    Take(ret, _) >< Nil         => ret ~ Nil;
    Take(ret, 0) >< Cons(_, _)  => ret ~ Nil;
    Take(ret, n) >< Cons(x, xs) => ret ~ Cons(x, rest), Take(rest, n - 1) ~ xs;

    net first(ret: out List<u64>, n: u64) { From(all) ~ 2, Take(ret, n) ~ all }

    type Both { Two(in List<u64>, in u64) }

    net both(ret: out Both, list: in List<u64>, number: in u64) { ret ~ Two(list, number) }
}

const LIMIT: usize = 1 << 20;

#[test]
fn a_stream_stays_small_under_a_generous_limit() {
    let length = size(2_000_000, 100_000_000);
    for backend in [Backend::Seq].into_iter().chain(Backend::parallel(2)) {
        let outcome = with_net(|net| {
            let list = source(net, length)?;
            let sum = total(net, list, 20)?;
            let stats = backend.reduce(net)?;
            assert_eq!(net.read(sum)?, length * (length - 1) / 2);
            Ok(stats.peak_memory)
        });
        let bytes = outcome.unwrap();
        assert!(bytes < 1 << 20, "{backend:?}: {bytes} bytes");
    }
}

#[test]
fn a_ready_pair_waits_one_turn_for_each_endless_loop() {
    let mut random = Rng::with_seed(1);
    for backend in Backend::sequential().into_iter().chain(Backend::parallel(1)) {
        let loops = random.u64(size(3..7, 20..200));
        let outcome = with_net(|net| {
            for _ in 0..loops {
                match random.u8(..3) {
                    0 => net.link(0, Spin(|_| ()))?,
                    1 => ping_pong(net)?,
                    _ => rounds(net)?,
                }
            }
            let out = triangle(net, 10)?;
            let limits = Limits::new().max_interactions(loops * (2 << 20) + (1 << 16));
            backend.reduce_until_with(net, &out, limits)?;
            net.read(out)
        });
        assert_eq!(outcome.ok(), Some(55), "behind {loops} loops on {backend:?}");
    }
}

#[test]
fn a_pair_that_is_held_for_memory_is_not_starved_by_an_endless_loop() {
    let outcome = with_net(|net| {
        net.set_max_memory(LIMIT);
        let list = source(net, 12_000)?;
        net.link(0, Spin(|_| ()))?;
        Backend::Seq.reduce_until_with(net, &list, Limits::new().max_interactions(50 << 20))?;
        Ok(net.read_list(list).count())
    });
    assert_eq!(outcome.unwrap(), 12_000);
}

#[test]
fn a_ready_pair_is_not_starved_by_a_loop_that_leaves_tasks_on_the_stack() {
    let outcome = with_net(|net| {
        serve(net)?;
        let out = triangle(net, 10)?;
        let stats =
            Backend::Seq.reduce_until_with(net, &out, Limits::new().max_interactions(1 << 27))?;
        assert!(stats.interactions < (1 << 20) + (1 << 17) + 256 * stats.peak_memory as u64);
        net.read(out)
    });
    assert_eq!(outcome.unwrap(), 55);
}

#[test]
fn a_held_source_is_not_starved_by_a_job_that_keeps_freeing_memory() {
    let length = size(100_000, 5_000_000);
    for backend in [Backend::Seq].into_iter().chain(Backend::parallel(2)) {
        let outcome = with_net(|net| {
            let list = source(net, length)?;
            job(net)?;
            backend.reduce_until_with(net, &list, Limits::new().max_interactions(1 << 30))?;
            Ok(net.read_list(list).count() as u64)
        });
        assert_eq!(outcome.unwrap(), length);
    }
}

#[test]
fn a_list_that_the_host_only_holds_is_not_starved_either() {
    let outcome = with_net(|net| {
        net.set_max_memory(LIMIT / 4);
        let list = source(net, 300)?;
        net.link(0, Spin(|_| ()))?;
        let stopped = Backend::Seq.reduce_with(net, Limits::new().max_interactions(20 << 20));
        assert!(matches!(stopped, Err(Error::BudgetSpent)));
        Ok(net.read_list(list).flatten().count())
    });
    assert_eq!(outcome.unwrap(), 300);
}

#[test]
fn a_recursion_in_slices_stays_depth_first_and_takes_turns() {
    let [unbroken, sliced] = [u64::MAX, 777].map(|slice| {
        let outcome = with_net(|net| {
            net.link(0, Spin(|_| ()))?;
            let number = fib(net, 24)?;
            loop {
                match Backend::Seq.reduce_until_with(
                    net,
                    &number,
                    Limits::new().max_interactions(slice),
                ) {
                    Err(Error::BudgetSpent) => assert!(net.stats().interactions < 1 << 22),
                    outcome => break outcome,
                }
            }
        });
        outcome.unwrap()
    });
    assert!(sliced.peak_memory <= 2 * unbroken.peak_memory + 4096, "{sliced:?} {unbroken:?}");
    assert!(
        sliced.interactions.abs_diff(unbroken.interactions) < 1 << 17,
        "{sliced:?} {unbroken:?}"
    );
}

#[test]
fn five_can_be_taken_from_an_endless_source_and_the_net_goes_on() {
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            net.set_max_memory(LIMIT);
            let five = first(net, 5)?;
            let taken = backend.reduce_until_with(net, &five, Limits::new())?;
            assert_eq!(net.read_list(five).collect::<Result<Vec<_>, _>>()?, [2, 3, 4, 5, 6]);
            let (list, number) = (first(net, 3000)?, fib(net, 15)?);
            let both = both(net, list, number)?;
            assert!(
                backend.reduce_until_with(net, &both, Limits::new())?.interactions
                    > taken.interactions
            );
            let Both::Two(list, number) = net.read(both)?;
            assert!(net.read_list(list).map(Result::unwrap).eq(2..3002));
            net.read(number)
        });
        assert_eq!(outcome.unwrap(), 610);
    }
}

#[test]
fn a_run_stops_within_a_poll_of_its_result() {
    let outcome = with_net(|net| {
        let out = triangle(net, 10)?;
        net.link(0, Spin(|_| ()))?;
        let stats = Backend::Seq.reduce_until_with(net, &out, Limits::new())?;
        assert!(stats.interactions <= 22 + 1024, "{stats:?}");
        assert_eq!(
            Backend::Seq.reduce_until_with(net, &out, Limits::new())?.interactions,
            stats.interactions
        );
        let (never, _dropped) = net.name::<u64>()?;
        Backend::Seq.reduce_until_with(net, &never, Limits::new().max_interactions(5000))
    });
    assert!(matches!(outcome, Err(Error::BudgetSpent)));
    let outcome = with_net(|net| {
        let (never, _dropped) = net.name::<u64>()?;
        Backend::Seq.reduce_until_with(net, &never, Limits::new())
    });
    assert!(matches!(outcome, Err(Error::Unresolved)));
}

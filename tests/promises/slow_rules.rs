//! Stages whose Rust is slow or blocks, and the iterator over a running net. Order is asserted, never time.

use crate::backend::Backend;
use inets::{Error, Limits, Seq, Threads, with_net};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{thread, time::Duration};

/// Only a test that has failed waits this long.
const FOR_EVER: Duration = Duration::from_secs(120);

inets::inet! {
    use inets::list::{Fold, ForEach, Items, Map, Received};

    net count<'a>(ret: out List<u64>, pulled: &'a AtomicU64) {
        Items(ret, std::iter::repeat_with(|| pulled.fetch_add(1, SeqCst))) ~ ()
    }

    agent Take(out List<u64>, u64) >< List<u64>;
    Take(ret, 0) >< _           => ret ~ Nil;
    Take(ret, _) >< Nil         => ret ~ Nil;
    Take(ret, n) >< Cons(x, xs) => ret ~ Cons(x, rest), Take(rest, n - 1) ~ xs;

    net take(ret: out List<u64>, xs: in List<u64>, n: u64) { Take(ret, n) ~ xs }
    net map<F: FnMut(u64) -> u64>(ret: out List<u64>, xs: in List<u64>, f: F) { Map(ret, f) ~ xs }
    net each<F: FnMut(u64)>(xs: in List<u64>, f: F) { ForEach(f) ~ xs }
    net items<I: Iterator<Item = u64>>(ret: out List<u64>, from: I) { Items(ret, from) ~ () }
    net received(ret: out List<u64>, from: Receiver<u64>) { Received(ret, from) ~ () }

    agent Listen(out List<u64>, Receiver<u64>) >< u32;
    Listen(ret, from) >< left =>
        let message = from.recv();
        if left == 0 || message.is_err() {
            ret ~ Nil
        } else {
            ret ~ Cons(message.unwrap(), rest), Listen(rest, from) ~ left - 1
        };

    net listen(ret: out List<u64>, from: Receiver<u64>) { Listen(ret, from) ~ u32::MAX }

    // Answers each request with the sum of the numbers below it, by way of a long stream.
    agent Answer(out List<u64>) >< List<u64>;
    Answer(ret) >< Nil         => ret ~ Nil;
    Answer(ret) >< Cons(n, ns) =>
        Items(below, 0..n) ~ (), Fold(sum, 0, |sum: u64, x: u64| sum + x) ~ below,
        Reply(ret, ns) ~ sum;

    agent Reply(out List<u64>, in List<u64>) >< u64;
    Reply(ret, ns) >< sum => ret ~ Cons(sum, rest), Answer(rest) ~ ns;

    net answer(ret: out List<u64>, ns: in List<u64>) { Answer(ret) ~ ns }

    // The consumers are later calls of the rule that starts the source.
    agent Serve(Receiver<u64>, Sender<u64>) >< ();
    Serve(from, to) >< () =>
        Items(ns, from.into_iter()) ~ (), Answer(sums) ~ ns,
        ForEach(move |sum| to.send(sum).unwrap()) ~ sums;

    net serve(from: Receiver<u64>, to: Sender<u64>) { Serve(from, to) ~ () }

    agent Refuse(out List<u64>) >< List<u64>;
    Refuse(ret) >< Nil         => ret ~ Nil;
    Refuse(_)   >< Cons(2, _)  => fail("two");
    Refuse(ret) >< Cons(x, xs) => ret ~ Cons(x, rest), Refuse(rest) ~ xs;

    net refuse(ret: out List<u64>, xs: in List<u64>) { Refuse(ret) ~ xs }
}

fn pause() {
    thread::sleep(Duration::from_millis(1));
}

#[test]
fn a_source_runs_a_few_thousand_items_ahead_of_a_waiting_consumer() {
    for backend in Backend::sequential().into_iter().chain(Backend::parallel(1)) {
        for wanted in [5, 100_000] {
            let pulled = AtomicU64::new(0);
            let outcome = with_net(|net| {
                let all = count(net, &pulled)?;
                let all = map(net, all, |x| x)?;
                let first = take(net, all, wanted)?;
                backend.reduce_until_with(net, &first, Limits::new())?;
                Ok(net.read_list(first).count())
            });
            assert_eq!(outcome.unwrap() as u64, wanted);
            assert!(pulled.load(SeqCst) < wanted + 5000, "{pulled:?} on {backend:?}");
        }
    }
}

#[test]
fn a_slow_stage_passes_on_each_item() {
    for backend in Backend::sequential() {
        let (begun, mut lags) = (AtomicU64::new(0), Vec::new());
        let outcome = with_net(|net| {
            let xs = items(net, 0..30)?;
            let xs = map(net, xs, |x| (begun.fetch_add(1, SeqCst), pause(), x).2)?;
            each(net, xs, |x| lags.push(begun.load(SeqCst) - x))?;
            backend.reduce(net)
        });
        outcome.unwrap();
        assert_eq!(lags, [1; 30]);
    }
}

#[test]
fn slow_stages_overlap() {
    for backend in Backend::parallel(2) {
        let (inside, met) = (AtomicU64::new(0), AtomicBool::new(false));
        let stage = |x: u64| {
            met.fetch_or(inside.fetch_add(1, SeqCst) > 0, SeqCst);
            (!met.load(SeqCst)).then(pause);
            inside.fetch_sub(1, SeqCst);
            x
        };
        // Fewer interactions than a worker makes between two ordinary polls.
        let outcome = with_net(|net| {
            let xs = items(net, 0..300)?;
            let xs = map(net, xs, stage)?;
            let xs = map(net, xs, stage)?;
            backend.reduce(net)?;
            Ok(net.read_list(xs).count())
        });
        assert_eq!(outcome.unwrap(), 300);
        assert!(met.load(SeqCst), "{backend:?}");
    }
}

/// Sends bursts of requests, and waits for all the replies to each.
fn converse(ask: Sender<u64>, mut reply: impl FnMut() -> u64) {
    for burst in [&[3][..], &[2; 2000], &[400_000, 1], &[5]] {
        burst.iter().for_each(|&n| ask.send(n).unwrap());
        burst.iter().for_each(|&n| assert_eq!(reply(), n * (n - 1) / 2));
    }
}

#[test]
fn a_source_that_blocks_withholds_nothing() {
    for (backend, kind) in
        Backend::all().zip((0..4).cycle()).chain((1..4).map(|kind| (Backend::Seq, kind)))
    {
        let ((ask, from), (to, replies)) = (channel(), channel());
        let client =
            thread::spawn(move || converse(ask, || replies.recv_timeout(FOR_EVER).unwrap()));
        let outcome = with_net(|net| {
            let ns = match kind {
                0 => items(net, from.into_iter())?,
                1 => listen(net, from)?,
                2 => received(net, from)?,
                _ => {
                    return serve(net, from, to)
                        .map_err(Error::from)
                        .and_then(|()| backend.reduce(net));
                }
            };
            let sums = answer(net, ns)?;
            each(net, sums, move |sum| to.send(sum).unwrap())?;
            backend.reduce(net)
        });
        outcome.unwrap();
        client.join().unwrap();
    }
}

#[test]
fn one_thread_serves_several_channels_and_counts_only_their_messages() {
    let ((ask, from), (_silent, never), (to, replies)) = (channel(), channel(), channel());
    let cancel = AtomicBool::new(false);
    let outcome = with_net(|net| {
        let (quiet, ns) = (received(net, never)?, received(net, from)?);
        net.erase(quiet)?;
        each(net, ns, move |n| to.send(n).unwrap())?;
        let (ask, cancel) = (&ask, &cancel);
        let stopped = thread::scope(|scope| {
            scope.spawn(move || {
                for n in 0..5 {
                    thread::sleep(Duration::from_millis(10));
                    ask.send(n).unwrap();
                    assert_eq!(replies.recv_timeout(FOR_EVER), Ok(n));
                }
                cancel.store(true, SeqCst);
            });
            net.reduce_with(&Seq::new(), Limits::new().cancel(cancel))
        });
        assert!(matches!(stopped, Err(Error::Cancelled)));
        Ok(net.stats().interactions)
    });
    assert_eq!(outcome.unwrap(), 2 * 5);
}

#[test]
fn a_stream_gives_replies_while_its_source_is_blocked() {
    for threads in [1, 2, 4] {
        let (pool, (ask, from)) = (Threads::with_threads(threads).unwrap(), channel());
        let outcome = with_net(|net| {
            let ns = items(net, from.into_iter())?;
            let sums = answer(net, ns)?;
            Ok(net.stream(&pool, sums, |mut sums| {
                converse(ask, || sums.next().unwrap().unwrap());
                sums.count()
            }))
        });
        assert_eq!(outcome.unwrap(), 0);
    }
}

#[test]
fn dropping_a_stream_stops_the_run_and_the_net_goes_on() {
    for threads in [1, 2, 8] {
        let (pool, pulled) = (Threads::with_threads(threads).unwrap(), AtomicU64::new(0));
        let outcome = with_net(|net| {
            let all = count(net, &pulled)?;
            let all = take(net, all, 1 << 40)?;
            net.stream(&pool, all, |mut all| {
                assert!(all.by_ref().take(20_000).map(Result::unwrap).eq(0..20_000));
                thread::sleep(Duration::from_millis(50));
            });
            assert!(pulled.load(SeqCst) < 35_000, "{pulled:?} on {threads}");
            let few = items(net, 0..3)?;
            net.stream(&pool, few, |few| few.collect::<Result<Vec<_>, _>>())
        });
        assert_eq!(outcome.unwrap(), [0, 1, 2]);
    }
}

#[test]
fn a_streams_last_item_is_its_error() {
    let outcome = with_net(|net| {
        let (never, _dropped) = net.name::<inets::List<'_, u64>>()?;
        let given = net.stream(&Seq::new(), never, |items| Vec::from_iter(items));
        assert!(matches!(given[..], [Err(Error::Unresolved)]));
        let xs = items(net, (0..9).filter(|_| true))?;
        let xs = refuse(net, xs)?;
        Ok(net.stream(&Seq::new(), xs, |items| Vec::from_iter(items)))
    });
    assert!(matches!(outcome.unwrap()[..], [Ok(0), Ok(1), Err(Error::Rule(_))]));
}

#[test]
fn a_rules_panic_reaches_the_caller_of_a_stream() {
    let mut last = None;
    let panic = catch_unwind(AssertUnwindSafe(|| {
        with_net(|net| {
            let xs = items(net, 0..9)?;
            let xs = map(net, xs, |_| std::panic::resume_unwind(Box::new(7_u8)))?;
            net.stream(&Seq::new(), xs, |items| last = items.last());
            Ok(())
        })
    }));
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&7_u8));
    assert!(matches!(last, Some(Err(Error::Broken))));
}

#[test]
fn a_silent_channel_does_not_hold_up_the_rest_of_the_net() {
    let (_silent, never) = channel();
    let outcome = with_net(|net| {
        let quiet = received(net, never)?;
        net.erase(quiet)?;
        let all = items(net, 0..200_000)?;
        let (a, b) = net.duplicate(all)?;
        let (first, _backlog) = (take(net, a, 200_000)?, take(net, b, 200_000)?);
        net.reduce_until(&Seq::new(), &first)?;
        Ok(net.read_list(first).count())
    });
    assert_eq!(outcome.unwrap(), 200_000);
}

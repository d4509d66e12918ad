//! Memory, budget, cancellation and queue capacity.

use crate::agents::{Countdown, Spin, expected_fib, fib, rule, start, triangle};
use crate::backend::Backend;
use inets::{Consumer, Context, Error, FixedSeq, Limits, Stop, with_net, with_net_in};
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;

/// A list that nothing consumes, too long for any machine.
fn runaway(net: &mut Context<'_>) -> Result<(), Stop> {
    let (_list, end) = net.name()?;
    net.link(u64::MAX, Countdown(end))
}

#[test]
fn a_growing_net_stops_at_the_memory_limit() {
    const LIMIT: usize = 1 << 20;
    for backend in Backend::all() {
        with_net(|net| {
            (0..4).try_for_each(|_| runaway(net))?;
            let outcome = backend.reduce_with(net, Limits::new().max_memory(LIMIT));
            assert!(matches!(outcome, Err(Error::OutOfMemory)), "{outcome:?}");
            assert!((LIMIT * 9 / 10..=LIMIT).contains(&net.stats().peak_memory));
            assert!(matches!(backend.reduce(net), Err(Error::Broken)));
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn a_net_that_doubles_its_pairs_stops_at_the_memory_limit() {
    struct Bomb;
    impl<'n> Consumer<'n, ()> for Bomb {
        fn interact(self, (): (), net: &mut Context<'n>) -> Result<(), Stop> {
            net.fork((), Bomb)?;
            net.link((), Bomb)
        }
    }

    for backend in
        Backend::all().filter(|backend| !matches!(backend, Backend::Fixed | Backend::Spin(_)))
    {
        let outcome = with_net(|net| {
            net.link((), Bomb)?;
            backend.reduce_with(net, Limits::new().max_memory(1 << 20))
        });
        assert!(matches!(outcome, Err(Error::OutOfMemory)), "{outcome:?}");
    }
}

#[test]
fn the_default_memory_limit_is_one_gibibyte() {
    for backend in Backend::all() {
        with_net(|net| {
            // Large cells reach the limit quickly, and their pages are never touched.
            start(net, |net| {
                loop {
                    drop(net.name::<[u8; 1 << 20]>()?);
                }
            })?;
            assert!(matches!(backend.reduce(net), Err(Error::OutOfMemory)));
            assert!((1000 << 20..=1 << 30).contains(&net.stats().peak_memory));
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn building_stops_at_the_memory_limit() {
    let outcome = with_net(|net| {
        net.set_max_memory(1 << 16);
        let _endless = net.list(0_u64..)?;
        Ok(())
    });
    assert!(matches!(outcome, Err(Error::OutOfMemory)));
}

#[test]
fn a_net_stays_inside_its_buffer() {
    for (offset, backend) in Backend::all().enumerate() {
        let mut memory = [MaybeUninit::new(0xA5); 5000];
        let (before, rest) = memory.split_at_mut(100 + offset);
        let (buffer, after) = rest.split_at_mut(4001);
        let outcome = with_net_in(buffer, |net| {
            runaway(net)?;
            backend.reduce(net)
        });
        assert!(matches!(outcome, Err(Error::OutOfMemory)));
        #[allow(unsafe_code)]
        // SAFETY: these bytes were initialised and not lent to the net.
        let intact = before.iter().chain(&*after).all(|byte| unsafe { byte.assume_init() } == 0xA5);
        assert!(intact);
    }
}

#[test]
fn a_spinning_net_stops_at_exactly_its_budget() {
    for backend in Backend::all() {
        for budget in [0, 1, 2, 1023, 1024, 2048, 2049, 50_000] {
            with_net(|net| {
                (0..3).try_for_each(|_| net.link(0, Spin(|_| ())))?;
                let outcome = backend.reduce_with(net, Limits::new().max_interactions(budget));
                assert!(matches!(outcome, Err(Error::BudgetSpent)), "{outcome:?}");
                assert_eq!(net.stats().interactions, budget);
                Ok(())
            })
            .unwrap();
        }
    }
}

#[test]
fn a_budget_that_is_just_enough_is_not_an_error() {
    let (value, interactions) = expected_fib(17);
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            let out = fib(net, 17)?;
            backend.reduce_with(net, Limits::new().max_interactions(interactions))?;
            net.read(out)
        });
        assert_eq!(outcome.unwrap(), value);
    }
}

#[test]
fn a_net_resumes_after_each_budget_stop_on_any_executor() {
    let backends: Vec<_> = Backend::all().collect();
    for (n, budget) in [(8, 1), (14, 7), (20, 2500)] {
        let (value, interactions) = expected_fib(n);
        with_net(|net| {
            let out = fib(net, n)?;
            let limits = Limits::new().max_interactions(budget);
            let outcomes = backends.iter().cycle().map(|backend| backend.reduce_with(net, limits));
            let stops = outcomes.take_while(|end| matches!(end, Err(Error::BudgetSpent))).count();
            assert_eq!(stops as u64, (interactions - 1) / budget);
            assert_eq!((net.read(out)?, net.stats().interactions), (value, interactions));
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn a_spinning_net_is_cancelled_from_another_thread() {
    for backend in Backend::all() {
        let (cancel, (spinning, seen)) = (&AtomicBool::new(false), mpsc::channel());
        let report = |count| {
            if count == 10_000 {
                let _ = spinning.send(());
            }
        };
        let outcome = std::thread::scope(|scope| {
            scope.spawn(move || seen.recv().map(|()| cancel.store(true, Relaxed)));
            with_net(|net| {
                (0..4).try_for_each(|_| net.link(0, Spin(report)))?;
                backend.reduce_with(net, Limits::new().cancel(cancel))
            })
        });
        assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?}");
    }
}

#[test]
fn a_worker_sees_the_flag_within_1024_interactions() {
    for backend in Backend::all() {
        for moment in [1, 2048, 5000] {
            let cancel = AtomicBool::new(false);
            with_net(|net| {
                net.link(1, Spin(|count| cancel.store(count >= moment, Relaxed)))?;
                let outcome = backend.reduce_with(net, Limits::new().cancel(&cancel));
                assert!(matches!(outcome, Err(Error::Cancelled)));
                assert!((moment..moment + 1024).contains(&net.stats().interactions));
                Ok(())
            })
            .unwrap();
        }
    }
}

#[test]
fn a_net_resumes_after_cancellation() {
    let (value, interactions) = expected_fib(20);
    for backend in Backend::all() {
        let cancel = AtomicBool::new(false);
        with_net(|net| {
            // The flag is set half-way: the second Fibonacci number waits for the first.
            let (first, (second, ret)) = (fib(net, 20)?, net.name()?);
            let interrupt = rule(|first: u64, net| {
                cancel.store(first == value, Relaxed);
                let second = fib(net, 20)?;
                net.link(second, ret)
            });
            net.link(first, interrupt)?;
            let limits = Limits::new().cancel(&cancel);
            for _ in 0..2 {
                assert!(matches!(backend.reduce_with(net, limits), Err(Error::Cancelled)));
                assert!(!net.is_ready(&second));
            }
            cancel.store(false, Relaxed);
            assert_eq!(backend.reduce_with(net, limits)?.interactions, 2 * interactions + 1);
            assert_eq!(net.read(second)?, value);
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn a_net_resumes_after_a_full_queue() {
    with_net(|net| {
        let (out, total) = (fib(net, 20)?, triangle(net, 3000)?);
        let outcomes = std::iter::repeat_with(|| net.reduce(&FixedSeq::<1>::new()));
        assert!(outcomes.take_while(|end| matches!(end, Err(Error::QueueFull))).count() > 0);
        let (value, interactions) = expected_fib(20);
        assert_eq!((net.read(out)?, net.read(total)?), (value, 4_501_500));
        assert_eq!(net.stats().interactions, interactions + 6002);
        Ok(())
    })
    .unwrap();
}

#[test]
fn errors_say_what_to_change() {
    for (error, advice) in [
        (Error::OutOfMemory, "raise its memory limit"),
        (Error::QueueFull, "larger capacity"),
        (Error::BudgetSpent, "raise `Limits::max_interactions`"),
        (Error::Cancelled, "clear the flag"),
        (Error::Unresolved, "look for a dropped port"),
        (Error::Broken, "build a new one"),
    ] {
        let error: Box<dyn core::error::Error + Send + Sync> = error.into();
        assert!(error.to_string().contains(advice), "{error}");
    }
}

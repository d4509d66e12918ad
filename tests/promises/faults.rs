//! Rules that fail or panic, threads that cannot start, and results that never arrive.

use crate::agents::{Spin, Sum, expected_fib, fib, rule, start};
use crate::backend::Backend;
use crate::child::with_thread_stacks;
use inets::{Context, Error, Failure, List, Rayon, Stats, Stop, Threads, with_net};
use std::num::ParseIntError;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{thread, time::Duration};

/// The payload of a deliberate panic.
pub struct Planted;

/// Panics without printing.
pub fn plant_panic() -> ! {
    resume_unwind(Box::new(Planted))
}

/// Gives `None` if `body` ends in a planted panic, and lets any other through.
pub fn catch_planted<R>(body: impl FnOnce() -> R) -> Option<R> {
    match catch_unwind(AssertUnwindSafe(body)) {
        Err(panic) if panic.is::<Planted>() => None,
        outcome => Some(outcome.unwrap_or_else(|panic| resume_unwind(panic))),
    }
}

fn assert_usable(backend: &Backend) {
    let outcome = with_net(|net| {
        let out = fib(net, 15)?;
        let stats = backend.reduce(net)?;
        Ok((net.read(out)?, stats.interactions))
    });
    assert_eq!(outcome.unwrap(), expected_fib(15));
}

#[test]
fn a_rules_error_reaches_the_caller_with_its_place() {
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            start(net, |net| Err(net.fail(Failure::new("x".parse::<u8>().unwrap_err()))))?;
            backend.reduce(net)
        });
        let Err(Error::Rule(failure)) = outcome else { panic!("{outcome:?}") };
        assert_eq!((failure.location().file(), failure.location().line()), (file!(), line!() - 4));
        assert!(failure.downcast_ref::<ParseIntError>().is_some());
        assert_usable(&backend);
    }
}

#[test]
fn a_panic_stops_an_endless_net_and_marks_it_broken() {
    for backend in Backend::all() {
        with_net(|net| {
            net.link(0, Spin(|_| ()))?;
            start(net, |_| plant_panic())?;
            assert!(catch_planted(|| backend.reduce(net)).is_none());
            assert!(matches!(backend.reduce(net), Err(Error::Broken)));
            Ok(())
        })
        .unwrap();
        assert_usable(&backend);
    }
}

/// Runs two rules at once, one on the calling thread. One of them meets `fault`. The other is slow,
/// and then starts an endless reduction. Gives `None` for a planted panic.
fn fault_beside_a_slow_rule(
    backend: &Backend,
    on_caller: bool,
    fault: fn(&mut Context<'_>) -> Stop,
) -> Option<Result<Stats, Error>> {
    let (caller, both, finished) =
        (thread::current().id(), Barrier::new(2), AtomicBool::new(false));
    let body = |net: &mut Context<'_>| {
        both.wait();
        if (thread::current().id() == caller) == on_caller {
            return Err(fault(net));
        }
        thread::sleep(Duration::from_millis(10));
        finished.store(true, Relaxed);
        net.link(0, Spin(|_| ()))
    };
    let outcome = with_net(|net| {
        start(net, body)?;
        start(net, body)?;
        let outcome = catch_planted(|| backend.reduce(net));
        assert!(finished.load(Relaxed), "the run ended while a worker was inside a rule");
        Ok(outcome)
    });
    outcome.unwrap()
}

#[test]
fn a_fault_on_any_worker_reaches_the_caller_after_all_have_stopped() {
    for backend in [2, 8].into_iter().flat_map(Backend::parallel) {
        for on_caller in [true, false] {
            let failed = fault_beside_a_slow_rule(&backend, on_caller, |net| net.fail("planted"));
            assert!(matches!(failed, Some(Err(Error::Rule(_)))), "{failed:?}");
            assert!(fault_beside_a_slow_rule(&backend, on_caller, |_| plant_panic()).is_none());
            assert_usable(&backend);
        }
    }
}

#[test]
fn panics_on_all_workers_at_once_give_one_panic() {
    for backend in Backend::parallel(4) {
        let all = Barrier::new(4);
        let body = |_: &mut Context<'_>| {
            all.wait();
            plant_panic()
        };
        let outcome = catch_planted(|| {
            with_net(|net| {
                (0..4).try_for_each(|_| start(net, body))?;
                backend.reduce(net)
            })
        });
        assert!(outcome.is_none());
        assert_usable(&backend);
    }
}

#[test]
fn a_rule_that_ignores_its_stop_still_stops_the_run() {
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            start(net, |net| {
                let _ = net.fail("ignored");
                net.link(0, Spin(|_| ()))
            })?;
            backend.reduce(net)
        });
        assert!(matches!(outcome, Err(Error::Rule(failure)) if failure.to_string() == "ignored"));
    }
}

#[test]
fn a_thread_that_cannot_start_is_an_error() {
    // No system grants a stack of half the address space.
    with_thread_stacks("faults::a_thread_that_cannot_start_is_an_error", usize::MAX / 2, || {
        let global = with_net(|net| {
            net.erase(())?;
            net.reduce(&Rayon::new())
        });
        for error in [Threads::with_threads(2).err(), Rayon::with_threads(2).err(), global.err()] {
            let Some(Error::Executor(failure)) = error else { panic!("{error:?}") };
            assert!(failure.to_string().contains("cannot start"), "{failure}");
        }
    });
}

#[test]
fn an_impossible_number_of_threads_is_an_error() {
    for threads in [0, 4097, usize::MAX] {
        assert!(matches!(Threads::with_threads(threads), Err(Error::Executor(_))));
        assert!(matches!(Rayon::with_threads(threads), Err(Error::Executor(_))));
    }
}

#[test]
fn a_dropped_port_is_an_error_and_not_a_hang() {
    for backend in Backend::all() {
        with_net(|net| {
            let ((list, end), (out, ret)) = (net.name()?, net.name()?);
            let (partial, partial_end) = net.name()?;
            net.link(list, Sum(ret, 0))?;
            for end in [end, partial_end] {
                start(net, move |net| {
                    let (tail, _dropped) = net.name()?;
                    net.link(List::Cons(7, tail), end)
                })?;
            }
            backend.reduce(net)?;
            assert!(matches!(net.read(out), Err(Error::Unresolved)));
            let items: Vec<_> = net.read_list(partial).collect();
            assert!(matches!(items[..], [Ok(7), Err(Error::Unresolved)]));
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn a_vicious_circle_is_an_error_and_not_a_hang() {
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            let (out, ret) = net.name::<u8>()?;
            let ((a, to_a), (b, to_b)) = (net.name::<u8>()?, net.name::<u8>()?);
            let ((c, to_c), (d, to_d)) = (net.name::<u8>()?, net.name::<u8>()?);
            start(net, move |net| net.link(a, rule(move |n: u8, net| net.link(n, to_b))))?;
            start(net, move |net| net.link(b, inets::Dup(to_a, ret)))?;
            // A circle of bare wire.
            start(net, move |net| net.link(c, to_d))?;
            start(net, move |net| net.link(d, to_c))?;
            assert_eq!(backend.reduce(net)?.interactions, 4);
            net.read(out)
        });
        assert!(matches!(outcome, Err(Error::Unresolved)));
    }
}

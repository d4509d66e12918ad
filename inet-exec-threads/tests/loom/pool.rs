//! The thread pool's sleep, wake and termination protocol.

use crate::rig::{Parcel, check, parcel, rule, spawn, start};
use inet_core::{Error, Executor, Host, Limits, Net, Pos, Stop, with_net};
use inet_exec_threads::Threads;
use loom::sync::{Condvar, Mutex};
use std::sync::Arc;

/// Two active pairs, which make a third.
pub fn relay<'n>(net: &mut Net<'n, '_>) -> Result<Pos<'n, u32>, Stop> {
    let ((from, to), (out, ret)) = (net.name()?, net.name()?);
    let open = rule(move |Host(parcel): Host<Parcel>, net| net.link(parcel.open(), ret));
    start(net, move |net| net.link(parcel(42), to))?;
    start(net, move |net| net.link(from, open))?;
    Ok(out)
}

pub fn reduce_relay(pool: &impl Executor) -> Result<(), Error> {
    with_net(|net| {
        let out = relay(net)?;
        assert_eq!(net.reduce(pool)?.interactions, 3);
        assert_eq!(net.read(out)?, 42);
        Ok(())
    })
}

#[test]
fn an_unused_pool_shuts_down() {
    check(None, || Threads::with_threads(3).map(drop));
}

#[test]
fn a_run_ends_exactly_when_its_work_does() {
    check(Some(4), || reduce_relay(&Threads::with_threads(2)?));
    check(Some(2), || reduce_relay(&Threads::with_threads(3)?));
}

#[test]
fn a_pool_sleeps_between_runs() {
    check(Some(3), || {
        let pool = Threads::with_threads(2)?;
        reduce_relay(&pool).and_then(|()| reduce_relay(&pool))
    });
}

#[test]
fn runs_overlap_in_one_pool() {
    check(Some(2), || {
        let pool = Arc::new(Threads::with_threads(2)?);
        let shared = pool.clone();
        let other = spawn(move || reduce_relay(&*shared).unwrap());
        reduce_relay(&*pool)?;
        other.join().unwrap();
        Ok(())
    });
}

/// Blocks each of two rules until the other has started. The caller could do all the work of the
/// other models, which would hide a lost wake-up; with this, a thread that sleeps on is a deadlock.
#[derive(Default)]
pub struct Meeting(Mutex<u8>, Condvar);

impl Meeting {
    pub fn attend(&self) -> Result<(), Stop> {
        let mut arrived = self.0.lock().unwrap();
        *arrived += 1;
        self.1.notify_all();
        while *arrived < 2 {
            arrived = self.1.wait(arrived).unwrap();
        }
        Ok(())
    }
}

#[test]
fn a_sleeping_thread_wakes_for_a_task() {
    check(Some(4), || {
        let (pool, meeting) = (Threads::with_threads(2)?, Meeting::default());
        with_net(|net| {
            start(net, |_| meeting.attend())?;
            start(net, |_| meeting.attend())?;
            net.reduce(&pool).map(drop)
        })
    });
}

#[test]
fn a_sleeping_caller_wakes_for_a_task() {
    check(Some(3), || {
        let (pool, caller) = (Threads::with_threads(2)?, loom::thread::current().id());
        let (first, second) = (&Meeting::default(), &Meeting::default());
        with_net(|net| {
            for _ in 0..2 {
                start(net, move |net| {
                    first.attend()?;
                    if loom::thread::current().id() == caller {
                        return Ok(());
                    }
                    let guest = net.neg(rule(|(), _| second.attend()))?;
                    net.link((), guest)?;
                    net.publish();
                    second.attend()
                })?;
            }
            net.reduce(&pool).map(drop)
        })
    });
}

#[test]
fn a_budget_is_exact_and_the_run_resumes() {
    check(Some(3), || {
        let pool = Threads::with_threads(2)?;
        with_net(|net| {
            let out = relay(net)?;
            let stopped = net.reduce_with(&pool, Limits::new().max_interactions(2));
            assert!(matches!(stopped, Err(Error::BudgetSpent)));
            assert_eq!(net.stats().interactions, 2);
            assert_eq!(net.reduce(&pool)?.interactions, 3);
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

#[test]
fn a_failure_on_either_thread_ends_the_run() {
    check(Some(3), || {
        let pool = Threads::with_threads(2)?;
        let outcome = with_net(|net| {
            let _out = relay(net)?;
            start(net, |net| Err(net.fail("planted")))?;
            net.reduce(&pool)
        });
        assert!(matches!(outcome, Err(Error::Rule(_))));
        Ok(())
    });
}

//! Executors that break their contract. Each must give an error or the right result, and drop
//! every attribute.

use crate::agents::{Spin, expected_fib, fib, rule, start};
use crate::faults::{catch_planted, plant_panic};
use inets::executor::{Atomic, Crew, Executor, Run, Spawn, Task, Worker};
use inets::{Error, Limits, with_net};
use std::{cell::Cell, sync::Arc};

struct Rogue<F>(F);

impl<F: Fn(&Run<'_, Atomic>) -> Result<(), Error>> Executor for Rogue<F> {
    type Cells = Atomic;

    fn execute(&self, run: &Run<'_, Atomic>) -> Result<(), Error> {
        self.0(run)
    }
}

struct Queue<F>(F);

impl<'r, F: FnMut(Task<'r>) -> Result<(), Task<'r>>> Spawn<'r> for Queue<F> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.0(task)
    }
}

/// A queue that leaves every task for `Run::take`.
fn shared<'r>(run: &Run<'r, Atomic>) -> impl Spawn<'r> {
    Queue(|task| {
        run.put(task);
        Ok(())
    })
}

fn finish<'r>(run: &Run<'r, Atomic>, worker: &mut Worker<'r>) -> Result<(), Error> {
    while let Some(task) = run.take() {
        worker.step(task, &mut shared(run));
    }
    Ok(())
}

/// Reduces a Fibonacci net that starts as one pair, and checks any result that comes of it.
fn attempt(execute: impl Fn(&Run<'_, Atomic>) -> Result<(), Error>) -> Result<(), Error> {
    let attribute = Arc::new(());
    let outcome = with_net(|net| {
        let (number, (out, ret), held) = (fib(net, 12)?, net.name()?, attribute.clone());
        net.link(number, rule(move |number: u64, net| net.link((number, held), ret)))?;
        let stats = net.reduce_with(&Rogue(execute), Limits::new().max_interactions(1 << 20))?;
        assert_eq!((net.read(out).unwrap().0, stats.interactions - 1), expected_fib(12));
        Ok(())
    });
    assert_eq!(Arc::strong_count(&attribute), 1);
    outcome
}

#[track_caller]
fn assert_blamed(outcome: Result<(), Error>) {
    assert!(matches!(outcome, Err(Error::Executor(_))), "{outcome:?}");
}

#[test]
fn one_that_does_nothing_is_blamed() {
    assert_blamed(attempt(|_| Ok(())));
}

#[test]
fn one_that_drops_a_task_is_blamed() {
    assert_blamed(attempt(|run| {
        let _dropped = run.take();
        Ok(())
    }));
    assert_blamed(attempt(|run| {
        run.worker().step_once(run.take().unwrap(), &mut Queue(|_| Ok(())));
        Ok(())
    }));
}

/// The leaked worker takes one task and spawns two. With one of those dropped, the tasks that the
/// other worker accounts for add up.
#[test]
fn one_that_leaks_a_worker_is_blamed() {
    assert_blamed(attempt(|run| {
        let (mut leaked, mut tasks) = (std::mem::ManuallyDrop::new(run.worker()), Vec::new());
        let keep = |task| {
            tasks.push(task);
            Ok(())
        };
        leaked.step_once(run.take().unwrap(), &mut Queue(keep));
        run.put(tasks.pop().unwrap());
        finish(run, &mut run.worker())
    }));
}

#[test]
fn one_that_hides_a_panic_in_its_queue_is_blamed() {
    for in_mid_rule in [false, true] {
        let outcome = attempt(|run| {
            let mut worker = run.worker();
            if in_mid_rule {
                run.request_tasks();
            }
            let first = run.take().unwrap();
            catch_planted(|| worker.step_once(first, &mut Queue(|_| plant_panic())));
            finish(run, &mut worker)
        });
        assert!(matches!(outcome, Err(Error::Executor(_) | Error::Broken)), "{outcome:?}");
    }
}

#[test]
fn one_that_keeps_a_task_and_then_panics_loses_nothing_unnoticed() {
    let outcome = attempt(|run| {
        let (mut tasks, mut panics) = (Vec::new(), true);
        while let Some(task) = tasks.pop().or_else(|| run.take()) {
            let keep = |task| {
                tasks.push(task);
                if std::mem::take(&mut panics) { plant_panic() } else { Ok(()) }
            };
            catch_planted(|| run.worker().step_once(task, &mut Queue(keep)));
        }
        Ok(())
    });
    assert!(matches!(outcome, Err(Error::Broken)), "{outcome:?}");
}

#[test]
fn one_that_hides_a_rules_panic_gives_an_error() {
    let executor = Rogue(|run: &Run<'_, Atomic>| {
        let mut worker = run.worker();
        while catch_planted(|| finish(run, &mut worker)).is_none() {}
        Ok(())
    });
    let outcome = with_net(|net| {
        start(net, |_| plant_panic())?;
        net.reduce(&executor)
    });
    assert!(matches!(outcome, Err(Error::Broken)));
}

#[test]
fn one_that_invents_a_spent_budget_is_not_retried() {
    assert!(matches!(attempt(|_| Err(Error::BudgetSpent)), Err(Error::BudgetSpent)));
}

#[test]
fn one_that_refuses_every_task_fills_its_queue() {
    let outcome = attempt(|run| {
        run.request_tasks();
        run.worker().step(run.take().unwrap(), &mut Queue(Err));
        Ok(())
    });
    assert!(matches!(outcome, Err(Error::QueueFull)), "{outcome:?}");
}

#[test]
fn one_that_steps_a_task_from_inside_a_rule_gets_the_result() {
    fn eager<'r>(run: &Run<'r, Atomic>, task: Task<'r>) -> Result<(), Task<'r>> {
        run.request_tasks();
        run.worker().step(task, &mut Queue(|task| eager(run, task)));
        Ok(())
    }

    let outcome = attempt(|run| {
        std::iter::from_fn(|| run.take()).for_each(|task| eager(run, task).unwrap());
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn one_that_moves_every_task_to_a_new_thread_gets_the_result() {
    let outcome = attempt(|run| {
        while let Some(task) = run.take() {
            std::thread::scope(|scope| {
                scope.spawn(|| run.worker().step_once(task, &mut shared(run)));
            });
        }
        Ok(())
    });
    outcome.unwrap();
}

/// Here each recruit has come and gone before its recruiter looks again, as happens when threads
/// outnumber cores.
#[test]
fn a_crew_stops_recruiting_once_the_run_has_stopped() {
    let executor = Rogue(|run: &Run<'_, Atomic>| {
        let (crew, recruits) = (Crew::new(run, 2.try_into().unwrap()), Cell::new(0));
        crew.work(&|| {
            assert_eq!(recruits.replace(1), 0);
            crew.work(&|| ());
        });
        Ok(())
    });
    let outcome = with_net(|net| {
        (0..3).try_for_each(|_| net.link(0, Spin(|_| ())))?;
        net.reduce_with(&executor, Limits::new().max_interactions(100))
    });
    assert!(matches!(outcome, Err(Error::BudgetSpent)));
}

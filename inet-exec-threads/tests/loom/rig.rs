//! The agents and the executor that the models share.
#![allow(unsafe_code)]

use crate::kinds::{Chosen, KIND, Kind, RIGHT};
use inet_core::executor::{Executor, Run, Spawn, Task};
use inet_core::{Consumer, Context, Error, Host, Stop};
use loom::cell::UnsafeCell;
use loom::sync::Arc;

/// Checks `model` in every schedule with at most this many preemptions, or in all of them.
/// `LOOM_MAX_PREEMPTIONS` overrides the bound.
pub fn check(preemptions: Option<usize>, model: fn() -> Result<(), Error>) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = builder.preemption_bound.or(preemptions);
    builder.check(move || spawn(move || model().unwrap()).join().unwrap());
}

/// The same for each kind of cell. Locks give many more schedules, so those get a lower bound.
pub fn check_kinds(preemptions: Option<usize>, model: fn() -> Result<(), Error>) {
    for kind in RIGHT {
        println!("{kind:?}");
        KIND.set(kind);
        check(
            if kind == Kind::Atomic { preemptions } else { Some(preemptions.unwrap_or(3).min(3)) },
            model,
        );
    }
}

/// Loom's default stack is too small for a net.
pub fn spawn(body: impl FnOnce() + Send + 'static) -> loom::thread::JoinHandle<()> {
    loom::thread::Builder::new().stack_size(1 << 15).spawn(body).unwrap()
}

/// An attribute that loom watches: reading it before its writing is published is a race, and never
/// dropping it is a leak.
pub struct Parcel {
    number: UnsafeCell<u32>,
    _alive: Arc<()>,
}

pub fn parcel(number: u32) -> Host<Parcel> {
    let parcel = Parcel { number: UnsafeCell::new(0), _alive: Arc::new(()) };
    // SAFETY: the parcel has one owner.
    parcel.number.with_mut(|slot| unsafe { *slot = number });
    Host(parcel)
}

impl Parcel {
    pub fn open(self) -> u32 {
        self.peek()
    }

    pub fn peek(&self) -> u32 {
        // SAFETY: the parcel has one owner.
        self.number.with(|slot| unsafe { *slot })
    }
}

/// A consumer whose rule is a closure.
pub struct Rule<F>(F);

pub fn rule<'n, T, F>(body: F) -> Rule<F>
where
    F: FnOnce(T, &mut Context<'n>) -> Result<(), Stop>,
{
    Rule(body)
}

impl<'n, T: inet_core::Value<'n>, F> Consumer<'n, T> for Rule<F>
where
    F: FnOnce(T, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
{
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        self.0(producer, net)
    }
}

/// Adds an active pair that runs `body`.
pub fn start<'n>(
    net: &mut Context<'n>,
    body: impl FnOnce(&mut Context<'n>) -> Result<(), Stop> + Send + 'n,
) -> Result<(), Stop> {
    net.link((), rule(|(), net| body(net)))
}

/// Gives each active pair of the initial net, and each shared task, a thread of its own. It adds
/// no synchronisation between them that could make up for a weak ordering in the core.
pub struct Apart;

struct Lane<'a, 'r> {
    run: &'a Run<'r, Chosen>,
    tasks: Vec<Task<'r>>,
    threads: Vec<loom::thread::JoinHandle<()>>,
}

impl<'a, 'r> Lane<'a, 'r> {
    /// Steps `tasks` here and `others` on new threads, and waits for those.
    fn work(run: &'a Run<'r, Chosen>, tasks: Vec<Task<'r>>, others: Vec<Task<'r>>) {
        let mut lane = Lane { run, tasks, threads: Vec::new() };
        others.into_iter().for_each(|task| lane.share(task).unwrap());
        let mut worker = run.worker();
        while let Some(task) = lane.tasks.pop() {
            worker.step(task, &mut lane);
        }
        drop(worker);
        lane.threads.into_iter().for_each(|thread| thread.join().unwrap());
    }
}

impl<'r> Spawn<'r> for Lane<'_, 'r> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.tasks.push(task);
        Ok(())
    }

    fn share(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        type Body<'a> = Box<dyn FnOnce() + Send + 'a>;
        let run = self.run;
        let body: Body<'_> = Box::new(move || Lane::work(run, vec![task], Vec::new()));
        // SAFETY: `work` joins the thread before the borrow ends, and loom runs no thread after a
        // panic. It has no scoped threads.
        self.threads.push(spawn(unsafe { std::mem::transmute::<Body<'_>, Body<'static>>(body) }));
        Ok(())
    }

    fn wants_tasks(&mut self) -> bool {
        true
    }
}

impl Executor for Apart {
    type Cells = Chosen;

    fn execute(&self, run: &Run<'_, Chosen>) -> Result<(), Error> {
        run.request_tasks();
        let first = run.take().into_iter().collect();
        Lane::work(run, first, std::iter::from_fn(|| run.take()).collect());
        Ok(())
    }
}

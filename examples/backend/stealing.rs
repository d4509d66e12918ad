//! Both halves of a backend: cells that mutexes guard, and work stealing on crossbeam-deque.
#![allow(unsafe_code)]

use crossbeam_deque::{Stealer, Worker as Deque};
use inets::executor::{Cells, Executor, OneShot, Run, Spawn, State, Task};
use std::sync::atomic::{AtomicUsize, Ordering::*};
use std::{marker::PhantomData, panic::resume_unwind, sync::Mutex, thread};

/// Each cell has one of a few mutexes, by its address. The heap has one of its own.
pub enum Guarded {}

// SAFETY: a mutex keeps the calls for one cell apart, and those for the heap. A guard is held even
// if it is poisoned. The load is an `Acquire` and the store a `Release`.
unsafe impl Cells for Guarded {
    type Locks = ([Mutex<()>; 31], Mutex<()>);

    fn arrive<'c>((cells, _): &Self::Locks, cell: OneShot<'c>, end: State<'c>) -> State<'c> {
        let _guard = cells[cell.address() % cells.len()].lock();
        // ORDERING: the other end may look at the cell without the mutex.
        let found = cell.load(Acquire);
        cell.store(end, Release);
        found
    }

    fn lock<R>((_, heap): &Self::Locks, body: impl FnOnce() -> R) -> R {
        let _guard = heap.lock();
        body()
    }
}

/// Starts its threads for each run. It works with any cells that threads can share.
pub struct Stealing<C>(usize, PhantomData<fn() -> C>);

impl<C> Stealing<C> {
    pub fn with_threads(threads: usize) -> Self {
        Self(threads.max(1), PhantomData)
    }
}

struct Thief<'a, 'r> {
    own: Deque<Task<'r>>,
    all: &'a [Stealer<Task<'r>>],
    /// The threads that may hold a task. The run is over when there are none.
    // ORDERING: SeqCst throughout, since it rarely changes.
    busy: &'a AtomicUsize,
}

impl<'r> Spawn<'r> for Thief<'_, 'r> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.own.push(task);
        Ok(())
    }

    fn wants_tasks(&mut self) -> bool {
        self.own.is_empty() && self.busy.load(SeqCst) < self.all.len()
    }
}

impl<'r> Thief<'_, 'r> {
    fn find<C: Cells>(&self, run: &Run<'r, C>) -> Option<Task<'r>> {
        let steal = || self.all.iter().find_map(|other| other.steal().success());
        self.own.pop().or_else(steal).or_else(|| run.take())
    }

    fn work<C: Cells>(mut self, run: &Run<'r, C>) {
        let mut worker = run.worker();
        loop {
            while let Some(task) = self.find(run) {
                worker.step(task, &mut self);
            }
            // The last thread asks twice, which says that no other will make progress. That may make a task
            // ready, so none should find the run over before.
            let is_last = self.busy.load(SeqCst) == 1;
            (0..=u8::from(is_last)).for_each(|_| run.request_tasks());
            self.busy.fetch_sub(1, SeqCst);
            while !run.has_tasks() && self.all.iter().all(Stealer::is_empty) {
                // A thread that has panicked stays busy, but has stopped the run.
                if self.busy.load(SeqCst) == 0 || run.is_stopped() {
                    return;
                }
                thread::yield_now();
            }
            self.busy.fetch_add(1, SeqCst);
        }
    }
}

impl<C: Cells<Locks: Sync>> Executor for Stealing<C> {
    type Cells = C;

    fn execute(&self, run: &Run<'_, C>) -> Result<(), inets::Error> {
        let deques: Vec<_> = (0..self.0).map(|_| Deque::new_lifo()).collect();
        let all: Vec<_> = deques.iter().map(Deque::stealer).collect();
        let busy = AtomicUsize::new(self.0);
        thread::scope(|scope| {
            let thieves = deques.into_iter().map(|own| Thief { own, all: &all, busy: &busy });
            let threads: Vec<_> = thieves.map(|thief| scope.spawn(|| thief.work(run))).collect();
            threads
                .into_iter()
                .for_each(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        });
        Ok(())
    }
}

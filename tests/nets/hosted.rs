//! `Spin`, with ordinary threads for its cores.

use inets::executor::{Cells, Executor, Run};
use inets::{Error, Spin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, JoinHandle};

/// Room for the deepest queue of any program here.
const QUEUE: usize = 1 << 12;

struct Shared<C: Cells> {
    spin: Spin<C, QUEUE>,
    // ORDERING: SeqCst, since these only say when to sleep and when to end.
    is_running: AtomicBool,
    is_closed: AtomicBool,
}

/// The threads sleep between runs, as a core would until an interrupt.
pub struct Hosted<C: Cells>(Arc<Shared<C>>, Vec<JoinHandle<()>>);

impl<C: Cells> Hosted<C> {
    pub fn with_threads(threads: usize) -> Self {
        let shared = Arc::new(Shared {
            spin: Spin::new(),
            is_running: false.into(),
            is_closed: false.into(),
        });
        let core = |shared: Arc<Shared<C>>| {
            while !shared.is_closed.load(SeqCst) {
                shared.spin.work();
                if shared.is_running.load(SeqCst) { thread::yield_now() } else { thread::park() }
            }
        };
        let cores = (1..threads)
            .map(|_| shared.clone())
            .map(|shared| thread::spawn(move || core(shared)))
            .collect();
        Self(shared, cores)
    }
}

impl<C: Cells<Locks: Sync>> Executor for Hosted<C> {
    type Cells = C;

    fn execute(&self, run: &Run<'_, C>) -> Result<(), Error> {
        self.0.is_running.store(true, SeqCst);
        self.1.iter().for_each(|core| core.thread().unpark());
        let outcome = self.0.spin.execute(run);
        self.0.is_running.store(false, SeqCst);
        outcome
    }
}

impl<C: Cells> Drop for Hosted<C> {
    fn drop(&mut self) {
        self.0.is_closed.store(true, SeqCst);
        for core in self.1.drain(..) {
            core.thread().unpark();
            core.join().unwrap();
        }
    }
}

impl<C: Cells> std::fmt::Debug for Hosted<C> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Spin<{}> on {}", std::any::type_name::<C>(), self.1.len() + 1)
    }
}

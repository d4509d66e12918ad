//! An executor for [`inets`](https://docs.rs/inets) with its own pool of std threads.

mod board;
mod sync;

use board::Board;
use crossbeam_utils::sync::WaitGroup;
use inet_core::executor::{Atomic, Crew, Executor, Run};
use inet_core::{Error, Failure};
use std::{fmt, num::NonZeroUsize};
use sync::{Arc, Stopwatch, thread};

/// Reduces on a pool of threads that share work. The calling thread counts as one of them.
///
/// Idle threads sleep. Keep the pool for many runs: they may overlap, and a rule may start one.
///
/// ```
/// use inets::Threads;
///
/// let pool = Threads::with_threads(2)?;
/// for length in [10, 10_000] {
///     let stats = inets::with_net(|net| {
///         let list = net.list(1..length)?;
///         net.erase(list)?;
///         net.reduce(&pool)
///     })?;
///     assert_eq!(stats.interactions, length);
/// }
/// assert_eq!(pool.threads(), 2);
/// # Ok::<(), inets::Error>(())
/// ```
pub struct Threads {
    board: Arc<Board>,
    handles: Vec<thread::JoinHandle<()>>,
    stopwatch: Stopwatch,
}

impl Threads {
    /// A pool with a thread for each core. It is an error if one cannot start.
    pub fn new() -> Result<Self, Error> {
        Self::with_threads(sync::cores())
    }

    /// A pool of `threads` threads. It is an error if that is not from 1 to 4,096, or if one of
    /// them cannot start.
    pub fn with_threads(threads: usize) -> Result<Self, Error> {
        Crew::check_size(threads)?;
        let mut pool = Self {
            board: Arc::new(Board::default()),
            handles: Vec::new(),
            stopwatch: Stopwatch::default(),
        };
        let starting = WaitGroup::new();
        for index in 1..threads {
            let (board, starting) = (Arc::clone(&pool.board), starting.clone());
            let serve = move || {
                drop(starting);
                board.serve();
            };
            let builder = thread::Builder::new().name(format!("inets-{index}"));
            pool.handles.push(builder.spawn(serve).map_err(|error| {
                let message = format!("cannot start {threads} threads ({error}): ask for fewer");
                Error::Executor(Failure::new(message))
            })?);
        }
        // A thread that has not run yet may sit behind this one on its core for milliseconds.
        sync::wait_for(starting);
        Ok(pool)
    }

    /// How many threads work on a run, the caller included.
    pub fn threads(&self) -> usize {
        self.handles.len() + 1
    }
}

impl Executor for Threads {
    type Cells = Atomic;

    fn execute(&self, run: &Run<'_, Atomic>) -> Result<(), Error> {
        let crew = Crew::new(run, NonZeroUsize::MIN.saturating_add(self.handles.len()));
        self.stopwatch.time(|| self.board.run(&|recruit| crew.work(recruit)));
        Ok(())
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.board.close();
        for handle in self.handles.drain(..) {
            // The board catches every rule's panic, so there is none to report.
            let _ = handle.join();
        }
    }
}

impl fmt::Debug for Threads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Threads").field("threads", &self.threads()).finish()
    }
}

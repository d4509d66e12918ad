//! An executor for [`inets`](https://docs.rs/inets) that runs as jobs in a rayon pool.
#![forbid(unsafe_code)]

use inet_core::executor::{Atomic, Crew, Executor, Run};
use inet_core::{Error, Failure};
use rayon::{Scope, ThreadPool, ThreadPoolBuilder};
use std::{num::NonZeroUsize, sync::Arc};

/// Reduces in a rayon pool, beside whatever else runs there.
///
/// The calling thread starts the work, so a small net costs no hand-over. Whenever there are tasks
/// to spare and fewer workers than the pool has threads, another joins as a rayon job, and ends
/// when it finds no more. It may be called from inside the pool.
///
/// ```
/// use inets::Rayon;
/// use std::sync::Arc;
///
/// let pool = Arc::new(rayon::ThreadPoolBuilder::new().num_threads(2).build()?);
/// for executor in [Rayon::new(), Rayon::with_threads(3)?, Rayon::in_pool(pool)] {
///     let stats = inets::with_net(|net| {
///         net.erase(true)?;
///         net.reduce(&executor)
///     })?;
///     assert_eq!(stats.interactions, 1);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Rayon {
    pool: Option<Arc<ThreadPool>>,
}

impl Rayon {
    /// Uses the pool that the reduction is called from, or else the global one.
    pub const fn new() -> Self {
        Self { pool: None }
    }

    /// Uses `pool`.
    pub fn in_pool(pool: impl Into<Arc<ThreadPool>>) -> Self {
        Self { pool: Some(pool.into()) }
    }

    /// Uses a new pool of `threads` threads. It is an error if that is not from 1 to 4,096, or if
    /// they cannot start.
    pub fn with_threads(threads: usize) -> Result<Self, Error> {
        Crew::check_size(threads)?;
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
            let message = format!("cannot start {threads} threads ({error}): ask for fewer");
            Error::Executor(Failure::new(message))
        })?;
        Ok(Self::in_pool(pool))
    }
}

impl Executor for Rayon {
    type Cells = Atomic;

    fn execute(&self, run: &Run<'_, Atomic>) -> Result<(), Error> {
        let pool = self.pool.as_deref();
        let threads = pool.map_or_else(current_threads, |pool| Ok(pool.current_num_threads()))?;
        let crew = Crew::new(run, NonZeroUsize::new(threads).unwrap_or(NonZeroUsize::MIN));
        // A scope waits for its jobs and then rethrows their panic; a detached job's would abort.
        match pool {
            Some(pool) => pool.in_place_scope(|scope| work(&crew, scope)),
            None => rayon::in_place_scope(|scope| work(&crew, scope)),
        }
        Ok(())
    }
}

/// Starts the global pool if need be. Rayon reports a failure to do that only by a panic.
fn current_threads() -> Result<usize, Error> {
    std::panic::catch_unwind(rayon::current_num_threads).map_err(|_| {
        Error::Executor("cannot start rayon's global pool: lower RAYON_NUM_THREADS".into())
    })
}

fn work<'s>(crew: &'s Crew<'_, '_>, scope: &Scope<'s>) {
    crew.work(&|| scope.spawn(move |scope| work(crew, scope)));
}

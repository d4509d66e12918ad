//! An executor for [`inets`](https://docs.rs/inets) on several cores, with no operating system and
//! no allocator.
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod door;
mod sync;
mod team;

use core::{fmt, marker::PhantomData};
use door::Door;
use inet_core::Error;
use inet_core::executor::{Cells, Executor, Run};
use team::Team;

/// Reduces on the calling core, and on any others that call [`work`](Self::work) meanwhile.
///
/// The program starts the cores. One that comes late or never does no harm, since the caller can do
/// it all. Keep the executor, in a `static` if you like, for one net after another. A run that starts
/// while another is under way gets no help.
///
/// `C` is [`Atomic`](https://docs.rs/inets/latest/inets/executor/enum.Atomic.html), or
/// `CriticalSection` on a chip with no compare-and-swap. Each core has room on its stack for `N`
/// queued tasks of one word each, and a net that queues more stops with [`Error::QueueFull`].
///
/// ```
/// use inets::{Spin, executor::Atomic};
/// use std::{mem::MaybeUninit, thread};
///
/// static CORES: Spin<Atomic> = Spin::new();
///
/// thread::spawn(|| loop {
///     CORES.work();
///     thread::yield_now();
/// });
///
/// let mut heap = [MaybeUninit::uninit(); 1 << 16];
/// let stats = inets::with_net_in(&mut heap, |net| {
///     for _ in 0..10 {
///         let list = net.list(0..99)?;
///         net.erase(list)?;
///     }
///     net.reduce(&CORES)
/// })?;
/// assert_eq!(stats.interactions, 1000);
/// # Ok::<(), inets::Error>(())
/// ```
pub struct Spin<C: Cells, const N: usize = 256> {
    door: Door,
    cells: PhantomData<fn() -> C>,
}

impl<C: Cells, const N: usize> Spin<C, N> {
    /// An executor with no run under way.
    #[cfg(not(loom))]
    pub const fn new() -> Self {
        Self { door: Door::new(), cells: PhantomData }
    }

    /// Loom's locks cannot be made in a constant.
    #[cfg(loom)]
    pub fn new() -> Self {
        Self { door: Door::new(), cells: PhantomData }
    }

    /// Helps with the run that is under way until it ends, and gives the interactions that this call
    /// made. If there is no run, it gives zero at once, and the core can sleep or do something else.
    ///
    /// Do not call it from a rule or an interrupt handler of a core that is in the run, since the
    /// run would wait for it.
    ///
    /// # Panics
    /// With the feature `std`, a rule's panic goes to the caller of the reduction. Without it, the
    /// panic stays on its core, and the reduction fails with [`Error::Broken`].
    pub fn work(&self) -> u64 {
        self.door.enter()
    }
}

impl<C: Cells<Locks: Sync>, const N: usize> Executor for Spin<C, N> {
    type Cells = C;

    fn execute(&self, run: &Run<'_, C>) -> Result<(), Error> {
        const { assert!(N > 0, "a queue needs room for at least one task") };
        let team = Team::<C, N>::new(run);
        self.door.host(&|| team.help(), || team.lead());
        Ok(())
    }
}

impl<C: Cells, const N: usize> Default for Spin<C, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<C: Cells, const N: usize> fmt::Debug for Spin<C, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spin").field("queue", &N).finish_non_exhaustive()
    }
}

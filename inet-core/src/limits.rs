//! What a reduction may use, and what it did use.

use core::sync::atomic::AtomicBool;

/// Bounds on one call of [`Net::reduce_with`](crate::Net::reduce_with).
///
/// ```
/// use inets::Limits;
/// use std::sync::atomic::AtomicBool;
///
/// let cancel = AtomicBool::new(false);
/// let limits = Limits::new().max_memory(64 << 20).max_interactions(1_000_000).cancel(&cancel);
/// inets::with_net(|net| net.reduce_with(&inets::Seq::new(), limits))?;
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Limits<'a> {
    pub(crate) memory: Option<usize>,
    pub(crate) interactions: Option<u64>,
    pub(crate) cancel: Option<&'a AtomicBool>,
}

impl<'a> Limits<'a> {
    /// The memory limit of a new net: 1 GiB, or half the address space if that is less.
    pub const DEFAULT_MAX_MEMORY: usize = if usize::BITS > 30 { 1 << 30 } else { usize::MAX / 2 };

    /// The net's own memory limit, any number of interactions, and no cancellation.
    pub const fn new() -> Self {
        Self { memory: None, interactions: None, cancel: None }
    }

    /// Fails with [`OutOfMemory`](crate::Error::OutOfMemory) rather than grow the heap past
    /// `bytes`. Memory that attributes own, such as a `String`'s text, is not counted.
    pub const fn max_memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Stops with [`BudgetSpent`](crate::Error::BudgetSpent) after exactly `count` interactions,
    /// if the net needs more.
    pub const fn max_interactions(mut self, count: u64) -> Self {
        self.interactions = Some(count);
        self
    }

    /// Stops with [`Cancelled`](crate::Error::Cancelled) once `flag` is true. Each worker looks
    /// at it at least every 1,024 rules that it runs.
    pub const fn cancel(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = Some(flag);
        self
    }
}

/// What a net has used since it was made.
///
/// ```
/// let stats = inets::with_net(|net| {
///     let list = net.list([1, 2, 3])?;
///     net.erase(list)?;
///     net.reduce(&inets::Seq::new())
/// })?;
/// assert_eq!(stats.interactions, 4);
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Rules applied, erasure included. Resolving a name is not an interaction. For a net that
    /// has finished, this is the same on every executor.
    pub interactions: u64,
    /// The size of the net's heap in bytes. The heap reuses memory but never shrinks.
    pub peak_memory: usize,
    /// Active pairs that were queued, not reduced in place.
    pub tasks_spawned: u64,
    /// Tasks that were put up for other workers to take.
    pub tasks_shared: u64,
}

//! Executors for [`inets`](https://docs.rs/inets) that stay on the calling thread. They are
//! `no_std` and use no atomic read-modify-write.
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

#[cfg(feature = "alloc")]
mod rounds;

use inet_core::Error;
use inet_core::executor::{Executor, Plain, Run, Spawn, Task};
#[cfg(feature = "alloc")]
pub use rounds::{Profile, Rounds};

/// Reduces on the calling thread, with a queue that grows as needed.
///
/// ```
/// let stats = inets::with_net(|net| {
///     net.erase(true)?;
///     net.reduce(&inets::Seq::new())
/// })?;
/// assert_eq!(stats.interactions, 1);
/// # Ok::<(), inets::Error>(())
/// ```
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Seq;

#[cfg(feature = "alloc")]
impl Seq {
    /// The executor. It holds nothing between runs.
    pub const fn new() -> Self {
        Self
    }
}

#[cfg(feature = "alloc")]
impl Executor for Seq {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), Error> {
        drain(run, Stack(alloc::vec::Vec::new()), alloc::vec::Vec::pop)
    }
}

/// Reduces on the calling thread, with room on its stack for `N` queued tasks of one word each.
/// With [`with_net_in`](inet_core::with_net_in), it needs no allocator.
///
/// A net that queues more stops with [`Error::QueueFull`].
///
/// ```
/// use core::mem::MaybeUninit;
///
/// let mut heap = [MaybeUninit::uninit(); 4096];
/// let stats = inets::with_net_in(&mut heap, |net| {
///     let list = net.list(0..50)?;
///     net.erase(list)?;
///     net.reduce(&inets::FixedSeq::<16>::new())
/// })?;
/// assert_eq!(stats.interactions, 51);
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FixedSeq<const N: usize>;

impl<const N: usize> FixedSeq<N> {
    /// The executor. It holds nothing between runs.
    pub const fn new() -> Self {
        Self
    }
}

impl<const N: usize> Executor for FixedSeq<N> {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), Error> {
        const { assert!(N > 0, "a queue needs room for at least one task") };
        drain(run, Stack(heapless::Vec::<_, N>::new()), |tasks| tasks.pop())
    }
}

struct Stack<V>(V);

#[cfg(feature = "alloc")]
impl<'r> Spawn<'r> for Stack<alloc::vec::Vec<Task<'r>>> {
    #[inline]
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        if self.0.try_reserve(1).is_err() {
            return Err(task);
        }
        self.0.push(task);
        Ok(())
    }
}

impl<'r, const N: usize> Spawn<'r> for Stack<heapless::Vec<Task<'r>, N>> {
    #[inline]
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.0.push(task)
    }
}

fn drain<'r, V>(
    run: &Run<'r, Plain>,
    mut stack: Stack<V>,
    pop: impl Fn(&mut V) -> Option<Task<'r>>,
) -> Result<(), Error>
where
    Stack<V>: Spawn<'r>,
{
    let mut worker = run.worker();
    while let Some(task) = pop(&mut stack.0).or_else(|| run.take()) {
        worker.step(task, &mut stack);
    }
    Ok(())
}

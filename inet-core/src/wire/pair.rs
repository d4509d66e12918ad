//! An active pair whose consumer is stored, and the tasks that hold such pairs.

use super::node::{Kind, Met};
use super::task::{Code, Head, Ready};
use crate::heap::{Class, prefetch};
use crate::schedule::demand::Search;
use crate::{Consumer, Context, Pos, Stop, Value};
use core::{mem::offset_of, ptr::NonNull};

/// Sole ownership of a stored consumer, and of the port that it meets. That is bare, or its cell is full, or else the
/// consumer [meets thunks](Consumer::__MEETS_THUNKS) and it leads to one.
#[derive(Debug)]
pub(crate) struct Pair {
    pub(crate) consumer: NonNull<()>,
    pub(crate) met: Met,
}

impl Pair {
    /// Whether running it is no interaction.
    #[inline]
    pub(crate) fn is_free(&self) -> bool {
        // SAFETY: the pair owns its consumer.
        unsafe { Kind::of(self.consumer) }.is_free
    }

    /// # Safety
    /// The pair belongs to the net of `net`.
    #[inline(always)]
    pub(crate) unsafe fn run(self, net: &mut Context<'_>) -> Result<(), Stop> {
        // SAFETY: the kind suits the consumer.
        unsafe { (Kind::of(self.consumer).run)(self.consumer, self.met, net) }
    }
}

/// A task of this many pairs, the oldest first.
#[repr(C)]
struct Queued<const N: usize> {
    head: Head,
    pairs: [Pair; N],
}

/// # Safety
/// `head` starts a typed task, which stays as it is for `'a`.
pub(crate) unsafe fn pairs<'a>(head: NonNull<Head>) -> &'a [Pair] {
    // SAFETY: the pairs start at the same place in tasks of all sizes, and the code says how many there are.
    unsafe {
        let first = head.byte_add(offset_of!(Queued<1>, pairs)).cast();
        NonNull::slice_from_raw_parts(first, head.as_ref().code().pairs).as_ref()
    }
}

/// # Safety
/// `head` starts a typed task, which stays as it is until `search` ends.
unsafe fn visit(head: NonNull<Head>, search: &mut Search) {
    // SAFETY: the task owns its pairs, and each kind suits its consumer.
    unsafe {
        for &Pair { consumer, met } in pairs(head) {
            search.agent(|search| (Kind::of(consumer).visit)(consumer, met, search));
        }
    }
}

impl<const N: usize> Queued<N> {
    const CLASS: Class = Class::of::<Self>(false);
    const CODE: &'static Code = &Code { run: Self::run, needs_fuel: true, visit, pairs: N };

    /// Runs the newest pair. The others become mail.
    ///
    /// # Safety
    /// `head` starts such a task in the net of `net`, and the caller gives it up.
    unsafe fn run(head: NonNull<Head>, net: &mut Context<'_>) -> Result<(), Stop> {
        // SAFETY: the task owns its pairs, and each is read once.
        unsafe {
            let pair = |at: usize| (&raw const (*head.cast::<Self>().as_ptr()).pairs[at]).read();
            for older in (0..N - 1).map(pair) {
                prefetch(older.consumer);
                older.met.into_iter().for_each(prefetch);
                net.mail(older);
            }
            let newest = pair(N - 1);
            net.cache.free(head.cast(), Self::CLASS);
            newest.run(net)
        }
    }
}

impl<'n> Context<'n> {
    /// Makes a task of `pairs`. If there is no memory for that, the run stops, and the end of the net drops them.
    #[inline]
    pub(crate) fn task<const N: usize>(&mut self, pairs: [Pair; N]) -> Result<Ready, Stop> {
        let task = self.alloc(Queued::<N>::CLASS)?.cast();
        // SAFETY: the block is new, and of the task's class.
        unsafe {
            task.write(Queued { head: Head::new(Queued::<N>::CODE), pairs });
            Ok(Ready::new(task.cast()))
        }
    }

    /// Puts an active pair in the heap.
    #[inline]
    pub(crate) fn pack<T: Value<'n>>(
        &mut self,
        producer: T,
        consumer: impl Consumer<'n, T>,
    ) -> Result<Ready, Stop> {
        let (producer, consumer) = (self.place(producer, &mut None)?, self.store(consumer)?);
        self.task([Pair { consumer: consumer.target, met: Some(producer.target) }])
    }

    /// Gives a stored consumer its producer.
    ///
    /// # Safety
    /// `consumer` is a stored consumer of `T`, and the caller gives up the port to it. `producer` is bare, or its cell is full.
    #[inline(always)]
    pub(super) unsafe fn wake<T: Value<'n>>(
        &mut self,
        consumer: NonNull<()>,
        producer: Pos<'n, T>,
    ) {
        let pair = Pair { consumer, met: Some(producer.target) };
        // SAFETY: passed on to the caller.
        let kind = || unsafe { Kind::of(consumer) };
        if T::__IS_TWO_WAY || kind().is_lazy || kind().is_free {
            self.mail(pair);
        } else if let Ok(task) = self.task([pair]) {
            self.woken.push_front(task);
        }
    }
}

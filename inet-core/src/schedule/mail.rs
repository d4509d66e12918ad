//! Mail: stored consumers that were woken by a producer with a negative port, or by the closing of one, and the pairs
//! that a want leads to.
//!
//! Where data flows one way, an agent that waits is ahead of its input, and the scheduler works to keep that rare.
//! Where it flows both ways, as between a lambda and its argument or a client and its server, waiting is how the net
//! computes. So those waits count for nothing, and a worker runs its mail at once, the newest first, within the same
//! step. Only what is left when that ends reaches the executor. An idle worker gets none until the oldest has waited for
//! long, since two workers that pass messages to one another are slower than one.
#![allow(unsafe_code)]

use super::{slice::MANY, turn};
use crate::wire::pair::Pair;
use crate::wire::task::{Ready, TaskList};
use crate::{Context, Stop};
use core::{array, hint::black_box, iter, mem, mem::MaybeUninit};

/// The pairs that move to the heap together, as one task, when a worker has twice as many at hand.
const BUNDLE: usize = if cfg!(any(target_os = "none", loom)) { 3 } else { 63 };
const CAPACITY: usize = 2 * BUNDLE;

/// A stack of pairs. Outside a step they are all tasks, so that a look into the heap finds them.
pub(crate) struct Mailbox {
    len: usize,
    /// The capacity, or zero for the host.
    limit: usize,
    /// What lies under the pairs, newest first.
    pub(crate) older: TaskList,
    pairs: [MaybeUninit<Pair>; CAPACITY],
}

impl Mailbox {
    #[inline]
    pub(crate) fn new() -> Self {
        let pairs = [const { MaybeUninit::uninit() }; CAPACITY];
        Self { len: 0, limit: 0, older: TaskList::new(), pairs }
    }

    /// Makes it a worker's.
    pub(super) fn open(&mut self) {
        self.limit = CAPACITY;
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0 && self.older.is_empty()
    }

    /// The pairs at hand.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Pair> {
        self.len = self.len.checked_sub(1)?;
        // SAFETY: the entries below the old length have been written, and each is read once.
        Some(unsafe { self.pairs.get_unchecked(self.len).assume_init_read() })
    }
}

impl Context<'_> {
    /// Leaves `pair` for the step to run next.
    #[inline(always)]
    pub(crate) fn mail(&mut self, pair: Pair) {
        let len = self.mail.len;
        if len >= self.mail.limit {
            return self.mail_far(pair);
        }
        // SAFETY: the limit is at most the capacity.
        unsafe { self.mail.pairs.get_unchecked_mut(len) }.write(pair);
        self.mail.len = len + 1;
    }

    /// Leaves `pair` to run after those that came since there were `older` at hand. A chain of wants would otherwise bury
    /// what its rules erase, for as long as it lasts.
    #[inline(always)]
    pub(crate) fn mail_under(&mut self, older: usize, mut pair: Pair) {
        if let Some(first) = self.mail.pairs[..self.mail.len].get_mut(older) {
            // SAFETY: the entry is below the length. It has just been written a word at a time, and so is read in words.
            let first = unsafe { first.assume_init_mut() };
            pair.consumer = black_box(mem::replace(&mut first.consumer, pair.consumer));
            pair.met = mem::replace(&mut first.met, pair.met);
        }
        self.mail(pair);
    }

    #[cold]
    #[inline(never)]
    fn mail_far(&mut self, pair: Pair) {
        if self.mail.limit == 0 {
            return self.bag([pair]);
        }
        // SAFETY: the stack is full. These entries are read once, since they are then swapped past its length.
        self.bag::<BUNDLE>(array::from_fn(|at| unsafe { self.mail.pairs[at].assume_init_read() }));
        let (older, newer) = self.mail.pairs.split_at_mut(BUNDLE);
        older.swap_with_slice(newer);
        self.mail.len = BUNDLE;
        self.mail(pair);
    }

    /// A failure has stopped the run.
    fn bag<const N: usize>(&mut self, pairs: [Pair; N]) {
        self.task(pairs).into_iter().for_each(|task| self.mail.older.push_front(task));
    }

    /// Makes a task of each pair at hand.
    #[inline]
    pub(crate) fn bag_mail(&mut self) {
        for at in 0..mem::take(&mut self.mail.len) {
            // SAFETY: the entry was below the length, and no longer is.
            self.bag([unsafe { self.mail.pairs[at].assume_init_read() }]);
        }
    }

    /// Whether the newest of the mail may run now.
    #[inline(always)]
    fn may_read(&mut self) -> bool {
        self.slice.fuel != 0 || self.is_newest_free() || self.refuel()
    }

    /// Passing on a want takes no fuel, so that a budget which covers all the rules is enough.
    #[cold]
    fn is_newest_free(&self) -> bool {
        // SAFETY: the entries below the length have been written.
        let pairs = unsafe { self.mail.pairs[..self.mail.len].assume_init_ref() };
        self.slice.renewable && pairs.last().is_some_and(Pair::is_free)
    }

    /// Gives an idle worker the pair that has come since there were `older` at hand, if there is one of each.
    #[inline]
    pub(crate) fn offer_mail(&mut self, older: usize) -> Result<(), Stop> {
        if self.mail.len > older
            && self.in_demand()
            && let Some(pair) = self.mail.pop()
        {
            return self.task([pair]).map(|task| self.offer(task));
        }
        Ok(())
    }

    /// Runs the mail that has come since there were `older` at hand, so that a rule which has wanted a thunk can go on
    /// with its result. What finds no stack or no fuel, or has been bundled meanwhile, is left to the step.
    #[inline(never)]
    pub(crate) fn serve(&mut self, older: usize) -> Result<(), Stop> {
        let has_stack = self.has_half_the_stack();
        while has_stack
            && self.mail.len > older
            && self.may_read()
            && let Some(pair) = self.mail.pop()
        {
            // SAFETY: the mail was woken in this net.
            unsafe { pair.run(self) }?;
        }
        Ok(())
    }

    /// Runs the mail while the slice lasts. Says whether there was any.
    #[inline]
    pub(super) fn read_mail(&mut self) -> bool {
        if self.mail.is_empty() {
            return false;
        } else if self.parallel {
            // Slow rules among it should not keep the rest from idle workers.
            self.time_loop((Self::read_mail as *const ()).addr(), 0);
        }
        self.keep_up_with_mail();
        while !self.mail.is_empty() && self.may_read() {
            self.slice.waits = 0;
            // SAFETY: the mail was woken in this net.
            let outcome = unsafe {
                if let Some(pair) = self.mail.pop() {
                    self.note_if_last();
                    pair.run(self)
                } else {
                    let task = self.mail.older.pop_front();
                    self.note_if_last();
                    task.map_or(Ok(()), |task| task.run(self))
                }
            };
            self.check(outcome);
        }
        true
    }

    #[inline(always)]
    fn note_if_last(&mut self) {
        if self.mail.is_empty() {
            self.keep_up_with_mail();
        }
    }

    /// Gives the `most` newest of the mail that a step has left, the oldest first. The rest is put on offer, since it may not
    /// fit in the executor's queue.
    #[inline]
    pub(super) fn leave_mail(&mut self, most: usize) -> TaskList {
        let (mut newest, all) = (TaskList::new(), &mut self.mail.older);
        iter::from_fn(|| all.pop_front()).take(most).for_each(|task| newest.push_front(task));
        if !all.is_empty() {
            self.arena.with(|state| {
                state.stats.tasks_spawned += all.len() as u64;
                state.offered.prepend(mem::take(all));
                state.announce(self.arena);
            });
        }
        newest
    }

    /// Records that a consumer has to wait for such a producer. That is a sign of running ahead only if one task does
    /// it again and again.
    #[inline]
    pub(crate) fn waited_for_mail(&mut self) {
        self.slice.waits += 1;
        if self.slice.waits >= MANY * MANY {
            self.slice.waits = 0;
            self.starve_if_grown();
        }
    }

    /// Leaves a source until all the mail has been read.
    #[inline]
    pub(crate) fn post(&mut self, source: Ready) {
        self.slice.posts = self.slice.posts.wrapping_add(1);
        if self.slice.posts.is_multiple_of(MANY * MANY) {
            self.starve_if_grown();
        }
        if self.slice.renewable { &mut self.mail.older } else { &mut self.preempted }
            .push_back(source);
    }

    /// If the net has grown meanwhile, what would consume it is with another task, or another worker.
    #[cold]
    fn starve_if_grown(&mut self) {
        if self.slice.renewable && self.growth() >= self.cache.batch() as isize / 2 {
            self.starve(true);
        }
    }

    #[inline]
    pub(crate) fn keep_up_with_mail(&mut self) {
        self.slice.mail_since = self.slice.drawn;
    }

    /// Whether the worker has lately taken its oldest mail, and so has nothing that is worth sharing.
    pub(super) fn keeps_up_with_mail(&self) -> bool {
        self.slice.mail_since != 0 && self.slice.drawn < self.slice.mail_since + turn::LOOK
    }
}

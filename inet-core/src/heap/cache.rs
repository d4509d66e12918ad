//! A worker's free lists.
//!
//! A list that reaches a batch's length is set aside, and the one set aside before it goes to the
//! pool. So a worker that only frees holds at most two batches of a class, besides its [reserve](super::reserve), and one that hovers at
//! the boundary does not take the lock at each step.

use super::pool::{Blocks, allocate};
use super::reserve::Reserve;
use super::sanitizer::{self, Quarantine};
use super::{Class, Free, chunk::Chunk};
use crate::arena::{Arena, State};
use core::{mem, ptr, ptr::NonNull};

#[derive(Clone, Copy)]
#[repr(C)]
struct FreeList {
    head: *mut Free,
    aside: *mut Free,
    /// How many more blocks the list takes before it is set aside.
    room: isize,
}

impl FreeList {
    const EMPTY: Self = Self { head: ptr::null_mut(), aside: ptr::null_mut(), room: 1 };
}

#[repr(C)]
pub(crate) struct Cache<'n> {
    lists: [FreeList; Class::COUNT],
    arena: &'n Arena,
    /// Bytes that this worker has taken less those it has freed, leaving out what the rooms count.
    bytes: isize,
    /// What the arena knows of.
    reported: isize,
    /// A bit for each class whose list has been used.
    used: [u32; Class::COUNT.div_ceil(32)],
    /// The pool's batch, in bytes.
    batch: usize,
    /// The lane of the pool that this worker prefers. The host has the first.
    lane: usize,
    reserve: Reserve,
    quarantine: Quarantine,
}

/// Ends a free list after `count` blocks, and gives the rest.
///
/// # Safety
/// The list is the caller's, and has that many blocks. `count` is not zero.
unsafe fn cut_off(list: *mut Free, count: usize) -> *mut Free {
    (1..=count).fold(list, |block, nth| {
        sanitizer::show(block, size_of::<Free>());
        // SAFETY: a block on a free list holds its link.
        let next =
            unsafe { if nth == count { mem::take(&mut (*block).next) } else { (*block).next } };
        sanitizer::hide(block, size_of::<Free>());
        next
    })
}

impl<'n> Cache<'n> {
    #[inline]
    pub(crate) fn new(arena: &'n Arena) -> Self {
        let (lists, quarantine) = ([FreeList::EMPTY; Class::COUNT], Quarantine::default());
        let batch = arena.with(|state| state.pool.batch());
        let (used, reserve) = ([0; _], Reserve::default());
        Self { lists, arena, bytes: 0, reported: 0, used, batch, lane: 0, reserve, quarantine }
    }

    /// Makes it a worker's, until that [leaves](Self::leave).
    pub(crate) fn enter(&mut self, state: &mut State) {
        self.lane = state.pool.enter();
    }

    pub(crate) fn leave(&mut self, state: &mut State) {
        self.release(state);
        state.pool.leave(self.lane);
    }

    /// Says whether the worker frees what it takes, over and over, and so should keep a [reserve](super::reserve).
    pub(crate) fn keep_reserve(&mut self, is_on: bool) {
        self.reserve.is_on = is_on;
    }

    #[inline]
    pub(crate) fn batch(&self) -> usize {
        self.batch
    }

    /// The room of an empty list that is set aside when it holds a batch.
    fn full_room(&self, class: Class) -> usize {
        self.batch.div_ceil(class.size()) + 1
    }

    #[inline]
    fn used_classes(&self) -> impl Iterator<Item = Class> + use<> {
        (0..).step_by(32).zip(self.used).flat_map(|(first, bits): (u8, u32)| {
            let rests =
                core::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| Class(first + rest.trailing_zeros() as u8))
        })
    }

    /// Where the `head` and the `room` of a class's list lie in the cache.
    pub(crate) const fn offsets(class: Class) -> [usize; 2] {
        let list = mem::offset_of!(Self, lists) + class.index() * size_of::<FreeList>();
        [list + mem::offset_of!(FreeList, head), list + mem::offset_of!(FreeList, room)]
    }

    /// An uninitialised block, or none if the list needs a [refill](Self::refill).
    #[inline(always)]
    pub(crate) fn alloc(&mut self, class: Class) -> Option<NonNull<()>> {
        let block = NonNull::new(self.lists[class.index()].head)?;
        let list = &mut self.lists[class.index()];
        sanitizer::show(block.as_ptr(), class.size());
        // SAFETY: a block on a free list holds its link.
        list.head = unsafe { (*block.as_ptr()).next };
        list.room += 1;
        Some(block.cast())
    }

    /// # Safety
    /// `block` is of `class` and from this net, holds nothing to drop, and is never used again.
    #[inline(always)]
    pub(crate) unsafe fn free(&mut self, block: NonNull<()>, class: Class) {
        let Some((block, class)) = self.quarantine.admit(block, class) else { return };
        let list = &mut self.lists[class.index()];
        let block = block.cast::<Free>().as_ptr();
        // SAFETY: the block is ours and has room for a `Free`.
        unsafe { (*block).next = list.head };
        sanitizer::hide(block, class.size());
        list.head = block;
        list.room -= 1;
        if list.room <= 0 {
            self.set_aside(class);
        }
    }

    /// Sets aside the small lists that generated code has filled well past their room. That takes a walk along them, so
    /// one that may soon be used up again is left alone.
    pub(crate) fn trim(&mut self) {
        for class in Class::PLAIN.map(Class) {
            if self.lists[class.index()].room * class.size() as isize <= -2 * self.batch as isize {
                self.set_aside(class);
            }
        }
    }

    /// Gives a list a new room, and keeps count of what the old one says was taken.
    fn set_room(&mut self, class: Class, room: usize) {
        self.used[class.index() / 32] |= 1 << (class.index() % 32);
        let old = mem::replace(&mut self.lists[class.index()].room, room as isize);
        self.bytes = self.bytes.wrapping_add((old - room as isize) * class.size() as isize);
    }

    /// The bytes that this worker has taken, less those that it has freed.
    #[inline]
    pub(crate) fn count(&self) -> isize {
        let taken = |class: Class| (self.lists[class.index()].room - 1) * class.size() as isize;
        self.used_classes().map(taken).fold(self.bytes, isize::wrapping_add)
    }

    /// Tells the arena what has been taken.
    pub(crate) fn report(&mut self, state: &mut State) {
        let bytes = self.count();
        state.mark.count(bytes.wrapping_sub(mem::replace(&mut self.reported, bytes)));
        state.announce(self.arena);
        self.batch = state.pool.batch();
    }

    /// Reports if that would change the arena's count by a batch. Generated code may free much, and take it again,
    /// without a refill.
    pub(crate) fn catch_up(&mut self) {
        if self.count().wrapping_sub(self.reported).unsigned_abs() >= self.batch {
            self.arena.with(|state| self.report(state));
        }
    }

    /// Sets aside the full part of a list that has passed its room. Only whole batches leave the list, since a
    /// longer one would be kept from the other workers by whoever took it.
    #[cold]
    #[inline(never)]
    fn set_aside(&mut self, class: Class) {
        let (batch, list) = (self.full_room(class) - 1, &mut self.lists[class.index()]);
        let (mut over, head) = ((1 - list.room).unsigned_abs(), list.head);
        let kept = (over - 1) % batch + 1;
        // SAFETY: each block that has passed the room is on the list.
        let mut rest = unsafe { cut_off(head, kept) };
        self.set_room(class, batch + 1 - kept);
        over -= kept;
        while !rest.is_null() {
            let full = rest;
            // SAFETY: as above.
            rest = if over == 0 { ptr::null_mut() } else { unsafe { cut_off(full, batch) } };
            over = over.saturating_sub(batch);
            let surplus = mem::replace(&mut self.lists[class.index()].aside, full);
            if !surplus.is_null() {
                // SAFETY: it is a free list of this class, and no longer in the cache.
                unsafe { self.give(class, surplus) };
            }
        }
    }

    /// # Safety
    /// `batch` heads a list of free blocks of `class` from this net, which the caller gives up.
    unsafe fn give(&mut self, class: Class, batch: *mut Free) {
        // SAFETY: passed on to the caller.
        let mut hands = unsafe { self.reserve.deal(batch, self.lane) };
        self.reserve.keep(class, &mut hands[self.lane]);
        if hands.iter().all(|hand| hand.is_null()) {
            return;
        }
        self.arena.with(|state| {
            for (lane, hand) in hands.into_iter().enumerate().filter(|(_, hand)| !hand.is_null()) {
                // SAFETY: each block of the batch is in just one hand.
                unsafe { state.pool.give(class, lane, hand) };
            }
            self.reserve.lanes = state.pool.lanes_beside(self.lane);
            self.report(state);
        });
    }

    /// Fills an empty list, unless memory has run out.
    #[inline]
    pub(crate) fn refill(&mut self, class: Class) {
        let mut aside = mem::take(&mut self.lists[class.index()].aside);
        if aside.is_null() {
            aside = self.reserve.take(|kept| kept.same(class)).map_or(aside, |(_, batch)| batch);
        }
        // A batch that was dealt, or that a leaving worker gave back, may be short. Counting it as full only sets it
        // aside early.
        self.set_room(class, 1);
        let refill = aside.is_null().then(|| {
            self.arena.with(|state| {
                self.report(state);
                state.pool.take(class, self.lane, self.reserve.deals())
            })
        });
        self.lists[class.index()].head = match refill.flatten().map(|refill| refill.0) {
            None => aside,
            Some(Blocks::Used(batch)) => batch,
            Some(Blocks::New(memory, layout, count)) => {
                self.set_room(class, self.full_room(class).saturating_sub(count).max(1));
                let chunk = memory.or_else(|| allocate(layout)).map(NonNull::cast);
                // SAFETY: the memory is new, and has the layout for that many blocks.
                unsafe {
                    let blocks = chunk.map(|chunk| Chunk::format(chunk, class, count));
                    self.arena.with(|state| state.pool.adopt(chunk, layout));
                    blocks.unwrap_or_default()
                }
            }
        };
    }

    /// Gives every free block to the pool of `state`, which is this net's.
    pub(crate) fn release(&mut self, state: &mut State) {
        while let Some((block, class)) = self.quarantine.discharge() {
            let block = block.cast::<Free>().as_ptr();
            self.bytes -= class.size() as isize;
            // SAFETY: the block is free and of this class, so it makes a list of one.
            unsafe {
                (*block).next = ptr::null_mut();
                sanitizer::hide(block, class.size());
                state.pool.give(class, self.lane, block);
            }
        }
        while let Some((class, batch)) = self.reserve.take(|_| true) {
            // SAFETY: it is a free list of this class, and no longer in the reserve.
            unsafe { state.pool.give(class, self.lane, batch) };
        }
        for class in (0..Class::COUNT as u8).map(Class) {
            let FreeList { head, aside, room } = self.lists[class.index()];
            if room == 1 && head.is_null() && aside.is_null() {
                continue;
            }
            self.set_room(class, 1);
            self.lists[class.index()] = FreeList::EMPTY;
            for batch in [aside, head].into_iter().filter(|batch| !batch.is_null()) {
                // SAFETY: `batch` is a free list of this class, and no longer in the cache.
                unsafe { state.pool.give(class, self.lane, batch) };
            }
        }
        self.used = [0; _];
        self.report(state);
    }
}

//! A worker's free lists.
//!
//! A list that reaches a batch's length is set aside, and the one set aside before it goes to the
//! pool. So a worker that only frees holds at most two batches of a class, and one that hovers at
//! the boundary does not take the lock at each step.

use super::pool::Blocks;
use super::sanitizer::{self, Quarantine};
use super::{Class, Free, Pool, chunk::Chunk};
use crate::arena::Arena;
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
    /// Bytes that this worker has taken and not freed since the scheduler last reset this, counted
    /// in whole batches.
    pub(crate) growth: usize,
    /// The same, but below zero if it has freed more.
    pub(crate) balance: isize,
    /// [`Pool::allowance`], when this worker last went to the pool.
    pub(crate) allowance: usize,
    quarantine: Quarantine,
}

impl<'n> Cache<'n> {
    #[inline]
    pub(crate) fn new(arena: &'n Arena) -> Self {
        let (lists, quarantine) = ([FreeList::EMPTY; Class::COUNT], Quarantine::default());
        Self { lists, arena, growth: 0, balance: 0, allowance: usize::MAX, quarantine }
    }

    /// Where the `head` and the `room` of a class's list lie in the cache.
    pub(crate) const fn offsets(class: Class) -> [usize; 2] {
        let list = mem::offset_of!(Self, lists) + class.index() * size_of::<FreeList>();
        [list + mem::offset_of!(FreeList, head), list + mem::offset_of!(FreeList, room)]
    }

    /// An uninitialised block, or none if memory has run out.
    #[inline(always)]
    pub(crate) fn alloc(&mut self, class: Class) -> Option<NonNull<()>> {
        let block = match NonNull::new(self.lists[class.index()].head) {
            Some(block) => block,
            None => self.refill(class)?,
        };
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

    /// Sets aside the small lists that generated code has filled past their room.
    pub(crate) fn trim(&mut self) {
        for class in Class::PLAIN {
            if self.lists[usize::from(class)].room <= 0 {
                self.set_aside(Class(class));
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn set_aside(&mut self, class: Class) {
        let list = &mut self.lists[class.index()];
        let full =
            FreeList { head: ptr::null_mut(), aside: list.head, room: class.batch() as isize + 1 };
        let FreeList { aside: surplus, room, .. } = mem::replace(list, full);
        let freed = (class.batch() + room.unsigned_abs()) * class.size();
        self.growth = self.growth.saturating_sub(freed);
        self.balance = self.balance.saturating_sub_unsigned(freed);
        if !surplus.is_null() {
            // SAFETY: `surplus` is a free list of this class, and no longer in the cache.
            self.arena.with(|state| unsafe { state.pool.give(class, surplus) });
        }
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, class: Class) -> Option<NonNull<Free>> {
        let list = &mut self.lists[class.index()];
        let mut head = mem::replace(&mut list.aside, ptr::null_mut());
        // A batch that a leaving worker gave back may be short. Counting it as full only sets it
        // aside early.
        let mut length = class.batch();
        if head.is_null() {
            let refill;
            (refill, self.allowance) =
                self.arena.with(|state| (state.pool.take(class), state.pool.allowance()));
            head = match refill?.0 {
                Blocks::Used(batch) => batch,
                Blocks::New(chunk, count) => {
                    length = count;
                    // SAFETY: the pool has just made this chunk for us.
                    unsafe { Chunk::format(chunk, class, count) }
                }
            };
        }
        self.growth = self.growth.saturating_add(length * class.size());
        (list.head, list.room) = (head, (class.batch() + 1 - length) as isize);
        self.balance = self.balance.saturating_add_unsigned(length * class.size());
        NonNull::new(head)
    }

    /// Gives every free block to `pool`, which is this net's.
    pub(crate) fn release(&mut self, pool: &mut Pool) {
        while let Some((block, class)) = self.quarantine.discharge() {
            let block = block.cast::<Free>().as_ptr();
            // SAFETY: the block is free and of this class, so it makes a list of one.
            unsafe {
                (*block).next = ptr::null_mut();
                sanitizer::hide(block, class.size());
                pool.give(class, block);
            }
        }
        for (index, list) in self.lists.iter_mut().enumerate() {
            let FreeList { head, aside, .. } = mem::replace(list, FreeList::EMPTY);
            for batch in [aside, head] {
                if !batch.is_null() {
                    // SAFETY: `batch` is a free list of this class, and no longer in the cache.
                    unsafe { pool.give(Class(index as u8), batch) };
                }
            }
        }
    }
}

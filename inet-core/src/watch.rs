//! Watches for a result to be complete, while the rest of the net may go on for ever.
//!
//! A thunk that the watch finds in the result stops the run, and the host wants it before the next. All that comes of
//! that thunk is then wanted from inside the net, so this is rare.
#![allow(unsafe_code)]

use crate::arena::Arena;
use crate::schedule::slice::Goal;
use crate::sync::AtomicPtr;
use crate::until::Input;
use crate::wire::{Word, cell::has_producer, thunk};
use crate::{Context, Inputs, Stop};
use alloc::vec::Vec;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::{cell::Cell, marker::PhantomData, mem, ptr, ptr::NonNull};

/// The parts that a sweep may look at, each time a worker looks at its turn.
const SWEPT: usize = 64;

/// Adds the ports of a result, which stay borrowed for as long as its root does.
pub(crate) type Visit<'n, R> = for<'a> fn(&'a R, &mut Inputs<'a, 'n>);

/// The parts of a result that have not been seen yet. Each is looked into once.
struct Unseen {
    /// Those that had not come when they were last looked at. A poll looks only at the last.
    awaited: Vec<Input>,
    /// Those that lead to a thunk which nothing has wanted.
    thunks: Vec<Input>,
    /// How many parts the work since the last sweep has paid for looking at.
    credit: usize,
}

pub(crate) struct Watch<'a, 'n> {
    /// Touched only under the arena's lock. The worker that looks into them takes them out.
    unseen: Cell<Option<Unseen>>,
    /// The cell of the last that is awaited, so that a poll need not take the lock. Null if the run should stop.
    next: AtomicPtr<()>,
    arena: &'n Arena,
    cancel: Option<&'a AtomicBool>,
    root: PhantomData<&'a ()>,
}

/// Whether a look behind this port would find anything new.
///
/// # Safety
/// The port is in the result.
unsafe fn has_moved(cell: NonNull<()>) -> bool {
    // SAFETY: the root is borrowed, and every other port in the result is inside a producer that stays behind it.
    unsafe {
        let end = thunk::behind(cell);
        has_producer(end) || thunk::is_unwanted(end)
    }
}

impl<'a, 'n> Watch<'a, 'n> {
    pub(crate) fn new<R>(
        arena: &'n Arena,
        root: &'a R,
        visit: Visit<'n, R>,
        cancel: Option<&'a AtomicBool>,
    ) -> Self {
        let mut awaited = Vec::new();
        visit(root, &mut Inputs::new(&mut |input| awaited.push(input)));
        let next =
            AtomicPtr::new(awaited.last().map_or(ptr::null_mut(), |last| last.cell.as_ptr()));
        let unseen = Cell::new(Some(Unseen { awaited, thunks: Vec::new(), credit: 0 }));
        Self { unseen, next, arena, cancel, root: PhantomData }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        // ORDERING: the flag carries no data.
        self.cancel.is_some_and(|flag| flag.load(Relaxed))
    }

    /// Lets `change` have the parts, unless another thread has them.
    fn with<R>(&self, change: impl FnOnce(&mut Unseen) -> R) -> Option<R> {
        let mut unseen = self.arena.with(|_| self.unseen.take())?;
        let result = change(&mut unseen);
        let next = unseen.awaited.last().filter(|_| unseen.thunks.is_empty());
        // ORDERING: Release passes on the making of the cell, to a poll on another worker.
        self.next.store(next.map_or(ptr::null_mut(), |next| next.cell.as_ptr()), Release);
        self.arena.with(|_| self.unseen.set(Some(unseen)));
        Some(result)
    }

    /// Looks into the `fresh` parts, into the last awaited one while that has moved, and into all that those lead to.
    fn look(&self, Unseen { awaited, thunks, .. }: &mut Unseen, mut fresh: Vec<Input>) {
        for count in 1_u64.. {
            // SAFETY: the parts are in the result, and no other thread has them.
            unsafe {
                let next = fresh.pop().or_else(|| awaited.pop_if(|last| has_moved(last.cell)));
                let Some(input) = next else { break };
                if count % 1024 == 0 && self.is_cancelled() {
                    return awaited.extend(fresh.into_iter().chain([input]));
                } else if !input.open(&mut |inner| fresh.push(inner)) {
                    let is_thunk = thunk::is_unwanted(thunk::behind(input.cell));
                    if is_thunk { &mut *thunks } else { &mut *awaited }.push(input);
                }
            }
        }
    }

    /// Call this between runs. If the net `is_at_rest`, it looks at every part that is awaited.
    pub(crate) fn is_complete(&self, is_at_rest: bool) -> bool {
        let look = |unseen: &mut Unseen| {
            let fresh = if is_at_rest { mem::take(&mut unseen.awaited) } else { Vec::new() };
            self.look(unseen, fresh);
            unseen.awaited.is_empty() && unseen.thunks.is_empty()
        };
        self.with(look) == Some(true)
    }

    pub(crate) fn has_thunks(&self) -> bool {
        self.with(|unseen| !unseen.thunks.is_empty()) == Some(true)
    }

    /// Wants the thunks that are in the result so far. `host` is the net's own context, so no run is under way.
    pub(crate) fn want_thunks(&self, host: &mut Context<'n>) -> Result<(), Stop> {
        let want = |unseen: &mut Unseen| {
            self.look(unseen, Vec::new());
            while let Some(input) = unseen.thunks.pop() {
                unseen.awaited.push(input);
                // SAFETY: the port is in the result, and no run is under way.
                unsafe {
                    let end = thunk::behind(input.cell);
                    if thunk::is_unwanted(end) {
                        host.want_in_place(end)?;
                    }
                }
            }
            Ok(())
        };
        self.with(want).unwrap_or(Ok(()))
    }
}

impl Goal for Watch<'_, '_> {
    /// Any worker may ask. While one is looking, the others are told no.
    fn is_reached(&self) -> bool {
        // ORDERING: Acquire receives the making of the cell from the worker that found it.
        let next = || NonNull::new(self.next.load(Acquire));
        // SAFETY: the port is in the result.
        if next().is_some_and(|cell| unsafe { has_moved(cell) }) {
            self.with(|unseen| self.look(unseen, Vec::new()));
        }
        next().is_none()
    }

    /// The last part may depend on a thunk that has come to another.
    fn sweep(&self) {
        self.with(|unseen| {
            unseen.credit += SWEPT;
            if unseen.credit >= unseen.awaited.len() {
                let mut all = mem::take(&mut unseen.awaited);
                all.reverse();
                self.look(unseen, all);
                unseen.credit = 0;
            }
        });
    }

    fn awaited(&self) -> Word {
        // ORDERING: as in `is_reached`.
        let next = NonNull::new(self.next.load(Acquire));
        // SAFETY: the port is in the result.
        next.map_or(ptr::null_mut(), |cell| unsafe { thunk::behind(cell) }.as_ptr())
    }
}

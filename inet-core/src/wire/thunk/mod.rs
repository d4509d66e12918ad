//! Thunks: lazy agents that nothing has wanted yet, with their inputs.
//!
//! A thunk starts with two words for each output, a state and a *slot*, and the positive port of that output points
//! to them. The agent's other fields follow. While the thunk waits to be wanted, its first slot holds its principal port.
//! A consumer that wants an output takes that port, and puts itself in the output's slot. From then on the output's two
//! words are a stored consumer, which wants the principal port in turn. So a chain of wants needs no stack.
//!
//! The state is the thunk's kind, and a mode:
//!
//! | Mode | The output is | Its slot holds |
//! | --- | --- | --- |
//! | Wanted | The only one, and its port has been given up | The consumer that wants it |
//! | Unwanted | The only one | The principal port |
//! | Moved | The only one, and the [host](host) has wanted it | The port that now stands for it |
//! | Moved | The one of several that was claimed, once the rule has started | |
//! | An index | One of [several](shared) | Whichever of those the thunk's control word says |
//!
//! A thunk that is sent to a name leaves its port in the cell, as a consumer does. Only the holder of a positive port can
//! meet either kind of word, and only the holder of a negative port a stored consumer, so they share their tags.

mod block;
#[cfg(feature = "alloc")]
pub(crate) mod host;
mod outputs;
mod shared;
mod want;

use super::cell::state;
use super::node::Kind;
use super::{STORED, TAG, WAITING, Word};
use crate::heap::Class;
use crate::sync::{AtomicPtr, Watch};
use crate::{Context, Stop};
pub use block::{Lazy, thunk};
use core::ptr::NonNull;
use core::sync::atomic::Ordering::Release;
pub use outputs::Outputs;
pub(super) use want::pass_thunk;

/// The low bits of a state: a mode, and the tag of a stored consumer.
const MODE: usize = align_of::<Kind>() - 1;
const WANTED: usize = STORED;
const UNWANTED: usize = 1 << 2 | STORED;
const MOVED: usize = 2 << 2 | STORED;
/// The mode of the first of several outputs. The others follow it.
const SHARED: usize = 3 << 2 | STORED;

/// The most outputs that a lazy agent can have.
const MOST_OUTPUTS: usize = 12;

/// What the thunks of one agent do, beyond what any stored consumer does.
#[repr(C)]
struct ThunkKind {
    kind: Kind,
    class: Class,
    outputs: usize,
    /// Takes over an unwanted thunk, and erases its inputs.
    discard: for<'n> unsafe fn(NonNull<Output>, &mut Context<'n>) -> Result<(), Stop>,
    /// Takes the port of the output of this index, wants all of its value, and gives the port for that.
    #[cfg(feature = "alloc")]
    complete: host::Complete,
}

/// The two words of an output.
#[derive(Debug)]
#[repr(C)]
pub struct Output {
    state: AtomicPtr<()>,
    slot: NonNull<()>,
    watch: Watch,
}

/// An output, with the state that it was found in.
#[derive(Clone, Copy)]
struct Seen {
    output: NonNull<Output>,
    state: Word,
}

impl Seen {
    /// # Safety
    /// `state` is that of the output at `target`. The caller holds its port, or the consumer that it has become, for as
    /// long as it uses this.
    #[inline(always)]
    unsafe fn new(target: NonNull<()>, state: Word) -> Self {
        Self { output: target.cast(), state }
    }

    #[inline(always)]
    fn mode(self) -> usize {
        self.state.addr() & MODE
    }

    #[inline(always)]
    fn kind(self) -> &'static ThunkKind {
        // SAFETY: an output's state is made from such a kind.
        unsafe { &*self.state.map_addr(|state| state & !MODE).cast() }
    }

    /// The start of the thunk.
    #[inline(always)]
    fn first(self) -> NonNull<Output> {
        // SAFETY: this many outputs come before it in its block.
        unsafe { self.output.sub(self.index()) }
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.mode().saturating_sub(SHARED) >> 2
    }

    /// # Safety
    /// No other worker uses the output meanwhile.
    #[inline(always)]
    unsafe fn set_mode(self, mode: usize) {
        // SAFETY: passed on to the caller.
        unsafe { Output::set_state(self.output, self.state.map_addr(|state| state & !MODE | mode)) }
    }

    /// The port that stands for the output, if it has been moved or its rule has run.
    #[inline(always)]
    fn result(self) -> Option<NonNull<()>> {
        let is_done = self.mode() == MOVED || (self.mode() >= SHARED && self.is_done());
        // SAFETY: the slot then stays as it is until the port is given up.
        is_done.then(|| unsafe { Output::slot(self.output) })
    }

    /// Whether no output of the thunk has been wanted.
    fn is_unwanted(self) -> bool {
        self.mode() == UNWANTED || (self.mode() >= SHARED && !self.is_claimed())
    }
}

impl Output {
    /// Lets loom check that no other worker can still touch the outputs of a block that is being freed.
    ///
    /// # Safety
    /// `first` starts a thunk with this many, which is the caller's.
    #[inline(always)]
    unsafe fn retire(first: NonNull<Self>, count: usize) {
        for index in 0..count {
            // SAFETY: passed on to the caller.
            unsafe {
                crate::sync::retire(&mut (*first.add(index).as_ptr()).state);
                (*first.add(index).as_ptr()).watch.touch();
            }
        }
    }

    /// # Safety
    /// `this` is in a live thunk, and no other worker writes its slot meanwhile.
    #[inline(always)]
    unsafe fn slot(this: NonNull<Self>) -> NonNull<()> {
        // SAFETY: passed on to the caller.
        unsafe {
            (*this.as_ptr()).watch.look();
            (*this.as_ptr()).slot
        }
    }

    /// # Safety
    /// `this` is in a live thunk, and no other worker uses its slot meanwhile.
    #[inline(always)]
    unsafe fn set_slot(this: NonNull<Self>, slot: NonNull<()>) {
        // SAFETY: passed on to the caller.
        unsafe {
            (*this.as_ptr()).watch.touch();
            (*this.as_ptr()).slot = slot;
        }
    }

    /// # Safety
    /// `this` is in a live thunk, and the caller holds its port.
    #[inline(always)]
    unsafe fn set_state(this: NonNull<Self>, state: Word) {
        // SAFETY: passed on to the caller.
        // ORDERING: whoever gets the output from us gets this with it. Release is as in `arrive`.
        unsafe { (*this.as_ptr()).state.store(state, Release) }
    }
}

/// Whether a positive port that finds this state leads to a thunk's output.
#[inline(always)]
fn is_output(state: Word) -> bool {
    state.addr() & TAG == STORED
}

/// The same, or to a cell that holds the port of one.
#[inline(always)]
pub(crate) fn is_lazy(state: Word) -> bool {
    matches!(state.addr() & TAG, STORED | WAITING)
}

/// What a positive port stands for, past any names that hold a thunk and any outputs that have their result.
///
/// # Safety
/// The positive port to `target` is borrowed.
#[inline]
pub(crate) unsafe fn behind(mut target: NonNull<()>) -> NonNull<()> {
    loop {
        // SAFETY: each port on the way belongs to the one before it.
        let next = unsafe {
            match state(target) {
                seen if is_output(seen) => Seen::new(target, seen).result(),
                seen => NonNull::new(seen).filter(|_| is_lazy(seen)),
            }
        };
        let Some(next) = next else { return target };
        target = next;
    }
}

/// Whether `target` is the output of a lazy agent that nothing has wanted.
///
/// # Safety
/// The positive port to `target` is borrowed.
pub(crate) unsafe fn is_unwanted(target: NonNull<()>) -> bool {
    // SAFETY: passed on to the caller.
    unsafe {
        let seen = state(target);
        is_output(seen) && Seen::new(target, seen).is_unwanted()
    }
}

/// Shows a search the inputs of the thunk at `target`, if it is unwanted. Of several outputs, only one leads there.
///
/// # Safety
/// The positive port to `target` is borrowed until `search` ends, and no run is under way.
pub(crate) unsafe fn visit_unwanted(
    target: NonNull<()>,
    search: &mut crate::schedule::demand::Search,
) {
    // SAFETY: passed on to the caller.
    unsafe {
        if is_unwanted(target) {
            let seen = Seen::new(target, state(target));
            if seen.mode() == UNWANTED || seen.is_first_left() {
                (seen.kind().kind.visit)(target, Some(Output::slot(seen.first())), search);
            }
        }
    }
}

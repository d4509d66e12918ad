//! Tasks without their types, and lists of them.

use super::{TAG, TASK};
use crate::schedule::demand::Search;
use crate::sync::{AtomicPtr, Watch};
use crate::{Context, Stop};
use core::sync::atomic::Ordering::Relaxed;
use core::{fmt, ptr, ptr::NonNull};

/// What a task does.
#[derive(Debug)]
#[repr(align(8))]
pub struct Code {
    /// Takes over the block and reduces it.
    pub run: for<'n> unsafe fn(NonNull<Head>, &mut Context<'n>) -> Result<(), Stop>,
    /// Whether it is an interaction for certain, and so is run only when there is fuel.
    pub needs_fuel: bool,
    /// Shows the block's ports to a search.
    pub visit: unsafe fn(NonNull<Head>, &mut Search),
    /// How many typed pairs it holds.
    pub pairs: usize,
}

/// The start of a task.
#[repr(C)]
pub struct Head {
    state: AtomicPtr<()>,
    /// The next task in a list. While an executor has the task, this may be its [`Origin`].
    link: *mut Head,
    watch: Watch,
}

/// Where a task comes from: one of the core's lists, or the worker at this address. None of these
/// is the address of a task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin(pub(crate) usize);

impl Origin {
    pub(crate) const OFFER: Self = Self(0);
    pub(crate) const SHELF: Self = Self(1);
    pub(crate) const HOLD: Self = Self(2);
}

impl Head {
    /// The head of a block that `code` can run.
    #[inline(always)]
    pub fn new(code: &'static Code) -> Self {
        let state = ptr::from_ref(code).cast_mut().cast::<()>().map_addr(|code| code | TASK);
        Self { state: AtomicPtr::new(state), link: ptr::null_mut(), watch: Watch::default() }
    }

    #[inline]
    pub(super) fn code(&self) -> &'static Code {
        // SAFETY: the state is the code that `new` tagged.
        // ORDERING: the state never changes.
        unsafe { &*self.state.load(Relaxed).map_addr(|state| state & !TAG).cast() }
    }

    /// # Safety
    /// `head` is a task that the search may look into.
    pub(crate) unsafe fn visit(head: NonNull<Self>, search: &mut Search) {
        // SAFETY: the code suits the block.
        unsafe {
            head.as_ref().watch.look();
            (head.as_ref().code().visit)(head, search);
        }
    }
}

impl fmt::Debug for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Head").finish_non_exhaustive()
    }
}

/// Sole ownership of a block that is ready to run.
#[derive(Debug)]
pub(crate) struct Ready(NonNull<Head>);

// SAFETY: the block holds only `Send` agents, and nothing else points to it.
unsafe impl Send for Ready {}

impl Ready {
    /// # Safety
    /// `head` starts a block that holds all that its code expects, and the caller gives it up.
    #[inline(always)]
    pub(crate) unsafe fn new(head: NonNull<Head>) -> Self {
        Self(head)
    }

    pub(crate) fn head(&self) -> NonNull<Head> {
        self.0
    }

    pub(crate) fn coming_from(self, origin: Origin) -> Self {
        // SAFETY: we own the task, and it is in no list.
        unsafe { (*self.0.as_ptr()).link = ptr::without_provenance_mut(origin.0) };
        self
    }

    #[inline]
    pub(crate) fn origin(&self) -> Origin {
        // SAFETY: we own the task.
        Origin(unsafe { (*self.0.as_ptr()).link }.addr())
    }

    #[inline]
    pub(crate) fn code(&self) -> &'static Code {
        // SAFETY: we own the task.
        unsafe { self.0.as_ref() }.code()
    }

    /// Whether running it takes an interaction for certain.
    pub(crate) fn needs_fuel(&self) -> bool {
        // SAFETY: we own the task, and only a typed one has pairs.
        let is_free =
            || unsafe { super::pair::pairs(self.0) }.last().is_some_and(|pair| pair.is_free());
        self.code().needs_fuel && !(self.code().pairs != 0 && is_free())
    }

    /// # Safety
    /// The task belongs to the net of `net`.
    #[inline]
    pub(crate) unsafe fn run(self, net: &mut Context<'_>) -> Result<(), Stop> {
        // SAFETY: the code suits the block.
        unsafe {
            self.0.as_ref().watch.touch();
            (self.code().run)(self.0, net)
        }
    }
}

/// A list threaded through the tasks themselves, so that joining it cannot fail.
pub(crate) struct TaskList {
    first: *mut Head,
    /// Meaningful unless the list is empty.
    last: *mut Head,
    len: usize,
}

impl Default for TaskList {
    fn default() -> Self {
        Self::new()
    }
}

impl TaskList {
    pub(crate) const fn new() -> Self {
        Self { first: ptr::null_mut(), last: ptr::null_mut(), len: 0 }
    }

    #[inline]
    pub(crate) fn of(task: Ready) -> Self {
        let mut one = Self::new();
        one.push_front(task);
        one
    }

    pub(crate) fn heads(&self) -> impl Iterator<Item = NonNull<Head>> {
        // SAFETY: the list owns its tasks.
        let next = |task: &NonNull<Head>| NonNull::new(unsafe { (*task.as_ptr()).link });
        core::iter::successors(NonNull::new(self.first), next)
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(crate) fn push_front(&mut self, Ready(task): Ready) {
        // SAFETY: we own the task.
        unsafe { (*task.as_ptr()).link = self.first };
        if self.is_empty() {
            self.last = task.as_ptr();
        }
        self.first = task.as_ptr();
        self.len += 1;
    }

    #[inline]
    pub(crate) fn push_back(&mut self, task: Ready) {
        self.append(Self::of(task));
    }

    #[inline]
    pub(crate) fn pop_front(&mut self) -> Option<Ready> {
        let task = NonNull::new(self.first)?;
        // SAFETY: the list owns its tasks.
        self.first = unsafe { (*task.as_ptr()).link };
        self.len -= 1;
        Some(Ready(task))
    }

    pub(crate) fn reverse(&mut self) {
        let mut old = core::mem::take(self);
        core::iter::from_fn(|| old.pop_front()).for_each(|task| self.push_front(task));
    }

    pub(crate) fn prepend(&mut self, mut other: Self) {
        other.append(core::mem::take(self));
        *self = other;
    }

    #[inline]
    pub(crate) fn append(&mut self, other: Self) {
        if self.is_empty() {
            *self = other;
        } else if !other.is_empty() {
            // SAFETY: the list is not empty, so it owns `last`.
            unsafe { (*self.last).link = other.first };
            self.last = other.last;
            self.len += other.len;
        }
    }
}

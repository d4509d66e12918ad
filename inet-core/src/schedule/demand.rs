//! Finds whether a task is wanted.
//!
//! A search follows the task's outputs to the consumers that wait there, and theirs in turn. Each branch
//! ends at an agent with no outputs, which wants it, or at an empty cell, which wants it if its other
//! end is the host's. All on the way belongs to the task, since whoever holds a negative port owns what
//! waits behind it. So a search needs no lock, and other workers can run meanwhile.
//!
//! A name that the host makes has the host's stamp. The tail of a list that is growing behind it has not,
//! and looks like the tail of a backlog. Between runs the two can be told apart: every backlog lies
//! behind an input of some agent, which *claims* its tail and notes its length, and the host *adopts* the rest.
#![allow(unsafe_code)]

use crate::port::Brand;
use crate::until::{Input, Inputs};
use crate::wire::cell::{End, far_end, restamp, state};
use crate::wire::{Word, is_empty, stamp, stamp::Claims};
use crate::wire::{node::Kind, task::Head, thunk};
use crate::{Neg, Pos, Value};
use core::{cmp::Reverse, fmt, marker::PhantomData, ptr, ptr::NonNull};

/// The branches that a search keeps for later. It has no allocator, so past this it forgets the oldest.
const BRANCHES: usize = if cfg!(any(target_os = "none", loom)) { 8 } else { 64 };

/// A task with more agents than this waiting for it is no stage of a pipeline. The search ends there, and the mark moves up.
pub(super) const WAITERS: usize = 1 << 14;

/// How much a task is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Want {
    No,
    /// Some branch wants it, or may. Another does not, or cannot be seen into. It is wanted less as the
    /// longest backlog that it would add to has more binary digits, where that is known.
    Partly(Reverse<u8>),
    Fully,
}

impl Want {
    pub(super) const AT_ALL: Self = Self::Partly(Reverse(u8::MAX));
    pub(super) const WITH_NO_BACKLOG: Self = Self::Partly(Reverse(0));
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Ask,
    /// Stamps the empty cells behind inputs.
    Claim(Claims),
    /// Asks, after giving the host each empty cell that has not been claimed.
    Adopt(Claims),
}

/// Looks at a word of a raw agent.
pub type Follow = unsafe fn(Word, &mut Search);

#[derive(Clone, Copy)]
enum Branch {
    Word(Word, Follow),
    Input(Input),
}

/// A walk from a task to all that waits for it.
pub struct Search {
    pub(super) purpose: Purpose,
    pub(super) is_between_runs: bool,
    /// A cell that the host is waiting at, or null.
    awaited: Word,
    /// A ring, whose newest entry is before `top`. Each has its depth below the last consumer.
    branches: [Option<(Branch, u32)>; BRANCHES],
    top: usize,
    /// The depth of what is in hand, the greatest so far, and the greatest that has been claimed.
    depth: u32,
    pub(super) deepest: u32,
    pub(super) longest_backlog: u32,
    /// Whether the agent in hand has shown an output.
    has_output: bool,
    is_wanted: bool,
    /// Whether it has met something that cannot be seen into, and that may hold any cell's other end.
    pub(super) is_blind: bool,
    /// Whether that was a user's consumer, which another worker may be blocked on.
    pub(super) has_met_stranger: bool,
    /// The digits of the longest backlog, if some branch does not want the task for certain.
    doubt: Option<u8>,
    /// The ports that it has followed, in all and for any one task.
    pub(super) visits: usize,
    pub(super) widest: usize,
    /// More than the heap has ports. An agent can reach that by showing a port that it only borrows.
    heap_bytes: usize,
    /// For the use of a raw task's own code.
    pub context: *const (),
}

impl Search {
    /// # Safety
    /// No other search of the net is under way. The caller changes the purpose only between runs,
    /// and says so only then.
    pub(super) unsafe fn new(awaited: Word, heap_bytes: usize) -> Self {
        Self {
            purpose: Purpose::Ask,
            is_between_runs: false,
            awaited,
            branches: [None; BRANCHES],
            top: 0,
            depth: 0,
            deepest: 0,
            longest_backlog: 0,
            has_output: false,
            is_wanted: false,
            is_blind: false,
            has_met_stranger: false,
            doubt: None,
            visits: 0,
            widest: 0,
            heap_bytes,
            context: ptr::null(),
        }
    }

    /// # Safety
    /// The caller owns `task`, which is of the net that the search was made for.
    pub(super) unsafe fn want(&mut self, task: NonNull<Head>) -> Want {
        (self.is_wanted, self.doubt) = (false, None);
        let (before, is_claiming) = (self.visits, matches!(self.purpose, Purpose::Claim(_)));
        let most_visits = if is_claiming { self.heap_bytes } else { WAITERS };
        // SAFETY: passed on to the caller.
        self.agent(|search| unsafe { Head::visit(task, search) });
        while let Some((branch, depth)) = self.pop() {
            self.depth = depth;
            self.descend();
            match branch {
                _ if self.visits - before > most_visits => self.unknown(),
                // SAFETY: the word belongs to the task, and has come with the function for it.
                Branch::Word(word, follow) => unsafe { follow(word, self) },
                // SAFETY: the port belongs to the task, and no other search is under way.
                Branch::Input(input) => unsafe {
                    if !input.open(&mut |inner| self.push(Branch::Input(inner))) {
                        let end = thunk::behind(input.cell);
                        self.claim(end);
                        thunk::visit_unwanted(end, self);
                    }
                },
            }
        }
        if !is_claiming {
            self.widest = self.widest.max(self.visits - before);
        }
        match (self.is_wanted, self.doubt) {
            (false, _) => Want::No,
            (true, Some(digits)) => Want::Partly(Reverse(digits)),
            (true, None) => Want::Fully,
        }
    }

    fn push(&mut self, branch: Branch) {
        if self.branches[self.top].replace((branch, self.depth)).is_some() {
            self.unknown();
        }
        self.top = (self.top + 1) % BRANCHES;
    }

    fn pop(&mut self) -> Option<(Branch, u32)> {
        self.top = (self.top + BRANCHES - 1) % BRANCHES;
        self.branches[self.top].take()
    }

    /// Counts a port of what is in hand, as that is followed.
    #[inline]
    pub fn descend(&mut self) {
        (self.visits, self.depth) = (self.visits + 1, self.depth.saturating_add(1));
        self.deepest = self.deepest.max(self.depth);
    }

    /// Whether no worker can be in the net.
    pub fn is_between_runs(&self) -> bool {
        self.is_between_runs
    }

    /// Meets an agent, whose ports `visit` shows. One with no output is a sink.
    pub fn agent(&mut self, visit: impl FnOnce(&mut Self)) {
        (self.has_output, self.depth) = (false, 0);
        visit(self);
        self.is_wanted |= !self.has_output;
    }

    /// Meets something that may want the task, and cannot be seen into.
    pub fn unknown(&mut self) {
        (self.is_wanted, self.is_blind, self.doubt) = (true, true, self.doubt.max(Some(0)));
    }

    /// Follows an output later.
    ///
    /// # Safety
    /// `follow` suits `word`, which belongs to the task.
    pub unsafe fn output(&mut self, word: Word, follow: Follow) {
        self.has_output = true;
        self.push(Branch::Word(word, follow));
    }

    /// Follows an input later, if the search is for claims.
    ///
    /// # Safety
    /// As for [`output`](Self::output).
    pub unsafe fn input(&mut self, word: Word, follow: Follow) {
        if matches!(self.purpose, Purpose::Claim(_)) {
            self.push(Branch::Word(word, follow));
        }
    }

    /// Meets the empty cell that an output leads to.
    ///
    /// # Safety
    /// The task holds an end of `cell`, which was seen to be empty.
    pub unsafe fn end(&mut self, cell: NonNull<()>) {
        // SAFETY: the end keeps the cell alive.
        let seen = unsafe { state(cell) };
        let backlog = match self.purpose {
            Purpose::Adopt(claims) => claims.read(seen),
            _ => (seen != stamp::HOST && cell.as_ptr() != self.awaited).then_some(0),
        };
        if backlog.is_none() && matches!(self.purpose, Purpose::Adopt(_)) && seen != stamp::HOST {
            if self.is_blind {
                (self.is_wanted, self.doubt) = (true, Some(u8::MAX));
                return;
            }
            // SAFETY: adopting is done between runs, so the cell is still empty.
            unsafe { restamp(cell, stamp::HOST) };
        }
        (self.is_wanted, self.doubt) =
            (self.is_wanted || backlog.is_none(), self.doubt.max(backlog));
    }

    /// Meets the cell that an input leads to, which has no producer.
    ///
    /// # Safety
    /// The task holds an end of `cell`.
    pub unsafe fn claim(&mut self, cell: NonNull<()>) {
        // SAFETY: the end keeps the cell alive. It may have been closed.
        if let (Purpose::Claim(claims), true) = (self.purpose, is_empty(unsafe { state(cell) })) {
            self.longest_backlog = self.longest_backlog.max(self.depth);
            // SAFETY: claiming is done between runs, so the cell is still empty.
            unsafe { restamp(cell, claims.stamp(self.depth)) }
        }
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").finish_non_exhaustive()
    }
}

/// # Safety
/// `target` is that of a negative port which belongs to the task.
unsafe fn follow_output(target: Word, search: &mut Search) {
    // SAFETY: passed on to the caller. The port owns the consumer that waits behind it.
    unsafe {
        match far_end(NonNull::new_unchecked(target)) {
            End::Consumer(at) => search.agent(|search| (Kind::of(at).visit)(at, None, search)),
            End::Cell(cell) => search.end(cell),
        }
    }
}

/// Collects the auxiliary ports of a consumer. [`Consumer::visit_ports`](crate::Consumer::visit_ports)
/// has an example.
#[derive(Debug)]
pub struct Ports<'a, 'n> {
    search: &'a mut Search,
    /// A port must be borrowed for as long as its agent is, so that no rule can take it meanwhile.
    marker: PhantomData<(&'a mut &'a (), Brand<'n>)>,
}

impl<'a, 'n> Ports<'a, 'n> {
    /// # Safety
    /// `search` is of the net `'n`, and all that is borrowed for `'a` stays as it is until the search ends.
    pub(crate) unsafe fn new(search: &'a mut Search) -> Self {
        Self { search, marker: PhantomData }
    }

    /// Adds a port through which the agent receives.
    pub fn input<T: Value<'n>>(&mut self, port: &'a Pos<'n, T>) {
        if self.is_claiming() {
            Inputs::new(&mut |input| self.search.push(Branch::Input(input))).add(port);
        }
    }

    /// Adds a port through which the agent sends.
    pub fn output<T>(&mut self, port: &'a Neg<'n, T>) {
        // SAFETY: the port is borrowed until the search ends.
        unsafe { self.search.output(port.target.as_ptr(), follow_output) }
    }

    /// Adds the stored consumer that wants a thunk's output.
    ///
    /// # Safety
    /// It belongs to the task.
    pub(crate) unsafe fn wanter(&mut self, consumer: NonNull<()>) {
        // SAFETY: passed on to the caller.
        unsafe { self.search.output(consumer.as_ptr(), follow_output) }
    }

    /// Adds the port that the agent meets in an active pair.
    ///
    /// # Safety
    /// `target` is that of a positive port for `T`, which belongs to the task.
    pub(crate) unsafe fn met<T: Value<'n>>(&mut self, target: NonNull<()>) {
        if self.is_claiming() {
            // SAFETY: passed on to the caller.
            self.search.push(Branch::Input(Input::new(&unsafe { Pos::<T>::new(target) })));
        }
    }

    /// Adds the inputs of a producer that the agent has in hand.
    pub(crate) fn held<T: Value<'n>>(&mut self, producer: &'a T) {
        if self.is_claiming() {
            let add = &mut |input| self.search.push(Branch::Input(input));
            T::visit_inputs(producer, &mut Inputs::new(add));
        }
    }

    pub(crate) fn unknown(&mut self) {
        self.search.has_met_stranger = true;
        self.search.unknown();
    }

    fn is_claiming(&self) -> bool {
        matches!(self.search.purpose, Purpose::Claim(_))
    }
}

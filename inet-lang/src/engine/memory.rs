//! Nodes, cells and tasks in the core's heap. No other module follows a word's address, except
//! through generated code or the core.
//!
//! # The crate's invariant
//! Nets are linear, which the checker proves for every rule and statement before it can run:
//!
//! - A word for an agent with ports owns a node of that many words.
//! - A word for a name is one of the two ends of a cell. The end that arrives second owns the cell.
//! - A word for a shared term is one of the references that its box counts. Nothing in it changes
//!   while there are several.
//! - A hole is the address of a word that outlives the call that it was passed to, and that nothing
//!   else uses until that call has returned. The call writes it once, unless the run fails.
//! - Whoever holds a word uses it only until they free it, store it or connect it.
//!
//! The functions here rely on that, and so are private to the crate. The session drops a net only
//! together with its words, and before its engine.
#![allow(unsafe_code)]

use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU64};

use inet_core::raw::{self, Class, Code, Head, Rows, Search, Users};
use inet_core::{Context, Stop};

use super::copy::Walks;
use super::{Engine, Machine};
use crate::ir::Leaf;
use crate::limits::MAX_PORTS;
use crate::program::Symbol;
use crate::word::Word;

const fn class_of(bytes: usize) -> Class {
    raw::class(bytes).expect("every block here is small")
}

/// The class of a node with this many ports.
#[inline]
pub(super) fn node_class(arity: usize) -> Class {
    const CLASSES: [Class; MAX_PORTS + 1] = {
        let mut classes = [class_of(0); MAX_PORTS + 1];
        let mut arity = 0;
        while arity <= MAX_PORTS {
            classes[arity] = class_of(arity * size_of::<Word>());
            arity += 1;
        }
        classes
    };
    CLASSES.get(arity).copied().unwrap_or_else(|| class_of(arity * size_of::<Word>()))
}

/// The most words in a node.
const MAX_WORDS: usize = 1 << 25;

/// The words of a shared term's box: its users, and these.
pub(super) const BOX_WORDS: usize = 3;
const SIZE: usize = 1;
const TERM: usize = 2;

#[repr(C)]
struct Cell {
    state: AtomicPtr<()>,
    /// Written by an end whose arrival may be held back, for `arrived_second` to find. Where
    /// [rounds](super::rounds) are reported no arrival is, and this is the round of the first instead.
    engine: AtomicPtr<Engine>,
}

#[repr(C)]
struct Global {
    cell: Cell,
    serial: u64,
}

#[repr(C)]
struct Task {
    head: Head,
    engine: *const Engine,
    pair: [Word; 2],
}

pub(super) const CELL_WORDS: usize = size_of::<Cell>().div_ceil(size_of::<Word>());
const CELL: Class = class_of(CELL_WORDS * size_of::<Word>());
const GLOBAL: Class = class_of(size_of::<Global>());
const TASK: Class = class_of(size_of::<Task>());

const _: () = {
    const fn is_shared_by_workers<T: Sync>() {}
    is_shared_by_workers::<Engine>();
};

impl Word {
    #[inline(always)]
    pub(super) fn block<T>(self) -> NonNull<T> {
        debug_assert!(!self.is_int() && self.address() != 0, "{self:?} has no block");
        // SAFETY: only words that have a node or a cell are followed.
        unsafe { NonNull::new_unchecked(ptr::with_exposed_provenance_mut(self.address())) }
    }

    #[inline(always)]
    fn from_state(state: *mut ()) -> Self {
        Self(state.addr() as u64)
    }

    #[inline(always)]
    pub fn port(self, index: usize) -> Self {
        // SAFETY: the caller holds the agent, whose arity is above `index`.
        unsafe { self.block::<Self>().add(index).read() }
    }

    #[inline(always)]
    pub fn set_port(self, index: usize, term: Self) {
        // SAFETY: as for `port`.
        unsafe { self.block::<Self>().add(index).write(term) }
    }

    /// For a name, what its other end has been connected to.
    #[inline(always)]
    pub fn far(self) -> Option<Self> {
        // SAFETY: the caller holds an end, which keeps the cell alive.
        let state = unsafe { raw::peek(self.block()) };
        (!raw::is_empty(state)).then(|| Self::from_state(state))
    }

    /// For a global name, a number that is lower for older ones.
    pub fn serial(self) -> u64 {
        debug_assert!(self.is(Symbol::GLOBAL));
        // SAFETY: the caller holds an end, and the serial never changes.
        unsafe { (*self.block::<Global>().as_ptr()).serial }
    }

    /// The hole for a port of an agent.
    #[inline(always)]
    pub(super) fn hole(self, index: usize) -> Self {
        Self((self.address() + index * size_of::<Self>()) as u64)
    }

    /// The hole for a local variable, which must outlive the call that gets it.
    #[inline(always)]
    pub(super) fn hole_at(local: &std::cell::Cell<Self>) -> Self {
        Self(local.as_ptr().expose_provenance() as u64)
    }

    /// What a hole that has been written holds.
    #[inline(always)]
    pub(super) fn held(self) -> Self {
        // SAFETY: the caller was passed this hole, and has not returned.
        unsafe { ptr::with_exposed_provenance::<Self>(self.0 as usize).read() }
    }

    /// Writes a hole.
    #[inline(always)]
    pub(super) fn put(self, term: Self) {
        // SAFETY: the caller was passed this hole, and has not returned.
        unsafe { ptr::with_exposed_provenance_mut::<Self>(self.0 as usize).write(term) }
    }

    /// Stands for a leaf of the engine's, until the engine is next prepared.
    pub(super) fn for_leaf(leaf: &Leaf) -> Self {
        Self(ptr::from_ref(leaf).expose_provenance() as u64)
    }

    pub(super) fn leaf(self, _: &Engine) -> &Leaf {
        // SAFETY: the word is from `for_leaf`. It is kept only in a frame, and a frame that is left
        // after a statement is never run.
        unsafe { &*ptr::with_exposed_provenance(self.0 as usize) }
    }

    /// For a shared term, the term. Any other word is itself.
    #[inline]
    pub fn unboxed(self) -> Self {
        if self.is(Symbol::SHARED) { self.port(TERM) } else { self }
    }

    /// For a shared term, the interactions that copying or erasing it stands for.
    pub fn size(self) -> i64 {
        self.port(SIZE).0 as i64
    }

    fn users(&self) -> &Users {
        debug_assert!(self.is(Symbol::SHARED));
        // SAFETY: the caller's reference keeps the box alive, and that starts with its count.
        unsafe { self.block().as_ref() }
    }

    /// Makes another reference to a shared term.
    pub fn add_user(self) {
        assert!(self.users().join(), "each user has a word of its own in memory");
    }

    /// Whether this is the only reference to a shared term, which the caller then owns.
    pub(super) fn is_only_user(self) -> bool {
        self.users().is_one()
    }

    /// Gives up a reference to a shared term. True if it was the last, and the caller owns the box.
    pub(super) fn drop_user(self) -> bool {
        // SAFETY: the caller is a user.
        self.is_only_user() || unsafe { Users::leave(self.block().as_ptr()) }
    }

    /// Swaps a port of the node that the two inputs of a merger share.
    pub(super) fn swap_shared_port(self, index: usize, term: Self) -> Self {
        debug_assert!(self.is(Symbol::MERGING));
        // SAFETY: the node lives until both inputs have ended, and workers use it only here.
        let port = unsafe { self.block::<AtomicU64>().add(index).as_ref() };
        // ORDERING: Release hands over the new term, and Acquire receives the old one.
        Self(port.swap(term.0, AcqRel))
    }
}

/// Chains of ordinary agents of one kind, through the second of their two ports.
struct Chains<'a>(&'a Walks);

// SAFETY: a word for an agent owns its node, and all nodes of two words are of one class.
unsafe impl Rows for Chains<'_> {
    type Link = Word;
    type Content = [Word; 2];

    const STRIDE: usize = size_of::<[Word; 2]>();

    #[inline]
    unsafe fn step(&mut self, first: Word, link: Word) -> Option<(NonNull<[Word; 2]>, Word)> {
        let is_cell =
            link.0 as u16 == first.0 as u16 && !first.is_int() && self.0.arity(first) == Some(2);
        is_cell.then(|| (link.block(), link.port(1)))
    }

    #[inline]
    fn link(first: Word, node: NonNull<[Word; 2]>) -> Word {
        Word::pointing(first.symbol(), node.addr().get())
    }

    fn tail(&self) -> usize {
        size_of::<Word>()
    }
}

impl Machine<'_, '_> {
    /// Straightens those of the caller's terms that are lists, and gives the work that this took.
    pub(super) fn straighten(&mut self, terms: &mut [Word]) -> usize {
        // SAFETY: the caller holds the terms.
        unsafe { raw::straighten(&mut Chains(&self.engine.walks), terms, usize::MAX) }
    }

    #[inline(always)]
    fn alloc(&mut self, symbol: Symbol, class: Class) -> Result<Word, Stop> {
        let block = raw::try_alloc(self.net, class).map_or_else(|| self.refill(class), Ok)?;
        let address = block.expose_provenance().get();
        let word = Word::pointing(symbol, address);
        if word.address() != address {
            return Err(self
                .net
                .fail("the heap lies beyond the 48-bit addresses that a word holds"));
        }
        Ok(word)
    }

    #[cold]
    #[inline(never)]
    fn refill(&mut self, class: Class) -> Result<NonNull<()>, Stop> {
        let block = raw::alloc(self.net, class)?;
        if raw::is_held(self.net) || self.is_ahead() {
            self.poll_soon();
        }
        Ok(block)
    }

    /// An agent whose `arity` ports the caller must set. `arity` is not zero.
    #[inline(always)]
    pub fn node(&mut self, symbol: Symbol, arity: usize) -> Result<Word, Stop> {
        self.alloc(symbol, node_class(arity))
    }

    #[inline]
    pub fn agent(&mut self, symbol: Symbol, ports: &[Word]) -> Result<Word, Stop> {
        if ports.is_empty() {
            return Ok(Word::atom(symbol));
        }
        let agent = self.node(symbol, ports.len())?;
        ports.iter().enumerate().for_each(|(index, &term)| agent.set_port(index, term));
        Ok(agent)
    }

    /// Like [`node`](Self::node), for any number of words.
    pub(super) fn record(&mut self, symbol: Symbol, words: usize) -> Result<Word, Stop> {
        if words > MAX_WORDS {
            return Err(self.net.fail("a rule is too large to be interrupted"));
        }
        self.node(symbol, words)
    }

    /// Boxes a finished term of this size.
    pub fn boxed(&mut self, term: Word, size: i64) -> Result<Word, Stop> {
        let shared = self.agent(Symbol::SHARED, &[Word(0), Word(size as u64), term])?;
        // SAFETY: the box is new, and its first word has room for the count.
        unsafe { shared.block().write(Users::one()) };
        Ok(shared)
    }

    /// Frees the node of an agent of this arity, if it has one.
    #[inline(always)]
    pub fn free_node(&mut self, agent: Word, arity: usize) {
        if arity != 0 {
            // SAFETY: the caller gives up the agent, which `node` made with this arity.
            unsafe { raw::free(self.net, agent.block(), node_class(arity)) }
        }
    }

    /// A new name. The word stands for both of its ends.
    #[inline(always)]
    pub fn name(&mut self) -> Result<Word, Stop> {
        let name = self.alloc(Symbol::NAME, CELL)?;
        // SAFETY: the block is new.
        unsafe { raw::init_cell(self.net, name.block()) };
        Ok(name)
    }

    pub fn global(&mut self, serial: u64) -> Result<Word, Stop> {
        let name = self.alloc(Symbol::GLOBAL, GLOBAL)?;
        // SAFETY: the block is new, and has room for a `Global`.
        unsafe {
            raw::init_cell(self.net, name.block());
            (&raw mut (*name.block::<Global>().as_ptr()).serial).write(serial);
        }
        Ok(name)
    }

    /// Frees a name of which the caller holds all the ends that remain.
    #[inline(always)]
    pub fn free_name(&mut self, name: Word) {
        let class = if name.is(Symbol::NAME) { CELL } else { GLOBAL };
        // SAFETY: nothing else refers to the cell, which was made with this class.
        unsafe { raw::free(self.net, name.block(), class) }
    }

    /// Follows local names that are already connected, freeing them.
    #[inline(always)]
    pub(super) fn settle(&mut self, mut term: Word) -> Word {
        while term.is(Symbol::NAME)
            // SAFETY: the caller holds this end, and gets what lies beyond in exchange.
            && let Some(far) = unsafe { raw::poll(self.net, term.block()) }
        {
            self.note_round(term);
            self.free_name(term);
            term = Word::from_state(far);
        }
        term
    }

    /// The connection in hand has passed through `name`, whose other end was connected first.
    #[inline(always)]
    fn note_round(&mut self, name: Word) {
        if self.is_timed {
            // SAFETY: the caller holds an end, and the other has written this word.
            // ORDERING: there is only one thread.
            let round = unsafe { name.block::<Cell>().as_ref() }.engine.load(Relaxed).addr();
            self.since = self.since.max(round as u64);
        }
    }

    /// Connects one end of `name` to `term`. If the other end was connected first, this gives what
    /// to, and the caller must connect that to `term` instead.
    #[inline]
    pub fn arrive(&mut self, name: Word, term: Word) -> Option<Word> {
        let cell = name.block::<Cell>();
        let is_local = name.is(Symbol::NAME);
        let second = if is_local { arrived_second::<false> } else { arrived_second::<true> };
        let mut note = ptr::from_ref(self.engine).cast_mut();
        if self.is_timed {
            name.far().inspect(|_| self.note_round(name));
            note = ptr::without_provenance_mut(self.since as usize);
        }
        // SAFETY: the caller gives up an end of the cell. No word looks empty, and `second` suits
        // the kind of name.
        let found = unsafe {
            // ORDERING: both ends store the same value, and each reads it only after its own store.
            (*cell.as_ptr()).engine.store(note, Relaxed);
            raw::exchange(
                self.net,
                cell.cast(),
                ptr::without_provenance_mut(term.0 as usize),
                second,
            )
        }?;
        self.consume(name);
        Some(Word::from_state(found))
    }

    /// Disposes of a name whose ends have both arrived.
    #[inline(always)]
    pub(super) fn consume(&mut self, name: Word) {
        if name.is(Symbol::NAME) {
            self.free_name(name)
        } else {
            self.engine.reports().consumed.push(name)
        }
    }

    fn task(&mut self, pair: [Word; 2]) -> Result<NonNull<Head>, Stop> {
        let task = raw::alloc(self.net, TASK)?.cast::<Task>();
        self.engine.agenda().into_iter().for_each(|mut agenda| agenda.push(self.since, pair));
        let head =
            Head::new(&Code { run: run_task, visit: visit_task, needs_fuel: false, pairs: 0 });
        // SAFETY: the block is new, and of a task's class.
        unsafe { task.write(Task { head, engine: self.engine, pair }) };
        Ok(task.cast())
    }

    /// Hands an active pair to the executor, even in stepwise reduction.
    pub fn queue(&mut self, pair: [Word; 2]) -> Result<(), Stop> {
        let task = self.task(pair)?;
        // SAFETY: the task is complete, and the engine outlives the net.
        unsafe { raw::queue(self.net, task) };
        Ok(())
    }

    /// Leaves an active pair for any worker: held if it `is_ahead` of its consumer, or else behind all others.
    pub(super) fn hand_over(&mut self, pair: [Word; 2], is_ahead: bool) -> Result<(), Stop> {
        let task = self.task(pair)?;
        self.taker = None;
        // SAFETY: as in `queue`.
        unsafe { raw::hand_over(self.net, task, is_ahead) };
        Ok(())
    }

    /// Gives a pair to an idle worker.
    #[cfg(jit)]
    pub(super) fn give_away(&mut self, pair: [Word; 2]) -> Result<(), Stop> {
        let task = self.task(pair)?;
        // SAFETY: as in `queue`.
        unsafe { raw::share(self.net, task) };
        Ok(())
    }

    /// Like [`queue`](Self::queue), ahead of the pairs that ran out of fuel.
    pub(super) fn wake(&mut self, pair: [Word; 2]) -> Result<(), Stop> {
        let task = self.task(pair)?;
        // SAFETY: as in `queue`.
        unsafe { raw::wake(self.net, task) };
        Ok(())
    }
}

/// # Safety
/// `head` starts a `Task` of this net, and the caller gives it up.
unsafe fn run_task(head: NonNull<Head>, net: &mut Context<'_>) -> Result<(), Stop> {
    // SAFETY: the task is ours, and its engine is alive and shared while the net is reduced.
    let (engine, [a, b]) = unsafe {
        let Task { engine, pair, .. } = head.cast::<Task>().read();
        raw::free(net, head.cast(), TASK);
        (&*engine, pair)
    };
    Machine::run(net, engine, [a, b])
}

/// # Safety
/// `head` starts a `Task`, which the search may look into.
unsafe fn visit_task(head: NonNull<Head>, search: &mut Search) {
    // SAFETY: passed on to the caller. The engine outlives the net.
    unsafe {
        let task = head.cast::<Task>().as_ref();
        super::demand::visit(&*task.engine, task.pair, search);
    }
}

/// Finishes an arrival that was held back and then found the other end there.
///
/// # Safety
/// `cell` is a name of this kind, at which `arrive` left `brought`.
unsafe fn arrived_second<const IS_GLOBAL: bool>(
    net: &mut Context<'_>,
    cell: NonNull<()>,
    brought: *mut (),
    found: *mut (),
) {
    // SAFETY: both ends have arrived, so the cell is ours, and `arrive` stored the engine in it.
    // ORDERING: this thread made that store.
    let engine = unsafe { &*cell.cast::<Cell>().as_ref().engine.load(Relaxed) };
    let mut machine = Machine::new(net, engine);
    let symbol = if IS_GLOBAL { Symbol::GLOBAL } else { Symbol::NAME };
    machine.consume(Word::pointing(symbol, cell.addr().get()));
    // A failure has been recorded, and has stopped the run.
    let _ = machine.connect(Word::from_state(found), Word::from_state(brought));
}

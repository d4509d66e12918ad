//! Reduces untyped nets on the core's heap, cells and tasks.
//!
//! An active pair is a call of the function that [`ir`](crate::ir) makes of its rule. Each function
//! starts in the interpreter. With the `jit` feature, one that proves busy is compiled to machine
//! code; both run the same intermediate form and can call each other.

mod call;
mod cases;
mod copy;
mod demand;
mod frame;
mod functions;
mod interpret;
#[cfg(jit)]
mod jit;
mod link;
mod machine;
mod mail;
mod memory;
mod native;
mod rounds;
mod share;
mod stack;
mod straighten;
mod tally;
mod uses;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) use machine::Machine;
pub(crate) use rounds::{OneByOne, RoundReport};
pub use tally::RuleCount;

use crate::ir::Leaf;
use crate::operator::Undefined;
use crate::options::Options;
use crate::program::{Program, Rule, Symbol};
use crate::source::Extent;
use crate::word::Word;
use cases::Cases;
use copy::Walks;
use functions::Functions;

/// Marks the port of a waiting pair whose integer has not come.
pub(crate) const VACANT: Word = Word::atom(Symbol::ANY);

/// Why a reduction cannot go on. Its words stay readable until the net is dropped.
#[derive(Debug)]
pub(crate) enum Fault {
    NoRule([Word; 2]),
    NotInteger { rule: Arc<Rule>, port: usize, found: Word },
    Arithmetic { rule: Arc<Rule>, extent: Extent, why: Undefined, operands: [i64; 2] },
}

/// What workers leave for the session to pick up after a reduction.
#[derive(Debug, Default)]
pub(crate) struct Reports {
    pub fault: Option<Fault>,
    /// Global names whose two ends have met. The session frees them.
    pub consumed: Vec<Word>,
    /// In stepwise reduction, the active pairs that have arisen, oldest first.
    pub pairs: Vec<[Word; 2]>,
}

/// All that the workers of one session share.
#[derive(Debug)]
pub(crate) struct Engine {
    pub program: Program,
    /// Whether new active pairs are reported instead of reduced, as for weak reduction.
    is_stepwise: bool,
    is_counting: bool,
    /// Either of those, so that each interaction must be looked at.
    is_watched: bool,
    /// The counts from before the rules last changed.
    earlier_tally: tally::Tally,
    max_memory: usize,
    suspend_after: Option<u32>,
    /// The versions of the rules and of the directions that the fields below were made for.
    version: u64,
    revision: u64,
    cases: Cases,
    functions: Functions,
    walks: Walks,
    /// The steps of the statement that is being reduced.
    statement: OnceLock<Leaf>,
    #[cfg(jit)]
    jit: jit::Jit,
    /// The bytes of all threads' larger [stack] segments.
    stack_bytes: AtomicUsize,
    random_state: AtomicU64,
    reports: Mutex<Reports>,
    agenda: Option<Mutex<rounds::Agenda>>,
}

impl Engine {
    /// Boxed, since tasks and generated code hold its address.
    pub fn new(options: &Options) -> Box<Self> {
        let is_stepwise = options.weak || options.is_stepwise;
        let is_watched = is_stepwise || options.count_rules || options.rounds.is_some();
        Box::new(Self {
            program: Program::new(&options.constants, false),
            is_stepwise,
            is_counting: options.count_rules,
            is_watched,
            earlier_tally: tally::Tally::new(),
            max_memory: options.max_memory,
            suspend_after: options.suspend_after,
            version: 0,
            revision: 0,
            cases: Cases::new(),
            functions: Functions::default(),
            walks: Walks::new(),
            statement: OnceLock::new(),
            #[cfg(jit)]
            jit: jit::Jit::new(options.compile_after.filter(|_| !is_watched)),
            stack_bytes: AtomicUsize::new(0),
            random_state: AtomicU64::new(options.seed),
            reports: Mutex::default(),
            agenda: options
                .rounds
                .clone()
                .filter(|_| !is_stepwise)
                .map(rounds::Agenda::new)
                .map(Mutex::new),
        })
    }

    /// Forgets code made for rules that may have changed. Call it before building a net.
    pub fn prepare(&mut self) {
        self.program.complete();
        self.walks.update(&self.program);
        self.statement.take();
        let (rules, directions) = (&self.program.rules, &self.program.directions);
        let defined = rules.defined_since(std::mem::replace(&mut self.version, rules.version()));
        if defined.is_empty() {
            return;
        }
        if self.is_counting {
            let earlier = std::mem::take(&mut self.earlier_tally);
            self.earlier_tally = self.tally(earlier);
        }
        self.cases = Cases::new();
        // All code relies on the directions, and on how terms are copied and erased.
        let is_turned =
            std::mem::replace(&mut self.revision, directions.revision()) != self.revision;
        let is_native = |head: &Symbol| matches!(*head, Symbol::DUP | Symbol::ERASER);
        if is_turned || defined.iter().flatten().any(is_native) || self.functions.is_cluttered() {
            self.functions = Functions::default();
            #[cfg(jit)]
            self.jit.reset();
        } else {
            self.functions.retire(defined);
            #[cfg(jit)]
            self.renew_tables();
        }
    }

    #[cfg(test)]
    pub fn functions_made(&self) -> usize {
        self.functions.made()
    }

    pub fn reports(&self) -> MutexGuard<'_, Reports> {
        self.reports.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn has_fault(&self) -> bool {
        self.reports().fault.is_some()
    }

    /// Whether each interaction must be made by itself, as it is written.
    pub fn is_watched(&self) -> bool {
        self.is_watched
    }

    /// The words of an agent's node. A shared term has none of its own.
    #[inline]
    pub fn arity(&self, agent: Word) -> usize {
        let agent = if agent.is(Symbol::CLOSURE) { agent.closed_over() } else { agent.symbol() };
        self.program.symbols[agent].arity
    }

    /// An integer from 0 to one less than the size of `bound`, by Steele and Vigna's SplitMix64.
    pub fn random(&self, bound: i64) -> Result<i64, Undefined> {
        const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
        if bound == 0 {
            return Err(Undefined::EmptyRange);
        }
        // ORDERING: the state carries no other data.
        let mut bits = self.random_state.fetch_add(STEP, Relaxed).wrapping_add(STEP);
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        Ok(((u128::from(bits ^ bits >> 31) * u128::from(bound.unsigned_abs())) >> 64) as i64)
    }
}

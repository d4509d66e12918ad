//! Compiles busy functions to machine code.
//!
//! A function takes its arguments in registers and returns a [status](host::FINISHED). Whatever it
//! does not expect (a rare rule, no fuel, a name) it hands to the interpreter, which makes that one
//! interaction and jumps back.

mod arithmetic;
mod assembler;
mod body;
mod call;
mod compiler;
mod host;
mod leaf;
mod mailbox;
mod pair;
mod reader;
mod routines;
mod unit;

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use inet_core::raw::Instant;

pub(super) use host::Bridge;
pub(super) use mailbox::Mailbox;

use super::Engine;
use super::functions::{Arm, Function};
use compiler::Compiler;
use mailbox::Table;

/// Compiling may always take this long, and beyond that this share of the time so far.
const FREE_TIME: Duration = Duration::from_millis(10);
const SHARE: u32 = 10;
/// Past that allowance, a function must be this many times as busy as it would have to be.
const WELL_PAST: u32 = 16;

/// How far one arm is on its way to machine code.
#[derive(Debug, Default)]
pub(super) struct Tier {
    /// Roughly how often it has been interpreted.
    heat: AtomicU32,
    /// Whether it has been compiled, or never will be.
    is_settled: AtomicBool,
}

/// Where a function's machine code is.
#[derive(Debug, Default)]
pub(super) struct Entry {
    /// What generated code calls. Until the function is compiled, that leads to the interpreter.
    code: AtomicUsize,
    /// The routine that calls it with the words in the bridge. Zero until it is compiled.
    start: AtomicUsize,
}

pub(super) struct Jit {
    threshold: Option<u32>,
    /// Made when first needed. It holds `None` on a host that cannot run generated code.
    compiler: Mutex<Option<Option<Compiler>>>,
    /// The address of the routine through which Rust enters generated code.
    enter: AtomicUsize,
    /// That of the routine that goes on with the mail.
    read_mail: AtomicUsize,
    pairs: OnceLock<Table>,
    since: Instant,
}

impl fmt::Debug for Jit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jit").field("threshold", &self.threshold).finish_non_exhaustive()
    }
}

impl Jit {
    pub fn new(threshold: Option<u32>) -> Self {
        let threshold = threshold.map(|interactions| interactions.max(1));
        Self {
            threshold,
            compiler: Mutex::new(None),
            enter: AtomicUsize::new(0),
            read_mail: AtomicUsize::new(0),
            pairs: OnceLock::new(),
            since: Instant::now(),
        }
    }

    /// Drops all generated code. The functions that refer to it must go too.
    pub fn reset(&mut self) {
        *self = Self::new(self.threshold);
    }
}

impl Engine {
    /// Tells the code that is kept which agents take a wildcard rule now, and keeps it from jumping to any that is not.
    pub(super) fn renew_tables(&mut self) {
        self.jit.pairs.get_mut().into_iter().for_each(Table::clear);
        if let Ok(Some(Some(compiler))) = self.jit.compiler.lock().as_deref_mut() {
            compiler.renew_wildcards(self);
        }
    }

    /// Counts an interpreted call, and compiles the function once it has earned that.
    #[inline]
    pub(super) fn warm(&self, function: &Function, arm: &Arm) {
        // ORDERING: these only steer compiling, and a lost count only delays it.
        if let (Some(threshold), false) = (self.jit.threshold, arm.tier.is_settled.load(Relaxed)) {
            let heat = arm.tier.heat.load(Relaxed).saturating_add(1);
            arm.tier.heat.store(heat, Relaxed);
            if heat.is_multiple_of(threshold) {
                self.promote(function, arm, threshold);
            }
        }
    }

    /// Compiling pays once interpreting has cost as much. But if many functions stop just then, it
    /// has doubled the time, so its total is bounded too.
    #[cold]
    #[inline(never)]
    fn promote(&self, function: &Function, hot: &Arm, threshold: u32) {
        // Other workers go on interpreting while one compiles.
        let Ok(mut compiler) = self.jit.compiler.try_lock() else { return };
        // ORDERING: as in `warm`.
        let settle = |arm: &Arm| arm.tier.is_settled.store(true, Relaxed);
        let new = || Compiler::new(self.jit.pairs.get_or_init(Table::new));
        let Some(compiler) = compiler.get_or_insert_with(new).as_mut().filter(|_| unit::fits(hot))
        else {
            return settle(hot);
        };
        if !compiler.covers(self, function, hot.kind) {
            let is_lavish =
                threshold > 1 && compiler.time > FREE_TIME + self.jit.since.elapsed() / SHARE;
            // Adding an arm means compiling the others again, so it must be worth that much more.
            let price =
                (1 + compiler.arms_of(function) as u32) * if is_lavish { WELL_PAST } else { 1 };
            if hot.tier.heat.load(Relaxed) / threshold < price {
                return;
            }
            compiler.compile(self, function);
        }
        settle(hot);
    }
}

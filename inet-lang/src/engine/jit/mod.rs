//! Compiles the rules of busy agents to machine code.
//!
//! Each agent becomes one function that takes its ports as arguments, so an agent that meets its
//! partner at once never gets a node. Whatever a function does not expect (a rare rule, no fuel, a
//! late integer) it hands back to the interpreter.

mod agent;
mod arithmetic;
mod assembler;
mod compiler;
mod holes;
mod host;
mod leaf;
mod routines;

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};

use inet_core::raw;

use super::cases::{Case, Plan};
use super::{Engine, Machine};
use crate::ir::{Code, Style, lower};
use crate::program::{Reaction, Symbol};
use crate::word::Word;
use compiler::Compiler;

/// Larger rules stay interpreted, since compile time grows faster than size.
const MAX_SIZE: usize = 2000;

/// The threshold holds for rules of up to this size, and grows in proportion for larger ones.
const SMALL_SIZE: usize = 12;

/// An agent with no more rules than this has them all compiled, even those not yet used.
const FEW_RULES: usize = 4;

const NEVER: u32 = u32::MAX;

/// How far one case is on its way to machine code.
#[derive(Debug, Default)]
pub(super) struct Tier {
    /// Roughly how often it has been interpreted.
    heat: AtomicU32,
    /// The fuel that its machine code needs to start. Zero until it has any.
    fuel: AtomicU32,
}

pub(super) struct Jit {
    threshold: Option<u32>,
    /// Made when first needed. It stays `None` on a host that cannot run generated code.
    compiler: Mutex<Option<Compiler>>,
    /// The address of the routine through which Rust enters generated code.
    enter: AtomicUsize,
}

impl fmt::Debug for Jit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jit").field("threshold", &self.threshold).finish_non_exhaustive()
    }
}

impl Jit {
    pub fn new(threshold: Option<u32>) -> Self {
        let threshold = threshold.map(|interactions| interactions.max(1));
        Self { threshold, compiler: Mutex::new(None), enter: AtomicUsize::new(0) }
    }

    /// Drops all generated code. The cases that refer to it must go too.
    pub fn reset(&mut self) {
        *self = Self::new(self.threshold);
    }
}

impl Machine<'_, '_> {
    /// Reduces `pair` in machine code, if its case has any or has now earned it.
    #[inline]
    pub(super) fn try_compiled(&mut self, case: &Case, pair: [Word; 2]) -> bool {
        let jit = &self.engine.jit;
        let Some(threshold) = jit.threshold else { return false };
        // ORDERING: Acquire receives the code and the tables that were finished before the store.
        let needed = case.tier.fuel.load(Acquire);
        if needed == 0 {
            // ORDERING: a lost count only delays compiling.
            let heat = case.tier.heat.load(Relaxed).wrapping_add(1);
            case.tier.heat.store(heat, Relaxed);
            if heat.is_multiple_of(threshold) {
                self.engine.promote(case, heat / threshold);
            }
            return false;
        }
        let has_fuel = raw::fuel(self.net) >= needed as usize;
        if has_fuel {
            // ORDERING: as for the tables.
            host::enter(jit.enter.load(Relaxed), self.net, pair);
        }
        has_fuel
    }
}

impl Engine {
    /// Compiles the owner of `hot`, which has passed the threshold this many times.
    #[cold]
    #[inline(never)]
    fn promote(&self, hot: &Case, times: u32) {
        let size = if let Plan::Rule { code, .. } = &hot.plan { code.size() } else { 0 };
        // Compiling pays once interpreting has cost as much, and that takes longer for large rules.
        let times = times as usize / (1 + size / SMALL_SIZE);
        if times == 0 {
            return;
        }
        // Other workers go on interpreting while one compiles.
        let Ok(mut compiler) = self.jit.compiler.try_lock() else { return };
        // ORDERING: the lock orders this after any store.
        if hot.tier.fuel.load(Relaxed) != 0 {
            return;
        }
        if compiler.is_none() {
            *compiler = Compiler::new(self);
        }
        let owner = hot.pair[0];
        if let Some(compiler) = compiler.as_mut().filter(|_| is_compilable(hot)) {
            // Adding a case means compiling the others again, so it must be worth that much more.
            if times < compiler.cases_of(owner) {
                return;
            }
            let cases = self.cases_owned_by(owner);
            let codes: Vec<_> = cases.iter().filter_map(|case| self.fused(case)).collect();
            let fuels: Vec<_> = codes.iter().map(Code::most_interactions).collect();
            if let Some(enter) = compiler.compile(self, codes) {
                // ORDERING: each Release below publishes this, the code and the tables.
                self.jit.enter.store(enter, Relaxed);
                cases
                    .iter()
                    .zip(fuels)
                    .for_each(|(case, fuel)| case.tier.fuel.store(fuel, Release));
                return;
            }
        }
        // ORDERING: this publishes nothing, as no worker has that much fuel.
        hot.tier.fuel.store(NEVER, Relaxed);
    }

    /// The cases to compile for `owner`, busiest first. They include all that were compiled before.
    fn cases_owned_by(&self, owner: Symbol) -> Vec<&Case> {
        let rules = self
            .program
            .rules
            .heads()
            .filter(|heads| heads.contains(&owner) && !heads.contains(&Symbol::ANY));
        let rules: Vec<_> = rules.take(FEW_RULES + 1).collect();
        if rules.len() <= FEW_RULES {
            rules.into_iter().for_each(|[a, b]| _ = self.case(a, b));
        }
        let mut cases: Vec<_> =
            self.cases.iter().filter(|case| case.pair[0] == owner && is_compilable(case)).collect();
        // ORDERING: the order affects only speed.
        cases.sort_by_cached_key(|case| std::cmp::Reverse(case.tier.heat.load(Relaxed)));
        cases
    }

    fn fused(&self, case: &Case) -> Option<Code> {
        let Reaction::Rule { rule, side } = self.program.rules.find(case.pair)? else {
            return None;
        };
        Some(lower(&self.program, case.pair, rule, side, Style::Fused))
    }
}

fn is_compilable(case: &Case) -> bool {
    matches!(&case.plan, Plan::Rule { code, .. } if code.size() <= MAX_SIZE)
}

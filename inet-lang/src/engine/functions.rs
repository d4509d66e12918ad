//! The functions that have been called, and their code for each kind of word that they have met.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::uses::Uses;
use crate::ir::{Call, Code, Kind, Pattern, Style, lower};
use crate::program::{Program, Reaction, Symbol};
use crate::word::Word;

pub(super) type FunctionId = usize;

/// Retired functions keep their memory and their machine code. Past so many, it is time to start afresh.
const MAX_RETIRED: usize = 1024;

/// What each function tells the table that it is in.
#[derive(Debug, Default)]
struct Shared {
    any_builds_on_return: AtomicBool,
    uses: Mutex<Uses>,
}

impl Shared {
    fn uses(&self) -> MutexGuard<'_, Uses> {
        self.uses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug)]
pub(super) struct Function {
    pub id: FunctionId,
    pub pattern: Pattern,
    pub arity: usize,
    /// The arguments that are holes.
    pub holes: Box<[usize]>,
    /// What the owner meets, unless that is the last argument.
    pub partner: Option<Symbol>,
    /// For the whole pair of a one-way loop, the partner's last port. The function is for when nothing has come there,
    /// so that the loop would only wait again.
    pub tail: Option<usize>,
    /// Whether one of its arms [builds on return](Code::builds_on_return).
    builds_on_return: AtomicBool,
    shared: Arc<Shared>,
    /// A hash table that only grows, so that workers read it without a lock.
    arms: Box<[Link]>,
    #[cfg(jit)]
    pub entry: super::jit::Entry,
}

/// A function's code for one kind of word.
#[derive(Debug)]
pub(super) struct Arm {
    pub kind: Kind,
    /// `None` if the pair has no rule, or is for a built-in agent.
    pub code: Option<Code>,
    #[cfg(jit)]
    pub tier: super::jit::Tier,
    next: Link,
}

type Link = OnceLock<Box<Arm>>;

impl Function {
    /// Whether the function of a whole pair is the one for this `partner`.
    #[inline]
    pub fn suits(&self, partner: Word) -> bool {
        self.tail
            .is_none_or(|at| partner.port(at).is(Symbol::NAME) && partner.port(at).far().is_none())
    }

    #[inline]
    pub fn arm(&self, program: &Program, kind: Kind) -> &Arm {
        let mut link = &self.arms[kind.symbol().index() & (self.arms.len() - 1)];
        loop {
            let arm = link.get_or_init(|| self.new_arm(program, kind));
            if arm.kind == kind {
                return arm;
            }
            link = &arm.next;
        }
    }

    pub fn set_builds_on_return(&self, builds: bool) {
        // ORDERING: these only steer scheduling.
        self.builds_on_return.store(builds, Relaxed);
        self.shared.any_builds_on_return.fetch_or(builds, Relaxed);
    }

    pub fn builds_on_return(&self) -> bool {
        // ORDERING: as in `set_builds_on_return`.
        self.builds_on_return.load(Relaxed)
    }

    /// Its code for these kinds of word.
    pub fn lower(&self, program: &Program, kinds: &[Kind]) -> Code {
        let style = if self.pattern.is_pair() { Style::Direct } else { Style::Function };
        let code = lower(program, &self.pattern, kinds, style);
        self.shared.uses().add_code(&code, self.id);
        code
    }

    #[cold]
    fn new_arm(&self, program: &Program, kind: Kind) -> Box<Arm> {
        let pair = [self.pattern.owner(), kind.symbol()];
        self.shared.uses().add_pair(pair, self.id);
        let has_rule = matches!(program.rules.find(pair), Some(Reaction::Rule { .. }));
        let code = (has_rule || self.pattern.is_pair()).then(|| self.lower(program, &[kind]));
        if code.as_ref().is_some_and(|code| code.builds_on_return(program, self.pattern.owner())) {
            self.set_builds_on_return(true);
        }
        Box::new(Arm {
            kind,
            code,
            #[cfg(jit)]
            tier: super::jit::Tier::default(),
            next: OnceLock::new(),
        })
    }

    #[cfg(jit)]
    pub fn arms(&self) -> impl Iterator<Item = &Arm> {
        let chains =
            self.arms.iter().map(|link| std::iter::successors(link.get(), |arm| arm.next.get()));
        chains.flatten().map(|arm| &**arm)
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        for link in &mut self.arms {
            while let Some(arm) = link.take() {
                *link = arm.next;
            }
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Functions {
    /// All but the retired.
    ids: Mutex<HashMap<Pattern, FunctionId>>,
    all: boxcar::Vec<Function>,
    shared: Arc<Shared>,
}

impl Functions {
    #[inline]
    pub fn get(&self, id: FunctionId) -> &Function {
        &self.all[id]
    }

    pub fn may_build_on_return(&self) -> bool {
        // ORDERING: as in `set_builds_on_return`.
        self.shared.any_builds_on_return.load(Relaxed)
    }

    #[inline]
    pub fn callee(&self, program: &Program, call: &Call) -> &Function {
        self.get(*call.callee.get_or_init(|| self.intern(program, &call.pattern)))
    }

    pub fn intern(&self, program: &Program, pattern: &Pattern) -> FunctionId {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&id) = ids.get(pattern) {
            return id;
        }
        let partner = pattern.partner();
        let kinds =
            if partner.is_none() { program.rules.partners(pattern.owner()).len() } else { 1 };
        let is_loop =
            |_: &Symbol| pattern.is_pair() && program.directions.recurses(pattern.owner());
        let tail = partner
            .filter(is_loop)
            .and_then(|partner| program.symbols[partner].arity.checked_sub(1));
        let id = self.all.push(Function {
            id: self.made(),
            pattern: pattern.clone(),
            arity: pattern.holes().count(),
            holes: pattern
                .holes()
                .enumerate()
                .filter_map(|(at, is_hole)| is_hole.then_some(at))
                .collect(),
            partner,
            tail,
            builds_on_return: AtomicBool::new(false),
            shared: Arc::clone(&self.shared),
            arms: (0..kinds.next_power_of_two()).map(|_| OnceLock::new()).collect(),
            #[cfg(jit)]
            entry: super::jit::Entry::default(),
        });
        ids.insert(pattern.clone(), id);
        self.shared.uses().add_owner(pattern.owner(), id);
        id
    }

    /// Takes out of use each function that new rules with these patterns bear on, and all that can call it. The next
    /// call of its pattern makes a new one.
    pub fn retire(&mut self, defined: &[[Symbol; 2]]) {
        let ids = self.ids.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut uses = self.shared.uses();
        let mut outdated: Vec<_> =
            defined.iter().flat_map(|&heads| uses.take_users(heads)).collect();
        while let Some(id) = outdated.pop() {
            let pattern = &self.all[id].pattern;
            if ids.get(pattern) == Some(&id) {
                ids.remove(pattern);
                outdated.extend(uses.take_callers(pattern.clone()));
            }
        }
    }

    /// How many there are, with the retired.
    pub fn made(&self) -> usize {
        self.all.count()
    }

    pub fn is_cluttered(&self) -> bool {
        self.made() - self.ids.lock().unwrap_or_else(PoisonError::into_inner).len() > MAX_RETIRED
    }
}

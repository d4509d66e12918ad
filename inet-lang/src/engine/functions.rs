//! The functions that have been called, and their code for each kind of word that they have met.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::ir::{Call, Code, Kind, Pattern, Style, lower};
use crate::program::{Program, Reaction, Symbol};

pub(super) type FunctionId = usize;

#[derive(Debug)]
pub(super) struct Function {
    pub id: FunctionId,
    pub pattern: Pattern,
    pub arity: usize,
    /// The arguments that are holes.
    pub holes: Box<[usize]>,
    /// What the owner meets, unless that is the last argument.
    pub partner: Option<Symbol>,
    /// Whether one of its arms [builds on return](Code::builds_on_return), and whether any function's does.
    builds_on_return: AtomicBool,
    any_builds_on_return: Arc<AtomicBool>,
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
        self.any_builds_on_return.fetch_or(builds, Relaxed);
    }

    pub fn builds_on_return(&self) -> bool {
        // ORDERING: as in `set_builds_on_return`.
        self.builds_on_return.load(Relaxed)
    }

    #[cold]
    fn new_arm(&self, program: &Program, kind: Kind) -> Box<Arm> {
        let found = program.rules.find([self.pattern.owner(), kind.symbol()]);
        let has_rule = matches!(found, Some(Reaction::Rule { .. }));
        let code = has_rule.then(|| lower(program, &self.pattern, &[kind], Style::Function));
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
    ids: Mutex<HashMap<Pattern, FunctionId>>,
    all: boxcar::Vec<Function>,
    any_builds_on_return: Arc<AtomicBool>,
}

impl Functions {
    #[inline]
    pub fn get(&self, id: FunctionId) -> &Function {
        &self.all[id]
    }

    pub fn may_build_on_return(&self) -> bool {
        // ORDERING: as in `set_builds_on_return`.
        self.any_builds_on_return.load(Relaxed)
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
        let id = self.all.push(Function {
            id: ids.len(),
            pattern: pattern.clone(),
            arity: pattern.holes().count(),
            holes: pattern
                .holes()
                .enumerate()
                .filter_map(|(at, is_hole)| is_hole.then_some(at))
                .collect(),
            partner,
            builds_on_return: AtomicBool::new(false),
            any_builds_on_return: Arc::clone(&self.any_builds_on_return),
            arms: (0..kinds.next_power_of_two()).map(|_| OnceLock::new()).collect(),
            #[cfg(jit)]
            entry: super::jit::Entry::default(),
        });
        ids.insert(pattern.clone(), id);
        id
    }
}

//! `Dup` and `Eraser` on all of a term that is already there, with no agents or names in between.
//! They take fuel for each node as if they had met it in an interaction.

use inet_core::Stop;

use super::Machine;
use crate::program::{Program, Symbol};
use crate::word::Word;

/// A `Dup` copies this many nodes before it [shares](super::share) the rest.
const COPIED_FIRST: i32 = 64;

/// In place of an arity, for what a walk must not simply pass through.
const SPECIAL: u8 = u8::MAX;

/// What a walk needs to know about each symbol.
#[derive(Debug)]
pub(super) struct Walks {
    arities: Box<[u8; Symbol::COUNT]>,
    /// The symbols that have been entered.
    known: usize,
    /// Whether no user's rule says how anything is copied or erased.
    pub are_plain: bool,
    /// Whether one says so for integers, which rules out walks altogether.
    are_off: bool,
}

impl Walks {
    pub fn new() -> Self {
        let arities = Box::new([SPECIAL; Symbol::COUNT]);
        Self { arities, known: Symbol::NIL.index(), are_plain: true, are_off: false }
    }

    pub fn update(&mut self, program: &Program) {
        for index in std::mem::replace(&mut self.known, program.symbols.len())..self.known {
            self.arities[index] = program.symbols[Symbol(index as u16)].arity as u8;
        }
        self.arities[Symbol::DUP.index()] = SPECIAL;
        for symbol in program.rules.special_to_natives() {
            self.arities[symbol.index()] = SPECIAL;
            (self.are_plain, self.are_off) = (false, self.are_off || symbol == Symbol::INT);
        }
    }

    /// The arity of an ordinary agent. `term` is not an integer.
    #[inline(always)]
    pub fn arity(&self, term: Word) -> Option<usize> {
        let arity = self.arities[usize::from(term.0 as u16 >> 2)];
        (arity != SPECIAL).then_some(arity.into())
    }

    /// Whether `term` can be copied or erased with no more than a unit of fuel.
    #[inline(always)]
    pub fn is_bare(&self, term: Word) -> bool {
        term.is_bare() && self.are_plain
    }
}

impl Machine<'_, '_> {
    /// Whether `agent` is a `Dup` or an `Eraser` that can walk `term`.
    pub(super) fn takes_whole(&self, agent: Word, term: Word) -> bool {
        let walks = &self.engine.walks;
        let is_packed = term.is(Symbol::SHARED) || term.is(Symbol::CLOSURE);
        (agent.is(Symbol::DUP) || agent.is(Symbol::ERASER))
            && self.may_walk()
            && (term.is_int() || walks.arity(term).is_some() || (is_packed && walks.are_plain))
    }

    #[inline(always)]
    fn may_walk(&self) -> bool {
        !self.is_literal && !self.engine.walks.are_off
    }

    #[inline(always)]
    pub(super) fn erase(&mut self, term: Word) -> Result<(), Stop> {
        if self.may_walk() {
            self.erase_walk(term)
        } else {
            self.link(Word::atom(Symbol::ERASER), term)
        }
    }

    fn erase_walk(&mut self, mut term: Word) -> Result<(), Stop> {
        let walks = &self.engine.walks;
        while !term.is_int() {
            let arity = match walks.arity(term) {
                Some(0) => break,
                Some(arity) => arity,
                None if term.is(Symbol::CLOSURE) && walks.are_plain => self.closure_arity(term),
                None if term.is(Symbol::SHARED) && walks.are_plain => {
                    self.fuel -= term.size();
                    self.release(term);
                    return Ok(());
                }
                None => match self.settle(term) {
                    far if far == term => return self.link(Word::atom(Symbol::ERASER), term),
                    far => {
                        term = far;
                        continue;
                    }
                },
            };
            self.fuel -= 1;
            for index in 0..arity - 1 {
                match term.port(index) {
                    port if walks.is_bare(port) => self.fuel -= 1,
                    port if self.has_stack() => self.erase_walk(port)?,
                    port => self.connect(Word::atom(Symbol::ERASER), port)?,
                }
            }
            let rest = term.port(arity - 1);
            self.free_node(term, arity);
            term = rest;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// A closure stands for two agents and a wire, so it costs a unit more than its words.
    fn closure_arity(&mut self, closure: Word) -> usize {
        self.fuel -= 1;
        self.engine.arity(closure)
    }

    /// Connects `term` to a `Dup`, and gives its two outputs. The first reuses the nodes of `term`.
    #[inline(always)]
    pub(super) fn copy(&mut self, term: Word) -> Result<[Word; 2], Stop> {
        if !self.may_walk() {
            return self.copy_later(term);
        }
        let (first, mut allowance) = (std::cell::Cell::new(term), COPIED_FIRST);
        let second = self.copy_walk(term, Word::hole_at(&first), &mut allowance)?;
        Ok([first.get(), second])
    }

    /// Gives a copy of `term`, and writes what the original becomes to `home` if that differs. It
    /// shares what it can once `allowance` is zero.
    pub(super) fn copy_walk(
        &mut self,
        mut term: Word,
        mut home: Word,
        allowance: &mut i32,
    ) -> Result<Word, Stop> {
        let (walks, root) = (&self.engine.walks, std::cell::Cell::new(term));
        let (mut hole, mut unlimited) = (Word::hole_at(&root), i32::MAX);
        let mut allowance = allowance;
        let last = loop {
            let arity = match (!term.is_int()).then(|| walks.arity(term)) {
                None | Some(Some(0)) => {
                    self.fuel -= 1;
                    break term;
                }
                Some(Some(_)) if *allowance == 0 => {
                    // What cannot be shared now is copied whole, so that it is looked at only once.
                    term = self.share(term);
                    home.put(term);
                    allowance = &mut unlimited;
                    continue;
                }
                Some(Some(arity)) => arity,
                Some(None) if term.is(Symbol::CLOSURE) && walks.are_plain => {
                    *allowance += 1;
                    self.closure_arity(term)
                }
                Some(None) if term.is(Symbol::SHARED) && walks.are_plain => {
                    self.fuel -= term.size();
                    term.add_user();
                    break term;
                }
                Some(None) => match self.settle(term) {
                    far if far == term => {
                        let [first, second] = self.copy_later(term)?;
                        home.put(first);
                        break second;
                    }
                    far => {
                        term = far;
                        home.put(term);
                        continue;
                    }
                },
            };
            (self.fuel, *allowance) = (self.fuel - 1, *allowance - 1);
            let copy = self.node(term.symbol(), arity)?;
            hole.put(copy);
            for index in 0..arity - 1 {
                let mut port = term.port(index);
                if walks.is_bare(port) {
                    self.fuel -= 1;
                } else if self.has_stack() {
                    port = self.copy_walk(port, term.hole(index), allowance)?;
                } else {
                    port = self.copy_as_task(port, term.hole(index))?;
                }
                copy.set_port(index, port);
            }
            (home, hole) = (term.hole(arity - 1), copy.hole(arity - 1));
            term = term.port(arity - 1);
        };
        hole.put(last);
        Ok(root.get())
    }

    #[cold]
    fn copy_as_task(&mut self, term: Word, home: Word) -> Result<Word, Stop> {
        let outputs = [self.name()?, self.name()?];
        let dup = self.agent(Symbol::DUP, &outputs)?;
        home.put(outputs[0]);
        self.connect(dup, term).map(|()| outputs[1])
    }
}

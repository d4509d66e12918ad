//! The built-in agents that no rule can describe: `Dup`, `Eraser` and `Merger`.
//!
//! `Dup` and `Eraser` walk as much of a term as is already there, with no agents or names in
//! between, and take fuel for each node as if they had met it in an interaction.

use inet_core::{Stop, raw};

use super::Machine;
use super::cases::Plan;
use super::machine::Next;
use crate::program::Symbol;
use crate::word::Word;

/// The ports of the node that a merger's inputs share: the open end of its output, and whether
/// one input has ended.
const TAIL: usize = 0;
const ONE_ENDED: usize = 1;

impl Machine<'_, '_> {
    /// Reduces a pair whose first agent is built in. An interaction may start.
    pub(super) fn native(&mut self, [agent, other]: [Word; 2]) -> Next {
        let symbol = agent.symbol();
        if matches!(symbol, Symbol::ERASER | Symbol::VOID) && !other.is(Symbol::MERGING) {
            return self.erase(agent, other).map(|()| None);
        }
        if symbol == Symbol::DUP && !other.is(Symbol::DUP) {
            let ports = [agent.port(0), agent.port(1)];
            self.free_node(agent, 2);
            let copies = self.copy(other)?;
            self.link(ports[0], copies[0])?;
            return Ok(Some([ports[1], copies[1]]));
        }
        if !self.take_fuel(symbol, other) {
            return self.postpone([agent, other]).map(|()| None);
        }
        match symbol {
            Symbol::DUP => {
                let [first, second] = [0, 1].map(|index| [agent.port(index), other.port(index)]);
                self.free_node(agent, 2);
                self.free_node(other, 2);
                self.link(first[0], first[1])?;
                Ok(Some(second))
            }
            Symbol::MERGER => {
                let shared = self.agent(Symbol::MERGING, &[agent.port(0), Word::int(0)])?;
                let inputs = [other.port(0), other.port(1)];
                self.free_node(agent, 1);
                self.free_node(other, 2);
                self.link(shared, inputs[0])?;
                Ok(Some([shared, inputs[1]]))
            }
            Symbol::MERGING => self.merge(agent, other),
            _ => self.merge(other, agent),
        }
    }

    /// Passes on the first member of `list`. Anything but a list cell ends this input.
    fn merge(&mut self, shared: Word, list: Word) -> Next {
        if list.is(Symbol::CONS) {
            let (rest, tail) = (list.port(1), self.name()?);
            list.set_port(1, tail);
            // The other input may take the new tail on another worker.
            self.net.publish();
            self.link(shared.swap_shared_port(TAIL, tail), list)?;
            return Ok(Some([shared, rest]));
        }
        if shared.swap_shared_port(ONE_ENDED, Word::int(1)) == Word::int(0) {
            return Ok(None);
        }
        let nil = Word::atom(Symbol::NIL);
        let tail = shared.swap_shared_port(TAIL, nil);
        self.free_node(shared, 2);
        Ok(Some([tail, nil]))
    }

    /// Whether `native` treats `term` as it does any agent, so that a walk may carry on.
    #[inline(always)]
    fn is_ordinary(&self, native: Symbol, term: Word) -> bool {
        (term.is_int()
            || term.symbol() >= Symbol::NIL
            || (term.is(Symbol::VOID) && native != Symbol::DUP))
            && (self.engine.natives_unchanged || self.is_still_native(native, term.symbol()))
    }

    #[inline(never)]
    fn is_still_native(&self, native: Symbol, other: Symbol) -> bool {
        matches!(self.engine.case(native, other).plan, Plan::Native)
    }

    /// Takes the fuel to erase or copy `term`, if it has no node and so needs no more than that.
    #[inline(always)]
    fn passes(&mut self, native: Symbol, term: Word) -> bool {
        (term.is_int() || term.address() == 0)
            && self.is_ordinary(native, term)
            && self.take_fuel(native, term)
    }

    /// Connects `term` to `eraser`, which is `Eraser` or the void that `free` leaves.
    pub(super) fn erase(&mut self, eraser: Word, mut term: Word) -> Result<(), Stop> {
        let native = eraser.symbol();
        while raw::has_stack(self.net) {
            term = self.settle(term);
            if !self.is_ordinary(native, term) || !self.take_fuel(native, term) {
                break;
            }
            let Some(last) = self.engine.arity(term).checked_sub(1) else { return Ok(()) };
            for index in 0..last {
                let port = term.port(index);
                if !self.passes(native, port) {
                    self.erase(eraser, port)?;
                }
            }
            let rest = term.port(last);
            self.free_node(term, last + 1);
            if self.passes(native, rest) {
                return Ok(());
            }
            term = rest;
        }
        self.connect(eraser, term)
    }

    /// Connects `term` to a `Dup`, and gives its two outputs. The first reuses the nodes of `term`.
    #[inline(always)]
    pub(super) fn copy(&mut self, term: Word) -> Result<[Word; 2], Stop> {
        let mut copies = [term; 2];
        if !self.passes(Symbol::DUP, term) {
            self.copy_into(&mut copies)?;
        }
        Ok(copies)
    }

    /// Replaces the first of `roots` with one output of its `Dup`, and the second with the other.
    fn copy_into(&mut self, roots: &mut [Word; 2]) -> Result<(), Stop> {
        // The two nodes whose last ports are to be filled next, once below the roots.
        let mut parents: Option<([Word; 2], usize)> = None;
        let mut term = roots[0];
        loop {
            term = self.settle(term);
            let goes_on = !term.is(Symbol::DUP)
                && self.is_ordinary(Symbol::DUP, term)
                && raw::has_stack(self.net)
                && self.take_fuel(Symbol::DUP, term);
            let arity = if goes_on { self.engine.arity(term) } else { 0 };
            let copies = match arity {
                0 if goes_on => [term; 2],
                0 => self.copy_later(term)?,
                _ => [term, self.node(term.symbol(), arity)?],
            };
            match parents {
                Some((nodes, last)) => {
                    (0..2).for_each(|side| nodes[side].set_port(last, copies[side]))
                }
                None => *roots = copies,
            }
            let Some(last) = arity.checked_sub(1) else { return Ok(()) };
            for index in 0..last {
                let ports = self.copy(term.port(index))?;
                (0..2).for_each(|side| copies[side].set_port(index, ports[side]));
            }
            (parents, term) = (Some((copies, last)), term.port(last));
        }
    }

    #[inline(never)]
    fn copy_later(&mut self, term: Word) -> Result<[Word; 2], Stop> {
        let outputs = [self.name()?, self.name()?];
        let dup = self.agent(Symbol::DUP, &outputs)?;
        self.connect(dup, term)?;
        Ok(outputs)
    }
}

//! The built-in agents that no rule can describe: `Dup`, `Eraser` and `Merger`.
//!
//! `Dup` and `Eraser` walk as much of a term as is already there, with no agents or names in
//! between, and take fuel for each node as if they had met it in an interaction.

use inet_core::Stop;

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
        if !self.take_fuel() {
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
        let symbol = term.symbol();
        !matches!(symbol, Symbol::NAME | Symbol::GLOBAL | Symbol::WAIT | Symbol::MERGING)
            && (self.engine.natives_unchanged
                || matches!(self.engine.case(native, symbol).plan, Plan::Native))
    }

    /// Connects `term` to `eraser`, which is `Eraser` or the void that `free` leaves.
    pub(super) fn erase(&mut self, eraser: Word, mut term: Word) -> Result<(), Stop> {
        loop {
            term = self.settle(term);
            if !self.is_ordinary(eraser.symbol(), term) || !self.take_fuel() {
                return self.connect(eraser, term);
            }
            let Some(last) = self.engine.arity(term).checked_sub(1) else { return Ok(()) };
            for index in 0..last {
                let port = term.port(index);
                if !(self.is_plain_int(port) && self.take_fuel()) {
                    self.erase(eraser, port)?;
                }
            }
            let rest = term.port(last);
            self.free_node(term, last + 1);
            term = rest;
        }
    }

    #[inline(always)]
    fn is_plain_int(&self, term: Word) -> bool {
        term.is_int() && self.engine.natives_unchanged
    }

    /// Connects `term` to a `Dup`, and gives its two outputs. The first reuses the nodes of `term`.
    pub(super) fn copy(&mut self, term: Word) -> Result<[Word; 2], Stop> {
        let (roots, mut open) = self.copy_node(term)?;
        let mut parents = roots;
        while let Some(last) = open {
            let copies;
            (copies, open) = self.copy_node(parents[0].port(last))?;
            parents[0].set_port(last, copies[0]);
            parents[1].set_port(last, copies[1]);
            parents = copies;
        }
        Ok(roots)
    }

    /// Copies the top of `term` and all its ports but the last, whose index it gives.
    #[inline(always)]
    fn copy_node(&mut self, term: Word) -> Result<([Word; 2], Option<usize>), Stop> {
        let term = self.settle(term);
        let is_copied =
            !term.is(Symbol::DUP) && !term.is(Symbol::VOID) && self.is_ordinary(Symbol::DUP, term);
        if !is_copied || !self.take_fuel() {
            return self.copy_later(term).map(|outputs| (outputs, None));
        }
        let Some(last) = self.engine.arity(term).checked_sub(1) else {
            return Ok(([term; 2], None));
        };
        let twin = self.node(term.symbol(), last + 1)?;
        for index in 0..last {
            let port = term.port(index);
            let copies = if self.is_plain_int(port) && self.take_fuel() {
                [port; 2]
            } else {
                self.copy(port)?
            };
            term.set_port(index, copies[0]);
            twin.set_port(index, copies[1]);
        }
        Ok(([term, twin], Some(last)))
    }

    #[inline(never)]
    fn copy_later(&mut self, term: Word) -> Result<[Word; 2], Stop> {
        let outputs = [self.name()?, self.name()?];
        let dup = self.agent(Symbol::DUP, &outputs)?;
        self.connect(dup, term)?;
        Ok(outputs)
    }
}

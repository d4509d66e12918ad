//! The built-in agents that no rule can describe: `Dup`, `Eraser` and `Merger`.

use inet_core::Stop;

use super::Machine;
use super::link::Next;
use crate::program::Symbol;
use crate::word::Word;

/// The ports of the node that a merger's inputs share: the open end of its output, and whether
/// one input has ended.
pub(super) const TAIL: usize = 0;
const ONE_ENDED: usize = 1;

impl Machine<'_, '_> {
    /// Reduces a pair whose first agent is built in. An interaction may start.
    pub(super) fn native(&mut self, [agent, other]: [Word; 2]) -> Next {
        if self.takes_whole(agent, other) {
            return self.walk(agent, other);
        }
        (self.fuel, self.granted) = (self.fuel - 1, false);
        match agent.symbol() {
            Symbol::ERASER | Symbol::VOID if !other.is(Symbol::MERGING) => {
                let arity = self.engine.arity(other);
                (0..arity).try_for_each(|index| self.link(agent, other.port(index)))?;
                self.free_node(other, arity);
                Ok(None)
            }
            Symbol::DUP if other.is(Symbol::DUP) => {
                let [first, second] = [0, 1].map(|index| [agent.port(index), other.port(index)]);
                self.free_node(agent, 2);
                self.free_node(other, 2);
                self.link(first[0], first[1])?;
                Ok(Some(second))
            }
            Symbol::DUP => {
                let arity = self.engine.arity(other);
                let copy = if arity == 0 { other } else { self.node(other.symbol(), arity)? };
                for index in 0..arity {
                    let [first, second] = self.copy_later(other.port(index))?;
                    other.set_port(index, first);
                    copy.set_port(index, second);
                }
                self.give_copies(agent, [other, copy])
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

    /// Passes on the members of `list` that are there, each as one interaction. Anything but a list cell ends this input.
    fn merge(&mut self, shared: Word, list: Word) -> Next {
        if list.is(Symbol::CONS) {
            let (tail, mut last) = (self.name()?, list);
            let rest = loop {
                let rest = self.settle(last.port(1));
                if self.is_literal || self.fuel <= 0 || !rest.is(Symbol::CONS) {
                    break rest;
                }
                last.set_port(1, rest);
                (last, self.fuel) = (rest, self.fuel - 1);
            };
            last.set_port(1, tail);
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

    /// Copies or erases all of `term` that is there.
    fn walk(&mut self, agent: Word, term: Word) -> Next {
        self.granted = false;
        if agent.is(Symbol::ERASER) {
            return self.erase(term).map(|()| None);
        }
        let copies = self.copy(term)?;
        self.give_copies(agent, copies)
    }

    fn give_copies(&mut self, dup: Word, copies: [Word; 2]) -> Next {
        let ports = [dup.port(0), dup.port(1)];
        self.free_node(dup, 2);
        self.link(ports[0], copies[0])?;
        Ok(Some([ports[1], copies[1]]))
    }

    /// Connects `term` to a `Dup` that has a node, and gives its two outputs.
    #[inline(never)]
    pub(super) fn copy_later(&mut self, term: Word) -> Result<[Word; 2], Stop> {
        let outputs = [self.name()?, self.name()?];
        let dup = self.agent(Symbol::DUP, &outputs)?;
        self.link(dup, term)?;
        Ok(outputs.map(|output| self.settle(output)))
    }
}

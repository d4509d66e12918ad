//! Connects terms, and sends each active pair to the code for it.

use std::sync::Arc;

use inet_core::{Stop, raw};

use super::cases::Plan;
use super::{Fault, Machine, VACANT};
use crate::ir::Code;
use crate::program::{Rule, Symbol};
use crate::word::Word;

/// The connection that an interaction leaves to be made last, as a loop instead of a call.
pub(super) type Next = Result<Option<[Word; 2]>, Stop>;

/// The polls that a worker passes over while the executor wants tasks to share.
const SHARING_PATIENCE: usize = 4;

impl Machine<'_, '_> {
    /// Connects two terms, and reduces what follows while there is fuel and stack.
    pub(super) fn link(&mut self, mut a: Word, mut b: Word) -> Result<(), Stop> {
        while let Some(pair) = self.meet(a, b)
            && let Some(next) = self.interact(pair)?
        {
            [a, b] = next;
        }
        Ok(())
    }

    /// Connects two terms. An active pair is left for later.
    pub fn connect(&mut self, a: Word, b: Word) -> Result<(), Stop> {
        self.meet(a, b).map_or(Ok(()), |pair| self.leave(pair))
    }

    /// Leaves an active pair for later. Where steps or rounds are counted, one that lacks an
    /// integer starts to wait now, so that every pair that is left can interact.
    pub fn leave(&mut self, mut written: [Word; 2]) -> Result<(), Stop> {
        while self.engine.is_watched {
            let (case, pair) = self.engine.orient(written);
            let [a, b] = match &case.plan {
                Plan::Native if pair[0].is(Symbol::WAIT) => self.resume(pair),
                Plan::Rule { rule, code }
                    if let Some(wait) = self.demand_ints(pair, rule, code)? =>
                {
                    wait
                }
                _ => break,
            };
            let Some(next) = self.meet(a, b) else { return Ok(()) };
            written = next;
        }
        if self.engine.is_stepwise { self.postpone(written) } else { self.wake(written) }
    }

    /// Resolves the names in a connection, and gives the active pair if that is what remains.
    ///
    /// Between two names, the one that takes the other is chosen by kind and age, never by timing,
    /// so that open results print alike on every run.
    #[inline(always)]
    pub fn meet(&mut self, mut a: Word, mut b: Word) -> Option<[Word; 2]> {
        loop {
            (a, b) = (self.settle(a), self.settle(b));
            let a_takes = match (a.is_name(), b.is_name()) {
                (false, false) => return Some([a, b]),
                (true, true) if a == b => {
                    self.consume(a);
                    return None;
                }
                (true, true) => {
                    a.is(Symbol::NAME) || (b.is(Symbol::GLOBAL) && a.serial() < b.serial())
                }
                (a_is_name, _) => a_is_name,
            };
            if a_takes { a = self.arrive(a, b)? } else { b = self.arrive(b, a)? }
        }
    }

    /// Whether an interaction may start here and now.
    #[inline(always)]
    fn may_interact(&mut self) -> bool {
        (self.granted || !self.engine.is_stepwise)
            && raw::has_stack(self.net)
            && (raw::fuel(self.net) != 0 || self.prolong() || raw::refuel(self.net))
    }

    /// Runs on past a poll. Breaking off cuts every list in progress in two, and the pieces then
    /// travel apart, so it is done rarely unless another worker could use them.
    #[cold]
    pub(super) fn prolong(&mut self) -> bool {
        raw::prolong(self.net, self.engine.patience, self.engine.patience.min(SHARING_PATIENCE))
    }

    /// Takes the fuel for an interaction, if there is any. The caller has checked the stack.
    #[inline(always)]
    pub(super) fn take_fuel(&mut self, agent: Symbol, other: Word) -> bool {
        (!self.engine.is_watched && raw::tick(self.net)) || self.take_scarce_fuel(agent, other)
    }

    #[cold]
    #[inline(never)]
    fn take_scarce_fuel(&mut self, agent: Symbol, other: Word) -> bool {
        let taken = self.may_interact() && raw::tick(self.net);
        if taken {
            self.granted = false;
            self.engine.count([agent, other.symbol()]);
        }
        taken
    }

    #[cold]
    pub(super) fn postpone(&mut self, pair: [Word; 2]) -> Result<(), Stop> {
        if self.engine.is_stepwise {
            self.engine.reports().pairs.push(pair);
            return Ok(());
        }
        self.queue(pair)
    }

    #[cold]
    pub(super) fn fail(&mut self, fault: Fault) -> Stop {
        self.engine.reports().fault.get_or_insert(fault);
        self.net.fail("the program has a fault")
    }

    #[inline]
    fn interact(&mut self, written: [Word; 2]) -> Next {
        let (case, pair) = self.engine.orient(written);
        let (rule, code) = match &case.plan {
            Plan::Rule { rule, code } => (rule, code),
            Plan::Native if pair[0].is(Symbol::WAIT) => return Ok(Some(self.resume(pair))),
            Plan::Native if self.may_interact() => return self.native(pair),
            Plan::Native => return self.postpone(pair).map(|()| None),
            // The fault belongs to the pair's own step, which weak reduction may never take.
            Plan::Missing if self.engine.is_stepwise && !self.granted => {
                return self.postpone(written).map(|()| None);
            }
            Plan::Missing => return Err(self.fail(Fault::NoRule(written))),
        };
        if let Some(wait) = self.demand_ints(pair, rule, code)? {
            return Ok(Some(wait));
        }
        let may_interact = self.may_interact();
        #[cfg(jit)]
        if may_interact && self.try_compiled(case, pair) {
            return Ok(None);
        }
        if may_interact && self.take_fuel(pair[0].symbol(), pair[1]) {
            self.interpret(code, pair)
        } else {
            self.postpone(pair).map(|()| None)
        }
    }

    /// Gives the connection that makes `pair` wait, unless all its `int` ports hold integers.
    #[inline(always)]
    fn demand_ints(&mut self, pair: [Word; 2], rule: &Arc<Rule>, code: &Code) -> Next {
        for &(reg, port) in &code.ints {
            let (agent, index) = input(code, pair, reg as usize);
            if !agent.port(index).is_int()
                && let Some(wait) = self.demand_int(pair, agent, index, rule, port)?
            {
                return Ok(Some(wait));
            }
        }
        Ok(None)
    }

    /// Brings an integer to a port of `agent`, or gives the connection that makes `pair` wait.
    #[cold]
    fn demand_int(
        &mut self,
        pair: [Word; 2],
        agent: Word,
        index: usize,
        rule: &Arc<Rule>,
        port: usize,
    ) -> Next {
        let found = self.settle(agent.port(index));
        if found.is_int() {
            agent.set_port(index, found);
            Ok(None)
        } else if found.is_name() {
            agent.set_port(index, VACANT);
            Ok(Some([found, self.agent(Symbol::WAIT, &pair)?]))
        } else {
            Err(self.fail(Fault::NotInteger { rule: rule.clone(), port, found }))
        }
    }

    /// Puts `arrived` in the port that a waiting pair left vacant. This is not an interaction.
    fn resume(&mut self, [wait, arrived]: [Word; 2]) -> [Word; 2] {
        let pair = [wait.port(0), wait.port(1)];
        self.free_node(wait, 2);
        for agent in pair {
            if let Some(index) =
                (0..self.engine.arity(agent)).find(|&index| agent.port(index) == VACANT)
            {
                agent.set_port(index, arrived);
            }
        }
        pair
    }
}

/// The agent and port that an input register is read from.
#[inline(always)]
fn input(code: &Code, pair: [Word; 2], reg: usize) -> (Word, usize) {
    match reg.checked_sub(code.arities[0] + 1) {
        Some(index) => (pair[1], index),
        None => (pair[0], reg),
    }
}

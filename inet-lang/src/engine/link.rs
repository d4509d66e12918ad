//! Connects terms, and sends each active pair to the code for it.

use inet_core::Stop;

use super::cases::{Applied, Plan};
use super::machine::{Output, Verdict};
use super::{Fault, Machine, VACANT};
use crate::program::Symbol;
use crate::word::Word;

/// The connection that an interaction leaves to be made last, as a loop instead of a call.
pub(super) type Next = Result<Option<[Word; 2]>, Stop>;

/// How many links may be under way inside one another. A rule that ends in a link is no jump, so
/// without this an endless exchange of messages would fill the stack.
const MAX_NESTING: u32 = 64;

impl Machine<'_, '_> {
    /// Connects two terms, and reduces what follows while there is fuel and stack.
    pub(super) fn link(&mut self, a: Word, b: Word) -> Result<(), Stop> {
        self.since = self.round;
        let Some(mut pair) = self.meet(a, b) else { return Ok(()) };
        if self.nesting == MAX_NESTING {
            return self.leave(pair);
        }
        self.nesting += 1;
        while let Some([a, b]) = self.interact(pair)?
            && let Some(next) = self.meet(a, b)
        {
            pair = next;
        }
        self.nesting -= 1;
        Ok(())
    }

    /// Connects two terms. An active pair is left for later.
    pub fn connect(&mut self, a: Word, b: Word) -> Result<(), Stop> {
        self.since = self.round;
        self.meet(a, b).map_or(Ok(()), |pair| self.leave(pair))
    }

    /// Leaves an active pair for later. Where steps or rounds are counted, one that lacks an
    /// integer starts to wait now, so that every pair that is left can interact.
    pub fn leave(&mut self, mut written: [Word; 2]) -> Result<(), Stop> {
        while self.engine.is_watched {
            let (case, pair) = self.engine.orient(written);
            let [a, b] = match &case.plan {
                Plan::Native if pair[0].is(Symbol::WAIT) => self.resume(pair),
                Plan::Rule(applied) if let Some(wait) = self.demand_ints(pair, applied)? => wait,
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
    pub(super) fn interact(&mut self, mut written: [Word; 2]) -> Next {
        if written.iter().any(|word| word.is_bookkeeping()) {
            std::hint::cold_path();
            if written.iter().any(|word| (Symbol::DONE..Symbol::NIL).contains(&word.symbol())) {
                return self.go_on(written);
            }
            for side in 0..2 {
                if !self.takes_whole(written[1 - side], written[side]) {
                    written[side] = self.open(written[side])?;
                }
            }
        }
        let (case, pair) = self.engine.orient(written);
        let applied = match &case.plan {
            Plan::Rule(applied) if let Some(wait) = self.demand_ints(pair, applied)? => {
                return Ok(Some(wait));
            }
            Plan::Rule(applied) => Some(applied),
            Plan::Native if pair[0].is(Symbol::WAIT) => return Ok(Some(self.resume(pair))),
            Plan::Native => None,
            // The fault belongs to the pair's own step, which weak reduction may never take.
            Plan::Missing if self.engine.is_stepwise && !self.granted => {
                return self.postpone(written).map(|()| None);
            }
            Plan::Missing => return Err(self.fail(Fault::NoRule(written))),
        };
        let is_first = self.granted;
        match if self.may_run() { Verdict::Run } else { self.poll(Output::Whole) } {
            Verdict::Run => self.engine.count(case),
            Verdict::Interrupt if is_first => return self.queue(pair).map(|()| None),
            Verdict::Interrupt => return self.postpone(pair).map(|()| None),
            Verdict::HandOver { is_ahead } => return self.hand_over(pair, is_ahead).map(|()| None),
        }
        if self.is_timed {
            self.start_round();
        }
        let next = match applied {
            _ if !self.is_literal
                && let Some(function) =
                    self.engine.direct(case).map(|id| self.engine.functions.get(id))
                && function.suits(pair[1]) =>
            {
                self.run_pair(function, pair)
            }
            Some(applied) => self.apply(applied, pair),
            None => self.native(pair),
        };
        self.since = self.round;
        next
    }

    /// Calls the function of an agent that has a node, and connects its results.
    #[inline]
    fn apply(&mut self, applied: &Applied, [owner, other]: [Word; 2]) -> Next {
        let (engine, arity) = (self.engine, self.engine.arity(owner));
        let arguments = &self.arguments[..=arity];
        (0..arity).for_each(|index| arguments[index].set(owner.port(index)));
        arguments[arity].set(other);
        self.free_node(owner, arity);
        if self.is_literal {
            let code = engine.literal([owner.symbol(), other.symbol()], applied);
            return self.interpret_literal(code, arguments);
        }
        let function = engine.functions.get(engine.function_for(owner.symbol(), applied));
        self.call_and_deliver(function, None)
    }

    /// Gives the connection that makes `pair` wait, unless all its `int` ports hold integers.
    #[inline(always)]
    fn demand_ints(&mut self, pair: [Word; 2], applied: &Applied) -> Next {
        for &[side, index, port] in &applied.ints {
            let agent = pair[side];
            if agent.port(index).is_int() {
                continue;
            }
            let found = self.settle(agent.port(index));
            if found.is_int() {
                agent.set_port(index, found);
            } else if found.is_name() {
                agent.set_port(index, VACANT);
                return Ok(Some([found, self.agent(Symbol::WAIT, &pair)?]));
            } else {
                return Err(self.fail(Fault::NotInteger {
                    rule: applied.rule.clone(),
                    port,
                    found,
                }));
            }
        }
        Ok(None)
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

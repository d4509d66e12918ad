//! Calls a function, and deals with a call that cannot run.
//!
//! There are two ways out of such a call, and both leave a new name in each hole. If it lacks an
//! input, or hands over, it returns as usual and its callers go on with those names. If it is
//! interrupted, it also returns the name that it will say [`DONE`](Symbol::DONE) to, and each caller
//! [saves its frame](super::frame) to wait for that.

use std::cell::Cell;

use inet_core::Stop;
use smallvec::SmallVec;

use super::cases::Plan;
use super::functions::Function;
use super::interpret::Ending;
use super::machine::Verdict;
use super::{Fault, Machine, VACANT};
use crate::ir::{Code, Input, Kind};
use crate::program::Symbol;
use crate::word::Word;

pub(super) type Arguments = SmallVec<[Word; 16]>;

/// For each hole of a call, what was written there and what to connect that to.
pub(super) struct Results(pub SmallVec<[(Cell<Word>, Word); 4]>);

impl Results {
    /// Takes what `arguments` have in the places of the holes.
    #[inline]
    pub fn new(function: &Function, arguments: &[Word]) -> Self {
        Self(function.holes.iter().map(|&at| (Cell::new(VACANT), arguments[at])).collect())
    }

    /// Puts holes in those places. `self` must not move until the call has returned.
    #[inline]
    pub fn lend(&self, function: &Function, arguments: &mut [Word]) {
        for (&at, (result, _)) in function.holes.iter().zip(&self.0) {
            arguments[at] = Word::hole_at(result);
        }
    }
}

/// If a call was interrupted, the name that says when it has ended.
pub(super) type Status = Result<Option<Word>, Stop>;

impl<'a> Machine<'a, '_> {
    #[inline]
    pub(super) fn call(&mut self, mut function: &'a Function, arguments: &mut Arguments) -> Status {
        loop {
            #[cfg(jit)]
            if let Some(status) = self.call_compiled(function, arguments) {
                return status;
            }
            match self.step(function, arguments)? {
                Ending::Jump(next) => function = next,
                Ending::Return(pending) => return Ok(pending),
            }
        }
    }

    /// Makes a call in the interpreter, up to its last call. That one's arguments replace its own.
    pub(super) fn step(
        &mut self,
        function: &'a Function,
        arguments: &mut Arguments,
    ) -> Result<Ending<'a>, Stop> {
        let kind = match (function.pattern.partner(), arguments.last_mut()) {
            (Some(partner), _) => Kind::Is(partner),
            (None, Some(other)) => {
                *other = self.expose(*other)?;
                Kind::of(*other)
            }
            (None, None) => unreachable!("a function knows what it meets, or is passed it"),
        };
        if self.is_literal || matches!(kind, Kind::Is(Symbol::NAME | Symbol::GLOBAL)) {
            return self.link_instead(function, arguments).map(Ending::Return);
        }
        let arm = function.arm(&self.engine.program, kind);
        let Some(code) = arm.code.as_ref().filter(|code| self.has_ints(code, arguments)) else {
            return self.link_instead(function, arguments).map(Ending::Return);
        };
        let polls = self.fuel < 0;
        let streams =
            |machine: &Self| function.holes.iter().any(|&at| machine.is_in_heap(arguments[at]));
        match self.admit(streams) {
            Verdict::Run if polls && streams(self) && self.may_watch(function) => {
                return self.watch(function, arguments).map(Ending::Return);
            }
            Verdict::Run => {}
            verdict => return self.suspend(function, arguments, verdict).map(Ending::Return),
        }
        #[cfg(jit)]
        self.engine.warm(function, arm);
        match self.interpret(code, arguments)? {
            Some(ending) => Ok(ending),
            None => self.link_instead(function, arguments).map(Ending::Return),
        }
    }

    /// Whether the `int` ports hold integers, once the names that have been given one are followed.
    #[inline]
    fn has_ints(&mut self, code: &Code, arguments: &mut [Word]) -> bool {
        code.ints.iter().all(|&input| match (input, arguments.last().copied()) {
            (Input::Port(index), Some(agent)) => {
                agent.port(index).is_int() || {
                    agent.set_port(index, self.settle(agent.port(index)));
                    agent.port(index).is_int()
                }
            }
            (Input::Port(_), None) => false,
            (Input::Argument(at), _) => {
                arguments[at] = self.settle(arguments[at]);
                arguments[at].is_int()
            }
        })
    }

    /// Leaves a new name in each hole, and puts its other end in place of the hole.
    fn close_holes(&mut self, function: &Function, arguments: &mut [Word]) -> Result<(), Stop> {
        for &at in &function.holes {
            let name = self.name()?;
            std::mem::replace(&mut arguments[at], name).put(name);
        }
        Ok(())
    }

    /// Builds the pair that a call stands for, and connects it.
    #[inline(never)]
    fn link_instead(&mut self, function: &Function, arguments: &mut [Word]) -> Status {
        self.close_holes(function, arguments)?;
        let symbols = &self.engine.program.symbols;
        let pair @ [owner, other] =
            function.pattern.assemble(symbols, arguments.iter().copied(), |symbol, ports| {
                self.agent(symbol, ports)
            })?;
        let is_missing = || {
            matches!(self.engine.case(owner.symbol(), Kind::of(other).symbol()).plan, Plan::Missing)
        };
        if other.is_name() {
            self.waited();
        } else if is_missing() {
            // Ending as if interrupted connects the outputs, so that the message can name them.
            let _ = self.fail(Fault::NoRule(pair));
            self.unwind();
            return self.name().map(Some);
        }
        self.link(owner, other).map(|()| None)
    }

    #[cold]
    fn suspend(&mut self, function: &Function, arguments: &mut [Word], verdict: Verdict) -> Status {
        self.close_holes(function, arguments)?;
        let done = (verdict == Verdict::Interrupt).then(|| self.name()).transpose()?;
        let task = self.call_task(function, arguments, done)?;
        if done.is_some() {
            self.queue(task)?
        } else {
            self.hand_over(task)?
        }
        Ok(done)
    }
}

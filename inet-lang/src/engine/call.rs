//! Calls a function, and deals with a call that cannot run.
//!
//! There are two ways out of such a call, and both leave a new name in each hole. If it lacks an
//! input, or hands over, it returns as usual and its callers go on with those names. If it is
//! interrupted, it also returns the name that it will say [`DONE`](Symbol::DONE) to, and each caller
//! [saves its frame](super::frame) to wait for that.

use std::cell::Cell;

use inet_core::Stop;

use super::cases::Plan;
use super::functions::Function;
use super::interpret::Ending;
use super::machine::{Output, Verdict};
use super::{Fault, Machine};
use crate::ir::{Code, Input, Kind};
use crate::program::Symbol;
use crate::word::Word;

/// Arguments, registers or results. They are cells because a callee writes to them through holes.
pub(super) type Words = [Cell<Word>];

/// If a call was interrupted, the name that says when it has ended.
pub(super) type Status = Result<Option<Word>, Stop>;

/// Lends `body` at least this many words, on the stack if there are no more than `FEW`.
#[inline(always)]
pub(super) fn with_words<const FEW: usize, R>(count: usize, body: impl FnOnce(&Words) -> R) -> R {
    let (few, many);
    body(if count <= FEW {
        few = [const { Cell::new(Word(0)) }; FEW];
        &few
    } else {
        many = vec![Cell::new(Word(0)); count];
        &many
    })
}

impl<'a> Machine<'a, '_> {
    /// Calls a function with the machine's [`arguments`](Self::arguments).
    #[inline]
    pub(super) fn call(&mut self, mut function: &'a Function) -> Status {
        loop {
            #[cfg(jit)]
            if let Some(status) = self.call_compiled(function) {
                return status;
            }
            match self.step(function)? {
                Ending::Jump(next) => function = next,
                Ending::Return(pending) => return Ok(pending),
            }
        }
    }

    /// Calls a function with holes of its own. `then` gets, in turn, each result and the argument
    /// that its hole replaced.
    #[inline(always)]
    pub(super) fn call_then<R>(
        &mut self,
        function: &'a Function,
        then: impl FnOnce(&mut Self, &Words, Option<Word>) -> Result<R, Stop>,
    ) -> Result<R, Stop> {
        with_words::<4, _>(2 * function.holes.len(), |results| {
            let results = &results[..2 * function.holes.len()];
            for (&at, result) in function.holes.iter().zip(results.chunks_exact(2)) {
                result[1].set(self.arguments[at].replace(Word::hole_at(&result[0])));
            }
            let pending = self.call(function)?;
            then(self, results, pending)
        })
    }

    /// Makes a call in the interpreter, up to its last call.
    pub(super) fn step(&mut self, function: &'a Function) -> Result<Ending<'a>, Stop> {
        let arguments = &self.arguments[..function.arity];
        let kind = match function.partner {
            Some(partner) => Kind::Is(partner),
            None => {
                let other = &arguments[arguments.len() - 1];
                other.set(self.expose(other.get())?);
                Kind::of(other.get())
            }
        };
        if self.is_literal || matches!(kind, Kind::Is(Symbol::NAME | Symbol::GLOBAL)) {
            return self.link_instead(function).map(Ending::Return);
        }
        let arm = function.arm(&self.engine.program, kind);
        let Some(code) = arm.code.as_ref().filter(|code| self.has_ints(code, arguments)) else {
            return self.link_instead(function).map(Ending::Return);
        };
        if !self.may_run()
            && let Some(pending) = self.pause(function)?
        {
            return Ok(Ending::Return(pending));
        }
        #[cfg(jit)]
        self.warm(function, arm)?;
        match self.interpret(code, arguments)? {
            Some(ending) => Ok(ending),
            None => self.link_instead(function).map(Ending::Return),
        }
    }

    /// Deals with a call that lacks fuel or stack. `None` if it can now go on as usual.
    #[cold]
    #[inline(never)]
    fn pause(&mut self, function: &'a Function) -> Result<Option<Option<Word>>, Stop> {
        if let Some(status) = self.on_new_stack(|machine| machine.call(function)) {
            return status.map(Some);
        }
        let streams = function.holes.iter().any(|&at| self.is_in_heap(self.arguments[at].get()));
        let output = match streams {
            true => Output::Streaming,
            false if function.builds_on_return() => Output::OnReturn,
            false => Output::Whole,
        };
        match self.poll(output) {
            Verdict::Run if streams && self.may_watch(function) => self.watch(function).map(Some),
            Verdict::Run => Ok(None),
            verdict => {
                self.on_return = (output == Output::OnReturn).then_some(function);
                self.close_holes(function)?;
                let done = (verdict == Verdict::Interrupt).then(|| self.name()).transpose()?;
                let task = self.call_task(function, done)?;
                match verdict {
                    Verdict::HandOver { is_ahead } => self.hand_over(task, is_ahead)?,
                    _ => self.queue(task)?,
                }
                Ok(Some(done))
            }
        }
    }

    /// Whether the `int` ports hold integers, once the names that have been given one are followed.
    #[inline]
    fn has_ints(&mut self, code: &Code, arguments: &Words) -> bool {
        code.ints.iter().all(|&input| match input {
            Input::Port(index) => {
                let agent = arguments[arguments.len() - 1].get();
                agent.port(index).is_int() || {
                    agent.set_port(index, self.settle(agent.port(index)));
                    agent.port(index).is_int()
                }
            }
            Input::Argument(at) => {
                arguments[at].set(self.settle(arguments[at].get()));
                arguments[at].get().is_int()
            }
        })
    }

    /// Leaves a new name in each hole, and puts its other end in place of the hole.
    #[inline(always)]
    fn close_holes(&mut self, function: &Function) -> Result<(), Stop> {
        for &at in &function.holes {
            let name = self.name()?;
            self.arguments[at].replace(name).put(name);
        }
        Ok(())
    }

    /// The two agents that a call stands for.
    #[inline(always)]
    fn build_pair(&mut self, function: &Function) -> Result<[Word; 2], Stop> {
        let (pattern, arguments) = (&function.pattern, &self.arguments[..function.arity]);
        if let Some((other, ports)) =
            arguments.split_last().filter(|_| pattern.parts.len() == arguments.len() + 1)
        {
            let owner = if ports.is_empty() {
                Word::atom(pattern.owner())
            } else {
                self.node(pattern.owner(), ports.len())?
            };
            ports.iter().enumerate().for_each(|(index, port)| owner.set_port(index, port.get()));
            return Ok([owner, other.get()]);
        }
        let words = arguments.iter().map(Cell::get);
        pattern.assemble(&self.engine.program.symbols, words, |symbol, ports| {
            self.agent(symbol, ports)
        })
    }

    /// Builds the pair that a call stands for, and connects it.
    #[inline(never)]
    pub(super) fn link_instead(&mut self, function: &Function) -> Status {
        self.close_holes(function)?;
        let pair @ [owner, other] = self.build_pair(function)?;
        let is_missing = || {
            matches!(self.engine.case(owner.symbol(), Kind::of(other).symbol()).plan, Plan::Missing)
        };
        if other.is_name() {
            self.waited();
            let Some(far) = self.arrive(other, owner) else { return Ok(None) };
            return self.link(owner, far).map(|()| None);
        } else if is_missing() {
            // Ending as if interrupted connects the outputs, so that the message can name them.
            let _ = self.fail(Fault::NoRule(pair));
            self.unwind();
            return self.name().map(Some);
        }
        self.link(owner, other).map(|()| None)
    }
}

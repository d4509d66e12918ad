//! Keeps an interrupted rule in the heap, and takes it up again.
//!
//! A rule whose call is interrupted saves its registers as a *frame*. Its later calls that already
//! have their inputs become tasks, which other workers may take. The frame waits until all of them
//! have ended, and the interpreter then runs its remaining steps. So a caller gets its results whole,
//! and nothing runs ahead of its input.
//!
//! Waiting needs no protocol of its own. Each task has a name that it connects to [`DONE`], and the
//! frame connects itself to one such name after another.

use inet_core::{Stop, raw};

use super::call::{Status, Words, with_words};
use super::functions::Function;
use super::interpret::{Ending, FEW_REGISTERS, read};
use super::link::Next;
use super::{Engine, Machine, VACANT};
use crate::ir::{Argument, Call, Leaf, Operand, Place, Step};
use crate::program::Symbol;
use crate::word::Word;

pub(super) const DONE: Word = Word::atom(Symbol::DONE);

// The words of a `CALL`: these, then its arguments, with a name for each hole.
const FUNCTION: usize = 0;
/// The name to tell when it has ended, or `DONE` if nothing waits for that.
const OWN_DONE: usize = 1;
const ARGUMENTS: usize = 2;

// The words of a `FRAME`: these and `OWN_DONE`, then its registers, and a mark for each step.
const LEAF: usize = 0;
/// The first step still to run.
const NEXT_STEP: usize = 2;
/// The first mark that has not been waited for.
const NEXT_MARK: usize = 3;
const REGISTERS: usize = 4;

/// How far a call of a frame has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Waiting,
    /// With the name that says when it has ended.
    Running(Word),
    Ended,
}

impl Mark {
    fn word(self) -> Word {
        match self {
            Self::Waiting => VACANT,
            Self::Running(done) => done,
            Self::Ended => DONE,
        }
    }

    fn of(word: Word) -> Self {
        match word {
            VACANT => Self::Waiting,
            DONE => Self::Ended,
            done => Self::Running(done),
        }
    }
}

/// A leaf whose step `at` is a call that has been interrupted.
pub(super) struct Suspended<'l> {
    pub leaf: &'l Leaf,
    pub at: usize,
    /// The name that says when that call has ended.
    pub done: Word,
    /// Those of the frame that it ran from, if it did.
    pub marks: &'l [Mark],
}

fn index(word: Word) -> usize {
    word.0 as usize
}

/// The function of a `CALL`, the name that it tells when it has ended, and its arguments.
pub(super) fn call_parts(
    engine: &Engine,
    call: Word,
) -> (&Function, Option<Word>, impl Iterator<Item = Word>) {
    let (function, done) = (engine.functions.get(index(call.port(FUNCTION))), call.port(OWN_DONE));
    let arguments = (0..function.arity).map(move |at| call.port(ARGUMENTS + at));
    (function, (done != DONE).then_some(done), arguments)
}

impl<'a> Machine<'a, '_> {
    /// The pair that starts a call with the machine's arguments, whose holes have been replaced by names.
    pub(super) fn call_task(
        &mut self,
        function: &Function,
        done: Option<Word>,
    ) -> Result<[Word; 2], Stop> {
        let call = self.record(Symbol::CALL, ARGUMENTS + function.arity)?;
        call.set_port(FUNCTION, Word(function.id as u64));
        call.set_port(OWN_DONE, done.unwrap_or(DONE));
        (0..function.arity).for_each(|at| call.set_port(ARGUMENTS + at, self.arguments[at].get()));
        Ok([call, DONE])
    }

    /// A frame with no registers set, and no call started.
    fn frame(&mut self, leaf: &Leaf, next: usize, done: Word) -> Result<Word, Stop> {
        let frame = self.record(Symbol::FRAME, REGISTERS + leaf.registers + leaf.steps.len())?;
        let words = [Word::for_leaf(leaf), done, Word(next as u64), Word(next as u64)].into_iter();
        let words = words
            .chain(std::iter::repeat_n(Mark::Waiting.word(), leaf.registers + leaf.steps.len()));
        words.enumerate().for_each(|(at, word)| frame.set_port(at, word));
        Ok(frame)
    }

    /// Queues the steps of a statement's net.
    pub fn start(&mut self, leaf: Leaf) -> Result<(), Stop> {
        let frame = self.frame(self.engine.statement.get_or_init(|| leaf), 0, DONE)?;
        self.wake([frame, DONE])
    }

    /// Saves the rest of a leaf, and gives the name that says when that has ended.
    #[cold]
    pub(super) fn save(
        &mut self,
        Suspended { leaf, at, done, marks }: Suspended,
        registers: &Words,
    ) -> Result<Word, Stop> {
        let Step::Call(interrupted) = &leaf.steps[at] else {
            unreachable!("only calls are interrupted")
        };
        let (own_done, mut has_forked) = (self.name()?, false);
        let frame = self.frame(leaf, at + 1, own_done)?;
        for (step, later) in leaf.steps.iter().enumerate().skip(at + 1) {
            for hole in later.holes() {
                let name = self.name()?;
                registers[hole as usize].replace(name).put(name);
            }
            let mut mark = marks.get(step).copied().unwrap_or(Mark::Waiting);
            let is_ready = |argument: &Argument| !matches!(argument, &Argument::In(Operand::Reg(reg)) if reg >= interrupted.assigned);
            if let (Step::Call(call), Mark::Waiting) = (later, mark)
                && call.arguments.iter().all(is_ready)
            {
                (mark, has_forked) = (Mark::Running(self.fork(call, registers)?), true);
            }
            frame.set_port(REGISTERS + leaf.registers + step, mark.word());
        }
        (0..leaf.registers).for_each(|reg| frame.set_port(REGISTERS + reg, registers[reg].get()));
        self.pace.found_nothing &= !has_forked;
        self.connect(done, frame)?;
        Ok(own_done)
    }

    /// Queues a call, and gives the name that says when it has ended.
    fn fork(&mut self, call: &Call, registers: &Words) -> Result<Word, Stop> {
        for (word, &argument) in self.arguments.iter().zip(&call.arguments) {
            word.set(match argument {
                Argument::In(operand) => read(registers, operand),
                Argument::Out { to, .. } => {
                    registers[to as usize].set(self.name()?);
                    registers[to as usize].get()
                }
            });
        }
        let (callee, done) =
            (self.engine.functions.callee(&self.engine.program, call), self.name()?);
        let task = self.call_task(callee, Some(done))?;
        self.queue(task).map(|()| done)
    }

    /// Deals with a pair that only orders the work. This is not an interaction.
    pub(super) fn go_on(&mut self, pair: [Word; 2]) -> Next {
        let [waiter, signal] = if pair[0] == DONE { [pair[1], pair[0]] } else { pair };
        match waiter.symbol() {
            Symbol::DONE => {
                // That is also how an idle worker is called to compile.
                #[cfg(jit)]
                self.engine.serve_request();
                Ok(None)
            }
            Symbol::OWE => {
                self.fuel -= signal.value();
                Ok(None)
            }
            Symbol::AFTER => {
                let [a, b, next] = [0, 1, 2].map(|index| waiter.port(index));
                self.free_node(waiter, 3);
                self.link(a, b).map(|()| Some([next, DONE]))
            }
            _ if self.is_unwinding() => self.queue(pair).map(|()| None),
            #[cfg(jit)]
            Symbol::BUNDLE => self.open_bundle(waiter).map(|()| None),
            Symbol::CALL => {
                let (function, done, arguments) = call_parts(self.engine, waiter);
                self.arguments
                    .iter()
                    .zip(arguments)
                    .for_each(|(word, argument)| word.set(argument));
                self.free_node(waiter, ARGUMENTS + function.arity);
                self.call_and_deliver(function, done)
            }
            _ => self.take_up(waiter),
        }
    }

    /// Waits for the next call of a frame or, if all have ended, runs it.
    fn take_up(&mut self, frame: Word) -> Next {
        let leaf = frame.port(LEAF).leaf(self.engine);
        let (first_mark, next) = (REGISTERS + leaf.registers, index(frame.port(NEXT_STEP)));
        for step in index(frame.port(NEXT_MARK))..leaf.steps.len() {
            // The callers can wait for a last call themselves.
            if let Mark::Running(done) = Mark::of(frame.port(first_mark + step))
                && !matches!(leaf.steps[step], Step::Call(Call { is_last: true, .. }))
            {
                frame.set_port(first_mark + step, Mark::Ended.word());
                frame.set_port(NEXT_MARK, Word(step as u64));
                return Ok(Some([done, frame]));
            }
        }
        let holes = || leaf.steps[next..].iter().flat_map(Step::holes);
        with_words::<FEW_REGISTERS, _>(leaf.registers + 2 * holes().count(), |words| {
            let (registers, results) = words.split_at(leaf.registers);
            let results = &results[..2 * holes().count()];
            registers
                .iter()
                .enumerate()
                .for_each(|(reg, word)| word.set(frame.port(REGISTERS + reg)));
            for (hole, result) in holes().zip(results.chunks_exact(2)) {
                result[1].set(registers[hole as usize].replace(Word::hole_at(&result[0])));
            }
            let done = frame.port(OWN_DONE);
            let pending = self.run_frame(frame, registers)?;
            self.deliver(results, pending, (done != DONE).then_some(done))
        })
    }

    /// Frees a frame whose registers have been read, and runs its steps.
    fn run_frame(&mut self, frame: Word, registers: &Words) -> Status {
        let (leaf, next) = (frame.port(LEAF).leaf(self.engine), index(frame.port(NEXT_STEP)));
        let words = REGISTERS + leaf.registers..REGISTERS + leaf.registers + leaf.steps.len();
        let mut marks = Vec::new();
        if words.clone().any(|at| Mark::of(frame.port(at)) != Mark::Waiting) {
            marks.extend(words.clone().map(|at| Mark::of(frame.port(at))));
        }
        self.free_node(frame, words.end);
        if let Some(Step::Call(interrupted)) = leaf.steps[..next].last() {
            for &argument in &interrupted.arguments {
                if let Argument::Out { to, place: Place::Local } = argument {
                    registers[to as usize].set(self.settle(registers[to as usize].get()));
                }
            }
        }
        if self.is_literal {
            // Rounds are being counted, so each pair of a statement must be a task of its own.
            self.unwind();
        }
        match self.run_steps(leaf, next, registers, &marks)? {
            Ending::Return(pending) => Ok(pending),
            Ending::Jump(function) => self.call(function),
        }
    }

    /// Calls a function whose outputs are words, and connects its results to those.
    #[inline(always)]
    pub(super) fn call_and_deliver(&mut self, function: &'a Function, done: Option<Word>) -> Next {
        let taker = function.holes.first().map(|&at| self.arguments[at].get());
        let outer = std::mem::replace(&mut self.taker, taker);
        self.call_then(function, |machine, results, pending| {
            (machine.taker, machine.on_return) = (outer, None);
            machine.deliver(results, pending, done)
        })
    }

    /// Connects the results of a task's call, and tells `done` once that call has ended. If it was
    /// interrupted, `pending` says when it has.
    #[inline]
    fn deliver(&mut self, results: &Words, pending: Option<Word>, done: Option<Word>) -> Next {
        let mut links = results.chunks_exact(2).map(|ends| [ends[0].get(), ends[1].get()]);
        // After a fault nothing ends, but its message should name the outputs.
        let pending = pending.filter(|_| !(raw::is_stopped(self.net) && self.engine.has_fault()));
        if let (Some(pending), None) = (pending, done) {
            // No frame holds the takers back, so this must.
            let after =
                links.try_fold(DONE, |next, [a, b]| self.agent(Symbol::AFTER, &[a, b, next]))?;
            return Ok(Some([pending, after]));
        }
        let last = match done {
            Some(done) => Some([pending.unwrap_or(DONE), done]),
            None => links.next_back(),
        };
        links.try_for_each(|[a, b]| self.link(a, b))?;
        if done.is_some() {
            // The results must be there before another worker can see that they are.
            raw::flush(self.net);
        }
        Ok(last)
    }
}

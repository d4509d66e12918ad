//! Runs the intermediate form directly.

use inet_core::Stop;

use super::call::{Words, with_words};
use super::frame::{Mark, Suspended};
use super::functions::Function;
use super::link::Next;
use super::{Fault, Machine};
use crate::ir::{self, Argument, Build, Call, Code, Compute, Kind, Leaf, Op, Operand, Place, Step};
use crate::word::Word;

/// Code that needs no more registers than this keeps them on the native stack.
pub(super) const FEW_REGISTERS: usize = 24;

pub(super) enum Ending<'a> {
    /// If it was interrupted, with the name that says when it has ended.
    Return(Option<Word>),
    /// Its last step is to call this.
    Jump(&'a Function),
}

#[inline(always)]
pub(super) fn read(registers: &Words, operand: Operand) -> Word {
    match operand {
        Operand::Reg(reg) => registers[reg as usize].get(),
        Operand::Const(word) => word,
    }
}

#[inline(always)]
fn hole(registers: &Words, to: ir::Reg, place: Place) -> Word {
    match place {
        Place::Local => Word::hole_at(&registers[to as usize]),
        Place::Hole(hole) => registers[hole as usize].get(),
        Place::Port(node, index) => registers[node as usize].get().hole(index),
    }
}

#[inline(always)]
fn with_registers<R>(code: &Code, arguments: &Words, body: impl FnOnce(&Words) -> R) -> R {
    with_words::<FEW_REGISTERS, _>(code.registers, |registers| {
        registers.iter().zip(arguments).for_each(|(register, word)| register.set(word.get()));
        body(registers)
    })
}

impl<'a> Machine<'a, '_> {
    /// `None` if no rule of `code` applies.
    #[inline(always)]
    pub(super) fn interpret(
        &mut self,
        code: &'a Code,
        arguments: &Words,
    ) -> Result<Option<Ending<'a>>, Stop> {
        with_registers(
            code,
            arguments,
            #[inline(always)]
            |registers| {
                let Some(leaf) = self.choose(code, registers)? else { return Ok(None) };
                self.run_steps(leaf, 0, registers, &[]).map(Some)
            },
        )
    }

    /// Makes one interaction of a pair whose `int` ports hold integers.
    pub(super) fn interpret_literal(&mut self, code: &Code, arguments: &Words) -> Next {
        with_registers(code, arguments, |registers| {
            let mut last = None;
            for step in &self.choose(code, registers)?.expect("the pair has been checked").steps {
                if let &Step::Link(a, b) = step {
                    let earlier = last.replace([read(registers, a), read(registers, b)]);
                    earlier.map_or(Ok(()), |[a, b]| self.link(a, b))?;
                } else {
                    self.effect(step, registers)?;
                }
            }
            Ok(last)
        })
    }

    /// Runs the tests, and takes the fuel for the leaf that they lead to.
    #[inline(always)]
    fn choose<'c>(&mut self, code: &'c Code, registers: &Words) -> Result<Option<&'c Leaf>, Stop> {
        let mut at = 0;
        loop {
            at = match code.ops[at] {
                Op::Compute(ref compute) => {
                    let [a, b] = compute.operands;
                    let (a, b) = (read(registers, a).value(), read(registers, b).value());
                    let counts = || read(registers, compute.when).value() != 0;
                    registers[compute.to as usize]
                        .set(Word::int(self.compute(compute, a, b, counts)?));
                    at + 1
                }
                Op::Branch { test, otherwise } if read(registers, test).value() == 0 => otherwise,
                Op::Branch { .. } => at + 1,
                Op::Match { word, kind, ports, count, otherwise } => {
                    let word = registers[word as usize].get();
                    if self.matches(word, kind) {
                        let ports = registers[ports as usize..][..count].iter().enumerate();
                        ports.for_each(|(index, register)| register.set(word.port(index)));
                        at + 1
                    } else {
                        otherwise
                    }
                }
                Op::Leaf(ref leaf) => {
                    (self.fuel, self.granted) = (self.fuel - i64::from(leaf.interactions), false);
                    return Ok(Some(leaf));
                }
                Op::Miss => return Ok(None),
            };
        }
    }

    #[inline(always)]
    fn matches(&self, word: Word, kind: Kind) -> bool {
        match kind {
            Kind::Is(symbol) => word.symbol() == symbol,
            Kind::Closure(_) => Kind::of(word) == kind,
            Kind::Rest(owner) => self.engine.takes_wildcard(owner, word.symbol()),
        }
    }

    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        compute: &Compute,
        a: i64,
        b: i64,
        counts: impl Fn() -> bool,
    ) -> Result<i64, Stop> {
        let result = match compute.function {
            ir::Function::Binary(op) => op.apply(a, b),
            ir::Function::Logic(op) => Ok(op.apply(a, b)),
            ir::Function::Rand if counts() => self.engine.random(a),
            ir::Function::Rand => Ok(0),
        };
        match result {
            Ok(value) => Ok(value),
            Err(_) if !counts() => Ok(0),
            Err(why) => {
                let (rule, extent) = (compute.rule.clone(), compute.extent);
                Err(self.fail(Fault::Arithmetic { rule, extent, why, operands: [a, b] }))
            }
        }
    }

    /// Runs a leaf from the step `first`. `marks` say which calls were started early, if any were.
    #[inline(always)]
    pub(super) fn run_steps(
        &mut self,
        leaf: &'a Leaf,
        first: usize,
        registers: &Words,
        marks: &[Mark],
    ) -> Result<Ending<'a>, Stop> {
        for (at, step) in leaf.steps.iter().enumerate().skip(first) {
            let Step::Call(call) = step else {
                self.effect(step, registers)?;
                continue;
            };
            match marks.get(at).copied().unwrap_or(Mark::Waiting) {
                Mark::Waiting => {}
                Mark::Ended => {
                    self.collect(call, registers);
                    continue;
                }
                Mark::Running(done) => {
                    self.collect(call, registers);
                    return Ok(Ending::Return(Some(done)));
                }
            }
            for (word, &argument) in self.arguments.iter().zip(&call.arguments) {
                word.set(match argument {
                    Argument::In(operand) => read(registers, operand),
                    Argument::Out { to, place } => hole(registers, to, place),
                });
            }
            let callee = self.engine.functions.callee(&self.engine.program, call);
            if call.is_last {
                return Ok(Ending::Jump(callee));
            } else if let Some(done) = self.call(callee)? {
                let saved = self.save(Suspended { leaf, at, done, marks }, registers)?;
                return Ok(Ending::Return(Some(saved)));
            }
        }
        Ok(Ending::Return(None))
    }

    /// Puts the results of a call that was started early where they belong.
    #[cold]
    fn collect(&mut self, call: &Call, registers: &Words) {
        for &argument in &call.arguments {
            if let Argument::Out { to, place } = argument {
                hole(registers, to, place).put(self.settle(registers[to as usize].get()));
            }
        }
    }

    #[inline(always)]
    fn effect(&mut self, step: &Step, registers: &Words) -> Result<(), Stop> {
        match *step {
            Step::Free { node, arity } => self.free_node(registers[node as usize].get(), arity),
            Step::Name(to) => registers[to as usize].set(self.name()?),
            Step::Build(ref build) => {
                registers[build.to as usize].set(self.build(build, registers)?)
            }
            Step::Put { hole, term } => registers[hole as usize].get().put(read(registers, term)),
            Step::Copy { term, to } => {
                let copies = self.copy(read(registers, term))?;
                (0..2).for_each(|side| registers[to[side] as usize].set(copies[side]));
            }
            Step::Erase(term) => self.erase(read(registers, term))?,
            Step::Link(a, b) => self.link(read(registers, a), read(registers, b))?,
            Step::Call(_) => unreachable!("a call is not an effect"),
        }
        Ok(())
    }

    #[inline(always)]
    fn build(&mut self, build: &Build, registers: &Words) -> Result<Word, Stop> {
        let agent = match build.reuse {
            Some((old, _)) => Word::pointing(build.symbol, registers[old as usize].get().address()),
            None => self.node(build.symbol, build.ports.len())?,
        };
        for (index, port) in build.ports.iter().enumerate() {
            port.inspect(|&port| agent.set_port(index, read(registers, port)));
        }
        Ok(agent)
    }
}

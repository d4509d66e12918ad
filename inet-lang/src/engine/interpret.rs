//! Runs the intermediate form directly.

use inet_core::Stop;

use super::machine::Next;
use super::{Fault, Machine};
use crate::ir::{Action, Code, Compute, Function, Leaf, Op, Operand};
use crate::program::Symbol;
use crate::word::Word;

/// Rules that need no more registers than this keep them on the native stack.
const FEW_REGISTERS: usize = 24;

#[inline(always)]
fn read(registers: &[Word], operand: Operand) -> Word {
    match operand {
        Operand::Reg(reg) => registers[reg as usize],
        Operand::Const(word) => word,
    }
}

impl Machine<'_, '_> {
    /// Applies `code`, whose fuel is taken and whose `int` ports hold integers.
    pub(super) fn interpret(&mut self, code: &Code, [owner, other]: [Word; 2]) -> Next {
        let (mut few, mut many);
        let registers: &mut [Word] = if code.registers <= FEW_REGISTERS {
            few = [Word(0); FEW_REGISTERS];
            &mut few
        } else {
            many = vec![Word(0); code.registers];
            &mut many
        };
        let [own, others] = code.arities;
        (0..own).for_each(|index| registers[index] = owner.port(index));
        registers[own] = other;
        (0..others).for_each(|index| registers[own + 1 + index] = other.port(index));
        self.free_node(owner, own);
        let mut at = 0;
        loop {
            at = match &code.ops[at] {
                Op::Compute(compute) => {
                    let [a, b] = compute.operands.map(|operand| read(registers, operand).value());
                    let counts = || read(registers, compute.when).value() != 0;
                    registers[compute.to as usize] =
                        Word::int(self.compute(compute, a, b, counts)?);
                    at + 1
                }
                Op::Branch { test, otherwise } if read(registers, *test).value() == 0 => *otherwise,
                Op::Branch { .. } => at + 1,
                Op::Leaf(leaf) => {
                    if leaf.reuse.is_none() {
                        self.free_node(other, others);
                    }
                    return self.leaf(leaf, registers, other);
                }
            };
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
            Function::Binary(op) => op.apply(a, b),
            Function::Logic(op) => Ok(op.apply(a, b)),
            Function::Rand if counts() => self.engine.random(a),
            Function::Rand => Ok(0),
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

    #[inline(always)]
    fn leaf(&mut self, leaf: &Leaf, registers: &mut [Word], other: Word) -> Next {
        for split in &leaf.splits {
            let term = read(registers, split.term);
            match split.copies {
                Some([a, b]) => [registers[a as usize], registers[b as usize]] = self.copy(term)?,
                None => self.erase(Word::atom(Symbol::ERASER), term)?,
            }
        }
        for &cell in &leaf.cells {
            registers[cell as usize] = self.name()?;
        }
        for (index, build) in leaf.builds.iter().enumerate() {
            let node =
                (leaf.reuse == Some(index)).then(|| Word::pointing(build.symbol, other.address()));
            registers[build.to as usize] =
                self.build(build.symbol, leaf.ports(&build.ports), registers, node)?;
        }
        let mut last: Option<[Word; 2]> = None;
        for action in &leaf.actions {
            if let Some([a, b]) = last {
                self.link(a, b)?;
            }
            last = Some(match action {
                Action::Link(a, b) => [read(registers, *a), read(registers, *b)],
                Action::Call { symbol, ports, other } => [
                    self.build(*symbol, leaf.ports(ports), registers, None)?,
                    read(registers, *other),
                ],
            });
        }
        Ok(last)
    }

    #[inline(always)]
    fn build(
        &mut self,
        symbol: Symbol,
        ports: &[Operand],
        registers: &[Word],
        node: Option<Word>,
    ) -> Result<Word, Stop> {
        let agent = match node {
            Some(node) => node,
            None if ports.is_empty() => Word::atom(symbol),
            None => self.node(symbol, ports.len())?,
        };
        for (index, &port) in ports.iter().enumerate() {
            agent.set_port(index, read(registers, port));
        }
        Ok(agent)
    }
}

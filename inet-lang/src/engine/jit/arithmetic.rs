//! Generates arithmetic on tagged integers. `2n + 1` overflows 64 bits just when `n` overflows 63.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::body::Body;
use super::host;
use crate::ir::{self, Compute, Operand};
use crate::operator::{Binary, Logic};
use crate::word::Word;

impl Body<'_, '_, '_> {
    pub fn compute(&mut self, compute: &Compute) {
        let result = match compute.function {
            ir::Function::Binary(op) => self.binary(op, compute),
            ir::Function::Logic(op) => {
                let [a, b] = compute.operands.map(|operand| self.truth(operand));
                let ins = self.asm.b.ins();
                let flag = if op == Logic::And { ins.band(a, b) } else { ins.bor(a, b) };
                self.boolean(flag)
            }
            ir::Function::Rand => {
                let result = self.compute_in_host(compute);
                self.asm.stop_if_zero(result);
                result
            }
        };
        self.set(compute.to, result);
    }

    /// A flag that is set unless the integer is zero.
    pub fn truth(&mut self, operand: Operand) -> Value {
        let value = self.value(operand);
        let known = self.flags.get(&value).copied();
        known.unwrap_or_else(|| {
            self.asm.b.ins().icmp_imm_s(IntCC::NotEqual, value, Word::int(0).0 as i64)
        })
    }

    fn boolean(&mut self, flag: Value) -> Value {
        let [no, yes] = [0, 1].map(|n| self.asm.word(Word::int(n)));
        let value = self.asm.b.ins().select(flag, yes, no);
        self.flags.insert(value, flag);
        value
    }

    fn binary(&mut self, op: Binary, compute: &Compute) -> Value {
        let [a, b] = compute.operands.map(|operand| self.value(operand));
        let condition = match op {
            Binary::Less => IntCC::SignedLessThan,
            Binary::LessEqual => IntCC::SignedLessThanOrEqual,
            Binary::Greater => IntCC::SignedGreaterThan,
            Binary::GreaterEqual => IntCC::SignedGreaterThanOrEqual,
            Binary::Equal => IntCC::Equal,
            Binary::NotEqual => IntCC::NotEqual,
            _ => return self.checked(op, a, b, compute),
        };
        let flag = self.asm.b.ins().icmp(condition, a, b);
        self.boolean(flag)
    }

    fn checked(&mut self, op: Binary, a: Value, b: Value, compute: &Compute) -> Value {
        let twice_b = self.asm.b.ins().iadd_imm_s(b, -1);
        let [plain_a, plain_b] = [a, b].map(|tagged| self.asm.b.ins().sshr_imm_u(tagged, 1));
        let (result, overflows) = match op {
            Binary::Add => self.asm.b.ins().sadd_overflow(a, twice_b),
            Binary::Sub => self.asm.b.ins().ssub_overflow(a, twice_b),
            Binary::Mul => self.asm.b.ins().smul_overflow(plain_a, twice_b),
            _ => {
                let divisor = match self.asm.known(b).map(Word::value) {
                    Some(divisor @ 1..) => self.asm.constant(divisor as usize),
                    _ => {
                        let is_zero = self.asm.equals(plain_b, 0);
                        self.fail_if(is_zero, compute);
                        // A division that has been ruled out still runs, and must not trap.
                        let one = self.asm.constant(1);
                        self.asm.b.ins().select(is_zero, one, plain_b)
                    }
                };
                let ins = self.asm.b.ins();
                let plain = if op == Binary::Div {
                    ins.sdiv(plain_a, divisor)
                } else {
                    ins.srem(plain_a, divisor)
                };
                self.asm.b.ins().sadd_overflow(plain, plain)
            }
        };
        self.fail_if(overflows, compute);
        if matches!(op, Binary::Add | Binary::Sub) {
            result
        } else {
            self.asm.b.ins().bor_imm_u(result, 1)
        }
    }

    /// Has the host repeat the operation, and so report the fault, unless it has been ruled out.
    fn fail_if(&mut self, fails: Value, compute: &Compute) {
        let (fault, stopped) = (self.asm.cold_block(0), self.asm.stopped());
        let fine = self.asm.block(0);
        self.asm.branch(fails, fault, fine);
        self.asm.enter(fault);
        if compute.when != Operand::Const(Word::int(1)) {
            let when = self.value(compute.when);
            let is_ruled_out = self.asm.equals(when, Word::int(0).0);
            self.asm.jump_if(is_ruled_out, fine, &[]);
        }
        self.compute_in_host(compute);
        self.asm.jump(stopped, &[]);
        self.asm.enter(fine);
    }

    fn compute_in_host(&mut self, compute: &Compute) -> Value {
        let site = self.asm.constant(std::ptr::from_ref(compute).expose_provenance());
        let [a, b, when] = [compute.operands[0], compute.operands[1], compute.when]
            .map(|operand| self.value(operand));
        self.asm.call_host(host::compute as *const (), &[site, a, b, when])
    }
}

//! The small generated functions that lead between Rust and the compiled ones.

use cranelift_codegen::ir::InstBuilder;

use super::assembler::Assembler;
use super::host::{self, field};

/// Called from Rust with the machine and a function's [`start`] routine.
pub(super) fn enter(asm: &mut Assembler) {
    // Rust expects the pinned register to be preserved.
    let outer = asm.machine();
    asm.b.ins().set_pinned_reg(asm.parameters[0]);
    let status = asm.call(asm.parameters[1], &[]);
    asm.b.ins().set_pinned_reg(outer);
    asm.ret(status);
}

pub(super) fn refill(asm: &mut Assembler) {
    asm.call_host(host::refill as *const (), &[asm.parameters[0]]);
    asm.b.ins().return_(&[]);
}

/// Jumps to the bridge's target with this many of its words.
pub(super) fn start(asm: &mut Assembler, arity: usize) {
    let (words, target) = (asm.field(field::WORDS), asm.field(field::TARGET));
    let words: Vec<_> = (0..arity).map(|index| asm.load(words, 8 * index)).collect();
    asm.jump_to(target, &words);
}

/// Has the interpreter make the call of the bridge's callee, and makes the jump that it ends in.
pub(super) fn interpret(asm: &mut Assembler) {
    asm.spill(&asm.parameters.clone());
    let (status, jump) = (asm.call_host(host::interpret as *const (), &[]), asm.block(0));
    let jumps = asm.equals(status, host::JUMPS as u64);
    asm.jump_if(jumps, jump, &[]);
    asm.ret(status);
    asm.enter(jump);
    let start = asm.field(field::START);
    asm.jump_to(start, &[]);
}

//! The small generated functions that lead to and between the agents' own.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{MemFlagsData, types::I32};

use super::assembler::Assembler;
use super::host;
use crate::engine::memory::CELL_WORDS;
use crate::program::Symbol;

/// Called from Rust with an active pair.
pub(super) fn enter(asm: &mut Assembler) {
    asm.dispatch(asm.parameters[0], asm.parameters[1], false);
    asm.ret();
}

/// Passes its word to a function of `host`.
pub(super) fn cold_call(asm: &mut Assembler, function: *const ()) {
    asm.call_host(function, &[asm.parameters[0]]);
    asm.ret();
}

/// The entry of a symbol that has no code for the word that it meets. If that word outranks it,
/// the two change places. Otherwise the interpreter takes over.
pub(super) fn miss(asm: &mut Assembler, ranks: usize) {
    let [a, b] = [asm.parameters[0], asm.parameters[1]];
    let [rank_a, rank_b] = [a, b].map(|word| {
        let element = asm.element(ranks, 4, word);
        asm.b.ins().load(I32, MemFlagsData::trusted(), element, 0)
    });
    let stays = asm.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, rank_b, rank_a);
    let interpret = asm.block(0);
    asm.jump_if(stays, interpret, &[]);
    asm.dispatch(b, a, true);
    asm.enter(interpret);
    asm.call_host(host::link as *const (), &[a, b]);
    asm.ret();
}

/// The entry of a local name.
pub(super) fn name(asm: &mut Assembler) {
    let [name, term] = [asm.parameters[0], asm.parameters[1]];
    let (public, done) = (asm.block(0), asm.block(0));
    let cell = asm.address(name);
    let state = asm.try_arrive(cell, term, done);
    let is_empty = asm.is_empty(state);
    asm.jump_if(is_empty, public, &[]);
    asm.free(cell, CELL_WORDS);
    asm.dispatch(state, term, true);
    asm.enter(public);
    asm.call_host(host::link as *const (), &[name, term]);
    asm.jump(done, &[]);
    asm.enter(done);
    asm.ret();
}

/// The entry of a compiled agent: frees its node, and passes its ports to `call`.
pub(super) fn unpack(asm: &mut Assembler, arity: usize, call: usize) {
    let node = asm.address(asm.parameters[0]);
    let mut words: Vec<_> = (0..arity).map(|index| asm.load(node, 8 * index)).collect();
    words.push(asm.parameters[1]);
    asm.free(node, arity);
    let target = asm.constant(call);
    asm.call(target, &words, true);
}

/// Stands in for an agent that is called but not compiled: gives it a node after all.
pub(super) fn pack(asm: &mut Assembler, symbol: Symbol) {
    let words = asm.parameters.clone();
    let (ports, other) = words.split_at(words.len() - 1);
    let agent = asm.new_agent(symbol, ports);
    asm.dispatch(agent, other[0], true);
}

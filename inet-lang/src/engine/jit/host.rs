//! The calls from Rust into generated code, and back.
//!
//! Generated code passes on the context that it was entered with, and the engine that it was made
//! for. A function here that fails has stopped the run, so its caller only needs to return.
#![allow(unsafe_code)]

use cranelift_jit::JITModule;
use inet_core::{Context, raw};

use crate::engine::memory::node_class;
use crate::engine::{Engine, Machine};
use crate::ir::Compute;
use crate::program::Symbol;
use crate::word::Word;

/// Reduces a pair whose first agent has been compiled.
#[inline]
pub(super) fn enter(routine: usize, net: &mut Context<'_>, [owner, other]: [Word; 2]) {
    type Enter = unsafe extern "C" fn(&mut Context<'_>, Word, Word);
    let code = std::ptr::with_exposed_provenance::<u8>(routine);
    // SAFETY: `routine` is the finished entry routine, which has this signature and lives until the
    // engine is next borrowed mutably. It keeps the invariant of `memory`, as the interpreter does.
    unsafe { std::mem::transmute::<*const u8, Enter>(code)(net, owner, other) }
}

/// Executable memory, which is returned on drop.
pub(super) struct Executable(pub Option<JITModule>);

impl Drop for Executable {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the compiler is dropped only through a mutable borrow of the engine, so no
            // generated code is running, or before any of its code was published.
            unsafe { module.free_memory() }
        }
    }
}

pub(super) extern "C" fn link(net: &mut Context<'_>, engine: &Engine, a: Word, b: Word) {
    let _ = Machine::new(net, engine).link(a, b);
}

pub(super) extern "C" fn connect(net: &mut Context<'_>, engine: &Engine, a: Word, b: Word) {
    let _ = Machine::new(net, engine).connect(a, b);
}

pub(super) extern "C" fn erase(net: &mut Context<'_>, engine: &Engine, term: Word) {
    let _ = Machine::new(net, engine).erase(Word::atom(Symbol::ERASER), term);
}

/// Gives the first copy, or zero on failure, and stores the second.
pub(super) extern "C" fn copy(
    net: &mut Context<'_>,
    engine: &Engine,
    term: Word,
    second: &mut std::mem::MaybeUninit<Word>,
) -> Word {
    let copies = Machine::new(net, engine).copy(term).unwrap_or([Word(0); 2]);
    second.write(copies[1]);
    copies[0]
}

/// Gives the result, or zero on failure.
pub(super) extern "C" fn compute(
    net: &mut Context<'_>,
    engine: &Engine,
    compute: &Compute,
    a: Word,
    b: Word,
    when: Word,
) -> Word {
    let result =
        Machine::new(net, engine).compute(compute, a.value(), b.value(), || when.value() != 0);
    result.map_or(Word(0), Word::int)
}

/// Puts at least one block on an empty free list, unless memory has run out.
pub(super) extern "C" fn refill(net: &mut Context<'_>, engine: &Engine, words: usize) {
    let mut machine = Machine::new(net, engine);
    if let Ok(block) = machine.node(Symbol::PAIR, words) {
        machine.free_node(block, words);
    }
}

pub(super) extern "C" fn prolong(net: &mut Context<'_>, engine: &Engine, _: usize) {
    Machine::new(net, engine).prolong();
}

pub(super) extern "C" fn set_aside(net: &mut Context<'_>, _: &Engine, words: usize) {
    raw::set_aside(net, node_class(words));
}

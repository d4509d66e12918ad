//! Generates the function of one agent: dispatch on what it meets, then guards, then leaves.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Switch;
use inet_core::raw::offset;

use super::assembler::Assembler;
use super::{holes, host};
use crate::engine::memory::CELL_WORDS;
use crate::ir::{Code, Op, Operand, Reg};
use crate::program::Symbol;
use crate::word::Word;

/// The busiest cases are tested one by one, and the rest by a switch.
const TESTED_CASES: usize = 3;

/// The result of a hole, and the port that is waiting for it.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub slot: Value,
    pub port: Value,
}

/// Every block named here takes the agent's ports and the word that it meets.
pub(super) struct Function<'a, 'f> {
    pub asm: &'a mut Assembler<'f>,
    pub owner: Symbol,
    pub holes: Vec<bool>,
    pub roots: Vec<Root>,
    /// Starts afresh, with plain words in all ports.
    pub start: Block,
    /// Goes round the loop, with holes in the ports that are kept so.
    pub head: Block,
    /// Also takes the cell of a name that has been followed. Frees it, and goes to `head`.
    followed: Block,
    /// Leaves the pair to the interpreter.
    give_up: Block,
    pub registers: HashMap<Reg, Value>,
    /// For the results of comparisons, the flag behind the integer.
    pub flags: HashMap<Value, Value>,
}

pub(super) fn compile(asm: &mut Assembler, codes: &[Code]) {
    let (holes, parameters) = (holes::choose(codes), asm.parameters.clone());
    let size = parameters.len();
    let (start, head, miss, give_up) =
        (asm.block(size), asm.block(size), asm.block(size), asm.cold_block(size));
    let followed = asm.block(size + 1);
    asm.jump(start, &parameters);
    let (owner, (roots, registers, flags)) = (codes[0].pair[0], Default::default());
    let mut function =
        Function { asm, owner, holes, roots, start, head, followed, give_up, registers, flags };
    function.open_holes();
    let words = function.asm.enter(head);
    for (code, block) in codes.iter().zip(function.dispatch(codes, &words, miss)) {
        function.asm.enter(block);
        function.case(code, &words);
    }
    let words = function.asm.enter(followed);
    function.asm.free(words[size], CELL_WORDS);
    function.asm.jump(head, &words[..size]);
    function.leave(miss);
    function.leave(give_up);
}

impl Function<'_, '_> {
    fn open_holes(&mut self) {
        let mut words = self.asm.enter(self.start);
        for (word, _) in words.iter_mut().zip(&self.holes).filter(|&(_, &is_hole)| is_hole) {
            let root = Root { slot: self.asm.local(), port: *word };
            self.roots.push(root);
            *word = root.slot;
        }
        let pointer = self.asm.b.ins().get_stack_pointer(I64);
        let floor = self.asm.load(self.asm.net, offset::STACK_FLOOR);
        let is_deep = self.asm.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, pointer, floor);
        self.asm.jump_if(is_deep, self.give_up, &words);
        self.asm.jump(self.head, &words);
    }

    /// Branches on the other word, following it if it is a name, and gives a block for each case.
    fn dispatch(&mut self, codes: &[Code], words: &[Value], miss: Block) -> Vec<Block> {
        let (asm, (ports, other)) =
            (&mut *self.asm, (&words[..words.len() - 1], words[words.len() - 1]));
        let blocks: Vec<_> = codes.iter().map(|_| asm.block(0)).collect();
        let mut switch = Switch::new();
        for (index, (code, &block)) in codes.iter().zip(&blocks).enumerate() {
            if index < TESTED_CASES || code.pair[1] == Symbol::INT {
                let matches = asm.is(other, code.pair[1]);
                asm.jump_if(matches, block, &[]);
            } else {
                switch.set_entry(code.pair[1].0.into(), block);
            }
        }
        let (name, unknown) = (asm.block(0), asm.block(0));
        let is_name = asm.is(other, Symbol::NAME);
        asm.jump_if(is_name, name, &[]);
        if !switch.entries().is_empty() {
            let is_int = asm.is(other, Symbol::INT);
            asm.jump_if(is_int, unknown, &[]);
        }
        let tag = asm.tag(other);
        let symbol = asm.b.ins().udiv_imm_u(tag, Word::atom(Symbol(1)).0 as i64);
        switch.emit(&mut asm.b, symbol, unknown);
        asm.enter(unknown);
        asm.jump(miss, words);
        asm.enter(name);
        let (cell, far) = asm.follow(other, miss, words);
        asm.jump(self.followed, &[ports, &[far, cell]].concat());
        blocks
    }

    fn case(&mut self, code: &Code, words: &[Value]) {
        self.require_fuel(code.most_interactions(), words);
        let node = self.asm.address(words[code.arities[0]]);
        let ports: Vec<_> =
            (0..code.arities[1]).map(|index| self.asm.load(node, 8 * index)).collect();
        self.registers = (0..).zip(words.iter().chain(&ports).copied()).collect();
        self.require_ints(code, words, node);
        let mut targets = HashMap::new();
        for (index, op) in code.ops.iter().enumerate() {
            if let Some(block) = targets.remove(&index) {
                self.asm.enter(block);
            }
            match op {
                Op::Compute(compute) => self.compute(compute),
                Op::Branch { test, otherwise } => {
                    let (test, yes, no) = (self.truth(*test), self.asm.block(0), self.asm.block(0));
                    self.asm.b.ins().brif(test, yes, &[], no, &[]);
                    self.asm.enter(yes);
                    targets.insert(*otherwise, no);
                }
                Op::Leaf(leaf) => self.leaf(code, leaf, node),
            }
        }
    }

    fn require_fuel(&mut self, needed: u32, words: &[Value]) {
        let is_short = |asm: &mut Assembler| {
            let fuel = asm.load(asm.net, offset::FUEL);
            asm.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, fuel, i64::from(needed))
        };
        let (short, ready, test) = (self.asm.cold_block(0), self.asm.block(0), is_short(self.asm));
        self.asm.b.ins().brif(test, short, &[], ready, &[]);
        self.asm.enter(short);
        self.asm.call_cold(self.asm.addresses.prolong, 0);
        let test = is_short(self.asm);
        self.asm.jump_if(test, self.give_up, words);
        self.asm.jump(ready, &[]);
        self.asm.enter(ready);
    }

    /// Goes on only if every `int` port holds an integer, or a name that has been given one.
    fn require_ints(&mut self, code: &Code, words: &[Value], node: Value) {
        let ints: Vec<_> = code.ints.iter().map(|(reg, _)| self.registers[reg]).collect();
        let Some(all) = ints.iter().copied().reduce(|a, b| self.asm.b.ins().band(a, b)) else {
            return;
        };
        let all_ready = self.asm.is(all, Symbol::INT);
        let (ready, names) = (self.asm.block(0), self.asm.cold_block(0));
        self.asm.b.ins().brif(all_ready, ready, &[], names, &[]);
        self.asm.enter(names);
        for (&(reg, _), &port) in code.ints.iter().zip(&ints) {
            let (next, name) = (self.asm.cold_block(0), self.asm.cold_block(0));
            let is_name = self.asm.is(port, Symbol::NAME);
            self.asm.b.ins().brif(is_name, name, &[], next, &[]);
            self.asm.enter(name);
            let (cell, far) = self.asm.follow(port, next, &[]);
            let mut words = words.to_vec();
            match reg.checked_sub(code.other() + 1) {
                Some(index) => self.asm.store(node, 8 * index as usize, far),
                None => words[reg as usize] = far,
            }
            self.asm.jump(self.followed, &[&words[..], &[cell]].concat());
            self.asm.enter(next);
        }
        self.asm.jump(self.give_up, words);
        self.asm.enter(ready);
    }

    /// Ends the function without an interaction: closes the holes, and gives the agent a node.
    fn leave(&mut self, block: Block) {
        let mut words = self.asm.enter(block);
        let other = words.remove(self.holes.len());
        for (index, word) in words.iter_mut().enumerate() {
            if self.holes[index] {
                *word = self.close(*word);
            }
        }
        let agent = self.asm.new_agent(self.owner, &words);
        // A consumer is woken, not run, so that it gets a whole slice for the batch that is ready.
        self.each_result(|asm, port, term| {
            asm.call_host(host::connect as *const (), &[port, term])
        });
        if block == self.give_up {
            self.asm.call_host(host::link as *const (), &[agent, other]);
            self.asm.ret();
        } else {
            let miss = self.asm.constant(self.asm.addresses.miss);
            self.asm.call(miss, &[agent, other], true);
        }
    }

    /// Turns a hole back into a word: the port that an unwritten root stands for, or a new name.
    pub fn close(&mut self, hole: Value) -> Value {
        let (done, zero) = (self.asm.block(2), self.asm.constant(0));
        for root in &self.roots {
            let is_root = self.asm.b.ins().icmp(IntCC::Equal, hole, root.slot);
            self.asm.jump_if(is_root, done, &[root.port, zero]);
        }
        let name = self.asm.new_name();
        self.asm.jump(done, &[name, name]);
        let merged = self.asm.enter(done);
        self.asm.store(hole, 0, merged[1]);
        merged[0]
    }

    /// Emits `connect` for each root that has collected a term. No hole may still be open.
    pub fn each_result(&mut self, connect: impl Fn(&mut Assembler, Value, Value)) {
        for root in &self.roots {
            let (term, next) = (self.asm.load(root.slot, 0), self.asm.block(0));
            let is_unused = self.asm.equals(term, 0);
            self.asm.jump_if(is_unused, next, &[]);
            connect(self.asm, root.port, term);
            self.asm.jump(next, &[]);
            self.asm.enter(next);
        }
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => self.registers[&reg],
            Operand::Const(word) => self.asm.word(word),
        }
    }
}

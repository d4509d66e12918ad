//! Generates the steps at the end of one path.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::body::{Body, Exit};
use super::host::{self, field};
use crate::ir::{Build, Leaf, Operand, Reg, Step};
use crate::program::Symbol;
use crate::word::Word;

/// How many steps copy or erase. A leaf starts by taking the first unit of fuel for each.
pub(super) fn walks(steps: &[Step]) -> usize {
    steps.iter().filter(|step| matches!(step, Step::Copy { .. } | Step::Erase(_))).count()
}

impl Body<'_, '_, '_> {
    pub fn leaf(&mut self, leaf: &Leaf) {
        self.asm.take_fuel(leaf.interactions as usize + walks(&leaf.steps));
        for (at, step) in leaf.steps.iter().enumerate() {
            match *step {
                Step::Free { node, arity } => {
                    let node = self.asm.address(self.get(node));
                    self.asm.free(node, arity);
                }
                Step::Name(to) => {
                    let name = self.asm.new_name();
                    self.set(to, name);
                }
                Step::Build(ref build) => self.build(build),
                Step::Put { hole, term } => self.put(leaf, hole, term),
                Step::Copy { term, to } => self.copy(term, to),
                Step::Erase(term) => self.erase(term),
                Step::Link(..) if matches!(self.exit, Exit::Mail(_)) => {}
                Step::Link(a, b) => {
                    let [a, b] = [a, b].map(|operand| self.value(operand));
                    self.asm.link(a, b);
                }
                Step::Call(ref call) if call.is_last => return self.last_call(leaf, call),
                Step::Call(ref call) => self.call(leaf, at, call),
            }
        }
        self.leave(leaf);
    }

    /// Ends a leaf that has finished.
    pub fn leave(&mut self, leaf: &Leaf) {
        match self.exit {
            Exit::Mail(ends) => self.connect_all(leaf, ends),
            Exit::Return { .. } => {
                let finished = self.asm.constant(host::FINISHED);
                self.asm.ret(finished);
            }
            Exit::Join(block) => {
                let results: Vec<_> = self.results.iter().map(|&hole| self.get(hole)).collect();
                self.asm.jump(block, &results);
            }
        }
    }

    fn build(&mut self, build: &Build) {
        let (node, agent) = match build.reuse {
            Some((old, symbol)) => {
                let (old, change) =
                    (self.get(old), Word::atom(symbol).0 ^ Word::atom(build.symbol).0);
                (self.asm.address(old), self.asm.b.ins().bxor_imm_u(old, change as i64))
            }
            None => {
                let node = self.asm.alloc(build.ports.len());
                (node, self.asm.pointing(build.symbol, node))
            }
        };
        for (index, &port) in build.ports.iter().enumerate() {
            if let Some(port) = port {
                let port = self.value(port);
                self.asm.store(node, 8 * index, port);
            }
        }
        self.set(build.to, agent);
    }

    fn put(&mut self, leaf: &Leaf, hole: Reg, operand: Operand) {
        let term = self.value(operand);
        if self.results.contains(&hole) {
            return self.set(hole, term);
        }
        // A loop often leaves a stretch of a list as it was. Not writing to it lets several cores
        // keep it in their caches.
        let is_untouched = |step: &Step| matches!(step, Step::Build(build) if Operand::Reg(build.to) == operand && build.ports.iter().all(Option::is_none));
        let (hole, done) = (self.get(hole), self.asm.block(0));
        if matches!(leaf.steps.last(), Some(Step::Call(call)) if call.is_last)
            && leaf.steps.iter().any(is_untouched)
        {
            let held = self.asm.load(hole, 0);
            let is_there = self.asm.b.ins().icmp(IntCC::Equal, held, term);
            self.asm.jump_if(is_there, done, &[]);
        }
        self.asm.store(hole, 0, term);
        self.asm.jump(done, &[]);
        self.asm.enter(done);
    }

    /// Jumps if `term` needs no more than the fuel that has been taken for it.
    fn skip_if_bare(&mut self, term: Value, block: Block, values: &[Value]) {
        if self.links.engine.walks.are_plain {
            let is_int = self.asm.is(term, Symbol::INT);
            self.asm.jump_if(is_int, block, values);
            let is_atom = self.asm.b.ins().icmp_imm_u(
                IntCC::UnsignedLessThan,
                term,
                1 << Word::ADDRESS_SHIFT,
            );
            self.asm.jump_if(is_atom, block, values);
        }
    }

    fn copy(&mut self, term: Operand, to: [Reg; 2]) {
        let (term, done) = (self.value(term), self.asm.block(2));
        self.skip_if_bare(term, done, &[term, term]);
        let second = self.asm.call_host(host::copy as *const (), &[term]);
        self.asm.stop_if_zero(second);
        let first = self.asm.field(field::FIRST_COPY);
        self.asm.jump(done, &[first, second]);
        let copies = self.asm.enter(done);
        (0..2).for_each(|side| self.set(to[side], copies[side]));
    }

    fn erase(&mut self, term: Operand) {
        let (term, done) = (self.value(term), self.asm.block(0));
        self.skip_if_bare(term, done, &[]);
        self.asm.call_host(host::erase as *const (), &[term]);
        self.asm.jump(done, &[]);
        self.asm.enter(done);
    }
}

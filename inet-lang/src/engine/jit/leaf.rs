//! Generates the effects at the end of one path through a rule.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use inet_core::raw::offset;

use super::agent::Function;
use super::{holes, host};
use crate::ir::{Action, Build, Code, Leaf, Operand, Reg, Split};
use crate::program::Symbol;

/// The holes that have been neither written nor closed, by the register that stands for each.
type Open = BTreeMap<Reg, Value>;

/// An action whose words have all been made.
enum Ready {
    Link(Value, Value),
    Call(Symbol, Vec<Value>),
}

fn take(open: &mut Open, operand: Operand) -> Option<Value> {
    let Operand::Reg(reg) = operand else { return None };
    open.remove(&reg)
}

impl Function<'_, '_> {
    /// `node` is the address of the other agent's node.
    pub fn leaf(&mut self, code: &Code, leaf: &Leaf, node: Value) {
        self.asm.adjust(offset::FUEL, -i64::from(leaf.interactions));
        if leaf.reuse.is_none() {
            self.asm.free(node, code.arities[1]);
        }
        let holes = (0..code.other()).filter(|&reg| self.holes[reg as usize]);
        let mut open: Open = holes.map(|reg| (reg, self.registers[&reg])).collect();
        let carried = holes::carried(leaf, self.owner, &self.holes);
        let new_holes = carried.as_deref().unwrap_or_default();
        leaf.splits.iter().for_each(|split| self.split(split, &mut open));
        for &cell in leaf.cells.iter().filter(|cell| !new_holes.contains(cell)) {
            let name = self.asm.new_name();
            self.registers.insert(cell, name);
        }
        for (index, build) in leaf.builds.iter().enumerate() {
            let reused = (leaf.reuse == Some(index)).then_some((node, code.other() + 1));
            self.build(build, leaf.ports(&build.ports), reused, new_holes, &mut open);
        }
        let mut actions = Vec::new();
        for index in 0..leaf.actions.len() {
            actions.extend(self.prepare(leaf, index, carried.is_some(), &mut open));
        }
        // These ports went into a vicious circle, which is never built.
        open.into_values().for_each(|hole| _ = self.close(hole));
        if carried.is_none() {
            self.each_result(|asm, port, term| asm.link(port, term, false));
        }
        let last = actions.pop();
        actions.iter().for_each(|action| self.perform(action, false));
        match last {
            Some(Ready::Call(symbol, words)) if symbol == self.owner => {
                self.asm.jump(if carried.is_some() { self.head } else { self.start }, &words);
            }
            Some(action) => self.perform(&action, true),
            None => self.asm.ret(),
        }
    }

    /// The word for an operand, closing it first if it is a hole.
    fn word(&mut self, operand: Operand, open: &mut Open) -> Value {
        match take(open, operand) {
            Some(hole) => self.close(hole),
            None => self.value(operand),
        }
    }

    fn split(&mut self, split: &Split, open: &mut Open) {
        let term = self.word(split.term, open);
        let (quick, general, done) = (self.asm.block(0), self.asm.block(0), self.asm.block(2));
        // An integer needs only the fuel. Its low bit is the tag, so `min` tests for both at once.
        let (is_int, fuel) =
            (self.asm.is(term, Symbol::INT), self.asm.load(self.asm.net, offset::FUEL));
        let both = self.asm.b.ins().umin(is_int, fuel);
        let is_quick = self.asm.b.ins().icmp_imm_u(IntCC::NotEqual, both, 0);
        self.asm.b.ins().brif(is_quick, quick, &[], general, &[]);
        self.asm.enter(quick);
        self.asm.adjust(offset::FUEL, -1);
        self.asm.jump(done, &[term, term]);
        self.asm.enter(general);
        let mut copies = [term; 2];
        if split.copies.is_some() {
            let second = self.asm.local();
            let first = self.asm.ask_host(host::copy as *const (), &[term, second]);
            self.asm.stop_if_zero(first);
            copies = [first, self.asm.load(second, 0)];
        } else {
            self.asm.call_host(host::erase as *const (), &[term]);
        }
        self.asm.jump(done, &copies);
        let copies = self.asm.enter(done);
        self.registers.extend(split.copies.into_iter().flatten().zip(copies));
    }

    /// `reused` gives a node to take over, and the register that its first port was read into.
    fn build(
        &mut self,
        build: &Build,
        ports: &[Operand],
        reused: Option<(Value, Reg)>,
        new_holes: &[Reg],
        open: &mut Open,
    ) {
        let node = reused.map_or_else(|| self.asm.alloc(ports.len()), |(node, _)| node);
        for (index, &port) in ports.iter().enumerate() {
            let word = match port {
                Operand::Reg(reg)
                    if reused.is_some_and(|(_, first)| reg == first + index as Reg) =>
                {
                    continue;
                }
                Operand::Reg(reg) if new_holes.contains(&reg) => {
                    open.insert(reg, self.asm.b.ins().iadd_imm_u(node, 8 * index as i64));
                    continue;
                }
                _ => self.word(port, open),
            };
            self.asm.store(node, 8 * index, word);
        }
        let agent = self.asm.pointing(build.symbol, node);
        self.registers.insert(build.to, agent);
    }

    /// Makes the words of an action. A link to a hole is only a store, and is done at once.
    fn prepare(
        &mut self,
        leaf: &Leaf,
        index: usize,
        loops: bool,
        open: &mut Open,
    ) -> Option<Ready> {
        let keeps_holes = loops && index + 1 == leaf.actions.len();
        match &leaf.actions[index] {
            &Action::Link(a, b) => {
                let filled =
                    take(open, a).map(|hole| (hole, b)).or_else(|| Some((take(open, b)?, a)));
                if let Some((hole, term)) = filled {
                    let term = self.word(term, open);
                    self.fill(hole, term, loops && leaf.reuse.is_some());
                    return None;
                }
                Some(Ready::Link(self.value(a), self.value(b)))
            }
            Action::Call { symbol, ports, other } => {
                let mut words = Vec::new();
                for (index, &operand) in leaf.ports(ports).iter().chain([other]).enumerate() {
                    let stays_open = keeps_holes && self.holes.get(index) == Some(&true);
                    let hole = stays_open.then(|| take(open, operand)).flatten();
                    words.push(hole.unwrap_or_else(|| self.word(operand, open)));
                }
                Some(Ready::Call(*symbol, words))
            }
        }
    }

    /// A loop that reuses nodes often leaves a stretch of a list as it was. Not writing to it lets
    /// several cores keep it in their caches.
    fn fill(&mut self, hole: Value, term: Value, may_be_there: bool) {
        let done = self.asm.block(0);
        if may_be_there {
            let held = self.asm.load(hole, 0);
            let is_there = self.asm.b.ins().icmp(IntCC::Equal, held, term);
            self.asm.jump_if(is_there, done, &[]);
        }
        self.asm.store(hole, 0, term);
        self.asm.jump(done, &[]);
        self.asm.enter(done);
    }

    fn perform(&mut self, action: &Ready, is_last: bool) {
        match action {
            &Ready::Link(a, b) => self.asm.link(a, b, is_last),
            Ready::Call(symbol, words) => {
                let entry = self.asm.constant(self.asm.addresses.calls + 8 * symbol.index());
                let target = self.asm.load_shared(entry);
                self.asm.call(target, words, is_last);
            }
        }
    }
}

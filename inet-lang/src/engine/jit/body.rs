//! Generates the tests of a function, for itself or inside a caller.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::Switch;

use super::assembler::Assembler;
use super::compiler::Links;
use super::host::field;
use super::pair::Ends;
use super::unit::Paths;
use crate::engine::functions::Function;
use crate::ir::{Kind, Leaf, Op, Operand, Reg};
use crate::program::Symbol;
use crate::word::Word;

/// The busiest arms are tested one by one, and the rest by a switch.
const TESTED_ARMS: usize = 4;

/// What happens at the end of a leaf.
#[derive(Clone, Copy)]
pub(super) enum Exit<'e> {
    /// The function returns. It starts again at `head`.
    Return { function: &'e Function, head: Block },
    /// Its caller goes on in this block, which takes the local results.
    Join(Block),
    /// It is the function of a whole pair, and goes on with its mail.
    Mail(Ends),
}

pub(super) struct Body<'a, 'f, 'e> {
    pub asm: &'a mut Assembler<'f>,
    pub links: &'a mut Links<'e>,
    pub exit: Exit<'e>,
    registers: Vec<Option<Value>>,
    /// Inside a caller, the holes that are its local results. Each register gets what is put there.
    pub results: Vec<Reg>,
    /// For the results of comparisons, the flag behind the integer.
    pub flags: HashMap<Value, Value>,
}

/// Generates a whole function.
pub(super) fn compile<'e>(
    asm: &mut Assembler,
    links: &mut Links<'e>,
    function: &'e Function,
    paths: &Paths,
) {
    let (head, slow) = (asm.block(function.arity), asm.cold_block(0));
    let nests = paths.code.leaves().flat_map(Leaf::calls).any(|call| !call.is_last);
    asm.jump(head, &asm.parameters.clone());
    let arguments = asm.enter(head);
    let fuel = asm.field(field::FUEL);
    let is_spent = asm.b.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
    asm.jump_if(is_spent, slow, &[]);
    if nests {
        let (pointer, floor) = (
            asm.b.ins().get_stack_pointer(cranelift_codegen::ir::types::I64),
            asm.field(field::FLOOR),
        );
        let is_deep = asm.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, pointer, floor);
        asm.jump_if(is_deep, slow, &[]);
    }
    let registers = arguments.iter().copied().map(Some).collect();
    Body::new(asm, links, Exit::Return { function, head }, registers).paths(paths, slow);
    asm.enter(slow);
    let (id, stub) =
        (asm.constant(function.id), asm.constant(links.routines[&function.arity].interpret));
    asm.set_field(field::CALLEE, id);
    asm.jump_to(stub, &arguments);
}

impl<'a, 'f, 'e> Body<'a, 'f, 'e> {
    /// An argument that is `None` is a hole for a local result.
    pub fn new(
        asm: &'a mut Assembler<'f>,
        links: &'a mut Links<'e>,
        exit: Exit<'e>,
        arguments: Vec<Option<Value>>,
    ) -> Self {
        let results = (0..)
            .zip(&arguments)
            .filter_map(|(reg, argument)| argument.is_none().then_some(reg))
            .collect();
        Self { asm, links, exit, registers: arguments, results, flags: HashMap::new() }
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        self.registers.resize(self.registers.len().max(reg as usize + 1), None);
        self.registers[reg as usize] = Some(value);
    }

    pub fn get(&self, reg: Reg) -> Value {
        self.registers[reg as usize].expect("a register is assigned before it is read")
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => self.get(reg),
            Operand::Const(word) => self.asm.word(word),
        }
    }

    /// Generates the wanted paths. The others go to `miss`.
    pub fn paths(&mut self, Paths { code, wanted }: &Paths, miss: Block) {
        // The blocks that ops start in, and those where a switch has made an op's test already.
        let (mut starts, mut matched) = (HashMap::new(), HashMap::new());
        // How many matches of one word have failed on the way to an op.
        let mut failed = HashMap::new();
        let mut is_open = true;
        for (at, op) in code.ops.iter().enumerate() {
            if let Some(block) = starts.remove(&at).or(matched.get(&at).copied()) {
                self.asm.enter(block);
                is_open = true;
            }
            if !is_open {
                continue;
            }
            let mut start = |asm: &mut Assembler, at: usize| match wanted[at] {
                true => *starts.entry(at).or_insert_with(|| asm.block(0)),
                false => miss,
            };
            match *op {
                _ if !wanted[at] => {
                    self.asm.jump(miss, &[]);
                    is_open = false;
                }
                Op::Compute(ref compute) => self.compute(compute),
                Op::Branch { test, otherwise } => {
                    let (test, yes, no) =
                        (self.truth(test), start(self.asm, at + 1), start(self.asm, otherwise));
                    self.asm.branch(test, yes, no);
                    is_open = false;
                }
                Op::Match { word: reg, kind, ports, count, otherwise } => {
                    let (word, tried) =
                        (self.get(reg), failed.get(&(at, reg)).copied().unwrap_or(0));
                    if tried >= TESTED_ARMS && is_switched(op, reg) {
                        let end = self.switch(&code.ops, wanted, at, &mut matched);
                        let rest = start(self.asm, end);
                        self.asm.jump(rest, &[]);
                        self.asm.enter(matched[&at]);
                    } else if !matched.contains_key(&at) {
                        failed.insert((otherwise, reg), tried + 1);
                        if !matches!(self.asm.known(word), Some(word) if Kind::Is(word.symbol()) == kind)
                        {
                            let no = start(self.asm, otherwise);
                            self.test(word, kind, no);
                        }
                    }
                    let node = self.asm.address(word);
                    for index in 0..count {
                        let port = self.asm.load(node, 8 * index);
                        self.set(ports + index as Reg, port);
                    }
                }
                Op::Leaf(ref leaf) => {
                    self.leaf(leaf);
                    is_open = false;
                }
                Op::Miss => unreachable!("a miss is never wanted"),
            }
        }
    }

    /// Goes on if `word` is of this kind, and otherwise jumps.
    fn test(&mut self, word: Value, kind: Kind, otherwise: Block) {
        let test = match kind {
            Kind::Is(symbol) => self.asm.is(word, symbol),
            Kind::Closure(agent) => {
                let is_closure = self.asm.is(word, Symbol::CLOSURE);
                self.asm.require(is_closure, otherwise);
                let node = self.asm.address(word);
                let mark = self.asm.load(node, 0);
                self.asm.equals(mark, Word::mark(agent).0)
            }
            Kind::Rest(owner) => {
                let is_int = self.asm.is(word, Symbol::INT);
                self.asm.jump_if(is_int, otherwise, &[]);
                let (table, symbol) = (self.links.wildcard_table(owner), self.symbol(word));
                let entry = self.asm.b.ins().iadd_imm_u(symbol, table as i64);
                self.asm.b.ins().load(I8, MemFlagsData::trusted(), entry, 0)
            }
        };
        self.asm.require(test, otherwise);
    }

    /// The number of the symbol of a word that is not an integer.
    fn symbol(&mut self, word: Value) -> Value {
        let tag = self.asm.tag(word);
        self.asm.b.ins().ushr_imm_u(tag, 2)
    }

    /// Makes at once the tests of the matches that follow one another from `at`. Goes on if all
    /// fail, and gives the op that comes then.
    fn switch(
        &mut self,
        ops: &[Op],
        wanted: &[bool],
        mut at: usize,
        matched: &mut HashMap<usize, Block>,
    ) -> usize {
        let Op::Match { word: reg, .. } = ops[at] else { return at };
        let (word, mut switch, none) = (self.get(reg), Switch::new(), self.asm.block(0));
        while let Op::Match { kind, otherwise, .. } = ops[at]
            && wanted[at]
            && is_switched(&ops[at], reg)
        {
            matched.insert(at, self.asm.block(0));
            switch.set_entry(kind.symbol().0.into(), matched[&at]);
            at = otherwise;
        }
        let is_int = self.asm.is(word, Symbol::INT);
        self.asm.jump_if(is_int, none, &[]);
        let symbol = self.symbol(word);
        switch.emit(&mut self.asm.b, symbol, none);
        self.asm.enter(none);
        at
    }
}

fn is_switched(op: &Op, reg: Reg) -> bool {
    matches!(*op, Op::Match { word, kind: Kind::Is(symbol), .. } if word == reg && symbol != Symbol::INT)
}

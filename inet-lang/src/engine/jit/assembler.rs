//! The operations of `memory`, and calls, as Cranelift instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, Opcode, Signature,
    StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, Variable};
use inet_core::raw::offset;

use super::host::{self, field};
use crate::engine::memory::{CELL_WORDS, node_class};
use crate::program::Symbol;
use crate::word::Word;

/// What generated code refers to.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    /// The calling convention of Rust's `extern "C"`.
    pub native: CallConv,
    pub refill: usize,
    /// The [table](super::mailbox::Table) of pairs.
    pub pairs: usize,
}

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params = vec![AbiParam::new(I64); parameters];
    signature.returns = vec![AbiParam::new(I64); results];
    signature
}

/// Words of the machine that the functions of whole pairs pass to one another in registers. They are written back
/// before any call of the host, and before the last function returns.
#[derive(Clone, Copy)]
pub(super) struct Carried {
    net: Variable,
    top: Variable,
    /// The head of the free list for cells and the smallest nodes.
    free: Variable,
}

impl Carried {
    pub const WORDS: usize = 3;
}

pub(super) struct Assembler<'f> {
    pub b: FunctionBuilder<'f>,
    pub addresses: Addresses,
    pub parameters: Vec<Value>,
    /// A block that only returns, for when the run has failed.
    stopped: Option<Block>,
    locals: Vec<StackSlot>,
    carried: Option<Carried>,
}

impl<'f> Assembler<'f> {
    pub fn new(mut b: FunctionBuilder<'f>, addresses: Addresses) -> Self {
        let entry = b.create_block();
        b.append_block_params_for_function_params(entry);
        b.switch_to_block(entry);
        let parameters = b.block_params(entry).to_vec();
        Self { b, addresses, parameters, stopped: None, locals: Vec::new(), carried: None }
    }

    pub fn finish(mut self, config: TargetFrontendConfig) {
        if let Some(stopped) = self.stopped {
            self.enter(stopped);
            let failed = self.constant(host::FAILED);
            self.ret(failed);
        }
        self.b.seal_all_blocks();
        self.b.finalize(config);
    }

    pub fn block(&mut self, parameters: usize) -> Block {
        let block = self.b.create_block();
        (0..parameters).for_each(|_| _ = self.b.append_block_param(block, I64));
        block
    }

    pub fn cold_block(&mut self, parameters: usize) -> Block {
        let block = self.block(parameters);
        self.b.set_cold_block(block);
        block
    }

    /// Goes on in `block`, and gives its parameters.
    pub fn enter(&mut self, block: Block) -> Vec<Value> {
        self.b.switch_to_block(block);
        self.b.block_params(block).to_vec()
    }

    pub fn jump(&mut self, block: Block, values: &[Value]) {
        self.b.ins().jump(block, &arguments(values));
    }

    /// Jumps if `test` is not zero, and otherwise goes on.
    pub fn jump_if(&mut self, test: Value, block: Block, values: &[Value]) {
        let next = self.block(0);
        if self.b.current_block().is_some_and(|current| self.b.func.layout.is_cold(current)) {
            self.b.set_cold_block(next);
        }
        self.b.ins().brif(test, block, &arguments(values), next, &[]);
        self.enter(next);
    }

    /// Goes on if `test` is not zero, and otherwise jumps.
    pub fn require(&mut self, test: Value, otherwise: Block) {
        let next = self.block(0);
        self.branch(test, next, otherwise);
        self.enter(next);
    }

    pub fn branch(&mut self, test: Value, yes: Block, no: Block) {
        self.b.ins().brif(test, yes, &[], no, &[]);
    }

    pub fn ret(&mut self, status: Value) {
        self.b.ins().return_(&[status]);
    }

    pub fn stopped(&mut self) -> Block {
        let stopped = self.stopped.unwrap_or_else(|| self.cold_block(0));
        *self.stopped.insert(stopped)
    }

    /// Returns if a host function has reported failure with a zero.
    pub fn stop_if_zero(&mut self, value: Value) {
        let (failed, stopped) = (self.equals(value, 0), self.stopped());
        self.jump_if(failed, stopped, &[]);
    }

    /// The word that `value` is certain to be, if there is one.
    pub fn known(&self, value: Value) -> Option<Word> {
        let graph = &self.b.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => {
                Some(Word(imm.bits() as u64))
            }
            _ => None,
        }
    }

    /// The machine is in the pinned register, so it takes up no argument.
    pub fn machine(&mut self) -> Value {
        self.b.ins().get_pinned_reg(I64)
    }

    pub fn field(&mut self, offset: usize) -> Value {
        let machine = self.machine();
        self.load(machine, offset)
    }

    pub fn set_field(&mut self, offset: usize, value: Value) {
        let machine = self.machine();
        self.store(machine, offset, value);
    }

    pub fn net(&mut self) -> Value {
        match self.carried {
            Some(carried) => self.b.use_var(carried.net),
            None => self.field(field::NET),
        }
    }

    /// Starts to carry words: those that another function has [passed on](Self::passed_on), or else the machine's.
    pub fn carry(&mut self, passed: &[Value]) {
        let [net, top, free] = [(); Carried::WORDS].map(|()| self.b.declare_var(I64));
        self.carried = Some(Carried { net, top, free });
        if passed.is_empty() {
            let own = self.field(field::NET);
            self.b.def_var(net, own);
            self.read_carried();
        }
        [net, top, free].into_iter().zip(passed).for_each(|(var, &word)| self.b.def_var(var, word));
    }

    pub fn top(&self) -> Variable {
        self.carried.expect("only the function of a whole pair has mail").top
    }

    pub fn passed_on(&mut self) -> Vec<Value> {
        let all = self.carried.into_iter().flat_map(|Carried { net, top, free }| [net, top, free]);
        all.map(|var| self.b.use_var(var)).collect()
    }

    fn read_carried(&mut self) {
        let Some(carried) = self.carried else { return };
        let (net, top) = (self.net(), self.field(field::MAIL_TOP));
        let free = self.load(net, offset::free_list(node_class(CELL_WORDS))[0]);
        for (var, word) in [(carried.top, top), (carried.free, free)] {
            self.b.def_var(var, word);
        }
    }

    pub fn write_carried(&mut self) {
        if let [net, top, free] = self.passed_on()[..] {
            self.set_field(field::MAIL_TOP, top);
            self.store(net, offset::free_list(node_class(CELL_WORDS))[0], free);
        }
    }

    /// The variable for the head of the free list of this size, if that is carried.
    fn carried_head(&self, words: usize) -> Option<Variable> {
        self.carried.map(|all| all.free).filter(|_| node_class(words) == node_class(CELL_WORDS))
    }

    fn head(&mut self, net: Value, words: usize) -> Value {
        match self.carried_head(words) {
            Some(var) => self.b.use_var(var),
            None => self.load(net, offset::free_list(node_class(words))[0]),
        }
    }

    fn set_head(&mut self, net: Value, words: usize, block: Value) {
        match self.carried_head(words) {
            Some(var) => self.b.def_var(var, block),
            None => self.store(net, offset::free_list(node_class(words))[0], block),
        }
    }

    pub fn take_fuel(&mut self, interactions: usize) {
        let machine = self.machine();
        self.adjust(machine, field::FUEL, -(interactions as i64));
    }

    /// Leaves words in the bridge for the host.
    pub fn spill(&mut self, words: &[Value]) {
        let bridge = self.field(field::WORDS);
        words.iter().enumerate().for_each(|(index, &word)| self.store(bridge, 8 * index, word));
    }

    pub fn constant(&mut self, value: usize) -> Value {
        self.b.ins().iconst(I64, value as i64)
    }

    pub fn word(&mut self, word: Word) -> Value {
        self.constant(word.0 as usize)
    }

    pub fn equals(&mut self, value: Value, constant: u64) -> Value {
        self.b.ins().icmp_imm_u(IntCC::Equal, value, constant as i64)
    }

    pub fn load(&mut self, base: Value, offset: usize) -> Value {
        self.b.ins().load(I64, MemFlagsData::trusted(), base, offset as i32)
    }

    /// ORDERING: at least Acquire, for cells and tables that other workers write.
    pub fn load_shared(&mut self, address: Value) -> Value {
        self.b.ins().atomic_load(I64, MemFlagsData::trusted(), address)
    }

    pub fn store(&mut self, base: Value, offset: usize, value: Value) {
        self.b.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    fn adjust(&mut self, base: Value, offset: usize, by: i64) {
        let old = self.load(base, offset);
        let new = self.b.ins().iadd_imm_s(old, by);
        self.store(base, offset, new);
    }

    /// The address of the word of this index in the function's frame.
    pub fn local(&mut self, index: usize) -> Value {
        while self.locals.len() <= index {
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
            self.locals.push(self.b.create_sized_stack_slot(data));
        }
        self.b.ins().stack_addr(I64, self.locals[index], 0)
    }

    pub fn address(&mut self, word: Value) -> Value {
        self.b.ins().ushr_imm_u(word, i64::from(Word::ADDRESS_SHIFT))
    }

    pub fn pointing(&mut self, symbol: Symbol, address: Value) -> Value {
        let shifted = self.b.ins().ishl_imm_u(address, i64::from(Word::ADDRESS_SHIFT));
        self.b.ins().bor_imm_u(shifted, Word::atom(symbol).0 as i64)
    }

    /// The low bits of `word`, which equal the atom of its symbol unless it is an integer.
    pub fn tag(&mut self, word: Value) -> Value {
        self.b.ins().band_imm_u(word, (1 << Word::ADDRESS_SHIFT) - 1)
    }

    pub fn is(&mut self, word: Value, symbol: Symbol) -> Value {
        if symbol == Symbol::INT {
            return self.b.ins().band_imm_u(word, 1);
        }
        let low = self.b.ins().ireduce(I16, word);
        self.equals(low, Word::atom(symbol).0)
    }

    /// The address of an uninitialised block.
    pub fn alloc(&mut self, words: usize) -> Value {
        let ([_, room], net) = (offset::free_list(node_class(words)), self.net());
        let (refill, ready, stopped) = (self.cold_block(0), self.block(1), self.stopped());
        let block = self.head(net, words);
        self.b.ins().brif(block, ready, &arguments(&[block]), refill, &[]);
        self.enter(refill);
        // The routine saves every register, so that the hot path need not.
        let [target, size] = [self.addresses.refill, words].map(|value| self.constant(value));
        self.call_with(CallConv::PreserveAll, target, &[size], 0);
        let block = self.head(net, words);
        self.b.ins().brif(block, ready, &arguments(&[block]), stopped, &[]);
        let block = self.enter(ready)[0];
        let next = self.load(block, 0);
        self.set_head(net, words, next);
        self.adjust(net, room, 1);
        block
    }

    pub fn free(&mut self, block: Value, words: usize) {
        let ([_, room], net) = (offset::free_list(node_class(words)), self.net());
        let next = self.head(net, words);
        self.store(block, 0, next);
        self.set_head(net, words, block);
        self.adjust(net, room, -1);
    }

    pub fn new_name(&mut self) -> Value {
        let (cell, net) = (self.alloc(CELL_WORDS), self.net());
        let stamp = self.load(net, offset::FRESH_STAMP);
        self.store(cell, 0, stamp);
        self.pointing(Symbol::NAME, cell)
    }

    pub fn call_with(
        &mut self,
        convention: CallConv,
        target: Value,
        words: &[Value],
        results: usize,
    ) -> Option<Value> {
        let signature = self.b.import_signature(signature(convention, words.len(), results));
        self.write_carried();
        let call = self.b.ins().call_indirect(signature, target, words);
        self.read_carried();
        self.b.inst_results(call).first().copied()
    }

    /// Calls a function of `host` with the machine and `words`.
    pub fn call_host(&mut self, function: *const (), words: &[Value]) -> Value {
        let (target, machine) = (self.constant(function.expose_provenance()), self.machine());
        let result =
            self.call_with(self.addresses.native, target, &[&[machine], words].concat(), 1);
        result.expect("the call has a result")
    }

    /// Calls generated code, and gives its status.
    pub fn call(&mut self, target: Value, words: &[Value]) -> Value {
        self.call_with(CallConv::Tail, target, words, 1).expect("the call has a result")
    }

    /// Replaces this function's frame with that of other generated code.
    pub fn jump_to(&mut self, target: Value, words: &[Value]) {
        let signature = self.b.import_signature(signature(CallConv::Tail, words.len(), 1));
        self.b.ins().return_call_indirect(signature, target, words);
    }

    /// Connects two words. A private, empty name takes only a store.
    pub fn link(&mut self, a: Value, b: Value) {
        let (name, store, general, done) =
            (self.block(0), self.block(0), self.block(0), self.block(0));
        let is_name = self.is(a, Symbol::NAME);
        self.branch(is_name, name, general);
        self.enter(name);
        let (cell, net) = (self.address(a), self.field(field::NET));
        let (state, mine) = (self.load_shared(cell), self.load(net, offset::MY_STAMP));
        let is_mine = self.b.ins().icmp(IntCC::Equal, state, mine);
        self.branch(is_mine, store, general);
        self.enter(store);
        // A wire that closes on itself is for the host to free.
        let closes = self.b.ins().icmp(IntCC::Equal, a, b);
        self.jump_if(closes, general, &[]);
        self.store(cell, 0, b);
        self.jump(done, &[]);
        self.enter(general);
        self.call_host(host::link as *const (), &[a, b]);
        self.jump(done, &[]);
        self.enter(done);
    }
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

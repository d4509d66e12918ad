//! The operations of `memory`, and calls, as Cranelift instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, Signature, StackSlotData, StackSlotKind,
    Value,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::FunctionBuilder;
use inet_core::raw::offset;

use crate::engine::memory::{CELL_WORDS, node_class};
use crate::program::Symbol;
use crate::word::Word;

/// What generated code refers to.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    /// The calling convention of Rust's `extern "C"`.
    pub native: CallConv,
    pub engine: usize,
    pub entries: usize,
    pub calls: usize,
    pub miss: usize,
    pub refill: usize,
    pub set_aside: usize,
    pub prolong: usize,
}

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params = vec![AbiParam::new(I64); parameters];
    signature.returns = vec![AbiParam::new(I64); results];
    signature
}

pub(super) struct Assembler<'f> {
    pub b: FunctionBuilder<'f>,
    pub addresses: Addresses,
    /// The context, which every function takes first.
    pub net: Value,
    /// The other parameters.
    pub parameters: Vec<Value>,
    /// A block that only returns, for when the run has stopped.
    stopped: Block,
}

impl<'f> Assembler<'f> {
    pub fn new(mut b: FunctionBuilder<'f>, addresses: Addresses) -> Self {
        let (entry, stopped) = (b.create_block(), b.create_block());
        b.append_block_params_for_function_params(entry);
        b.switch_to_block(entry);
        let (net, parameters) = (b.block_params(entry)[0], b.block_params(entry)[1..].to_vec());
        Self { b, addresses, net, parameters, stopped }
    }

    pub fn finish(mut self, config: TargetFrontendConfig) {
        self.b.set_cold_block(self.stopped);
        self.b.switch_to_block(self.stopped);
        self.ret();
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

    pub fn ret(&mut self) {
        self.b.ins().return_(&[]);
    }

    /// Returns if a host function has reported failure with a zero.
    pub fn stop_if_zero(&mut self, value: Value) {
        let failed = self.equals(value, 0);
        self.jump_if(failed, self.stopped, &[]);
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

    /// Adds to a word of the context, and gives the sum.
    pub fn adjust(&mut self, offset: usize, by: i64) -> Value {
        let old = self.load(self.net, offset);
        let new = self.b.ins().iadd_imm_s(old, by);
        self.store(self.net, offset, new);
        new
    }

    /// The address of a new word in this function's frame.
    pub fn local(&mut self) -> Value {
        let slot =
            self.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
        self.b.ins().stack_addr(I64, slot, 0)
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
        let tag = self.tag(word);
        self.equals(tag, Word::atom(symbol).0)
    }

    /// Whether the state of a cell means that neither end has arrived.
    pub fn is_empty(&mut self, state: Value) -> Value {
        let low = self.b.ins().band_imm_u(state, 3);
        self.equals(low, 2)
    }

    /// The cell of a name and what its other end left there. Jumps if that has not arrived.
    pub fn follow(&mut self, name: Value, otherwise: Block, values: &[Value]) -> (Value, Value) {
        let cell = self.address(name);
        let state = self.load_shared(cell);
        let is_empty = self.is_empty(state);
        self.jump_if(is_empty, otherwise, values);
        (cell, state)
    }

    /// The address of the element for the symbol of `word`, in a table of `size`-byte elements.
    pub fn element(&mut self, table: usize, size: i64, word: Value) -> Value {
        let (is_int, tag) = (self.is(word, Symbol::INT), self.tag(word));
        let int = self.word(Word::atom(Symbol::INT));
        let tag = self.b.ins().select(is_int, int, tag);
        let offset = self.b.ins().imul_imm_u(tag, size / Word::atom(Symbol(1)).0 as i64);
        self.b.ins().iadd_imm_u(offset, table as i64)
    }

    /// The address of an uninitialised block.
    pub fn alloc(&mut self, words: usize) -> Value {
        let [head, room] = offset::free_list(node_class(words));
        let (refill, ready) = (self.cold_block(0), self.block(1));
        let block = self.load(self.net, head);
        self.b.ins().brif(block, ready, &arguments(&[block]), refill, &[]);
        self.enter(refill);
        self.call_cold(self.addresses.refill, words);
        let block = self.load(self.net, head);
        self.b.ins().brif(block, ready, &arguments(&[block]), self.stopped, &[]);
        let block = self.enter(ready)[0];
        let next = self.load(block, 0);
        self.store(self.net, head, next);
        self.adjust(room, 1);
        block
    }

    pub fn free(&mut self, block: Value, words: usize) {
        if words == 0 {
            return;
        }
        let [head, room] = offset::free_list(node_class(words));
        let next = self.load(self.net, head);
        self.store(block, 0, next);
        self.store(self.net, head, block);
        let left = self.adjust(room, -1);
        let (full, done) = (self.cold_block(0), self.block(0));
        self.b.ins().brif(left, done, &[], full, &[]);
        self.enter(full);
        self.call_cold(self.addresses.set_aside, words);
        self.jump(done, &[]);
        self.enter(done);
    }

    pub fn new_name(&mut self) -> Value {
        let (cell, stamp) = (self.alloc(CELL_WORDS), self.load(self.net, offset::FRESH_STAMP));
        self.store(cell, 0, stamp);
        self.pointing(Symbol::NAME, cell)
    }

    pub fn new_agent(&mut self, symbol: Symbol, ports: &[Value]) -> Value {
        if ports.is_empty() {
            return self.word(Word::atom(symbol));
        }
        let node = self.alloc(ports.len());
        ports.iter().enumerate().for_each(|(index, &port)| self.store(node, 8 * index, port));
        self.pointing(symbol, node)
    }

    fn call_with(
        &mut self,
        convention: CallConv,
        target: Value,
        words: &[Value],
        results: usize,
    ) -> Option<Value> {
        let signature = self.b.import_signature(signature(convention, words.len() + 1, results));
        let call = self.b.ins().call_indirect(signature, target, &[&[self.net], words].concat());
        self.b.inst_results(call).first().copied()
    }

    /// Calls a routine that saves every register, so that the hot path need not.
    pub fn call_cold(&mut self, routine: usize, words: usize) {
        let (target, words) = (self.constant(routine), self.constant(words));
        self.call_with(CallConv::PreserveAll, target, &[words], 0);
    }

    fn call_host_with(
        &mut self,
        function: *const (),
        words: &[Value],
        results: usize,
    ) -> Option<Value> {
        let (target, engine) =
            (self.constant(function.expose_provenance()), self.constant(self.addresses.engine));
        self.call_with(self.addresses.native, target, &[&[engine], words].concat(), results)
    }

    /// Calls a function of `host` with the context, the engine and `words`.
    pub fn call_host(&mut self, function: *const (), words: &[Value]) {
        self.call_host_with(function, words, 0);
    }

    pub fn ask_host(&mut self, function: *const (), words: &[Value]) -> Value {
        self.call_host_with(function, words, 1).expect("the call has a result")
    }

    /// Calls generated code. A last call replaces this function's frame.
    pub fn call(&mut self, target: Value, words: &[Value], is_last: bool) {
        if is_last {
            let signature = self.b.import_signature(signature(CallConv::Tail, words.len() + 1, 0));
            self.b.ins().return_call_indirect(signature, target, &[&[self.net], words].concat());
        } else {
            self.call_with(CallConv::Tail, target, words, 0);
        }
    }

    /// Connects two words through the entry for the symbol of the first.
    pub fn dispatch(&mut self, a: Value, b: Value, is_last: bool) {
        let entry = self.element(self.addresses.entries, 8, a);
        let target = self.load_shared(entry);
        self.call(target, &[a, b], is_last);
    }

    /// Stores `term` in the cell and jumps to `done`, if that is private and empty. Gives its state.
    pub fn try_arrive(&mut self, cell: Value, term: Value, done: Block) -> Value {
        let (state, mine) = (self.load_shared(cell), self.load(self.net, offset::MY_STAMP));
        let is_mine = self.b.ins().icmp(IntCC::Equal, state, mine);
        let (store, otherwise) = (self.block(0), self.block(0));
        self.b.ins().brif(is_mine, store, &[], otherwise, &[]);
        self.enter(store);
        self.store(cell, 0, term);
        self.jump(done, &[]);
        self.enter(otherwise);
        state
    }

    /// Connects two words, of which the first is the more likely to be a name or a consumer.
    pub fn link(&mut self, a: Value, b: Value, is_last: bool) {
        let (name, general, done) = (self.block(0), self.block(0), self.block(0));
        let is_name = self.is(a, Symbol::NAME);
        self.b.ins().brif(is_name, name, &[], general, &[]);
        self.enter(name);
        let cell = self.address(a);
        self.try_arrive(cell, b, done);
        self.jump(general, &[]);
        self.enter(general);
        self.dispatch(a, b, is_last);
        if !is_last {
            self.jump(done, &[]);
        }
        self.enter(done);
        if is_last {
            self.ret();
        }
    }
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

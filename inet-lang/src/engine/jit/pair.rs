//! Generates the function of a whole pair, which keeps the pairs that it makes as [mail](crate::engine::mail).

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use inet_core::raw::offset;

use super::assembler::Assembler;
use super::body::{Body, Exit};
use super::compiler::Links;
use super::host::{self, field};
use super::mailbox::{PAIR_BYTES, Table};
use super::unit::Paths;
use crate::engine::functions::Function;
use crate::engine::memory::CELL_WORDS;
use crate::ir::{Leaf, Operand, Step};
use crate::program::Symbol;
use crate::word::Word;

/// The blocks that a pair's function ends in.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    /// Goes on with the top of the mail.
    next: Block,
    /// Each takes two words. The first goes on with them, and the second leaves them for the host.
    dispatch: Block,
    miss: Block,
}

impl Ends {
    fn new(asm: &mut Assembler) -> Self {
        Self { next: asm.block(0), dispatch: asm.block(2), miss: asm.cold_block(2) }
    }

    fn generate(self, asm: &mut Assembler) {
        asm.enter(self.next);
        let (top, floor, done) =
            (asm.b.use_var(asm.top()), asm.field(field::MAIL_FLOOR), asm.cold_block(0));
        let is_empty = asm.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, top, floor);
        asm.jump_if(is_empty, done, &[]);
        let top = asm.b.ins().iadd_imm_s(top, -(PAIR_BYTES as i64));
        asm.b.def_var(asm.top(), top);
        let pair = [0, 8].map(|at| asm.load(top, at));
        asm.jump(self.dispatch, &pair);

        let pair = asm.enter(self.dispatch);
        let [a, b] = [pair[0], pair[1]].map(|word| {
            let (is_int, tag) = (asm.is(word, Symbol::INT), asm.tag(word));
            let int = asm.word(Word::atom(Symbol::INT));
            asm.b.ins().select(is_int, int, tag)
        });
        // A tag is four times its symbol, and an entry has eight bytes.
        let a = asm.b.ins().imul_imm_u(a, Table::STRIDE as i64);
        let index = asm.b.ins().iadd(a, b);
        let index = asm.b.ins().band_imm_u(index, 4 * (Table::ENTRIES as i64 - 1));
        let (index, table) = (asm.b.ins().ishl_imm_u(index, 1), asm.constant(asm.addresses.pairs));
        let entry = asm.b.ins().iadd(table, index);
        let code = asm.load_shared(entry);
        let has_none = asm.equals(code, 0);
        asm.jump_if(has_none, self.miss, &pair);
        let arguments = [pair, asm.passed_on()].concat();
        asm.jump_to(code, &arguments);

        let pair = asm.enter(self.miss);
        push(asm, [pair[0], pair[1]]);
        asm.jump(done, &[]);
        asm.enter(done);
        asm.write_carried();
        let finished = asm.constant(host::FINISHED);
        asm.ret(finished);
    }
}

fn push(asm: &mut Assembler, [a, b]: [Value; 2]) {
    let top = asm.b.use_var(asm.top());
    asm.store(top, 0, a);
    asm.store(top, 8, b);
    let top = asm.b.ins().iadd_imm_u(top, PAIR_BYTES as i64);
    asm.b.def_var(asm.top(), top);
}

/// The routine that goes on with the top of the mail.
pub(super) fn read_mail(asm: &mut Assembler) {
    asm.carry(&[]);
    let ends = Ends::new(asm);
    asm.jump(ends.next, &[]);
    ends.generate(asm);
}

/// The routine that jumps to the bridge's target with a pair.
pub(super) fn start(asm: &mut Assembler) {
    asm.carry(&[]);
    let (words, target) = (asm.field(field::WORDS), asm.field(field::TARGET));
    let arguments = [[0, 8].map(|at| asm.load(words, at)).into(), asm.passed_on()].concat();
    asm.jump_to(target, &arguments);
}

/// Generates a whole function. It takes its two agents in either order.
pub(super) fn compile<'e>(
    asm: &mut Assembler,
    links: &mut Links<'e>,
    function: &'e Function,
    paths: &Paths,
) {
    let (ends, refuse) = (Ends::new(asm), asm.cold_block(0));
    let [a, b] = [asm.parameters[0], asm.parameters[1]];
    asm.carry(&asm.parameters.clone()[2..]);
    let fuel = asm.field(field::FUEL);
    let is_spent = asm.b.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 0);
    asm.jump_if(is_spent, refuse, &[]);
    let (top, limit) = (asm.b.use_var(asm.top()), asm.field(field::MAIL_LIMIT));
    let is_full = asm.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, top, limit);
    asm.jump_if(is_full, refuse, &[]);
    let is_in_order = asm.is(a, function.pattern.owner());
    let pair = [[a, b], [b, a]].map(|[x, y]| asm.b.ins().select(is_in_order, x, y));
    if let (Some(partner), Some(tail)) = (function.partner, function.tail) {
        require_open_tail(asm, pair[1], partner, tail, refuse);
    }
    Body::new(asm, links, Exit::Mail(ends), pair.map(Some).into()).paths(paths, refuse);
    asm.enter(refuse);
    asm.jump(ends.miss, &[a, b]);
    ends.generate(asm);
}

/// Makes the test of [`Function::suits`].
fn require_open_tail(asm: &mut Assembler, word: Value, kind: Symbol, tail: usize, refuse: Block) {
    let is_partner = asm.is(word, kind);
    asm.require(is_partner, refuse);
    let node = asm.address(word);
    let tail = asm.load(node, 8 * tail);
    let is_name = asm.is(tail, Symbol::NAME);
    asm.require(is_name, refuse);
    let cell = asm.address(tail);
    let state = asm.load_shared(cell);
    let is_empty = is_empty(asm, state);
    asm.require(is_empty, refuse);
}

fn is_empty(asm: &mut Assembler, state: Value) -> Value {
    let tag = asm.b.ins().band_imm_u(state, 0b11);
    asm.equals(tag, 0b10)
}

impl Body<'_, '_, '_> {
    /// Ends a leaf with its connections. The first is made last, so that it runs first, as it does in the interpreter.
    pub(super) fn connect_all(&mut self, leaf: &Leaf, ends: Ends) {
        let is_agent = |operand: Operand| match operand {
            Operand::Const(_) => true,
            Operand::Reg(reg) => {
                leaf.steps.iter().any(|step| matches!(step, Step::Build(build) if build.to == reg))
            }
        };
        let links = leaf.steps.iter().filter_map(|step| match *step {
            Step::Link(a, b) => Some([a, b]),
            _ => None,
        });
        let links: Vec<_> = links.collect();
        for (at, &operands) in links.iter().enumerate().rev() {
            let done = if at == 0 { ends.next } else { self.asm.block(0) };
            let mut pair = operands.map(|operand| self.value(operand));
            let met = self.asm.block(2);
            if !operands.into_iter().any(is_agent) {
                // The two sides may be the ends of one wire, which only the host frees.
                let stop = self.asm.block(1);
                let (word, ..) = follow(self.asm, pair[1], stop);
                self.asm.jump(stop, &[word]);
                pair[1] = self.asm.enter(stop)[0];
            }
            for side in (0..2).filter(|&side| !is_agent(operands[side])) {
                pair[side] =
                    resolve(self.asm, pair, side, !is_agent(operands[1 - side]), [met, done]);
            }
            self.asm.jump(met, &pair);
            let pair = self.asm.enter(met);
            if at == 0 {
                return self.asm.jump(ends.dispatch, &pair);
            }
            push(self.asm, [pair[0], pair[1]]);
            self.asm.jump(done, &[]);
            self.asm.enter(done);
        }
        self.asm.jump(ends.next, &[]);
    }
}

/// Follows and frees local names. Jumps to `beyond` with any other word. At an empty cell it goes on, and gives the name
/// and the cell's state.
fn follow(asm: &mut Assembler, word: Value, beyond: Block) -> (Value, Value) {
    let [head, filled, empty] = [1, 0, 0].map(|words| asm.block(words));
    asm.jump(head, &[word]);
    let word = asm.enter(head)[0];
    let tag = asm.tag(word);
    let is_other = asm.b.ins().icmp_imm_u(IntCC::NotEqual, tag, Word::atom(Symbol::NAME).0 as i64);
    asm.jump_if(is_other, beyond, &[word]);
    let cell = asm.address(word);
    let state = asm.load_shared(cell);
    let is_empty = is_empty(asm, state);
    asm.branch(is_empty, empty, filled);

    asm.enter(filled);
    asm.free(cell, CELL_WORDS);
    asm.jump(head, &[state]);

    asm.enter(empty);
    (word, state)
}

/// Gives what lies beyond the local names at one side of a connection. If they end at a private cell, this leaves the
/// other side there and jumps to `done`. A public one is for the host and goes to `met`, as does a wire that
/// `may_close` on itself and does.
fn resolve(
    asm: &mut Assembler,
    mut pair: [Value; 2],
    side: usize,
    may_close: bool,
    [met, done]: [Block; 2],
) -> Value {
    let beyond = asm.block(1);
    let (name, state) = follow(asm, pair[side], beyond);
    pair[side] = name;
    let net = asm.net();
    let mine = asm.load(net, offset::MY_STAMP);
    let is_public = asm.b.ins().icmp(IntCC::NotEqual, state, mine);
    asm.jump_if(is_public, met, &pair);
    if may_close {
        let closes = asm.b.ins().icmp(IntCC::Equal, pair[0], pair[1]);
        asm.jump_if(closes, met, &pair);
    }
    let cell = asm.address(pair[side]);
    asm.store(cell, 0, pair[1 - side]);
    asm.jump(done, &[]);
    asm.enter(beyond)[0]
}

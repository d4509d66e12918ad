//! Generates a call: the callee's quick paths, the call itself, and the way out if it is interrupted.

use std::collections::BTreeSet;

use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::body::{Body, Exit};
use super::host::{self, Site, field};
use crate::engine::functions::Function;
use crate::ir::{Argument, Call, Leaf, Operand, Place, Reg, Step};
use crate::word::Word;

/// The registers that a step reads.
fn reads(step: &Step) -> Vec<Reg> {
    let operands = match *step {
        Step::Free { node, .. } => vec![Operand::Reg(node)],
        Step::Name(_) => Vec::new(),
        Step::Build(ref build) => build
            .ports
            .iter()
            .flatten()
            .copied()
            .chain(build.reuse.map(|(old, _)| Operand::Reg(old)))
            .collect(),
        Step::Put { term, .. } | Step::Copy { term, .. } | Step::Erase(term) => vec![term],
        Step::Link(a, b) => vec![a, b],
        Step::Call(ref call) => {
            let read = |&argument: &Argument| match argument {
                Argument::In(operand) => Some(operand),
                Argument::Out { place: Place::Port(node, _), .. } => Some(Operand::Reg(node)),
                Argument::Out { .. } => None,
            };
            call.arguments.iter().filter_map(read).collect()
        }
    };
    let registers = operands
        .into_iter()
        .filter_map(|operand| if let Operand::Reg(reg) = operand { Some(reg) } else { None });
    registers.chain(step.holes()).collect()
}

impl<'e> Body<'_, '_, 'e> {
    /// `None` stands for a local result.
    fn arguments(&mut self, call: &Call) -> Vec<Option<Value>> {
        let argument = |&argument: &Argument| match argument {
            Argument::In(operand) => Some(self.value(operand)),
            Argument::Out { place: Place::Local, .. } => None,
            Argument::Out { place: Place::Hole(hole), .. } => Some(self.get(hole)),
            Argument::Out { place: Place::Port(node, index), .. } => {
                let node = self.asm.address(self.get(node));
                Some(self.asm.b.ins().iadd_imm_u(node, 8 * index as i64))
            }
        };
        call.arguments.iter().map(argument).collect()
    }

    /// Ends at `join` if one of the callee's quick paths applies, and otherwise goes on.
    fn try_quick(
        &mut self,
        callee: &'e Function,
        arguments: &[Option<Value>],
        join: Block,
    ) -> bool {
        let Some(paths) = self.links.quick_paths(callee) else { return false };
        let is_arithmetic = self.links.engine.program.is_arithmetic(callee.pattern.owner());
        let slow = if is_arithmetic { self.asm.cold_block(0) } else { self.asm.block(0) };
        Body::new(self.asm, self.links, Exit::Join(join), arguments.to_vec()).paths(&paths, slow);
        self.asm.enter(slow);
        true
    }

    /// The address to call. If that may lead to the interpreter, this tells it the function.
    fn target(&mut self, callee: &'e Function) -> Value {
        let is_own = matches!(self.exit, Exit::Return { function, .. } if function.id == callee.id);
        if !is_own && !callee.entry.is_compiled() {
            let id = self.asm.constant(callee.id);
            self.asm.set_field(field::CALLEE, id);
            self.links.interpreted.push(callee);
        }
        let slot = self.asm.constant(callee.entry.code.as_ptr().expose_provenance());
        self.asm.load_shared(slot)
    }

    pub fn last_call(&mut self, leaf: &Leaf, call: &Call) {
        let (callee, arguments) = (self.links.callee(call), self.arguments(call));
        let words: Vec<_> = arguments.iter().flatten().copied().collect();
        if let Exit::Return { function, head } = self.exit
            && function.id == callee.id
        {
            return self.asm.jump(head, &words);
        }
        let join = self.asm.block(0);
        let is_joined = self.try_quick(callee, &arguments, join);
        let target = self.target(callee);
        self.asm.jump_to(target, &words);
        if is_joined {
            self.asm.enter(join);
            self.leave(leaf);
        }
    }

    pub fn call(&mut self, leaf: &Leaf, at: usize, call: &Call) {
        let (callee, arguments) = (self.links.callee(call), self.arguments(call));
        let local = |argument: &Argument| match *argument {
            Argument::Out { to, place: Place::Local } => Some(to),
            _ => None,
        };
        let locals: Vec<Reg> = call.arguments.iter().filter_map(local).collect();
        let (join, interrupted) = (self.asm.block(locals.len()), self.asm.cold_block(0));
        self.try_quick(callee, &arguments, join);
        let holes: Vec<_> = (0..locals.len()).map(|index| self.asm.local(index)).collect();
        let mut unused = holes.iter().copied();
        let words: Vec<_> =
            arguments.iter().filter_map(|argument| argument.or_else(|| unused.next())).collect();
        let target = self.target(callee);
        let status = self.asm.call(target, &words);
        self.asm.jump_if(status, interrupted, &[]);
        let results: Vec<_> = holes.iter().map(|&hole| self.asm.load(hole, 0)).collect();
        self.asm.jump(join, &results);

        self.asm.enter(interrupted);
        let later = leaf.steps[at + 1..].iter().flat_map(reads);
        let kept: BTreeSet<Reg> = later.filter(|&reg| reg < call.assigned).collect();
        let mut words: Vec<_> = kept.iter().map(|&reg| self.get(reg)).collect();
        words.extend((0..locals.len()).map(|index| {
            let hole = self.asm.local(index);
            self.asm.load(hole, 0)
        }));
        self.asm.spill(&words);
        let live = kept.into_iter().chain(locals.iter().copied()).collect();
        let site = self.links.keep(Site { leaf: Word::for_leaf(leaf), at, live });
        let site = self.asm.constant(site);
        let status = self.asm.call_host(host::save as *const (), &[site, status]);
        self.asm.ret(status);

        let results = self.asm.enter(join);
        locals.into_iter().zip(results).for_each(|(reg, result)| self.set(reg, result));
    }
}

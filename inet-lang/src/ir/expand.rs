//! Adds a right-hand side to the symbolic net, and its arithmetic to the code.

use super::lower::Lowering;
use super::wiring::Value;
use super::{Compute, Function, Op, Operand};
use crate::operator::{Binary, Logic, Unary};
use crate::program::{Ref, Symbol};
use crate::source::Extent;
use crate::syntax::tree::{Body, Form, Term};
use crate::word::Word;

pub(super) const ZERO: Operand = Operand::Const(Word::int(0));
const ALWAYS: Operand = Operand::Const(Word::int(1));

impl Lowering<'_> {
    pub fn body(&mut self, body: &Body<Ref>) {
        let mut bound = Vec::with_capacity(body.bindings.len());
        for (_, value) in &body.bindings {
            bound.push(self.integer(value, &bound));
        }
        let first_wire = self.path.wiring.wire_count();
        for ends in &body.connections {
            let [a, b] = ends.each_ref().map(|end| self.term(end, &bound, first_wire));
            self.path.wiring.connect(a, b);
        }
    }

    pub fn integer(&mut self, term: &Term<Ref>, bound: &[Operand]) -> Operand {
        integer(Some(self.term(term, bound, 0)))
    }

    fn term(&mut self, term: &Term<Ref>, bound: &[Operand], first_wire: u32) -> Value {
        let mut stack = Vec::new();
        let (mut when, mut outer_whens) = (ALWAYS, Vec::new());
        for node in term {
            let mut compute =
                |function, a, b, when| self.compute(function, [a, b], when, node.extent);
            let value = match node.form {
                Form::Unary(op) => {
                    let a = integer(stack.pop());
                    Value::Int(match op {
                        Unary::Negate => compute(Function::Binary(Binary::Sub), ZERO, a, when),
                        Unary::Not => compute(Function::Binary(Binary::Equal), a, ZERO, when),
                        Unary::Rand => compute(Function::Rand, a, ZERO, when),
                    })
                }
                Form::Binary(op) => {
                    let (b, a) = (integer(stack.pop()), integer(stack.pop()));
                    Value::Int(compute(Function::Binary(op), a, b, when))
                }
                Form::Test(op) => {
                    let left = integer(stack.pop());
                    let test = if op == Logic::And { Binary::NotEqual } else { Binary::Equal };
                    let open = compute(Function::Binary(test), left, ZERO, when);
                    outer_whens.push(when);
                    when = if when == ALWAYS {
                        open
                    } else {
                        compute(Function::Logic(Logic::And), when, open, when)
                    };
                    Value::Int(left)
                }
                Form::Logic(op) => {
                    let (b, a) = (integer(stack.pop()), integer(stack.pop()));
                    when = outer_whens.pop().unwrap_or(ALWAYS);
                    Value::Int(compute(Function::Logic(op), a, b, when))
                }
                Form::Int(value) => Value::Int(Operand::Const(Word::int(value))),
                Form::Named(Ref::Port(index)) => self.path.ports[index as usize],
                Form::Named(Ref::Bound(index)) => Value::Int(bound[index as usize]),
                Form::Named(Ref::Wire(index)) => self.path.wiring.wire(first_wire + index),
                Form::Named(Ref::Agent(symbol)) => {
                    let first = stack.len() - self.program.symbols[symbol].arity;
                    self.path.wiring.agent(symbol, stack.drain(first..))
                }
                Form::Cons(heads) => {
                    let members = stack.drain(stack.len() - 1 - heads as usize..).rev();
                    let cons = |tail, head| self.path.wiring.agent(Symbol::CONS, [head, tail]);
                    members.reduce(cons).expect("a list has a tail")
                }
            };
            stack.push(value);
        }
        stack.pop().expect("a term has a root")
    }

    fn compute(
        &mut self,
        function: Function,
        operands: [Operand; 2],
        when: Operand,
        extent: Extent,
    ) -> Operand {
        if let [Operand::Const(a), Operand::Const(b)] = operands {
            let folded = match function {
                Function::Binary(op) => op.apply(a.value(), b.value()).ok(),
                Function::Logic(op) => Some(op.apply(a.value(), b.value())),
                Function::Rand => None,
            };
            if let Some(value) = folded {
                return Operand::Const(Word::int(value));
            }
        }
        let (to, rule) = (self.path.next_reg, self.path.rule().clone());
        self.path.next_reg += 1;
        self.code.ops.push(Op::Compute(Compute { function, to, operands, when, rule, extent }));
        Operand::Reg(to)
    }
}

fn integer(value: Option<Value>) -> Operand {
    match value {
        Some(Value::Int(operand)) => operand,
        _ => unreachable!("the checker admits only integers to expressions"),
    }
}

//! Expands a rule for one pair of agents, path by path.

use std::sync::Arc;

use super::wiring::{Value, Wiring};
use super::{Code, Compute, Function, Op, Operand, Reg, leaf};
use crate::operator::{Binary, Logic, Unary};
use crate::program::{Program, Reaction, Ref, Rule, Symbol};
use crate::source::Extent;
use crate::syntax::tree::{Arm, Body, Form, Term};
use crate::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// One interaction, with its connections made in the order written.
    Literal,
    /// One interaction, optimised.
    Single,
    /// Optimised, and fused with the active pairs that the rule itself writes.
    #[cfg_attr(not(jit), allow(dead_code))]
    Fused,
}

/// Bounds on fusion, which multiplies paths.
const MAX_FUSED_RULES: usize = 4;
const MAX_FUSED_OPS: usize = 48;
const MAX_FUSED_SIZE: usize = 64;

const ZERO: Operand = Operand::Const(Word::int(0));
const ALWAYS: Operand = Operand::Const(Word::int(1));

/// One way through the guards, as far as it has been followed.
#[derive(Clone)]
struct Path<'p> {
    wiring: Wiring,
    next_reg: Reg,
    /// The rules entered. The last is being expanded, at `arm`, with `ports`.
    rules: Vec<&'p Arc<Rule>>,
    arm: usize,
    ports: Vec<Value>,
}

struct Lowering<'p> {
    program: &'p Program,
    code: Code,
    path: Path<'p>,
}

/// Lowers `rule` for `pair`, whose agent at `side` matches the left pattern.
pub(crate) fn lower(
    program: &Program,
    pair: [Symbol; 2],
    rule: &Arc<Rule>,
    side: usize,
    style: Style,
) -> Code {
    let arities = pair.map(|symbol| program.symbols[symbol].arity);
    let mut code = Code { pair, arities, ints: Vec::new(), ops: Vec::new(), registers: 0 };
    let mut wiring = Wiring::default();
    let (other, next_reg) = (code.other(), code.other() + 1 + arities[1] as Reg);
    let input = |reg| Value::Unknown(Operand::Reg(reg));
    let agents = [
        wiring.agent(pair[0], (0..other).map(input)),
        match pair[1] {
            Symbol::INT => Value::Int(Operand::Reg(other)),
            symbol => wiring.agent(symbol, (other + 1..next_reg).map(input)),
        },
    ];
    let mut ports = match_ports(&wiring, rule, agents, side);
    for (index, port) in ports.iter_mut().enumerate() {
        if let (Value::Unknown(Operand::Reg(reg)), true) = (*port, rule.ports[index].is_int) {
            code.ints.push((reg, index));
            *port = Value::Int(Operand::Reg(reg));
        }
    }
    let path = Path { wiring, next_reg, rules: vec![rule], arm: 0, ports };
    Lowering { program, code, path }.run(style)
}

/// The value of each of the rule's ports.
fn match_ports(wiring: &Wiring, rule: &Rule, agents: [Value; 2], side: usize) -> Vec<Value> {
    let mut ports = Vec::with_capacity(rule.ports.len());
    for (head, agent) in rule.heads.into_iter().zip([agents[side], agents[1 - side]]) {
        match head {
            Symbol::INT | Symbol::ANY => ports.push(agent),
            _ => ports.extend(wiring.ports(agent)),
        }
    }
    ports
}

fn size(rule: &Rule) -> usize {
    let arm_size = |arm: &Arm<Ref>| match arm {
        Arm::If { test, .. } => test.len(),
        Arm::Body(body) => {
            let values = body.bindings.iter().map(|(_, value)| value);
            values.chain(body.connections.iter().flatten()).map(Vec::len).sum()
        }
    };
    rule.arms.iter().map(arm_size).sum()
}

impl<'p> Lowering<'p> {
    fn run(mut self, style: Style) -> Code {
        // Paths not yet followed, each with the branch that leads to it.
        let mut forks = Vec::new();
        loop {
            match &self.rule().arms[self.path.arm] {
                Arm::If { test, otherwise } => {
                    let test = self.integer(test, &[]);
                    if test == ZERO {
                        self.path.arm = *otherwise;
                        continue;
                    }
                    if matches!(test, Operand::Reg(_)) {
                        forks.push((
                            self.code.ops.len(),
                            Path { arm: *otherwise, ..self.path.clone() },
                        ));
                        self.code.ops.push(Op::Branch { test, otherwise: 0 });
                    }
                    self.path.arm += 1;
                }
                Arm::Body(body) => {
                    self.body(body);
                    if style == Style::Fused && self.fuse() {
                        continue;
                    }
                    let Path { wiring, next_reg, rules, .. } = &mut self.path;
                    let mut leaf = leaf::emit(self.program, &self.code, wiring, next_reg, style);
                    leaf.interactions = rules.len() as u32;
                    self.code.registers = self.code.registers.max(*next_reg as usize);
                    self.code.ops.push(Op::Leaf(leaf));
                    let Some((branch, path)) = forks.pop() else { return self.code };
                    let here = self.code.ops.len();
                    if let Op::Branch { otherwise, .. } = &mut self.code.ops[branch] {
                        *otherwise = here;
                    }
                    self.path = path;
                }
            }
        }
    }

    fn rule(&self) -> &'p Arc<Rule> {
        self.path.rules[self.path.rules.len() - 1]
    }

    /// Enters the rule of an active pair whose agents and integers are all known here.
    fn fuse(&mut self) -> bool {
        let Path { wiring, rules, .. } = &self.path;
        if rules.len() > MAX_FUSED_RULES
            || self.code.ops.len() > MAX_FUSED_OPS
            || wiring.size() > MAX_FUSED_SIZE
        {
            return false;
        }
        let found = wiring.connections.iter().enumerate().find_map(|(index, &agents)| {
            let pair = [agents[0].symbol()?, agents[1].symbol()?];
            let Reaction::Rule { rule, side } = self.program.rules.find(pair)? else { return None };
            let ports = match_ports(wiring, rule, agents, side);
            let ready = (ports.iter().zip(&rule.ports))
                .all(|(value, port)| !port.is_int || matches!(value, Value::Int(_)));
            // The first rule, met again, is better run as a loop.
            let fits = !Arc::ptr_eq(rule, rules[0]) && size(rule) <= MAX_FUSED_SIZE;
            (ready && fits).then_some((index, rule, ports))
        });
        let Some((index, rule, ports)) = found else { return false };
        self.path.wiring.connections.remove(index);
        self.path.rules.push(rule);
        (self.path.arm, self.path.ports) = (0, ports);
        true
    }

    fn body(&mut self, body: &Body<Ref>) {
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

    fn integer(&mut self, term: &Term<Ref>, bound: &[Operand]) -> Operand {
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
        let (to, rule) = (self.path.next_reg, self.rule().clone());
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

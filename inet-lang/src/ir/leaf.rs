//! Turns the symbolic net at the end of a path into effects.

use std::ops::Range;

use super::wiring::{Value, Wiring};
use super::{Action, Build, Code, Leaf, Operand, Reg, Split, Style};
use crate::program::{Program, Symbol};
use crate::word::Word;

struct Emitter<'a> {
    program: &'a Program,
    wiring: &'a mut Wiring,
    next_reg: &'a mut Reg,
    /// The cell of each wire that has one.
    cells: Vec<Option<Reg>>,
    leaf: Leaf,
}

pub(super) fn emit(
    program: &Program,
    code: &Code,
    wiring: &mut Wiring,
    next_reg: &mut Reg,
    style: Style,
) -> Leaf {
    let cells = vec![None; wiring.wire_count() as usize];
    let mut emitter = Emitter { program, wiring, next_reg, cells, leaf: Leaf::default() };
    let mut connections = Vec::new();
    let mut next = 0;
    // A split adds connections, which may be splits in turn.
    while let Some(&pair) = emitter.wiring.connections.get(next) {
        next += 1;
        if style == Style::Literal || !emitter.split(pair) {
            connections.push(emitter.orient(pair));
        }
    }
    if style != Style::Literal {
        connections.sort_by_key(|&(pair, is_call)| emitter.lateness(pair, is_call, code.pair[0]));
    }
    for (pair, is_call) in connections {
        emitter.act(pair, is_call);
    }
    let mut leaf = emitter.leaf;
    leaf.reuse = best_reuse(&leaf, code);
    leaf
}

/// The build of the right size that shares most ports with the other agent.
fn best_reuse(leaf: &Leaf, code: &Code) -> Option<usize> {
    let kept = |build: &Build| {
        let inputs = (code.other() + 1..).map(Operand::Reg);
        leaf.ports(&build.ports).iter().zip(inputs).filter(|&(&port, input)| port == input).count()
    };
    let fitting =
        leaf.builds.iter().enumerate().filter(|(_, build)| build.ports.len() == code.arities[1]);
    fitting.max_by_key(|(_, build)| kept(build)).map(|(index, _)| index)
}

impl Emitter<'_> {
    fn register(&mut self) -> Reg {
        *self.next_reg += 1;
        *self.next_reg - 1
    }

    fn split(&mut self, pair: [Value; 2]) -> bool {
        let (agent, term) = match pair {
            [agent, Value::Int(term) | Value::Unknown(term)] => (agent, term),
            [Value::Int(term) | Value::Unknown(term), agent] => (agent, term),
            _ => return false,
        };
        let Some(symbol @ (Symbol::DUP | Symbol::ERASER)) = agent.symbol() else { return false };
        if self.program.rules.mention(symbol) {
            return false;
        }
        let copies = (symbol == Symbol::DUP).then(|| [self.register(), self.register()]);
        self.leaf.splits.push(Split { term, copies });
        let ports: Vec<_> = self.wiring.ports(agent).collect();
        for (port, copy) in ports.into_iter().zip(copies.into_iter().flatten()) {
            self.wiring.connect(port, Value::Unknown(Operand::Reg(copy)));
        }
        true
    }

    /// Says whether the connection is a call, and if so puts the callee first. Otherwise a
    /// term that is unknown until run time goes first.
    fn orient(&self, [a, b]: [Value; 2]) -> ([Value; 2], bool) {
        let rules = &self.program.rules;
        let calls = |callee: Value, other: Value| match (callee.symbol(), other.symbol()) {
            (Some(callee), Some(other)) => rules.rank(callee) > rules.rank(other),
            (Some(callee), None) => rules.is_function(callee),
            (None, _) => false,
        };
        let swaps = calls(b, a) || (!calls(a, b) && a.symbol().is_some() && b.symbol().is_none());
        (if swaps { [b, a] } else { [a, b] }, calls(a, b) || calls(b, a))
    }

    /// Orders connections so that data tends to be ready before its consumer starts: structures,
    /// then the integers that decide what to do with them, then calls, and last of all the calls
    /// that carry a consumer of the others' results, or that loop.
    fn lateness(&self, pair: [Value; 2], is_call: bool, owner: Symbol) -> u8 {
        if !is_call {
            return pair.iter().any(|end| matches!(end, Value::Int(_))).into();
        }
        let is_function =
            |port: Value| port.symbol().is_some_and(|s| self.program.rules.is_function(s));
        let carries_consumer = self.wiring.ports(pair[0]).any(is_function);
        2 + 2 * u8::from(carries_consumer) + u8::from(pair[0].symbol() == Some(owner))
    }

    fn act(&mut self, [a, b]: [Value; 2], is_call: bool) {
        let action = match a {
            Value::Agent { symbol, .. } if is_call => {
                let ports: Vec<_> = self.wiring.ports(a).collect();
                let ports: Vec<_> = ports.into_iter().map(|port| self.build(port)).collect();
                Action::Call { symbol, ports: self.store(ports), other: self.build(b) }
            }
            _ => Action::Link(self.build(a), self.build(b)),
        };
        self.leaf.actions.push(action);
    }

    fn store(&mut self, ports: impl IntoIterator<Item = Operand>) -> Range<u32> {
        let first = self.leaf.ports.len() as u32;
        self.leaf.ports.extend(ports);
        first..self.leaf.ports.len() as u32
    }

    fn build(&mut self, root: Value) -> Operand {
        let mut done = Vec::new();
        // Each agent is visited twice: before its ports, and after them.
        let mut visits = vec![(root, false)];
        while let Some((value, ports_done)) = visits.pop() {
            let operand = match value {
                Value::Int(operand) | Value::Unknown(operand) => operand,
                Value::Wire(index) => Operand::Reg(self.cell(index as usize)),
                Value::Agent { symbol, arity: 0, .. } => Operand::Const(Word::atom(symbol)),
                Value::Agent { symbol, arity, .. } if ports_done => {
                    let ports = self.store(done.drain(done.len() - usize::from(arity)..));
                    let to = self.register();
                    self.leaf.builds.push(Build { to, symbol, ports });
                    Operand::Reg(to)
                }
                Value::Agent { .. } => {
                    visits.push((value, true));
                    visits.extend(self.wiring.ports(value).rev().map(|port| (port, false)));
                    continue;
                }
            };
            done.push(operand);
        }
        done[0]
    }

    fn cell(&mut self, wire: usize) -> Reg {
        self.cells[wire].unwrap_or_else(|| {
            let cell = self.register();
            self.cells[wire] = Some(cell);
            self.leaf.cells.push(cell);
            cell
        })
    }
}

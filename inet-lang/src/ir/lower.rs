//! Follows every path through the rules of one pattern.

use std::convert::Infallible;
use std::sync::Arc;

use super::expand::ZERO;
use super::leaf::{self, Opened};
use super::wiring::{Value, Wiring};
use super::{Code, Input, Kind, Op, Operand, Part, Pattern, Reg};
use crate::program::{Program, Reaction, Rule, Symbol};
use crate::syntax::tree::Arm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// One interaction, which builds every agent and makes its connections in the order written.
    Literal,
    /// A function, fused with the rules that it is certain or likely to apply next.
    Function,
    /// Fused likewise, but with no holes and no calls: it builds every agent that is left, and connects them.
    Direct,
}

/// What a path does next.
#[derive(Clone, Debug)]
pub(super) enum Stage {
    /// Tries each of these kinds, the last first, for the unknown second end of a connection.
    Dispatch { connection: usize, kinds: Vec<Kind> },
    /// Applies the rule of a connection whose agents are known.
    Enter { connection: usize },
    /// Follows the guards of the latest rule, from this arm.
    Arm(usize),
    /// Gives up on the connection that was being tried.
    Stop,
}

/// One way through the tests, as far as it has been followed.
#[derive(Clone)]
pub(super) struct Path<'p> {
    pub wiring: Wiring,
    pub next_reg: Reg,
    stage: Stage,
    /// The rules applied so far, and the ports of the latest.
    pub rules: Vec<&'p Arc<Rule>>,
    pub ports: Vec<Value>,
    /// The interactions of `Dup` and `Eraser`, which have no rules.
    pub natives: u32,
    /// How many of the later rules have brought tests with them.
    pub branchings: usize,
    opened: Vec<Opened>,
}

impl<'p> Path<'p> {
    /// Whether it has made no interaction yet.
    fn is_new(&self) -> bool {
        self.rules.is_empty() && self.natives == 0
    }

    pub fn rule(&self) -> &'p Arc<Rule> {
        self.rules[self.rules.len() - 1]
    }
}

pub(super) struct Lowering<'p> {
    pub program: &'p Program,
    pub pattern: &'p Pattern,
    pub style: Style,
    pub code: Code,
    pub path: Path<'p>,
    /// Paths not yet followed, each with the test that leads to it.
    forks: Vec<(usize, Path<'p>)>,
    /// The size of the leaves since the first rule of this path was entered.
    pub spent: usize,
}

/// Lowers the function of `pattern`. Unless that says what the owner meets, it tries `kinds`.
pub(crate) fn lower(program: &Program, pattern: &Pattern, kinds: &[Kind], style: Style) -> Code {
    let mut wiring = Wiring::default();
    let argument = |(reg, is_hole): (Reg, bool)| match is_hole {
        true => Value::Hole(reg),
        false => Value::Unknown(Operand::Reg(reg)),
    };
    let arguments: Vec<_> = (0..).zip(pattern.holes()).map(argument).collect();
    let Ok(pair) =
        pattern.assemble(&program.symbols, arguments.iter().copied(), |symbol, ports| {
            Ok::<_, Infallible>(wiring.agent(symbol, ports.iter().copied()))
        });
    wiring.connections.push(pair);
    let stage = match pattern.partner() {
        Some(_) => Stage::Enter { connection: 0 },
        None => Stage::Dispatch { connection: 0, kinds: kinds.iter().rev().copied().collect() },
    };
    let (next_reg, (rules, ports, opened)) = (arguments.len() as Reg, Default::default());
    let path = Path { wiring, next_reg, stage, rules, ports, natives: 0, branchings: 0, opened };
    let code = Code { registers: arguments.len(), ..Code::default() };
    let mut lowering =
        Lowering { program, pattern, style, code, path, forks: Vec::new(), spent: 0 };
    for (side, &part) in pattern.parts.iter().enumerate() {
        if let Part::Whole(symbol) = part {
            lowering.open([0, side], side as Reg, Kind::Is(symbol), Stage::Stop);
        }
    }
    lowering.run()
}

/// The value of each of the rule's ports.
pub(super) fn match_ports(
    wiring: &Wiring,
    rule: &Rule,
    agents: [Value; 2],
    side: usize,
) -> Vec<Value> {
    let mut ports = Vec::with_capacity(rule.ports.len());
    for (head, agent) in rule.heads.into_iter().zip([agents[side], agents[1 - side]]) {
        match head {
            Symbol::INT | Symbol::ANY => ports.push(agent),
            _ => ports.extend(wiring.ports(agent)),
        }
    }
    ports
}

impl<'p> Lowering<'p> {
    fn run(mut self) -> Code {
        loop {
            self.path.stage = match std::mem::replace(&mut self.path.stage, Stage::Stop) {
                Stage::Dispatch { connection, kinds } => self.dispatch(connection, kinds),
                Stage::Enter { connection } => self.enter(connection),
                Stage::Arm(arm) => self.arm(arm),
                Stage::Stop => {
                    self.finish();
                    let Some((test, path)) = self.forks.pop() else { return self.code };
                    let here = self.code.ops.len();
                    if let Op::Branch { otherwise, .. } | Op::Match { otherwise, .. } =
                        &mut self.code.ops[test]
                    {
                        *otherwise = here;
                    }
                    self.path = path;
                    continue;
                }
            };
        }
    }

    /// Adds a test. If it fails, the path as it is now goes on at `otherwise`.
    fn fork(&mut self, test: Op, otherwise: Stage) {
        self.forks.push((self.code.ops.len(), Path { stage: otherwise, ..self.path.clone() }));
        self.code.ops.push(test);
    }

    fn dispatch(&mut self, connection: usize, mut kinds: Vec<Kind>) -> Stage {
        let (Some(kind), [_, Value::Unknown(Operand::Reg(word))]) =
            (kinds.pop(), self.path.wiring.connections[connection])
        else {
            return Stage::Stop;
        };
        self.open([connection, 1], word, kind, Stage::Dispatch { connection, kinds });
        Stage::Enter { connection }
    }

    /// Tests that `word`, which is at this side of this connection, is of this kind, and reads its ports.
    fn open(&mut self, [connection, side]: [usize; 2], word: Reg, kind: Kind, otherwise: Stage) {
        let operand = Operand::Reg(word);
        let (ports, count) = match kind {
            Kind::Is(symbol) | Kind::Closure(symbol) => {
                (self.path.next_reg, self.program.symbols[symbol].arity)
            }
            Kind::Rest(_) => (self.path.next_reg, 0),
        };
        self.fork(Op::Match { word, kind, ports, count, otherwise: 0 }, otherwise);
        let Path { wiring, next_reg, opened, .. } = &mut self.path;
        *next_reg += count as Reg;
        let read = (ports..*next_reg).map(|reg| Value::Unknown(Operand::Reg(reg)));
        let (term, symbol) = match kind {
            Kind::Is(Symbol::INT) => (Value::Int(operand), Symbol::INT),
            Kind::Is(symbol) => (wiring.agent(symbol, read), symbol),
            Kind::Closure(symbol) => {
                let wire = wiring.new_wire();
                let body = wiring.agent(symbol, [wire].into_iter().chain(read.skip(1)));
                (wiring.agent(Symbol::PAIR, [wire, body]), Symbol::CLOSURE)
            }
            Kind::Rest(_) => (Value::Unknown(operand), Symbol::ANY),
        };
        opened.extend((count > 0).then_some(Opened { word, symbol, ports, arity: count }));
        wiring.connections[connection][side] = term;
    }

    fn enter(&mut self, connection: usize) -> Stage {
        let agents = self.path.wiring.connections[connection];
        let pair = agents.map(|agent| agent.symbol().unwrap_or(Symbol::ANY));
        self.code.pairs.push(pair);
        let (rule, side) = match self.program.rules.find(pair) {
            Some(Reaction::Rule { rule, side }) => (rule, side),
            Some(Reaction::Native { .. }) if self.style == Style::Direct && self.path.is_new() => {
                return self.fuse();
            }
            _ => return Stage::Stop,
        };
        let mut ports = match_ports(&self.path.wiring, rule, agents, side);
        for (value, _) in ports.iter_mut().zip(&rule.ports).filter(|(_, port)| port.is_int) {
            match *value {
                Value::Int(_) => {}
                Value::Unknown(Operand::Reg(word)) => {
                    self.require_int(word);
                    *value = Value::Int(Operand::Reg(word));
                }
                _ => return Stage::Stop,
            }
        }
        if self.path.is_new() {
            self.spent = 0;
        }
        self.path.wiring.connections.remove(connection);
        self.path.rules.push(rule);
        self.path.ports = ports;
        Stage::Arm(0)
    }

    fn require_int(&mut self, word: Reg) {
        if self.path.rules.is_empty() {
            self.code.ints.push(match self.path.opened.first() {
                Some(opened) if word >= opened.ports => Input::Port((word - opened.ports) as usize),
                _ => Input::Argument(word as usize),
            });
        }
        let (kind, ports) = (Kind::Is(Symbol::INT), self.path.next_reg);
        self.fork(Op::Match { word, kind, ports, count: 0, otherwise: 0 }, Stage::Stop);
    }

    fn arm(&mut self, arm: usize) -> Stage {
        match &self.path.rule().arms[arm] {
            Arm::If { test, otherwise } => {
                let test = self.integer(test, &[]);
                if matches!(test, Operand::Reg(_)) {
                    self.fork(Op::Branch { test, otherwise: 0 }, Stage::Arm(*otherwise));
                }
                Stage::Arm(if test == ZERO { *otherwise } else { arm + 1 })
            }
            Arm::Body(body) => {
                self.body(body);
                if self.style == Style::Literal { Stage::Stop } else { self.fuse() }
            }
        }
    }

    fn finish(&mut self) {
        let is_new = self.path.is_new();
        let Path { wiring, next_reg, rules, natives, opened, .. } = &mut self.path;
        self.code.registers = self.code.registers.max(*next_reg as usize);
        if is_new {
            return self.code.ops.push(Op::Miss);
        }
        let (wiring, opened) = (std::mem::take(wiring), std::mem::take(opened));
        let mut leaf =
            leaf::emit(self.program, Some(self.pattern), wiring, opened, *next_reg, self.style);
        leaf.interactions = rules.len() as u32 + *natives;
        self.code.registers = self.code.registers.max(leaf.registers);
        let leaf = Op::Leaf(leaf);
        self.spent += leaf.size();
        self.code.ops.push(leaf);
    }
}

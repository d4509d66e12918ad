//! Turns the symbolic net at the end of a path into steps.

use std::sync::OnceLock;

use super::plan::{Job, Plan, Turn, plan};
use super::wiring::{Value, Wiring};
use super::{Argument, Build, Call, Leaf, Operand, Pattern, Place, Reg, Step, Style};
use crate::program::{Program, Symbol};
use crate::word::Word;

/// An agent that the path has consumed, whose ports were read into the registers from `ports`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Opened {
    pub word: Reg,
    pub symbol: Symbol,
    pub ports: Reg,
    pub arity: usize,
}

/// What has become of a wire at its first end.
#[derive(Clone, Copy)]
enum WireState {
    Unused,
    Holds(Operand),
    /// The last call will write it, and it is not in a node yet.
    Awaited,
    Stored(Place),
}

struct Emitter<'a> {
    program: &'a Program,
    wiring: Wiring,
    next_reg: Reg,
    wires: Vec<WireState>,
    /// The nodes that have not been reused.
    opened: Vec<Opened>,
    steps: Vec<Step>,
    /// Whether `(w, g(w, ...))` may become a [closure](Symbol::CLOSURE).
    packs_closures: bool,
}

/// The steps of a statement's net, whose unknown terms are constants.
pub(crate) fn lower_net(program: &Program, wiring: Wiring) -> Leaf {
    emit(program, None, wiring, Vec::new(), 0, Style::Function)
}

pub(super) fn emit(
    program: &Program,
    pattern: Option<&Pattern>,
    mut wiring: Wiring,
    opened: Vec<Opened>,
    next_reg: Reg,
    style: Style,
) -> Leaf {
    let plan =
        (style == Style::Function).then(|| plan(program, &mut wiring, pattern.map(Pattern::owner)));
    let (wires, packs_closures) =
        (vec![WireState::Unused; wiring.wire_count() as usize], plan.is_some());
    let mut emitter =
        Emitter { program, wiring, next_reg, wires, opened, steps: Vec::new(), packs_closures };
    // These outputs went into a vicious circle, which is never built.
    let holes = (0..).zip(pattern.into_iter().flat_map(Pattern::holes));
    let mut lost: Vec<Reg> = holes.filter_map(|(reg, is_hole)| is_hole.then_some(reg)).collect();
    emitter.wiring.values().for_each(|value| lost.retain(|&reg| value != Value::Hole(reg)));
    lost.into_iter().for_each(|hole| _ = emitter.build(Value::Hole(hole)));
    if style == Style::Direct {
        // A pair that is active for certain is a source, and should not run ahead of what it feeds.
        let is_active = |ends: &[Value; 2]| ends.iter().all(|end| end.symbol().is_some());
        emitter.wiring.connections.sort_by_key(is_active);
    }
    match plan {
        Some(plan) => emitter.follow(plan),
        None => emitter.link_as_written(),
    }
    let frees = emitter.opened.iter().map(|node| Step::Free { node: node.word, arity: node.arity });
    Leaf {
        interactions: 0,
        steps: frees.chain(emitter.steps).collect(),
        registers: emitter.next_reg as usize,
    }
}

impl Emitter<'_> {
    fn register(&mut self) -> Reg {
        self.next_reg += 1;
        self.next_reg - 1
    }

    /// A function goes first, and otherwise a term that is unknown until run time.
    fn link_as_written(&mut self) {
        let rank =
            |end: Value| match end.symbol().map(|symbol| self.program.directions.rank(symbol)) {
                Some(0) => 0,
                Some(rank) => rank + 1,
                None => 1,
            };
        for [a, b] in std::mem::take(&mut self.wiring.connections) {
            let [a, b] = if rank(b) > rank(a) { [b, a] } else { [a, b] }.map(|end| self.build(end));
            self.steps.push(Step::Link(a, b));
        }
    }

    fn follow(&mut self, Plan { mut jobs, turns, last }: Plan) {
        for turn in turns {
            match turn {
                Turn::Prepare(at) => self.prepare(&mut jobs[at]),
                Turn::Run(at) => self.run(&mut jobs[at], false),
            }
        }
        let Some((at, puts)) = last else { return };
        if let Job::Call(pattern, terms) = &jobs[at] {
            for (term, is_output) in terms.iter().zip(pattern.holes()) {
                if let (&Value::Wire(wire), true) = (term, is_output) {
                    self.wires[wire as usize] = WireState::Awaited;
                }
            }
        }
        puts.into_iter().for_each(|put| self.run(&mut jobs[put], false));
        self.run(&mut jobs[at], true);
    }

    fn prepare(&mut self, job: &mut Job) {
        if let Job::Call(pattern, terms) = job {
            for (term, _) in
                terms.iter_mut().zip(pattern.holes()).filter(|(_, is_output)| !is_output)
            {
                *term = Value::Unknown(self.build(*term));
            }
        }
    }

    fn run(&mut self, job: &mut Job, is_last: bool) {
        self.prepare(job);
        let mut links = Vec::new();
        let step = match *job {
            Job::Put(Value::Hole(hole), term) => Step::Put { hole, term: self.build(term) },
            Job::Put(a, b) | Job::Link(a, b) => Step::Link(self.build(a), self.build(b)),
            Job::Erase(term) => Step::Erase(self.build(term)),
            Job::Copy(term, outputs) => Step::Copy {
                term: self.build(term),
                to: outputs.map(|output| self.output(output, &mut links).0),
            },
            Job::Call(ref pattern, ref terms) => {
                let assigned = self.next_reg;
                let argument = |(&term, is_output): (&Value, bool)| {
                    if !is_output {
                        return Argument::In(self.build(term));
                    }
                    let (to, place) = self.output(term, &mut links);
                    Argument::Out { to, place }
                };
                let arguments = terms.iter().zip(pattern.holes()).map(argument).collect();
                Step::Call(Call {
                    pattern: pattern.clone(),
                    callee: OnceLock::new(),
                    arguments,
                    assigned,
                    is_last,
                })
            }
        };
        self.steps.push(step);
        self.steps.append(&mut links);
    }

    /// Where a result goes. If a circle has made a name for it, that is added to `links`.
    fn output(&mut self, taker: Value, links: &mut Vec<Step>) -> (Reg, Place) {
        let to = self.register();
        let wire = match taker {
            Value::Wire(wire) => &mut self.wires[wire as usize],
            Value::Hole(hole) => return (to, Place::Hole(hole)),
            _ => unreachable!("an output is a wire or a hole"),
        };
        match std::mem::replace(wire, WireState::Holds(Operand::Reg(to))) {
            WireState::Stored(place) => return (to, place),
            WireState::Holds(name) => links.push(Step::Link(Operand::Reg(to), name)),
            WireState::Unused | WireState::Awaited => {}
        }
        (to, Place::Local)
    }

    fn name(&mut self) -> Operand {
        let to = self.register();
        self.steps.push(Step::Name(to));
        Operand::Reg(to)
    }

    fn build(&mut self, root: Value) -> Operand {
        // `Err` stands for a wire that is awaited.
        let mut done: Vec<Result<Operand, u32>> = Vec::new();
        // Each agent is visited twice: before its ports, and after them.
        let mut visits = vec![(root, false)];
        while let Some((value, ports_done)) = visits.pop() {
            let operand = match value {
                Value::Int(operand) | Value::Unknown(operand) => Ok(operand),
                Value::Wire(wire) => match self.wires[wire as usize] {
                    WireState::Holds(operand) => Ok(operand),
                    WireState::Unused => {
                        let name = self.name();
                        self.wires[wire as usize] = WireState::Holds(name);
                        Ok(name)
                    }
                    WireState::Awaited | WireState::Stored(_) => Err(wire),
                },
                Value::Hole(hole) => {
                    let term = self.name();
                    self.steps.push(Step::Put { hole, term });
                    Ok(term)
                }
                Value::Agent { symbol, arity: 0, .. } => Ok(Operand::Const(Word::atom(symbol))),
                Value::Agent { symbol, arity, .. } if ports_done => {
                    let ports = done.split_off(done.len() - usize::from(arity));
                    Ok(self.node(symbol, &ports))
                }
                Value::Agent { .. } => {
                    let value = self.as_closure(value).unwrap_or(value);
                    visits.push((value, true));
                    visits.extend(self.wiring.ports(value).rev().map(|port| (port, false)));
                    continue;
                }
            };
            done.push(operand);
        }
        done[0].expect("an awaited wire is inside a node")
    }

    fn as_closure(&mut self, term: Value) -> Option<Value> {
        let body = self.wiring.closed_over(term).filter(|_| self.packs_closures)?;
        let mark = Value::Unknown(Operand::Const(Word::mark(body.symbol()?)));
        let ports: Vec<_> = [mark].into_iter().chain(self.wiring.ports(body).skip(1)).collect();
        Some(self.wiring.agent(Symbol::CLOSURE, ports))
    }

    /// Builds one node, in the consumed one of its size that has most ports right already.
    fn node(&mut self, symbol: Symbol, ports: &[Result<Operand, u32>]) -> Operand {
        let is_kept = |old: &Opened, index: usize| {
            index < old.arity && ports[index] == Ok(Operand::Reg(old.ports + index as Reg))
        };
        let kept = |old: &Opened| (0..ports.len()).filter(|&index| is_kept(old, index)).count();
        let fitting = self
            .opened
            .iter()
            .enumerate()
            .filter(|(_, old)| old.arity.max(2) == ports.len().max(2));
        let best = fitting
            .max_by_key(|(_, old)| (kept(old), old.symbol == symbol))
            .map(|(index, _)| index);
        let (old, to) = (best.map(|index| self.opened.remove(index)), self.register());
        let port = |(index, &port): (usize, &Result<Operand, u32>)| {
            if let Err(wire) = port {
                self.wires[wire as usize] = WireState::Stored(Place::Port(to, index));
            }
            port.ok().filter(|_| !old.is_some_and(|old| is_kept(&old, index)))
        };
        let (ports, reuse) =
            (ports.iter().enumerate().map(port).collect(), old.map(|old| (old.word, old.symbol)));
        self.steps.push(Step::Build(Build { to, symbol, ports, reuse }));
        Operand::Reg(to)
    }
}

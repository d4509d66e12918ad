//! Breaks a symbolic net into jobs, and orders them as data flows.

use inet_flow::Graph;

use super::wiring::{Value, Wiring};
use super::{Part, Pattern};
use crate::program::{Program, Shape, Symbol};

/// How many levels of tuples in an agent's ports are passed member by member, and up to how many
/// parts. These keep the number of patterns finite.
const TUPLE_DEPTH: usize = 2;
const MAX_PARTS: usize = 24;

// How likely a place is to be the source of the wire that ends there. The likelier end wins, so a
// tuple's direction belongs to its occurrence.
const OUTPUT: i8 = 4;
/// In a tuple that takes a term apart or calls it: `full ~ (tree, n)` and `f ~ (result, x)`.
const FIRST_MEMBER: i8 = 3;
const LATER_MEMBER: i8 = 2;
const SECOND_OF_PAIR: i8 = 1;
const IN_SECOND_OF_PAIR: i8 = 0;
/// In a tuple that a function is given.
const ARGUMENT: i8 = -1;
const INPUT: i8 = -2;

/// Its outputs are wires, and for a call also holes.
#[derive(Clone, Debug)]
pub(super) enum Job {
    Put(Value, Value),
    Link(Value, Value),
    Copy(Value, [Value; 2]),
    Erase(Value),
    /// One term for each argument.
    Call(Pattern, Vec<Value>),
}

impl Job {
    /// Its terms, and whether each is an output.
    fn terms(&self) -> Vec<(Value, bool)> {
        match self {
            &(Self::Put(_, term) | Self::Erase(term)) => vec![(term, false)],
            &Self::Link(a, b) => vec![(a, false), (b, false)],
            &Self::Copy(term, [a, b]) => vec![(term, false), (a, true), (b, true)],
            Self::Call(pattern, terms) => terms.iter().copied().zip(pattern.holes()).collect(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Turn {
    /// Builds the inputs of a call. Doing so early lets another worker start it.
    Prepare(usize),
    Run(usize),
}

pub(super) struct Plan {
    pub jobs: Vec<Job>,
    pub turns: Vec<Turn>,
    /// A call to make last, as a jump, and the puts of terms that its outputs go into.
    pub last: Option<(usize, Vec<usize>)>,
}

struct Planner<'a> {
    program: &'a Program,
    wiring: &'a mut Wiring,
    /// For each wire, the likelihoods of its ends, and whether one has become its source.
    wires: Vec<(Vec<i8>, bool)>,
    /// Connections that are still to become jobs.
    waiting: Vec<[Value; 2]>,
}

/// `caller` is the agent whose rule this is.
pub(super) fn plan(program: &Program, wiring: &mut Wiring, caller: Option<Symbol>) -> Plan {
    let (waiting, wires) =
        (wiring.connections.clone(), vec![(Vec::new(), false); wiring.wire_count() as usize]);
    let mut planner = Planner { program, wiring, wires, waiting };
    planner.weigh();
    let mut jobs = Vec::new();
    while let Some(&ends) = planner.waiting.get(jobs.len()) {
        jobs.push(planner.job(ends));
    }
    planner.order(jobs, caller)
}

impl Planner<'_> {
    fn is_function(&self, term: Value) -> bool {
        let directions = &self.program.directions;
        let is_called =
            |symbol: Symbol| directions.is_function(symbol) && !directions.converses(symbol);
        term.symbol().is_some_and(is_called)
    }

    fn is_tuple(&self, term: Value) -> bool {
        term.symbol().is_some_and(|symbol| self.program.symbols[symbol].shape == Shape::Tuple)
            && self.wiring.closed_over(term).is_none()
    }

    /// Puts the end that takes in first, and says how each is placed.
    fn orient(&self, [a, b]: [Value; 2]) -> [(Value, i8); 2] {
        let rank = |term: Value| match term {
            Value::Hole(_) => u32::MAX,
            Value::Agent { symbol, .. } if self.is_function(term) => {
                1 + self.program.directions.rank(symbol)
            }
            _ => self.is_tuple(term).into(),
        };
        let [a, b] = if rank(b) > rank(a) { [b, a] } else { [a, b] };
        [(a, OUTPUT), (b, if self.is_function(a) { ARGUMENT } else { INPUT })]
    }

    /// How the port of this index is placed, in an agent that is placed so.
    fn place(&self, agent: Value, placed: i8, index: usize) -> i8 {
        let Value::Agent { symbol, arity, .. } = agent else { return INPUT };
        match (self.is_tuple(agent), index, placed) {
            (_, _, INPUT) => INPUT,
            (false, ..) if self.program.directions.is_output(symbol, index) => OUTPUT,
            (false, ..) => INPUT,
            (true, _, ARGUMENT | IN_SECOND_OF_PAIR) => placed,
            (true, _, SECOND_OF_PAIR) => IN_SECOND_OF_PAIR,
            (true, 0, _) => FIRST_MEMBER,
            (true, ..) if arity == 2 => SECOND_OF_PAIR,
            (true, ..) => LATER_MEMBER,
        }
    }

    fn weigh(&mut self) {
        let mut places: Vec<_> = self.waiting.iter().flat_map(|&ends| self.orient(ends)).collect();
        while let Some((term, placed)) = places.pop() {
            if let Value::Wire(wire) = term {
                self.wires[wire as usize].0.push(placed);
            }
            let placed = if self.wiring.closed_over(term).is_some() { INPUT } else { placed };
            let ports = self.wiring.ports(term).enumerate();
            places.extend(ports.map(|(index, port)| (port, self.place(term, placed, index))));
        }
    }

    /// Whether a term that is placed so takes a result, and is not an input.
    fn takes(&self, term: Value, placed: i8) -> bool {
        match term {
            Value::Wire(wire) => {
                let ends = &self.wires[wire as usize].0;
                placed == OUTPUT || (placed > INPUT && ends.iter().any(|&other| other < placed))
            }
            Value::Hole(_) => true,
            _ if self.is_tuple(term) => {
                placed > IN_SECOND_OF_PAIR && self.has_taker(term, placed, TUPLE_DEPTH + 1)
            }
            _ => placed > INPUT && self.is_function(term),
        }
    }

    /// Whether a member of a tuple takes a result, at no more than this depth.
    fn has_taker(&self, tuple: Value, placed: i8, depth: usize) -> bool {
        let mut members = self
            .wiring
            .ports(tuple)
            .enumerate()
            .map(|(index, member)| (member, self.place(tuple, placed, index)));
        members.any(|(member, placed)| match self.is_tuple(member) {
            true => depth > 0 && self.has_taker(member, placed, depth - 1),
            false => self.takes(member, placed),
        })
    }

    /// Whether each member of a tuple takes a result.
    fn only_takes(&self, tuple: Value, placed: i8) -> bool {
        let mut members = self
            .wiring
            .ports(tuple)
            .enumerate()
            .map(|(index, member)| (member, self.place(tuple, placed, index)));
        members.all(|(member, placed)| !self.is_tuple(member) && self.takes(member, placed))
    }

    /// A wire for a result that goes to `taker`: that itself if it is one and has no source yet.
    fn output(&mut self, taker: Value) -> Value {
        if let Value::Wire(wire) = taker
            && !std::mem::replace(&mut self.wires[wire as usize].1, true)
        {
            return taker;
        }
        let wire = self.wiring.new_wire();
        self.wires.push((Vec::new(), true));
        self.waiting.push([taker, wire]);
        wire
    }

    fn job(&mut self, ends: [Value; 2]) -> Job {
        let [(a, _), (b, placed)] = self.orient(ends);
        // `Dup` and `Eraser` walk a term that is not known yet. With rules of their own they are functions.
        let has_rules = |native: Symbol| {
            self.program.rules.partners(native).iter().any(|&partner| partner != Symbol::ANY)
        };
        let walks = |native: Symbol| b.symbol().is_none() && !has_rules(native);
        match a.symbol() {
            None if matches!(a, Value::Hole(_)) => Job::Put(a, b),
            Some(Symbol::ERASER) if walks(Symbol::ERASER) => Job::Erase(b),
            Some(Symbol::DUP) if walks(Symbol::DUP) => {
                Job::Copy(b, [0, 1].map(|index| self.output(self.wiring.port(a, index))))
            }
            _ if self.is_function(a) || (self.is_tuple(a) && self.takes(a, OUTPUT)) => {
                let (mut parts, mut terms) = (Vec::new(), Vec::new());
                self.spread(a, OUTPUT, 0, &mut parts, &mut terms);
                let other = parts.len();
                if matches!(b, Value::Agent { .. }) && self.wiring.closed_over(b).is_none() {
                    self.spread(b, placed, 0, &mut parts, &mut terms);
                } else {
                    parts.push(Part::In);
                    terms.push(b);
                }
                Job::Call(Pattern { parts: parts.into(), other }, terms)
            }
            _ if a.symbol().is_some() => Job::Link(b, a),
            _ => Job::Link(a, b),
        }
    }

    /// Adds an agent to a pattern, and what its ports hold to the arguments.
    fn spread(
        &mut self,
        agent: Value,
        placed: i8,
        depth: usize,
        parts: &mut Vec<Part>,
        terms: &mut Vec<Value>,
    ) {
        parts.extend(agent.symbol().map(Part::Agent));
        for (index, port) in self.wiring.ports(agent).enumerate().collect::<Vec<_>>() {
            let placed = self.place(agent, placed, index);
            let has_room =
                depth < TUPLE_DEPTH && parts.len() + self.wiring.ports(port).len() < MAX_PARTS;
            // A result that is called with further inputs must not make this call wait for those.
            let is_apart =
                placed == OUTPUT && self.is_function(agent) && !self.only_takes(port, placed);
            if self.is_tuple(port) && has_room && !is_apart {
                self.spread(port, placed, depth + 1, parts, terms);
            } else if self.takes(port, placed) {
                parts.push(Part::Out);
                terms.push(if matches!(port, Value::Hole(_)) { port } else { self.output(port) });
            } else {
                parts.push(Part::In);
                terms.push(port);
            }
        }
    }

    /// Quick jobs go first, then calls, and recursions last.
    fn order(self, jobs: Vec<Job>, caller: Option<Symbol>) -> Plan {
        let (count, directions) = (jobs.len(), &self.program.directions);
        let (mut sources, mut uses) = (vec![None; self.wires.len()], Vec::new());
        for (at, job) in jobs.iter().enumerate() {
            for (term, is_output) in job.terms() {
                for value in self.wiring.beneath(term) {
                    match value {
                        Value::Wire(wire) if is_output => sources[wire as usize] = Some(at),
                        Value::Wire(wire) => uses.push((wire as usize, at)),
                        _ => {}
                    }
                }
            }
        }
        // Each job has a vertex that runs it, and one from `count` on that takes its inputs.
        let mut graph: Graph = (0..count).map(|at| (count + at, at)).collect();
        for (wire, user) in uses {
            sources[wire].into_iter().for_each(|source| graph.add(source, count + user));
        }
        let is_call = |job: &&Job| matches!(job, Job::Call(..));
        let has_choice = jobs.iter().filter(is_call).nth(1).is_some();
        let weight = |job: &Job| match job {
            Job::Call(pattern, _)
                if caller.is_some_and(|caller| {
                    pattern.owner() == caller
                        || (has_choice && directions.leads(pattern.owner(), caller))
                }) =>
            {
                3
            }
            Job::Call(pattern, _) if self.program.is_arithmetic(pattern.owner()) => 1,
            Job::Call(..) => 2,
            _ => 0,
        };
        let weights: Vec<u8> = jobs.iter().map(weight).collect();
        let can_be_last = |&at: &usize| {
            let (users, terms) = (graph.fed_by(at), jobs[at].terms());
            let wires = terms
                .iter()
                .filter(|(term, is_output)| *is_output && matches!(term, Value::Wire(_)));
            let stores =
                |&user: &usize| matches!(jobs[user - count], Job::Put(_, Value::Agent { .. }));
            weights[at] > 0 && users.len() == wires.count() && users.iter().all(stores)
        };
        let last = (0..count).filter(can_be_last).max_by_key(|&at| weights[at]).map(|at| {
            let mut puts: Vec<_> = graph.fed_by(at).iter().map(|user| user - count).collect();
            puts.sort_unstable();
            puts.dedup();
            (at, puts)
        });
        let order = graph.order(last.as_ref().map(|&(at, _)| at), |vertex| {
            weights.get(vertex).copied().unwrap_or(0)
        });
        let turns = order.into_iter().filter_map(|vertex| match vertex.checked_sub(count) {
            Some(at) => Some(Turn::Prepare(at)),
            None if last
                .as_ref()
                .is_some_and(|(at, puts)| *at == vertex || puts.contains(&vertex)) =>
            {
                None
            }
            None => Some(Turn::Run(vertex)),
        });
        Plan { turns: turns.collect(), jobs, last }
    }
}

//! A plain interpreter: a wire is a value or the output of a call, and a call runs when an output is forced.

use super::program::{DUP, Laziness, PICK, Program, SIZE, Step};

#[derive(Clone, Copy)]
pub enum Wire {
    Empty,
    Leaf(u8),
    Node(usize, usize),
    Output(usize, usize),
}

#[derive(Clone, Copy)]
enum Callee {
    Agent {
        agent: usize,
        tag: u64,
        depth: u8,
    },
    Dup,
    Pick,
    Size,
    /// The agent that a rule makes to wait for two sizes.
    Add,
}

struct Call {
    callee: Callee,
    /// The principal port first.
    wires: Vec<usize>,
    results: Option<Vec<usize>>,
    is_lazy: bool,
}

pub struct Interpreter<'a> {
    program: &'a Program,
    laziness: Laziness,
    wires: Vec<Wire>,
    calls: Vec<Call>,
    /// The tag of each `F` whose rule has run.
    pub tags: Vec<u64>,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program, laziness: Laziness) -> Self {
        Self { program, laziness, wires: Vec::new(), calls: Vec::new(), tags: Vec::new() }
    }

    /// Runs the net `goN` on a tree in prefix form, and gives the result in that form.
    pub fn go(&mut self, agent: usize, depth: u8, tree: &str) -> String {
        let mut wires = vec![self.parse(&mut tree.chars())];
        wires.extend((0..self.program.0[agent].inputs).map(|_| self.parse(&mut "N3E".chars())));
        let result = self.call(Callee::Agent { agent, tag: 1, depth }, wires)[0];
        let (mut text, mut next) = (String::new(), 0);
        self.spell(result, &mut text);
        while let Some(call) = self.calls.get(next) {
            if !call.is_lazy {
                self.results(next);
            }
            next += 1;
        }
        text
    }

    pub fn calls(&self) -> usize {
        self.calls.len()
    }

    fn wire(&mut self, wire: Wire) -> usize {
        self.wires.push(wire);
        self.wires.len() - 1
    }

    fn parse(&mut self, text: &mut std::str::Chars<'_>) -> usize {
        let wire = match text.next().unwrap() {
            'E' => Wire::Empty,
            'N' => Wire::Node(self.parse(text), self.parse(text)),
            digit => Wire::Leaf(digit as u8 - b'0'),
        };
        self.wire(wire)
    }

    fn spell(&mut self, wire: usize, text: &mut String) {
        match self.force(wire) {
            Wire::Leaf(n) => text.push((b'0' + n).into()),
            Wire::Node(left, right) => {
                text.push('N');
                [left, right].into_iter().for_each(|part| self.spell(part, text));
            }
            _ => text.push('E'),
        }
    }

    fn call(&mut self, callee: Callee, wires: Vec<usize>) -> Vec<usize> {
        let (outputs, is_lazy) = match callee {
            Callee::Agent { agent, .. } => {
                (self.program.0[agent].outputs, self.laziness.has(agent))
            }
            Callee::Dup => (2, self.laziness.has(DUP)),
            Callee::Pick => (1, self.laziness.has(PICK)),
            Callee::Size => (1, self.laziness.has(SIZE)),
            Callee::Add => (1, false),
        };
        self.calls.push(Call { callee, wires, results: None, is_lazy });
        (0..outputs).map(|index| self.wire(Wire::Output(self.calls.len() - 1, index))).collect()
    }

    fn force(&mut self, mut wire: usize) -> Wire {
        while let Wire::Output(call, index) = self.wires[wire] {
            wire = self.results(call)[index];
        }
        self.wires[wire]
    }

    fn results(&mut self, call: usize) -> Vec<usize> {
        if self.calls[call].results.is_none() {
            let results = self.run(self.calls[call].callee, self.calls[call].wires.clone());
            self.calls[call].results = Some(results);
        }
        self.calls[call].results.clone().unwrap()
    }

    fn sum(&mut self, trees: [usize; 2]) -> Vec<usize> {
        let sizes = trees.map(|tree| self.call(Callee::Size, vec![tree])[0]);
        self.call(Callee::Add, sizes.into())
    }

    fn run(&mut self, callee: Callee, wires: Vec<usize>) -> Vec<usize> {
        match (callee, self.force(wires[0])) {
            (Callee::Dup, Wire::Node(left, right)) => {
                let [left, right] = [left, right].map(|part| self.call(Callee::Dup, vec![part]));
                (0..2).map(|copy| self.wire(Wire::Node(left[copy], right[copy]))).collect()
            }
            (Callee::Dup, leaf) => vec![self.wire(leaf); 2],
            (Callee::Pick, Wire::Node(left, _)) if matches!(self.force(wires[1]), Wire::Empty) => {
                vec![left]
            }
            (Callee::Pick, _) => vec![wires[1]],
            (Callee::Size, Wire::Node(left, right)) => self.sum([left, right]),
            (Callee::Size, Wire::Empty) => vec![self.wire(Wire::Leaf(1))],
            (Callee::Size, leaf) => vec![self.wire(leaf)],
            (Callee::Add, first) => {
                let (Wire::Leaf(a), Wire::Leaf(b)) = (first, self.force(wires[1])) else {
                    panic!("not sizes")
                };
                vec![self.wire(Wire::Leaf((a + b) % 7))]
            }
            (Callee::Agent { agent, tag, depth }, producer) => {
                let (case, ports) = match producer {
                    _ if depth == 0 => (0, vec![wires[0]]),
                    Wire::Node(left, right) => (3, vec![left, right]),
                    Wire::Leaf(_) => (2, Vec::new()),
                    _ => (1, Vec::new()),
                };
                self.tags.push(tag);
                self.rewrite(agent, case, (tag, depth), [&wires[1..], &ports].concat())
            }
        }
    }

    fn rewrite(
        &mut self,
        agent: usize,
        case: usize,
        (tag, depth): (u64, u8),
        mut wires: Vec<usize>,
    ) -> Vec<usize> {
        let rule = &self.program.0[agent].rules[case];
        for (at, (step, taken)) in (0..).zip(&rule.steps) {
            let taken: Vec<_> = taken.iter().map(|&wire| wires[wire]).collect();
            wires.extend(match *step {
                Step::Empty => vec![self.wire(Wire::Empty)],
                Step::Leaf(n) => vec![self.wire(Wire::Leaf(n))],
                Step::Node => vec![self.wire(Wire::Node(taken[0], taken[1]))],
                Step::Dup => self.call(Callee::Dup, taken),
                Step::Pick => self.call(Callee::Pick, taken),
                Step::Sum => self.sum([taken[0], taken[1]]),
                Step::Call(agent) => {
                    let tag = tag.wrapping_mul(1_000_003).wrapping_add(at);
                    self.call(Callee::Agent { agent, tag, depth: depth - 1 }, taken)
                }
            });
        }
        rule.outputs.iter().map(|&wire| wires[wire]).collect()
    }
}

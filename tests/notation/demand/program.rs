//! Programs that are drawn from a seed, and their text.

use fastrand::Rng;
use std::fmt::Write;

/// The agents `F0`, `F1` and so on. Each has a tag, a depth, inputs and outputs, and rules for `E`, `L` and `N`.
pub struct Program(pub Vec<Agent>);

pub struct Agent {
    pub inputs: usize,
    pub outputs: usize,
    /// At depth zero for any producer, and otherwise for `E`, `L(_)` and `N(_, _)`.
    pub rules: Vec<Rule>,
}

/// Its wires are numbered: the inputs, the producer's ports, and then the results of each step.
pub struct Rule {
    pub steps: Vec<(Step, Vec<usize>)>,
    pub outputs: Vec<usize>,
    pub erased: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Empty,
    Leaf(u8),
    Node,
    Dup,
    /// An agent with a nested pattern.
    Pick,
    /// A leaf that waits for the sizes of two trees.
    Sum,
    /// The first wire goes to the principal port.
    Call(usize),
}

/// Which agents are lazy: a bit for each `F`, then for `Size` and `Pick`. With all of them, the block is.
#[derive(Clone, Copy)]
pub struct Laziness(pub u32);

impl Laziness {
    pub const ALL: Self = Self(u32::MAX);

    pub fn has(self, agent: usize) -> bool {
        self.0 >> agent & 1 != 0
    }
}

pub const AGENTS: usize = 5;
pub const SIZE: usize = AGENTS;
pub const PICK: usize = AGENTS + 1;
pub const DUP: usize = 31;

impl Program {
    pub fn new(random: &mut Rng) -> Self {
        let shape = |at: usize| Agent {
            inputs: random.usize(..3),
            outputs: [1, 2, 1, 3, 1][at],
            rules: Vec::new(),
        };
        let mut program = Self((0..AGENTS).map(shape).collect());
        for at in 0..AGENTS {
            program.0[at].rules = (0..4).map(|case| program.rule(random, at, case)).collect();
        }
        program
    }

    /// How many wires `step` takes and gives.
    pub fn arity(&self, step: Step) -> (usize, usize) {
        match step {
            Step::Empty | Step::Leaf(_) => (0, 1),
            Step::Node | Step::Pick | Step::Sum => (2, 1),
            Step::Dup => (1, 2),
            Step::Call(agent) => (1 + self.0[agent].inputs, self.0[agent].outputs),
        }
    }

    fn rule(&self, random: &mut Rng, agent: usize, case: usize) -> Rule {
        let Agent { inputs, outputs, .. } = self.0[agent];
        let (mut count, mut steps) = (inputs + [1, 0, 0, 2][case], Vec::new());
        let mut free: Vec<_> = (0..count).collect();
        let mut left = if case == 0 { 1 } else { random.usize(3..8) };
        while left > 0 || free.len() < outputs {
            let mut step = match random.u8(..if case == 0 { 4 } else { 11 }) {
                0 | 1 => Step::Node,
                2 | 4 => Step::Dup,
                3 => Step::Pick,
                5 => Step::Sum,
                _ => Step::Call(random.usize(..AGENTS)),
            };
            if self.arity(step).0 > free.len() {
                step = [Step::Empty, Step::Leaf(random.u8(..7))][random.usize(..2)];
            } else {
                left = left.saturating_sub(1);
            }
            let (takes, gives) = self.arity(step);
            steps.push((
                step,
                (0..takes).map(|_| free.swap_remove(random.usize(..free.len()))).collect(),
            ));
            free.extend(count..count + gives);
            count += gives;
        }
        // The latest wires depend on the most.
        free.sort_unstable();
        Rule { steps, outputs: free.split_off(free.len() - outputs), erased: free }
    }

    /// The inside of a block. Its net `goN` gives the first output of `FN`, and erases the others.
    pub fn text(&self, laziness: Laziness, random: &mut Rng) -> String {
        let is_block = laziness.has(DUP);
        let lazy = |agent: usize| if laziness.has(agent) && !is_block { "lazy " } else { "" };
        let mut text = format!(
            "{} use crate::T;
            {}agent Size(out u32) >< T;
            Size(r) >< E => r ~ 1;
            Size(r) >< L(n) => r ~ u32::from(n);
            Size(r) >< N(x, y) => Size(a) ~ x, Size(b) ~ y, r ~ (a + b) % 7;
            {}agent Pick(out T, in T) >< T;
            Pick(r, E) >< N(x, _) => r ~ x;
            Pick(r, y) >< _ => r ~ y;\n",
            if is_block { "#![lazy]" } else { "" },
            lazy(SIZE),
            lazy(PICK),
        );
        for (at, Agent { inputs, outputs, rules }) in self.0.iter().enumerate() {
            let (lazy, outs, ins) =
                (lazy(at), "out T, ".repeat(*outputs), ", in T".repeat(*inputs));
            writeln!(text, "{lazy}agent F{at}({outs}Tag, u8{ins}) >< T;").unwrap();
            for (case, rule) in rules.iter().enumerate() {
                let producer = match case {
                    0 => format!("w{inputs}"),
                    1 => "E".into(),
                    2 => "L(_)".into(),
                    _ => format!("N(w{inputs}, w{})", inputs + 1),
                };
                let (outs, ins) = (names("o", 0..*outputs), names("w", 0..*inputs));
                let depth = if case == 0 { "0" } else { "_depth" };
                let body = self.body(rule, inputs + [1, 0, 0, 2][case], random);
                writeln!(
                    text,
                    "F{at}({outs}tag, {depth}, {ins}) >< {producer} => let () = tag.hit(); {body};"
                )
                .unwrap();
            }
            let (others, ins) = ("Erase, ".repeat(outputs - 1), "N(L(3), E), ".repeat(*inputs));
            writeln!(text, "pub net go{at}(r: out T, tag: Tag, depth: u8, t: in T) {{ F{at}(r, {others}tag, depth, {ins}) ~ t }}").unwrap();
        }
        text
    }

    /// Its connections, in any order.
    fn body(&self, rule: &Rule, mut next: usize, random: &mut Rng) -> String {
        let mut parts = Vec::new();
        for (at, (step, wires)) in rule.steps.iter().enumerate() {
            let ([a, b], gives) =
                ([0, 1].map(|at| wires.get(at).unwrap_or(&0)), self.arity(*step).1);
            let results = names("w", next..next + gives);
            parts.push(match step {
                Step::Empty => format!("w{next} ~ E"),
                Step::Leaf(n) => format!("w{next} ~ L({n})"),
                Step::Node => format!("w{next} ~ N(w{a}, w{b})"),
                Step::Dup => format!("Dup({results}) ~ w{a}"),
                Step::Pick => format!("Pick(w{next}, w{b}) ~ w{a}"),
                Step::Sum => format!("Size(a{at}) ~ w{a}, Size(b{at}) ~ w{b}, w{next} ~ L(((a{at} + b{at}) % 7) as u8)"),
                Step::Call(agent) => {
                    let inputs = names("w", wires[1..].iter().copied());
                    format!("F{agent}({results}tag.child({at}), _depth - 1, {inputs}) ~ w{a}")
                }
            });
            next += gives;
        }
        parts.extend(rule.outputs.iter().enumerate().map(|(at, wire)| format!("o{at} ~ w{wire}")));
        parts.extend(rule.erased.iter().map(|wire| format!("Erase ~ w{wire}")));
        random.shuffle(&mut parts);
        parts.join(", ")
    }
}

fn names(letter: &str, numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|number| format!("{letter}{number}, ")).collect()
}

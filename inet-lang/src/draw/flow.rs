//! Guesses a polarity for every port, so that data can flow down the page.
//!
//! The language has none, but most programs keep to one. A function takes in at its principal port
//! and data does the opposite; each wire in a rule then joins an output to an input.

use std::collections::{HashMap, VecDeque};

use super::diagram::{Diagram, End, PRINCIPAL};
use super::{MAX_SVG_AGENTS, rule};
use crate::program::{Program, Rule, Symbol};

type Port = (Symbol, usize);

#[derive(Debug)]
pub(super) struct Flow<'p> {
    program: &'p Program,
    /// Whether a function's auxiliary port is an output, where the rules tell.
    outputs: HashMap<Port, bool>,
}

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program) -> Self {
        // For each port, the others that it is tied to, and whether they have the same polarity.
        let mut ties: HashMap<Port, Vec<(Port, bool)>> = HashMap::new();
        for (a, b, same) in program.rules.all().flat_map(|rule| rule_ties(program, rule)) {
            ties.entry(a).or_default().push((b, same));
            ties.entry(b).or_default().push((a, same));
        }
        let mut flow = Self { program, outputs: HashMap::new() };
        let mut ports: Vec<_> = ties.keys().copied().collect();
        ports.sort_unstable();
        let mut known: VecDeque<_> =
            ports.iter().copied().filter(|&port| flow.known(port).is_some()).collect();
        let mut rest = ports.into_iter();
        while let Some(port) = known.pop_front().or_else(|| rest.next()) {
            let is_output = flow.is_output(port);
            flow.outputs.insert(port, is_output);
            for &(other, same) in &ties[&port] {
                if flow.known(other).is_none() {
                    flow.outputs.insert(other, is_output == same);
                    known.push_back(other);
                }
            }
        }
        flow
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        use Symbol as S;
        matches!(symbol, S::DUP | S::ERASER | S::VOID | S::MERGER | S::MERGING)
            || (!matches!(symbol, S::INT | S::ANY) && self.program.rules.is_function(symbol))
    }

    fn known(&self, (symbol, port): Port) -> Option<bool> {
        if port == PRINCIPAL || !self.is_function(symbol) {
            return Some((port == PRINCIPAL) != self.is_function(symbol));
        }
        (symbol == Symbol::DUP).then_some(true).or(self.outputs.get(&(symbol, port)).copied())
    }

    /// By custom, a function's result is its first port.
    fn is_output(&self, port: Port) -> bool {
        self.known(port).unwrap_or(port.1 == 1)
    }

    /// Which of a wire's two ends is drawn higher. A principal port has the last word, and a free
    /// name has none.
    pub fn source(&self, diagram: &Diagram, ends: [End; 2]) -> usize {
        let [a, b] = ends.map(|End { node, port }| {
            let Some(symbol) = diagram.nodes[node].symbol else { return 0 };
            let weight = if port == PRINCIPAL { 3 } else { 1 + i8::from(self.is_function(symbol)) };
            if self.is_output((symbol, port)) { weight } else { -weight }
        });
        usize::from(b > a)
    }
}

fn rule_ties(program: &Program, rule: &Rule) -> Vec<(Port, Port, bool)> {
    let panels = rule::panels(program, rule, MAX_SVG_AGENTS).unwrap_or_default();
    let (mut ties, mut patterns) = (Vec::new(), HashMap::new());
    for (index, panel) in panels.iter().enumerate() {
        let Diagram { nodes, wires } = &panel.diagram;
        for wire in wires {
            let ends = wire.ends.map(|End { node, port }| {
                nodes[node].symbol.map(|symbol| (symbol, port)).ok_or(nodes[node].identity)
            });
            if let (0, [Ok(port), Err(name)] | [Err(name), Ok(port)]) = (index, ends) {
                patterns.insert(name, port);
                continue;
            }
            // A free name is the far side of a pattern's port, which turns its polarity round.
            let same = ends[0].is_ok() != ends[1].is_ok();
            let ports = ends.map(|end| end.map_or_else(|name| patterns.get(&name).copied(), Some));
            ties.extend(ports[0].zip(ports[1]).map(|(a, b)| (a, b, same)));
        }
    }
    ties
}

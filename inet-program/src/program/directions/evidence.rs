//! What rules say about the direction of ports. Every claim here is that something is a source.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::ballot::{Ballot, Claim};
use super::{Port, fixed};
use crate::program::{Program, Ref, Rule, Shape, Symbol};
use crate::syntax::tree::{Arm, Form, Term};

// The weights of the hints. One that involves a port of the rule's own pair counts double.

/// Of the two agents of a rule, one is a function.
const PAIR: i32 = 64;
/// An agent with a small initial is a function.
const SMALL_INITIAL: i32 = 40;
/// An agent without ports is data.
const NO_PORTS: i32 = 24;
/// What was found before, about an agent whose rules have now changed.
const OUTDATED: i32 = 24;
/// A wire joins a source to a sink.
const WIRE: i32 = 16;
/// A tuple's first member flows as the tuple does, even in `f ~ (result, x)` and `(w, g(w))`.
const FIRST_MEMBER: i32 = 8;
const OTHER_MEMBER: i32 = 4;
/// The function is on the left, its result is its first port, and data holds inputs.
const CUSTOM: i32 = 1;

/// That a term is a source, and what its hints are multiplied by.
type End = (Claim, i32);

pub(super) struct Evidence<'p> {
    program: &'p Program,
    /// The agents of the new rules.
    heads: &'p HashSet<Symbol>,
    ballot: Ballot,
    ports: HashMap<Port, Claim>,
}

impl<'p> Evidence<'p> {
    pub fn new(program: &'p Program, heads: &'p HashSet<Symbol>) -> Self {
        Self { program, heads, ballot: Ballot::new(), ports: HashMap::new() }
    }

    /// The margin of each port that was mentioned.
    pub fn count(mut self) -> Vec<(Port, i32)> {
        self.ballot.count();
        self.ports.into_iter().map(|(port, claim)| (port, self.ballot.margin(claim))).collect()
    }

    fn port(&mut self, port @ (symbol, index): Port) -> Claim {
        let signature = self.program.symbols[symbol];
        if let Some(is_source) = fixed(port) {
            return Claim::constant(is_source);
        } else if signature.shape == Shape::Percent {
            return Claim::TRUE;
        } else if let Some(&claim) = self.ports.get(&port) {
            return claim;
        }
        let claim = self.ballot.ask();
        self.ports.insert(port, claim);
        if let Some(margin) = self.program.directions.margin(port) {
            let most = if self.heads.contains(&symbol) { OUTDATED } else { PAIR };
            self.ballot.vote(claim, margin.clamp(-most, most));
        }
        if index > 0 {
            let is_data = self.port((symbol, 0));
            self.ballot.imply(is_data, !claim, 3 * CUSTOM);
            self.ballot.imply(!is_data, if index == 1 { claim } else { !claim }, CUSTOM);
        } else if self.program.name(symbol).starts_with(char::is_lowercase) {
            self.ballot.vote(!claim, SMALL_INITIAL);
        } else if signature.arity == 0 {
            self.ballot.vote(claim, NO_PORTS);
        }
        claim
    }

    /// That an agent is a source, and for each port that a term there is, with the hint's weight.
    fn agent(&mut self, symbol: Symbol) -> (Claim, Vec<(Claim, i32)>) {
        let signature = self.program.symbols[symbol];
        let ports = 1..=signature.arity;
        if signature.shape == Shape::Tuple {
            let tuple = self.ballot.ask();
            let weight = |port: usize| if port == 1 { FIRST_MEMBER } else { OTHER_MEMBER };
            return (tuple, ports.map(|port| (tuple, weight(port))).collect());
        }
        (self.port((symbol, 0)), ports.map(|port| (!self.port((symbol, port)), WIRE)).collect())
    }

    /// Adds a rule's hints, and gives the agents that it writes.
    pub fn add_rule(&mut self, rule: &Rule) -> BTreeSet<Symbol> {
        let (ports, mut written) = (self.patterns(rule), BTreeSet::new());
        for arm in &rule.arms {
            let Arm::Body(body) = arm else { continue };
            let mut wires = HashMap::new();
            for ends in &body.connections {
                let [a, b] =
                    ends.each_ref().map(|end| self.term(end, &ports, &mut wires, &mut written));
                self.ballot.tie(a.0, !b.0, WIRE * a.1.max(b.1));
            }
        }
        written
    }

    /// For each of the rule's ports, that it is a source in the right-hand side.
    fn patterns(&mut self, rule: &Rule) -> Vec<Claim> {
        let (mut principals, mut ports) = (Vec::new(), Vec::new());
        for head in rule.heads {
            let (mut principal, hints) = self.agent(head);
            if head == Symbol::ANY {
                principal = self.ballot.ask();
            }
            if matches!(head, Symbol::INT | Symbol::ANY) {
                ports.push(principal);
            } else if self.program.symbols[head].shape == Shape::Tuple {
                self.ballot.vote(principal, 2 * WIRE);
                for (claim, weight) in hints {
                    ports.push(self.ballot.ask());
                    self.ballot.tie(ports[ports.len() - 1], claim, 2 * weight);
                }
            } else {
                ports.extend(hints.into_iter().map(|(claim, _)| claim));
            }
            principals.push(principal);
        }
        // Functions are copied and erased too.
        if !rule.heads.iter().any(|&head| head == Symbol::DUP || head == Symbol::ERASER) {
            self.ballot.tie(principals[0], !principals[1], PAIR);
            self.ballot.vote(!principals[0], 2 * CUSTOM);
        }
        for (&claim, _) in ports.iter().zip(&rule.ports).filter(|(_, port)| port.is_int) {
            self.ballot.vote(claim, PAIR);
        }
        let is_int = rule.ports.iter().map(|port| port.is_int);
        is_int.zip(ports).map(|(is_int, claim)| if is_int { Claim::TRUE } else { claim }).collect()
    }

    fn term(
        &mut self,
        term: &Term<Ref>,
        ports: &[Claim],
        wires: &mut HashMap<u32, Claim>,
        written: &mut BTreeSet<Symbol>,
    ) -> End {
        let mut stack: Vec<End> = Vec::new();
        for node in term {
            let value = |operands: usize| (Claim::TRUE, vec![(Claim::TRUE, WIRE); operands]);
            let (claim, hints) = match node.form {
                Form::Int(_) | Form::Named(Ref::Bound(_)) => value(0),
                Form::Unary(_) | Form::Test(_) => value(1),
                Form::Binary(_) | Form::Logic(_) => value(2),
                Form::Cons(heads) => value(heads as usize + 1),
                Form::Named(Ref::Port(index)) => (ports[index as usize], Vec::new()),
                Form::Named(Ref::Wire(index)) => {
                    let end = wires.entry(index).or_insert_with(|| self.ballot.ask());
                    *end = !*end;
                    (*end, Vec::new())
                }
                Form::Named(Ref::Agent(symbol)) => {
                    written.insert(symbol);
                    self.agent(symbol)
                }
            };
            let children = stack.drain(stack.len() - hints.len()..);
            for ((child, factor), (expected, weight)) in children.zip(hints) {
                self.ballot.tie(child, expected, weight * factor);
            }
            stack.push((claim, 1 + i32::from(matches!(node.form, Form::Named(Ref::Port(_))))));
        }
        stack[0]
    }
}

//! Adds the agents and the wires of a net or a right-hand side.

use rustc_hash::FxHashMap as HashMap;

use super::{Agent, Chance, End, Flow};
use crate::program::{NetStatement, Program, Ref, Rule, Symbol};
use crate::source::{Source, Span};
use crate::syntax::tree::{Arm, Body, Form, Term};

/// In a term of more nodes, equal parts are one, all integers are equal, and a list is a loop.
const LARGE_TERM: usize = 256;

/// Where the terms that are being added are written.
struct Site<'a> {
    source: &'a Source,
    rule: Option<&'a Rule>,
    maker: Option<usize>,
    ports: &'a [End],
}

impl Flow {
    pub(super) fn net(&mut self, program: &Program, net: &NetStatement) {
        let site = Site { source: net.span.source(), rule: None, maker: None, ports: &[] };
        let ends = net.wires.iter().zip(self.body(program, &net.body, &site));
        for (wire, end) in ends.filter(|(wire, _)| wire.second_end.is_none()) {
            match self.living.remove(&wire.name.ident) {
                Some(earlier) => self.link(earlier, end),
                None => _ = self.living.insert(wire.name.ident, end),
            }
        }
    }

    fn agent(
        &mut self,
        program: &Program,
        symbol: Symbol,
        ports: Vec<End>,
        span: Span,
        site: &Site<'_>,
    ) -> End {
        let (principal, number) = (self.wire(Chance::Certain), self.found.agents.len());
        self.sets[principal.other().0].receiver = Some(number);
        // Anything that meets one of these finds it, and they would reach every part of every value.
        if symbol != Symbol::ERASER && symbol != Symbol::DUP {
            self.arriving.push_back((principal, number, Chance::Certain));
        }
        let span = site.rule.is_none_or(|rule| !rule.is_builtin).then_some(span);
        let is_call =
            program.directions.is_function(symbol) && !program.rules.partners(symbol).is_empty();
        self.found.agents.push(Agent {
            symbol,
            span,
            maker: site.maker,
            is_call,
            principal,
            ports,
        });
        principal
    }

    /// Gives the end of each wire that its second occurrence has, or would have.
    fn body(&mut self, program: &Program, body: &Body<Ref>, site: &Site<'_>) -> Vec<End> {
        let mut wires = Vec::new();
        for ends in &body.connections {
            let [a, b] = ends.each_ref().map(|term| self.term(program, term, site, &mut wires));
            self.link(a, b);
        }
        wires
    }

    fn term(
        &mut self,
        program: &Program,
        term: &Term<Ref>,
        site: &Site<'_>,
        wires: &mut Vec<End>,
    ) -> End {
        let (is_large, mut made, mut stack) =
            (term.len() > LARGE_TERM, HashMap::default(), Vec::new());
        let is_int = |port: u32| site.rule.is_some_and(|rule| rule.ports[port as usize].is_int);
        for node in term {
            let mut ports = stack.split_off(stack.len() - program.children(node.form));
            let mut agent = |flow: &mut Self, symbol: Symbol, ports: Vec<End>| {
                let mut make = |ports: Vec<End>| {
                    flow.agent(program, symbol, ports, site.source.span(node.extent), site)
                };
                match is_large {
                    true => *made
                        .entry((symbol, ports))
                        .or_insert_with_key(|(_, ports)| make(ports.clone())),
                    false => make(ports),
                }
            };
            stack.push(match node.form {
                Form::Named(Ref::Agent(symbol)) => agent(self, symbol, ports),
                Form::Named(Ref::Port(port)) if !is_int(port) => site.ports[port as usize],
                Form::Named(Ref::Wire(wire)) => {
                    wires.get(wire as usize).copied().unwrap_or_else(|| {
                        wires.push(self.wire(Chance::Certain));
                        wires[wire as usize].other()
                    })
                }
                Form::Cons(_) if is_large && ports.len() > 2 => {
                    let [members, rest] = [(); 2].map(|()| self.wire(Chance::Possible));
                    let cell = agent(self, Symbol::CONS, vec![members, rest]);
                    ports
                        .pop()
                        .into_iter()
                        .chain([cell])
                        .for_each(|tail| self.link(tail, rest.other()));
                    ports.into_iter().for_each(|member| self.link(member, members.other()));
                    cell
                }
                Form::Cons(_) => {
                    let cell = |tail: End, head: End| agent(self, Symbol::CONS, vec![head, tail]);
                    ports.into_iter().rev().reduce(cell).expect("a list has a tail")
                }
                _ => agent(self, Symbol::INT, Vec::new()),
            });
        }
        stack[0]
    }

    /// Adds the right-hand sides of a rule, and gives the outer ends of its ports.
    pub(super) fn instance(
        &mut self,
        program: &Program,
        rule: &Rule,
        maker: Option<usize>,
        chance: Chance,
    ) -> Vec<End> {
        let ports: Vec<_> = rule.ports.iter().map(|_| self.wire(chance)).collect();
        let site = Site { source: &rule.source, rule: Some(rule), maker, ports: &ports };
        for arm in &rule.arms {
            if let Arm::Body(body) = arm {
                self.body(program, body, &site);
            }
        }
        ports.into_iter().map(End::other).collect()
    }
}

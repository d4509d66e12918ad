//! Which way data flows through each port, inferred from the rules.
//!
//! The language has no polarities, but most programs keep to one: a function takes in at its
//! principal port, data does the opposite, and each wire joins a source to a sink. The compiler and
//! the pictures both follow what is inferred here. A wrong guess costs speed or tidiness, and never
//! changes a result.

mod ballot;
mod evidence;

use std::collections::HashSet;

use inet_flow::Graph;

use super::{Program, Ref, Rule, Shape, Symbol};
use crate::syntax::tree::{Arm, Form, Node};
use evidence::Evidence;

/// An agent's principal port, which is 0, or its auxiliary port of that number.
type Port = (Symbol, usize);

/// An agent that reaches more others than this is taken to recurse.
const SEARCHED_AGENTS: usize = 256;

#[derive(Debug, Default)]
pub struct Directions {
    /// For each agent and port, the votes for being a source, less those against.
    margins: Vec<Vec<Option<i32>>>,
    /// The agents that each function's rules write.
    mentions: Graph,
    /// The owners of rules that meet or write a two-way agent.
    conversing: HashSet<Symbol>,
    /// How many symbols there were at the last inference.
    symbols: usize,
    revision: u64,
}

/// Whether a port of a built-in agent that no rule describes is a source.
fn fixed((symbol, port): Port) -> Option<bool> {
    match symbol {
        Symbol::DUP | Symbol::ERASER | Symbol::VOID | Symbol::MERGER | Symbol::MERGING => {
            Some(port != 0)
        }
        _ => (symbol <= Symbol::PAIR).then_some(port == 0),
    }
}

impl Directions {
    fn margin(&self, (symbol, port): Port) -> Option<i32> {
        *self.margins.get(symbol.index())?.get(port)?
    }

    /// `None` if no rule says.
    pub fn is_source(&self, port: (Symbol, usize)) -> Option<bool> {
        fixed(port).or_else(|| self.margin(port).map(|margin| margin > 0))
    }

    /// Changes whenever new rules turn a port of an older agent, or first give it a direction.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Whether this agent takes in at its principal port.
    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.is_source((symbol, 0)) == Some(false)
    }

    /// Whether the auxiliary port of this index, from 0, gives a result. By custom, a function's
    /// first does.
    pub fn is_output(&self, symbol: Symbol, index: usize) -> bool {
        let custom = || index == 0 && self.is_function(symbol);
        self.is_source((symbol, index + 1)).unwrap_or_else(custom)
    }

    /// Of the two agents of a pair, the one of higher rank owns its code.
    pub fn rank(&self, symbol: Symbol) -> u32 {
        if self.is_function(symbol) { 1 + u32::from(symbol.0) } else { 0 }
    }

    /// Whether a rule of this agent meets or writes one through which data flows both ways, as it does through a lambda
    /// or a request. Waiting is then its usual lot, so it is never called as a function.
    pub fn converses(&self, symbol: Symbol) -> bool {
        self.conversing.contains(&symbol)
    }

    /// Whether the rules of this agent lead to a recursion, other than through an agent that converses.
    pub fn recurses(&self, symbol: Symbol) -> bool {
        let (mut found, mut next, mut calls) = (vec![symbol], 0, Graph::default());
        while let Some(&agent) = found.get(next).filter(|_| found.len() <= SEARCHED_AGENTS) {
            for &written in
                self.mentions.fed_by(agent.index()).iter().filter(|_| !self.converses(agent))
            {
                let written = Symbol(written as u16);
                let at = found.iter().position(|&known| known == written).unwrap_or(found.len());
                found.extend((at == found.len()).then_some(written));
                calls.add(next, at);
            }
            next += 1;
        }
        found.len() > SEARCHED_AGENTS || (0..found.len()).any(|at| calls.leads(at, at))
    }

    /// Whether the rules of `callee` can lead to `caller`.
    pub fn leads(&self, callee: Symbol, caller: Symbol) -> bool {
        let mut reached = self.mentions.reach(callee.index()).enumerate();
        reached.any(|(count, agent)| agent == caller.index() || count == SEARCHED_AGENTS)
    }
}

impl Program {
    /// Whether this is a named agent that is data with an output, or that has ports and meets its like.
    pub fn is_two_way(&self, symbol: Symbol) -> bool {
        let (signature, directions) = (self.symbols[symbol], &self.directions);
        let has_output = || (0..signature.arity).any(|index| directions.is_output(symbol, index));
        symbol > Symbol::MERGER
            && signature.shape == Shape::Named
            && signature.arity != 0
            && (self.rules.partners(symbol).contains(&symbol)
                || (!directions.is_function(symbol) && has_output()))
    }

    /// Whether the rule goes on with one function at most, arithmetic and erasing aside.
    pub fn is_linear(&self, rule: &Rule) -> bool {
        self.most_functions(rule, |agent| agent != Symbol::ERASER && !self.is_arithmetic(agent))
            <= 1
    }

    /// Whether this rule of `owner` leads back to it in just one way.
    pub fn is_loop(&self, rule: &Rule, owner: Symbol) -> bool {
        self.most_functions(rule, |agent| agent == owner || self.directions.leads(agent, owner))
            == 1
    }

    /// The most functions that `count` in any one right-hand side of the rule.
    fn most_functions(&self, rule: &Rule, count: impl Fn(Symbol) -> bool) -> usize {
        let counts = |node: &&Node<Ref>| matches!(node.form, Form::Named(Ref::Agent(agent)) if self.directions.is_function(agent) && count(agent));
        let functions = |arm: &Arm<Ref>| match arm {
            Arm::Body(body) => body.connections.iter().flatten().flatten().filter(counts).count(),
            Arm::If { .. } => 0,
        };
        rule.arms.iter().map(functions).max().unwrap_or(0)
    }

    /// Takes in the rules that were defined since the last call, in time linear in their size.
    pub(super) fn infer_directions(&mut self) {
        let mut rules = self.rules.take_new();
        // The rules that join tuples, lists and `%agent`s hold for data in either direction.
        let is_named = |&head: &Symbol| {
            fixed((head, 0)).is_none()
                && matches!(self.symbols[head].shape, Shape::Named | Shape::Internal)
        };
        rules.retain(|rule| !rule.is_builtin || rule.heads.iter().any(is_named));
        let heads: HashSet<_> = rules.iter().flat_map(|rule| rule.heads).collect();
        let mut evidence = Evidence::new(self, &heads);
        let written: Vec<_> = rules.iter().map(|rule| evidence.add_rule(rule)).collect();
        let margins = evidence.count();
        let directions = &mut self.directions;
        let older = std::mem::replace(&mut directions.symbols, self.symbols.len());
        directions.margins.resize(self.symbols.len(), Vec::new());
        for (port, margin) in margins {
            let before = directions.is_source(port);
            let known = &mut directions.margins[port.0.index()];
            known.resize(known.len().max(port.1 + 1), None);
            known[port.1] = Some(margin);
            let is_turned = port.0.index() < older && directions.is_source(port) != before;
            directions.revision += u64::from(is_turned);
        }
        for (rule, agents) in rules.iter().zip(written) {
            let [a, b] = rule.heads;
            let converses = agents.iter().chain([&a, &b]).any(|&agent| self.is_two_way(agent));
            let directions = &mut self.directions;
            let owner = if directions.rank(b) > directions.rank(a) { b } else { a };
            directions.conversing.extend((converses && owner > Symbol::PAIR).then_some(owner));
            for agent in agents {
                if directions.is_function(agent) {
                    directions.mentions.add(owner.index(), agent.index());
                }
            }
        }
    }
}

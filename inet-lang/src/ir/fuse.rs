//! Chooses the next interaction to make at compile time.
//!
//! A rule with no tests only lengthens the path, so small ones are always fused. One with tests
//! repeats all the rest for each outcome, so that must be small too.

use std::sync::Arc;

use super::lower::{Lowering, Stage, Style, match_ports};
use super::wiring::Value;
use super::{Kind, Operand};
use crate::program::{Program, Reaction, Ref, Rule, Symbol};
use crate::syntax::tree::Arm;

/// The most rules on one path, and the most terms in a net that may grow at all.
const MAX_RULES: usize = 64;
const MAX_NET: usize = 1024;
/// The largest rule that is fused among other calls, and in place of the only one.
const SMALL_RULE: usize = 16;
const LARGE_RULE: usize = 64;
/// Tests are added only to a net of this size, this many times on a path, and while the leaves of
/// the first rule are smaller than this.
const SMALL_NET: usize = 32;
const MAX_BRANCHINGS: usize = 3;
const MAX_SPENT: usize = 100;
/// An agent with no more rules than this is tested for all of them.
const FEW_RULES: usize = 4;

fn fits(rule: &Rule, most: usize) -> bool {
    let arm_size = |arm: &Arm<Ref>| match arm {
        Arm::If { test, .. } => test.len(),
        Arm::Body(body) => {
            let values = body.bindings.iter().map(|(_, value)| value);
            1 + values
                .chain(body.connections.iter().flatten())
                .take(most)
                .map(Vec::len)
                .sum::<usize>()
        }
    };
    rule.arms.iter().take(most + 1).map(arm_size).sum::<usize>() <= most
}

impl Kind {
    /// All that the function `owner` has rules for, if that is little.
    pub fn all_for(program: &Program, owner: Symbol) -> Option<Vec<Self>> {
        let partners = program.rules.partners(owner);
        let is_function = program.directions.is_function(owner);
        let kind = |&partner: &Symbol| {
            if partner == Symbol::ANY { Self::Rest(owner) } else { Self::Is(partner) }
        };
        (is_function && (1..=FEW_RULES).contains(&partners.len())).then(|| {
            let mut kinds: Vec<_> = partners.iter().map(kind).collect();
            // Most of a structure is not its ends.
            kinds.sort_by_key(|kind| {
                (matches!(kind, Self::Rest(_)), program.symbols[kind.symbol()].arity == 0)
            });
            kinds
        })
    }
}

impl Lowering<'_> {
    pub fn fuse(&mut self) -> Stage {
        while self.path.rules.len() < MAX_RULES && self.path.wiring.fits(MAX_NET) {
            if !self.fuse_native() {
                return self
                    .known_pair()
                    .or_else(|| self.only_call())
                    .or_else(|| self.first_call())
                    .unwrap_or(Stage::Stop);
            }
        }
        Stage::Stop
    }

    /// Applies `Dup` or `Eraser` to a term that the rule itself writes, if there is one.
    fn fuse_native(&mut self) -> bool {
        let (rules, wiring) = (&self.program.rules, &mut self.path.wiring);
        let found = wiring.connections.iter().enumerate().find_map(|(index, agents)| {
            let pair = [agents[0].symbol()?, agents[1].symbol()?];
            let Reaction::Native { side } = rules.find(pair)? else { return None };
            let is_fusable = matches!(pair[side], Symbol::DUP | Symbol::ERASER);
            is_fusable.then_some((index, agents[side], agents[1 - side]))
        });
        let Some((index, native, term)) = found.filter(|_| (self.path.natives as usize) < MAX_NET)
        else {
            return false;
        };
        self.path.natives += 1;
        wiring.connections.remove(index);
        let (outputs, ports): (Vec<_>, Vec<_>) =
            (wiring.ports(native).collect(), wiring.ports(term).collect());
        let links: Vec<[Value; 2]> = match term {
            _ if outputs.is_empty() => ports.into_iter().map(|port| [native, port]).collect(),
            Value::Agent { symbol: Symbol::DUP, .. } => {
                outputs.into_iter().zip(ports).map(Into::into).collect()
            }
            Value::Agent { symbol, .. } => {
                let wires: Vec<_> =
                    ports.iter().map(|_| [wiring.new_wire(), wiring.new_wire()]).collect();
                let copies = [0, 1].map(|side| {
                    [outputs[side], wiring.agent(symbol, wires.iter().map(|ends| ends[side]))]
                });
                let inner = wires
                    .into_iter()
                    .zip(ports)
                    .map(|(ends, port)| [wiring.agent(Symbol::DUP, ends), port]);
                inner.chain(copies).collect()
            }
            int => outputs.into_iter().map(|output| [output, int]).collect(),
        };
        links.into_iter().for_each(|[a, b]| wiring.connect(a, b));
        true
    }

    /// The connections that will be calls, each with the side of its function.
    fn calls(&self) -> impl Iterator<Item = (usize, usize)> {
        let is_callee = |end: &Value| {
            end.symbol().is_some_and(|symbol| {
                symbol > Symbol::DUP && self.program.directions.is_function(symbol)
            })
        };
        let connections = self.path.wiring.connections.iter().enumerate();
        connections.filter_map(move |(index, ends)| Some((index, ends.iter().position(is_callee)?)))
    }

    fn may_branch(&self) -> bool {
        self.path.branchings < MAX_BRANCHINGS
            && self.spent < MAX_SPENT
            && self.path.wiring.fits(SMALL_NET)
    }

    fn known_pair(&mut self) -> Option<Stage> {
        let (wiring, is_alone) = (&self.path.wiring, self.calls().count() == 1);
        let may_branch = self.may_branch();
        let (connection, branches) =
            wiring.connections.iter().enumerate().find_map(|(index, &agents)| {
                let pair = [agents[0].symbol()?, agents[1].symbol()?];
                let Reaction::Rule { rule, side } = self.program.rules.find(pair)? else {
                    return None;
                };
                if rule.is_builtin && pair[0] == pair[1] {
                    return Some((index, false));
                }
                let mut branches = rule.arms.len() > 1;
                for (value, port) in
                    match_ports(wiring, rule, agents, side).into_iter().zip(&rule.ports)
                {
                    match value {
                        Value::Unknown(_) if port.is_int && is_alone => branches = true,
                        Value::Int(_) => {}
                        _ if port.is_int => return None,
                        _ => {}
                    }
                }
                // The first rule, met again, is better run as a loop or a plain recursion. Among
                // the calls of a later rule it is like any other, whichever of them came first.
                let is_own = is_alone || self.path.rules.len() == 1;
                let is_worth_it = !(is_own
                    && self.path.rules.first().is_some_and(|first| Arc::ptr_eq(rule, first)))
                    && fits(rule, if is_alone || branches { LARGE_RULE } else { SMALL_RULE })
                    && (may_branch || !branches);
                is_worth_it.then_some((index, branches))
            })?;
        self.path.branchings += usize::from(branches);
        Some(Stage::Enter { connection })
    }

    /// Where there are no holes, tests whether the first call meets an agent with no ports. Its results then need no names.
    fn first_call(&mut self) -> Option<Stage> {
        let (connection, side) = self.calls().next().filter(|_| self.style == Style::Direct)?;
        let ends = self.path.wiring.connections[connection];
        let (callee, Value::Unknown(Operand::Reg(_))) = (ends[side].symbol()?, ends[1 - side])
        else {
            return None;
        };
        let is_quick = |&partner: &Symbol| {
            let found = self.program.rules.find([callee, partner]);
            partner != Symbol::ANY
                && self.program.symbols[partner].arity == 0
                && matches!(found, Some(Reaction::Rule { rule, .. }) if fits(rule, SMALL_RULE))
        };
        let partners = self.program.rules.partners(callee).iter().copied().filter(is_quick);
        let kinds: Vec<_> = partners.take(FEW_RULES + 1).map(Kind::Is).collect();
        if self.path.branchings != 0
            || !self.may_branch()
            || !(1..=FEW_RULES).contains(&kinds.len())
        {
            return None;
        }
        self.path.wiring.connections[connection] = [ends[side], ends[1 - side]];
        self.path.branchings += 1;
        Some(Stage::Dispatch { connection, kinds })
    }

    /// Tests what the only call meets, so that an agent that just fetches a second input costs nothing.
    fn only_call(&mut self) -> Option<Stage> {
        let [(connection, side)] = self.calls().take(2).collect::<Vec<_>>()[..] else {
            return None;
        };
        let ends = self.path.wiring.connections[connection];
        let (callee, Value::Unknown(Operand::Reg(_))) = (ends[side].symbol()?, ends[1 - side])
        else {
            return None;
        };
        let is_small = |kind: &Kind| {
            let found = self.program.rules.find([callee, kind.symbol()]);
            matches!(found, Some(Reaction::Rule { rule, .. }) if fits(rule, LARGE_RULE))
        };
        let mut kinds = Kind::all_for(self.program, callee)?;
        let is_loop = self.path.rules.iter().any(|rule| rule.heads.contains(&callee));
        if is_loop || !self.may_branch() || !kinds.iter().all(is_small) {
            return None;
        }
        kinds.reverse();
        self.path.wiring.connections[connection] = [ends[side], ends[1 - side]];
        self.path.branchings += 1;
        Some(Stage::Dispatch { connection, kinds })
    }
}

//! Decides which of the pairs that may form with no rule are worth a warning.
//!
//! Many a function has no rule for a case that its callers rule out, and no reading of the rules can tell whether
//! they do. So a pair that is only possible goes unreported if it has the look of such a case.

use std::collections::{BTreeMap, HashSet};

use super::flow::{Agent, Chance, Meeting, Meetings};
use super::warning;
use crate::diagnostic::Diagnostic;
use crate::program::{Program, Reaction, Ref, Rule, Symbol, input_measured_by};
use crate::source::Span;
use crate::syntax::tree::{Arm, Form};

/// The most kinds of pair that are looked into, since each costs a search of the rules.
const MOST_KINDS: usize = 200;

struct Judge<'a> {
    program: &'a Program,
    agents: &'a [Agent],
    /// The kinds of agent that a net or a right-hand side writes.
    made: HashSet<Symbol>,
}

impl Judge<'_> {
    fn partners(&self, agent: Symbol) -> &[Symbol] {
        self.program.rules.partners(agent)
    }

    /// The nearest of `others` in spelling, where the agent has no rules or the other is never made.
    fn misspelt(&self, agent: Symbol, others: &[Symbol]) -> Option<Symbol> {
        let symbols = &self.program.symbols;
        let is_odd = |other: &Symbol| self.partners(agent).is_empty() || !self.made.contains(other);
        let alike = others
            .iter()
            .filter(|other| symbols[**other].arity == symbols[agent].arity && is_odd(other));
        let near = alike.filter_map(|&other| Some((self.program.distance(agent, other)?, other)));
        near.min().map(|(_, other)| other)
    }

    /// Whether the function calls itself, and only its data can stop it.
    fn walks(&self, function: Symbol) -> bool {
        let walks = |rule: &Rule| {
            let arity = self.program.symbols[function].arity;
            let first = if rule.heads[0] == function { 0 } else { rule.ports.len() - arity };
            let (mut calls, mut may_stop, mut tests_data) = (false, false, false);
            for arm in &rule.arms {
                match arm {
                    Arm::If { test, .. } => tests_data |= test.iter().any(|node| {
                        matches!(node.form, Form::Named(Ref::Port(at)) if !(first..first + arity).contains(&(at as usize)))
                    }),
                    Arm::Body(body) => {
                        let mut nodes = body.connections.iter().flatten().flatten();
                        let is_call = nodes.any(|node| node.form == Form::Named(Ref::Agent(function)));
                        (calls, may_stop) = (calls || is_call, may_stop || !is_call);
                    }
                }
            }
            calls && (tests_data || !may_stop)
        };
        let mut rules =
            self.partners(function).iter().map(|&data| self.program.rules.find([function, data]));
        rules.any(|found| matches!(found, Some(Reaction::Rule { rule, .. }) if walks(rule)))
    }

    /// Whether some function has rules for both.
    fn are_of_one_type(&self, a: Symbol, b: Symbol) -> bool {
        self.partners(a).iter().any(|&function| self.partners(b).contains(&function))
    }

    /// Whether the rule for a possible pair seems to be left out on purpose.
    fn is_deliberate(&self, [function, data]: [usize; 2]) -> bool {
        let [function, data] = [function, data].map(|agent| &self.agents[agent]);
        let cases = self.partners(function.symbol);
        // A rule reports an error by making an agent that has no rules.
        if self.partners(data.symbol).is_empty() && data.maker.is_some() {
            return !cases.is_empty();
        } else if self.walks(function.symbol)
            || !cases.iter().any(|&case| self.are_of_one_type(case, data.symbol))
        {
            return false;
        }
        // As with the head of a list.
        let is_selector = matches!(cases, &[only] if self.program.symbols[only].arity > 0);
        // As with two trees of one depth: its caller has seen another value of the type.
        let caller = function.maker.map(|maker| self.agents[maker].symbol);
        is_selector || caller.is_some_and(|caller| self.partners(caller).contains(&data.symbol))
    }
}

/// Where the program writes an agent, or else the call that has led to it.
fn written(agents: &[Agent], agent: usize) -> Option<Span> {
    std::iter::successors(Some(agent), |&agent| agents[agent].maker)
        .find_map(|agent| agents[agent].span.clone())
}

fn report(program: &Program, agents: &[Agent], pair: [usize; 2]) -> Diagnostic {
    let symbols = pair.map(|agent| agents[agent].symbol);
    let [function, data] = symbols.map(|symbol| program.noun(symbol));
    let mut places = [
        (pair[1], format!("this can meet {function}")),
        (pair[0], format!("this can meet {data}")),
    ];
    if program.rules.partners(symbols[0]).is_empty() {
        places.reverse();
    }
    let found = places
        .into_iter()
        .filter_map(|(agent, label)| Some((written(agents, agent)?, label)))
        .fold(warning(format!("{function} has no rule for {data}")), |found, (span, label)| {
            found.label(span, label)
        });
    match program.rules.find(symbols) {
        Some(Reaction::Rule { rule, .. }) => found
            .label(rule.source.span(rule.extent), "this rule comes too late")
            .note("statements run in order: put the rule before the net"),
        _ => match input_measured_by(data.trim_matches('`')) {
            Some(input) => found.note(format!(
                "{data} is an agent here: it is a constant only with a matrix from `--input {input}=FILE`"
            )),
            None => program.suggest_rule(symbols, found),
        },
    }
}

pub(super) fn without_rule(
    program: &Program,
    Meetings { agents, pairs, known }: &Meetings,
) -> Vec<Diagnostic> {
    let judge = Judge { program, agents, made: agents.iter().map(|agent| agent.symbol).collect() };
    let served: HashSet<_> =
        pairs.iter().filter(|each| each.has_rule).flat_map(|each| each.pair).collect();
    let mut kinds = BTreeMap::<_, Vec<&Meeting>>::new();
    for meeting in pairs.iter().filter(|each| !each.has_rule) {
        kinds.entry(meeting.pair.map(|agent| agents[agent].symbol)).or_default().push(meeting);
    }
    let mut warnings = Vec::new();
    for (symbols @ [function, data], mut meetings) in kinds.into_iter().take(MOST_KINDS) {
        let is_slip = program.rules.find(symbols).is_some()
            || judge.misspelt(data, judge.partners(function)).is_some()
            || judge.misspelt(function, judge.partners(data)).is_some();
        // A call that has a rule for nothing that reaches it can only fail.
        let is_doomed = |call: usize| call < *known && !served.contains(&call);
        meetings.sort_by_key(|each| (each.chance, !is_doomed(each.pair[0])));
        let shown = meetings.iter().take(MOST_KINDS).find(|each| match each.chance {
            Chance::Certain => true,
            Chance::Possible => {
                is_slip || is_doomed(each.pair[0]) || !judge.is_deliberate(each.pair)
            }
            Chance::Unknown => is_slip,
        });
        warnings.extend(shown.map(|meeting| report(program, agents, meeting.pair)));
    }
    // In a library, nothing may ever reach a misspelt call.
    let mut seen: HashSet<_> =
        pairs.iter().flat_map(|each| each.pair).map(|agent| agents[agent].symbol).collect();
    let functions = (0..program.symbols.len() as u16)
        .map(Symbol)
        .filter(|&each| each > Symbol::MERGER && program.directions.is_function(each));
    let (lacking, functions): (Vec<_>, Vec<_>) =
        functions.partition(|&each| judge.partners(each).is_empty());
    let idle = agents
        .iter()
        .filter(|agent| lacking.binary_search(&agent.symbol).is_ok() && seen.insert(agent.symbol));
    for Agent { symbol, span, .. } in idle.take(MOST_KINDS) {
        if let (Some(span), Some(meant)) = (span, judge.misspelt(*symbol, &functions)) {
            let found = warning(format!("{} has no rules at all", program.noun(*symbol)));
            warnings
                .push(found.at(span.clone()).note(format!("is {} meant?", program.noun(meant))));
        }
    }
    warnings
}

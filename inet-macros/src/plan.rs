//! Turns a set of connections into a sequence of steps.
//!
//! Any order gives the same result. This one lets the most run in place: values go out first, then
//! each consumer runs after those that feed it, and a recursion comes last, where it can be a loop.

use inet_flow::Graph;

use crate::check::{Agent, Body, Name, Origin, Program, Term};
use crate::scope::Scope;
use crate::syntax::Role;

pub struct Plan {
    /// The body's names, then those that flattening added.
    pub names: Vec<Name>,
    /// A producer, and the name that takes it.
    pub sends: Vec<(Term, usize)>,
    pub calls: Vec<Call>,
}

/// A consumer and what its principal port is connected to. Its outputs are all names.
pub struct Call {
    pub producer: Term,
    pub consumer: Agent,
    /// Whether a later call is independent of this one.
    pub forks: bool,
    /// Whether it can lead back to the agent whose rule this is.
    pub recurs: bool,
}

/// Calls `visit` on each name in `term`, with whether that end of it supplies a value.
fn walk(scope: &Scope, term: &mut Term, positive: bool, visit: &mut impl FnMut(&mut Term, bool)) {
    match term {
        Term::Name(_) => visit(term, positive),
        Term::Value(_) => {}
        Term::Agent(Agent { symbol, args, .. }) => {
            for (slot, arg) in scope.slots(*symbol).iter().zip(args) {
                walk(scope, arg, slot.role != Role::Out, visit);
            }
        }
    }
}

impl Term {
    pub fn is_name(&self, name: usize) -> bool {
        matches!(self, Self::Name(own) if *own == name)
    }

    pub fn mentions(&self, name: usize) -> bool {
        match self {
            Self::Agent(agent) => agent.args.iter().any(|arg| arg.mentions(name)),
            _ => self.is_name(name),
        }
    }
}

impl Call {
    /// The names that the consumer sends to.
    pub fn outputs(&self, scope: &Scope) -> Vec<usize> {
        let ports = scope.slots(self.consumer.symbol).iter().zip(&self.consumer.args);
        let outputs = ports.filter_map(|(slot, arg)| match arg {
            Term::Name(name) if slot.role == Role::Out => Some(*name),
            _ => None,
        });
        outputs.collect()
    }

    /// How many of its ports, the principal included, lead to `name`.
    pub fn uses(&self, name: usize) -> usize {
        self.consumer.args.iter().chain([&self.producer]).filter(|term| term.mentions(name)).count()
    }
}

/// Which of the block's agents the rules of each one mention.
pub fn mentions(program: &Program) -> Graph {
    fn mark(term: &Term, item: usize, graph: &mut Graph) {
        if let Term::Agent(agent) = term {
            graph.add(item, agent.symbol.item);
            agent.args.iter().for_each(|arg| mark(arg, item, graph));
        }
    }
    let mut graph = Graph::default();
    for (item, rules) in program.rules.iter().enumerate() {
        for (positive, negative) in rules.iter().flat_map(|rule| &rule.body.connections) {
            mark(positive, item, &mut graph);
            mark(negative, item, &mut graph);
        }
    }
    graph
}

impl Plan {
    /// `recurs` says whether an agent leads back to the one whose rule this is.
    pub fn new(scope: &Scope, body: &Body, recurs: impl Fn(usize) -> bool) -> Self {
        let mut plan = Self { names: body.names.clone(), sends: Vec::new(), calls: Vec::new() };
        let mut connections = body.connections.clone();
        while plan.eliminate_one(scope, &mut connections) {}
        for (producer, negative) in connections {
            plan.add(scope, producer, negative);
        }
        plan.calls.iter_mut().for_each(|call| call.recurs = recurs(call.consumer.symbol.item));
        plan.order(scope);
        plan
    }

    /// Removes a local name that is given a term directly, by putting the term at its other end.
    fn eliminate_one(&self, scope: &Scope, connections: &mut Vec<(Term, Term)>) -> bool {
        let local = |term: &Term| match term {
            Term::Name(name) if self.names[*name].origin == Origin::Local => Some(*name),
            _ => None,
        };
        let found = connections.iter().enumerate().find_map(|(index, (positive, negative))| {
            let (name, term, end) = match (local(positive), local(negative)) {
                (_, Some(name)) => (name, positive, true),
                (Some(name), _) if matches!(negative, Term::Name(_)) => (name, negative, false),
                _ => return None,
            };
            (!term.mentions(name)).then(|| (index, name, term.clone(), end))
        });
        let Some((index, name, term, end)) = found else { return false };
        connections.remove(index);
        let mut replace = |at: &mut Term, positive| {
            if at.is_name(name) && positive == end {
                *at = term.clone();
            }
        };
        for (positive, negative) in connections {
            walk(scope, positive, true, &mut replace);
            walk(scope, negative, false, &mut replace);
        }
        true
    }

    fn add(&mut self, scope: &Scope, mut producer: Term, mut negative: Term) {
        self.flatten(scope, &mut producer);
        self.flatten(scope, &mut negative);
        match negative {
            Term::Agent(consumer) => {
                self.calls.push(Call { producer, consumer, forks: false, recurs: false })
            }
            Term::Name(name) => self.sends.push((producer, name)),
            Term::Value(_) => unreachable!("a value is never on the negative side"),
        }
    }

    /// Gives each consumer nested in `term` a name and a call of its own.
    fn flatten(&mut self, scope: &Scope, term: &mut Term) {
        let Term::Agent(agent) = term else { return };
        for arg in &mut agent.args {
            match arg {
                Term::Agent(inner) if inner.symbol.variant.is_none() => {
                    let name = Term::Name(self.names.len());
                    self.names.push(Name {
                        ident: syn::Ident::new("_", inner.span),
                        origin: Origin::Local,
                    });
                    let consumer = std::mem::replace(arg, name.clone());
                    self.add(scope, name, consumer);
                }
                _ => self.flatten(scope, arg),
            }
        }
    }

    fn order(&mut self, scope: &Scope) {
        let feeds =
            |from: &Call, to: &Call| from.outputs(scope).iter().any(|&name| to.uses(name) > 0);
        let descends = |call: &Call| {
            let part = Origin::Input { structural: true };
            call.recurs
                && (0..self.names.len()).any(|n| self.names[n].origin == part && call.uses(n) > 0)
        };
        let calls = &self.calls;
        let mut graph = Graph::new(calls.len());
        for (at, from) in calls.iter().enumerate() {
            (0..calls.len()).filter(|&to| feeds(from, &calls[to])).for_each(|to| graph.add(at, to));
        }
        // A walk along a list goes last even if it feeds the others, so that it needs no stack.
        let walks: Vec<_> = (0..calls.len()).filter(|&at| descends(&calls[at])).collect();
        let last = if let [only] = walks[..] { Some(only) } else { None };
        let order = graph.order(last, |at| calls[at].recurs);
        let mut calls: Vec<_> = self.calls.drain(..).map(Some).collect();
        for (&at, forks) in order.iter().zip(graph.forks(&order)) {
            self.calls.extend(calls[at].take().map(|call| Call { forks, ..call }));
        }
    }
}

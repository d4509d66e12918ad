//! Turns a set of connections into a sequence of steps.
//!
//! Any order gives the same result. This one lets the most run in place: each consumer runs after those
//! that feed it, and a recursion comes last, where it can be a loop.

use inet_flow::Graph;

use crate::check::{Agent, Body, Name, Origin, Program, Stage, Term, Wait};
use crate::scope::Scope;
use crate::syntax::Role;

pub struct Plan<'b> {
    /// The body's names, then those that flattening added.
    pub names: Vec<Name>,
    pub first: Steps<'b>,
}

/// The plan of one stage.
pub struct Steps<'b> {
    pub stage: &'b Stage,
    /// A producer, and the name that takes it.
    pub sends: Vec<(Term, usize)>,
    pub calls: Vec<Call>,
    pub waits: Vec<(&'b Wait, Steps<'b>)>,
    /// Whether the waits come after every call. Otherwise the last call is a loop that they leave alone.
    pub waits_last: bool,
    pub branches: Vec<Steps<'b>>,
    /// Those of each of the stage's insets.
    pub insets: Vec<Steps<'b>>,
    /// The names that have one end here or in a later stage, and the other elsewhere, each with
    /// whether this end supplies a value.
    pub free: Vec<(usize, bool)>,
}

struct Planner<'a> {
    scope: &'a Scope,
    names: Vec<Name>,
    recurs: &'a dyn Fn(usize) -> bool,
    may_be_slow: &'a [bool],
}

/// A consumer and what its principal port is connected to. If it is a function, its outputs are all names.
pub struct Call {
    pub producer: Term,
    pub consumer: Agent,
    /// Whether it is worth offering to an idle worker: it may be slow, and a later call is independent of it.
    pub forks: bool,
    /// Whether it can lead back to the agent whose rule this is.
    pub recurs: bool,
    /// Whether it [converses](Scope::converses), and has somewhere to send an output already.
    pub sends: bool,
    /// Whether it is the last call, and the rule's one recursion or its walk along a list.
    pub loops: bool,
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
    /// Whether the consumer is to be called as a function.
    pub fn returns(&self, scope: &Scope) -> bool {
        scope.items[self.consumer.symbol.item].returns() && !self.sends
    }

    /// Whether it only makes a thunk, and runs no rule.
    pub fn is_lazy(&self, scope: &Scope) -> bool {
        scope.items[self.consumer.symbol.item].is_lazy
    }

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

/// Which agents and types the rules of each agent mention, or the body of each net.
pub fn mentions(program: &Program) -> Graph {
    fn mark(term: &Term, item: usize, graph: &mut Graph) {
        if let Term::Agent(agent) = term {
            graph.add(item, agent.symbol.item);
            agent.args.iter().for_each(|arg| mark(arg, item, graph));
        }
    }
    let mut graph = Graph::default();
    for (item, (rules, net)) in program.rules.iter().zip(&program.nets).enumerate() {
        let stages =
            rules.iter().map(|rule| &rule.body).chain(net).flat_map(|body| body.first.all());
        for (positive, negative) in stages.flat_map(|stage| &stage.connections) {
            mark(positive, item, &mut graph);
            mark(negative, item, &mut graph);
        }
    }
    graph
}

impl<'b> Plan<'b> {
    /// `recurs` says whether an agent leads back to the one whose rule this is.
    pub fn new(
        scope: &Scope,
        body: &'b Body,
        recurs: impl Fn(usize) -> bool,
        may_be_slow: &[bool],
    ) -> Self {
        let mut planner =
            Planner { scope, names: body.names.clone(), recurs: &recurs, may_be_slow };
        let first = planner.steps(&body.first);
        Self { names: planner.names, first }
    }
}

impl<'b> Steps<'b> {
    /// What a rule that converses wakes last runs first. This makes that the connection that is written first, which
    /// is usually the argument of what follows.
    pub fn reverse_sends(&mut self) {
        self.sends.reverse();
        let waited = self.waits.iter_mut().map(|(_, then)| then);
        self.branches
            .iter_mut()
            .chain(&mut self.insets)
            .chain(waited)
            .for_each(Self::reverse_sends);
    }

    /// Makes these the steps of an inset. More of the rule follows them, so none is a loop and each may fork.
    fn go_on(&mut self, forks: &impl Fn(&Call) -> bool) {
        self.waits_last = false;
        self.calls.iter_mut().for_each(|call| (call.loops, call.forks) = (false, forks(call)));
        self.branches.iter_mut().for_each(|branch| branch.go_on(forks));
    }

    /// These steps and all that follow them.
    pub fn all(&self) -> Vec<&Self> {
        let later = self
            .branches
            .iter()
            .chain(&self.insets)
            .chain(self.waits.iter().map(|(_, steps)| steps));
        [self].into_iter().chain(later.flat_map(Self::all)).collect()
    }

    pub fn all_calls(&self) -> impl Iterator<Item = &Call> {
        self.all().into_iter().flat_map(|steps| &steps.calls)
    }

    /// The most calls on one way through the rule, if each loop has two rounds.
    pub fn most_calls(&self) -> usize {
        let waited: usize = self.waits.iter().map(|(_, then)| then.most_calls()).sum();
        let inset: usize = self.insets.iter().map(|inset| 2 * inset.most_calls()).sum();
        self.calls.len()
            + waited
            + inset
            + self.branches.iter().map(Self::most_calls).max().unwrap_or(0)
    }

    /// The wires that the stage waits for whatever any condition says, and that it has already, in order.
    pub fn awaited(&self) -> Vec<usize> {
        let all = self.waits.iter().flat_map(|(wait, then)| {
            let later =
                then.awaited().into_iter().filter(|&name| then.free.contains(&(name, true)));
            [wait.name].into_iter().chain(later)
        });
        all.collect()
    }

    /// The wait that the stage ends with.
    pub fn last_wait(&self) -> Option<&(&'b Wait, Self)> {
        self.waits.last().filter(|_| self.waits_last)
    }

    /// Whether nothing in the stage is better left until `call` has returned.
    fn can_end_with(&self, scope: &Scope, call: &Call) -> bool {
        let is_passed_on = |&name: &usize| self.free.contains(&(name, false));
        call.loops || !call.returns(scope) || call.outputs(scope).iter().any(is_passed_on)
    }

    /// The call that it ends with. In a function, that has to return all its `results`.
    pub fn last_call(&self, scope: &Scope, results: Option<&[usize]>) -> Option<&Call> {
        self.calls.last().filter(|call| match results {
            _ if self.waits_last => false,
            None => self.can_end_with(scope, call),
            Some(results) => call.returns(scope) && call.outputs(scope) == results,
        })
    }

    /// Every call that the rule can end with.
    pub fn last_calls(&self, scope: &Scope, results: Option<&[usize]>) -> Vec<&Call> {
        let later = self.branches.iter().chain(self.last_wait().map(|(_, then)| then));
        later
            .flat_map(|steps| steps.last_calls(scope, results))
            .chain(self.last_call(scope, results))
            .collect()
    }

    /// The calls that the rule does not end with.
    pub fn inner_calls(&self, scope: &Scope, results: Option<&[usize]>) -> Vec<&Call> {
        let last = self.last_calls(scope, results);
        self.all_calls()
            .filter(|&call| !last.iter().any(|&last| std::ptr::eq(last, call)))
            .collect()
    }
}

/// Adds one end of a name to the set, or takes out its other end.
fn toggle(set: &mut Vec<(usize, bool)>, end: (usize, bool)) {
    match set.iter().position(|other| other.0 == end.0) {
        Some(at) => _ = set.remove(at),
        None => set.push(end),
    }
}

impl Planner<'_> {
    fn steps<'b>(&mut self, stage: &'b Stage) -> Steps<'b> {
        let (scope, mut connections, mut free) =
            (self.scope, stage.connections.clone(), Vec::new());
        for (term, positive) in connections
            .iter_mut()
            .flat_map(|(positive, negative)| [(positive, true), (negative, false)])
        {
            walk(scope, term, positive, &mut |term, positive| {
                if let Term::Name(name) = term {
                    toggle(&mut free, (*name, positive));
                }
            });
        }
        while self.eliminate_one(&mut connections, &free) {}
        let waits: Vec<_> = stage.waits.iter().map(|wait| (wait, self.steps(&wait.then))).collect();
        let branches: Vec<_> = stage
            .choice
            .iter()
            .flat_map(|choice| &choice.1)
            .map(|branch| self.steps(branch))
            .collect();
        waits
            .iter()
            .flat_map(|(wait, then)| then.free.iter().copied().chain([(wait.name, true)]))
            .for_each(|end| toggle(&mut free, end));
        let mut insets: Vec<_> =
            stage.insets.iter().map(|(_, inset)| self.steps(&inset.inner)).collect();
        for (steps, (_, inset)) in insets.iter_mut().zip(&stage.insets) {
            steps.go_on(&|call| call.forks || (inset.repeats() && self.is_worth_offering(call)));
            // A round that fails may leave a name with one end.
            steps.free.retain(|_| !inset.repeats());
            steps.free.iter().for_each(|&end| toggle(&mut free, end));
        }
        free.extend(branches.iter().flat_map(|branch| &branch.free));
        free.sort_unstable();
        free.dedup();
        let mut steps = Steps {
            stage,
            sends: Vec::new(),
            calls: Vec::new(),
            waits,
            waits_last: false,
            branches,
            insets,
            free,
        };
        for (producer, negative) in connections {
            self.add(&mut steps, producer, negative);
        }
        steps.calls.iter_mut().for_each(|call| {
            call.recurs = !call.is_lazy(scope) && (self.recurs)(call.consumer.symbol.item)
        });
        self.order(&mut steps.calls);
        let is_awaited = |name: &usize| {
            stage.all().iter().any(|stage| stage.waits.iter().any(|wait| wait.name == *name))
        };
        let is_awaited = |call: &Call| call.outputs(scope).iter().any(is_awaited);
        steps.calls.iter_mut().for_each(|call| call.loops = call.loops && !is_awaited(call));
        let loops = steps.calls.last().is_some_and(|call| {
            call.recurs && !is_awaited(call) && steps.can_end_with(scope, call)
        });
        Steps { waits_last: !steps.waits.is_empty() && !loops, ..steps }
    }

    /// Removes a local name that is given a term directly, by putting the term at its other end.
    fn eliminate_one(&self, connections: &mut Vec<(Term, Term)>, free: &[(usize, bool)]) -> bool {
        let scope = self.scope;
        let local = |term: &Term| match term {
            Term::Name(name)
                if self.names[*name].origin == Origin::Local
                    && free.iter().all(|end| end.0 != *name) =>
            {
                Some(*name)
            }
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

    fn add(&mut self, steps: &mut Steps<'_>, mut producer: Term, mut negative: Term) {
        self.flatten(steps, &mut producer);
        self.flatten(steps, &mut negative);
        match negative {
            Term::Agent(consumer) => steps.calls.push(Call {
                sends: self.scope.converses(consumer.symbol.item) && self.has_taker(&consumer),
                producer,
                consumer,
                forks: false,
                recurs: false,
                loops: false,
            }),
            Term::Name(name) => steps.sends.push((producer, name)),
            Term::Value(_) => unreachable!("a value is never on the negative side"),
        }
    }

    /// Whether an output of `consumer` leads to a stored consumer, or out of the rule.
    fn has_taker(&self, consumer: &Agent) -> bool {
        let is_local = |arg: &Term| matches!(*arg, Term::Name(name) if self.names[name].origin == Origin::Local);
        let mut ports = self.scope.slots(consumer.symbol).iter().zip(&consumer.args);
        ports.any(|(slot, arg)| slot.role == Role::Out && !is_local(arg))
    }

    /// Gives each consumer nested in `term` a name and a call of its own, unless it is to be stored in any case.
    fn flatten(&mut self, steps: &mut Steps<'_>, term: &mut Term) {
        let Term::Agent(agent) = term else { return };
        let stores = agent.symbol.variant.is_some() || self.scope.converses(agent.symbol.item);
        for arg in &mut agent.args {
            match arg {
                Term::Agent(inner)
                    if inner.symbol.variant.is_none()
                        && (!stores || self.scope.items[inner.symbol.item].is_lazy) =>
                {
                    let name = Term::Name(self.names.len());
                    self.names.push(Name {
                        ident: syn::Ident::new("_", inner.span),
                        origin: Origin::Local,
                    });
                    let consumer = std::mem::replace(arg, name.clone());
                    self.add(steps, name, consumer);
                }
                _ => self.flatten(steps, arg),
            }
        }
    }

    fn is_worth_offering(&self, call: &Call) -> bool {
        !call.is_lazy(self.scope) && self.may_be_slow.get(call.consumer.symbol.item) != Some(&false)
    }

    fn order(&self, calls: &mut Vec<Call>) {
        let scope = self.scope;
        let feeds =
            |from: &Call, to: &Call| from.outputs(scope).iter().any(|&name| to.uses(name) > 0);
        let descends = |call: &Call| {
            let is_tail = |name: usize| {
                matches!(self.names[name].origin, Origin::Input { is_tail: true, .. })
            };
            call.recurs && (0..self.names.len()).any(|n| is_tail(n) && call.uses(n) > 0)
        };
        let mut graph = Graph::new(calls.len());
        for (at, from) in calls.iter().enumerate() {
            (0..calls.len()).filter(|&to| feeds(from, &calls[to])).for_each(|to| graph.add(at, to));
        }
        // A walk along a list goes last even if it feeds the others, so that it needs no stack. It does
        // not if one of them could then only be stored, to wait for it.
        let walks: Vec<_> = (0..calls.len()).filter(|&at| descends(&calls[at])).collect();
        let is_needed = |name: &usize| calls.iter().any(|call| call.producer.is_name(*name));
        let last = match walks[..] {
            [only] if !calls[only].outputs(scope).iter().any(is_needed) => Some(only),
            _ => None,
        };
        let is_linear = last.is_some() || calls.iter().filter(|call| call.recurs).count() == 1;
        let order = graph.order(last, |at| calls[at].recurs);
        let mut unplaced: Vec<_> = calls.drain(..).map(Some).collect();
        for (&at, forks) in order.iter().zip(graph.forks(&order)) {
            calls.extend(
                unplaced[at]
                    .take()
                    .map(|call| Call { forks: forks && self.is_worth_offering(&call), ..call }),
            );
        }
        if let Some(call) = calls.last_mut() {
            call.loops = call.recurs && is_linear;
        }
    }
}

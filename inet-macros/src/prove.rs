//! Looks for vicious circles: those that a block may come to form, and those that it writes out.
//!
//! Each stage of a rule is a net, with one more vertex for each class of ports on its left. A wait is
//! an agent in the stage before it, and a rule of its own with the same classes.

use crate::check::{Agent, Binding, Body, Decision, Matched, Program, Rule, Stage, Term, Then};
use crate::plan::{self, Plan, Steps};
use crate::scope::{Scope, Symbol};
use crate::syntax::Role;
use inet_flow::{Class, Net};
use proc_macro2::Span;
use std::collections::{BTreeMap, HashMap};
use syn::Error;

/// The class of each name that leads out of a stage.
type Classes = BTreeMap<usize, usize>;

#[derive(Default)]
pub struct Findings {
    /// For each declaration, why it may form a circle by itself.
    pub doubts: Vec<Option<Error>>,
    pub certain: Vec<Error>,
}

impl Findings {
    /// Whether no rule that each declaration can lead to is in doubt.
    pub fn proved(&self, program: &Program) -> Vec<bool> {
        let mentions = plan::mentions(program);
        let is_clear = |item: usize| self.doubts.get(item).is_none_or(Option::is_none);
        (0..self.doubts.len())
            .map(|item| is_clear(item) && mentions.reach(item).all(is_clear))
            .collect()
    }
}

pub fn block(scope: &Scope, program: &Program) -> Findings {
    let mut findings = Findings::default();
    for (item, rules) in program.rules.iter().enumerate() {
        let mut prover = Prover { scope, item, doubt: None, certain: &mut findings.certain };
        let own = || scope.slots(Symbol { item, variant: None }).iter().map(|slot| slot.class);
        if let Some(body) = &program.nets[item] {
            let ports = scope
                .slots(Symbol { item, variant: None })
                .iter()
                .filter(|slot| slot.role != Role::Attribute);
            prover.body(body, &ports.map(|slot| slot.class).enumerate().collect());
        } else if let Some(decision) = &program.decisions[item] {
            prover.decision(decision, rules, own().chain([own().len()]).collect());
        } else {
            for rule in rules {
                let (parts, classes) = match &rule.producer {
                    Matched::Agent(symbol, bindings) => (
                        &bindings[..],
                        scope.slots(*symbol).iter().map(|slot| slot.class).collect(),
                    ),
                    Matched::Whole(binding) => (std::slice::from_ref(binding), vec![0]),
                    Matched::Erased => (&[][..], Vec::new()),
                };
                let classes = own().chain(classes.into_iter().map(|class| class + own().len()));
                prover.body(&rule.body, &named(rule.consumer.iter().chain(parts), classes));
            }
        }
        let doubt = prover.doubt;
        findings.doubts.push(doubt);
    }
    findings
}

fn named<'b>(
    bindings: impl Iterator<Item = &'b Binding>,
    classes: impl Iterator<Item = usize>,
) -> Classes {
    let port = |(binding, class): (&Binding, usize)| {
        if let Binding::Port(name) = binding { Some((*name, class)) } else { None }
    };
    bindings.zip(classes).filter_map(port).collect()
}

struct Prover<'a> {
    scope: &'a Scope,
    item: usize,
    doubt: Option<Error>,
    certain: &'a mut Vec<Error>,
}

impl Prover<'_> {
    /// `classes` has that of each place.
    fn decision(&mut self, decision: &Decision, rules: &[Rule], classes: Vec<usize>) {
        match decision {
            Decision::Wait { place, ports, next } => {
                if ports.iter().any(|(other, _)| classes[*other] == classes[*place]) {
                    let name = &self.scope.items[self.item].name;
                    let message = format!(
                        "vicious circle: a pattern of `{name}` waits for a port that may depend on another \
                         port of its class, which `{name}` holds meanwhile"
                    );
                    self.doubt.get_or_insert(Error::new_spanned(name, message));
                }
                self.decision(next, rules, classes);
            }
            Decision::Fetch(_, next) => self.decision(next, rules, classes),
            Decision::Open { cases, otherwise, place, .. } => {
                for (symbol, _, next) in cases {
                    let parts =
                        self.scope.slots(*symbol).iter().map(|slot| classes.len() + slot.class);
                    let mut classes: Vec<_> = classes.iter().copied().chain(parts).collect();
                    classes[*place] = usize::MAX;
                    self.decision(next, rules, classes);
                }
                otherwise.iter().for_each(|next| self.decision(next, rules, classes.clone()));
            }
            Decision::Try(_, arms) => {
                for arm in arms {
                    match &arm.then {
                        Then::Rule(index) => self.body(
                            &rules[*index].body,
                            &named(rules[*index].consumer.iter(), classes.iter().copied()),
                        ),
                        Then::Next(next) => self.decision(next, rules, classes.clone()),
                        Then::Impossible => {}
                    }
                }
            }
        }
    }

    fn body(&mut self, body: &Body, classes: &Classes) {
        self.stage(body, &Plan::new(self.scope, body, |_| false, &[]).first, classes);
    }

    fn stage(&mut self, body: &Body, steps: &Steps<'_>, outside: &Classes) {
        steps.branches.iter().for_each(|branch| self.stage(body, branch, outside));
        steps.insets.iter().for_each(|round| self.stage(body, round, &Classes::new()));
        let mut drawing = Drawing {
            scope: self.scope,
            is_net: !self.scope.is_agent(self.item),
            body,
            net: Net::default(),
            labels: Vec::new(),
            names: HashMap::new(),
            unproved: None,
        };
        drawing.connections(steps.stage);
        let mut later = Vec::new();
        for (wait, then) in &steps.waits {
            let classes = inherited(&then.free, outside);
            let agent = drawing.vertex(Label::Agent(
                format!("the expression that reads `{}`", wait.variable),
                wait.variable.span(),
            ));
            let (principal, name) = (drawing.net.principal(agent), drawing.name(wait.name));
            drawing.net.join(principal, name);
            let mut made = HashMap::new();
            for (&name, &class) in &classes {
                let (class, name) = (
                    *made.entry(class).or_insert_with(|| drawing.net.class(agent)),
                    drawing.name(name),
                );
                drawing.net.join(class, name);
            }
            later.push((then, classes));
        }
        let certain =
            drawing.net.certain_circle().map(|circle| drawing.error("vicious circle", &circle));
        self.certain.extend(certain.clone());
        let mut rest = HashMap::new();
        for (&name, &class) in outside {
            let vertex = *rest.entry(class).or_insert_with(|| drawing.vertex(Label::Outside));
            let (end, name) = (drawing.net.class(vertex), drawing.name(name));
            drawing.net.join(end, name);
        }
        if self.doubt.is_none() {
            let possible = || {
                Some(
                    drawing
                        .error("this may form a vicious circle", &drawing.net.possible_circle()?),
                )
            };
            self.doubt = certain.or_else(possible).or(drawing.unproved.take());
        }
        later.iter().for_each(|(then, classes)| self.stage(body, then, classes));
    }
}

/// The classes of a wait. Its outputs form one, and what was in one class outside stays so.
fn inherited(free: &[(usize, bool)], outside: &Classes) -> Classes {
    let class = |name: usize| outside.get(&name).copied().unwrap_or(usize::MAX - 1 - name);
    let outputs: Vec<_> =
        free.iter().filter(|(_, is_input)| !is_input).map(|&(name, _)| class(name)).collect();
    free.iter()
        .map(|&(name, _)| {
            (name, if outputs.contains(&class(name)) { outputs[0] } else { class(name) })
        })
        .collect()
}

enum Label {
    Name(usize),
    Agent(String, Span),
    Outside,
}

struct Drawing<'a> {
    scope: &'a Scope,
    is_net: bool,
    body: &'a Body,
    net: Net,
    labels: Vec<Label>,
    /// The vertex of each name.
    names: HashMap<usize, usize>,
    /// The first imported agent for which there is no proof.
    unproved: Option<Error>,
}

impl Drawing<'_> {
    fn vertex(&mut self, label: Label) -> usize {
        self.labels.push(label);
        self.net.vertex()
    }

    /// One more end of a name.
    fn name(&mut self, name: usize) -> Class {
        let vertex =
            self.names.get(&name).copied().unwrap_or_else(|| self.vertex(Label::Name(name)));
        self.names.insert(name, vertex);
        self.net.class(vertex)
    }

    fn connections(&mut self, stage: &Stage) {
        for (positive, negative) in &stage.connections {
            if let (Some(a), Some(b)) = (self.term(positive), self.term(negative)) {
                self.net.join(a, b);
            }
        }
    }

    fn term(&mut self, term: &Term) -> Option<Class> {
        let Agent { symbol, args, span, .. } = match term {
            Term::Value(_) => return None,
            Term::Name(name) => return Some(self.name(*name)),
            Term::Agent(agent) => agent,
        };
        let name = self.scope.name(*symbol);
        if self.scope.items[symbol.item].is_unproved {
            let message = format!(
                "`{name}` is not known to be free of vicious circles: put `#![deadlock_free]` on the block that declares it"
            );
            self.unproved.get_or_insert(Error::new(*span, message));
        }
        let (agent, mut classes) =
            (self.vertex(Label::Agent(format!("`{name}`"), *span)), HashMap::new());
        for (slot, arg) in self.scope.slots(*symbol).iter().zip(args) {
            if let Some(end) = self.term(arg) {
                let class = *classes.entry(slot.class).or_insert_with(|| self.net.class(agent));
                self.net.join(class, end);
            }
        }
        Some(self.net.principal(agent))
    }

    fn error(&self, what: &str, circle: &[usize]) -> Error {
        let (mut steps, mut place) = (Vec::new(), None);
        for &vertex in circle {
            let (text, span) = match &self.labels[vertex] {
                Label::Name(name)
                    if self.body.names[*name].ident.to_string().starts_with("__part") =>
                {
                    continue;
                }
                Label::Name(name) => (format!("`{}`", self.body.names[*name].ident), None),
                Label::Agent(text, span) => (text.clone(), Some(*span)),
                Label::Outside => ("the net around the rule".into(), None),
            };
            steps.push(text);
            place = place.or(span);
        }
        let advice = match circle
            .iter()
            .any(|&vertex| matches!(self.labels[vertex], Label::Outside))
        {
            true if self.is_net => {
                ". The outputs of a `net` are always in one class, since a later net may join them"
            }
            true => {
                ". Ports of one class may be connected out there: declare another `#[partition(…)]` if these never are"
            }
            false => "",
        };
        let message = format!("{what}: {} → {}{advice}", steps.join(" → "), steps[0]);
        Error::new(place.unwrap_or(self.scope.items[0].name.span()), message)
    }
}

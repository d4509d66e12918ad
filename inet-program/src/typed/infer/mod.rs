//! Gives each agent a signature. Functions are taken callees first, so that each use of one can have
//! types of its own. A declared type has the same ports wherever it is used.

mod terms;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use inet_flow::Graph;

use super::read::{Script, refusal};
use super::term::{Grower, Integer, Kind, Producer, Term};
use super::unify::{Bit, Conflict, Port, Structure, Type, Types};
use crate::diagnostic::Diagnostic;
use crate::program::{Reaction, Ref, Rule, Shape, Step, Symbol};
use crate::source::{Source, Span};
use crate::syntax::Ident;
use crate::syntax::tree::{self, Arm, Command};

#[derive(Clone)]
pub(super) struct Signature {
    pub principal: Type,
    pub ports: Vec<Port>,
}

/// One right-hand side, or a statement's net.
pub(super) struct Body<'s> {
    pub written: &'s tree::Body<Ref>,
    pub guards: Vec<Integer>,
    pub bindings: Vec<Integer>,
    pub connections: Vec<[Term; 2]>,
}

pub(super) struct Case<'s> {
    pub rule: &'s Rule,
    pub partner: Symbol,
    /// Where the function's ports start among the rule's, and where its partner's do.
    pub starts: [usize; 2],
    /// The type of each port of the rule, and whether it is an output.
    pub ports: Vec<Port>,
    /// The first whose guards hold applies.
    pub bodies: Vec<Body<'s>>,
}

pub(super) struct Function<'s> {
    pub signature: Signature,
    pub generic: Vec<Type>,
    pub cases: Vec<Case<'s>>,
}

pub(super) struct Typing<'s> {
    pub script: &'s Script,
    pub types: Types,
    pub functions: BTreeMap<Symbol, Function<'s>>,
    pub producers: BTreeMap<Producer, Signature>,
    /// For a producer that stands for a function: the copies of that function's generic parts.
    pub callees: HashMap<Producer, Vec<(Type, Type)>>,
    /// The ports that some rule declares `int`.
    pub integers: BTreeSet<(Symbol, usize)>,
    pub nets: Vec<Body<'s>>,
    /// For each member of a tuple: whether the tuple supplies a value, whether the member does, and
    /// whether its port is an output. The last says that the first two differ.
    pub members: Vec<([Bit; 3], Span)>,
    /// For each list and each constant tuple: its length if it is constant, and whether it supplies a value.
    pub literals: Vec<(usize, Bit)>,
}

type Checked<T = ()> = Result<T, Diagnostic>;

/// For each name, its type and whether its next occurrence supplies a value.
type Names = HashMap<(bool, u32), (Type, Bit)>;

pub(super) fn typing(script: &Script) -> Checked<Typing<'_>> {
    typing_while(script, |_| Ok(()))
}

/// Gives up at the first function that fails `check`, before its callers are typed.
pub(super) fn typing_while(
    script: &Script,
    check: impl Fn(&Function<'_>) -> Checked,
) -> Checked<Typing<'_>> {
    let (program, mut types) = (&script.program, Types::new());
    let mut nets = Vec::new();
    for step in &script.steps {
        if let Step::Net(net) = step {
            nets.push(grow(script, &mut types, net.span.source(), None, &net.body, &[])?);
        }
    }
    let mut wanted: Vec<_> = nets.iter().flat_map(callees).collect();
    for rule in
        program.rules.all().filter(|rule| !rule.is_builtin && !rule.heads.contains(&script.merger))
    {
        let span = rule.source.span(rule.extent);
        match rule.heads.map(|head| program.directions.is_function(head)) {
            _ if rule.heads.iter().any(|head| (Symbol::ERASER..=Symbol::MERGER).contains(head)) => {
                return Err(refusal(
                    "a typed net has no rules of its own for `Eraser`, `Dup` or `Merger`",
                    span,
                ));
            }
            [true, false] => wanted.push(rule.heads[0]),
            [false, true] => wanted.push(rule.heads[1]),
            [is_function, _] => {
                let both = if is_function { "take values in" } else { "supply values" };
                let error = refusal(
                    format!("the program has no typing: both agents of this rule {both}"),
                    span,
                );
                let other = program.rules.all().find(|other| {
                    !other.is_builtin
                        && other.heads != rule.heads
                        && other.heads.iter().any(|head| rule.heads.contains(head))
                });
                return Err(other.into_iter().fold(error, |error, other| {
                    error.label(other.source.span(other.extent), "one of them is also used here")
                }));
            }
        }
    }
    let mut typing = Typing {
        script,
        types,
        functions: BTreeMap::new(),
        producers: BTreeMap::new(),
        callees: HashMap::new(),
        integers: BTreeSet::new(),
        nets: Vec::new(),
        members: Vec::new(),
        literals: Vec::new(),
    };
    let (mut cases, mut calls) = (BTreeMap::new(), Graph::default());
    while let Some(function) = wanted.pop() {
        if function > Symbol::MERGER && !cases.contains_key(&function) {
            let own = typing.cases(function)?;
            let called: Vec<_> =
                own.iter().flat_map(|case| &case.bodies).flat_map(callees).collect();
            called.iter().for_each(|callee| calls.add(function.index(), callee.index()));
            wanted.extend(called);
            cases.insert(function, own);
        }
    }
    // A function reaches more than any callee does, unless the two reach each other.
    let reach = |function: &Symbol| {
        calls.reach(function.index()).chain([function.index()]).collect::<BTreeSet<_>>()
    };
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (function, cases) in cases {
        let reached = reach(&function);
        groups.entry((reached.len(), reached)).or_default().push((function, cases));
    }
    for group in groups.into_values() {
        let symbols: Vec<_> = group.iter().map(|&(symbol, _)| symbol).collect();
        typing.group(group)?;
        symbols.iter().try_for_each(|symbol| check(&typing.functions[symbol]))?;
    }
    typing.statements(nets)?;
    typing.settle_directions()?;
    Ok(typing)
}

fn callees(body: &Body<'_>) -> Vec<Symbol> {
    let mut callees = Vec::new();
    for term in body.connections.iter().flatten() {
        term.visit(&mut |term| match term.kind {
            Kind::Consumer(callee, _)
            | Kind::Producer(Producer::Function(callee) | Producer::Closure(callee)) => {
                callees.push(callee)
            }
            _ => {}
        });
    }
    callees
}

fn grow<'s>(
    script: &'s Script,
    types: &mut Types,
    source: &Source,
    rule: Option<&Rule>,
    written: &'s tree::Body<Ref>,
    guards: &[&tree::Term<Ref>],
) -> Checked<Body<'s>> {
    let mut grower = Grower { script, types, source, rule };
    let mut integer = |term: &tree::Term<Ref>| grower.term(term).map(Term::into_integer);
    let guards = guards.iter().map(|guard| integer(guard)).collect::<Checked<_>>()?;
    let bindings =
        written.bindings.iter().map(|(_, value)| integer(value)).collect::<Checked<_>>()?;
    let connections =
        written.connections.iter().map(|[a, b]| Ok([grower.term(a)?, grower.term(b)?]));
    Ok(Body { written, guards, bindings, connections: connections.collect::<Checked<_>>()? })
}

pub(super) fn explain(conflict: Conflict, span: &Span) -> Diagnostic {
    let (message, uses): (String, Vec<(Option<Span>, String)>) = match conflict {
        Conflict::Types([(a, here), (b, there)]) => (
            format!("one wire carries both {a} and {b}"),
            vec![(here, format!("this is {a}")), (there, format!("this is {b}"))],
        ),
        Conflict::Endless(place) => (
            "a list or tuple would have to contain itself".into(),
            vec![(place, "this is that list or tuple".into())],
        ),
        Conflict::Directions(places) => {
            let other = places.into_iter().find(|place| place.range() != span.range());
            (
                "data would have to flow both ways through one port".into(),
                vec![(other, "it flows the other way here".into())],
            )
        }
    };
    let error = refusal(format!("the program has no typing: {message}"), span.clone());
    let uses = uses.into_iter().filter_map(|(place, what)| {
        Some((place.filter(|place| place.source().name() != "<built-in>")?, what))
    });
    uses.fold(error, |error, (place, what)| error.label(place, what))
}

impl<'s> Typing<'s> {
    fn same(&mut self, (a, x): (Type, Bit), (b, y): (Type, Bit), span: &Span) -> Checked {
        self.types
            .equate(x, y, Some(span))
            .and_then(|()| self.types.unify(a, b, span))
            .map_err(|conflict| explain(conflict, span))
    }

    fn is(&mut self, ty: Type, structure: Structure, span: &Span) -> Checked {
        let other = self.types.add(structure, Some(span));
        self.same((ty, Bit::TRUE), (other, Bit::TRUE), span)
    }

    /// The rules of a function in the order written, with a wildcard last.
    fn cases(&mut self, function: Symbol) -> Checked<Vec<Case<'s>>> {
        let (script, mut cases) = (self.script, Vec::new());
        for &partner in script.program.rules.partners(function) {
            let Some(Reaction::Rule { rule, .. }) = script.program.rules.find([function, partner])
            else {
                continue;
            };
            let width = |head: Symbol| {
                if head == Symbol::INT || head == Symbol::ANY {
                    1
                } else {
                    script.program.symbols[head].arity
                }
            };
            let starts =
                if rule.heads[0] == function { [0, width(function)] } else { [width(partner), 0] };
            let (mut bodies, mut guards, mut forks, mut at) =
                (Vec::new(), Vec::new(), Vec::new(), 0);
            loop {
                match &rule.arms[at] {
                    Arm::If { test, otherwise } => {
                        forks.push((*otherwise, guards.len()));
                        guards.push(test);
                        at += 1;
                    }
                    Arm::Body(body) => {
                        bodies.push(grow(
                            script,
                            &mut self.types,
                            &rule.source,
                            Some(rule),
                            body,
                            &guards,
                        )?);
                        let Some((otherwise, depth)) = forks.pop() else { break };
                        guards.truncate(depth);
                        at = otherwise;
                    }
                }
            }
            cases.push(Case { rule, partner, starts, ports: Vec::new(), bodies });
        }
        cases.sort_by_key(|case| case.partner == Symbol::ANY);
        Ok(cases)
    }

    fn fresh(&mut self, arity: usize) -> Signature {
        Signature {
            principal: self.types.unknown(),
            ports: (0..arity).map(|_| self.types.port()).collect(),
        }
    }

    /// Types functions that call one another.
    fn group(&mut self, mut group: Vec<(Symbol, Vec<Case<'s>>)>) -> Checked {
        for &(function, _) in &group {
            let signature = self.fresh(self.script.program.symbols[function].arity);
            self.functions
                .insert(function, Function { signature, generic: Vec::new(), cases: Vec::new() });
        }
        for (function, cases) in &mut group {
            cases.iter_mut().try_for_each(|case| self.case(*function, case))?;
        }
        let calls = self.producers.values().filter_map(|signature| {
            match self.types.structure(signature.principal) {
                Structure::Declared { call, .. } => call.as_ref(),
                _ => None,
            }
        });
        let inside =
            self.producers.values().map(|signature| &signature.ports).chain(calls).flatten();
        let fixed: BTreeSet<_> = self.types.parts(inside.map(|port| port.ty)).into_iter().collect();
        for (symbol, cases) in group {
            let Some(function) = self.functions.get_mut(&symbol) else { continue };
            let Signature { principal, ports } = &function.signature;
            let mut generic =
                self.types.parts(ports.iter().map(|port| port.ty).chain([*principal]));
            generic.retain(|ty| {
                !fixed.contains(ty)
                    && !matches!(self.types.structure(*ty), Structure::Declared { .. })
            });
            (function.generic, function.cases) = (generic, cases);
        }
        Ok(())
    }

    fn case(&mut self, function: Symbol, case: &mut Case<'s>) -> Checked {
        let (Signature { principal, ports: own }, span) =
            (self.functions[&function].signature.clone(), case.rule.source.span(case.rule.extent));
        let (input, partner) =
            (|ty| Port { ty, is_out: Bit::FALSE }, self.script.program.symbols[case.partner]);
        let theirs = match case.partner {
            Symbol::ANY => vec![input(principal)],
            // Its variable is an integer, whatever else may come to the port.
            Symbol::INT => self
                .is(principal, Structure::Integer, &span)
                .map(|()| vec![input(self.types.unknown())])?,
            Symbol::NIL | Symbol::CONS => {
                let member = self.types.unknown();
                self.is(principal, Structure::List(member), &span)?;
                [input(member), input(principal)][..partner.arity].to_vec()
            }
            _ if partner.shape == Shape::Tuple => {
                let ports = self.fresh(partner.arity).ports;
                self.is(principal, Structure::Tuple(ports.clone()), &span).map(|()| ports)?
            }
            _ if partner.shape == Shape::Percent => {
                return Err(refusal("a typed net cannot match a function by its name", span));
            }
            named => {
                let signature = self.producer(Producer::Named(named), &span)?;
                self.same((principal, Bit::TRUE), (signature.principal, Bit::TRUE), &span)
                    .map(|()| signature.ports)?
            }
        };
        case.ports =
            if case.starts[0] == 0 { [own, theirs].concat() } else { [theirs, own].concat() };
        for (at, (port, written)) in case
            .ports
            .iter()
            .zip(&case.rule.ports)
            .enumerate()
            .filter(|(_, (_, written))| written.is_int)
        {
            let (span, arity) = (
                case.rule.source.span(written.name.extent),
                self.script.program.symbols[function].arity,
            );
            let integer = self.types.add(Structure::Integer, Some(&span));
            self.same((port.ty, port.is_out), (integer, Bit::FALSE), &span)?;
            let own = at.checked_sub(case.starts[0]).filter(|&index| index < arity);
            self.integers.insert(
                own.map_or_else(|| (case.partner, at - case.starts[1]), |index| (function, index)),
            );
        }
        for body in &mut case.bodies {
            let mut names = (0..)
                .zip(&case.ports)
                .map(|(at, port)| ((true, at), (port.ty, !port.is_out)))
                .collect();
            self.body(body, &mut names)?;
        }
        Ok(())
    }

    fn statements(&mut self, nets: Vec<Body<'s>>) -> Checked {
        let (mut living, mut nets) = (HashMap::<Ident, (Type, Bit)>::new(), nets.into_iter());
        for step in &self.script.steps {
            match step {
                Step::Command(Command::FreeAll, _) => living.clear(),
                Step::Command(Command::Free(names), _) => {
                    names.iter().for_each(|name| _ = living.remove(&name.ident))
                }
                Step::Net(net) if let Some(mut body) = nets.next() => {
                    let single =
                        (0..).zip(&net.wires).filter(|(_, wire)| wire.second_end.is_none());
                    let (old, new): (Vec<_>, Vec<_>) = single
                        .map(|(at, wire)| ((false, at), wire.name.ident))
                        .partition(|(_, ident)| living.contains_key(ident));
                    let mut names: Names = old
                        .into_iter()
                        .filter_map(|(key, ident)| Some((key, living.remove(&ident)?)))
                        .collect();
                    self.body(&mut body, &mut names)?;
                    living.extend(
                        new.into_iter().filter_map(|(key, ident)| Some((ident, *names.get(&key)?))),
                    );
                    self.nets.push(body);
                }
                _ => {}
            }
        }
        Ok(())
    }
}

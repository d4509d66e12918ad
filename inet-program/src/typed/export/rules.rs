//! Agents and their rules.

use super::terms::Writer;
use super::{Exporter, Written};
use crate::program::{Ref, Symbol};
use crate::typed::infer::{Body, Case};
use crate::typed::read::refusal;
use crate::typed::signatures::{ANGLED, Field, Instance, ROUND, Ty, applied, parameter};
use crate::typed::term::Producer;
use crate::typed::unify::Type;

impl Exporter<'_> {
    pub(super) fn function(
        &mut self,
        function: Symbol,
        name: &str,
        instance: &Instance,
    ) -> Written {
        let typing = self.declarations.typing;
        let (own, mut lines) =
            (&typing.functions[&function], vec![self.declarations.agent(function, name, instance)]);
        let (fields, principal) = (
            self.declarations.fields_of_function(function, instance),
            self.declarations.resolve(own.signature.principal, instance),
        );
        let kinds = match &principal {
            Ty::List(_) => 2,
            Ty::Declared(root) => {
                self.declarations.families[root].producers.len()
                    + usize::from(self.declarations.families[root].integer.is_some())
            }
            _ => 1,
        };
        let (mut covered, mut has_wildcard) = (0, false);
        for case in &own.cases {
            if covered == kinds {
                break;
            }
            let comments = self.comments.take(&case.rule.source.span(case.rule.extent));
            let first = if lines.len() == 1 { 0 } else { lines.len() };
            for body in &case.bodies {
                lines.push(self.rule(name, &fields, &principal, (case, body), instance)?);
            }
            lines[first].insert_str(0, &comments);
            // An `int` port that may hold something else leaves that pair with no rule.
            let is_mixed =
                |at: usize| self.declarations.resolve(case.ports[at].ty, instance) != Ty::Integer;
            let is_total =
                !(0..case.ports.len()).any(|at| case.rule.ports[at].is_int && is_mixed(at));
            covered += usize::from(is_total && case.partner != Symbol::ANY);
            has_wildcard |= is_total && case.partner == Symbol::ANY;
        }
        if covered < kinds && !has_wildcard {
            let (pair, written) = (
                applied(name, ROUND, fields.iter().map(|_| "_".into())),
                typing.script.program.name(function),
            );
            lines.push(format!("{pair} >< _ => fail(\"no rule for this pair of `{written}`\");"));
        }
        Ok(lines.join("\n"))
    }

    fn rule(
        &mut self,
        name: &str,
        fields: &[Field],
        principal: &Ty,
        (case, body): (&Case<'_>, &Body<'_>),
        instance: &Instance,
    ) -> Written {
        let idents = &self.declarations.typing.script.program.idents;
        let mut writer = Writer::new(self, instance);
        let names: Vec<_> = (0..)
            .zip(&case.rule.ports)
            .map(|(at, port)| writer.declare(Ref::Port(at), &idents[port.name.ident]))
            .collect();
        let guards: Vec<_> =
            body.guards.iter().map(|guard| writer.truth(guard, body.guards.len() > 1)).collect();
        let (guard, connections) = (
            if guards.is_empty() { String::new() } else { format!(" if {}", guards.join(" && ")) },
            writer.body(body)?,
        );
        let uses: Vec<_> = (0..names.len() as u32).map(|at| writer.uses(Ref::Port(at))).collect();
        let declarations = &mut self.declarations;
        let tuple = if let Ty::Tuple(members) = principal {
            declarations.tuple(members)[0].clone()
        } else {
            String::new()
        };
        let [cell, end] = match case.partner {
            Symbol::NIL | Symbol::CONS => declarations.producers_of_list(principal),
            _ => Default::default(),
        };
        let holding = |ty: &Ty, variable: String| match ty {
            Ty::Declared(root) => format!(
                "{}({variable})",
                declarations.families[root].integer.clone().unwrap_or_default()
            ),
            _ => variable,
        };
        let variable = |at: usize| if uses[at] == 0 { "_".into() } else { names[at].clone() };
        let port = |at: usize, is_attribute: bool| match declarations
            .resolve(case.ports[at].ty, instance)
        {
            _ if !case.rule.ports[at].is_int => variable(at),
            // A pattern makes the agent wait for the integer, which can then be used freely.
            Ty::Integer if !is_attribute && uses[at] > 1 => format!("{} @ _", names[at]),
            ty => holding(&ty, variable(at)),
        };
        let pattern = |name: &str, start: usize, attributes: Vec<bool>| {
            applied(
                name,
                ROUND,
                attributes
                    .into_iter()
                    .enumerate()
                    .map(|(at, is_attribute)| port(start + at, is_attribute)),
            )
        };
        let attributes = |fields: &[Field]| fields.iter().map(|field| field.is_attribute).collect();
        let (start, is_flat) = (case.starts[1], principal.is_flat());
        let producer = match (case.partner, principal) {
            (Symbol::ANY, _) => variable(start),
            (Symbol::INT, _) => holding(principal, variable(start)),
            (Symbol::NIL, _) => end.into(),
            (Symbol::CONS, _) => pattern(cell, start, vec![is_flat, false]),
            (_, Ty::Tuple(members)) => pattern(&tuple, start, vec![false; members.len()]),
            (named, _) if let Some(name) = declarations.producers.get(&Producer::Named(named)) => {
                pattern(
                    name,
                    start,
                    attributes(&declarations.fields_of_producer(Producer::Named(named))),
                )
            }
            _ => {
                return Err(refusal(
                    "this rule takes a function apart as a pair, which a typed net cannot do",
                    case.rule.source.span(case.rule.extent),
                ));
            }
        };
        let pair = format!("{} >< {producer}", pattern(name, case.starts[0], attributes(fields)));
        Ok(format!("{pair}{guard} => {connections};"))
    }

    /// The agent that calls a function value of this type.
    pub(super) fn caller(&mut self, root: Type) -> String {
        let (typing, family, none) =
            (self.declarations.typing, &self.declarations.families[&root], Instance::new());
        let ((name, ports), ty, producers) = (
            family.call.clone().unwrap_or_default(),
            family.name.clone(),
            family.producers.clone(),
        );
        let fields: Vec<_> = ports
            .iter()
            .map(|port| Field {
                ty: self.declarations.resolve(port.ty, &none),
                is_out: !typing.types.value(port.is_out),
                is_attribute: false,
            })
            .collect();
        let declared: Vec<_> = fields.iter().map(|field| self.declarations.field(field)).collect();
        let mut lines = vec![format!("agent {} >< {ty};", applied(&name, ROUND, declared))];
        for producer in producers {
            let (Producer::Named(function)
            | Producer::Function(function)
            | Producer::Closure(function)) = producer;
            let (callee, own) = self.instance(function, &typing.callees[&producer], &none);
            let numbered = |from: usize| (from..own.len()).map(|at| format!("p{at}"));
            let (held, connections) = match &fields[0].ty {
                Ty::Tuple(members)
                    if producer == Producer::Function(function) && own.len() != 1 =>
                {
                    let tuple = applied(&self.declarations.tuple(members)[0], ROUND, numbered(0));
                    (0..0, format!("r ~ {tuple}, {} ~ x", applied(&callee, ROUND, numbered(0))))
                }
                _ => {
                    let ports = ["r".into()].into_iter().chain(numbered(1));
                    (1..own.len(), format!("{} ~ x", applied(&callee, ROUND, ports)))
                }
            };
            let pattern = applied(
                &self.declarations.producers[&producer],
                ROUND,
                held.map(|at| format!("p{at}")),
            );
            lines.push(format!("{name}(r, x) >< {pattern} => {connections};"));
        }
        lines.join("\n")
    }

    /// The agent that takes apart a tuple with these outputs.
    pub(super) fn opener(&self, outputs: &[bool]) -> String {
        let ([tuple, name], count) = (&self.declarations.tuples[outputs], outputs.len());
        let generic = |name: &str| applied(name, ANGLED, (0..count).map(parameter));
        let ports = outputs.iter().enumerate().map(|(at, &is_out)| {
            format!("{} {}", if is_out { "in" } else { "out" }, parameter(at))
        });
        let [own, theirs] = [(name, 'a'), (tuple, 'b')].map(|(name, letter)| {
            applied(name, ROUND, (0..count).map(|at| format!("{letter}{at}")))
        });
        let parts: Vec<_> = (0..count).map(|at| format!("a{at} ~ b{at}")).collect();
        let rule = format!("{own} >< {theirs} => {};", parts.join(", "));
        format!("agent {} >< {};\n{rule}", applied(&generic(name), ROUND, ports), generic(tuple))
    }
}

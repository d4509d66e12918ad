//! The connections of one right-hand side.

use std::collections::HashMap;

use super::takers::Taker;
use super::{Exporter, Written};
use crate::program::{Ref, Symbol};
use crate::typed::infer::Body;
use crate::typed::naming::{Namer, snake_case};
use crate::typed::read::refusal;
use crate::typed::signatures::{Field, Instance, ROUND, Ty, applied};
use crate::typed::term::{Integer, Kind, MAX_DEPTH, Term};
use crate::typed::unify::Type;

pub(super) struct Writer<'e, 't> {
    pub exporter: &'e mut Exporter<'t>,
    instance: &'e Instance,
    namer: Namer,
    /// The name of each port, binding and wire, and how often it has been written.
    variables: HashMap<(u8, u32), (String, usize)>,
    /// Whether the body has a term whose type rustc learns only from what takes it.
    has_vague_term: bool,
}

fn key(variable: Ref) -> (u8, u32) {
    match variable {
        Ref::Port(at) => (0, at),
        Ref::Bound(at) => (1, at),
        Ref::Wire(at) => (2, at),
        Ref::Agent(_) => unreachable!("an agent is no variable"),
    }
}

/// Whether it is `[]`, or an integer that would be taken for an `i32` and is none.
fn is_vague(term: &Term) -> bool {
    match term.kind {
        Kind::List { .. } => term.ports.is_empty(),
        Kind::Integer(Integer::Literal(value, None)) => i32::try_from(value).is_err(),
        Kind::Integer(Integer::Unary(_, ref operand)) => {
            matches!(**operand, Integer::Literal(value, None) if i32::try_from(value).is_err())
        }
        _ => false,
    }
}

impl<'e, 't> Writer<'e, 't> {
    pub fn new(exporter: &'e mut Exporter<'t>, instance: &'e Instance) -> Self {
        Self {
            exporter,
            instance,
            namer: Namer::for_variables(),
            variables: HashMap::new(),
            has_vague_term: false,
        }
    }

    /// Gives a variable its name, if it has none yet.
    pub fn declare(&mut self, variable: Ref, written: &str) -> String {
        self.variables
            .entry(key(variable))
            .or_insert_with(|| (self.namer.claim(snake_case(written)), 0))
            .0
            .clone()
    }

    pub fn variable(&mut self, variable: Ref) -> String {
        let (name, uses) = self.variables.entry(key(variable)).or_default();
        *uses += 1;
        name.clone()
    }

    pub fn uses(&self, variable: Ref) -> usize {
        self.variables.get(&key(variable)).map_or(0, |(_, uses)| *uses)
    }

    /// Its `let`s and its connections.
    pub fn body(&mut self, body: &Body<'_>) -> Written {
        let idents = &self.exporter.declarations.typing.script.program.idents;
        let names: Vec<_> = (0..)
            .zip(&body.written.bindings)
            .map(|(at, (name, _))| self.declare(Ref::Bound(at), &idents[name.ident]))
            .collect();
        let values: Vec<_> = body.bindings.iter().map(|value| self.integer(value)).collect();
        body.connections
            .iter()
            .flatten()
            .for_each(|term| term.visit(&mut |part| self.has_vague_term |= is_vague(part)));
        let mut connections = Vec::new();
        for [a, b] in &body.connections {
            let mut side = |term: &Term, other: &Term| match (&term.kind, &other.kind) {
                // A port has its type.
                (Kind::Consumer(Symbol::ERASER, _), Kind::Name(Ref::Port(_))) => Ok("Erase".into()),
                _ => self.term(term, false),
            };
            connections.push(format!("{} ~ {}", side(a, b)?, side(b, a)?));
        }
        let lets = (0..).zip(names.iter().zip(values)).map(|(at, (name, value))| {
            format!(
                "let {}{name}: i64 = {value}; ",
                if self.uses(Ref::Bound(at)) == 0 { "_" } else { "" }
            )
        });
        Ok(lets.collect::<String>() + &connections.join(", "))
    }

    fn agent(&mut self, name: &str, term: &Term, fields: &[Field]) -> Written {
        let is_attribute = |at: usize| fields.get(at).is_some_and(|field| field.is_attribute);
        let ports =
            term.ports.iter().enumerate().map(|(at, port)| self.term(port, is_attribute(at)));
        Ok(applied(name, ROUND, ports.collect::<Written<Vec<_>>>()?))
    }

    fn term(&mut self, term: &Term, is_attribute: bool) -> Written {
        let declarations = &mut self.exporter.declarations;
        let (ty, supplies) = (
            declarations.resolve(term.ty, self.instance),
            declarations.typing.types.value(term.supplies),
        );
        match (&term.kind, &ty) {
            (Kind::Name(name), _) => {
                self.declare(*name, term.span.text());
                Ok(self.variable(*name))
            }
            (Kind::Integer(integer), Ty::Declared(root)) => {
                let name = declarations.families[root].integer.clone().unwrap_or_default();
                Ok(format!("{name}({})", self.integer(integer)))
            }
            (Kind::Integer(integer), _) => {
                // One capital alone would be taken for an agent.
                let text = self.integer(integer);
                let is_capital = text.len() == 1 && text.starts_with(char::is_uppercase);
                Ok(if is_capital && !is_attribute { format!("{{ {text} }}") } else { text })
            }
            (Kind::List { .. }, _) if term.ports.len() > MAX_DEPTH => Err(refusal(
                format!(
                    "this list has over {MAX_DEPTH} members, which is too deep a term for rustc"
                ),
                term.span.clone(),
            )),
            (Kind::List { is_open }, _) => {
                let count = term.ports.len() - usize::from(*is_open);
                let is_flat = supplies && ty.is_flat();
                let [cell, end] = [(0, Taker::Cell, count > 0), (1, Taker::End, !is_open)].map(
                    |(at, taker, is_used)| match (supplies, is_used) {
                        (true, _) => self.exporter.declarations.producers_of_list(&ty)[at].into(),
                        (false, true) => self.exporter.taker(taker, &ty),
                        (false, false) => String::new(),
                    },
                );
                let members = term.ports[..count]
                    .iter()
                    .map(|member| Ok(format!("{cell}({}, ", self.term(member, is_flat)?)));
                let members = members.collect::<Written>()?;
                let tail = term.ports.get(count).map_or(Ok(end), |tail| self.term(tail, false))?;
                Ok(members + &tail + &")".repeat(count))
            }
            (Kind::Tuple, Ty::Tuple(members)) => {
                let [built, opened] = declarations.tuple(members);
                self.exporter.opened.extend(
                    (!supplies).then(|| members.iter().map(|(_, is_out)| *is_out).collect()),
                );
                self.agent(if supplies { &built } else { &opened }, term, &[])
            }
            (Kind::Tuple, Ty::Declared(root)) if !supplies => {
                let name = declarations.families[root].call.clone().unwrap_or_default().0;
                self.exporter
                    .called
                    .extend(Some(*root).filter(|root| !self.exporter.called.contains(root)));
                self.agent(&name, term, &[])
            }
            (Kind::Tuple, _) => {
                let error = refusal(
                    "this pair stands for a function, but is not of the form `(w, f(w, ...))`",
                    term.span.clone(),
                );
                Err(error.note(
                    "give the function rules of its own, and write it in that form or as `%f`",
                ))
            }
            (Kind::Producer(producer), _) => {
                let (name, fields) = (
                    declarations.producers[producer].clone(),
                    declarations.fields_of_producer(*producer),
                );
                self.exporter.built.insert(*producer);
                self.agent(&name, term, &fields)
            }
            (Kind::Consumer(Symbol::ERASER, _), Ty::Integer | Ty::List(_) | Ty::Tuple(_))
                if self.has_vague_term =>
            {
                Ok(self.exporter.taker(Taker::Any, &ty))
            }
            (Kind::Consumer(Symbol::ERASER, _), _) => Ok("Erase".into()),
            (Kind::Consumer(Symbol::DUP, _), _) => match self.exporter.can_copy(&ty) {
                true => self.agent("Dup", term, &[]),
                false => Err(refusal(
                    "this copies a value that has an output in it, which a typed net cannot do",
                    term.span.clone(),
                )),
            },
            (Kind::Consumer(function, copies), _) => {
                let (name, fields) = self.exporter.instance(*function, copies, self.instance);
                self.agent(&name, term, &fields)
            }
        }
    }
}

impl Exporter<'_> {
    /// The name and the fields of a function where it is used. A use among functions that call one
    /// another has no `copies`.
    pub(super) fn instance(
        &mut self,
        function: Symbol,
        copies: &[(Type, Type)],
        outer: &Instance,
    ) -> (String, Vec<Field>) {
        let declarations = &mut self.declarations;
        let used = |ty: Type| {
            copies.iter().find(|(generic, _)| *generic == ty).map_or(ty, |(_, copy)| *copy)
        };
        let instance: Instance = declarations.typing.functions[&function]
            .generic
            .iter()
            .map(|&ty| (ty, declarations.resolve(used(ty), outer)))
            .collect();
        let fields = declarations.fields_of_function(function, &instance);
        let mut known = self.instances.iter().filter(|(other, ..)| *other == function).peekable();
        let (is_first, name) = (known.peek().is_none(), declarations.functions[&function].clone());
        if let Some((.., name)) = known.find(|(_, other, _)| *other == instance) {
            return (name.clone(), fields);
        }
        let name = if is_first { name } else { declarations.namer.claim(name) };
        self.instances.push((function, instance, name.clone()));
        (name, fields)
    }
}

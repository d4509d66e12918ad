//! The type and the direction of each term of a body.

use super::{Body, Checked, Function, Names, Signature, Typing};
use crate::program::{Ref, Symbol};
use crate::source::Span;
use crate::typed::term::{Kind, Producer, Term};
use crate::typed::unify::{Bit, Port, Structure, Type};

impl<'s> Typing<'s> {
    pub(super) fn body(&mut self, body: &mut Body<'s>, names: &mut Names) -> Checked {
        for [a, b] in &mut body.connections {
            self.term(a, names)?;
            self.term(b, names)?;
            self.same((a.ty, a.supplies), (b.ty, !b.supplies), &b.span)?;
        }
        Ok(())
    }

    fn term(&mut self, term: &mut Term, names: &mut Names) -> Checked {
        let (span, arity) = (&term.span, term.ports.len());
        let (signature, supplies) = match &mut term.kind {
            Kind::Name(name) => {
                let key = match *name {
                    Ref::Port(at) => (true, at),
                    Ref::Wire(at) | Ref::Bound(at) => (false, at),
                    Ref::Agent(_) => unreachable!("an agent is no name"),
                };
                let other = names.insert(key, (term.ty, !term.supplies));
                return other
                    .map_or(Ok(()), |other| self.same((term.ty, term.supplies), other, span));
            }
            Kind::Integer(_) => (
                Signature {
                    principal: self.types.add(Structure::Integer, Some(span)),
                    ports: Vec::new(),
                },
                Bit::TRUE,
            ),
            // A list may be built or taken apart, and its members flow as it does.
            Kind::List { is_open } => {
                let member = self.types.unknown();
                let principal = self.types.add(Structure::List(member), Some(span));
                let ports = (0..arity).map(|at| Port {
                    ty: if *is_open && at + 1 == arity { principal } else { member },
                    is_out: !term.supplies,
                });
                let signature = Signature { principal, ports: ports.collect() };
                let length = if term.is_constant() { term.span.range().len() } else { 0 };
                self.literals.push((length, term.supplies));
                (signature, term.supplies)
            }
            Kind::Tuple => return self.tuple(term, names),
            Kind::Producer(producer) => (self.producer(*producer, span)?, Bit::TRUE),
            Kind::Consumer(Symbol::DUP | Symbol::ERASER, _) => {
                let principal = self.types.unknown();
                (
                    Signature {
                        principal,
                        ports: vec![Port { ty: principal, is_out: Bit::TRUE }; arity],
                    },
                    Bit::FALSE,
                )
            }
            Kind::Consumer(function, copies) => (self.instance(*function, copies), Bit::FALSE),
        };
        self.same((term.ty, term.supplies), (signature.principal, supplies), span)?;
        for (port, slot) in term.ports.iter_mut().zip(signature.ports) {
            self.term(port, names)?;
            self.same((port.ty, port.supplies), (slot.ty, !slot.is_out), &port.span)?;
        }
        Ok(())
    }

    /// A tuple may be built or taken apart. The ports of its type are those of the one that is built.
    fn tuple(&mut self, term: &mut Term, names: &mut Names) -> Checked {
        let ports = self.fresh(term.ports.len()).ports;
        self.is(term.ty, Structure::Tuple(ports.clone()), &term.span)?;
        for (member, port) in term.ports.iter_mut().zip(ports) {
            self.term(member, names)?;
            self.same((member.ty, Bit::TRUE), (port.ty, Bit::TRUE), &member.span)?;
            self.members.push(([term.supplies, member.supplies, port.is_out], member.span.clone()));
        }
        self.literals
            .extend(term.is_constant().then_some((term.span.range().len(), term.supplies)));
        Ok(())
    }

    /// The signature of one use of a function.
    fn instance(&mut self, function: Symbol, copies: &mut Vec<(Type, Type)>) -> Signature {
        let Function { signature, generic, .. } = &self.functions[&function];
        let made = self.types.copy(generic);
        copies.extend(generic.iter().map(|ty| (*ty, made[ty])));
        let copied = |ty: Type| made.get(&self.types.root(ty)).copied().unwrap_or(ty);
        Signature {
            principal: copied(signature.principal),
            ports: signature
                .ports
                .iter()
                .map(|port| Port { ty: copied(port.ty), ..*port })
                .collect(),
        }
    }

    pub(super) fn producer(&mut self, producer: Producer, span: &Span) -> Checked<Signature> {
        if let Some(signature) = self.producers.get(&producer) {
            return Ok(signature.clone());
        }
        let (ports, call) = match producer {
            Producer::Named(symbol) => {
                (self.fresh(self.script.program.symbols[symbol].arity).ports, None)
            }
            Producer::Function(function) | Producer::Closure(function) => {
                let mut copies = Vec::new();
                let Signature { principal, mut ports } = self.instance(function, &mut copies);
                self.callees.insert(producer, copies);
                let result = if producer == Producer::Function(function) && ports.len() != 1 {
                    // Those ports are given out as a tuple, and so each is seen from its other side.
                    let members =
                        ports.drain(..).map(|port| Port { is_out: !port.is_out, ..port }).collect();
                    Port {
                        ty: self.types.add(Structure::Tuple(members), Some(span)),
                        is_out: Bit::FALSE,
                    }
                } else {
                    let first = ports.remove(0);
                    Port { is_out: !first.is_out, ..first }
                };
                (ports, Some(vec![result, Port { ty: principal, is_out: Bit::TRUE }]))
            }
        };
        let principal = self.types.add(
            Structure::Declared { producers: [producer].into(), has_integer: false, call },
            Some(span),
        );
        Ok(self.producers.entry(producer).or_insert(Signature { principal, ports }).clone())
    }
}

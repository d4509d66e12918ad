//! Builds the net of a statement in the heap, straight from its terms.
//!
//! Connections that are joined by local names are instead planned like a right-hand side, so that
//! each starts when its input is there. Only their parts that hold no such name are built here.

use std::collections::BTreeSet;

use inet_core::{Stop, raw};
use smallvec::SmallVec;

use super::Session;
use super::globals::{Global, Globals};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::engine::Machine;
use crate::ir::{Operand, Value, Wiring, lower_net};
use crate::operator::{Binary, Unary, Undefined};
use crate::program::{NetStatement, Ref, Symbol, Wire};
use crate::source::Extent;
use crate::syntax::Ident;
use crate::syntax::tree::{Body, Form, Term};
use crate::word::Word;

/// A statement with more names than this is not planned, since it is data more than a program.
const MAX_PLANNED_NAMES: usize = 4096;

/// A finished term is shared by its copies, and an unfinished one is not. So where rules copy, the net may grow
/// by this much before a call passes on part of its result.
const ROOM_TO_FINISH: usize = 16 << 20;

enum BuildError {
    Arithmetic(Undefined, Extent),
    Stopped,
}

impl From<Stop> for BuildError {
    fn from(_: Stop) -> Self {
        Self::Stopped
    }
}

impl Session {
    /// Fails if the statement mentions a name that has no free end.
    pub(super) fn check_names(&self, statement: &NetStatement) -> Result<(), Diagnostic> {
        let is_taken = |wire: &&Wire| {
            let global = self.globals.get(wire.name.ident);
            wire.second_end.is_none()
                && global.is_some_and(|global| global.is_spent && global.word.far().is_none())
        };
        let Some(wire) = statement.wires.iter().find(is_taken) else { return Ok(()) };
        let span = statement.span.source().span(wire.name.extent);
        let message = format!("`{}` occurs more than twice", span.text());
        let note = "earlier statements have used both of its ends; `ifce;` shows where";
        Err(Diagnostic::new(DiagnosticKind::Linearity, message).at(span).note(note))
    }

    /// Builds a net whose names have been checked, and adds the living ones that it makes to
    /// `introduced`.
    pub(super) fn build_net(
        &mut self,
        NetStatement { body, wires, span }: NetStatement,
        introduced: &mut Vec<Ident>,
    ) -> Result<(), Diagnostic> {
        self.engine.prepare();
        let ends = wires.iter().map(|wire| wire.name.ident);
        match &mut self.holders {
            Some(holders) if ends.clone().all(|ident| self.globals.get(ident).is_none()) => {
                holders.unseen.extend(ends)
            }
            _ => self.holders = None,
        }
        let directions = &self.engine.program.directions;
        let agents =
            body.connections.iter().flatten().flatten().filter_map(|node| match node.form {
                Form::Named(Ref::Agent(symbol)) if symbol != Symbol::DUP => Some(symbol),
                _ => None,
            });
        let functions: BTreeSet<_> =
            agents.filter(|&symbol| directions.is_function(symbol)).collect();
        let copies = functions.into_iter().any(|function| directions.leads(function, Symbol::DUP));
        let built = self.net.with(|net| {
            net.set_max_memory(self.options.max_memory);
            if copies {
                raw::make_room(net, ROOM_TO_FINISH);
            }
            let (globals, serial) = (&mut self.globals, &mut self.serial);
            let machine = Machine::new(net, &self.engine);
            Builder { machine, globals, serial, introduced, wiring: Wiring::default() }
                .net(&body, &wires)
        });
        built.map_err(|error| match error {
            BuildError::Arithmetic(why, extent) => {
                super::explain::arithmetic(why, span.source().span(extent))
            }
            // The engine's own fault, if it has one, comes before this.
            BuildError::Stopped => self.explain(inet_core::Error::OutOfMemory, span),
        })
    }
}

struct Builder<'a, 'n> {
    machine: Machine<'a, 'n>,
    globals: &'a mut Globals,
    /// Counts the global names ever made.
    serial: &'a mut u64,
    /// Collects the global names that this statement makes.
    introduced: &'a mut Vec<Ident>,
    wiring: Wiring,
}

fn built(word: Word) -> Value {
    if word.is_int() {
        Value::Int(Operand::Const(word))
    } else {
        Value::Unknown(Operand::Const(word))
    }
}

/// The word of a term that is all in the heap.
fn word(term: Value) -> Option<Word> {
    match term {
        Value::Int(Operand::Const(word)) | Value::Unknown(Operand::Const(word)) => Some(word),
        _ => None,
    }
}

impl Builder<'_, '_> {
    /// Names that were living before are touched only once nothing can fail but memory.
    fn net(&mut self, body: &Body<Ref>, wires: &[Wire]) -> Result<(), BuildError> {
        let mut bound = Vec::with_capacity(body.bindings.len());
        for (_, value) in &body.bindings {
            bound.push(self.term(value, &bound, &[], false)?);
        }
        let first_new = *self.serial;
        let plans = !self.machine.engine.is_watched() && wires.len() <= MAX_PLANNED_NAMES;
        let name = |wire: &Wire| match wire.second_end {
            Some(_) if plans => Ok(self.wiring.new_wire()),
            _ => self.name(wire).map(built),
        };
        let names = wires.iter().map(name).collect::<Result<Vec<_>, _>>()?;
        let mut connections = Vec::with_capacity(body.connections.len());
        for ends in &body.connections {
            let is_planned = ends.iter().flatten().any(|node| {
                matches!(node.form, Form::Named(Ref::Wire(index)) if word(names[index as usize]).is_none())
            });
            let [a, b] = ends;
            connections.push([
                self.term(a, &bound, &names, is_planned)?,
                self.term(b, &bound, &names, is_planned)?,
            ]);
        }
        let is_old = |word: Word| word.is(Symbol::GLOBAL) && word.serial() < first_new;
        for (wire, name) in wires.iter().zip(names) {
            if let Some(word) = word(name).filter(|word| word.is(Symbol::GLOBAL)) {
                self.globals.insert(wire.name.ident, Global { word, is_spent: is_old(word) });
                self.introduced.extend((!is_old(word)).then_some(wire.name.ident));
            }
        }
        let mut pairs = Vec::new();
        for ends in connections {
            // As in Inpla, a living name that is connected directly is used up at once.
            let direct = ends
                .into_iter()
                .find(|&end| word(end).map_or(end.symbol().is_none(), Word::is_name));
            if let Some(ident) = direct
                .and_then(word)
                .filter(|&name| is_old(name))
                .and_then(|name| self.globals.ident(name))
            {
                self.globals.remove(ident);
            }
            let [Some(mut a), Some(b)] = ends.map(word) else {
                self.wiring.connect(ends[0], ends[1]);
                continue;
            };
            // And `x ~ y` leads from `x` to `y`.
            if a.is(Symbol::GLOBAL) && b.is(Symbol::GLOBAL) {
                let Some(far) = self.machine.arrive(a, b) else { continue };
                a = far;
            }
            pairs.extend(self.machine.meet(a, b));
        }
        pairs.into_iter().try_for_each(|pair| self.machine.leave(pair))?;
        if !self.wiring.connections.is_empty() {
            self.machine
                .start(lower_net(&self.machine.engine.program, std::mem::take(&mut self.wiring)))?;
        }
        Ok(())
    }

    /// Builds an agent if all its ports are built, unless the plan must see it.
    fn agent(&mut self, symbol: Symbol, ports: &[Value], is_planned: bool) -> Result<Value, Stop> {
        let words: Option<SmallVec<[Word; 8]>> = ports.iter().copied().map(word).collect();
        match words.filter(|_| !is_planned) {
            Some(words) => self.machine.agent(symbol, &words).map(built),
            None => Ok(self.wiring.agent(symbol, ports.iter().copied())),
        }
    }

    fn name(&mut self, wire: &Wire) -> Result<Word, Stop> {
        match self.globals.get(wire.name.ident) {
            _ if wire.second_end.is_some() => self.machine.name(),
            Some(Global { word, is_spent: false }) => Ok(word),
            _ => {
                *self.serial += 1;
                self.machine.global(*self.serial - 1)
            }
        }
    }

    fn term(
        &mut self,
        term: &Term<Ref>,
        bound: &[Value],
        names: &[Value],
        is_planned: bool,
    ) -> Result<Value, BuildError> {
        let mut stack: Vec<Value> = Vec::new();
        // For each open `&&` or `||`, whether the nodes being read still count.
        let mut counting = Vec::new();
        for (index, node) in term.iter().enumerate() {
            let counts = counting.last() != Some(&false);
            let mut pop = || stack.pop().and_then(word).map_or(0, Word::value);
            let int = |result: Result<i64, Undefined>| match result {
                Err(why) if counts => Err(BuildError::Arithmetic(why, node.extent)),
                _ => Ok(built(Word::int(result.unwrap_or(0)))),
            };
            let value = match node.form {
                Form::Int(value) => built(Word::int(value)),
                Form::Unary(Unary::Negate) => int(Binary::Sub.apply(0, pop()))?,
                Form::Unary(Unary::Not) => int(Binary::Equal.apply(0, pop()))?,
                Form::Unary(Unary::Rand) if counts => int(self.machine.engine.random(pop()))?,
                Form::Unary(Unary::Rand) => continue,
                Form::Binary(op) => {
                    let right = pop();
                    int(op.apply(pop(), right))?
                }
                Form::Test(op) => {
                    let left = pop();
                    counting.push(counts && op.needs_right(left));
                    built(Word::int(left))
                }
                Form::Logic(op) => {
                    let right = pop();
                    counting.pop();
                    built(Word::int(op.apply(pop(), right)))
                }
                Form::Named(Ref::Bound(index)) => bound[index as usize],
                Form::Named(Ref::Wire(index)) => names[index as usize],
                Form::Named(Ref::Port(_)) => unreachable!("only rules have ports"),
                Form::Named(Ref::Agent(symbol)) => {
                    let first = stack.len() - self.machine.engine.program.symbols[symbol].arity;
                    let is_root = index + 1 == term.len();
                    self.agent(symbol, stack.drain(first..).as_slice(), is_planned && is_root)?
                }
                Form::Cons(heads) => {
                    let mut members = stack.drain(stack.len() - 1 - heads as usize..).rev();
                    let tail = members.next().expect("a list has a tail");
                    members.try_fold(tail, |tail, head| {
                        self.agent(Symbol::CONS, &[head, tail], false)
                    })?
                }
            };
            stack.push(value);
        }
        Ok(stack[0])
    }
}

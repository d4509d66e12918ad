//! Builds the net of a statement in the heap, straight from its terms.

use inet_core::Stop;

use super::globals::{Global, Globals};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::engine::Machine;
use crate::operator::{Binary, Unary, Undefined};
use crate::program::{Ref, Symbol, Wire};
use crate::source::{Extent, Source};
use crate::syntax::Ident;
use crate::syntax::tree::{Body, Form, Term};
use crate::word::Word;

pub(super) enum BuildError {
    Arithmetic(Undefined, Extent),
    OutOfMemory,
}

impl From<Stop> for BuildError {
    fn from(_: Stop) -> Self {
        Self::OutOfMemory
    }
}

/// Fails if the statement mentions a name that has no free end.
pub(super) fn check_names(
    globals: &Globals,
    wires: &[Wire],
    source: &Source,
) -> Result<(), Diagnostic> {
    let is_taken = |wire: &&Wire| {
        let global = globals.get(wire.name.ident);
        wire.second_end.is_none()
            && global.is_some_and(|global| global.is_spent && global.word.far().is_none())
    };
    let Some(wire) = wires.iter().find(is_taken) else { return Ok(()) };
    let span = source.span(wire.name.extent);
    let message = format!("`{}` occurs more than twice", span.text());
    let note = "earlier statements have used both of its ends; `ifce;` shows where";
    Err(Diagnostic::new(DiagnosticKind::Linearity, message).at(span).note(note))
}

pub(super) struct Builder<'a, 'n> {
    pub machine: Machine<'a, 'n>,
    pub globals: &'a mut Globals,
    /// Counts the global names ever made.
    pub serial: &'a mut u64,
    /// Collects the global names that this statement makes.
    pub introduced: &'a mut Vec<Ident>,
}

impl Builder<'_, '_> {
    /// Names that were living before are touched only once nothing can fail but memory.
    pub fn net(&mut self, body: &Body<Ref>, wires: &[Wire]) -> Result<(), BuildError> {
        let mut bound = Vec::with_capacity(body.bindings.len());
        for (_, value) in &body.bindings {
            bound.push(self.term(value, &bound, &[])?);
        }
        let first_new = *self.serial;
        let names = wires.iter().map(|wire| self.name(wire)).collect::<Result<Vec<_>, _>>()?;
        let mut connections = Vec::with_capacity(body.connections.len());
        for [a, b] in &body.connections {
            connections.push([self.term(a, &bound, &names)?, self.term(b, &bound, &names)?]);
        }
        let is_old = |word: Word| word.is(Symbol::GLOBAL) && word.serial() < first_new;
        for (wire, &word) in wires.iter().zip(&names).filter(|(_, word)| word.is(Symbol::GLOBAL)) {
            self.globals.insert(wire.name.ident, Global { word, is_spent: is_old(word) });
            self.introduced.extend((!is_old(word)).then_some(wire.name.ident));
        }
        for [mut a, b] in connections {
            // As in Inpla, a living name that is connected directly is used up at once.
            let direct = if a.is_name() { a } else { b };
            if let Some(ident) = self.globals.ident(direct).filter(|_| is_old(direct)) {
                self.globals.remove(ident);
            }
            // And `x ~ y` leads from `x` to `y`.
            if a.is(Symbol::GLOBAL) && b.is(Symbol::GLOBAL) {
                let Some(far) = self.machine.arrive(a, b) else { continue };
                a = far;
            }
            self.machine.connect(a, b)?;
        }
        Ok(())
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
        bound: &[Word],
        names: &[Word],
    ) -> Result<Word, BuildError> {
        let mut stack: Vec<Word> = Vec::new();
        // For each open `&&` or `||`, whether the nodes being read still count.
        let mut counting = Vec::new();
        for node in term {
            let counts = counting.last() != Some(&false);
            let mut pop = || stack.pop().map_or(0, Word::value);
            let int = |result: Result<i64, Undefined>| match result {
                Err(why) if counts => Err(BuildError::Arithmetic(why, node.extent)),
                _ => Ok(Word::int(result.unwrap_or(0))),
            };
            let word = match node.form {
                Form::Int(value) => Word::int(value),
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
                    Word::int(left)
                }
                Form::Logic(op) => {
                    let right = pop();
                    counting.pop();
                    Word::int(op.apply(pop(), right))
                }
                Form::Named(Ref::Bound(index)) => bound[index as usize],
                Form::Named(Ref::Wire(index)) => names[index as usize],
                Form::Named(Ref::Port(_)) => unreachable!("only rules have ports"),
                Form::Named(Ref::Agent(symbol)) => {
                    let first = stack.len() - self.machine.engine.program.symbols[symbol].arity;
                    self.machine.agent(symbol, stack.drain(first..).as_slice())?
                }
                Form::Cons(heads) => {
                    let mut members = stack.drain(stack.len() - 1 - heads as usize..).rev();
                    let tail = members.next().expect("a list has a tail");
                    members.try_fold(tail, |tail, head| {
                        self.machine.agent(Symbol::CONS, &[head, tail])
                    })?
                }
            };
            stack.push(word);
        }
        Ok(stack[0])
    }
}

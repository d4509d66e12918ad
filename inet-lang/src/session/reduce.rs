//! Runs the statement that describes a net: builds it, then reduces it fully or weakly.

use inet_core::{Executor, Limits};

use super::Session;
use super::build::{BuildError, Builder, check_names};
use super::globals::beneath;
use crate::console::{Console, Event};
use crate::diagnostic::Diagnostic;
use crate::engine::Machine;
use crate::program::{Ref, Wire};
use crate::source::Span;
use crate::syntax::tree::Body;
use crate::word::Word;

type Reduced = Result<(), inet_core::Error>;

impl Session {
    pub(super) fn run_net(
        &mut self,
        (body, wires, span): (Body<Ref>, Vec<Wire>, Span),
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Result<(), Diagnostic> {
        check_names(&self.globals, &wires, span.source())?;
        let touches_old = wires.iter().any(|wire| self.globals.get(wire.name.ident).is_some());
        let mut before = None;
        if touches_old || !self.postponed.is_empty() {
            self.print_state.forget_labels();
            if self.options.undo_failures && span.source().path().is_none() {
                before = self.snapshot();
            }
        }
        self.engine.prepare();
        let mut introduced = Vec::new();
        let built = self.net.with(|net| {
            net.set_memory_limit(self.options.max_memory);
            let (globals, serial) = (&mut self.globals, &mut self.serial);
            let machine = Machine::new(net, &self.engine);
            Builder { machine, globals, serial, introduced: &mut introduced }.net(&body, &wires)
        });
        drop((body, wires));
        self.next_progress =
            self.options.progress_every.map(|n| n.saturating_add(self.stats().interactions));
        let outcome = match built {
            Err(BuildError::Arithmetic(why, extent)) => {
                Err(super::explain::arithmetic(why, span.source().span(extent)))
            }
            Err(BuildError::OutOfMemory) => Err(self.explain(inet_core::Error::OutOfMemory, span)),
            Ok(()) if self.options.weak => {
                self.reduce_weakly(executor, console).map_err(|e| self.explain(e, span))
            }
            Ok(()) => self.reduce(executor, console).map_err(|error| self.explain(error, span)),
        };
        if outcome.is_err() && before.is_some() {
            self.restore(before);
        } else if outcome.is_err() {
            self.is_damaged = true;
            introduced.into_iter().for_each(|ident| self.globals.remove(ident));
        }
        outcome
    }

    /// Reduces every queued pair, pausing to report progress.
    fn reduce(&mut self, executor: &impl Executor, console: &mut impl Console) -> Reduced {
        loop {
            let done = self.stats().interactions;
            if self.next_progress.is_some_and(|next| done >= next) {
                console.event(Event::Progress(self.stats()));
                self.next_progress = self.options.progress_every.map(|n| n.saturating_add(done));
            }
            let pause = self.next_progress.into_iter().chain(self.last_interaction).min();
            let mut limits = Limits::new();
            if let Some(pause) = pause {
                limits = limits.interactions(pause.saturating_sub(done));
            }
            if let Some(flag) = &self.options.cancel {
                limits = limits.cancel(flag);
            }
            let outcome = self.net.with(|net| {
                let outcome = net.reduce_with(executor, limits);
                if outcome.is_ok() {
                    self.globals.sweep(&mut Machine::new(net, &self.engine));
                }
                outcome
            });
            match outcome {
                Err(inet_core::Error::BudgetSpent) if pause != self.last_interaction => {}
                outcome => return outcome.map(drop),
            }
        }
    }

    /// Takes the newest pair each time, as Inpla does. One that reaches no living name waits for
    /// the next statement.
    fn reduce_weakly(&mut self, executor: &impl Executor, console: &mut impl Console) -> Reduced {
        let mut candidates = std::mem::take(&mut self.postponed);
        self.net.with(|net| self.globals.sweep(&mut Machine::new(net, &self.engine)));
        loop {
            candidates.append(&mut self.engine.reports().pairs);
            let Some(pair) = candidates.pop() else { return Ok(()) };
            if !pair.into_iter().any(|agent| self.reaches_name(agent)) {
                self.postponed.push(pair);
                continue;
            }
            let queued = self.net.with(|net| Machine::new(net, &self.engine).queue(pair));
            let step = queued.map_err(|_| inet_core::Error::OutOfMemory);
            if let Err(error) = step.and_then(|()| self.reduce(executor, console)) {
                self.postponed.append(&mut candidates);
                return Err(error);
            }
        }
    }

    fn reaches_name(&self, agent: Word) -> bool {
        beneath(&self.engine, agent).any(|word| self.globals.ident(word).is_some())
    }
}

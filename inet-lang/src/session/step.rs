//! Runs a program one interaction at a time, so that its net can be looked at in between.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::ControlFlow;

use inet_core::executor::{Executor, Plain, Run, Spawn, Task};

use super::Session;
use crate::console::{Console, Event};
use crate::diagnostic::Diagnostic;
use crate::engine::Engine;
use crate::error::Error;
use crate::options::Options;
use crate::program::Reader;
use crate::source::{Source, Span};
use crate::word::Word;

#[derive(Debug)]
pub(crate) struct Stepper {
    session: Session,
    reader: Reader,
    pub warnings: Warnings,
    /// The statement whose net is being reduced.
    pub statement: Option<Span>,
    /// The active pairs. The first fires next.
    pairs: VecDeque<[Word; 2]>,
    pub steps: u64,
    /// The round of the last step, from 1, and how many of its pairs are left.
    pub round: u64,
    left_in_round: usize,
}

impl Stepper {
    pub fn new(source: Source, options: &Options) -> Result<Self, Diagnostic> {
        let mut session = Session::new(Options { is_stepwise: true, ..options.clone() });
        session.last_interaction = options.max_interactions;
        Ok(Self {
            session,
            reader: Reader::new(source, options.allow_use)?,
            warnings: Warnings::default(),
            statement: None,
            pairs: VecDeque::new(),
            steps: 0,
            round: 0,
            left_in_round: 0,
        })
    }

    pub fn engine(&self) -> &Engine {
        &self.session.engine
    }

    pub fn is_weak(&self) -> bool {
        self.session.options.weak
    }

    /// The pair that [`fire`](Self::fire) would reduce.
    pub fn next_pair(&self) -> Option<[Word; 2]> {
        self.pairs.front().copied()
    }

    /// Every active pair, the next one first.
    pub fn pairs(&self) -> impl Iterator<Item = [Word; 2]> {
        self.pairs.iter().chain(&self.session.postponed).copied()
    }

    /// The names that have a free end, oldest first, unless more than `most` are living.
    pub fn free_names(&self, most: usize) -> Option<impl Iterator<Item = (&str, Word)>> {
        let (globals, idents) = (&self.session.globals, &self.engine().program.idents);
        let free = (globals.len() <= most).then(|| globals.all())?.into_iter();
        Some(
            free.filter(|(_, name)| !name.is_spent)
                .map(|(ident, name)| (&idents[ident], name.word)),
        )
    }

    /// Runs up to the next net and builds it, once no pair is left to fire. False if there is none.
    pub fn next_statement(&mut self) -> Result<bool, Diagnostic> {
        let statement = match self.session.next_net(&mut self.reader, &mut self.warnings) {
            Ok(ControlFlow::Continue(statement)) => statement,
            Ok(ControlFlow::Break(_)) => return Ok(false),
            Err(Error::Program(error)) => return Err(error),
            Err(Error::Output(_)) => unreachable!("the output is discarded"),
        };
        self.statement = Some(statement.span.clone());
        self.session.check_names(&statement)?;
        self.session.build_net(statement, &mut Vec::new())?;
        self.pairs.extend(self.session.postponed.drain(..).rev());
        self.gather();
        Ok(true)
    }

    /// Reduces the next pair, if there is one.
    pub fn fire(&mut self) -> Result<(), Diagnostic> {
        let (Some(pair), Some(statement)) = (self.next_pair(), &self.statement) else {
            return Ok(());
        };
        if self.left_in_round == 0 {
            (self.round, self.left_in_round) = (self.round + 1, self.pairs.len());
        }
        self.pairs.pop_front();
        let room = self.session.check_room(self.pairs.len());
        let outcome =
            room.and_then(|()| self.session.reduce_pair(pair, &OneStep, &mut self.warnings));
        outcome.map_err(|error| self.session.explain(error, statement.clone()))?;
        (self.steps, self.left_in_round) = (self.steps + 1, self.left_in_round - 1);
        self.gather();
        Ok(())
    }

    /// Takes in the new pairs. Full reduction goes round by round, and weak reduction in the order
    /// that a session takes.
    fn gather(&mut self) {
        self.session.sweep();
        let arisen = std::mem::take(&mut self.session.engine.reports().pairs);
        if !self.is_weak() {
            return self.pairs.extend(arisen);
        }
        arisen.into_iter().for_each(|pair| self.pairs.push_front(pair));
        while let Some(pair) = self.pairs.pop_front_if(|pair| !self.session.is_needed(*pair)) {
            self.session.postponed.push(pair);
        }
    }
}

/// Keeps warnings, and discards output.
#[derive(Debug, Default)]
pub(crate) struct Warnings(pub Vec<Diagnostic>);

impl Write for Warnings {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Console for Warnings {
    fn event(&mut self, event: Event) {
        if let Event::Warning(warning) = event {
            self.0.push(warning);
        }
    }
}

/// Runs the one queued pair. A stepwise engine reports the pairs that follow, and spawns nothing.
struct OneStep;

impl<'r> Spawn<'r> for OneStep {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        Err(task)
    }
}

impl Executor for OneStep {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), inet_core::Error> {
        run.take().into_iter().for_each(|task| run.worker().step_once(task, &mut OneStep));
        Ok(())
    }
}

//! Runs the statement that describes a net: builds it, then reduces it fully or weakly.

use std::collections::{HashSet, VecDeque};

use inet_core::{Executor, Limits};

use super::Session;
use super::globals::parts;
use super::until::Watch;
use crate::console::{Console, Event};
use crate::diagnostic::Diagnostic;
use crate::engine::{Machine, OneByOne};
use crate::program::{NetStatement, Symbol, Wire};
use crate::word::Word;

type Reduced = Result<(), inet_core::Error>;

impl Session {
    pub(super) fn run_net(
        &mut self,
        statement: NetStatement,
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Result<(), Diagnostic> {
        self.check_names(&statement)?;
        let is_old = |wire: &Wire| self.globals.get(wire.name.ident).is_some();
        let (span, mut before) = (statement.span.clone(), None);
        let touches = statement.wires.iter().any(is_old);
        let is_separate = !touches && self.postponed.is_empty();
        if !is_separate {
            self.print_state.forget_labels();
            if self.options.undo_failures && span.source().path().is_none() {
                let ends = statement.wires.iter().filter(|wire| wire.second_end.is_none());
                before = self.backup(ends.map(|wire| wire.name.ident));
            }
        }
        self.next_progress =
            self.options.progress_every.map(|n| n.saturating_add(self.stats().interactions));
        let (mut introduced, watch) = (Vec::new(), self.watch());
        let outcome = self.build_net(statement, &mut introduced).and_then(|()| {
            let reduced = match self.options.weak {
                true => self.reduce_weakly(touches, executor, console),
                false => self.reduce(watch, executor, console),
            };
            reduced.map_err(|error| self.explain(error, span))
        });
        self.engine.end_rounds();
        if let Some(backup) = before.filter(|_| outcome.is_err()) {
            self.undo(backup, &introduced);
        } else if outcome.is_err() {
            self.is_damaged = true;
            introduced.into_iter().for_each(|ident| self.globals.remove(ident));
            if is_separate {
                self.postponed = Vec::new();
                self.engine.reports().pairs.clear();
            }
        }
        outcome
    }

    /// Reduces every queued pair, pausing to report progress. It stops early if `watch` finds its name complete.
    fn reduce(
        &mut self,
        mut watch: Option<Watch>,
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Reduced {
        loop {
            let done = self.stats().interactions;
            if self.next_progress.is_some_and(|next| done >= next) {
                console.event(Event::Progress(self.stats()));
                self.next_progress = self.options.progress_every.map(|n| n.saturating_add(done));
            }
            let look = watch.as_ref().map(|watch| watch.next_look(done));
            let pause =
                [self.next_progress, self.last_interaction, look].into_iter().flatten().min();
            let mut limits = Limits::new();
            if let Some(pause) = pause {
                limits = limits.max_interactions(pause.saturating_sub(done));
            }
            if let Some(flag) = &self.options.cancel {
                limits = limits.cancel(flag);
            }
            let outcome = self.net.with(|net| {
                let outcome = match self.engine.is_timed() {
                    true => net.reduce_with(&OneByOne, limits),
                    false => net.reduce_with(executor, limits),
                };
                if outcome.is_ok() {
                    self.globals.sweep(&mut Machine::new(net, &self.engine));
                }
                outcome
            });
            match outcome {
                Err(inet_core::Error::BudgetSpent)
                    if watch.as_mut().is_some_and(|watch| self.has_arrived(watch)) =>
                {
                    let living = self.snapshot().ok_or(inet_core::Error::OutOfMemory)?;
                    self.restore(Some(living));
                    return Ok(());
                }
                Err(inet_core::Error::BudgetSpent) if pause != self.last_interaction => {}
                outcome => return outcome.map(drop),
            }
        }
    }

    /// Takes the newest pair each time, as Inpla does. One that reaches no living name waits for
    /// the next statement that `touches` a name that was living, since no other can get to it.
    fn reduce_weakly(
        &mut self,
        touches: bool,
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Reduced {
        let mut candidates = if touches { std::mem::take(&mut self.postponed) } else { Vec::new() };
        self.sweep();

        loop {
            candidates.append(&mut self.engine.reports().pairs);
            self.check_room(candidates.len())?;
            let Some(pair) = candidates.pop() else { return Ok(()) };
            if !self.is_needed(pair) {
                let is_closed =
                    !self.within(pair).any(|word| word.is_name() && word.far().is_none());
                if is_closed { self.abandoned += 1 } else { self.postponed.push(pair) }
            } else if let Err(error) = self.reduce_pair(pair, executor, console) {
                self.postponed.append(&mut candidates);
                return Err(error);
            }
        }
    }

    /// Fails if this many pairs, and the postponed ones, pass the memory limit. A pair of agents
    /// without ports takes no room in the heap, but does take room while it waits.
    pub(super) fn check_room(&self, pairs: usize) -> Reduced {
        let most = self.options.max_memory / size_of::<[Word; 2]>();
        if pairs + self.postponed.len() + self.abandoned > most {
            Err(inet_core::Error::OutOfMemory)
        } else {
            Ok(())
        }
    }

    /// Makes one interaction of a stepwise reduction.
    pub(super) fn reduce_pair(
        &mut self,
        pair: [Word; 2],
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Reduced {
        let queued = self.net.with(|net| Machine::new(net, &self.engine).queue(pair));
        queued.map_err(|_| inet_core::Error::OutOfMemory)?;
        self.reduce(None, executor, console)
    }

    /// Whether a living name can be reached from `pair`.
    pub(super) fn is_needed(&self, pair: [Word; 2]) -> bool {
        self.within(pair).any(|word| self.globals.ident(word).is_some())
    }

    /// Every word in a pair, nearest first, so that a large term at one port does not hide a name at
    /// another. Only a merger's inputs share a node, and so only one of those can close a cycle.
    fn within(&self, pair: [Word; 2]) -> impl Iterator<Item = Word> {
        let (mut waiting, mut mergers) = (VecDeque::from(pair), HashSet::new());
        std::iter::from_fn(move || {
            let word = waiting.pop_front()?.unboxed();
            if !word.is(Symbol::MERGING) || mergers.insert(word) {
                waiting.extend(parts(&self.engine, word));
            }
            Some(word)
        })
    }

    /// Releases the names whose ends have met.
    pub(super) fn sweep(&mut self) {
        self.net.with(|net| self.globals.sweep(&mut Machine::new(net, &self.engine)));
    }
}

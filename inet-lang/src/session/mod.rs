//! Runs statements in order, and keeps rules and names between them.

mod build;
mod commands;
mod connect;
mod explain;
mod free;
mod globals;
mod json;
mod print;
mod recover;
mod reduce;
#[cfg(feature = "draw")]
mod step;
mod until;

use std::ops::ControlFlow;

use inet_core::raw::OwnedNet;
use inet_core::{Executor, Stats};

use crate::console::{Console, Event};
use crate::diagnostic::Diagnostic;
use crate::engine::{Engine, RuleCount};
use crate::error::Error;
use crate::options::Options;
use crate::program::{NetStatement, Reader, Step};
use crate::source::{Source, Span};
use crate::syntax::tree::Command;
use crate::word::Word;
use globals::Globals;
use print::PrintState;
#[cfg(feature = "draw")]
pub(crate) use step::Stepper;

/// How a source ended, when nothing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Its last statement has run.
    Finished,
    /// It ran `exit`.
    Exit,
}

/// Rules, constants and living names, and the means to add to them.
///
/// A session survives errors. The statement that failed loses its own net, the names that it
/// introduced and, without [`Options::undo_failures`], those that it consumed. All else stays.
///
/// ```
/// use inet_exec_seq::Seq;
/// use inet_lang::{Options, Session, Source};
///
/// let mut session = Session::new(Options::new());
/// let mut output = Vec::new();
/// let mut run = |text: &str| session.run(Source::new("typed", text), &Seq::new(), &mut output);
/// run("half(r) >< (int n) => r ~ n / 2;  a << half(10);")?;
/// assert!(run("b << half(Ten);").is_err());
/// run("c << half(a);  c;")?;
/// assert_eq!(output, b"2\n");
/// # Ok::<(), inet_lang::Error>(())
/// ```
#[derive(Debug)]
pub struct Session {
    /// Declared before the engine, which its tasks point to, so that it is dropped first.
    net: OwnedNet,
    engine: Box<Engine>,
    options: Options,
    globals: Globals,
    serial: u64,
    print_state: PrintState,
    /// In weak reduction, the pairs that no name needed.
    postponed: Vec<[Word; 2]>,
    /// How many more there are that no name can ever need, since they have no wire to anything else.
    abandoned: usize,
    /// Since `free` first asked. A net that connects a living name may move others, and so drops it.
    holders: Option<free::Holders>,
    /// Whether a failed statement has left the net unfit for another.
    is_damaged: bool,
    /// The totals of the nets that this one has replaced.
    earlier: Stats,
    /// The interaction counts at which to stop, and to report progress.
    last_interaction: Option<u64>,
    next_progress: Option<u64>,
}

impl Session {
    /// A session with only the built-in rules.
    pub fn new(options: Options) -> Self {
        let mut engine = Engine::new(&options);
        engine.program.add_inputs(&options.inputs);
        Self {
            net: OwnedNet::empty(),
            engine,
            options,
            globals: Globals::default(),
            serial: 0,
            print_state: PrintState::default(),
            postponed: Vec::new(),
            abandoned: 0,
            holders: None,
            is_damaged: false,
            earlier: Stats::default(),
            last_interaction: None,
            next_progress: None,
        }
    }

    /// Runs the statements of `source` in order, on `executor`, and prints to `console`.
    ///
    /// # Errors
    /// The first error stops the source. The statements before it have had their effect.
    pub fn run(
        &mut self,
        source: Source,
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Result<Ending, Error> {
        if self.is_damaged {
            let snapshot = self.snapshot();
            self.restore(snapshot);
        }
        if !source.continues() {
            self.last_interaction =
                self.options.max_interactions.map(|n| n.saturating_add(self.stats().interactions));
        }
        let ending = self.run_statements(source, executor, console);
        let flushed = console.flush();
        ending.and_then(|ending| Ok(flushed.map(|()| ending)?))
    }

    /// What all the statements so far have used.
    pub fn stats(&self) -> Stats {
        let mut stats = self.net.stats();
        stats.interactions += self.earlier.interactions;
        stats.tasks_spawned += self.earlier.tasks_spawned;
        stats.tasks_shared += self.earlier.tasks_shared;
        stats.peak_memory = stats.peak_memory.max(self.earlier.peak_memory);
        stats
    }

    /// The rules that have been applied, busiest first. Empty without [`Options::count_rules`].
    ///
    /// ```
    /// use inet_lang::{Options, Session, Source};
    ///
    /// let mut session = Session::new(Options::new().count_rules(true));
    /// let source = Source::new("a.in", "Eraser ~ [A, B, C];");
    /// session.run(source, &inet_exec_seq::Seq::new(), &mut Vec::new())?;
    /// let busiest = &session.rule_counts()[0];
    /// assert_eq!((busiest.rule.as_str(), busiest.interactions), ("Eraser >< x:xs", 3));
    /// # Ok::<(), inet_lang::Error>(())
    /// ```
    pub fn rule_counts(&self) -> Vec<RuleCount> {
        self.engine.rule_counts()
    }

    fn run_statements(
        &mut self,
        source: Source,
        executor: &impl Executor,
        console: &mut impl Console,
    ) -> Result<Ending, Error> {
        let mut reader = Reader::new(source, self.options.allow_use)?;
        loop {
            match self.next_net(&mut reader, console)? {
                ControlFlow::Continue(statement) => {
                    console.flush()?;
                    self.run_net(statement, executor, console)?;
                    console.event(Event::Reduced(self.stats()));
                }
                ControlFlow::Break(ending) => return Ok(ending),
            }
        }
    }

    /// Runs definitions and commands up to the next statement that describes a net.
    fn next_net(
        &mut self,
        reader: &mut Reader,
        console: &mut impl Console,
    ) -> Result<ControlFlow<Ending, NetStatement>, Error> {
        let mut diagnostics = Vec::new();
        while let Some(step) = reader.next(&mut self.engine.program, &mut diagnostics) {
            for diagnostic in diagnostics.drain(..) {
                report(diagnostic, console)?;
            }
            if self.options.is_cancelled() {
                return Err(explain::interrupted().into());
            }
            match step {
                Step::Nothing => {}
                Step::Command(Command::Exit, _) => return Ok(ControlFlow::Break(Ending::Exit)),
                Step::Command(command, span) => match self.command(command, span, console) {
                    Err(Error::Output(_)) if self.options.is_cancelled() => {
                        writeln!(console)?;
                        return Err(explain::interrupted().into());
                    }
                    outcome => outcome?,
                },
                Step::Net(statement) => return Ok(ControlFlow::Continue(statement)),
            }
        }
        Ok(ControlFlow::Break(Ending::Finished))
    }

    fn command(
        &mut self,
        command: Command,
        span: Span,
        console: &mut impl Console,
    ) -> Result<(), Error> {
        match command {
            Command::Print(names) => self.print(&names, console)?,
            Command::PrintNat(name) => self.print_nat(name, span, console)?,
            Command::Interface => self.print_interface(console)?,
            Command::MemStat => self.print_memory(console)?,
            Command::FreeAll => self.restore(None),
            Command::Free(names) => {
                for name in names {
                    if let Some(warning) = self.free(name.ident, span.source().span(name.extent)) {
                        report(warning, console)?;
                    }
                }
            }
            Command::Exit => {}
        }
        Ok(())
    }
}

fn report(diagnostic: Diagnostic, console: &mut impl Console) -> Result<(), Error> {
    if diagnostic.is_error() {
        return Err(diagnostic.into());
    }
    console.flush()?;
    console.event(Event::Warning(diagnostic));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_rule_retires_only_the_functions_that_it_bears_on() {
        let mut session = Session::new(Options::new());
        let mut functions_after = |text: &str| {
            let source = Source::new("test.in", text);
            session.run(source, &inet_exec_seq::Seq::new(), &mut Vec::new()).unwrap();
            session.engine.functions_made()
        };
        let fib = "fib(r) >< (int n) | n < 2 => r ~ n | _ => fib(a) ~ (n-1), fib(b) ~ (n-2), Add(r, a) ~ b;";
        let round = "check(r) >< (int n) => r ~ n; fib(a) ~ 9, check(r) ~ a; free r;";
        let first = functions_after(&format!("{fib} {round}"));
        assert_eq!(functions_after(round), first + 1);
    }
}

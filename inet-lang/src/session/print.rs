//! Writes terms as Inpla prints them, at any depth.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use super::globals::Globals;
use crate::engine::Engine;
use crate::options::Options;
use crate::program::Symbol;
use crate::program::printed::LIST_COMMAS;
use crate::word::Word;

/// What carries over from one printed term to the next.
#[derive(Debug, Default)]
pub(super) struct PrintState {
    /// The numbers behind `<a1>`, `<b1>` and so on, for wires that have no name.
    labels: HashMap<Word, usize>,
    labels_given: usize,
    /// Commas since a list last ended. As in Inpla, nested lists share the count.
    commas: usize,
}

impl PrintState {
    /// Call this when cells may have been freed, since a new one could take an old address.
    pub fn forget_labels(&mut self) {
        self.labels = HashMap::new();
    }
}

pub(super) struct Printer<'a> {
    pub engine: &'a Engine,
    pub globals: &'a Globals,
    pub state: &'a mut PrintState,
    pub options: &'a Options,
    pub full_lists: bool,
    /// Whether a connected global name inside a term is shown as the name, not as its term.
    pub keeps_names: bool,
}

enum Job {
    Term(Word),
    /// The ports of an agent from this index, then the closing bracket.
    Ports(Word, usize),
    /// The bracket after the agent of a closure.
    Close,
    /// What follows the head of a list cell.
    Tail(Word),
}

/// What a name is connected to. The marks left by waiting and by `free` count as nothing.
pub(super) fn shown(name: Word) -> Option<Word> {
    name.far().filter(|far| !far.is(Symbol::WAIT) && !far.is(Symbol::VOID))
}

/// Whether `agent` is an input of a merger whose output is connected to something.
fn is_feeding(agent: Word) -> bool {
    agent.is(Symbol::MERGING) && (!agent.port(0).is_name() || shown(agent.port(0)).is_some())
}

impl Printer<'_> {
    /// Prints what `name` is connected to.
    pub fn far_end(&mut self, name: Word, out: &mut impl Write) -> io::Result<()> {
        match shown(name) {
            Some(term) => self.term(term, Some(name), out),
            None => out.write_all(b"<EMPTY>"),
        }
    }

    /// Prints `term`, which hangs from `root` if that is given.
    pub fn term(&mut self, term: Word, root: Option<Word>, out: &mut impl Write) -> io::Result<()> {
        let (mut jobs, mut mergers) = (vec![Job::Term(term)], HashSet::new());
        while let Some(job) = jobs.pop() {
            self.check_cancel()?;
            match job {
                Job::Term(term) => match self.follow(term, root, self.keeps_names) {
                    name if name.is_name() => self.name(name, root, out)?,
                    // Its inputs share its consumer, which may lead back to one of them.
                    merger if is_feeding(merger) && !mergers.insert(merger) => {
                        write!(out, "{}(...)", self.engine.program.name(Symbol::MERGING))?
                    }
                    closure if closure.is(Symbol::CLOSURE) => {
                        out.write_all(b"(")?;
                        self.name(closure, root, out)?;
                        write!(out, ",{}(", self.engine.program.name(closure.closed_over()))?;
                        self.name(closure, root, out)?;
                        jobs.extend([Job::Close, Job::Ports(closure, 1)]);
                    }
                    agent => self.agent(agent, &mut jobs, out)?,
                },
                Job::Ports(agent, index) if index == self.engine.arity(agent) => {
                    out.write_all(b")")?
                }
                Job::Ports(agent, index) => {
                    out.write_all(if index == 0 { b"" } else { b"," })?;
                    jobs.extend([Job::Ports(agent, index + 1), Job::Term(agent.port(index))]);
                }
                Job::Close => out.write_all(b")")?,
                Job::Tail(tail) => {
                    self.tail(self.follow(tail, root, false), root, &mut jobs, out)?
                }
            }
        }
        Ok(())
    }

    pub fn check_cancel(&self) -> io::Result<()> {
        if self.options.is_cancelled() { Err(io::Error::other("interrupted")) } else { Ok(()) }
    }

    pub fn follow(&self, mut term: Word, root: Option<Word>, keeps_names: bool) -> Word {
        while term.is_name()
            && Some(term) != root
            && !(keeps_names && self.globals.ident(term).is_some())
            && let Some(far) = shown(term)
        {
            term = far;
        }
        term.unboxed()
    }

    fn name(&mut self, name: Word, root: Option<Word>, out: &mut impl Write) -> io::Result<()> {
        match self.globals.ident(name).map(|ident| &self.engine.program.idents[ident]) {
            Some(text) if Some(name) == root => write!(out, "<Warning:{text} is cyclic>"),
            Some(text) => out.write_all(text.as_bytes()),
            None => {
                let label = *self.state.labels.entry(name).or_insert_with(|| {
                    self.state.labels_given += 1;
                    self.state.labels_given - 1
                });
                write!(out, "<{}{}>", char::from(b'a' + (label % 26) as u8), label / 26 + 1)
            }
        }
    }

    fn agent(&self, agent: Word, jobs: &mut Vec<Job>, out: &mut impl Write) -> io::Result<()> {
        if agent.is_int() {
            return write!(out, "{}", agent.value());
        } else if agent.is(Symbol::CONS) {
            jobs.extend([Job::Tail(agent.port(1)), Job::Term(agent.port(0))]);
            return out.write_all(b"[");
        }
        let opening @ [.., bracket] = self.engine.program.opening(agent.symbol());
        jobs.extend((!bracket.is_empty()).then_some(Job::Ports(agent, 0)));
        opening.into_iter().try_for_each(|part| out.write_all(part.as_bytes()))
    }

    fn tail(
        &mut self,
        tail: Word,
        root: Option<Word>,
        jobs: &mut Vec<Job>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        if tail.is(Symbol::NIL) {
            self.state.commas = 0;
            out.write_all(b"]")
        } else if tail.is_name() {
            out.write_all(b",")?;
            self.name(tail, root, out)?;
            out.write_all(b"...")
        } else if !tail.is(Symbol::CONS) {
            jobs.push(Job::Term(tail));
            out.write_all(b":")
        } else if self.state.commas >= LIST_COMMAS && !self.full_lists {
            self.state.commas = 0;
            out.write_all(b",...]")
        } else {
            self.state.commas += 1;
            jobs.extend([Job::Tail(tail.port(1)), Job::Term(tail.port(0))]);
            out.write_all(b",")
        }
    }
}

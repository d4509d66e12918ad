//! Writes a term as JSON, whole and at any depth.

use std::io::{self, Write};

use super::print::Printer;
use crate::program::{Shape, Symbol};
use crate::word::Word;

enum Job {
    Term(Word),
    /// What follows a member of a list.
    Tail(Word),
    Text(&'static str),
}

impl Printer<'_> {
    /// Prints what `root` is connected to. A wire with nothing at its other end is `null`.
    pub fn json(&self, root: Word, out: &mut impl Write) -> io::Result<()> {
        let follow = |term: Word| self.follow(term, Some(root), false);
        let mut jobs = vec![super::print::shown(root).map_or(Job::Text("null"), Job::Term)];
        while let Some(job) = jobs.pop() {
            self.check_cancel()?;
            match job {
                Job::Text(text) => out.write_all(text.as_bytes())?,
                Job::Tail(tail) => match follow(tail) {
                    nil if nil.is(Symbol::NIL) => out.write_all(b"]")?,
                    cell if cell.is(Symbol::CONS) => jobs.extend([
                        Job::Tail(cell.port(1)),
                        Job::Term(cell.port(0)),
                        Job::Text(","),
                    ]),
                    other => jobs.extend([Job::Text("]}"), Job::Term(other), Job::Text(",")]),
                },
                Job::Term(term) => match follow(term) {
                    open if open.is_name() || open.is(Symbol::MERGING) => out.write_all(b"null")?,
                    number if number.is_int() => write!(out, "{}", number.value())?,
                    nil if nil.is(Symbol::NIL) => out.write_all(b"[]")?,
                    cell if cell.is(Symbol::CONS) => {
                        let mut cells = std::iter::successors(Some(cell), |cell| {
                            cell.is(Symbol::CONS).then(|| follow(cell.port(1)))
                        });
                        out.write_all(if cells.any(|end| end.is(Symbol::NIL)) {
                            b"["
                        } else {
                            b"{\":\":["
                        })?;
                        jobs.extend([Job::Tail(cell.port(1)), Job::Term(cell.port(0))]);
                    }
                    agent => self.json_agent(agent, &mut jobs, out)?,
                },
            }
        }
        Ok(())
    }

    fn json_agent(&self, agent: Word, jobs: &mut Vec<Job>, out: &mut impl Write) -> io::Result<()> {
        let (program, is_closure) = (&self.engine.program, agent.is(Symbol::CLOSURE));
        jobs.push(Job::Text(if is_closure { "]}]}" } else { "]}" }));
        for index in (usize::from(is_closure)..self.engine.arity(agent)).rev() {
            jobs.extend([
                Job::Term(agent.port(index)),
                Job::Text(if index == 0 { "" } else { "," }),
            ]);
        }
        match program.symbols[agent.symbol()].shape {
            _ if is_closure => {
                write!(out, "{{\"()\":[null,{{\"{}\":[null", program.name(agent.closed_over()))
            }
            Shape::Tuple => out.write_all(b"{\"()\":["),
            Shape::Percent => write!(out, "{{\"%{}\":[", program.name(agent.symbol())),
            _ => write!(out, "{{\"{}\":[", program.name(agent.symbol())),
        }
    }
}

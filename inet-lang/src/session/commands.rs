//! The commands that show names: printing, `ifce`, `prnat` and `memstat`.

use std::collections::HashSet;
use std::io::{self, Write};

use super::Session;
use super::globals::beneath;
use super::print::{Printer, shown};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::error::Error;
use crate::program::printed::{UNDEFINED, UNDEFINED_NUMBER, not_unary, unary};
use crate::program::{Shape, Symbol};
use crate::source::Span;
use crate::syntax::Ident;
use crate::syntax::tree::Name;
use crate::word::Word;

/// Inpla lists names in the order of its hash table: by this key, and then newest first.
fn listing_key(name: &str) -> usize {
    let (bytes, last) = (name.as_bytes(), name.len() - 1);
    [0, last / 2, last].into_iter().map(|index| usize::from(bytes[index])).sum::<usize>() % 127
}

impl Session {
    pub(super) fn printer(&mut self, keeps_names: bool) -> Printer<'_> {
        let (engine, globals, state) = (&*self.engine, &self.globals, &mut self.print_state);
        Printer {
            engine,
            globals,
            state,
            options: &self.options,
            full_lists: self.options.full_lists,
            keeps_names,
        }
    }

    fn print_json(&mut self, ident: Ident, out: &mut impl Write) -> io::Result<()> {
        match self.globals.get(ident) {
            Some(global) => self.printer(false).json(global.word, out),
            None => out.write_all(b"null"),
        }
    }

    pub(super) fn print(&mut self, names: &[Name], out: &mut impl Write) -> io::Result<()> {
        if self.options.json {
            return names.iter().try_for_each(|name| {
                self.print_json(name.ident, out).and_then(|()| writeln!(out))
            });
        }
        for (index, name) in names.iter().enumerate() {
            out.write_all(if index == 0 { b"" } else { b" " })?;
            match self.globals.get(name.ident) {
                Some(global) => self.printer(false).far_end(global.word, out)?,
                None => out.write_all(UNDEFINED.as_bytes())?,
            }
        }
        writeln!(out)
    }

    pub(super) fn print_interface(&mut self, out: &mut impl Write) -> io::Result<()> {
        let mut all = self.globals.all();
        if self.options.json {
            out.write_all(b"{")?;
            for (at, &(ident, _)) in all.iter().enumerate() {
                write!(
                    out,
                    "{}\"{}\":",
                    if at == 0 { "" } else { "," },
                    &self.engine.program.idents[ident]
                )?;
                self.print_json(ident, out)?;
            }
            return writeln!(out, "}}");
        } else if all.is_empty() {
            return writeln!(out, "<NO-INTERFACE>");
        }
        all.reverse();
        all.sort_by_key(|&(ident, _)| listing_key(&self.engine.program.idents[ident]));
        for &(ident, _) in &all {
            write!(out, "{} ", &self.engine.program.idents[ident])?;
        }
        writeln!(out, "\n\nConnections:")?;
        for (ident, global) in all {
            write!(out, "{} ->", &self.engine.program.idents[ident])?;
            self.printer(true).far_end(global.word, out)?;
            writeln!(out)?;
        }
        writeln!(out)
    }

    pub(super) fn print_nat(
        &mut self,
        name: Name,
        span: Span,
        out: &mut impl Write,
    ) -> Result<(), Error> {
        let Some(root) = self.globals.get(name.ident).map(|global| global.word) else {
            return Ok(writeln!(
                out,
                "{}",
                if self.options.json { "null" } else { UNDEFINED_NUMBER }
            )?);
        };
        if shown(root).is_none() {
            return Ok(writeln!(out, "{}", if self.options.json { "null" } else { "<EMPTY>" })?);
        }
        let program = &self.engine.program;
        let written = |agent: Word| match program.symbols[agent.symbol()].shape {
            Shape::Named => (program.name(agent.symbol()), self.engine.arity(agent)),
            _ => ("", 0),
        };
        let agents = beneath(&self.engine, root).filter(|word| !word.is_name());
        if let Some(count) = unary(agents.map(written)) {
            return Ok(writeln!(out, "{count}")?);
        }
        let message = not_unary(&program.idents[name.ident]);
        let note = format!("`prnat` counts `S(...)` around `Z`, but found `{}`", self.quote(root));
        Err(Diagnostic::new(DiagnosticKind::Runtime, message).at(span).note(note).into())
    }

    /// Counts what the living names reach, so the figures are the same on every executor.
    pub(super) fn print_memory(&self, out: &mut impl Write) -> io::Result<()> {
        let (mut agents, mut names) = (0_u64, HashSet::new());
        for (_, global) in self.globals.all() {
            names.insert(global.word);
            for word in beneath(&self.engine, global.word).filter(|_| !global.is_spent) {
                if word.is(Symbol::CLOSURE) {
                    agents += 2;
                    names.insert(word);
                } else if !word.is_name() {
                    agents += u64::from(!word.is_int());
                } else if word.far().is_none() {
                    names.insert(word);
                }
            }
        }
        if self.options.json {
            return writeln!(out, "{{\"agents\":{agents},\"names\":{}}}", names.len());
        }
        writeln!(out, "Using {agents} agent nodes and {} name nodes.\n", names.len())
    }
}

//! Reads a program through its `use` commands, keeping definitions and yielding the steps to run.

use std::io;
use std::path::{Path, PathBuf};

use super::{Program, Ref, Wire};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::limits::MAX_USE_DEPTH;
use crate::source::{Source, Span};
use crate::syntax::tree::{Arm, Body, Command, Name, Statement};
use crate::syntax::{Ident, Parser};

/// A checked statement that describes a net.
#[derive(Debug)]
pub struct NetStatement {
    pub body: Body<Ref>,
    pub wires: Vec<Wire>,
    pub span: Span,
}

/// What is left to do for one statement.
#[derive(Debug)]
pub enum Step {
    Net(NetStatement),
    Command(Command, Span),
    /// It was a definition or a `use`, or it had an error.
    Nothing,
}

impl Step {
    /// The names that it connects, prints or frees, which are those that live between statements.
    pub(crate) fn living_names(&self) -> impl Iterator<Item = (Ident, Span)> {
        let (wires, names, span): (&[Wire], &[Name], _) = match self {
            Self::Net(net) => (&net.wires, &[], Some(&net.span)),
            Self::Command(Command::Print(names) | Command::Free(names), span) => {
                (&[], names, Some(span))
            }
            Self::Command(Command::PrintNat(name), span) => {
                (&[], std::slice::from_ref(name), Some(span))
            }
            _ => (&[], &[], None),
        };
        let ends = wires.iter().filter(|wire| wire.second_end.is_none()).map(|wire| &wire.name);
        ends.chain(names)
            .filter_map(move |name| Some((name.ident, span?.source().span(name.extent))))
    }
}

#[derive(Debug)]
pub struct Reader {
    /// The open files, outermost first, each with its canonical path.
    open: Vec<(Parser, Option<PathBuf>)>,
    allow_use: bool,
}

impl Reader {
    pub fn new(source: Source, allow_use: bool) -> Result<Self, Diagnostic> {
        source.check_size()?;
        let identity = source.path().and_then(|path| path.canonicalize().ok());
        Ok(Self { open: vec![(Parser::new(source), identity)], allow_use })
    }

    /// Reads and checks every statement up to `exit`, and runs none.
    pub fn read_all(self, program: &mut Program) -> Vec<Diagnostic> {
        self.read_each(program, |_, _| {})
    }

    /// Does the same, and calls `visit` after each statement.
    pub(crate) fn read_each(
        mut self,
        program: &mut Program,
        mut visit: impl FnMut(&mut Program, &Step),
    ) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        while let Some(step) = self.next(program, &mut diagnostics) {
            visit(program, &step);
            match step {
                Step::Command(Command::Exit, _) => break,
                Step::Net(net) => {
                    diagnostics.extend(program.circle(&net.body, net.span.source()));
                }
                _ => {}
            }
        }
        for rule in program.rules.all().filter(|rule| !rule.is_builtin) {
            let bodies = rule
                .arms
                .iter()
                .filter_map(|arm| if let Arm::Body(body) = arm { Some(body) } else { None });
            diagnostics.extend(bodies.filter_map(|body| program.circle(body, &rule.source)));
        }
        diagnostics
    }

    /// Reads and checks the next statement.
    pub fn next(
        &mut self,
        program: &mut Program,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Step> {
        self.statement(program, diagnostics).inspect(|step| program.note_uses(step))
    }

    fn statement(
        &mut self,
        program: &mut Program,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Step> {
        let (parser, _) = self.open.last_mut()?;
        let source = parser.source.clone();
        let (statement, extent) = match parser.next(&mut program.idents, diagnostics) {
            Some(Ok(parsed)) => parsed,
            Some(Err(error)) => {
                diagnostics.push(error);
                return Some(Step::Nothing);
            }
            None => return self.open.pop().map(|_| Step::Nothing),
        };
        let span = source.span(extent);
        let checker = program.checker(&source, false, diagnostics);
        match statement {
            Statement::Command(command) => return Some(Step::Command(command, span)),
            Statement::Net(body) => {
                if let Some((body, wires)) = checker.net(body) {
                    return Some(Step::Net(NetStatement { body, wires, span }));
                }
            }
            Statement::Rule(rule) => checker.define_rule(rule),
            Statement::Const(name, value) => checker.define_constant(name, value),
            Statement::Use(path) => {
                diagnostics.extend(self.enter(Path::new(&path), &source).err().map(|e| e.at(span)));
            }
        }
        Some(Step::Nothing)
    }

    fn enter(&mut self, written: &Path, from: &Source) -> Result<(), Diagnostic> {
        if !self.allow_use {
            return Err(Diagnostic::new(DiagnosticKind::Invalid, "`use` is not allowed here"));
        }
        let written = &*from.locate(written);
        let beside = from.path().and_then(Path::parent).map(|folder| folder.join(written));
        let beside = beside.filter(|path| path != written);
        let path =
            beside.as_deref().filter(|path| !written.is_file() && path.exists()).unwrap_or(written);
        let identity = path.canonicalize().ok();
        let same = |(_, open): &(Parser, Option<PathBuf>)| open.is_some() && *open == identity;
        if let Some(first) = self.open.iter().position(same) {
            let cycle = self.open[first..].iter().chain([&self.open[first]]);
            let names: Vec<_> = cycle.map(|(parser, _)| parser.source.name()).collect();
            let message = format!("`use` cycle: {}", names.join(" -> "));
            return Err(Diagnostic::new(DiagnosticKind::Invalid, message));
        }
        if self.open.len() > MAX_USE_DEPTH {
            let message = format!("`use` is nested deeper than the limit of {MAX_USE_DEPTH} files");
            return Err(Diagnostic::new(DiagnosticKind::Limit, message));
        }
        let source = from.open_used(path).map_err(|error| {
            let is_limit = error.kind() == io::ErrorKind::FileTooLarge;
            let kind = if is_limit { DiagnosticKind::Limit } else { DiagnosticKind::Invalid };
            let failure =
                Diagnostic::new(kind, format!("cannot read `{}`: {error}", path.display()));
            match &beside {
                Some(other) if other != path => {
                    failure.note(format!("also tried `{}`", other.display()))
                }
                _ => failure,
            }
        })?;
        self.open.push((Parser::new(source), identity));
        Ok(())
    }
}

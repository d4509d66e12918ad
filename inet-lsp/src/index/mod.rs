//! Where each agent and name of a program occurs.

mod build;
mod flow;
mod types;
mod words;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use inet_program::program::{Program, Shape, Symbol};

use crate::workspace::File;
pub use words::{Kind, uses, words};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// An agent or a constant, which its text identifies.
    Agent,
    /// An index into [`Index::names`].
    Name(usize),
    File(PathBuf),
}

#[derive(Debug)]
pub struct Occurrence {
    pub file: usize,
    pub range: Range<usize>,
    pub statement: usize,
    pub meaning: Meaning,
    /// Whether this end of a wire gives the value, if that is known.
    pub gives: Option<bool>,
}

#[derive(Debug, Default)]
pub struct Name {
    /// Its occurrences, in order.
    pub ends: Vec<usize>,
    pub is_integer: bool,
    /// Whether it is in a rule's pattern.
    pub is_port: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Definition {
    /// With the agent whose rule it is, which is the function if just one side is.
    Rule {
        owner: Option<String>,
    },
    Constant(String),
    Use,
}

#[derive(Debug)]
pub struct Statement {
    pub file: usize,
    pub range: Range<usize>,
    /// What it defines, and the patterns or the name that say so.
    pub defines: Option<(Definition, Range<usize>)>,
}

#[derive(Debug, Default)]
pub struct Agent {
    /// As its first pattern names them. A name is empty if there is none.
    pub ports: Vec<String>,
    pub symbol: Option<Symbol>,
    pub is_builtin: bool,
    pub constant: Option<i64>,
}

pub struct Index {
    pub files: Vec<Arc<File>>,
    /// These and the occurrences are in the order in which they are read.
    pub statements: Vec<Statement>,
    pub occurrences: Vec<Occurrence>,
    pub names: Vec<Name>,
    pub agents: BTreeMap<String, Agent>,
    pub program: Program,
    /// The statements that run and have no errors.
    steps: String,
    types: OnceCell<types::Types>,
}

impl Index {
    pub fn text(&self, occurrence: &Occurrence) -> &str {
        &self.files[occurrence.file].text()[occurrence.range.clone()]
    }

    pub fn file_number(&self, path: &Path) -> Option<usize> {
        self.files.iter().position(|file| file.path == path)
    }

    /// The occurrence that the cursor is in, or is just after.
    pub fn at(&self, file: usize, offset: usize) -> Option<&Occurrence> {
        let touches =
            |it: &&Occurrence| it.file == file && (it.range.start..=it.range.end).contains(&offset);
        self.occurrences.iter().rfind(touches)
    }

    /// Every occurrence of the same thing.
    pub fn same(&self, like: &Occurrence) -> impl Iterator<Item = &Occurrence> {
        self.occurrences
            .iter()
            .filter(move |it| it.meaning == like.meaning && self.text(it) == self.text(like))
    }

    /// Whether it is in a rule's patterns, or is the name of a constant where that is defined.
    pub fn is_definition(&self, occurrence: &Occurrence) -> bool {
        let defines = self.statements[occurrence.statement].defines.as_ref();
        defines.is_some_and(|(_, head)| head.contains(&occurrence.range.start))
    }

    pub fn is_function(&self, agent: &Agent) -> bool {
        agent.symbol.is_some_and(|symbol| self.program.directions.is_function(symbol))
    }

    pub fn is_output(&self, agent: &Agent, port: usize) -> Option<bool> {
        flow::is_output(&self.program, agent.symbol?, port)
    }

    /// The name of an agent that programs can write.
    fn written_name(&self, symbol: Symbol) -> Option<&str> {
        (self.program.symbols[symbol].shape == Shape::Named).then(|| self.program.name(symbol))
    }
}

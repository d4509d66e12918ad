//! `--input`, and the options that say how its files are read.

use std::path::{Path, PathBuf};

use clap::Args;
use inet_lang::{Data, Diagnostic, DiagnosticKind, Options, Session};

use super::number::{Values, parse_scale};
use super::{Contents, Flaw, Reading, file, parse};
use crate::settings::reading;
use crate::status::{Refusal, Status};
use crate::{input, render};

#[derive(Clone, Debug)]
struct Input {
    name: String,
    file: PathBuf,
}

fn parse_input(text: &str) -> Result<Input, String> {
    let (name, file) = text.split_once('=').ok_or("expected NAME=FILE, such as edges=graph.csv")?;
    Ok(Input { name: name.trim().into(), file: file.into() })
}

impl Input {
    fn is_piped(&self) -> bool {
        self.file == Path::new("-")
    }

    fn shown(&self) -> &Path {
        if self.is_piped() { Path::new("<stdin>") } else { &self.file }
    }

    fn read(&self, reading: &Reading<'_>) -> Result<(Data, Contents), Refusal> {
        let source =
            file::read(&self.file).map_err(|error| input::unreadable(self.shown(), &error))?;
        parse(source.text(), &self.file, reading).map_err(|Flaw { place, message }| {
            let place = place.map(|(line, column)| format!(", line {line}, column {column}"));
            let (file, place) = (self.shown().display(), place.unwrap_or_default());
            Refusal::usage(format!("`{file}`{place}: {message}"))
        })
    }

    fn refusal(&self, error: &Diagnostic) -> Refusal {
        let is_limit = error.kind() == DiagnosticKind::Limit;
        Refusal {
            status: if is_limit { Status::Limit } else { Status::Usage },
            message: format!("cannot connect `{}`: {}", self.shown().display(), error.message()),
        }
    }
}

#[derive(Clone, Debug)]
struct Columns {
    /// The one input that they are for.
    input: Option<String>,
    wanted: Vec<String>,
}

fn parse_columns(text: &str) -> Result<Columns, String> {
    let (input, list) =
        text.split_once('=').map_or((None, text), |(name, list)| (Some(name), list));
    let wanted: Vec<_> = list.split(',').map(|column| column.trim().to_owned()).collect();
    if wanted.iter().any(|column| column.is_empty() || column == "0") {
        return Err("expected headers or numbers from 1, such as from,to or 1,3".into());
    }
    Ok(Columns { input: input.map(|name| name.trim().into()), wanted })
}

#[derive(Debug, Args)]
pub struct Inputs {
    /// Connect NAME to a table, JSON, a Matrix Market matrix or a DIMACS graph, gzipped or not; `-` is standard input
    #[arg(long = "input", value_name = "NAME=FILE", value_parser = parse_input)]
    inputs: Vec<Input>,

    /// Read every value of a matrix as 1
    #[arg(long, requires = "inputs", conflicts_with = "scale")]
    pattern: bool,

    /// Multiply every value of a matrix by N, and round it
    #[arg(long, value_name = "N", requires = "inputs", value_parser = parse_scale)]
    scale: Option<u64>,

    /// Read only these columns of a table, by header or by number from 1
    #[arg(long, value_name = "[NAME=]A,B,...", requires = "inputs", value_parser = parse_columns)]
    columns: Vec<Columns>,

    /// Read each string of JSON as the list of its code points
    #[arg(long, requires = "inputs")]
    text: bool,
}

impl Inputs {
    /// A session in which they are connected. `program` is where its statements will come from.
    pub fn session(&self, options: Options, program: &Path) -> Result<Session, Refusal> {
        reading(|| {
            let (options, terms) = self.read(options, program)?;
            let mut session = Session::new(options);
            for (input, data) in self.inputs.iter().zip(terms) {
                session.connect(&input.name, &data).map_err(|error| input.refusal(&error))?;
            }
            Ok(session)
        })
    }

    /// The term of each, and `options` with what a program may know of them.
    pub fn read(
        &self,
        mut options: Options,
        program: &Path,
    ) -> Result<(Options, Vec<Data>), Refusal> {
        self.check_usage(program)?;
        let plain = if self.pattern { Values::Pattern } else { Values::Exact };
        let (values, mut terms) = (self.scale.map_or(plain, Values::Scaled), Vec::new());
        let (mut has_values, mut has_table) = (false, false);
        for input in &self.inputs {
            let given =
                |name: Option<&String>| self.columns.iter().rfind(|c| c.input.as_ref() == name);
            let own = given(Some(&input.name));
            let columns = own.or(given(None)).map(|columns| &columns.wanted[..]);
            let (data, contents) = input.read(&Reading { values, columns, is_text: self.text })?;
            let mut size = None;
            match contents {
                Contents::Table(table) => {
                    (has_values, has_table) = (has_values || table.has_fractions, true);
                    if table.rows == 0 {
                        render::warning(&format!("`{}` has no rows", input.shown().display()));
                    }
                }
                _ if own.is_some() => return Err(no_table(&format!("`{}` is none", input.name))),
                Contents::Matrix(own) => (has_values, size) = (true, Some(own)),
                Contents::Json => {}
            }
            options = options.input(&input.name, size).map_err(|error| input.refusal(&error))?;
            terms.push(data);
        }
        if !self.columns.is_empty() && !has_table {
            return Err(no_table("no input is one"));
        } else if values != Values::Exact && !has_values {
            let flag = if self.pattern { "--pattern" } else { "--scale" };
            render::warning(&format!(
                "`{flag}` changes nothing: no input is a matrix, or a table with a fraction in it"
            ));
        }
        Ok((options, terms))
    }

    fn check_usage(&self, program: &Path) -> Result<(), Refusal> {
        let piped = self.inputs.iter().filter(|input| input.is_piped()).count();
        let is_unknown = |name: &&String| self.inputs.iter().all(|input| input.name != **name);
        let unknown = self.columns.iter().filter_map(|c| c.input.as_ref()).find(is_unknown);
        Err(Refusal::usage(match unknown {
            Some(name) => format!("`--columns {name}=...`: there is no `--input` of that name"),
            None if piped > 1 => "only one `--input` can be standard input".into(),
            None if piped == 1 && program == Path::new("-") => {
                "standard input cannot hold both the program and an `--input`: name a file for one"
                    .into()
            }
            None => return Ok(()),
        }))
    }
}

fn no_table(reason: &str) -> Refusal {
    Refusal::usage(format!("`--columns` is for tables, and {reason}"))
}

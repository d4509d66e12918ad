//! Reads the files of `--input`.

mod dimacs;
mod file;
mod inputs;
mod json;
mod market;
mod matrix;
mod number;
mod table;

use std::path::Path;

use inet_lang::{Data, Diagnostic};

pub use inputs::Inputs;
use number::Values;

/// A line and a column, from 1.
type Place = (u64, u64);

/// What is wrong with a file.
#[derive(Clone)]
struct Flaw {
    place: Option<Place>,
    message: String,
}

impl Flaw {
    fn new(place: Place, message: impl Into<String>) -> Self {
        Self { place: Some(place), message: message.into() }
    }

    fn of(place: Place) -> impl FnOnce(Diagnostic) -> Self {
        move |error| Self::new(place, error.message())
    }

    fn of_file(message: impl Into<String>) -> Self {
        Self { place: None, message: message.into() }
    }

    fn no_data() -> Self {
        Self::of_file(
            "the file has text but no data: expected rows of numbers, JSON, Matrix Market or a DIMACS graph",
        )
    }

    fn advise(self, advice: &str) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }
}

/// How to read one file.
struct Reading<'a> {
    values: Values,
    columns: Option<&'a [String]>,
    is_text: bool,
}

/// What a file has turned out to be.
enum Contents {
    /// With its rows and its columns.
    Matrix([i64; 2]),
    Json,
    Table(table::Table),
}

/// Reads `text` in the format that it, or else its name, shows.
fn parse(text: &str, path: &Path, reading: &Reading<'_>) -> Result<(Data, Contents), Flaw> {
    let (has, mut data) = (|extension: &str| file::has_extension(path, extension), Data::new());
    let is_table = has("csv") || has("tsv");
    let contents = if market::has_banner(text) || has("mtx") {
        Contents::Matrix(market::read(text, reading.values, &mut data)?)
    } else if dimacs::has_problem_line(text) {
        Contents::Matrix(dimacs::read(text, reading.values, &mut data)?)
    } else if has("json") || !is_table && text.trim_start().starts_with(['[', '{']) {
        json::read(text, reading.is_text, &mut data).map(|()| Contents::Json)?
    } else if text.trim().is_empty() || is_table && table::is_bare_header(text) {
        data.list(0).map_err(Flaw::of((1, 1)))?;
        Contents::Table(table::Table { rows: 0, has_fractions: false })
    } else {
        Contents::Table(table::read(text, reading.columns, reading.values, &mut data)?)
    };
    Ok((data, contents))
}

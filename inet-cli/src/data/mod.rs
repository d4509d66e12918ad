//! Reads the files of `--input`.

mod json;
mod market;
mod table;

use std::path::PathBuf;

use inet_lang::{Data, Diagnostic, DiagnosticKind, Session, Source};

use crate::status::{Refusal, Status};

#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    file: PathBuf,
}

/// What is wrong with a file, and at which line and column from 1.
struct Flaw {
    place: (u64, u64),
    message: String,
}

impl Flaw {
    fn new(place: (u64, u64), message: impl Into<String>) -> Self {
        Self { place, message: message.into() }
    }

    fn of(place: (u64, u64)) -> impl FnOnce(Diagnostic) -> Self {
        move |error| Self::new(place, error.message())
    }
}

/// `text` as an integer. A number may have a point or an exponent, if its value is whole.
fn integer(text: &str, place: (u64, u64)) -> Result<i64, Flaw> {
    let whole = || {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
        let (after, exponent) = (after.trim_end_matches('0'), exponent.parse::<i32>().ok()?);
        let (digits, shift) = (
            [before, after].concat().parse::<i128>().ok()?,
            exponent.checked_sub(after.len().try_into().ok()?)?,
        );
        let scale = 10_i128.checked_pow(shift.unsigned_abs())?;
        if shift < 0 {
            (digits % scale == 0).then(|| digits / scale)
        } else {
            digits.checked_mul(scale)
        }?
        .try_into()
        .ok()
    };
    text.parse().ok().or_else(whole).ok_or_else(|| {
        let shown: String = text.chars().take(40).collect();
        Flaw::new(
            place,
            if text.is_empty() {
                "a value is missing".into()
            } else {
                format!("`{shown}` is not an integer of 63 bits")
            },
        )
    })
}

impl Input {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, file) =
            text.split_once('=').ok_or("expected NAME=FILE, such as edges=graph.csv")?;
        Ok(Self { name: name.trim().into(), file: file.into() })
    }

    pub fn connect(&self, session: &mut Session) -> Result<(), Refusal> {
        session.connect(&self.name, &self.read()?).map_err(|error| Refusal {
            status: if error.kind() == DiagnosticKind::Limit {
                Status::Limit
            } else {
                Status::Usage
            },
            message: format!("cannot connect `{}`: {}", self.file.display(), error.message()),
        })
    }

    fn read(&self) -> Result<Data, Refusal> {
        let source = Source::open(&self.file)
            .map_err(|error| crate::input::unreadable(&self.file, &error))?;
        let has = |extension: &str| {
            self.file.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        };
        let (text, mut data) = (source.text(), Data::new());
        let outcome = if market::has_banner(text) || has("mtx") {
            market::read(text, &mut data)
        } else if has("json")
            || (text.trim_start().starts_with(['[', '{']) && !has("csv") && !has("tsv"))
        {
            json::read(text, &mut data)
        } else {
            table::read(text, &mut data)
        };
        outcome.map(|()| data).map_err(|Flaw { place: (line, column), message }| {
            Refusal::usage(crate::render::printable(&format!(
                "`{}`, line {line}, column {column}: {message}",
                self.file.display()
            )))
        })
    }
}

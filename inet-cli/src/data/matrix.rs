//! What the formats of matrices and graphs share: each becomes a list of `(row, column, value)`.

use std::str::SplitWhitespace;

use inet_lang::Data;

use super::number::{Values, integer};
use super::{Flaw, Place};

/// The words of one line, taken in turn.
pub(super) struct Line<'t> {
    words: SplitWhitespace<'t>,
    /// That of the word taken last.
    pub place: Place,
}

/// Those that are not blank.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let filled = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    filled.map(|(number, line)| Line { words: line.split_whitespace(), place: (number, 0) })
}

impl<'t> Line<'t> {
    /// The next word, which is empty at the end of the line.
    pub fn peek(&self) -> &'t str {
        self.words.clone().next().unwrap_or_default()
    }

    pub fn word(&mut self) -> &'t str {
        self.place.1 += 1;
        self.words.next().unwrap_or_default()
    }

    pub fn flaw(&self, message: impl Into<String>) -> Flaw {
        Flaw::new(self.place, message)
    }

    pub fn count(&mut self) -> Result<i64, Flaw> {
        match integer(self.word(), self.place)? {
            count @ 0..=inet_lang::limits::MAX_INT => Ok(count),
            other => Err(self.flaw(format!("{other} cannot be a size"))),
        }
    }

    pub fn value(&mut self, values: Values) -> Result<i64, Flaw> {
        values.read(self.word(), self.place)
    }

    pub fn end(&mut self) -> Result<(), Flaw> {
        match self.word() {
            "" => Ok(()),
            _ => Err(self.flaw(format!("expected only {} values", self.place.1 - 1))),
        }
    }
}

pub(super) struct Matrix<'d> {
    data: &'d mut Data,
    size: [i64; 2],
    triples: usize,
}

impl<'d> Matrix<'d> {
    pub fn new(data: &'d mut Data, size: [i64; 2]) -> Self {
        Self { data, size, triples: 0 }
    }

    /// Takes a row and a column that count from 1, and gives them from 0.
    pub fn position(&self, line: &mut Line<'_>) -> Result<[i64; 2], Flaw> {
        let mut index = |size: i64| match integer(line.word(), line.place)? {
            index if (1..=size).contains(&index) => Ok(index - 1),
            index => Err(line.flaw(format!(
                "{index} is outside the matrix, whose indices here run from 1 to {size}"
            ))),
        };
        Ok([index(self.size[0])?, index(self.size[1])?])
    }

    /// Adds an entry. Off the diagonal, its mirror image follows, times `mirror`, if there is that.
    pub fn add(
        &mut self,
        [row, column]: [i64; 2],
        value: i64,
        mirror: Option<i64>,
        place: Place,
    ) -> Result<(), Flaw> {
        let image = mirror.filter(|_| row != column);
        let image = image.map(|sign| [column, row, value.saturating_mul(sign)]);
        for triple in [[row, column, value]].into_iter().chain(image) {
            let added = triple.into_iter().try_for_each(|number| self.data.int(number));
            added.and_then(|()| self.data.tuple(3)).map_err(Flaw::of(place))?;
            self.triples += 1;
        }
        Ok(())
    }

    /// Gives the size, if the file has as many entries as it promised at `place`.
    pub fn finish(self, promised: i128, found: i128, place: Place) -> Result<[i64; 2], Flaw> {
        if found != promised {
            let message = format!("this promises {promised} entries, but the file has {found}");
            return Err(Flaw::new(place, message));
        }
        self.data.list(self.triples).map(|()| self.size).map_err(Flaw::of(place))
    }
}

//! Rows of numbers, with commas, semicolons, bars, tabs or spaces between them.

mod layout;
mod rows;

use std::ops::ControlFlow::Continue;

use inet_lang::Data;

use super::number::{Values, is_fraction};
use super::{Flaw, Place};
use layout::{CHOOSE, Layout, is_tagged};
use rows::{Rows, is_comment, looks_numeric};

/// What was found in a table.
pub(super) struct Table {
    pub rows: usize,
    pub has_fractions: bool,
}

/// Whether it is one row of single words between separators, which is the header of an empty table.
pub(super) fn is_bare_header(text: &str) -> bool {
    let is_word = |cell: &str| {
        let word = cell.trim().trim_matches('"');
        word.starts_with(char::is_alphabetic)
            && word.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    text.trim().split([',', ';', '\t']).all(is_word)
}

/// Calls `visit` with the line and the cells of each row of data.
fn data_rows(
    rows: &Rows<'_>,
    layout: &Layout,
    mut visit: impl FnMut(u64, &[&str]) -> Result<(), Flaw>,
) -> Result<(), Flaw> {
    rows.visit(|line, cells| {
        if line >= layout.start && (!is_comment(cells[0]) || is_tagged(cells, &layout.columns)) {
            visit(line, cells)?;
        }
        Ok(Continue(()))
    })
}

fn value(cell: &str, values: Values, place: Place) -> Result<i64, Flaw> {
    let digits = cell.trim_start_matches('-');
    if cell.ends_with(".000")
        && (5..=7).contains(&digits.len())
        && !digits.starts_with('0')
        && values == Values::Exact
    {
        let message = format!("`{cell}` may be thousands or a fraction: write it with no point");
        return Err(Flaw::new(place, message));
    }
    let is_text = !cell.is_empty() && !looks_numeric(cell);
    values.read(cell, place).map_err(|flaw| if is_text { flaw.advise(CHOOSE) } else { flaw })
}

/// Fails unless the cells of a row stand in the table's columns.
fn check_width(
    rows: &Rows<'_>,
    layout: &Layout,
    is_whole: bool,
    line: u64,
    cells: &[&str],
) -> Result<(), Flaw> {
    let indent = if is_whole { layout.columns[0] } else { 0 };
    if let Some(at) = cells.iter().take(indent).position(|cell| !cell.is_empty()) {
        return Err(Flaw::new((layout.start, at as u64 + 1), "a value is missing"));
    }
    // Between separators, the last cells may be empty. Between spaces, there is no telling which is missing.
    let may_be_short = !is_whole && rows.has_separator();
    if cells.len() == layout.width || may_be_short && cells.len() < layout.width {
        return Ok(());
    }
    let (own, first) = (cells.len() - indent, layout.width - indent);
    let message = format!("this row has {own} columns, but the first has {first}");
    Err(Flaw::new((line, cells.len().min(layout.width) as u64 + 1), message))
}

/// Reads the `wanted` columns, or else all. `values` applies to each column that has a fraction in it.
pub(super) fn read(
    text: &str,
    wanted: Option<&[String]>,
    values: Values,
    data: &mut Data,
) -> Result<Table, Flaw> {
    let rows = Rows::new(text);
    let layout = match wanted {
        Some(wanted) => layout::chosen(&rows, wanted)?,
        None => layout::whole(&rows)?,
    };
    let mut readings = vec![Values::Exact; layout.columns.len()];
    if values != Values::Exact {
        data_rows(&rows, &layout, |_, cells| {
            let has_fraction = |at: usize| cells.get(at).is_some_and(|cell| is_fraction(cell));
            let columns = readings.iter_mut().zip(&layout.columns);
            columns.filter(|(_, at)| has_fraction(**at)).for_each(|(reading, _)| *reading = values);
            Ok(())
        })?;
    }
    let mut count = 0;
    data_rows(&rows, &layout, |line, cells| {
        check_width(&rows, &layout, wanted.is_none(), line, cells)?;
        for (&at, &reading) in layout.columns.iter().zip(&readings) {
            let (cell, place) = (cells.get(at).copied().unwrap_or_default(), (line, at as u64 + 1));
            data.int(value(cell, reading, place)?).map_err(Flaw::of(place))?;
        }
        count += 1;
        data.tuple(layout.columns.len()).map_err(Flaw::of((line, 1)))
    })?;
    data.list(count).map_err(Flaw::of((1, 1)))?;
    Ok(Table { rows: count, has_fractions: readings.iter().any(|&each| each != Values::Exact) })
}

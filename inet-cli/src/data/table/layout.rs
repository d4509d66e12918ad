//! Where a table's data starts, and which of its columns are read.

use std::ops::ControlFlow::{Break, Continue};

use super::rows::{Rows, is_comment, looks_numeric};
use crate::data::Flaw;
use crate::data::number::integer;

/// What to do about a cell of text.
pub(super) const CHOOSE: &str = "`--columns` chooses the columns to read, by header or by number";

pub(super) struct Layout {
    /// The line at which the rows of data start.
    pub start: u64,
    /// From 0, in the order in which they are read.
    pub columns: Vec<usize>,
    /// How many cells a row has.
    pub width: usize,
}

/// The layout of a table that is read whole. Its data starts at the first row that starts with a number.
///
/// The rows before that are headings. But if the last of them has a number in it and is as wide as the data,
/// it is a faulty row.
pub(super) fn whole(rows: &Rows<'_>) -> Result<Layout, Flaw> {
    let (mut layout, mut doubtful, mut has_numbers) = (None, None, false);
    // The first two headings. With no data, the second is the one that should have been.
    let mut places = Vec::new();
    rows.visit(|line, cells| {
        let (indent, width) =
            (cells.iter().take_while(|cell| cell.is_empty()).count(), cells.len());
        if is_comment(cells[0]) {
            return Ok(Continue(()));
        } else if looks_numeric(cells[indent]) {
            layout = Some(Layout { start: line, columns: (indent..width).collect(), width });
            return Ok(Break(()));
        }
        let flaw = integer(cells[indent], (line, indent as u64 + 1)).err();
        places.extend(flaw.clone().filter(|_| places.len() < 2));
        doubtful = flaw.zip(cells.iter().any(|cell| looks_numeric(cell)).then_some(width));
        has_numbers |= doubtful.is_some();
        Ok(Continue(()))
    })?;
    match (layout, doubtful, places.pop()) {
        (Some(layout), Some((flaw, width)), _) if width == layout.width => Err(flaw.advise(CHOOSE)),
        (Some(layout), ..) => Ok(layout),
        (None, _, Some(flaw)) if has_numbers => Err(flaw.advise(CHOOSE)),
        (None, _, flaw) => Err(Flaw { place: flaw.and_then(|flaw| flaw.place), ..Flaw::no_data() }),
    }
}

/// The cells of a row as headers. A comment may hold them.
fn headers<'c>(cells: &[&'c str]) -> Vec<&'c str> {
    let first = cells[0].trim_start_matches(['#', '%']).trim_start();
    let first = (!first.is_empty() || cells[0].is_empty()).then_some(first);
    first.into_iter().chain(cells[1..].iter().copied()).collect()
}

/// The column from 0 that `wanted` numbers.
fn numbered(wanted: &str) -> Option<usize> {
    wanted.parse::<usize>().ok()?.checked_sub(1)
}

/// The columns that `wanted` heads. Capitals count only if they tell columns apart.
fn headed(headers: &[&str], wanted: &str) -> Vec<usize> {
    let those = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headers.len()).filter(|&at| is_it(headers[at])).collect()
    };
    let exact = those(&|header| header == wanted);
    if exact.is_empty() {
        those(&|header| header.to_lowercase() == wanted.to_lowercase())
    } else {
        exact
    }
}

/// The layout for columns of which some are chosen by header. The data follows the row that has them all.
fn by_header(rows: &Rows<'_>, wanted: &[String]) -> Result<Layout, Flaw> {
    // Failing that, the row that is most like a header says what there is.
    let (mut layout, mut nearest) = (None, None::<([usize; 3], Flaw)>);
    rows.visit(|line, cells| {
        let (headers, mut columns, mut missing) = (headers(cells), Vec::new(), None);
        for name in wanted {
            match numbered(name).map_or_else(|| headed(&headers, name), |at| vec![at])[..] {
                [] => missing = missing.or(Some(name)),
                [only] => columns.push(only),
                [_, second, ..] => {
                    let message =
                        format!("two columns are headed `{name}`: choose one by its number");
                    return Err(Flaw::new((line, second as u64 + 1), message));
                }
            }
        }
        let Some(name) = missing else {
            layout = Some(Layout { start: line + 1, columns, width: headers.len() });
            return Ok(Break(()));
        };
        let rank = match cells.iter().any(|cell| integer(cell, (line, 1)).is_ok()) {
            true => [columns.len(), 0, 0],
            false if is_comment(cells[0]) => [columns.len(), 1, line as usize],
            false => [columns.len(), 2, headers.len()],
        };
        if nearest.as_ref().is_none_or(|(best, _)| rank > *best) {
            let shown: Vec<_> =
                headers.iter().take(20).map(|header| format!("`{header:.40}`")).collect();
            let message =
                format!("no column is headed `{name}`: this row has {}", shown.join(", "));
            nearest = Some((rank, Flaw::new((line, 1), message)));
        }
        Ok(Continue(()))
    })?;
    layout.ok_or_else(|| nearest.map_or_else(Flaw::no_data, |(_, flaw)| flaw))
}

/// The layout for columns that are chosen by number. The first row with a number in one of them gives the
/// width, and the data starts there, or after an earlier row that is as wide and so is the header.
fn by_number(rows: &Rows<'_>, columns: Vec<usize>) -> Result<Layout, Flaw> {
    let (mut headings, mut first) = (Vec::new(), None);
    rows.visit(|line, cells| {
        if is_comment(cells[0]) && !is_tagged(cells, &columns) {
            return Ok(Continue(()));
        } else if columns.iter().filter_map(|&at| cells.get(at)).any(|cell| looks_numeric(cell))
            && columns.iter().all(|&at| at < cells.len())
        {
            first = Some((line, cells.len()));
            return Ok(Break(()));
        }
        headings.push((line, cells.len(), cells.iter().any(|cell| integer(cell, (0, 0)).is_ok())));
        Ok(Continue(()))
    })?;
    let (line, width) = first.ok_or_else(|| {
        let numbers: Vec<_> = columns.iter().map(|at| (at + 1).to_string()).collect();
        Flaw::of_file(format!("no row has numbers in the columns {}", numbers.join(", ")))
    })?;
    let header = headings.iter().find(|&&(_, cells, _)| cells >= width);
    let start = header.map_or(line, |&(line, _, has_integer)| line + u64::from(!has_integer));
    Ok(Layout { start, columns, width: header.map_or(width, |header| header.1) })
}

pub(super) fn chosen(rows: &Rows<'_>, wanted: &[String]) -> Result<Layout, Flaw> {
    match wanted.iter().map(|name| numbered(name)).collect() {
        Some(columns) => by_number(rows, columns),
        None => by_header(rows, wanted),
    }
}

/// Whether a row that starts as a comment does is data with a text such as `#rust` in its first column.
pub(super) fn is_tagged(cells: &[&str], columns: &[usize]) -> bool {
    cells[0][1..].starts_with(char::is_alphabetic)
        && columns.iter().all(|&at| cells.get(at).is_some_and(|cell| looks_numeric(cell)))
}

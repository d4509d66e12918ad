//! Rows of integers, with commas, semicolons, tabs or spaces between them.

use inet_lang::Data;

use super::{Flaw, integer};

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%']) && !is_failed_formula(line)
}

/// Whether `text` starts as `#DIV/0!` or `#N/A` does, which a spreadsheet saves in place of a number.
fn is_failed_formula(text: &str) -> bool {
    text.trim_start().strip_prefix('#').is_some_and(|name| {
        let rest = name.trim_start_matches(|c: char| c.is_ascii_uppercase() || "/0".contains(c));
        name.starts_with("N/A") || rest.len() < name.len() && rest.starts_with(['!', '?'])
    })
}

/// The first of these that the last row has outside quotes. A title may have any of them.
fn separator(text: &str) -> Option<u8> {
    let last = text
        .lines()
        .rfind(|line| line.contains(|c: char| c.is_ascii_digit()) && !is_comment(line))?;
    let unquoted: String = last.split('"').step_by(2).collect();
    [b';', b',', b'\t', b'|']
        .into_iter()
        .find(|&separator| unquoted.trim().contains(char::from(separator)))
}

/// Calls `visit` with the line and the cells of each row, without the empty cells at its end.
fn rows(text: &str, mut visit: impl FnMut(u64, &[&str]) -> Result<(), Flaw>) -> Result<(), Flaw> {
    fn clean(cell: &str) -> &str {
        cell.trim().trim_matches('"').trim()
    }
    let mut row = |line: u64, cells: &[&str]| {
        let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if used == 0 || is_comment(cells[0]) { Ok(()) } else { visit(line, &cells[..used]) }
    };
    let Some(separator) = separator(text) else {
        return (1..).zip(text.lines()).try_for_each(|(number, line)| {
            row(number, &line.split_whitespace().map(clean).collect::<Vec<_>>())
        });
    };
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    loop {
        // The reader's place is before any blank lines.
        let (line, rest) =
            (reader.position().line(), &text.as_bytes()[reader.position().byte() as usize..]);
        let line = line + rest.iter().take_while(|&&byte| byte == b'\n').count() as u64;
        if !reader
            .read_record(&mut record)
            .map_err(|error| Flaw::new((line, 1), error.to_string()))?
        {
            return Ok(());
        }
        row(line, &record.iter().map(clean).collect::<Vec<_>>())?;
    }
}

fn looks_numeric(cell: &str) -> bool {
    is_failed_formula(cell)
        || cell
            .trim_start_matches(['-', '+', '\u{2212}', '.', '(', '\''])
            .starts_with(|c: char| c.is_ascii_digit())
}

/// The rows before the first that starts with a number.
#[derive(Default)]
struct Headings {
    count: usize,
    /// Why the first of them is no row of integers, and why the second is not.
    flaws: [Option<Flaw>; 2],
    /// If the last has a number in it: its width, and why it is no row of integers.
    doubtful: Option<(usize, Flaw)>,
}

impl Headings {
    fn add(&mut self, line: u64, cells: &[&str], indent: usize) {
        let flaw = || integer(cells[indent], (line, indent as u64 + 1)).err();
        self.doubtful = flaw()
            .filter(|_| cells.iter().any(|cell| looks_numeric(cell)))
            .map(|flaw| (cells.len(), flaw));
        if let Some(kept) = self.flaws.get_mut(self.count) {
            *kept = flaw();
        }
        self.count += 1;
    }

    /// The last is a faulty row instead if it has a number in it and the rows are as wide. With no rows,
    /// one row of words is the header of an empty table, and more are rows that hold no integers.
    fn check(self, width: Option<usize>) -> Result<(), Flaw> {
        let [first, second] = self.flaws;
        let flaw = match (width, self.doubtful) {
            (Some(width), doubtful) => {
                doubtful.filter(|(columns, _)| *columns == width).map(|(_, flaw)| flaw)
            }
            (None, Some(_)) => first,
            (None, None) => second,
        };
        flaw.map_or(Ok(()), Err)
    }
}

/// That of the first row of numbers.
#[derive(Clone, Copy)]
struct Shape {
    line: u64,
    /// The empty columns on the left, and all the columns.
    indent: usize,
    width: usize,
}

fn convert(
    Shape { line: first, indent, width }: Shape,
    line: u64,
    cells: &[&str],
    data: &mut Data,
) -> Result<(), Flaw> {
    if let Some(at) = cells.iter().take(indent).position(|cell| !cell.is_empty()) {
        return Err(Flaw::new((first, at as u64 + 1), "a value is missing"));
    } else if cells.len() != width {
        let message = format!(
            "this row has {} columns, but the first has {}",
            cells.iter().filter(|cell| !cell.is_empty()).count(),
            width - indent
        );
        return Err(Flaw::new((line, cells.len().min(width) as u64 + 1), message));
    }
    for (column, cell) in (1..).zip(cells).skip(indent) {
        if cell.len() > 4
            && cell.ends_with(".000")
            && cell.trim_start_matches('-').len() <= 7
            && !cell.starts_with('0')
        {
            return Err(Flaw::new(
                (line, column),
                format!("`{cell}` may be thousands or a fraction: write it with no point"),
            ));
        }
        data.int(integer(cell, (line, column))?).map_err(Flaw::of((line, column)))?;
    }
    data.tuple(width - indent).map_err(Flaw::of((line, 1)))
}

pub(super) fn read(text: &str, data: &mut Data) -> Result<(), Flaw> {
    let (mut headings, mut shape, mut count) = (Headings::default(), None, 0);
    rows(text, |line, cells| {
        let indent = cells.iter().take_while(|cell| cell.is_empty()).count();
        if shape.is_none() && !looks_numeric(cells[indent]) {
            headings.add(line, cells, indent);
            return Ok(());
        } else if shape.is_none() {
            std::mem::take(&mut headings).check(Some(cells.len()))?;
        }
        count += 1;
        convert(*shape.get_or_insert(Shape { line, indent, width: cells.len() }), line, cells, data)
    })?;
    headings.check(None)?;
    data.list(count).map_err(Flaw::of((1, 1)))
}

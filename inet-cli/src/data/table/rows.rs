//! Splits a table's text into rows and cells.

use std::ops::ControlFlow;

use crate::data::Flaw;

/// How many of the last rows decide between separators.
const SAMPLE: usize = 100;

pub(super) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%']) && !is_failed_formula(line)
}

/// Whether `text` starts as `#DIV/0!` or `#N/A` does, which a spreadsheet saves in place of a number.
fn is_failed_formula(text: &str) -> bool {
    text.trim_start().strip_prefix('#').is_some_and(|name| {
        let rest = name.trim_start_matches(|c: char| c.is_ascii_uppercase() || "/0".contains(c));
        name.starts_with("N/A") || rest.len() < name.len() && rest.starts_with(['!', '?'])
    })
}

/// Whether it is meant as a number, or stands for a missing one.
pub(super) fn looks_numeric(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+', '\u{2212}', '.', '(', '\'']);
    unsigned.starts_with(|c: char| c.is_ascii_digit())
        || is_failed_formula(cell)
        || ["NA", "N/A", "NaN", "null", "inf"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(unsigned))
}

/// Whether tabs alone part the cells, so that a cell may be empty or have spaces in it. They do if every row
/// has as many, unless they only line up the columns or share the work with spaces.
fn is_tabbed(text: &str) -> bool {
    let rows = || text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line));
    let tabbed = || rows().filter(|row| row.contains('\t'));
    let Some(first) = tabbed().next() else { return false };
    let has_header = !first.split('\t').any(looks_numeric);
    let is_regular = |cut: fn(&str) -> &str| {
        let tabs = cut(first).matches('\t').count();
        tabbed().all(|row| cut(row).matches('\t').count() == tabs)
    };
    let is_full = |row: &str| row.trim().split('\t').all(|cell| !cell.trim().is_empty());
    let is_several = |cell: &str| {
        let words = || cell.split_ascii_whitespace();
        // Under a header, `1 250` is more likely one number than two.
        let is_grouped = || has_header && words().skip(1).all(|word| word.len() == 3);
        words().nth(1).is_some() && words().all(looks_numeric) && !is_grouped()
    };
    (is_regular(|row| row) || is_regular(str::trim_end))
        && tabbed().any(is_full)
        && !rows().flat_map(|row| row.split('\t')).any(is_several)
}

/// Of those that the last row has outside quotes, the one that the most rows have as often. A title or a
/// text cell may have any of them. `None` is any mixture of spaces and tabs.
fn separator(text: &str) -> Option<u8> {
    let has_digit = |line: &&str| line.contains(|c: char| c.is_ascii_digit()) && !is_comment(line);
    let sample = text.lines().rev().filter(has_digit).take(SAMPLE);
    let rows: Vec<String> = sample.map(|line| line.split('"').step_by(2).collect()).collect();
    let last = rows.first().map_or(text, |row| row.trim());
    let count = |row: &str, separator: u8| row.matches(char::from(separator)).count();
    let agreeing = |&separator: &u8| {
        rows.iter().filter(|row| count(row, separator) == count(&rows[0], separator)).count()
    };
    // Of equals, the last wins.
    let candidates = [b'\t', b'|', b',', b';'].into_iter().filter(|&each| count(last, each) > 0);
    candidates.max_by_key(agreeing).filter(|&separator| separator != b'\t' || is_tabbed(text))
}

fn clean(cell: &str) -> &str {
    cell.trim().trim_matches('"').trim()
}

/// What stands between spaces and tabs that are outside quotes.
fn words(line: &str) -> impl Iterator<Item = &str> {
    // Other spaces part columns only in a row that has no plain ones, since they may group digits.
    let (mut is_quoted, is_plain) = (false, line.trim().contains([' ', '\t']));
    let parts = line.split(move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && if is_plain { c.is_ascii_whitespace() } else { c.is_whitespace() }
    });
    parts.filter(|word| !word.trim().is_empty())
}

pub(super) type Visited = Result<ControlFlow<()>, Flaw>;

pub(super) struct Rows<'t> {
    text: &'t str,
    separator: Option<u8>,
}

impl<'t> Rows<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, separator: separator(text) }
    }

    pub fn has_separator(&self) -> bool {
        self.separator.is_some()
    }

    /// Calls `visit` with the line and the cells of each row that is not blank, without the empty cells
    /// at its end. Comments are rows too.
    pub fn visit(&self, mut visit: impl FnMut(u64, &[&str]) -> Visited) -> Result<(), Flaw> {
        let mut row = |line: u64, cells: &[&str]| match cells.iter().rposition(|c| !c.is_empty()) {
            Some(last) => visit(line, &cells[..=last]).map(|flow| flow.is_break()),
            None => Ok(false),
        };
        let Some(separator) = self.separator else {
            for (number, line) in (1..).zip(self.text.lines()) {
                if row(number, &words(line).map(clean).collect::<Vec<_>>())? {
                    break;
                }
            }
            return Ok(());
        };
        let bytes = self.text.as_bytes();
        let mut builder = csv::ReaderBuilder::new();
        let mut reader =
            builder.delimiter(separator).has_headers(false).flexible(true).from_reader(bytes);
        let mut record = csv::StringRecord::new();
        loop {
            // The reader's place is before any blank lines.
            let start = reader.position().clone();
            let blank = bytes[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
            let line = start.line() + blank.count() as u64;
            let flaw = |error: csv::Error| Flaw::new((line, 1), error.to_string());
            if !reader.read_record(&mut record).map_err(flaw)? {
                return Ok(());
            }
            let written = &bytes[start.byte() as usize..reader.position().byte() as usize];
            let quotes = || written.iter().filter(|&&byte| byte == b'"').count();
            if record.as_slice().contains('\n') && quotes() % 2 == 1 {
                return Err(Flaw::new((line, record.len() as u64), "this quote is never closed"));
            } else if row(line, &record.iter().map(clean).collect::<Vec<_>>())? {
                return Ok(());
            }
        }
    }
}

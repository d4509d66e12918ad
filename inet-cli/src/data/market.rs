//! The coordinate form of NIST's Matrix Market format.

use inet_lang::Data;

use super::{Flaw, integer};

const BANNER: &str = "%%matrixmarket";

pub(super) fn has_banner(text: &str) -> bool {
    text.trim_start().get(..BANNER.len()).is_some_and(|start| start.eq_ignore_ascii_case(BANNER))
}

pub(super) fn read(text: &str, data: &mut Data) -> Result<(), Flaw> {
    let mut lines = (1_u64..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let (first, banner) =
        lines.next().map_or((1, String::new()), |(number, line)| (number, line.to_lowercase()));
    let (is_pattern, mirror) = match banner.split_whitespace().collect::<Vec<_>>()[..] {
        [
            BANNER,
            "matrix",
            "coordinate",
            field @ ("integer" | "real" | "double" | "pattern"),
            symmetry,
        ] => match symmetry {
            "general" => (field == "pattern", None),
            "symmetric" | "hermitian" => (field == "pattern", Some(1)),
            "skew-symmetric" => (field == "pattern", Some(-1)),
            _ => {
                return Err(Flaw::new(
                    (first, 5),
                    "expected `general`, `symmetric` or `skew-symmetric`",
                ));
            }
        },
        _ => {
            return Err(Flaw::new(
                (first, 1),
                "expected `%%MatrixMarket matrix coordinate`, then `integer`, `real` or `pattern`, then the symmetry",
            ));
        }
    };
    let mut lines = lines.filter(|(_, line)| !line.trim_start().starts_with('%'));
    let (head, sizes) = lines.next().unwrap_or((first + 1, ""));
    let ([rows, columns, promised], mut found, mut count) = (numbers(head, sizes, 3)?, 0, 0);
    for (line, entry) in lines {
        let [row, column, value] = numbers(line, entry, if is_pattern { 2 } else { 3 })?;
        for (place, index, size) in [(1, row, rows), (2, column, columns)] {
            if !(1..=size).contains(&index) {
                return Err(Flaw::new(
                    (line, place),
                    format!(
                        "{index} is outside the matrix, whose indices here run from 1 to {size}"
                    ),
                ));
            }
        }
        let other = mirror
            .filter(|_| row != column)
            .map(|sign| [column - 1, row - 1, value.saturating_mul(sign)]);
        for triple in [[row - 1, column - 1, value]].into_iter().chain(other) {
            triple
                .into_iter()
                .try_for_each(|number| data.int(number))
                .and_then(|()| data.tuple(3))
                .map_err(Flaw::of((line, 3)))?;
            count += 1;
        }
        found += 1;
    }
    if found != promised {
        return Err(Flaw::new(
            (head, 3),
            format!("this promises {promised} entries, but the file has {found}"),
        ));
    }
    data.list(count).map_err(Flaw::of((1, 1)))
}

/// The `count` numbers of a line, and ones after them.
fn numbers(line: u64, text: &str, count: usize) -> Result<[i64; 3], Flaw> {
    let (mut words, mut numbers) = (text.split_whitespace(), [1; 3]);
    for (column, number) in (1..).zip(&mut numbers[..count]) {
        *number = integer(words.next().unwrap_or_default(), (line, column))?;
    }
    words.next().map_or(Ok(numbers), |_| {
        Err(Flaw::new((line, count as u64 + 1), format!("expected only {count} numbers")))
    })
}

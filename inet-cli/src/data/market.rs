//! NIST's Matrix Market format, in its coordinate form and its array form.

use inet_lang::Data;

use super::Flaw;
use super::matrix::{Line, Matrix, lines};
use super::number::{Values, is_zero};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Real,
    Complex,
    Pattern,
}

struct Banner {
    is_array: bool,
    field: Field,
    /// What an entry is multiplied by to give its mirror image, if it has one.
    mirror: Option<i64>,
    is_skew: bool,
}

/// The line after its first word, if that opens a banner. Collections write it with any number of `%`.
fn opening(mut line: Line<'_>) -> Option<Line<'_>> {
    let mut name = String::new();
    for _ in 0..3 {
        name.extend(line.word().trim_start_matches(['%', '#']).chars().take(16));
        if name.eq_ignore_ascii_case("matrixmarket") {
            // A comment may start with the format's name too.
            let is_object =
                ["matrix", "vector"].iter().any(|o| line.peek().eq_ignore_ascii_case(o));
            return (is_object || line.place.1 == 1).then_some(line);
        }
    }
    None
}

/// The banner, wherever it stands before the first line of numbers.
fn banner_line(text: &str) -> Option<Line<'_>> {
    lines(text).take_while(|line| line.peek().parse::<i64>().is_err()).find_map(opening)
}

pub(super) fn has_banner(text: &str) -> bool {
    banner_line(text).is_some()
}

/// What the next word stands for among `words`.
fn choose<T: Copy>(line: &mut Line<'_>, words: &[(&str, T)]) -> Result<T, Flaw> {
    let word = line.word();
    let found = words.iter().find(|(known, _)| known.eq_ignore_ascii_case(word));
    found.map(|&(_, meaning)| meaning).ok_or_else(|| {
        let known: Vec<_> = words.iter().map(|(known, _)| format!("`{known}`")).collect();
        line.flaw(format!("expected {} in the Matrix Market banner", known.join(" or ")))
    })
}

fn banner(line: &mut Line<'_>, values: Values) -> Result<Banner, Flaw> {
    use Field::{Complex, Pattern, Real};
    choose(line, &[("matrix", ())])?;
    let is_array = choose(line, &[("coordinate", false), ("array", true)])?;
    let fields = [
        ("integer", Real),
        ("unsigned-integer", Real),
        ("real", Real),
        ("double", Real),
        ("complex", Complex),
        ("pattern", Pattern),
    ];
    let field = choose(line, &fields[..fields.len() - usize::from(is_array)])?;
    if field == Complex && values != Values::Pattern {
        let flaw = line.flaw("complex values cannot be integers");
        return Err(flaw.advise("`--pattern` reads every value as 1"));
    }
    let skew = if values == Values::Pattern { 1 } else { -1 };
    let symmetries = [
        ("general", (None, false)),
        ("symmetric", (Some(1), false)),
        ("skew-symmetric", (Some(skew), true)),
        ("hermitian", (Some(1), false)),
    ];
    let (mirror, is_skew) = choose(line, &symmetries)?;
    line.end().map(|()| Banner { is_array, field, mirror, is_skew })
}

/// Gives the rows and the columns.
pub(super) fn read(text: &str, values: Values, data: &mut Data) -> Result<[i64; 2], Flaw> {
    let mut first = banner_line(text).ok_or_else(|| {
        Flaw::new(
            (1, 1),
            "expected a banner, such as `%%MatrixMarket matrix coordinate real general`",
        )
    })?;
    let Banner { is_array, field, mirror, is_skew } = banner(&mut first, values)?;
    let mut lines =
        lines(text).filter(|line| line.place.0 > first.place.0 && !line.peek().starts_with('%'));
    let missing = || Flaw::new((first.place.0 + 1, 1), "the line with the sizes is missing");
    let mut head = lines.next().ok_or_else(missing)?;
    let size @ [rows, columns] = [head.count()?, head.count()?];
    if mirror.is_some() && rows != columns {
        return Err(head.flaw(format!("a symmetric matrix is square, not {rows} by {columns}")));
    }
    // An array goes column by column, and a symmetric one starts each at the diagonal or below it.
    let top = |column: i64| mirror.map_or(0, |_| column + i64::from(is_skew));
    let height = i128::from(rows - top(0));
    let promised = match (is_array, mirror) {
        (false, _) => head.count()?.into(),
        (true, None) => height * i128::from(columns),
        (true, Some(_)) => height * (height + 1) / 2,
    };
    let (promise, mut matrix) = (head.place, Matrix::new(data, size));
    head.end()?;
    let (mut next, mut found) = ([top(0), 0], 0);
    for mut line in lines {
        let position = if is_array { next } else { matrix.position(&mut line)? };
        next = if next[0] + 1 < rows {
            [next[0] + 1, next[1]]
        } else {
            [top(next[1] + 1), next[1] + 1]
        };
        // The zeros of an array are no part of its pattern.
        let (mut value, mut is_entry) = (values.one(), !is_array);
        for _ in 0..usize::from(field != Field::Pattern) + usize::from(field == Field::Complex) {
            is_entry = is_entry || values != Values::Pattern || !is_zero(line.peek());
            value = line.value(values)?;
        }
        if is_entry {
            matrix.add(position, value, mirror, line.place)?;
        }
        line.end()?;
        found += 1;
    }
    matrix.finish(promised, found, promise)
}

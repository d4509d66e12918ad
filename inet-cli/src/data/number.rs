//! Decimal numbers as integers, exactly: no value goes through floating point.

use super::{Flaw, Place};

/// What becomes of the values of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Values {
    /// They must be whole.
    Exact,
    /// Each is 1.
    Pattern,
    /// Each is multiplied by this, and rounded.
    Scaled(u64),
}

/// More zeros than this after the point leave nothing of a fraction, whatever it is multiplied by.
const NEGLIGIBLE_PLACES: i64 = 24;

/// The integer nearest to `text` times `scale`, with halves away from zero, and whether that is exact.
/// `None` if `text` is no number, or far too large.
fn product(text: &str, scale: u64) -> Option<(i64, bool)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    // Fortran writes `D` before the exponent.
    let (mantissa, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (digits, count) =
        (before.bytes().chain(after.bytes()), (before.len() + after.len()) as i64);
    if count == 0 || !digits.clone().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let point = before.len() as i64 + i64::from(exponent.parse::<i32>().ok()?);
    let (digits, scale) = (digits.map(|digit| u128::from(digit - b'0')), u128::from(scale));
    let zeros = |count: i64| std::iter::repeat_n(0, count.clamp(0, NEGLIGIBLE_PLACES) as usize);
    let whole = (digits.clone().take(point.max(0) as usize).chain(zeros(point - count)))
        .try_fold(0_u128, |sum, digit| sum.checked_mul(10)?.checked_add(digit))?;
    // Long multiplication of the fraction, from its last digit to its first.
    let (mut carry, mut tenths, mut is_exact) = (0, 0, true);
    for digit in digits.rev().take((count - point).max(0) as usize).chain(zeros(-point)) {
        let sum = digit * scale + carry;
        (carry, tenths) = (sum / 10, sum % 10);
        is_exact &= tenths == 0;
    }
    let size = whole.checked_mul(scale)?.checked_add(carry + u128::from(tenths >= 5))?;
    let size = i64::try_from(size).ok()?;
    Some((if text.starts_with('-') { -size } else { size }, is_exact))
}

pub(super) fn is_fraction(text: &str) -> bool {
    matches!(product(text, 1), Some((_, false)))
}

pub(super) fn is_zero(text: &str) -> bool {
    product(text, 1) == Some((0, true))
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok() || text.replace(['d', 'D'], "e").parse::<f64>().is_ok()
}

fn refusal(text: &str, place: Place, predicate: &str) -> Flaw {
    match text.chars().take(40).collect::<String>() {
        shown if shown.is_empty() => Flaw::new(place, "a value is missing"),
        shown => Flaw::new(place, format!("`{shown}` {predicate}")),
    }
}

/// `text` as an integer. A number may have a point or an exponent, if its value is whole.
pub(super) fn integer(text: &str, place: Place) -> Result<i64, Flaw> {
    let whole = || product(text, 1).and_then(|(value, is_exact)| is_exact.then_some(value));
    let value = text.parse().ok().or_else(whole);
    value.ok_or_else(|| refusal(text, place, "is not an integer of 63 bits"))
}

impl Values {
    /// The value of an entry that is written without one.
    pub fn one(self) -> i64 {
        if let Self::Scaled(scale) = self { scale as i64 } else { 1 }
    }

    pub fn read(self, text: &str, place: Place) -> Result<i64, Flaw> {
        match self {
            Self::Exact => integer(text, place).map_err(|flaw| match is_fraction(text) {
                true => flaw.advise(
                    "`--pattern` reads every value as 1, and `--scale N` multiplies each by N and rounds it",
                ),
                false => flaw,
            }),
            _ if !is_number(text) => Err(refusal(text, place, "is not a number")),
            Self::Pattern => Ok(1),
            Self::Scaled(scale) => product(text, scale).map(|(value, _)| value).ok_or_else(|| {
                refusal(text, place, &format!("times {scale} does not fit in 63 bits"))
            }),
        }
    }
}

/// The argument of `--scale`.
pub(super) fn parse_scale(text: &str) -> Result<u64, String> {
    match product(text.trim(), 1) {
        Some((scale @ 1.., true)) => Ok(scale as u64),
        _ => Err("expected a positive integer, such as 1000 or 1e6".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_that_of_exact_arithmetic_wherever_the_point_stands() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let (digits, places) = (random.i128(-99_999..100_000), random.u32(..9));
            let (scale, unit) = (random.u64(1..2_000), 10_i128.pow(places));
            let exact = digits * i128::from(scale);
            let expected = ((2 * exact + exact.signum() * unit) / (2 * unit)) as i64;
            let moved = random.u32(..6);
            let (sign, size) = (if digits < 0 { "-" } else { "" }, digits.abs());
            let (before, after) = (size / 10_i128.pow(moved), size % 10_i128.pow(moved));
            let (width, exponent) = (moved as usize, moved as i32 - places as i32);
            let text = format!("{sign}{before}.{after:0width$}e{exponent}");
            assert_eq!(
                product(&text, scale),
                Some((expected, exact % unit == 0)),
                "{text} {scale}"
            );
        }
    }

    #[test]
    fn extremes_neither_wrap_nor_pass_for_whole() {
        assert_eq!(product("1.005", 100), Some((101, false)));
        assert_eq!(product("0.4999999999999999999999999999999999999999999", 1), Some((0, false)));
        assert_eq!(product("7e-2000000000", u64::MAX), Some((0, false)));
        assert_eq!(product("0e2000000000", 1), Some((0, true)));
        assert_eq!(product("-2.5D+01", 1), Some((-25, true)));
        for text in ["", ".", "e5", "1e", "--1", "1e19", "1e2000000000", "1.2.3", "nan"] {
            assert_eq!(product(text, 1), None, "{text}");
        }
    }
}

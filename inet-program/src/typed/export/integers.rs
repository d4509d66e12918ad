//! Expressions, with Inpla's range and its errors.

use std::collections::BTreeSet;

use super::terms::Writer;
use crate::operator::{Binary, Logic, Unary};
use crate::typed::naming::snake_case;
use crate::typed::term::Integer;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Helper {
    Int,
    Mul,
    Div,
    Rem,
    Rand,
}

const DEFINITIONS: [&str; 5] = [
    "/// Integers have 63 bits, so a sum or a difference of two fits an `i64`.
fn int(n: i64) -> Result<i64, &'static str> {
    let fits = n << 1 >> 1 == n;
    fits.then_some(n).ok_or(\"integer overflow\")
}
",
    "fn mul(a: i64, b: i64) -> Result<i64, &'static str> {
    int(a.saturating_mul(b))
}
",
    "fn div(a: i64, b: i64) -> Result<i64, &'static str> {
    int(a.checked_div(b).ok_or(\"division by zero\")?)
}
",
    "fn rem(a: i64, b: i64) -> Result<i64, &'static str> {
    a.checked_rem(b).ok_or(\"division by zero\")
}
",
    "/// An integer from 0 to one less than the size of `bound`, by Steele and Vigna's SplitMix64.
fn rand(bound: i64) -> Result<i64, &'static str> {
    use std::sync::atomic::{AtomicU64, Ordering};
    const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
    static STATE: AtomicU64 = AtomicU64::new(SEED);
    let mut bits = STATE.fetch_add(STEP, Ordering::Relaxed).wrapping_add(STEP);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    let size = u128::from(bound.unsigned_abs());
    let drawn = (u128::from(bits ^ bits >> 31) * size) >> 64;
    (bound != 0).then_some(drawn as i64).ok_or(\"`rand` of zero\")
}
",
];

pub(super) fn definitions(helpers: &BTreeSet<Helper>, seed: u64) -> impl Iterator<Item = String> {
    helpers
        .iter()
        .map(move |&helper| DEFINITIONS[helper as usize].replace("SEED", &seed.to_string()))
}

fn comparison(op: Binary) -> Option<&'static str> {
    Some(match op {
        Binary::Less => "<",
        Binary::LessEqual => "<=",
        Binary::Greater => ">",
        Binary::GreaterEqual => ">=",
        Binary::Equal => "==",
        Binary::NotEqual => "!=",
        _ => return None,
    })
}

impl Writer<'_, '_> {
    fn call(&mut self, helper: Helper, arguments: &str) -> String {
        self.exporter.helpers.extend(
            [helper]
                .into_iter()
                .chain(matches!(helper, Helper::Mul | Helper::Div).then_some(Helper::Int)),
        );
        format!("{}({arguments})?", ["int", "mul", "div", "rem", "rand"][helper as usize])
    }

    /// What this gives binds as tightly as a call does, or is a negative literal.
    pub(super) fn integer(&mut self, integer: &Integer) -> String {
        match integer {
            Integer::Literal(value, None) => value.to_string(),
            Integer::Literal(value, Some(name)) => {
                let namer = &mut self.exporter.declarations.namer;
                let named = || (namer.claim(snake_case(name).to_uppercase()), *value);
                self.exporter.constants.entry(name.clone()).or_insert_with(named).0.clone()
            }
            Integer::Variable(variable) => self.variable(*variable),
            Integer::Unary(Unary::Negate, operand)
                if let Integer::Literal(value @ 0.., None) = **operand =>
            {
                (-value).to_string()
            }
            Integer::Unary(op @ (Unary::Negate | Unary::Rand), operand) => {
                let operand = self.integer(operand);
                if *op == Unary::Rand {
                    self.call(Helper::Rand, &operand)
                } else {
                    self.call(Helper::Int, &format!("0 - {operand}"))
                }
            }
            Integer::Binary(op, operands) if comparison(*op).is_none() => {
                let [a, b] = operands.each_ref().map(|operand| self.integer(operand));
                match op {
                    Binary::Add => self.call(Helper::Int, &format!("{a} + {b}")),
                    Binary::Sub => self.call(Helper::Int, &format!("{a} - {b}")),
                    Binary::Mul => self.call(Helper::Mul, &format!("{a}, {b}")),
                    Binary::Div => self.call(Helper::Div, &format!("{a}, {b}")),
                    _ => self.call(Helper::Rem, &format!("{a}, {b}")),
                }
            }
            _ => format!("i64::from({})", self.truth(integer, false)),
        }
    }

    /// `is_operand` if it is to stand beside `&&` or `||`.
    pub(super) fn truth(&mut self, integer: &Integer, is_operand: bool) -> String {
        match integer {
            Integer::Binary(op, operands) if let Some(op) = comparison(*op) => {
                let [a, b] = operands.each_ref().map(|operand| self.integer(operand));
                // Two bare literals would be taken for `i32`s.
                let suffix =
                    if a.parse::<i64>().is_ok() && b.parse::<i64>().is_ok() { "_i64" } else { "" };
                format!("{a}{suffix} {op} {b}")
            }
            Integer::Unary(Unary::Not, operand) => format!("!({})", self.truth(operand, false)),
            Integer::Logic(op, operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.truth(operand, true));
                let both = format!("{a} {} {b}", if *op == Logic::And { "&&" } else { "||" });
                if is_operand { format!("({both})") } else { both }
            }
            Integer::Literal(value, None) => (*value != 0).to_string(),
            _ => format!("{} != 0", self.integer(integer)),
        }
    }
}

//! Operators on integers, and what they compute.

use crate::limits::{MAX_INT, MIN_INT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Rand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
}

/// An operator whose right operand counts only if the left one leaves the answer open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    And,
    Or,
}

/// Why an operator has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    Overflow,
    DivisionByZero,
    EmptyRange,
}

impl Undefined {
    pub fn message(self) -> &'static str {
        match self {
            Self::Overflow => "integer overflow",
            Self::DivisionByZero => "division by zero",
            Self::EmptyRange => "`rand` of zero",
        }
    }
}

impl Binary {
    #[inline]
    pub fn apply(self, a: i64, b: i64) -> Result<i64, Undefined> {
        // Operands have 63 bits, so only a product can overflow 64.
        let result = match self {
            Self::Div | Self::Mod if b == 0 => return Err(Undefined::DivisionByZero),
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a.saturating_mul(b),
            Self::Div => a / b,
            Self::Mod => a % b,
            Self::Less => (a < b).into(),
            Self::LessEqual => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::GreaterEqual => (a >= b).into(),
            Self::Equal => (a == b).into(),
            Self::NotEqual => (a != b).into(),
        };
        if (MIN_INT..=MAX_INT).contains(&result) { Ok(result) } else { Err(Undefined::Overflow) }
    }
}

impl Logic {
    /// Whether the right operand counts, given the left.
    pub fn needs_right(self, left: i64) -> bool {
        (left != 0) == (self == Self::And)
    }

    pub fn apply(self, a: i64, b: i64) -> i64 {
        i64::from(if self.needs_right(a) { b != 0 } else { a != 0 })
    }
}

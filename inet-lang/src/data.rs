//! A finished term that comes from outside a program.

use std::collections::HashMap;

use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::limits::{MAX_INT, MAX_PORTS, MIN_INT};
use crate::program::Shape;

/// A term to give a program, built from the inside out: each list, tuple or agent takes the terms
/// that were added last. [`Session::connect`](crate::Session::connect) has an example.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// In one word each, so that a large table takes no more room here than in the net.
    pieces: Vec<i64>,
    pub(crate) agents: Vec<(String, usize, Shape)>,
    numbers: HashMap<(String, usize), usize>,
    /// How many terms are not part of another yet.
    pub(crate) loose: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Piece {
    Int(i64),
    /// This many members, and whether a tail follows them.
    List(usize, bool),
    Tuple(usize),
    /// An index into [`Data::agents`].
    Agent(usize),
}

fn invalid(message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticKind::Invalid, message)
}

impl Data {
    /// No term yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn add(&mut self, piece: Piece, parts: usize) -> Result<(), Diagnostic> {
        if parts > MAX_PORTS && !matches!(piece, Piece::List(..)) {
            return Err(invalid(format!("{parts} members are more than the limit of {MAX_PORTS}")));
        }
        let left = self.loose.checked_sub(parts);
        self.loose = 1 + left.ok_or_else(|| {
            invalid(format!("this takes {parts} terms, but there are only {}", self.loose))
        })?;
        self.pieces.push(match piece {
            Piece::Int(value) => value << 1 | 1,
            Piece::List(members, is_open) => (members << 3 | usize::from(is_open) << 1) as i64,
            Piece::Tuple(members) => (members << 3 | 4) as i64,
            Piece::Agent(number) => (number << 3 | 6) as i64,
        });
        Ok(())
    }

    pub(crate) fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.pieces.iter().map(|&word| match (word & 7, (word >> 3) as usize) {
            (tag @ (0 | 2), members) => Piece::List(members, tag == 2),
            (4, members) => Piece::Tuple(members),
            (6, number) => Piece::Agent(number),
            _ => Piece::Int(word >> 1),
        })
    }

    /// Adds an integer.
    ///
    /// # Errors
    /// If it needs more than 63 bits.
    pub fn int(&mut self, value: i64) -> Result<(), Diagnostic> {
        if !(MIN_INT..=MAX_INT).contains(&value) {
            return Err(invalid(format!(
                "{value} is outside the integers, which run from {MIN_INT} to {MAX_INT}"
            )));
        }
        self.add(Piece::Int(value), 0)
    }

    /// Makes a list of the last `members` terms.
    ///
    /// # Errors
    /// If there are fewer.
    pub fn list(&mut self, members: usize) -> Result<(), Diagnostic> {
        self.add(Piece::List(members, false), members)
    }

    /// Makes a tuple of them. One term alone stays as it is.
    ///
    /// # Errors
    /// If there are fewer, or more than [`MAX_PORTS`].
    pub fn tuple(&mut self, members: usize) -> Result<(), Diagnostic> {
        if members == 1 && self.loose > 0 {
            Ok(())
        } else {
            self.add(Piece::Tuple(members), members)
        }
    }

    /// Makes an agent of them. `%f` is that function, and `:` is a list whose tail is the last term.
    ///
    /// # Errors
    /// As for [`tuple`](Self::tuple), or if no program could write the name.
    pub fn agent(&mut self, name: &str, ports: usize) -> Result<(), Diagnostic> {
        let (shape, bare) = match name.strip_prefix('%') {
            _ if name == ":" && ports > 0 => return self.add(Piece::List(ports - 1, true), ports),
            Some(function) if ports == 0 => (Shape::Percent, function),
            _ => (Shape::Named, name),
        };
        if !crate::syntax::is_identifier(bare) {
            return Err(invalid(format!(
                "`{}` cannot name an agent",
                crate::diagnostic::excerpt(name)
            )));
        }
        let number = *self.numbers.entry((name.into(), ports)).or_insert(self.agents.len());
        self.agents.extend((number == self.agents.len()).then(|| (bare.into(), ports, shape)));
        self.add(Piece::Agent(number), ports)
    }
}

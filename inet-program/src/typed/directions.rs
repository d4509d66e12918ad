//! Settles the directions that unification leaves open.

use super::infer::{Typing, explain};
use super::term::Producer;
use super::unify::Bit;
use crate::diagnostic::Diagnostic;

impl Typing<'_> {
    /// Each guess is made only once nothing more follows from what is known. Constants are built, longest first, and then
    /// other lists. Named agents go as the compiler takes them, and a tuple's members are inputs.
    pub(super) fn settle_directions(&mut self) -> Result<(), Diagnostic> {
        let directions = &self.script.program.directions;
        let functions =
            self.functions.iter().map(|(&symbol, function)| (symbol, &function.signature));
        let producers = self.producers.iter().filter_map(|(producer, signature)| match producer {
            Producer::Named(symbol) => Some((*symbol, signature)),
            _ => None,
        });
        let named = functions.chain(producers).flat_map(|(symbol, signature)| {
            signature
                .ports
                .iter()
                .enumerate()
                .map(move |(at, port)| (port.is_out, directions.is_output(symbol, at)))
        });
        let members = self.members.iter().map(|([.., is_out], _)| (*is_out, false));
        self.literals.sort_by_key(|&(length, _)| std::cmp::Reverse(length));
        let literals = self.literals.iter().map(|&(_, supplies)| (supplies, true));
        let guesses: Vec<_> = literals.chain(named).chain(members).collect();
        self.follow_members()?;
        for (bit, guess) in guesses {
            if self.types.known(bit).is_none() {
                _ = self.types.equate(bit, if guess { Bit::TRUE } else { Bit::FALSE }, None);
                self.follow_members()?;
            }
        }
        Ok(())
    }

    /// Where one of a member's three bits is known, the other two are equal or opposite, and the other way round.
    fn follow_members(&mut self) -> Result<(), Diagnostic> {
        loop {
            let before = self.members.len();
            for (bits, span) in std::mem::take(&mut self.members) {
                let [x, y, z] = bits;
                let splits = [[x, Bit::FALSE, y, z], [y, Bit::FALSE, z, x], [z, Bit::FALSE, x, y]];
                let mut splits =
                    splits.into_iter().flat_map(|[p, q, r, s]| [[p, q, r, s], [r, s, p, q]]);
                match splits.find_map(|[p, q, a, b]| Some((self.types.differ(p, q)?, a, b))) {
                    None => self.members.push((bits, span)),
                    Some((differ, a, b)) => {
                        self.types
                            .equate(a, if differ { !b } else { b }, Some(&span))
                            .map_err(|conflict| explain(conflict, &span))?;
                    }
                }
            }
            if self.members.len() == before {
                return Ok(());
            }
        }
    }
}

//! Turns the inferred directions into an order, so that data can flow down the page.

use super::diagram::{Diagram, End, PRINCIPAL};
use crate::program::{Directions, Program, Symbol};

#[derive(Debug)]
pub(super) struct Flow<'p>(&'p Directions);

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self(&program.directions)
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        self.0.is_function(symbol)
    }

    fn is_output(&self, (symbol, port): (Symbol, usize)) -> bool {
        if port == PRINCIPAL {
            !self.is_function(symbol)
        } else {
            self.0.is_output(symbol, port - 1)
        }
    }

    /// Which of a wire's two ends is drawn higher. A principal port has the last word, and a free
    /// name has none.
    pub fn source(&self, diagram: &Diagram, ends: [End; 2]) -> usize {
        let [a, b] = ends.map(|End { node, port }| {
            let Some(symbol) = diagram.nodes[node].symbol else { return 0 };
            let weight = if port == PRINCIPAL { 3 } else { 1 + i8::from(self.is_function(symbol)) };
            if self.is_output((symbol, port)) { weight } else { -weight }
        });
        usize::from(b > a)
    }
}

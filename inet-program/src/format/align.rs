//! Lines up the rules of an agent, and other rows.

use std::ops::Range;

use super::document::{Break, Document, Step};

/// The steps from the start of a row up to its padding.
pub(super) type Cell = Range<usize>;

/// The left-hand side of a rule.
pub(super) struct Head<'t> {
    /// The name on each side of `><`, if it is an agent's.
    pub agents: [Option<&'t str>; 2],
    pub before_cross: Cell,
    pub before_arrow: Option<Cell>,
}

impl<'t> Document<'t> {
    /// The name of the agent that the next token starts, if it starts one.
    pub fn agent(&self) -> Option<&'t str> {
        let name = self.peek(0);
        let is_agent = name.starts_with(char::is_uppercase)
            || (name.starts_with(char::is_alphabetic) && self.peek(1) == "(");
        is_agent.then_some(name)
    }

    /// Pads each cell to the widest, and keeps it on one line. One that would leave the others little room takes no part.
    pub fn align(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let measure = |cell: Cell| (self.steps[cell.clone()].iter().map(Step::width).sum(), cell);
        let mut cells: Vec<(u64, Cell)> = cells.into_iter().map(measure).collect();
        cells.retain(|&(width, _)| width <= self.width as u64 * 3 / 5);
        let widest = cells.iter().map(|&(width, _)| width).max().unwrap_or(0);
        for (width, cell) in cells {
            if let Step::Pad(padding, _) = &mut self.steps[cell.end] {
                *padding = (widest - width) as usize;
            }
            for step in &mut self.steps[cell] {
                if let Step::Gap { rule, .. } = step {
                    *rule = Break::Never;
                }
            }
        }
    }

    /// Lines up each agent's rules among `heads`, which follow one another, and forgets them.
    pub fn align_rules(&mut self, heads: &mut Vec<Head<'_>>) {
        let shares = |a: &Head<'_>, b: &Head<'_>, side: usize| {
            a.agents[side].is_some() && a.agents[side] == b.agents[side]
        };
        let by_left: Vec<_> = heads.chunk_by(|a, b| shares(a, b, 0)).collect();
        // Rules that are alone with their left agent may be those of the agent on their right.
        for runs in by_left.chunk_by(|a, b| matches!((a, b), ([a], [b]) if shares(a, b, 1))) {
            let rules = || runs.iter().copied().flatten();
            self.align(rules().map(|head| head.before_cross.clone()));
            self.align(rules().filter_map(|head| head.before_arrow.clone()));
        }
        heads.clear();
    }
}

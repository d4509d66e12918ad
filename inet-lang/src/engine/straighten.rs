//! Puts the cells of long lists back into address order.
//!
//! Rules reuse nodes in place, so splitting and merging a list scatters it, and each later step
//! along it then waits for memory. But cells are alike and have one owner, so their contents can
//! change places freely. When a long loop ends, its results therefore share out their cells again:
//! each list gets a stretch of its own, in order, which the processor fetches ahead.

use std::cell::Cell;

use inet_core::raw::{self, Places, SAMPLE};

use super::Machine;
use super::call::Status;
use super::functions::Function;
use crate::word::Word;

/// The most cells that move at a time, whose heads are meanwhile kept outside the heap.
const MOST_CELLS: usize = 1 << 21;
/// How many loops may be watched inside one another.
const MAX_DEPTH: usize = 4;

/// The chain of agents of one kind through their second ports.
fn cells(list: Word) -> impl Iterator<Item = Word> {
    std::iter::successors(Some(list), move |cell| {
        Some(cell.port(1)).filter(|next| next.is(list.symbol()))
    })
}

fn is_scattered(list: Word, is_alone: bool) -> bool {
    let mut sample = [0; SAMPLE];
    sample.iter_mut().zip(cells(list)).for_each(|(address, cell)| *address = cell.address());
    raw::is_scattered(&sample, (!is_alone).then_some(2 * size_of::<Word>()))
}

/// Gives the work that this took, in cells.
fn straighten(lists: &[&Cell<Word>]) -> usize {
    let (mut places, mut heads, mut parts) = (Places::default(), Vec::new(), Vec::new());
    for &list in lists {
        let mut last = list.get();
        for cell in cells(last).take(MOST_CELLS / lists.len()) {
            if places.insert(cell.address()).is_none() {
                return heads.len();
            }
            heads.push(cell.port(0));
            last = cell;
        }
        parts.push((Word::hole_at(list), last.symbol(), heads.len(), last.port(1)));
    }
    let (mut at, mut part, mut hole) = (0, 0, parts[0].0);
    places.for_each(|address| {
        let (_, symbol, end, rest) = parts[part];
        let cell = Word::pointing(symbol, address);
        cell.set_port(0, heads[at]);
        std::mem::replace(&mut hole, cell.hole(1)).put(cell);
        at += 1;
        if at == end {
            hole.put(rest);
            part += 1;
            hole = parts.get(part).map_or(hole, |next| next.0);
        }
    });
    heads.len() + places.cost()
}

impl<'a> Machine<'a, '_> {
    /// Whether to watch a loop that is adding to a list at a poll, and so is likely to be long. The
    /// work so far must have paid for it: a cell for each interaction.
    pub(super) fn may_watch(&self, function: &Function) -> bool {
        self.pace.credit > 0
            && self.watched.len() < MAX_DEPTH
            && !self.watched.contains(&function.id)
    }

    /// Makes the rest of a call, and straightens the lists that it gives.
    #[cold]
    pub(super) fn watch(&mut self, function: &'a Function) -> Status {
        self.watched.push(function.id);
        self.call_then(function, |machine, results, pending| {
            machine.watched.pop();
            let is_long = |list: &&Cell<Word>| {
                let list = list.get();
                !list.is_int()
                    && machine.engine.walks.arity(list) == Some(2)
                    && cells(list).nth(SAMPLE).is_some()
            };
            let lists: Vec<_> = results.iter().step_by(2).filter(is_long).collect();
            if lists.iter().any(|list| is_scattered(list.get(), lists.len() == 1)) {
                machine.pace.credit -= straighten(&lists) as i64;
            }
            results.chunks_exact(2).for_each(|result| result[1].get().put(result[0].get()));
            Ok(pending)
        })
    }
}

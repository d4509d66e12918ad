//! Puts the cells of long lists back into address order.
//!
//! Rules reuse nodes in place, so splitting and merging a list scatters it, and each later step
//! along it then waits for memory. But cells are alike and have one owner, so their contents can
//! change places freely. When a long loop ends, its results therefore share out their cells again:
//! each list gets a stretch of its own, in order, which the processor fetches ahead.

use std::cell::Cell;

use smallvec::SmallVec;

use super::Machine;
use super::call::Status;
use super::functions::Function;
use crate::word::Word;

/// The cells that a list is judged by. It is scattered if a quarter of them are out of order.
const SAMPLE: usize = 64;
/// A cell of a lone list is in order if it lies this close to one of the last few, so a merge of
/// a few ordered lists is in order too.
const CLOSE: usize = 1 << 10;
const LAST_FEW: usize = 4;
/// The most cells that move at a time, whose heads are meanwhile kept outside the heap.
const MOST_CELLS: usize = 1 << 21;
/// How many loops may be watched inside one another.
const MAX_DEPTH: usize = 4;

/// A set of addresses, as a bit for each word of the pages that hold any.
#[derive(Default)]
struct Places {
    /// In order of address.
    pages: Vec<(usize, Box<[u64; Self::PAGE / 512]>)>,
    latest: usize,
}

impl Places {
    const PAGE: usize = 1 << 18;

    #[inline]
    fn insert(&mut self, address: usize) {
        let (page, word) = (address / Self::PAGE, address % Self::PAGE / size_of::<Word>());
        if self.pages.get(self.latest).is_none_or(|latest| latest.0 != page) {
            self.latest =
                self.pages.binary_search_by_key(&page, |entry| entry.0).unwrap_or_else(|at| {
                    self.pages.insert(at, (page, Box::new([0; _])));
                    at
                });
        }
        self.pages[self.latest].1[word / 64] |= 1 << (word % 64);
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (page, bits) in &self.pages {
            for (index, mut bits) in bits.iter().copied().enumerate() {
                while bits != 0 {
                    visit(
                        page * Self::PAGE
                            + (64 * index + bits.trailing_zeros() as usize) * size_of::<Word>(),
                    );
                    bits &= bits - 1;
                }
            }
        }
    }
}

/// The chain of agents of one kind through their second ports.
fn cells(list: Word) -> impl Iterator<Item = Word> {
    std::iter::successors(Some(list), move |cell| {
        Some(cell.port(1)).filter(|next| next.is(list.symbol()))
    })
}

/// Lists that were made together may lie between one another, and so must each have no gaps.
fn is_scattered(list: Word, is_alone: bool) -> bool {
    let (few, gap) = if is_alone { (LAST_FEW, CLOSE) } else { (1, 2 * size_of::<Word>()) };
    let sample: SmallVec<[usize; SAMPLE]> = cells(list).take(SAMPLE).map(Word::address).collect();
    let is_astray =
        |recent: &&[usize]| recent[..few].iter().all(|&cell| recent[few].abs_diff(cell) > gap);
    sample.windows(few + 1).filter(is_astray).count() > SAMPLE / 4
}

/// Gives the work that this took, in cells.
fn straighten(lists: &[&Cell<Word>]) -> usize {
    let (mut places, mut heads, mut parts) = (Places::default(), Vec::new(), Vec::new());
    for &list in lists {
        let mut last = list.get();
        for cell in cells(last).take(MOST_CELLS / lists.len()) {
            places.insert(cell.address());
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
    heads.len() + places.pages.len() * Places::PAGE / 512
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

//! Puts the cells of a long list back into address order.
//!
//! Rules reuse nodes in place, so sorting a list scatters it, and each later step along it then
//! waits for memory. The cells of a list are alike and have one owner, so their contents can change
//! places freely. In address order, the processor fetches them ahead of the loop.

use super::Machine;
use crate::word::Word;

/// The cells that are looked at to judge a list. One is in order if it lies shortly after one of the
/// last few, so a merge of several ordered lists is too.
const SAMPLE: usize = 64;
const LAST_FEW: usize = 16;
const SHORTLY: usize = 1 << 10;

/// The most cells that are moved at a time, and the interactions that must pay for each.
const MOST_CELLS: usize = 1 << 16;
pub(super) const PRICE: i64 = 8;

impl Machine<'_, '_> {
    /// Gives the same list, and how many of its cells were moved. A list is any chain of agents of
    /// one kind through their last ports.
    pub(super) fn straighten(&mut self, list: Word) -> (Word, usize) {
        let Some(last) =
            self.engine.walks.arity(list).filter(|_| !list.is_bare()).map(|arity| arity - 1)
        else {
            return (list, 0);
        };
        let cells = || {
            std::iter::successors(Some(list), |cell| {
                Some(cell.port(last)).filter(|next| next.is(list.symbol()))
            })
        };
        let sample: smallvec::SmallVec<[usize; SAMPLE]> =
            cells().take(SAMPLE).map(Word::address).collect();
        let is_in_order = |recent: &&[usize]| {
            recent[..LAST_FEW].iter().any(|&cell| recent[LAST_FEW].wrapping_sub(cell) <= SHORTLY)
        };
        if sample.len() < SAMPLE
            || 4 * sample.windows(LAST_FEW + 1).filter(is_in_order).count()
                >= 3 * (SAMPLE - LAST_FEW)
        {
            return (list, 0);
        }
        let (mut places, mut members) = (Vec::new(), Vec::new());
        for cell in cells().take(MOST_CELLS / last.max(1)) {
            places.push(cell.0);
            members.extend((0..last).map(|index| cell.port(index)));
        }
        let mut rest = Word(places[places.len() - 1]).port(last);
        places.sort_unstable();
        for (at, &place) in places.iter().enumerate().rev() {
            (0..last).for_each(|index| Word(place).set_port(index, members[at * last + index]));
            Word(place).set_port(last, std::mem::replace(&mut rest, Word(place)));
        }
        (rest, places.len())
    }
}

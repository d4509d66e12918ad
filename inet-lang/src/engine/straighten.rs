//! Has the lists that a long loop makes [straightened](inet_core::raw::straighten).

use smallvec::SmallVec;

use super::Machine;
use super::call::Status;
use super::functions::Function;
use crate::word::Word;

/// How many loops may be watched inside one another.
const MAX_DEPTH: usize = 4;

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
            let mut lists: SmallVec<[Word; 4]> =
                results.iter().step_by(2).map(|list| list.get()).collect();
            machine.pace.credit -= machine.straighten(&mut lists) as i64;
            results.chunks_exact(2).zip(lists).for_each(|(result, list)| result[1].get().put(list));
            Ok(pending)
        })
    }
}

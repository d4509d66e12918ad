//! Shows a task's ports to the core's [`Search`], which finds whether it is wanted.
//!
//! The directions that were [inferred](crate::program::Directions) say which ports are outputs. Every
//! word that is followed belongs to the task whichever way data flows, so a wrong guess costs only memory.
#![allow(unsafe_code)]

use std::ptr;

use inet_core::raw::Search;

use super::Engine;
use super::frame::call_parts;
use super::native::TAIL;
use crate::program::{Shape, Symbol};
use crate::word::Word;

/// A search of the net of one engine.
struct Tracer<'a> {
    engine: &'a Engine,
    search: &'a mut Search,
}

/// # Safety
/// The search may look into `pair`, which is a task of `engine`.
pub(super) unsafe fn visit(engine: &Engine, pair: [Word; 2], search: &mut Search) {
    if engine.is_timed() {
        // A task then only stands for some pair on the agenda, and its own may be gone.
        return search.unknown();
    }
    search.context = ptr::from_ref(engine).cast();
    Tracer { engine, search }.pair(pair);
}

/// # Safety
/// [`Tracer`] has passed `word` to the search.
unsafe fn follow<const IS_OUTPUT: bool>(word: *mut (), search: &mut Search) {
    // SAFETY: `visit` has left the engine there, and that outlives the net.
    let engine = unsafe { &*search.context.cast::<Engine>() };
    let (mut tracer, mut word) = (Tracer { engine, search }, Word(word.addr() as u64));
    loop {
        while word.is_name() {
            let Some(far) = word.far() else {
                let (search, cell) = (tracer.search, word.block());
                // SAFETY: the task holds this end of the name.
                return unsafe { if IS_OUTPUT { search.end(cell) } else { search.claim(cell) } };
            };
            word = far;
        }
        if IS_OUTPUT {
            return tracer.taker(word);
        }
        let Some(last) = tracer.data(word) else { return };
        tracer.search.descend();
        word = last;
    }
}

impl Tracer<'_> {
    fn port(&mut self, word: Word, is_output: bool) {
        let raw = ptr::without_provenance_mut(word.0 as usize);
        // SAFETY: the word was read from something that belongs to the task.
        unsafe {
            if is_output {
                self.search.output(raw, follow::<true>);
            } else if !word.is_bare() {
                self.search.input(raw, follow::<false>);
            }
        }
    }

    fn pair(&mut self, [a, b]: [Word; 2]) {
        let directions = &self.engine.program.directions;
        let rank = |word: Word| (word.is(Symbol::CALL), directions.rank(word.symbol()));
        let [owner, other] = if rank(b) > rank(a) { [b, a] } else { [a, b] };
        self.function(owner);
        self.port(other, false);
    }

    /// Meets what waits at an output.
    fn taker(&mut self, word: Word) {
        let engine = self.engine;
        if !word.is_int() && engine.program.symbols[word.symbol()].shape == Shape::Tuple {
            return (0..engine.arity(word)).for_each(|index| self.port(word.port(index), true));
        }
        self.search.agent(|search| Tracer { engine, search }.function(word));
    }

    fn function(&mut self, agent: Word) {
        let (engine, symbol) = (self.engine, agent.symbol());
        let directions = &engine.program.directions;
        match symbol {
            Symbol::WAIT => self.pair([agent.port(0), agent.port(1)]),
            Symbol::CALL => {
                // The results of an interrupted call go to whatever waits for its end.
                let (function, done, arguments) = call_parts(engine, agent);
                done.into_iter().for_each(|done| self.port(done, true));
                for (at, word) in arguments.enumerate() {
                    let is_output = function.holes.contains(&at);
                    if !is_output || done.is_none() {
                        self.port(word, is_output);
                    }
                }
            }
            Symbol::AFTER => {
                let [result, taker, next] = [0, 1, 2].map(|index| agent.port(index));
                self.port(result, false);
                self.port(taker, true);
                if !next.is(Symbol::DONE) {
                    self.port(next, true);
                }
            }
            // Another worker may take the output that the two inputs share.
            Symbol::MERGING if self.search.is_between_runs() => self.port(agent.port(TAIL), true),
            Symbol::MERGING => self.search.unknown(),
            _ if directions.is_function(symbol) && !agent.is_bookkeeping() => {
                for index in 0..engine.arity(agent) {
                    self.port(agent.port(index), directions.is_output(symbol, index));
                }
            }
            // That includes a frame, which does not say what its registers hold.
            _ => self.search.unknown(),
        }
    }

    /// Meets what has arrived at an input, and gives its last port for the caller to follow.
    #[inline]
    fn data(&mut self, word: Word) -> Option<Word> {
        if word.is_bare() || word.is_bookkeeping() || word.is(Symbol::MERGING) {
            return None;
        }
        let last = self.engine.arity(word) - 1;
        (0..last).for_each(|index| self.port(word.port(index), false));
        Some(word.port(last))
    }
}

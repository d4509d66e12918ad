//! Reads the diagram of a running net from the heap.

use std::collections::HashMap;

use inet_draw::{Activity, Diagram, End, Loose, Sketch};

use super::sketch;
use crate::engine::{Engine, VACANT};
use crate::program::Symbol;
use crate::session::Stepper;
use crate::word::Word;

/// All that the free names and the active pairs reach, unless that is over `most` agents.
pub(super) fn read(stepper: &Stepper, most: usize) -> Option<Diagram> {
    let engine = stepper.engine();
    let sketch = Sketch::new(most);
    let mut reader = Reader { engine, sketch, unread: Vec::new(), mergers: HashMap::new() };
    // Names with both ends in the net are not drawn, but each is a wire.
    for (name, word) in stepper.free_names(3 * most)? {
        let end = reader.sketch.free_name(name, word.0);
        reader.unread.push((end, word));
        reader.read_ports()?;
    }
    for (index, pair) in stepper.pairs().enumerate() {
        let is_next = index == 0 && stepper.next_pair().is_some();
        reader.pair(pair, if is_next { Activity::Next } else { Activity::Active }, None);
        reader.read_ports()?;
    }
    reader.sketch.finish()
}

struct Reader<'a> {
    engine: &'a Engine,
    sketch: Sketch,
    /// Ports, and the words that they hold.
    unread: Vec<(Loose, Word)>,
    /// The two inputs of a running `Merger` are one agent.
    mergers: HashMap<Word, End>,
}

impl Reader<'_> {
    fn read_ports(&mut self) -> Option<()> {
        while let Some((port, mut word)) = self.unread.pop() {
            while word.is_name()
                && let Some(far) = word.far()
            {
                word = far;
            }
            if word.is(Symbol::WAIT) {
                self.pair([word.port(0), word.port(1)], Activity::Waiting, Some(port));
            } else {
                let term = self.term(word, &mut None);
                self.sketch.connect(port, term);
            }
            self.sketch.fits()?;
        }
        Some(())
    }

    /// `awaited` is the port that a waiting pair expects its integer from.
    fn pair(&mut self, pair: [Word; 2], activity: Activity, mut awaited: Option<Loose>) {
        let [a, b] = pair.map(|agent| self.term(agent, &mut awaited));
        self.sketch.connect_as(a, b, activity);
    }

    fn term(&mut self, word: Word, awaited: &mut Option<Loose>) -> Loose {
        if word.is_int() {
            return Loose::Attribute(word.value().to_string(), word.0);
        } else if word.is_name() {
            return Loose::Name(word.0);
        } else if let Some(&merger) = self.mergers.get(&word) {
            return Loose::End(merger);
        }
        let agent = sketch::agent(
            &mut self.sketch,
            &self.engine.program,
            word.symbol(),
            self.engine.arity(word),
            word.0,
        );
        self.mergers.extend(word.is(Symbol::MERGING).then_some((word, agent)));
        for index in (0..self.engine.arity(word)).rev() {
            let port = Loose::End(End { port: index + 1, ..agent });
            match awaited.take_if(|_| word.port(index) == VACANT) {
                Some(awaited) => self.sketch.connect(awaited, port),
                None => self.unread.push((port, word.port(index))),
            }
        }
        Loose::End(agent)
    }
}

//! Reads the [mail](crate::engine::mail): deals with whatever generated code comes back for.

use inet_core::{Stop, raw};

use super::mailbox::BUNDLE;
use crate::engine::Machine;
use crate::engine::cases::Plan;
use crate::engine::frame::DONE;
use crate::engine::machine::{Output, Verdict};
use crate::program::Symbol;
use crate::word::Word;

impl Machine<'_, '_> {
    /// Runs `start`, and all the mail that this leads to.
    pub(in crate::engine) fn read_mail(
        &mut self,
        start: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.granted = false;
        let mailbox = &mut self.bridge.mailbox;
        if mailbox.reader == Some(self.nesting) {
            // The caller is the loop below.
            return start(self);
        }
        let (older, kept, reader) =
            (mailbox.len(), mailbox.kept(), mailbox.reader.replace(self.nesting));
        mailbox.keep(older);
        let outcome = start(self).and_then(|()| self.read_down_to(older));
        self.bridge.mailbox.keep(kept);
        self.bridge.mailbox.reader = reader;
        outcome
    }

    fn read_down_to(&mut self, older: usize) -> Result<(), Stop> {
        while self.bridge.mailbox.len() > older {
            let (len, is_full) = (self.bridge.mailbox.len(), self.bridge.mailbox.is_full());
            if len <= self.bridge.mailbox.kept() {
                self.bridge.mailbox.keep(older);
                self.note_oldest();
            } else if is_full && len - older > BUNDLE {
                self.bundle_oldest(older)?;
            } else if !is_full && self.may_run() {
                self.advance_top()?;
            } else if !is_full && self.poll(Output::Whole) == Verdict::Run {
                // The code then comes back for the oldest pair, which shows that none has been left to wait.
                self.bridge.mailbox.keep(older + 1);
            } else {
                return self.leave_mail(older);
            }
            if !self.is_unwinding() {
                self.aim_at_mail();
                self.enter_code()?;
            }
        }
        Ok(())
    }

    /// The oldest pair is about to run, with no other waiting.
    fn note_oldest(&mut self) {
        let (engine, pair) = (self.engine, self.bridge.mailbox.peek(self.arguments));
        let is_source = || {
            let (case, [owner, other]) = engine.orient(pair);
            let Plan::Rule(applied) = &case.plan else { return false };
            other.is_bare() && engine.program.is_loop(&applied.rule, owner.symbol())
        };
        if raw::growth(self.net) >= raw::batch(self.net) as isize && is_source() {
            // What would consume its output is with another task, or another worker.
            raw::starve(self.net);
            self.unwind();
        } else if self.nesting == 1 {
            // Under a call, that call's callers may have work to share.
            raw::keep_up_with_mail(self.net);
        }
    }

    /// Takes the top of the mail one step further.
    fn advance_top(&mut self) -> Result<(), Stop> {
        let [a, b] = self.bridge.mailbox.pop(self.arguments);
        let next =
            if a.is_name() || b.is_name() { self.meet(a, b) } else { self.interact([a, b])? };
        next.into_iter().for_each(|pair| self.bridge.mailbox.push(self.arguments, pair));
        Ok(())
    }

    /// Ends the task, and makes a task of each pair.
    #[cold]
    fn leave_mail(&mut self, older: usize) -> Result<(), Stop> {
        self.unwind();
        while self.bridge.mailbox.len() > older {
            let [a, b] = self.bridge.mailbox.pop(self.arguments);
            self.connect(a, b)?;
        }
        Ok(())
    }

    /// Moves the oldest pairs above these to the heap, and leaves one in their place that stands for them.
    #[cold]
    fn bundle_oldest(&mut self, older: usize) -> Result<(), Stop> {
        let bundle = self.record(Symbol::BUNDLE, 2 * BUNDLE)?;
        let (mailbox, words) = (&mut self.bridge.mailbox, self.arguments);
        let (oldest, newer) = mailbox.take_from(words, older).split_at(2 * BUNDLE);
        oldest.iter().enumerate().for_each(|(at, word)| bundle.set_port(at, word.get()));
        mailbox.push(words, [bundle, DONE]);
        newer.chunks_exact(2).for_each(|pair| mailbox.push(words, [pair[0].get(), pair[1].get()]));
        Ok(())
    }

    #[cold]
    pub(in crate::engine) fn open_bundle(&mut self, bundle: Word) -> Result<(), Stop> {
        let mut pairs = (0..BUNDLE).map(|at| [0, 1].map(|side| bundle.port(2 * at + side)));
        if self.is_literal || !self.bridge.mailbox.has_room_for_bundle() {
            pairs.try_for_each(|[a, b]| self.connect(a, b))?;
            self.free_node(bundle, 2 * BUNDLE);
            return Ok(());
        }
        self.read_mail(|machine| {
            pairs.for_each(|pair| machine.bridge.mailbox.push(machine.arguments, pair));
            machine.free_node(bundle, 2 * BUNDLE);
            Ok(())
        })
    }
}

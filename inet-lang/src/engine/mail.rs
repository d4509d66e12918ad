//! Runs pairs whose agents usually wait for one another.
//!
//! Such a pair has a function of its own, which takes the two agents as they lie in the heap and calls nothing. In
//! machine code it resolves names itself, pushes the pairs that it makes on a stack, the *mail*, and jumps to the code
//! of the top one. It comes back here only for a poll, or with a pair that has no such code.

#[cfg(jit)]
use inet_core::{Stop, raw};

use super::Machine;
use super::functions::Function;
use super::link::Next;
#[cfg(jit)]
use super::machine::{Output, Verdict};
use crate::ir::Kind;
use crate::word::Word;

impl<'a> Machine<'a, '_> {
    /// Reduces a pair whose `int` ports hold integers, by the function for that [whole pair](crate::ir::Pattern::pair).
    #[inline]
    pub(super) fn run_pair(&mut self, function: &'a Function, pair: [Word; 2]) -> Next {
        self.arguments.iter().zip(pair).for_each(|(argument, word)| argument.set(word));
        #[cfg(jit)]
        if self.aim_at_pair(function) {
            return self.read_mail().map(|()| None);
        }
        let arm = function.arm(&self.engine.program, Kind::Is(pair[1].symbol()));
        #[cfg(jit)]
        self.engine.warm(function, arm);
        let code = arm.code.as_ref().expect("the pair has a rule");
        self.interpret_literal(code, &self.arguments[..2])
    }
}

#[cfg(jit)]
impl Machine<'_, '_> {
    /// Runs the code that the machine is aimed at, and all the mail that this leads to.
    fn read_mail(&mut self) -> Result<(), Stop> {
        self.granted = false;
        let mailbox = &mut self.bridge.mailbox;
        if mailbox.reader == Some(self.nesting) {
            // The caller is the loop below.
            return self.enter_code().map(drop);
        }
        let (older, kept, reader) =
            (mailbox.len(), mailbox.kept(), mailbox.reader.replace(self.nesting));
        mailbox.keep(older);
        let outcome = self.enter_code().and_then(|_| self.read_down_to(older));
        self.bridge.mailbox.keep(kept);
        self.bridge.mailbox.reader = reader;
        outcome
    }

    /// Deals with whatever generated code has come back for, and lets it go on.
    fn read_down_to(&mut self, older: usize) -> Result<(), Stop> {
        while self.bridge.mailbox.len() > older {
            let (len, is_full) = (self.bridge.mailbox.len(), self.bridge.mailbox.is_full());
            if len <= self.bridge.mailbox.kept() {
                self.bridge.mailbox.keep(older);
                raw::keep_up_with_mail(self.net);
            } else if self.may_run() && !is_full {
                self.open_letter()?;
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

    /// Takes the top of the mail one step further.
    fn open_letter(&mut self) -> Result<(), Stop> {
        let [a, b] = self.bridge.mailbox.pop(self.arguments);
        let next = if a.is_name() || b.is_name() { self.meet(a, b) } else { self.interact([a, b])? };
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
}

//! Runs pairs whose agents usually wait for one another.
//!
//! Such a pair has a function of its own, which takes the two agents as they lie in the heap and calls nothing. In
//! machine code it resolves names itself, pushes the pairs that it makes on a stack, the *mail*, and jumps to the code
//! of the top one. It comes back here only for a poll, or with a pair that has no such code.

use super::Machine;
use super::functions::Function;
use super::link::Next;
use crate::ir::Kind;
use crate::word::Word;

impl<'a> Machine<'a, '_> {
    /// Reduces a pair whose `int` ports hold integers, by the function for that [whole pair](crate::ir::Pattern::pair).
    #[inline]
    pub(super) fn run_pair(&mut self, function: &'a Function, pair: [Word; 2]) -> Next {
        self.arguments.iter().zip(pair).for_each(|(argument, word)| argument.set(word));
        #[cfg(jit)]
        if self.aim_at_pair(function) {
            return self.read_mail(|machine| machine.enter_code().map(drop)).map(|()| None);
        }
        let arm = function.arm(&self.engine.program, Kind::Is(pair[1].symbol()));
        #[cfg(jit)]
        self.warm(function, arm)?;
        let code = arm.code.as_ref().expect("the pair has a rule");
        self.interpret_literal(code, &self.arguments[..2])
    }
}

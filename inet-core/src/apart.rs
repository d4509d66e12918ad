//! Keeps an agent in registers on the usual path, when a rare path needs it in memory.

/// A copy of an agent for a function that is not inlined. Were that given the agent itself, the usual
/// path too would build it on the stack and move it from there. Reading back as one what was just
/// written in parts stalls the processor for longer than a whole interaction takes.
pub(crate) struct Apart<T>(Option<T>);

impl<T> Apart<T> {
    #[inline(always)]
    pub(crate) fn new(agent: T) -> Self {
        Self(Some(agent))
    }

    #[inline(always)]
    pub(crate) fn take(self) -> T {
        self.0.expect("it is made with an agent")
    }
}

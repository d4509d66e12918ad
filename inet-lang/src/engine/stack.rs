//! The stack that rules nest in.
//!
//! A recursion along a list is many times faster on a native stack than as frames in the heap. So
//! where rules can be compiled, each thread gets a large stack of the engine's own, of which the
//! system supplies only what is touched. The thread's own stack then stays almost unused.

use inet_core::raw::STACK_ALLOWANCE;

use super::Engine;

/// Runs `task`, which gets the number of bytes that it may nest in.
pub(super) fn with_room<R>(engine: &Engine, is_literal: bool, task: impl FnOnce(usize) -> R) -> R {
    #[cfg(all(jit, not(all(windows, target_arch = "aarch64"))))]
    if !is_literal && let Some(mut stack) = own::take() {
        let room = (engine.max_memory / 4).clamp(STACK_ALLOWANCE, own::ROOM);
        let room = if engine.suspend_after.is_some() { STACK_ALLOWANCE / 4 } else { room };
        let result = corosensei::on_stack(&mut stack, || task(room));
        own::put(stack);
        return result;
    }
    let _ = (engine, is_literal);
    task(STACK_ALLOWANCE)
}

#[cfg(all(jit, not(all(windows, target_arch = "aarch64"))))]
mod own {
    use std::cell::Cell;

    use corosensei::stack::DefaultStack;

    pub const ROOM: usize = 32 << 20;
    /// For the innermost rule, and for the compiler if that rule calls it.
    const RESERVE: usize = 2 << 20;

    thread_local! {
        static STACK: Cell<Option<DefaultStack>> = const { Cell::new(None) };
        static IS_REFUSED: Cell<bool> = const { Cell::new(false) };
    }

    /// `None` if the system will not supply one.
    pub fn take() -> Option<DefaultStack> {
        STACK.try_with(Cell::take).ok()?.or_else(|| {
            let stack =
                (!IS_REFUSED.get()).then(|| DefaultStack::new(ROOM + RESERVE).ok()).flatten();
            IS_REFUSED.set(stack.is_none());
            stack
        })
    }

    pub fn put(stack: DefaultStack) {
        STACK.set(Some(stack));
    }
}

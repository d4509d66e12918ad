//! The calls from Rust into generated code, and back.
//!
//! Generated code passes on the machine that it was entered with. A function here that fails has
//! stopped the run. If its caller needs no result, that goes on until its next poll.
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Acquire;

use cranelift_jit::JITModule;

use super::{Entry, Mailbox};
use crate::engine::Machine;
use crate::engine::call::{Status, Words, with_words};
use crate::engine::frame::Suspended;
use crate::engine::functions::{Function, FunctionId};
use crate::engine::interpret::{Ending, FEW_REGISTERS};
use crate::ir::{Compute, Reg};
use crate::program::Symbol;
use crate::word::Word;

/// What a function returns. Any other status is the name that says when an interrupted call ends.
pub(super) const FINISHED: usize = 0;
pub(super) const FAILED: usize = 1;
/// From [`interpret`] alone: the bridge holds a call to jump to.
pub(super) const JUMPS: usize = 3;

/// What Rust and generated code leave for each other.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Bridge {
    /// The address of the machine's arguments. An interrupted call leaves its registers there too.
    words: usize,
    callee: FunctionId,
    start: usize,
    target: usize,
    first_copy: Word,
    pub mailbox: Mailbox,
}

impl Bridge {
    pub fn new(words: &Words) -> Self {
        Self {
            words: words.as_ptr().expose_provenance(),
            callee: 0,
            start: 0,
            target: 0,
            first_copy: Word(0),
            mailbox: Mailbox::new(words),
        }
    }
}

/// Where generated code finds the words of a machine.
pub(super) mod field {
    use std::mem::offset_of;

    use super::Machine;

    pub const FUEL: usize = offset_of!(Machine, fuel);
    pub const FLOOR: usize = offset_of!(Machine, floor);
    pub const NET: usize = offset_of!(Machine, net);
    pub const WORDS: usize = offset_of!(Machine, bridge.words);
    pub const CALLEE: usize = offset_of!(Machine, bridge.callee);
    pub const START: usize = offset_of!(Machine, bridge.start);
    pub const TARGET: usize = offset_of!(Machine, bridge.target);
    pub const FIRST_COPY: usize = offset_of!(Machine, bridge.first_copy);
    pub const MAIL_TOP: usize = offset_of!(Machine, bridge.mailbox.top);
    pub const MAIL_FLOOR: usize = offset_of!(Machine, bridge.mailbox.floor);
    pub const MAIL_LIMIT: usize = offset_of!(Machine, bridge.mailbox.limit);
}

/// A call that may be interrupted.
pub(super) struct Site {
    pub leaf: Word,
    pub at: usize,
    /// The registers that it then leaves in the bridge.
    pub live: Box<[Reg]>,
}

impl Entry {
    pub(super) fn is_compiled(&self) -> bool {
        // ORDERING: Acquire receives the code and the routines that were finished before the store.
        self.start.load(Acquire) != 0
    }
}

impl Machine<'_, '_> {
    /// Makes `function` the bridge's target, if it has been compiled.
    #[inline]
    fn aim(&mut self, function: &Function) -> bool {
        // ORDERING: as in `is_compiled`.
        self.bridge.start = function.entry.start.load(Acquire);
        if self.bridge.start == 0 || self.is_literal {
            return false;
        }
        // ORDERING: Acquire receives the code, if the function has been compiled again since.
        self.bridge.target = function.entry.code.load(Acquire);
        true
    }

    /// The same for the function of a whole pair, which other such code can then jump to.
    #[inline]
    pub(in crate::engine) fn aim_at_pair(&mut self, function: &Function) -> bool {
        let is_compiled = self.aim(function);
        if is_compiled
            && let (Some(table), Some(partner)) = (self.engine.jit.pairs.get(), function.partner)
        {
            table.enter([function.pattern.owner(), partner], self.bridge.target);
        }
        is_compiled
    }

    /// Aims at the top of the mail, once this machine has been aimed at a pair.
    #[inline]
    pub(in crate::engine) fn aim_at_mail(&mut self) {
        // ORDERING: this was stored before that pair's entry.
        self.bridge.start = self.engine.jit.read_mail.load(Acquire);
        assert!(self.bridge.start != 0, "no pair has been compiled");
    }

    #[inline]
    pub(in crate::engine) fn call_compiled(&mut self, function: &Function) -> Option<Status> {
        self.aim(function).then(|| self.enter_code())
    }

    /// Runs what the machine has just been aimed at.
    #[inline]
    pub(in crate::engine) fn enter_code(&mut self) -> Status {
        type Enter = unsafe extern "C" fn(&mut Machine<'_, '_>, usize) -> usize;
        // ORDERING: this was stored before any function's entry.
        let enter = std::ptr::with_exposed_provenance::<u8>(self.engine.jit.enter.load(Acquire));
        // SAFETY: that is the finished entry routine, which has this signature and lives until the
        // engine is next borrowed mutably. A machine that is not literal has room for all the words that it
        // uses. It keeps the invariant of `memory`, as the interpreter does.
        let status =
            unsafe { std::mem::transmute::<*const u8, Enter>(enter)(self, self.bridge.start) };
        match status {
            FINISHED => Ok(None),
            FAILED => Err(self.net.fail("a compiled rule has failed")),
            done => Ok(Some(Word(done as u64))),
        }
    }
}

/// Executable memory, which is returned on drop.
pub(super) struct Executable(pub Option<JITModule>);

impl Drop for Executable {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the compiler is dropped only through a mutable borrow of the engine, so no
            // generated code is running, or before any of its code was published.
            unsafe { module.free_memory() }
        }
    }
}

/// Whether the system lets new code be made visible to other cores. Cranelift panics if not.
#[cfg(all(target_arch = "aarch64", any(target_os = "linux", target_os = "android")))]
pub(super) fn can_publish_code() -> bool {
    const GLOBAL: libc::c_int = 1;
    const SYNC_CORE: libc::c_int = 32;
    const REGISTER_SYNC_CORE: libc::c_int = 64;
    let membarrier = |command: libc::c_int| {
        // SAFETY: the call takes no pointers.
        let result = unsafe { libc::syscall(libc::SYS_membarrier, command, 0) };
        (result != 0).then(|| std::io::Error::last_os_error().raw_os_error()).flatten()
    };
    match membarrier(SYNC_CORE) {
        None => true,
        Some(libc::EPERM) => {
            membarrier(REGISTER_SYNC_CORE).or_else(|| membarrier(SYNC_CORE)).is_none()
        }
        Some(libc::EINVAL) => membarrier(GLOBAL).is_none(),
        Some(_) => false,
    }
}

#[cfg(not(all(target_arch = "aarch64", any(target_os = "linux", target_os = "android"))))]
pub(super) fn can_publish_code() -> bool {
    true
}

fn encode(status: Status) -> usize {
    status.map_or(FAILED, |pending| pending.map_or(FINISHED, |done| done.0 as usize))
}

/// Makes the call in the bridge, up to a jump to compiled code.
pub(super) extern "C" fn interpret(machine: &mut Machine<'_, '_>) -> usize {
    let mut function = machine.engine.functions.get(machine.bridge.callee);
    if function.partner.is_none() {
        let other = &machine.arguments[function.arity - 1];
        let Ok(exposed) = machine.expose(other.get()) else { return FAILED };
        let has_changed = other.replace(exposed) != exposed;
        if exposed.is_name() {
            return encode(machine.link_instead(function));
        } else if has_changed && machine.aim(function) {
            return JUMPS;
        }
    }
    loop {
        match machine.step(function) {
            Ok(Ending::Jump(next)) if machine.aim(next) => return JUMPS,
            Ok(Ending::Jump(next)) => function = next,
            Ok(Ending::Return(pending)) => return encode(Ok(pending)),
            Err(_) => return FAILED,
        }
    }
}

/// Saves the frame of a call that has ended with `status`, and gives the caller's own.
pub(super) extern "C" fn save(machine: &mut Machine<'_, '_>, site: &Site, status: usize) -> usize {
    if status == FAILED {
        return FAILED;
    }
    let leaf = site.leaf.leaf(machine.engine);
    // The interpreter will take the fuel for these itself.
    machine.fuel += super::leaf::walks(&leaf.steps[site.at..]) as i64;
    with_words::<FEW_REGISTERS, _>(leaf.registers, |registers| {
        site.live
            .iter()
            .zip(machine.arguments)
            .for_each(|(&reg, word)| registers[reg as usize].set(word.get()));
        let suspended = Suspended { leaf, at: site.at, done: Word(status as u64), marks: &[] };
        encode(machine.save(suspended, registers).map(Some))
    })
}

pub(super) extern "C" fn link(machine: &mut Machine<'_, '_>, a: Word, b: Word) -> usize {
    encode(machine.link(a, b).map(|()| None))
}

/// The caller has taken one unit of fuel for this.
pub(super) extern "C" fn erase(machine: &mut Machine<'_, '_>, term: Word) -> usize {
    machine.fuel += 1;
    encode(machine.erase(term).map(|()| None))
}

/// Gives the second copy, or zero on failure, and leaves the first in the bridge. The caller has
/// taken one unit of fuel for this.
pub(super) extern "C" fn copy(machine: &mut Machine<'_, '_>, term: Word) -> Word {
    machine.fuel += 1;
    let [first, second] = machine.copy(term).unwrap_or([Word(0); 2]);
    machine.bridge.first_copy = first;
    second
}

/// Gives the result, or zero on failure.
pub(super) extern "C" fn compute(
    machine: &mut Machine<'_, '_>,
    compute: &Compute,
    a: Word,
    b: Word,
    when: Word,
) -> Word {
    let result = machine.compute(compute, a.value(), b.value(), || when.value() != 0);
    result.map_or(Word(0), Word::int)
}

/// Puts at least one block on an empty free list, unless memory has run out.
pub(super) extern "C" fn refill(machine: &mut Machine<'_, '_>, words: usize) -> usize {
    let block = machine.node(Symbol::PAIR, words);
    encode(block.map(|block| machine.free_node(block, words)).map(|()| None))
}

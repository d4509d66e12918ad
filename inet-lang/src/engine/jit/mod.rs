//! Compiles busy functions to machine code.
//!
//! A function takes its arguments in registers and returns a [status](host::FINISHED). Whatever it
//! does not expect (a rare rule, no fuel, a name) it hands to the interpreter, which makes that one
//! interaction and jumps back.

mod arithmetic;
mod assembler;
mod body;
mod call;
mod compiler;
mod host;
mod leaf;
mod mailbox;
mod pair;
mod reader;
mod routines;
mod tier;
mod unit;

use std::fmt;
use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, OnceLock};

use inet_core::raw::Instant;

pub(super) use host::Bridge;
pub(super) use mailbox::Mailbox;
pub(super) use tier::Tier;

use super::Engine;
use super::functions::FunctionId;
use crate::ir::Kind;
use compiler::Compiler;
use mailbox::Table;

/// Where a function's machine code is.
#[derive(Debug, Default)]
pub(super) struct Entry {
    /// What generated code calls. Until the function is compiled, that leads to the interpreter.
    code: AtomicUsize,
    /// The routine that calls it with the words in the bridge. Zero until it is compiled.
    start: AtomicUsize,
}

pub(super) struct Jit {
    threshold: Option<u32>,
    /// Made when first needed. It holds `None` on a host that cannot run generated code.
    compiler: Mutex<Option<Option<Compiler>>>,
    /// The arms that idle workers have been asked to compile.
    requests: Mutex<Vec<(FunctionId, Kind)>>,
    /// The address of the routine through which Rust enters generated code.
    enter: AtomicUsize,
    /// That of the routine that goes on with the mail.
    read_mail: AtomicUsize,
    pairs: OnceLock<Table>,
    since: Instant,
}

impl fmt::Debug for Jit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jit").field("threshold", &self.threshold).finish_non_exhaustive()
    }
}

impl Jit {
    pub fn new(threshold: Option<u32>) -> Self {
        let threshold = threshold.map(|interactions| interactions.max(1));
        Self {
            threshold,
            compiler: Mutex::new(None),
            requests: Mutex::default(),
            enter: AtomicUsize::new(0),
            read_mail: AtomicUsize::new(0),
            pairs: OnceLock::new(),
            since: Instant::now(),
        }
    }

    /// Drops all generated code. The functions that refer to it must go too.
    pub fn reset(&mut self) {
        *self = Self::new(self.threshold);
    }
}

impl Engine {
    /// Tells the code that is kept which agents take a wildcard rule now, and keeps it from jumping to any that is not.
    pub(super) fn renew_tables(&mut self) {
        self.jit.requests = Mutex::default();
        self.jit.pairs.get_mut().into_iter().for_each(Table::clear);
        if let Ok(Some(Some(compiler))) = self.jit.compiler.lock().as_deref_mut() {
            compiler.renew_wildcards(self);
        }
    }
}

//! Settings for checking and exporting.

use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::limits::{MAX_INT, MIN_INT};

/// How to read a program, and what its exported form is to run with.
///
/// ```
/// let options = inet_program::Options::new().define("SIZE", 1000)?.allow_use(false);
/// # Ok::<(), inet_program::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    #[doc(hidden)]
    pub constants: Vec<(String, i64)>,
    #[doc(hidden)]
    pub allow_use: bool,
    #[doc(hidden)]
    pub seed: u64,
    #[doc(hidden)]
    pub max_memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// No constants, seed 0 and 4 GiB of memory.
    pub fn new() -> Self {
        Self { constants: Vec::new(), allow_use: true, seed: 0, max_memory: 4 << 30 }
    }

    /// Defines a constant, overriding any `const` of that name in the program.
    ///
    /// # Errors
    /// If `name` is not a capitalised identifier, or `value` needs more than 63 bits.
    pub fn define(mut self, name: &str, value: i64) -> Result<Self, Diagnostic> {
        let message = if !crate::syntax::is_agent_name(name) {
            format!("`{name}` cannot name a constant: it must be a capitalised identifier")
        } else if !(MIN_INT..=MAX_INT).contains(&value) {
            format!("{value} is outside the integers, which run from {MIN_INT} to {MAX_INT}")
        } else {
            self.constants.push((name.to_owned(), value));
            return Ok(self);
        };
        Err(Diagnostic::new(DiagnosticKind::Invalid, message))
    }

    /// Whether programs may read files with `use`. They may by default.
    pub fn allow_use(self, allow_use: bool) -> Self {
        Self { allow_use, ..self }
    }

    /// Seeds `rand` in an [exported](crate::export) program.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops an [exported](crate::export) program when its net needs more than this many bytes.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }
}

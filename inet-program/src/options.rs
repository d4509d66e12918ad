//! Settings for checking and exporting.

use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::limits::{MAX_INT, MIN_INT};
use crate::program::Input;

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
    pub inputs: Vec<Input>,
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
        Self {
            constants: Vec::new(),
            inputs: Vec::new(),
            allow_use: true,
            seed: 0,
            max_memory: 4 << 30,
        }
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

    /// Says that data from outside will be connected to `name`. A matrix has a `size`, which defines the
    /// constants `NAME_ROWS` and `NAME_COLUMNS` unless the program or [`define`](Self::define) does.
    ///
    /// ```
    /// use inet_program::{Options, Source, check};
    ///
    /// let options = Options::new().input("grid", Some([3, 4]))?;
    /// let warnings = check(Source::new("a.in", "cells ~ GRID_ROWS * GRID_COLUMNS;"), &options);
    /// assert_eq!(warnings[0].message(), "the program never uses the input `grid`");
    /// # Ok::<(), inet_program::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// If `name` cannot be a name, if a size needs more than 63 bits, or if another matrix has the same constants.
    pub fn input(mut self, name: &str, size: Option<[i64; 2]>) -> Result<Self, Diagnostic> {
        crate::syntax::check_name(name)?;
        size.into_iter()
            .flatten()
            .try_fold(Self::new(), |options, count| options.define("SIZE", count))
            .map(drop)?;
        let clashes = |(other, own): &&Input| {
            size.and(*own).is_some() && other != name && other.eq_ignore_ascii_case(name)
        };
        if let Some((other, _)) = self.inputs.iter().find(clashes) {
            let message = format!("`{other}` and `{name}` would define the same constants");
            return Err(Diagnostic::new(DiagnosticKind::Invalid, message));
        }
        self.inputs.push((name.to_owned(), size));
        Ok(self)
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

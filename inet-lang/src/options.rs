//! Settings for checking and running.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::diagnostic::Diagnostic;
use crate::engine::RoundReport;
use crate::program::Input;

/// How to check and run programs.
///
/// ```
/// # fn main() -> Result<(), inet_lang::Diagnostic> {
/// let options = inet_lang::Options::new().define("SIZE", 1000)?.seed(7).max_memory(1 << 30);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) constants: Vec<(String, i64)>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) allow_use: bool,
    pub(crate) weak: bool,
    pub(crate) until: Option<String>,
    /// Whether new active pairs are reported instead of reduced, even in full reduction.
    pub(crate) is_stepwise: bool,
    pub(crate) count_rules: bool,
    pub(crate) rounds: Option<RoundReport>,
    pub(crate) undo_failures: bool,
    pub(crate) seed: u64,
    pub(crate) full_lists: bool,
    pub(crate) json: bool,
    #[cfg_attr(not(jit), allow(dead_code))]
    pub(crate) compile_after: Option<u32>,
    pub(crate) suspend_after: Option<u32>,
    pub(crate) max_memory: usize,
    pub(crate) max_interactions: Option<u64>,
    pub(crate) progress_every: Option<u64>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    pub(crate) fn is_cancelled(&self) -> bool {
        // ORDERING: the flag carries no data.
        self.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// The settings that matter before a program runs.
    pub(crate) fn for_program(&self) -> inet_program::Options {
        let Self { allow_use, seed, max_memory, .. } = *self;
        inet_program::Options {
            constants: self.constants.clone(),
            inputs: self.inputs.clone(),
            allow_use,
            seed,
            max_memory,
        }
    }

    /// Full reduction, seed 0, 4 GiB of memory, and no limit on interactions.
    pub fn new() -> Self {
        let inet_program::Options { constants, inputs, allow_use, seed, max_memory } =
            Default::default();
        Self {
            constants,
            inputs,
            allow_use,
            weak: false,
            until: None,
            is_stepwise: false,
            count_rules: false,
            rounds: None,
            undo_failures: false,
            seed,
            full_lists: false,
            json: false,
            compile_after: Some(2_000),
            suspend_after: None,
            max_memory,
            max_interactions: None,
            progress_every: None,
            cancel: None,
        }
    }

    /// Defines a constant, overriding any `const` of that name in the program.
    ///
    /// # Errors
    /// If `name` is not a capitalised identifier, or `value` needs more than 63 bits.
    pub fn define(mut self, name: &str, value: i64) -> Result<Self, Diagnostic> {
        self.constants = self.for_program().define(name, value)?.constants;
        Ok(self)
    }

    /// Says that data from outside will be connected to `name`, by
    /// [`Session::connect`](crate::Session::connect). A matrix has a `size`, which defines the
    /// constants `NAME_ROWS` and `NAME_COLUMNS` unless the program or [`define`](Self::define) does.
    ///
    /// ```
    /// use inet_lang::{Options, Source, check};
    ///
    /// let options = Options::new().input("grid", Some([3, 4]))?;
    /// let warnings = check(Source::new("a.in", "cells ~ GRID_ROWS * GRID_COLUMNS;"), &options);
    /// assert_eq!(warnings[0].message(), "the program never uses the input `grid`");
    /// # Ok::<(), inet_lang::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// If `name` cannot be a name, if a size needs more than 63 bits, or if another matrix has the same constants.
    pub fn input(mut self, name: &str, size: Option<[i64; 2]>) -> Result<Self, Diagnostic> {
        self.inputs = self.for_program().input(name, size)?.inputs;
        Ok(self)
    }

    /// Whether programs may read files with `use`. They may by default.
    pub fn allow_use(self, allow_use: bool) -> Self {
        Self { allow_use, ..self }
    }

    /// Reduces only the active pairs from which a living name can be reached.
    pub fn weak(self, weak: bool) -> Self {
        Self { weak, ..self }
    }

    /// Ends a statement once it has completed the term of `name`, and drops the pairs that are left. Weak
    /// reduction takes no notice of this.
    ///
    /// ```
    /// use inet_lang::{Options, Session, Source};
    ///
    /// let text = "from(r) >< (int n) => r ~ n:rest, from(rest) ~ (n + 1);
    ///     head(r) >< x:xs => r ~ x, Eraser ~ xs;
    ///     from(head(first)) ~ 7;
    ///     first;";
    /// let (mut session, mut output) = (Session::new(Options::new().until("first")?), Vec::new());
    /// session.run(Source::new("a.in", text), &inet_exec_seq::Seq::new(), &mut output)?;
    /// assert_eq!(output, b"7\n");
    /// # Ok::<(), inet_lang::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `name` cannot be a name.
    pub fn until(self, name: &str) -> Result<Self, Diagnostic> {
        crate::syntax::check_name(name).map(|()| Self { until: Some(name.to_owned()), ..self })
    }

    /// Gives back the names that a failed statement consumed, unless it was in a file. This suits
    /// a prompt: each statement that mentions a living name first copies every living term.
    pub fn undo_failures(self, undo_failures: bool) -> Self {
        Self { undo_failures, ..self }
    }

    /// Counts each rule's interactions for [`Session::rule_counts`](crate::Session::rule_counts).
    /// Every rule is then interpreted.
    pub fn count_rules(self, count_rules: bool) -> Self {
        Self { count_rules, ..self }
    }

    /// Seeds `rand`.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Prints every member of a list. By default, as in Inpla, a list stops after 31.
    pub fn full_lists(self, full_lists: bool) -> Self {
        Self { full_lists, ..self }
    }

    /// Prints each term whole, as one line of JSON.
    ///
    /// ```
    /// use inet_lang::{Options, Session, Source};
    ///
    /// let (source, mut output) = (Source::new("a.in", "a ~ [1, Leaf(2)]; a;"), Vec::new());
    /// Session::new(Options::new().json(true)).run(source, &inet_exec_seq::Seq::new(), &mut output)?;
    /// assert_eq!(output, b"[1,{\"Leaf\":[2]}]\n");
    /// # Ok::<(), inet_lang::Error>(())
    /// ```
    pub fn json(self, json: bool) -> Self {
        Self { json, ..self }
    }

    /// How many times a rule is interpreted before it is compiled to machine code, or `None` for
    /// never. It waits longer if compiling has taken much of the run. This matters only with the `jit` feature, and
    /// changes no result.
    pub fn compile_after(self, interactions: Option<u32>) -> Self {
        Self { compile_after: interactions, ..self }
    }

    /// For tests: suspends the next call each time that more than this many interactions have been
    /// made, and gives rules little stack.
    #[doc(hidden)]
    pub fn suspend_after(self, interactions: u32) -> Self {
        Self { suspend_after: Some(interactions), ..self }
    }

    /// For `inet profile`: reduces on the calling thread, whatever the executor, and reports the
    /// interactions of each round in turn. It goes depth first while more than `few` pairs are active.
    #[doc(hidden)]
    pub fn report_rounds(self, few: usize, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self { rounds: Some(RoundReport { few, report: Arc::new(report) }), ..self }
    }

    /// Stops a statement when the net needs more than this many bytes.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Stops a source when its statements together need more than this many interactions.
    pub fn max_interactions(self, count: u64) -> Self {
        Self { max_interactions: Some(count), ..self }
    }

    /// Pauses a long reduction for an [`Event::Progress`](crate::Event::Progress) each time it has
    /// done this many more interactions.
    pub fn progress_every(self, interactions: u64) -> Self {
        Self { progress_every: Some(interactions.max(1)), ..self }
    }

    /// Interrupts a run while `flag` is true. Clear it before running again.
    pub fn cancel(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }
}

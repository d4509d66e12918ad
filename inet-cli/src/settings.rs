//! The options that the commands share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::Args;
use inet_lang::Options;

use crate::data::Inputs;
use crate::executor::Choice;
use crate::quantity::parse_bytes;
use crate::status::{Refusal, Status};

#[derive(Debug, Args)]
pub struct Constants {
    /// Define a constant, overriding the program's own `const`
    #[arg(short = 'd', long = "define", value_name = "NAME=VALUE", value_parser = parse_definition)]
    definitions: Vec<(String, i64)>,
}

fn parse_definition(text: &str) -> Result<(String, i64), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as N=100")?;
    let value =
        value.trim().parse().map_err(|_| format!("`{value}` is not an integer of 63 bits"))?;
    Ok((name.trim().to_owned(), value))
}

impl Constants {
    pub fn options(&self) -> Result<Options, Refusal> {
        let define = |options: Options, (name, value): &(String, i64)| options.define(name, *value);
        // The first definition of a name stands, and on a command line the last one should.
        self.definitions
            .iter()
            .rev()
            .try_fold(Options::new(), define)
            .map_err(|error| Refusal::usage(error.message()))
    }
}

// What every command that reduces a net takes.
#[derive(Debug, Args)]
pub struct Bounds {
    #[command(flatten)]
    constants: Constants,

    /// Seed `rand`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Stop when the net needs more memory than this
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_bytes)]
    max_memory: usize,

    /// Stop after this many interactions
    #[arg(long, value_name = "N")]
    max_interactions: Option<u64>,
}

impl Bounds {
    pub fn options(&self) -> Result<Options, Refusal> {
        let options = self.constants.options()?.seed(self.seed).max_memory(self.max_memory);
        Ok(self.max_interactions.into_iter().fold(options, Options::max_interactions))
    }
}

// The options of `inet run` and the prompt.
#[derive(Debug, Args)]
pub struct Settings {
    #[command(flatten)]
    pub executor: Choice,

    #[command(flatten)]
    bounds: Bounds,

    #[command(flatten)]
    pub inputs: Inputs,

    /// Reduce only the pairs from which a living name can be reached
    #[arg(short, long)]
    weak: bool,

    /// Report interactions, time and memory on standard error
    #[arg(long)]
    pub stats: bool,

    /// Print whole lists, where Inpla stops after 31 members
    #[arg(long)]
    full_lists: bool,

    /// Print each result whole, as one line of JSON
    #[arg(long)]
    json: bool,

    /// Interpret every rule, and generate no machine code
    #[arg(long)]
    no_jit: bool,

    /// Inpla's heap and stack sizes, which are not needed
    #[arg(long = "Xms", aliases = ["Xmt", "Xes"], value_name = "N", hide = true)]
    _tuning: Vec<u64>,
}

impl Settings {
    pub fn options(&self) -> Result<Options, Refusal> {
        let mut options =
            self.bounds.options()?.weak(self.weak).full_lists(self.full_lists).json(self.json);
        if self.no_jit {
            options = options.compile_after(None);
        }
        Ok(crate::console::with_progress(options))
    }
}

static IS_READING: AtomicBool = AtomicBool::new(false);

/// A flag that Ctrl-C sets. A second Ctrl-C before it is cleared ends the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let set = Arc::clone(&flag);
    // Without a handler, Ctrl-C still ends the process, so a failure here can be passed over.
    let _ = ctrlc::set_handler(move || {
        // ORDERING: the flags carry no data.
        if set.swap(true, Relaxed) || IS_READING.load(Relaxed) {
            std::process::exit(Status::Interrupted as i32);
        }
    });
    flag
}

/// Waits for input. Nothing looks at the flag meanwhile, so the first Ctrl-C ends the process.
pub fn reading<R>(read: impl FnOnce() -> R) -> R {
    // ORDERING: the flag carries no data.
    IS_READING.store(true, Relaxed);
    let outcome = read();
    IS_READING.store(false, Relaxed);
    outcome
}

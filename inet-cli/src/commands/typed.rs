//! `inet types` and `inet export`

use std::path::PathBuf;

use clap::Args;
use inet_lang::Diagnostic;

use crate::output::Destination;
use crate::settings::Constants;
use crate::status::{Outcome, Status};
use crate::{console, input, render};

/// Print the types of a program's agents, in the notation of `inet!`
#[derive(Debug, Args)]
pub struct Types {
    /// The program, or `-` for standard input
    file: PathBuf,

    #[command(flatten)]
    constants: Constants,
}

/// Translate a program to typed Rust that depends on `inets` alone
#[derive(Debug, Args)]
pub struct Export {
    /// The program, or `-` for standard input
    file: PathBuf,

    /// The file to write, which must end in .rs
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    constants: Constants,

    /// Seed `rand`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn refuse(error: &Diagnostic) -> Outcome {
    render::diagnostic(error);
    Ok(error.kind().into())
}

impl Types {
    pub fn execute(self) -> Outcome {
        match inet_lang::types(input::read(&self.file)?, &self.constants.options()?) {
            Ok(types) => console::print(types.as_bytes()),
            Err(error) => refuse(&error),
        }
    }
}

impl Export {
    pub fn execute(self) -> Outcome {
        let (destination, ()) = Destination::new(&self.output, &self.file, &[("rs", ())])?;
        match inet_lang::export(
            input::read(&self.file)?,
            &self.constants.options()?.seed(self.seed),
        ) {
            Ok(rust) => destination.write(&rust).map(|()| Status::Success),
            Err(error) => refuse(&error),
        }
    }
}

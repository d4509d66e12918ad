//! `inet check`

use std::path::PathBuf;

use clap::Args;

use crate::data::Inputs;
use crate::settings::Constants;
use crate::status::Outcome;
use crate::{input, render};

/// List a program's errors and likely slips, without running it
#[derive(Debug, Args)]
pub struct Check {
    /// The program, or `-` for standard input
    file: PathBuf,

    #[command(flatten)]
    constants: Constants,

    #[command(flatten)]
    inputs: Inputs,
}

impl Check {
    pub fn execute(self) -> Outcome {
        let (options, _) = self.inputs.read(self.constants.options()?, &self.file)?;
        Ok(render::diagnostics(&inet_lang::check(input::read(&self.file)?, &options)))
    }
}

//! `inet check`

use std::path::PathBuf;

use clap::Args;

use crate::settings::Constants;
use crate::status::Outcome;
use crate::{input, render};

/// List every syntax, linearity and arity error in a program, without running it
#[derive(Debug, Args)]
pub struct Check {
    /// The program, or `-` for standard input
    file: PathBuf,

    #[command(flatten)]
    constants: Constants,
}

impl Check {
    pub fn execute(self) -> Outcome {
        let options = self.constants.options()?;
        Ok(render::diagnostics(&inet_lang::check(input::read(&self.file)?, &options)))
    }
}

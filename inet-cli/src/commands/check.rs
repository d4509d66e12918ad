//! `inet check`

use std::path::PathBuf;

use clap::Args;

use crate::console::MAX_SHOWN;
use crate::settings::Constants;
use crate::status::{Outcome, Status};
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
        let diagnostics = inet_lang::check(input::read(&self.file)?, &options);
        // Warnings and errors each have their own allowance, so that neither hides the other.
        let mut counts = [0, 0];
        for diagnostic in &diagnostics {
            let count = &mut counts[usize::from(diagnostic.is_error())];
            *count += 1;
            if *count <= MAX_SHOWN {
                render::diagnostic(diagnostic);
            }
        }
        for (count, kind) in
            counts.into_iter().zip(["warnings", "errors"]).filter(|&(count, _)| count > MAX_SHOWN)
        {
            render::remark(&format!("{} more {kind} are not shown", count - MAX_SHOWN));
        }
        let first_error = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        Ok(first_error.map_or(Status::Success, |error| error.kind().into()))
    }
}

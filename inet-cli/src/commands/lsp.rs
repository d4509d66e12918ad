//! `inet lsp`

use std::io;

use clap::Args;

use crate::status::{Outcome, Refusal, Status};

/// Start the language server for an editor, on standard input and output
#[derive(Debug, Args)]
pub struct Lsp {
    /// Some editors pass this, and it is the only way
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    /// As the protocol says, an editor that leaves without asking to shut down gets status 1.
    pub fn execute(self) -> Outcome {
        match inet_lsp::serve(io::stdin(), io::stdout().lock()) {
            Ok(is_shut_down) => Ok(if is_shut_down { Status::Success } else { Status::Fault }),
            Err(error) => Err(Refusal {
                status: Status::Fault,
                message: format!("cannot talk to the editor: {error}"),
            }),
        }
    }
}

//! `inet run`

use std::path::PathBuf;

use clap::Args;
use inet_lang::Session;

use crate::console::Terminal;
use crate::settings::{Settings, interrupt_flag};
use crate::status::Outcome;
use crate::{input, render};

/// Run a program
#[derive(Debug, Args)]
pub struct Run {
    /// The program, or `-` for standard input
    pub file: PathBuf,

    #[command(flatten)]
    pub settings: Settings,
}

impl Run {
    pub fn execute(self) -> Outcome {
        let (options, executor) = (self.settings.options()?, self.settings.executor.start()?);
        let source = input::read(&self.file)?;
        let mut session = Session::new(options.cancel(interrupt_flag()));
        let mut terminal = Terminal::new(session.stats());
        let ending = executor.run(&mut session, source, &mut terminal);
        let status = terminal.finish(ending.as_ref().err());
        if self.settings.stats {
            render::remark(&terminal.summary(session.stats()));
        }
        // The system takes the heap back faster than freeing it would.
        std::mem::forget(session);
        Ok(status)
    }
}

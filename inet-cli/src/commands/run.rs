//! `inet run`

use std::path::PathBuf;

use clap::Args;
use inet_lang::Ending;

use crate::console::Terminal;
use crate::pipe::Pipe;
use crate::settings::{Settings, interrupt_flag, reading};
use crate::status::{Outcome, Refusal};
use crate::{input, render};

/// Run a program
#[derive(Debug, Args)]
pub struct Run {
    /// The program, or `-` for standard input
    pub file: PathBuf,

    /// End a statement once it has completed the term of this name
    #[arg(long, value_name = "NAME", conflicts_with = "weak")]
    pub until: Option<String>,

    #[command(flatten)]
    pub settings: Settings,
}

impl Run {
    pub fn execute(self) -> Outcome {
        let (mut options, executor) = (self.settings.options()?, self.settings.executor.start()?);
        let mut pipe = (self.file.as_os_str() == "-").then(Pipe::new);
        let mut file = pipe.is_none().then(|| input::read(&self.file)).transpose()?;
        if let Some(name) = &self.until {
            options = options.until(name).map_err(|error| Refusal::usage(error.message()))?;
            if file.as_ref().is_some_and(|file| !may_mention(file.text(), name)) {
                let file = self.file.display();
                return Err(Refusal::usage(format!("`--until {name}`: {file} has no such name")));
            }
        }
        let mut ending = Ok(Ending::Finished);
        let mut session =
            self.settings.inputs.session(options.cancel(interrupt_flag()), &self.file)?;
        let mut terminal = Terminal::new(session.stats());
        while matches!(ending, Ok(Ending::Finished)) {
            let next =
                pipe.as_mut().map_or_else(|| Ok(file.take()), |pipe| reading(|| pipe.next()));
            let Some(source) = next.map_err(|error| input::unreadable(&self.file, &error))? else {
                break;
            };
            ending = executor.run(&mut session, source, &mut terminal);
        }
        let status = terminal.finish(ending.as_ref().err());
        if ending.is_ok() {
            render::diagnostics(&session.unused_inputs());
        }
        if self.settings.stats {
            render::remark(&terminal.summary(session.stats()));
        }
        // The system takes the heap back faster than freeing it would.
        std::mem::forget(session);
        Ok(status)
    }
}

/// Whether the program, or a file that it uses, may have `name` in it. Waiting for a misspelt one could take for ever.
fn may_mention(program: &str, name: &str) -> bool {
    let mut words = program.split(|c: char| !(c.is_alphanumeric() || "_'.".contains(c)));
    words.any(|word| word == name || word == "use")
}

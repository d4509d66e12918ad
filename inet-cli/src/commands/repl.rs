//! The prompt.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use inet_lang::{Ending, Error, Source};
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use crate::console::Terminal;
use crate::render;
use crate::settings::{Settings, interrupt_flag};
use crate::status::{Outcome, Refusal, Status};

const HISTORY_LENGTH: usize = 1000;

pub fn execute(settings: &Settings) -> Outcome {
    // The editor installs its own handler for Ctrl-C, which ours must replace.
    let mut prompt = Prompt::new().map_err(terminal_failure)?;
    let (executor, interrupted) = (settings.executor.start()?, interrupt_flag());
    let mut session = settings.inputs.session(
        settings.options()?.undo_failures(true).cancel(interrupted.clone()),
        Path::new("-"),
    )?;
    let version = env!("CARGO_PKG_VERSION");
    render::remark(&format!(
        "inet {version}. End a statement with `;`. Leave with `exit;` or Ctrl-D."
    ));
    for number in 1_u64.. {
        let Some(text) = prompt.read().map_err(terminal_failure)? else { break };
        // ORDERING: the flag carries no data.
        interrupted.store(false, Relaxed);
        let mut terminal = Terminal::new(session.stats());
        let ending = executor.run(
            &mut session,
            Source::new(format!("<input {number}>"), text),
            &mut terminal,
        );
        let status = terminal.finish(ending.as_ref().err());
        match ending {
            Ok(Ending::Exit) | Err(Error::Output(_)) => return Ok(status),
            Ok(_) if terminal.has_reduced => {
                render::remark(&format!("({})", terminal.summary(session.stats())))
            }
            _ => {}
        }
    }
    Ok(Status::Success)
}

fn terminal_failure(error: ReadlineError) -> Refusal {
    Refusal::usage(format!("cannot read from the terminal: {error}"))
}

struct Prompt {
    editor: DefaultEditor,
    history: Option<PathBuf>,
}

impl Prompt {
    fn new() -> rustyline::Result<Self> {
        let mut editor = DefaultEditor::with_config(
            Config::builder().max_history_size(HISTORY_LENGTH)?.build(),
        )?;
        let history = match std::env::var_os("INET_HISTORY") {
            Some(path) => (!path.is_empty()).then(|| path.into()),
            None => std::env::home_dir().map(|home| home.join(".inet_history")),
        };
        if let Some(path) = &history {
            // There is no file before the first session.
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, history })
    }

    /// Reads lines until they end a statement. `None` at the end of input.
    fn read(&mut self) -> rustyline::Result<Option<String>> {
        let mut lines = Vec::new();
        loop {
            match self.editor.readline(if lines.is_empty() { ">>> " } else { "... " }) {
                Ok(line) => lines.push(line),
                Err(ReadlineError::Interrupted) => lines.clear(),
                Err(ReadlineError::Eof) if lines.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => return Ok(Some(lines.join("\n"))),
                Err(ReadlineError::Io(error))
                    if error.kind() == std::io::ErrorKind::InvalidData =>
                {
                    render::error("the line is not UTF-8, and was dropped");
                }
                Err(error) => return Err(error),
            }
            let text = lines.join("\n");
            if !lines.is_empty() && !inet_lang::is_incomplete(&text) {
                self.remember(&text)?;
                return Ok(Some(text));
            }
        }
    }

    fn remember(&mut self, text: &str) -> rustyline::Result<()> {
        if self.editor.add_history_entry(text)?
            && let Some(path) = &self.history
            && let Err(error) = self.editor.append_history(path)
        {
            render::remark(&format!("history is not being saved to `{}`: {error}", path.display()));
            self.history = None;
        }
        Ok(())
    }
}

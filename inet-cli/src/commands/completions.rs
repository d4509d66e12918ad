//! `inet completions`

use clap::Args;
use clap_complete::Shell;

use crate::status::Outcome;

/// Print a script that completes this command in a shell
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  inet completions bash > ~/.local/share/bash-completion/completions/inet
  inet completions fish > ~/.config/fish/completions/inet.fish")]
pub struct Completions {
    /// The shell to write for
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut command: clap::Command) -> Outcome {
        // Writing to a closed pipe would panic inside the generator.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "inet", &mut script);
        crate::console::print(&script)
    }
}

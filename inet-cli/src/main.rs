//! The `inet` command.
#![forbid(unsafe_code)]

mod commands;
mod console;
mod data;
mod executor;
mod inpla_flags;
mod input;
mod output;
mod pipe;
mod plot;
mod quantity;
mod render;
mod settings;
mod status;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{check, completions, draw, fmt, lsp, profile, repl, run, typed};
use settings::Settings;

const EXAMPLES: &str = "\
Examples:
  inet run qsort.in -d N=1000     Run a program, overriding its constant N
  inet check qsort.in             List its errors without running it
  inet fmt .                      Format the programs and `inet!` blocks in a folder
  inet draw sort.in -o net.svg    Draw its net
  inet trace sort.in -o run.html  Step through its reduction in a browser
  inet profile qsort.in           See how parallel it is
  inet types qsort.in             Print the types of its agents
  inet export qsort.in -o main.rs Translate it to typed Rust
  inet -f qsort.in -t 4           Inpla's own command line
  echo 'a << Add(1, 2); a;' | inet

Exit status: 0 success, 1 fault in the program, 2 wrong usage, 3 limit reached, 130 interrupted.";

/// Runs interaction nets written in the Inpla language.
///
/// With no command, starts a prompt, or runs standard input if that is not a terminal.
#[derive(Debug, Parser)]
#[command(name = "inet", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    /// Run FILE, as `inet run` does
    #[arg(short, value_name = "FILE")]
    file: Option<PathBuf>,

    /// A program to run, as `inet run` does
    #[arg(value_name = "PROGRAM", conflicts_with = "file")]
    program: Option<PathBuf>,

    #[command(flatten)]
    settings: Settings,
}

#[derive(Debug, Subcommand)]
enum Command {
    Run(run::Run),
    Check(check::Check),
    Fmt(fmt::Format),
    Draw(draw::Draw),
    Trace(draw::Trace),
    Profile(profile::Measure),
    Types(typed::Types),
    Export(typed::Export),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

/// A word that names no file is more likely meant as a command.
fn misspelt_command(word: &Path) -> Option<status::Refusal> {
    let is_word = word.to_str()?.chars().all(char::is_alphabetic);
    let commands: Vec<_> =
        Cli::command().get_subcommands().map(|command| command.get_name().to_owned()).collect();
    let message = format!(
        "`{}` is neither a file nor a command; the commands are {}",
        word.display(),
        commands.join(", ")
    );
    (is_word && !input::resolve(word).exists()).then(|| status::Refusal::usage(message))
}

fn main() -> ExitCode {
    let Cli { command, file, program, settings } =
        Cli::parse_from(inpla_flags::translate(std::env::args_os()));
    let outcome = match (command, file.or(program.clone())) {
        (None, _) if let Some(slip) = program.as_deref().and_then(misspelt_command) => Err(slip),
        (Some(Command::Run(run)), _) => run.execute(),
        (Some(Command::Check(check)), _) => check.execute(),
        (Some(Command::Fmt(format)), _) => format.execute(),
        (Some(Command::Draw(draw)), _) => draw.execute(),
        (Some(Command::Trace(trace)), _) => trace.execute(),
        (Some(Command::Profile(profile)), _) => profile.execute(),
        (Some(Command::Types(types)), _) => types.execute(),
        (Some(Command::Export(export)), _) => export.execute(),
        (Some(Command::Lsp(lsp)), _) => lsp.execute(),
        (Some(Command::Completions(completions)), _) => completions.execute(Cli::command()),
        (None, None) if std::io::stdin().is_terminal() => repl::execute(&settings),
        (None, file) => {
            run::Run { file: file.unwrap_or_else(|| "-".into()), until: None, settings }.execute()
        }
    };
    ExitCode::from(outcome.unwrap_or_else(status::Refusal::report) as u8)
}

//! The `inet` command, run as a process.

mod arguments;
#[path = "../../../tests/refusals/cargo.rs"]
mod cargo;
mod data;
mod export;
mod fmt;
mod inputs;
mod lsp;
mod pictures;
mod programs;
#[cfg(unix)]
mod terminal;

use std::io::Write;
use std::process::{Command, Stdio};

struct Finished {
    status: i32,
    out: String,
    err: String,
}

fn inet(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_inet"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: &str) -> Finished {
    let mut child = command.spawn().unwrap();
    // A command that is refused never reads its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished { status: output.status.code().unwrap(), out, err }
}

fn run(arguments: &[&str], input: &str) -> Finished {
    finish(&mut inet(arguments), input)
}

//! The prompt and progress, on a pseudo-terminal.

use std::path::Path;
use std::process::Command;

use rexpect::process::wait::WaitStatus;
use rexpect::session::{PtySession, spawn_command};

const SPIN: &str = "spin(r) >< (int n) => spin(r) ~ n; spin(r) ~ 0;";

fn start(arguments: &[&str], history: &Path) -> PtySession {
    let mut command = Command::new(env!("CARGO_BIN_EXE_inet"));
    command.args(arguments).env("TERM", "xterm").env("INET_HISTORY", history);
    spawn_command(command, Some(60_000)).unwrap()
}

/// Waits for `prompt`, types `line`, and waits for `reply`.
fn converse(terminal: &mut PtySession, prompt: &str, line: &str, reply: &str) {
    terminal.exp_string(prompt).unwrap();
    terminal.send_line(line).unwrap();
    terminal.exp_string(reply).unwrap();
}

fn status(mut terminal: PtySession) -> i32 {
    terminal.exp_eof().unwrap();
    match terminal.process.wait().unwrap() {
        WaitStatus::Exited(_, status) => status,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_prompt_survives_errors_and_interrupts_and_keeps_history() {
    let folder = tempfile::tempdir().unwrap();
    let history = folder.path().join("history");
    let mut terminal = start(&[], &history);
    converse(&mut terminal, ">>> ", "square(r) >< (int n)", "");
    converse(&mut terminal, "... ", "=> r ~ n * n; a << square(12);", "(1 interaction,");
    converse(&mut terminal, ">>> ", "b << sqaure(a);", "no rule");
    converse(&mut terminal, ">>> ", SPIN, "reducing: ");
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    converse(&mut terminal, ">>> ", "b << square(a); b;", "20736");
    converse(&mut terminal, ">>> ", "c << Mul(111, 111); c;", "12321");
    terminal.exp_string(">>> ").unwrap();
    terminal.send_control('d').unwrap();
    assert_eq!(status(terminal), 0);

    let mut terminal = start(&[], &history);
    converse(&mut terminal, ">>> ", "\x1b[A", "12321");
    converse(&mut terminal, ">>> ", "exit;", "");
    assert_eq!(status(terminal), 0);
}

#[test]
fn progress_has_no_escape_codes_where_the_terminal_is_not_to_get_them() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_inet"));
    command.args(["run", "-"]).env("TERM", "xterm").env("NO_COLOR", "1");
    let mut terminal = spawn_command(command, Some(60_000)).unwrap();
    terminal.send_line(SPIN).unwrap();
    let mut before_line = || terminal.exp_string("reducing: ").unwrap();
    let (first, second) = (before_line(), before_line());
    let (line, eraser) = second.split_once('\r').unwrap();
    assert!(!first.contains('\x1b') && line.ends_with("heap"), "{first:?} {line:?}");
    assert_eq!(eraser, " ".repeat("reducing: ".len() + line.len()) + "\r");
    terminal.send_control('c').unwrap();
    assert_eq!(status(terminal), 130);
}

#[test]
fn a_long_run_shows_progress_and_ctrl_c_ends_it_with_130() {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("spin.in");
    std::fs::write(&program, SPIN).unwrap();
    let mut terminal = start(&["run", program.to_str().unwrap()], Path::new(""));
    terminal.exp_string("reducing: ").unwrap();
    terminal.send_control('c').unwrap();
    assert_eq!(status(terminal), 130);
}

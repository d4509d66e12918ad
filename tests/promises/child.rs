//! Tests that need a process of their own.

use std::process::{Command, Output};

/// Runs the test `name` again in a new process, with one more environment variable. There, this
/// call runs `body` and gives `None`.
pub fn rerun(name: &str, (key, value): (&str, &str), body: fn()) -> Option<Output> {
    const MARK: &str = "INETS_TEST_CHILD";
    if std::env::var_os(MARK).is_some() {
        body();
        return None;
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", name, "--test-threads=1", "--nocapture"]).env(MARK, "1").env(key, value);
    Some(child.output().unwrap())
}

/// Checks that `body` passes when the default stack of a new thread is `bytes`.
pub fn with_thread_stacks(name: &str, bytes: usize, body: fn()) {
    let Some(output) = rerun(name, ("RUST_MIN_STACK", &bytes.to_string()), body) else { return };
    let [out, err] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success() && out.contains(" 1 passed"), "{out}{err}");
    print!("{out}");
}

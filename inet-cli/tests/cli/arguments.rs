//! Options, streams and exit statuses.

use std::fs;

use crate::{finish, inet, run};

#[test]
fn standard_input_is_a_program() {
    for arguments in [&[][..], &["run", "-"], &["-f", "-", "-t", "2"]] {
        let finished = run(arguments, "a << Add(1, 2); a;");
        assert_eq!((finished.status, &*finished.out, &*finished.err), (0, "3\n", ""));
    }
}

#[test]
fn inplas_command_line_works() {
    let tuning = ["-Xms", "12", "-Xmt", "3", "-foptimise-tail-calls", "-Xes", "256"];
    let finished =
        run(&[&tuning[..], &["-f", "../examples/inpla/fib", "-t", "4", "-d", "N=10"]].concat(), "");
    assert_eq!((finished.status, &*finished.out, &*finished.err), (0, "55\n", ""));
}

#[test]
fn options_reach_the_program() {
    let out = |arguments: &[&str], program| run(arguments, program).out;
    assert_eq!(out(&["-d", "A=1", "-d", "A=-2"], "const A = 7; a ~ A; a;"), "-2\n");
    assert_eq!(out(&["-w"], "No ~ Rule, a ~ 1; a;"), "1\n");
    let random = "a ~ rand(1000000000); a;";
    assert_eq!(out(&["--seed", "5"], random), out(&["--seed", "5"], random));
    assert_ne!(out(&["--seed", "5"], random), out(&["--seed", "6"], random));
}

#[test]
fn wrong_usage_has_status_2_and_names_the_cause() {
    let cases = [
        (&["run"][..], "<FILE>"),
        (&["run", "absent.in"], "absent.in"),
        (&["check", "tests"], "tests"),
        (&["-t", "0"], "--threads"),
        (&["--executor", "seq", "-t", "2"], "one thread"),
        (&["-d", "n=1"], "capitalised"),
        (&["-d", "N"], "NAME=VALUE"),
        (&["-d", "N=4611686018427387904"], "outside the integers"),
        (&["--max-memory", "lots"], "512M"),
        (&["-Xms"], "Xms"),
    ];
    for (arguments, cause) in cases {
        let finished = run(arguments, "");
        assert_eq!(finished.status, 2, "{arguments:?}");
        assert!(finished.err.contains(cause) && finished.out.is_empty(), "{}", finished.err);
    }
}

#[test]
fn a_limit_has_status_3_and_keeps_earlier_output() {
    let program = "a ~ 1; a; grow(r, all) >< (int n) => grow(r, n:all) ~ n; grow(r, []) ~ 1;";
    for [flag, value] in [["--max-memory", "1M"], ["--max-interactions", "1000"]] {
        let finished = run(&[flag, value], program);
        assert_eq!((finished.status, &*finished.out), (3, "1\n"));
        assert!(finished.err.contains(flag), "{}", finished.err);
    }
}

#[test]
fn check_lists_every_error_and_runs_nothing() {
    let finished = run(&["check", "-"], "a ~ 1; a;\nb ~ ;\nf(r) >< Z => ;\nZ(c) ~ d;");
    assert_eq!((finished.status, &*finished.out), (1, ""));
    assert!(
        ["<stdin>:2:5", "<stdin>:3:3", "<stdin>:4:1"]
            .iter()
            .all(|place| finished.err.contains(place))
    );
}

#[test]
fn an_error_in_a_huge_line_shows_only_its_surroundings() {
    let half = "1,".repeat(100_000);
    let finished = run(&[], &format!("a ~ [{half}\u{1B}{half}1];"));
    assert!(
        finished.err.contains("<stdin>:1:200006") && finished.err.contains('^'),
        "{}",
        finished.err
    );
    assert!(finished.err.len() < 1000 && !finished.err.contains('\u{1B}'));
}

#[test]
fn use_prefers_the_working_directory() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("src")).unwrap();
    for (name, text) in
        [("src/main.in", "use \"v.in\"; v;"), ("src/v.in", "v ~ Beside;"), ("v.in", "v ~ Working;")]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(finish(inet(&["run", "src/main.in"]).current_dir(&folder), "").out, "Working\n");
}

#[test]
fn a_closed_output_pipe_ends_quietly() {
    let mut child = inet(&[]).spawn().unwrap();
    drop(child.stdout.take());
    let program = b"a ~ 1; a; Spin >< (int n) => Spin ~ n; Spin ~ 0;";
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), program).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn until_ends_an_endless_statement_and_refuses_a_name_that_cannot_come() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("endless.in");
    fs::write(&file, "f(r) >< (int n) => r ~ n, f(Eraser) ~ n;  f(a) ~ 7;  a;").unwrap();
    let until = |name: &str| run(&["run", file.to_str().unwrap(), "--until", name], "");
    assert_eq!((until("a").status, &*until("a").out), (0, "7\n"));
    for (name, message) in [("b", "has no such name"), ("A", "cannot be a name")] {
        let finished = until(name);
        assert!(finished.status == 2 && finished.err.contains(message), "{}", finished.err);
    }
}

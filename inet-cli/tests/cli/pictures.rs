//! `draw`, `trace`, `profile` and `completions`.

use std::fs;

use crate::{Finished, finish, inet, run};

const FIVE: &str = include_str!("../../../examples/inpla/five.in");

/// Runs in an empty folder, and gives the file that was written there.
fn written(arguments: &str, input: &str) -> (Finished, Option<String>) {
    let (folder, arguments) = (tempfile::tempdir().unwrap(), Vec::from_iter(arguments.split(' ')));
    let finished = finish(inet(&arguments).current_dir(&folder), input);
    let file = fs::read_dir(&folder).unwrap().next();
    (finished, file.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()))
}

#[test]
fn the_extension_chooses_the_format_and_nothing_is_printed() {
    let commands = [
        ("draw - -o net.svg --steps 3", "<svg"),
        ("draw - -o NET.DOT --rules", "digraph"),
        ("trace - -o run.html", "<!doctype html>"),
    ];
    for (command, start) in commands {
        let (finished, file) = written(command, FIVE);
        assert_eq!((finished.status, &*finished.out, &*finished.err), (0, "", ""));
        assert!(file.unwrap().starts_with(start));
    }
}

#[test]
fn a_refusal_says_why_and_writes_nothing() {
    let refusals = [
        ("draw - -o net.png", FIVE, 2, "must end in .svg or .dot"),
        ("trace - -o missing/run.html", FIVE, 2, "folder does not exist"),
        ("draw - -o net.svg --rules --steps 1", FIVE, 2, "cannot be used with"),
        ("draw - -o net.svg", "f >< ;", 1, "<stdin>:1:6"),
        ("trace - -o run.html", "A >< B => ;", 1, "describes no net"),
        ("draw - -o net.svg --rules", "a ~ 1;", 1, "no rules"),
        ("draw - -o net.svg --steps 400", "G(r) >< A => G(S(r)) ~ A; G(r) ~ A;", 3, "300 agents"),
    ];
    for (command, input, status, words) in refusals {
        let (finished, file) = written(command, input);
        assert_eq!((finished.status, file), (status, None), "{command}");
        assert!(finished.err.contains(words), "{}", finished.err);
    }
}

#[test]
fn a_picture_never_replaces_its_program() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.dot"), FIVE).unwrap();
    let finished = finish(inet(&["draw", "a.dot", "-o", "./a.dot"]).current_dir(&folder), "");
    assert_eq!(finished.status, 2);
    assert_eq!(fs::read_to_string(folder.path().join("a.dot")).unwrap(), FIVE);
}

#[test]
fn a_trace_that_is_cut_short_is_still_written() {
    let (finished, page) = written("trace - -o run.html", "A >< B => A ~ B; A ~ B;");
    assert_eq!(finished.status, 3);
    assert!(finished.err.contains("--from 500") && page.unwrap().contains("--from 500"));
}

#[test]
fn a_profile_reports_work_span_bounds_and_rules() {
    let text = "Split >< (int n) | n == 0 => | _ => Split ~ (n - 1), Split ~ (n - 1);
Split ~ 9, Eraser ~ 0, a ~ Hidden; a;";
    let (finished, plot) = written("profile - --plot rounds.svg", text);
    let expected = "\
work          1,024  interactions
span             10  rounds
work / span   102.4  active pairs in an average round
widest round    512  active pairs

cores                 2      4      8     16     32     64    128    256    512   1024
speed-up at most    2.0    4.0    8.0   16.0   32.0   64.0  102.4  102.4  102.4  102.4

interactions   share  rule
       1,023   99.9%  Split >< (int n)  <stdin>:1:1
           1    0.1%  Eraser >< int     built in
";
    assert_eq!((finished.status, &*finished.out), (0, expected));
    assert!(plot.unwrap().contains("&lt;stdin&gt;: work 1,024, span 10"));
}

#[test]
fn a_profile_of_no_work_or_of_part_of_it_is_still_plotted() {
    let (finished, plot) = written("profile - --plot rounds.svg", "a ~ 1;");
    assert!(finished.status == 0 && plot.unwrap().contains("work 0, span 0"));
    let command = "profile - --plot rounds.svg --max-interactions 5000";
    let (finished, plot) = written(command, "A >< B => A ~ B; A ~ B;");
    assert!(finished.status == 3 && finished.err.contains("covers only"));
    assert!(plot.unwrap().contains("work 5,000, span 5,000"));
}

#[test]
fn completions_name_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let finished = run(&["completions", shell], "");
        assert_eq!(finished.status, 0);
        assert!(finished.out.contains("profile") && finished.out.contains("max-memory"), "{shell}");
    }
}

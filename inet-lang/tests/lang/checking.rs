//! What `check` finds without running.

use inet_lang::DiagnosticKind::{self, Arity, Invalid, Linearity, Syntax, Warning};
use inet_lang::{Options, Source, check, is_incomplete};

use crate::runner::output;

/// The kind of each diagnostic, and the text that it points at.
#[track_caller]
fn assert_finds(text: &str, expected: &[(DiagnosticKind, &str)]) {
    let diagnostics = check(Source::new("a.in", text), &Options::new());
    let found: Vec<_> =
        diagnostics.iter().map(|found| (found.kind(), found.span().unwrap().text())).collect();
    assert_eq!(found, expected, "{text}");
}

#[test]
fn every_error_is_found_and_nothing_runs() {
    let program = "
        f(r) >< Z => r ~ ;
        f(r) >< S(x) => r ~ Z;
        a ~ Leaf
        f(a, b) ~ Z;
        let k = ?; j = 2 in c ~ j end;
        g(r) >< Z => r ~ 1 / 0; g(r) ~ Z;
        d ~ P(e, e, e);";
    assert_finds(
        program,
        &[
            (Syntax, ";"),
            (Linearity, "x"),
            (Syntax, ""),
            (Arity, "f(a, b)"),
            (Syntax, "?"),
            (Linearity, "e"),
        ],
    );
}

#[test]
fn linearity_holds_in_each_branch() {
    assert_finds("f(r, x) >< (int n) | n > 0 => r ~ x | _ => r ~ n;", &[(Linearity, "x")]);
    assert_finds("f(r) >< Z => r ~ P(loose);", &[(Linearity, "loose")]);
    assert_finds("f(r, r) >< Z => ;", &[(Linearity, "r")]);
    assert_finds("f(r) >< any => r ~ (any, any);", &[(Linearity, "any")]);
    assert_finds("f(r, int unused) >< (int n) => r ~ (n, n, n);", &[]);
}

#[test]
fn patterns_are_single_agents() {
    assert_finds("f(r) >< S(S(x)) => r ~ x;", &[(Invalid, "S(x)")]);
    assert_finds("f(r) >< [x] => r ~ x;", &[(Invalid, "]")]);
    assert_finds("f(r) >< 0 => r ~ Z;", &[(Invalid, "0")]);
    assert_finds("const N = 1; f(r) >< N => r ~ Z;", &[(Invalid, "N")]);
    assert_finds("(int a) >< (int b) => ;", &[(Warning, "(int a) >< (int b)")]);
}

#[test]
fn expressions_take_only_integers() {
    assert_finds("a ~ b + 1;", &[(Invalid, "b")]);
    assert_finds("a ~ SIZE + 1;", &[(Invalid, "SIZE")]);
    assert_finds("a ~ [1] + 1;", &[(Invalid, "[1]")]);
    assert_finds("a ~ P(int b);", &[(Invalid, "int b")]);
    assert_finds("a ~ 4611686018427387904;", &[(Syntax, "4611686018427387904")]);
}

#[test]
fn guards_must_end_with_a_default() {
    assert_finds("f(r) >< (int n) | n > 0 => r ~ 1;", &[(Syntax, ";")]);
    assert_finds("f(r) >< (int n) | _ => r ~ 1;", &[(Syntax, "|")]);
}

#[test]
fn surprising_precedence_gets_a_warning_unless_bracketed() {
    assert_finds("a ~ (1 == 1 && 2 == 2);", &[(Warning, "1 && 2")]);
    assert_finds("a ~ (1 || 0 && 0);", &[(Warning, "1 || 0")]);
    assert_finds("a ~ ((1 == 1) && 2 < 3), b ~ (1 && 0 || 1), c ~ (1 == (1 && 2));", &[]);
}

#[test]
fn a_second_arity_fails_the_check_but_runs() {
    let program = "a ~ P(1); b ~ P(1, 2); a b;";
    assert_finds(program, &[(Arity, "P(1, 2)")]);
    assert_eq!(output(program), "P(1) P(1,2)\n");
    assert_finds("Dup(a) ~ 1;", &[(Arity, "Dup(a)")]);
    assert_finds("Add(r) >< Z => r ~ Z; Add(a) ~ Z;", &[(Warning, "Add(r)")]);
}

#[test]
fn unclosed_things_are_reported() {
    assert_finds("a ~ 1; /* open", &[(Syntax, "/* open")]);
    assert_finds("use \"open;\na ~ ?;", &[(Syntax, "\"open;"), (Syntax, "?")]);
    assert_finds("a ~ P(Q(1);", &[(Syntax, ";")]);
    assert_finds("a ~ 1", &[(Syntax, "")]);
}

#[test]
fn a_prompt_can_tell_when_a_statement_is_unfinished() {
    for text in ["a ~", "a ~ 1 // ;", "{ n = 1;", "a; /* ;", "f(r) >< Z => let n = 1; m = 2;"] {
        assert!(is_incomplete(text), "{text}");
    }
    for text in ["", " // note", "a ~ (;", "{ n = 1; } a ~ n;", "use \"open"] {
        assert!(!is_incomplete(text), "{text}");
    }
}

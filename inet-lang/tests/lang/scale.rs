//! Large and deep programs, on a test thread's small stack.

use inet_exec_threads::Threads;
use inet_lang::limits::{MAX_AGENTS, MAX_NESTING, MAX_PORTS};
use inet_lang::{DiagnosticKind, Options, Source, check};

use crate::runner::{output, run_on};

const DEPTH: usize = 100_000;

fn run(text: &str) -> String {
    run_on(&Threads::with_threads(2).unwrap(), text, &Options::new())
        .unwrap_or_else(|error| panic!("{error}"))
        .0
}

fn numbered(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn nested(open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(DEPTH), close.repeat(DEPTH))
}

#[test]
fn agents_and_tuples_may_have_as_many_ports_as_the_limit() {
    let ports = |prefix: &str| numbered(MAX_PORTS - 1, ",", |n| format!("{prefix}{n}"));
    let program = format!(
        "wide(r, {own}) >< (int n) | n == 0 => r ~ (n, {own}) | _ => wide(r, {own}) ~ n - 1;
         wide(r, {values}) ~ 5; a, b << Dup(r); (x, {names}) ~ a; x p126 b;",
        own = ports("a"),
        values = ports(""),
        names = ports("p"),
    );
    assert_eq!(output(&program), format!("0 126 (0,{})\n", ports("")));
}

#[test]
fn ten_thousand_agents_may_have_rules() {
    let rules = numbered(10_000, "\n", |n| format!("f{n}(r) >< (int n) => f{}(r) ~ n + 1;", n + 1));
    assert_eq!(run(&format!("{rules} f10000(r) >< (int n) => r ~ n; f0(r) ~ 0; r;")), "10000\n");
}

#[test]
fn a_list_literal_may_have_a_million_tuples() {
    let list = numbered(1_000_000, ",", |n| format!("({},1)", n % 10));
    let program = format!(
        "sum(r, int total) >< [] => r ~ total;
         sum(r, int total) >< x:xs => add(r, total, xs) ~ x;
         add(r, int total, xs) >< (int a, int b) => sum(r, total + a + b) ~ xs;
         sum(r, 0) ~ [{list}]; r;"
    );
    assert_eq!(run(&program), "5500000\n");
}

#[test]
fn deep_terms_are_built_copied_printed_erased_and_freed() {
    for (open, close) in [("S(", ")"), ("[", "]"), ("(", ",1)")] {
        let term = nested(open, "Z", close);
        let program = format!(
            "make(r) >< Go => r ~ {term}; a << make(Go); b, c << Dup(a); Eraser ~ b; d ~ {term}; c d; free c d;"
        );
        assert!(run(&program) == format!("{term} {term}\n"), "{open}");
    }
}

#[test]
fn deep_expressions_and_guards_are_evaluated() {
    let (sum, logic) = (nested("(1 + ", "n", ")"), nested("(n && ", "n", ")"));
    let guards = numbered(DEPTH, " ", |n| format!("| n == {n} => r ~ {}", 2 * n));
    let conditionals = nested("if n > 0 then ", "r ~ Yes", " else r ~ No");
    let program = format!(
        "f(r) >< (int n) => r ~ ({sum}, {logic}); g(r) >< (int n) {guards} | _ => r ~ 0; h(r) >< (int n) => {conditionals};
         f(a) ~ 1, g(b) ~ 99999, h(c) ~ 1, d ~ {sum} where n = 2; a b c d;"
    );
    assert_eq!(run(&program), "(100001,1) 199998 Yes 100002\n");
}

#[test]
fn deep_recursion_needs_no_stack() {
    let program = "depth(r) >< (int n) | n == 0 => r ~ 0 | _ => depth(w) ~ n - 1, Add(r, w) ~ 1; depth(r) ~ 50000; r;";
    assert_eq!(output(program), "50000\n");
}

#[test]
fn each_limit_is_refused_with_its_figure() {
    let programs = [
        (format!("a ~ {};", "(".repeat(MAX_NESTING + 1)), MAX_NESTING),
        (format!("a ~ ({});", numbered(MAX_PORTS + 1, ",", |n| n.to_string())), MAX_PORTS),
        (format!("a ~ [{}];", numbered(MAX_AGENTS, ",", |n| format!("A{n}"))), MAX_AGENTS),
    ];
    for (program, limit) in programs {
        let error = &check(Source::new("a.in", program), &Options::new())[0];
        assert_eq!(error.kind(), DiagnosticKind::Limit);
        assert!(error.message().contains(&limit.to_string()), "{error}");
    }
}

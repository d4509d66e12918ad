//! Faults and limits at run time, and what a session keeps after them.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use inet_exec_seq::Seq;
use inet_exec_threads::Threads;
use inet_lang::{Console, DiagnosticKind, Error, Event, Options, Session, Source};

use crate::runner::{failure, failure_with, output_with, run_in, run_on};

const SPIN: &str = "spin(r) >< (int n) => spin(r) ~ n + 1;";
const GROW: &str = "grow(r, all) >< (int n) => grow(r, n:all) ~ n;";

#[test]
fn arithmetic_faults_name_the_operation_and_the_rule() {
    let cases = [
        ("10 / (n - 9)", "division by zero"),
        ("10 % (n - 9)", "division by zero"),
        ("4611686018427387895 + n", "integer overflow"),
        ("-4611686018427387896 - n", "integer overflow"),
        ("n * 512409557603043101", "integer overflow"),
        ("-4611686018427387904 / (1 - 2 * (n == 9))", "integer overflow"),
        ("-(-4611686018427387895 - n)", "integer overflow"),
        ("rand(9 - n)", "`rand` of zero"),
    ];
    for (expression, cause) in cases {
        let error = failure(&format!(
            "f(r) >< (int n) =>\n  r ~ ({expression}):w, f(w) ~ n + 1;\nf(r) ~ 0;"
        ));
        assert_eq!(error.message(), format!("{cause} in the rule `f(r) >< (int n)`"));
        assert_eq!((error.span().unwrap().line(), error.span().unwrap().text()), (2, expression));
    }
}

#[test]
fn a_fault_outside_the_users_rules_points_at_the_statement() {
    let error = failure("a ~ 1;\nb << Mod(a, 0);");
    assert_eq!(error.message(), "division by zero in the built-in rule `Mod(r, int x) >< (int y)`");
    assert_eq!(error.span().unwrap().line(), 2);
    assert_eq!(failure("a ~ P(1 + 1 / 0);").span().unwrap().text(), "1 / 0");
}

#[test]
fn an_agent_that_reaches_an_int_port_late_is_named() {
    let error = failure("f(r) >< (int a, int b) => r ~ a + b; f(r) ~ (1, k); k ~ Box(2);");
    assert_eq!(
        error.message(),
        "an `int` port holds `Box(2)` in the rule `f(r) >< (int a, int b)`"
    );
    assert_eq!(error.span().unwrap().text(), "int b");
}

#[test]
fn an_int_port_that_no_integer_can_reach_is_explained() {
    let cause = |net: &str| {
        let error = failure(&format!("f(r, int a) >< (int b) => r ~ a + b; {net};"));
        error.message().replace(" in the rule `f(r, int a) >< (int b)`", "")
    };
    assert_eq!(
        cause("f(r, x) ~ 1, f(s, x) ~ 2"),
        "an `int` port is connected to another `int` port"
    );
    assert_eq!(
        cause("a ~ [x], b ~ [x]; free a; b ~ [y], f(r, y) ~ 1"),
        "an `int` port is connected to a freed term"
    );
}

#[test]
fn a_missing_rule_is_explained() {
    let rules = "size(r) >< Leaf => r ~ 1; size(r) >< Node(a) => size(r) ~ a;";
    let note = |net: &str| failure(&format!("{rules} {net};")).notes()[0].clone();
    assert!(note("size(r) ~ Node(Laef)").contains("`size(r) >< Leaf`"));
    assert!(note("szie(r) ~ Leaf").contains("`size(r) >< Leaf`"));
    assert!(note("size(r) ~ Node(1, 2)").contains("`Node` with 1 port, not `Node` with 2 ports"));
    assert_eq!(note("size(r) ~ 5"), "`size` has rules for `Leaf`, `Node`");
    assert_eq!(note("1 ~ 1"), "two integers cannot interact");
    assert_eq!(
        failure(&format!("{rules} [1] ~ size(r);")).message(),
        "no rule for the pair `size(r) ~ [1]`"
    );
}

#[test]
fn the_interaction_limit_is_exact_and_spans_statements() {
    let program = "down(r) >< (int n) | n == 0 => r ~ Done | _ => down(r) ~ n - 1; down(a) ~ 2999; down(b) ~ 1999; a b;";
    assert_eq!(output_with(program, &Options::new().max_interactions(5000)), "Done Done\n");
    assert_eq!(
        failure_with(program, &Options::new().max_interactions(4999)).kind(),
        DiagnosticKind::Limit
    );
    let weak = Options::new().weak(true).max_interactions(100);
    assert_eq!(failure_with(program, &weak).kind(), DiagnosticKind::Limit);
}

#[test]
fn endless_growth_stops_at_the_memory_limit() {
    let error =
        failure_with(&format!("{GROW} grow(r, []) ~ 1;"), &Options::new().max_memory(1 << 20));
    assert_eq!(error.message(), "out of memory: the limit is 1048576 bytes");
}

#[test]
fn pairs_that_weak_reduction_puts_off_count_as_memory_and_go_with_their_statement() {
    for litter in ["A ~ B", "A(n) ~ B(n)"] {
        let options = Options::new().weak(true).max_memory(1 << 18).max_interactions(1 << 20);
        let mut session = Session::new(options);
        let mut run = |text: &str| run_in(&mut session, text, &Seq::new());
        let error = run(&format!("f(r) >< (int n) => {litter}, f(r) ~ n; f(r) ~ 0;")).unwrap_err();
        assert_eq!(error.message(), "out of memory: the limit is 262144 bytes");
        assert_eq!(run("x << Add(1, 2); x;").unwrap().0, "3\n");
    }
}

#[test]
fn a_stream_far_longer_than_the_memory_limit_is_consumed_as_it_is_made() {
    let program = "
        range(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, range(w) ~ n - 1;
        sum(r, int s) >< [] => r ~ s;
        sum(r, int s) >< (int x):xs => sum(r, s + x) ~ xs;
        range(xs) ~ 200000, sum(r, 0) ~ xs; r;";
    for threshold in [None, Some(1)] {
        let options = Options::new().max_memory(1 << 20).compile_after(threshold);
        assert_eq!(run_on(&Seq::new(), program, &options).unwrap().0, "20000100000\n");
    }
}

#[test]
fn a_session_keeps_its_rules_and_names_through_every_kind_of_failure() {
    let options = Options::new().max_memory(1 << 20).max_interactions(200_000);
    let (mut session, executor) = (Session::new(options), Threads::with_threads(2).unwrap());
    let mut run = |text: &str| run_in(&mut session, text, &executor).map(|(output, _)| output);
    run(&format!("{SPIN} {GROW} kept ~ P([1 | open], Lam(x, x)); merged << Merger(left, [7]);"))
        .unwrap();
    for failing in [
        "spin(r) ~ 0;",
        "grow(r, []) ~ 0;",
        "r << Div(1, 0);",
        "spin(r) ~ No;",
        "r ~ 1 / 0;",
        "r ~ ;",
    ] {
        run(failing).unwrap_err();
        assert_eq!(run("r open;").unwrap(), "<NON-DEFINED> <EMPTY>\n");
    }
    assert_eq!(
        run("open ~ [2], left ~ [8]; kept merged;").unwrap(),
        "P([1,2],Lam(<a1>,<a1>)) [7,8]\n"
    );
}

#[test]
fn a_failed_statement_can_give_back_the_names_that_it_consumed() {
    let mut session = Session::new(Options::new().undo_failures(true));
    let mut run = |text: &str| run_in(&mut session, text, &Seq::new()).map(|(output, _)| output);
    run("inverse(r) >< (int n) => r ~ 10 / n; xs ~ [5, 0]; Map(ys, %inverse) ~ xs;").unwrap_err();
    assert_eq!(run("xs ys; zs << Append(xs, [1]); zs;").unwrap(), "[5,0] <NON-DEFINED>\n[5,0,1]\n");
}

/// Sets its flag at the third report of progress, and refuses output.
struct Impatient(Arc<AtomicBool>, Vec<u64>);

impl Write for Impatient {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Console for Impatient {
    fn event(&mut self, event: Event) {
        if let Event::Progress(stats) = event {
            self.1.push(stats.interactions);
            self.0.store(self.1.len() == 3, Relaxed);
        }
    }
}

#[test]
fn progress_is_reported_until_the_run_is_interrupted() {
    let mut console = Impatient(Arc::default(), Vec::new());
    let mut session = Session::new(Options::new().progress_every(5000).cancel(console.0.clone()));
    let outcome =
        session.run(Source::new("a.in", format!("{SPIN} spin(r) ~ 0;")), &Seq::new(), &mut console);
    assert!(
        matches!(outcome, Err(Error::Program(error)) if error.kind() == DiagnosticKind::Interrupted)
    );
    assert_eq!(console.1, [5000, 10_000, 15_000]);
    console.0.store(false, Relaxed);
    let outcome = session.run(Source::new("b.in", "r;"), &Seq::new(), &mut console);
    assert!(matches!(outcome, Err(Error::Output(_))));
}

#[test]
fn a_budget_that_is_just_enough_is_enough() {
    let program = "
        f(r, int a) >< (int n) | n == 0 => r ~ a | _ => g(r, a) ~ n;
        g(r, int a) >< (int n) => h(r, a + 1) ~ n;
        h(r, int a) >< (int n) => f(r, a) ~ n - 1;
        f(r, 0) ~ 5000; r;";
    for options in [Options::new(), Options::new().progress_every(700)] {
        assert_eq!(output_with(program, &options.clone().max_interactions(15_001)), "5000\n");
        assert_eq!(
            failure_with(program, &options.max_interactions(15_000)).kind(),
            DiagnosticKind::Limit
        );
    }
}

#[test]
fn a_stream_is_bounded_whichever_end_is_slower_and_whatever_its_items() {
    let wide = format!("T({})", ["n"; 120].join(", "));
    for (item, length, spins) in [("n", 200_000, 5), (&*wide, 5000, 0), (&*wide, 5000, 100)] {
        let program = format!(
            "up(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ {item}:w, up(w) ~ n - 1;
             count(r, int a) >< [] => r ~ a;
             count(r, int a) >< x:xs => Eraser ~ x, spin(r, a + 1, xs) ~ {spins};
             spin(r, int a, xs) >< (int k) | k == 0 => count(r, a) ~ xs | _ => spin(r, a, xs) ~ k - 1;
             count(r, 0) ~ list, up(list) ~ {length}; r;"
        );
        for (threads, threshold) in [(1, Some(1)), (2, Some(1)), (2, None), (8, Some(1))] {
            let options = Options::new().max_memory(2 << 20).compile_after(threshold);
            let outcome = run_on(&Threads::with_threads(threads).unwrap(), &program, &options);
            assert_eq!(outcome.unwrap().0, format!("{length}\n"), "{threads} threads");
        }
    }
}

#[test]
#[cfg(jit)]
fn a_fault_is_found_behind_endless_loops_even_if_it_holds_their_result() {
    let loops: String = (0..5).map(|n| format!("spin(a{n}) ~ 0, ")).collect();
    let program = format!(
        "{SPIN} f(r, x) >< (int n) => r ~ (x, 1 / n); {loops} f(r, (a0, a1, a2, a3, a4)) ~ 0;"
    );
    let error =
        run_on(&Seq::new(), &program, &Options::new().max_interactions(12 << 23)).unwrap_err();
    assert_eq!(error.kind(), DiagnosticKind::Runtime, "{error}");
}

#[test]
fn undoing_a_statement_copies_only_the_finished_terms_that_it_touches() {
    let (mut session, mut output) =
        (inet_lang::Session::new(Options::new().undo_failures(true)), Vec::new());
    let mut run = |text: &str| {
        session
            .run(inet_lang::Source::new("typed", text), &inet_exec_seq::Seq::new(), &mut output)
            .is_ok()
    };
    assert!(run(
        "kept ~ [1, Box(open)];  a ~ (5, [6]);  f(r) >< (int n, xs) => r ~ (1 / (n - 5), xs);"
    ));
    assert!(!run("b << f(a);"));
    assert!(!run("open ~ 3, b << Div(1, 0);"));
    assert!(run("open ~ 2;  a b kept;"));
    assert_eq!(output, b"(5,[6]) <NON-DEFINED> [1,Box(2)]\n");
}

#[test]
fn an_interrupt_stops_the_printing_of_a_term() {
    use std::sync::{Arc, atomic::AtomicBool, atomic::Ordering::SeqCst};
    struct Impatient(Arc<AtomicBool>, usize);

    impl std::io::Write for Impatient {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.1 += bytes.len();
            self.0.store(self.1 > 100, SeqCst);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    impl inet_lang::Console for Impatient {}

    let mut console = Impatient(Arc::default(), 0);
    let source = inet_lang::Source::new(
        "a.in",
        "nat(r) >< (int n) | n == 0 => r ~ Z | _ => r ~ S(t), nat(t) ~ n - 1;  nat(a) ~ 9999;  a;",
    );
    let outcome = inet_lang::Session::new(Options::new().cancel(console.0.clone())).run(
        source,
        &inet_exec_seq::Seq::new(),
        &mut console,
    );
    assert!(outcome.unwrap_err().to_string().contains("interrupted") && console.1 < 120);
}

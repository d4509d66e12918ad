//! Work, span and the count of each rule, on programs where they can be counted by hand.

use inet_exec_seq::Rounds;
use inet_exec_threads::Threads;
use inet_lang::{Options, Session};

use crate::runner::run_in;

/// The active pairs in each round, which a pause for progress must not change.
fn widths(text: &str) -> Vec<u64> {
    let [whole, paused] = [u64::MAX, 2].map(|every| {
        let (rounds, options) = (Rounds::new(), Options::new().count_rules(true));
        run_in(&mut Session::new(options.progress_every(every)), text, &rounds).unwrap();
        Vec::from_iter(rounds.profile().stretches().map(|(_, work)| work))
    });
    assert_eq!(whole, paused);
    whole
}

#[test]
fn a_tree_doubles_each_round_and_statements_follow_one_another() {
    let split = "Split >< (int n) | n == 0 => | _ => Split ~ (n - 1), Split ~ (n - 1);";
    assert_eq!(widths(&format!("{split} Split ~ 3; Split ~ 1;")), [1, 2, 4, 8, 1, 2]);
}

#[test]
fn copying_and_erasing_go_one_level_in_a_round() {
    assert_eq!(widths("Eraser ~ T(T(A, B), T(C, 1));"), [1, 2, 4]);
    assert_eq!(widths("Dup(a, Eraser) ~ T(A, B);"), [1, 3, 2]);
}

#[test]
fn a_pair_that_waits_for_an_integer_fires_in_the_round_after_it_comes() {
    let rules = "f(r, int n) >< A => r ~ n;  g(r) >< A => r ~ 1;";
    assert_eq!(widths(&format!("{rules} f(r, n) ~ A, g(n) ~ A;")), [1, 1]);
    assert_eq!(widths(&format!("{rules} g(n) ~ A, f(r, n) ~ A;")), [1, 1]);
    assert_eq!(widths(&format!("{rules} f(r, n) ~ A, n ~ 1, g(s) ~ A;")), [2]);
}

#[test]
fn each_rule_is_counted_even_after_it_is_replaced() {
    let text = "count(r) >< (int n) | n == 0 => r ~ Z | _ => r ~ S(w), count(w) ~ (n - 1);
count(a) ~ 20000, Eraser ~ a;
count(r) >< (int n) => r ~ n;
count(b) ~ 1, count(c) ~ 2, Add(d, 1) ~ 2, Eraser ~ %count;";
    let mut session = Session::new(Options::new().count_rules(true));
    run_in(&mut session, text, &Threads::with_threads(2).unwrap()).unwrap();
    let counts = session.rule_counts();
    let counts =
        counts.iter().map(|c| (&*c.rule, c.span.as_ref().map(|s| s.line()), c.interactions));
    let expected = [
        ("count(r) >< (int n)", Some(1), 20_001),
        ("Eraser >< S", None, 20_000),
        ("count(r) >< (int n)", Some(3), 2),
        ("Add(r, y) >< (int x)", None, 1),
        ("Eraser >< %count", None, 1),
        ("Eraser >< Z", None, 1),
        ("_Add(r, int x) >< (int y)", None, 1),
    ];
    assert_eq!(Vec::from_iter(counts), expected);
}

//! Work, span and the count of each rule, on programs where they can be counted by hand.

use std::sync::mpsc::channel;

use inet_exec_seq::{Profile, Rounds, Seq};
use inet_exec_threads::Threads;
use inet_lang::{Options, Session};

use crate::generate;
use crate::runner::run_in;

/// The interactions of each round, found by going depth first while more than `few` pairs are active.
fn reported(text: &str, options: Options, few: usize) -> Option<Vec<u64>> {
    let (sender, widths) = channel();
    let options = options.report_rounds(few, move |width| sender.send(width).unwrap());
    run_in(&mut Session::new(options), text, &Seq::new()).ok()?;
    Some(widths.try_iter().collect())
}

/// The same, found by reducing round by round.
fn reduced(text: &str, options: Options) -> Option<Profile> {
    let rounds = Rounds::new();
    run_in(&mut Session::new(options.count_rules(true)), text, &rounds).ok()?;
    Some(rounds.profile())
}

/// The active pairs in each round, which neither the order nor a pause for progress may change.
fn widths(text: &str) -> Vec<u64> {
    let whole = reported(text, Options::new(), usize::MAX).unwrap();
    for options in [u64::MAX, 2].map(|every| Options::new().progress_every(every)) {
        assert_eq!(reported(text, options.clone(), 0).unwrap(), whole);
        assert_eq!(
            Vec::from_iter(reduced(text, options).unwrap().stretches().map(|(_, work)| work)),
            whole
        );
    }
    whole
}

#[test]
fn generated_programs_have_the_same_rounds_in_any_order() {
    let mut compared = 0;
    for seed in 0..150 {
        let (text, options) =
            (generate::program(seed).to_string(), Options::new().max_interactions(20_000));
        let Some(expected) = reduced(&text, options.clone()) else { continue };
        for few in [0, 3] {
            let mut profile = Profile::default();
            reported(&text, options.clone(), few)
                .unwrap()
                .into_iter()
                .for_each(|width| profile.add_round(width));
            assert_eq!(profile, expected, "seed {seed}:\n{text}");
        }
        compared += 1;
    }
    assert!(compared > 75, "only {compared} programs gave a result");
}

#[test]
fn a_wide_round_is_not_held_in_memory() {
    let text = "Split >< (int n) | n == 0 => | _ => Split ~ (n - 1), Split ~ (n - 1);  Split ~ 15;";
    let options = Options::new().max_memory(1 << 18);
    assert_eq!(reduced(text, options.clone()), None);
    assert_eq!(reported(text, options, 100), Some(Vec::from_iter((0..16).map(|round| 1 << round))));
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

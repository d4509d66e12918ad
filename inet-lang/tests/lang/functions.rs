//! What running rules as functions must not change: closures, shared terms, and nets with no direction.

use inet_exec_seq::Seq;
use inet_exec_threads::Threads;
use inet_lang::{DiagnosticKind, Options, Session};

use crate::runner::{everywhere, failure, failure_with, output, output_with, run_in, run_on};

const RANGE: &str = "
    range(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, range(w) ~ n - 1;
    sum(r, int s) >< [] => r ~ s;
    sum(r, int s) >< (int x):xs => sum(r, s + x) ~ xs;";

const ADDER: &str = "
    add(r, int k) >< (int x) => r ~ x + k;
    adder(r) >< (int k) => r ~ (w, add(w, k));";

#[track_caller]
fn interactions(text: &str) -> u64 {
    let counts: Vec<_> =
        everywhere(text, &Options::new()).into_iter().map(|outcome| outcome.unwrap().1).collect();
    assert!(counts.iter().all(|&count| count == counts[0]), "{counts:?}");
    counts[0]
}

#[test]
fn a_closure_prints_and_counts_as_the_term_that_was_written() {
    let program =
        format!("{ADDER} adder(f) ~ 3, Dup(g, h) ~ f; g h; memstat; free g; h ~ (y, 4); y;");
    assert_eq!(
        output(&program),
        "(<a1>,add(<a1>,3)) (<b1>,add(<b1>,3))\nUsing 4 agent nodes and 4 name nodes.\n\n7\n"
    );
    // One to make it. Then the pair, `add`, 3, and the two `Dup`s or `Eraser`s on its wire.
    assert_eq!(interactions(&format!("{ADDER} adder(f) ~ 3, Dup(g, h) ~ f;")), 5);
    assert_eq!(interactions(&format!("{ADDER} adder(f) ~ 3, Eraser ~ f;")), 5);
}

#[test]
fn a_closure_is_a_pair_to_every_rule() {
    let rules =
        "swap(r) >< (a, b) => r ~ (b, a);  box(r) >< x => r ~ Box(x);  size(r) >< Leaf => r ~ 1;";
    let program =
        format!("{ADDER} {rules} adder(f) ~ 3, swap(a) ~ f, adder(g) ~ 4, box(b) ~ g; a b;");
    assert_eq!(output(&program), "(add(<a1>,3),<a1>) Box((<b1>,add(<b1>,4)))\n");
    let error = failure(&format!("{ADDER} {rules} adder(f) ~ 3, size(r) ~ f;"));
    assert_eq!(error.message(), "no rule for the pair `size(r) ~ (<a1>,add(<a1>,3))`");
}

#[test]
fn a_missing_rule_deep_in_a_loop_still_names_the_result() {
    let error = failure(&format!("{RANGE} sum(r, 0) ~ 1:2:3:Oops;"));
    assert_eq!(error.message(), "no rule for the pair `sum(r,6) ~ Oops`");
}

#[test]
fn a_shared_term_counts_an_interaction_for_each_node() {
    // 1,000 cells, as many integers, and the end.
    let (make, walk) = (1001, 2001);
    let copies =
        "range(a) ~ 1000, Dup(b, c) ~ a, Dup(d, e) ~ c, Eraser ~ b, sum(r, 0) ~ d, Eraser ~ e;";
    assert_eq!(interactions(&format!("{RANGE} {copies}")), make + 4 * walk + 1001);
    for (budget, is_enough) in [(10_006, true), (10_005, false), (3000, false)] {
        for outcome in
            everywhere(&format!("{RANGE} {copies}"), &Options::new().max_interactions(budget))
        {
            assert_eq!(
                outcome.map(drop).map_err(|error| error.kind()),
                if is_enough { Ok(()) } else { Err(DiagnosticKind::Limit) }
            );
        }
    }
}

#[test]
fn copies_of_a_large_term_take_little_memory_until_they_are_used() {
    let program = format!(
        "{RANGE} many(r, xs) >< (int n) | n == 0 => r ~ [xs] | _ => Dup(a, b) ~ xs, r ~ a:w, many(w, b) ~ n - 1;
         range(xs) ~ 10000, many(all, xs) ~ 200; x:y:rest ~ all; sum(r, 0) ~ x; free rest; sum(s, 0) ~ y; r s;"
    );
    let outcome = run_on(&Seq::new(), &program, &Options::new().max_memory(1 << 20));
    assert_eq!(outcome.unwrap().0, "50005000 50005000\n");
}

#[test]
fn a_term_that_doubles_without_end_still_runs_out_of_memory() {
    let program = "grow(r) >< t => Dup(a, b) ~ t, grow(r) ~ Node(a, b); grow(r) ~ Leaf;";
    let error = failure_with(program, &Options::new().max_memory(1 << 16));
    assert_eq!(error.message(), "out of memory: the limit is 65536 bytes");
}

#[test]
fn shared_terms_survive_a_failure_and_follow_later_rules_for_dup() {
    let mut session = Session::new(Options::new());
    let mut run = |text: &str| run_in(&mut session, text, &Seq::new()).map(|(output, _)| output);
    run(&format!("{RANGE} {ADDER} range(xs) ~ 500, Dup(a, b) ~ xs, adder(f) ~ 1;")).unwrap();
    run("z << Div(1, 0);").unwrap_err();
    assert_eq!(run("memstat;").unwrap(), "Using 1004 agent nodes and 4 name nodes.\n\n");
    let later = "Dup(p, q) >< (int n) => p ~ n, q ~ 2 * n; Dup(c, d) ~ a, Dup(g, h) ~ f;
        sum(r, 0) ~ b, sum(s, 0) ~ c, sum(t, 0) ~ d, g ~ (u, 0), h ~ (v, 0); r s t u v;";
    assert_eq!(run(later).unwrap(), "125250 125250 250500 1 2\n");
}

#[test]
fn a_list_that_feeds_itself_is_made() {
    let program = "
        next(r, int k) >< (int x):xs | k == 0 => r ~ [], Eraser ~ xs | _ => r ~ (2 * x):w, next(w, k - 1) ~ xs;
        powers(r) >< (int k) => Dup(r, back) ~ 1:rest, next(rest, k) ~ back;
        powers(r) ~ 5; r;";
    assert_eq!(output(program), "[1,2,4,8,16,32]\n");
}

#[test]
fn a_port_may_be_an_input_in_one_rule_and_an_output_in_another() {
    let program = "
        both(a, b) >< Up => a ~ Box(b);
        both(a, b) >< Down => b ~ Box(a);
        go(r) >< (int n) | n == 0 => r ~ Z | _ => go(x) ~ n - 1, both(y, x) ~ Up, both(y, r) ~ Down;
        go(r) ~ 2; r;";
    assert_eq!(output(program), "Box(Box(Box(Box(Z))))\n");
}

#[test]
fn a_rule_may_change_its_direction_between_statements() {
    let program = "f(a, b) >< (int n) => a ~ (n, b); f(x, 1) ~ 2, Dup(p, Eraser) ~ x;
        f(a, b) >< (int n) => b ~ (n, a); f(3, y) ~ 4, Dup(q, Eraser) ~ y; p q;";
    assert_eq!(output(program), "(2,1) (4,3)\n");
}

#[test]
fn an_output_that_goes_into_a_vicious_circle_stays_empty() {
    assert_eq!(output("f(r, s) >< A => x ~ P(x, r), s ~ 1; f(a, b) ~ A; a b;"), "<EMPTY> 1\n");
}

#[test]
fn a_recursion_deeper_than_the_stack_goes_on_in_the_heap() {
    let program = format!(
        "{RANGE} length(r) >< [] => r ~ 0; length(r) >< x:xs => Eraser ~ x, length(w) ~ xs, Add(r, w) ~ 1;
         range(xs) ~ 100000, length(r) ~ xs; r;"
    );
    for (memory, threshold) in [(32 << 20, None), (32 << 20, Some(1)), (1 << 30, Some(1))] {
        let options = Options::new().max_memory(memory).compile_after(threshold);
        assert_eq!(
            run_on(&Threads::with_threads(2).unwrap(), &program, &options).unwrap().0,
            "100000\n"
        );
    }
}

#[test]
fn a_tree_recursion_is_not_unfolded_ahead_of_its_input() {
    let program = "
        grow(r) >< (int d) | d == 0 => r ~ Leaf | _ => r ~ Node(a, b), grow(a) ~ d - 1, grow(b) ~ d - 1;
        flip(r) >< Leaf => r ~ Leaf;
        flip(r) >< Node(a, b) => r ~ Node(y, x), flip(x) ~ a, flip(y) ~ b;
        size(r) >< Leaf => r ~ 1;
        size(r) >< Node(a, b) => Add(r, x) ~ y, size(x) ~ a, size(y) ~ b;
        often(r, t) >< (int n) | n == 0 => size(r) ~ t | _ => often(r, u) ~ n - 1, flip(u) ~ t;
        often(r, t) ~ 100, grow(t) ~ 11; r;";
    let mut session = Session::new(Options::new());
    assert_eq!(run_in(&mut session, program, &Seq::new()).unwrap().0, "2048\n");
    // The tree itself takes 32 KiB.
    assert!(session.stats().peak_memory < 48 << 10, "{:?}", session.stats());
}

#[test]
fn long_lists_keep_their_order_when_they_are_straightened() {
    let program = "
        numbers(r, int x) >< (int n) | n == 0 => r ~ [] | _ => r ~ x:w, numbers(w, (x * 75 + 74) % 65537) ~ n - 1;
        split(a, b, int bit) >< [] => a ~ [], b ~ [];
        split(a, b, int bit) >< (int x):xs | x / bit % 2 => b ~ x:w, split(a, w, bit) ~ xs | _ => a ~ x:w, split(w, b, bit) ~ xs;
        sort(r, xs) >< (int bit) | bit > 4 => r ~ xs | _ => split(a, b, bit) ~ xs, Append(ys, b) ~ a, sort(r, ys) ~ 2 * bit;
        numbers(xs, 1) ~ 20000, sort(r, xs) ~ 1; r;";
    let mut numbers: Vec<_> =
        std::iter::successors(Some(1), |x| Some((x * 75 + 74) % 65537)).take(20_000).collect();
    numbers.sort_by_key(|x| x % 8);
    let expected = format!("{numbers:?}\n").replace(' ', "");
    assert!(output_with(program, &Options::new().full_lists(true)) == expected);
}

#[test]
fn an_agent_with_many_rules_finds_each() {
    let rules: String = (0..40)
        .map(|n| {
            format!("step(r, int s) >< S{n}(k) => next(r, s + {n}, S{}(0)) ~ k;", (n + 1) % 40)
        })
        .collect();
    let rules = rules.replace("(0)) ~ k", "(w), w) ~ k");
    let program = format!(
        "{rules} next(r, int s, state, w) >< (int k) | k == 0 => r ~ s, w ~ 0, Eraser ~ state | _ => w ~ k - 1, step(r, s) ~ state;
         step(r, 0) ~ S0(3999); r;"
    );
    assert_eq!(output(&program), "78000\n");
}

//! The slips that `check` warns of, and the sound programs that it leaves alone.

use inet_lang::{Options, Source, check};

const SIZE: &str = "size(r) >< Leaf => r ~ 1;
    size(r) >< Fork(a, b) => size(x) ~ a, size(y) ~ b, Add(r, x) ~ y;";
const UPTO: &str = "upto(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:t, upto(t) ~ n - 1;";
const HEAD: &str = "head(r) >< x:xs => r ~ x, Eraser ~ xs;";
const INC: &str = "inc(r) >< (int n) => r ~ n + 1;";

/// Each warning after the text that it points at, with its labels and notes.
fn warnings(parts: &[&str]) -> Vec<String> {
    let found = check(Source::new("a.in", parts.join("\n")), &Options::new());
    assert!(!found.iter().any(|each| each.is_error()), "{found:?}");
    found.iter().map(|each| format!("{} @ {each}", each.span().unwrap().text())).collect()
}

#[track_caller]
fn assert_warns(parts: &[&str], place: &str, words: &str) {
    let found = warnings(parts);
    let is_it = |only: &String| only.starts_with(&format!("{place} @ ")) && only.contains(words);
    assert!(matches!(&found[..], [only] if is_it(only)), "{found:#?}");
}

#[track_caller]
fn assert_quiet(parts: &[&str]) {
    assert_eq!(warnings(parts), [""; 0]);
}

#[test]
fn a_misspelt_agent_is_found_wherever_it_is_written() {
    assert_warns(&[SIZE, "size(r) ~ Fork(Leaf, Lfea);"], "Lfea", "is for `Leaf`, not `Lfea`");
    assert_warns(&[SIZE, "t ~ [Laef];  Dup(a, b) ~ t;  Map(r, %size) ~ a;"], "Laef", "`Leaf`");
    assert_warns(&[SIZE, "Map(r, (w, size(w))) ~ [Leaf, Lef];"], "Lef", "`Leaf`");
    assert_warns(&[SIZE, "szie(r) ~ Leaf;"], "szie(r)", "is for `size`, not `szie`");
    assert_warns(
        &[SIZE, "twice(r) >< t => szie(n) ~ t, Mul(r, 2) ~ n;"],
        "szie(n)",
        "`size` meant",
    );
    let grow = "grow(r) >< (int n) | n < 1 => r ~ Lefa | _ => r ~ Fork(Leaf, t), grow(t) ~ n - 1;";
    assert_warns(&[SIZE, grow, "grow(size(r)) ~ 3;"], "Lefa", "`Leaf`");
    assert_warns(
        &[&SIZE.replacen("Leaf", "Laef", 1), "size(r) ~ Fork(Leaf, Leaf);"],
        "Leaf",
        "`Laef`",
    );
}

#[test]
fn a_missing_case_is_found() {
    let len = "len(r) >< x:xs => Eraser ~ x, len(n) ~ xs, Add(r, 1) ~ n;";
    assert_warns(&[UPTO, len, "upto(len(r)) ~ 5;"], "[]", "`len` has no rule for `[]`");
    assert_warns(&[HEAD, "head(r) ~ [];"], "[]", "has rules for `x:xs`");
    assert_warns(&["f(r) >< (a, b) => r ~ a:b;  f(r) ~ (1, 2, 3);"], "(1, 2, 3)", "a tuple of 3");
    assert_warns(&[UPTO, HEAD, "upto(head(head(r))) ~ 2;"], "n", "no rule for an integer");
    assert_warns(&["inc(r) ~ 1;", INC], "1", "comes too late");
    let long = format!("size(r) ~ {}Oak{};", "Fork(Leaf, ".repeat(500), ")".repeat(500));
    assert_warns(&[SIZE, &long], "Oak", "has rules for `Leaf`, `Fork`");
}

#[test]
fn a_case_that_cannot_arise_is_not_reported() {
    assert_quiet(&[UPTO, HEAD, "upto(head(r)) ~ 5;  head(s) ~ [1];"]);
    let nth = "nth(r, int k) >< x:xs | k == 0 => r ~ x, Eraser ~ xs | _ => Eraser ~ x, nth(r, k - 1) ~ xs;";
    assert_quiet(&[nth, "nth(r, 1) ~ [A, B];"]);
    // One generic function at two types, and within itself.
    assert_quiet(&[SIZE, INC, "Map(a, %size) ~ [Leaf], Map(b, %inc) ~ [1];"]);
    assert_quiet(&[INC, "all(r) >< xs => Map(r, %inc) ~ xs;  Map(a, %all) ~ [[1], []];"]);
    assert_quiet(&[SIZE, INC, "id(r) >< x => r ~ x;  id(size(a)) ~ Leaf, id(inc(b)) ~ 1;"]);
    // No typing allows this.
    assert_quiet(&["f(r) >< A => r ~ [];  f(r) >< B => r ~ (1, 2);", "f((a, b)) ~ B, f([]) ~ A;"]);
    assert_quiet(&[
        INC,
        "half(r) >< (int n) | n % 2 => r ~ Odd | _ => r ~ n / 2;  half(inc(r)) ~ 4;",
    ]);
    assert_quiet(&[
        "f(r) >< A => r ~ B;  g(r) >< B => r ~ 1;  f(g(a)) ~ A;  f(r) >< A => r ~ C;  f(b) ~ A;",
    ]);
}

#[test]
fn a_rule_may_be_replaced_only_after_a_net() {
    let [first, second] = ["neg(r) >< Yes => r ~ No;", "Yes >< neg(r) => r ~ Yes;"];
    assert_warns(&[first, second], "Yes >< neg(r)", "a.in:1:1: so this never applies");
    assert_quiet(&[first, "neg(a) ~ Yes;", second]);
    assert_quiet(&["Append(r, b) >< [] => r ~ b;"]);
}

#[test]
fn a_guard_that_earlier_ones_rule_out_is_found() {
    let rule = |guards: &[&str]| {
        let arms: String = guards.iter().map(|guard| format!("| {guard} => r ~ 0 ")).collect();
        format!("const A = 1; const B = 1; f(r, int k) >< (int n) {arms} | _ => r ~ 1;")
    };
    let dead: [&[&str]; 8] = [
        &["n > 0", "n > 0"],
        &["n > 0", "5 < n"],
        &["n <= k", "k > n"],
        &["n % 2", "n % 2 == 1"],
        &["(n < 0) || (k < 0)", "k == -1"],
        &["n && k", "n && k"],
        &["n > 0", "n < 0", "!n", "k"],
        &["(n > 5) && (n < 3)"],
    ];
    dead.iter()
        .for_each(|guards| assert_warns(&[&rule(guards)], guards[guards.len() - 1], "can never"));
    let live: [&[&str]; 4] =
        [&["n > 5", "n > 0"], &["n > 0", "n <= 0"], &["rand(2)", "rand(2)"], &["n > A", "n > B"]];
    live.iter().for_each(|guards| assert_quiet(&[&rule(guards)]));
}

#[test]
fn no_guard_that_some_integers_reach_is_reported() {
    let (mut random, mut reported) = (fastrand::Rng::with_seed(1), 0);
    type Test = (String, Box<dyn Fn(i64, i64) -> bool>);
    fn test(random: &mut fastrand::Rng, depth: u8) -> Test {
        if depth > 0 && random.u8(..3) == 0 {
            let ((a, left), (b, right)) = (test(random, depth - 1), test(random, depth - 1));
            return match random.u8(..3) {
                0 => (format!("({a}) && ({b})"), Box::new(move |n, k| left(n, k) && right(n, k))),
                1 => (format!("({a}) || ({b})"), Box::new(move |n, k| left(n, k) || right(n, k))),
                _ => (format!("!({a})"), Box::new(move |n, k| !left(n, k))),
            };
        }
        let (operator, [a, b]) = (random.usize(..6), [(); 2].map(|()| random.usize(..5)));
        let [left, right] = [a, b].map(|at| ["n", "k", "n - k", "0", "1"][at]);
        let holds = move |n: i64, k: i64| {
            let [a, b] = [a, b].map(|at| [n, k, n - k, 0, 1][at]);
            [a < b, a <= b, a > b, a >= b, a == b, a != b][operator]
        };
        (
            format!("{left} {} {right}", ["<", "<=", ">", ">=", "==", "!="][operator]),
            Box::new(holds),
        )
    }
    for _ in 0..300 {
        let tests = [(); 5].map(|()| test(&mut random, 2));
        let arms: String = tests.iter().map(|(text, _)| format!("\n| {text} => r ~ 0")).collect();
        let text = format!("f(r, int k) >< (int n) {arms}\n| _ => r ~ 1;");
        for found in check(Source::new("a.in", &*text), &Options::new()) {
            let taken = |n: i64, k: i64| tests.iter().position(|(_, holds)| holds(n, k));
            let arm = Some(found.span().unwrap().line() - 2);
            assert!((-5..6).all(|n| (-5..6).all(|k| taken(n, k) != arm)), "{text}\n{found}");
            reported += 1;
        }
    }
    assert!(reported > 300, "{reported}");
}

#[test]
fn a_name_that_stands_for_a_function_is_found() {
    assert_warns(&[INC, "Map(r, inc) ~ [1, 2];  r;"], "inc", "write `%inc`");
    assert_warns(&[INC, "Map(a, inc) ~ [1];  Map(b, inc) ~ [2];"], "inc", "write `%inc`");
    assert_warns(&[INC, "inc ~ (r, 1);"], "inc", "write `%inc`");
    assert_quiet(&[INC, "inc(inc) ~ 1;"]);
    assert_quiet(&[INC, "Map(r, inc) ~ [1];  inc ~ %inc;"]);
    assert_quiet(&[INC, "(inc, b) ~ (1, 2);  inc;"]);
    for slip in ["all(r) >< xs => Map(r, inc) ~ xs;", "Inc(r) >< A => r ~ B;  Map(r, Inc) ~ [A];"] {
        let error = &check(Source::new("a.in", format!("{INC} {slip}")), &Options::new())[0];
        assert!(error.to_string().to_lowercase().contains("write `%inc`"), "{error}");
    }
}

#[test]
fn calls_that_multiply_do_not_hold_up_the_check() {
    let level = |n: usize| format!("f{n}(r) >< x => f{0}(f{0}(r)) ~ x;\n", n + 1);
    let rules: String = (0..60).map(level).collect();
    assert_warns(
        &[&rules, "f60(r) >< x => r ~ x;  f0(a) ~ 1;", SIZE, "size(b) ~ Oak;"],
        "Oak",
        "no rule",
    );
}

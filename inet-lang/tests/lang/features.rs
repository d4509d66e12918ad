//! Rules, expressions and built-in agents.

use inet_lang::Options;

use crate::runner::{everywhere, output, output_with};

#[test]
fn guards_nest_and_are_tried_in_order() {
    let program = "
        sign(r) >< (int a, int b)
        | a < 0 => | b < 0 => r ~ Both | _ => r ~ First
        | b < 0 => r ~ Second
        | _ => r ~ Neither;
        Map(r, %sign) ~ [(-1, -1), (-1, 1), (1, -1), (1, 1)]; r;";
    assert_eq!(output(program), "[Both,First,Second,Neither]\n");
}

#[test]
fn conditionals_nest() {
    let program = "
        size(r) >< (int n) => if n < 10 then if n < 0 then r ~ Minus else r ~ Small else r ~ Big;
        Map(r, %size) ~ [-1, 5, 50]; r;";
    assert_eq!(output(program), "[Minus,Small,Big]\n");
}

#[test]
fn the_three_forms_of_binding_agree() {
    let program = "
        f(r) >< (int n) => r ~ (a, b) where a = n + 1 b = a * a;
        g(r) >< (int n) => let a = n + 1; b = a * a in r ~ (a, b) end;
        h(r) >< (int n) => { a = n + 1; b = a * a; } r ~ (a, b);
        { n = 2 } x << f(n), y << g(n), z << h(n); let in w ~ 1 end; x y z w;";
    assert_eq!(output(program), "(3,9) (3,9) (3,9) 1\n");
}

#[test]
fn a_right_hand_side_may_be_empty() {
    assert_eq!(output("Stop >< (int n) => ; Stop ~ 1, Stop ~ 2; ifce;"), "<NO-INTERFACE>\n");
}

#[test]
fn user_rules_come_before_built_in_ones_and_wildcards_last() {
    let program = "
        f(r) >< other => r ~ Wild(other);
        f(r) >< Known => r ~ Exact;
        Dup(a, b) >< Secret => a ~ Secret, b ~ Hidden;
        f(a) ~ Known, f(b) ~ P(1), f(c) ~ Eraser, f(d) ~ 7, Dup(e, g) ~ [Secret, Secret, Open];
        a b c d e g;";
    let expected = "Exact Wild(P(1)) Eraser Wild(7) [Secret,Secret,Open] [Hidden,Hidden,Open]\n";
    assert_eq!(output(program), expected);
}

#[test]
fn of_two_wildcards_the_later_applies() {
    let program = "
        F(r) >< x => r ~ FromF, Eraser ~ x;
        y >< G => y ~ Eraser;
        F(a) ~ G, G ~ F(b); a b;";
    assert_eq!(output(program), "Eraser Eraser\n");
}

#[test]
fn int_patterns_may_stand_on_either_side() {
    let program = "(int n) >< minus(r, int k) => r ~ n - k; 9 ~ minus(a, 2), minus(b, 9) ~ 2; a b;";
    assert_eq!(output(program), "7 -7\n");
}

#[test]
fn a_port_used_in_an_expression_counts_as_int() {
    assert_eq!(output("f(r, k) >< (int n) => r ~ k * n; f(r, 6) ~ 7; r;"), "42\n");
}

#[test]
fn of_two_like_agents_the_second_matches_the_left_pattern() {
    let program = "P(a, x) >< P(b, y) => a ~ Left(x), b ~ Right(y); P(p, 1) ~ P(q, 2); p q;";
    assert_eq!(output(program), "Right(1) Left(2)\n");
}

#[test]
fn the_abbreviation_has_its_special_cases() {
    let program = "
        a << Append([1], [2]); b, c << Dup(X); d << Sub(5, 3); e << Zip([1, 2, 3], [A, B]);
        note(r) >< Go => r ~ Done; << note(f, Go);
        a b c d e f;";
    assert_eq!(output(program), "[1,2] X X 2 [(1,A),(2,B)] Done\n");
}

#[test]
fn percent_abstracts_an_agent_of_any_arity() {
    let program = "
        sum(r, int a, int b) >< (int c) => r ~ a + b + c;
        %sum ~ ((x, 1, 2), 3), %Sub ~ ((y, 10), 4), z ~ %sum; x y z;";
    assert_eq!(output(program), "6 6 %sum\n");
}

#[test]
fn map_copies_an_abstraction_written_by_hand() {
    assert_eq!(output("Map(r, (x, Mul(x, 3))) ~ [1, 2, 3]; r;"), "[3,6,9]\n");
}

#[test]
fn like_tuples_and_lists_connect_member_by_member() {
    let program =
        "(a, b, c) ~ (1, [], ()), [d, e | f] ~ X:Y:[Z], () ~ (), [g] ~ [(((9)))]; a b c d e f g;";
    assert_eq!(output(program), "1 [] () X Y [Z] 9\n");
}

#[test]
fn eraser_and_dup_pass_through_open_terms() {
    let program =
        "Eraser ~ P(a, 1), Dup(b, c) ~ Q(d, 2), Dup(e, f) ~ Dup(3, 4); d ~ [5]; a b c e f;";
    assert_eq!(output(program), "Eraser Q([5],2) Q([5],2) 3 4\n");
}

#[test]
fn merger_keeps_every_member_and_the_order_within_each_list() {
    let program = "
        from(r, int step) >< (int n) | n > 3000 => r ~ [] | _ => r ~ n:w, from(w, step) ~ n + step;
        odd << from(2, 1), even << from(2, 2), r << Merger(odd, even); r;";
    for outcome in everywhere(program, &Options::new().full_lists(true)) {
        let printed = outcome.unwrap().0;
        let members =
            printed.trim_matches(['[', ']', '\n']).split(',').map(|n| n.parse::<u32>().unwrap());
        let (odd, even): (Vec<_>, Vec<_>) = members.partition(|n| n % 2 == 1);
        assert!(
            odd.into_iter().eq((1..=3000).step_by(2)) && even.into_iter().eq((2..=3000).step_by(2))
        );
    }
}

#[test]
fn operators_compute_alike_in_rules_and_in_nets() {
    let cases = [
        ("a / b", "-3"),
        ("a % b", "-1"),
        ("-a - b * 2", "3"),
        ("a < b == 1", "1"),
        ("not a > b", "1"),
        ("!a and b", "0"),
        ("b or 1 / 0", "1"),
        ("(b == 0) && 1 / 0", "0"),
        ("(b < 0) && (b > 0 || rand(0))", "0"),
        ("b * -2", "-4"),
        ("4611686018427387901 + b", "4611686018427387903"),
        ("-4611686018427387904 % (b - 3)", "0"),
    ];
    let list = cases.map(|(expression, _)| expression).join(", ");
    let expected = format!("[{}]\n", cases.map(|(_, value)| value).join(","));
    assert_eq!(output(&format!("r ~ [{list}] where a = -7 b = 2; r;")), expected);
    let rule =
        format!("f(r, int a) >< (int b) => r ~ [{list}]; f(Eraser, -7) ~ 2; f(r, -7) ~ 2; r;");
    assert_eq!(output(&rule), expected);
}

#[test]
fn the_first_definition_of_a_constant_stands() {
    let program = "const A = -3; const A = 4; const B = 5; r ~ (A, B + 1); r;";
    assert_eq!(output(program), "(-3,6)\n");
    assert_eq!(output_with(program, &Options::new().define("B", 9).unwrap()), "(-3,10)\n");
}

#[test]
fn rand_covers_its_range_and_follows_the_seed() {
    let program = "dice(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ rand(3):w, dice(w) ~ n - 1; dice(r) ~ 30; r;";
    let [first, second] = [1, 2].map(|seed| output_with(program, &Options::new().seed(seed)));
    let faces: std::collections::BTreeSet<_> = first.chars().filter(char::is_ascii_digit).collect();
    assert_eq!(String::from_iter(faces), "012");
    assert_ne!(first, second);
}

#[test]
fn comments_primes_dots_and_annotations_are_accepted() {
    let program = "
        /* a * block / comment */ List.len'(r) >< x:xs => // and a line
          r ~ (*R)S(n'), n' << ( *L )List.len'(xs), Eraser ~ x;
        List.len'(r) >< [] => r ~ (*L)Z;
        n.1 << List.len'([A, B]); n.1; prnat n.1;";
    assert_eq!(output(program), "S(S(Z))\n2\n");
}

#[test]
fn a_rule_can_be_replaced_after_it_has_run() {
    let program = "
        f(r) >< (int n) | n == 0 => r ~ Old | _ => f(r) ~ n - 1; f(a) ~ 50;
        f(r) >< (int n) | n == 0 => r ~ New | _ => f(r) ~ n - 1; f(b) ~ 50; a b;";
    assert_eq!(output(program), "Old New\n");
}

#[test]
fn an_int_port_waits_across_statements() {
    let program = "
        scale(r, int k) >< (int a, int b) => r ~ k * (a + b);
        scale(r, k) ~ (a, 1); r k; k ~ 6; r; a << Add(2, 4); r;";
    assert_eq!(output(program), "<EMPTY> <EMPTY>\n<EMPTY>\n42\n");
}

#[test]
fn a_stream_may_feed_itself() {
    let program = "
        count(r, copy) >< (int n):ns
        | n == 3000 => r ~ [], copy ~ n, Eraser ~ ns
        | _ => r ~ (n + 1):w, count(w, copy) ~ ns;
        count(w, last) ~ 0:w; last;";
    assert_eq!(output(program), "3000\n");
}

#[test]
fn a_loop_may_lose_its_output_in_a_vicious_circle() {
    let program = "
        f(r, done) >< (int n)
        | n == 0 => w ~ Knot(w, r), done ~ Yes
        | _ => r ~ n:w, f(w, done) ~ n - 1;
        f(r, done) ~ 4; r done;";
    assert_eq!(output(program), "[4,3,2,1,<a1>... Yes\n");
}

#[test]
fn exit_ends_the_program() {
    assert_eq!(output("a ~ 1; a; exit; a; not even syntax"), "1\n");
}

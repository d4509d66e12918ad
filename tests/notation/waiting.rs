//! Nested patterns, expressions that wait, and choices.

use crate::run;
use inets::{Error, Rounds, Seq, with_net};

inets::inet! {
    use inets::arith::{Add, Div};

    agent Merge(out List<u64>, in List<u64>) >< List<u64>;
    Merge(ret, ys)          >< Nil         => ret ~ ys;
    Merge(ret, Nil)         >< xs          => ret ~ xs;
    Merge(ret, Cons(y, ys)) >< Cons(x, xs) =>
        if x <= y { ret ~ Cons(x, rest), Merge(rest, Cons(y, ys)) ~ xs }
        else      { ret ~ Cons(y, rest), Merge(rest, ys) ~ Cons(x, xs) };

    net merge(ret: out List<u64>, a: in List<u64>, b: in List<u64>) { Merge(ret, b) ~ a }

    agent Fib(out u64) >< u64;
    Fib(ret) >< n if n < 2 => ret ~ n;
    Fib(ret) >< n          => Fib(a) ~ n - 1, Fib(b) ~ n - 2, ret ~ a + b;

    agent ByHand(out u64) >< u64;
    ByHand(ret) >< n if n < 2 => ret ~ n;
    ByHand(ret) >< n          => ByHand(a) ~ n - 1, ByHand(b) ~ n - 2, Add(ret, b) ~ a;

    net fib(ret: out u64, n: u64) { Fib(ret) ~ n }
    net by_hand(ret: out u64, n: u64) { ByHand(ret) ~ n }

    // The second output does not wait for `a`, so it can be what feeds `a`.
    agent Apart(out u64, out u64, in u64) >< u64;
    Apart(first, second, a) >< n => first ~ a + 1, Fib(b) ~ n, second ~ b * 2;

    net fed_back(ret: out u64) { Apart(ret, back, back) ~ 10 }

    // `b` is read first, but has to wait for `a`.
    agent Chained(out String, String) >< u64;
    Chained(ret, unit) >< n =>
        let sum = b + a;
        ret ~ format!("{sum} {unit} from {a}"), Fib(b) ~ a + 1, Fib(a) ~ n;

    net chained(ret: out String) { Chained(ret, "rabbits".into()) ~ 5 }

    agent Classify(out String, out u64) >< u64;
    Classify(ret, copy) >< n => {
        let mut calls = Vec::new();
        calls.push(n);
        Fib(f) ~ n,
        if f > 100 {
            fail(format!("{f} is too many"))
        } else if let Some(half) = f.checked_sub(f / 2).filter(|half| 2 * half == f) {
            ret ~ format!("twice {half}")
        } else {
            Fib(g) ~ f, ret ~ format!("{calls:?} {g}")
        }
        copy ~ f
    }

    net classify(ret: out String, n: u64) { Classify(ret, Erase) ~ n }

    type Colour { Red, Green, Blue }

    agent Mix(out u8, Colour, in Colour, in Option<u8>) >< bool;
    Mix(ret, _, Red | Green, Some(n)) >< true             => ret ~ n,
    Mix(ret, Colour::Blue, _, _)      >< _                => ret ~ 100,
    Mix(ret, _, _, n)                 >< _ if n.is_some() => ret ~ 200,
    Mix(ret, _, _, _)                 >< _                => ret ~ 0,

    net mix(ret: out u8, own: Colour, other: Colour, n: Option<u8>) {
        if matches!(n, Some(0)) { Mix(ret, Blue, other, n) ~ false }
        else                    { Mix(ret, own, other, n) ~ true }
    }

    agent Squares(out List<u64>) >< List<u64>;
    Squares(ret) >< Nil         => ret ~ Nil;
    Squares(ret) >< Cons(x, xs) => Fib(y) ~ x % 5, ret ~ Cons(y * y, rest), Squares(rest) ~ xs;

    agent Sum(out u64) >< List<u64>;
    Sum(ret) >< Cons(x, Cons(y, ys)) => Sum(rest) ~ ys, ret ~ x + y + rest;
    Sum(ret) >< Cons(x, Nil)         => ret ~ x;
    Sum(ret) >< Nil                  => ret ~ 0;

    net squares(ret: out u64, list: in List<u64>) { Squares(Sum(ret)) ~ list }

    net late_zero(ret: out u64) { Div(ret, zero) ~ 1, Fib(late) ~ 20, zero ~ late - 6765 }
}

#[test]
fn a_general_rule_gets_back_what_was_looked_at() {
    let merged = with_net(|net| {
        let (a, b) = (net.list([1, 4, 6, 9])?, net.list([2, 4, 5])?);
        let merged = merge(net, a, b)?;
        net.reduce(&Seq::new())?;
        net.read_list(merged).collect::<Result<Vec<_>, _>>()
    });
    assert_eq!(merged.unwrap(), [1, 2, 4, 4, 5, 6, 9]);
}

#[test]
fn each_wait_is_one_interaction_whether_or_not_it_has_to_wait() {
    assert_eq!(run!(fib, 15).unwrap(), run!(by_hand, 15).unwrap());
    let in_rounds = with_net(|net| {
        let ret = fib(net, 15)?;
        let stats = net.reduce(&Rounds::new())?;
        Ok((net.read(ret)?, stats.interactions))
    });
    assert_eq!(in_rounds.unwrap(), run!(fib, 15).unwrap());
}

#[test]
fn expressions_wait_only_for_their_own_wires_and_in_the_order_of_the_data() {
    assert_eq!(run!(fed_back).unwrap().0, 111);
    assert_eq!(run!(chained).unwrap().0, "13 rabbits from 5");
}

#[test]
fn a_condition_can_wait_bind_and_fail() {
    assert_eq!(run!(classify, 6).unwrap().0, "twice 4");
    assert_eq!(run!(classify, 7).unwrap().0, "[7] 233");
    assert!(run!(classify, 12).unwrap_err().to_string().contains("144 is too many"));
}

#[test]
fn rust_values_are_matched_and_guarded_at_ports() {
    use Colour::{Blue, Green, Red};
    let cases = [
        (Red, Green, Some(7), 7),
        (Blue, Blue, Some(7), 100),
        (Red, Blue, Some(7), 200),
        (Red, Red, None, 0),
        (Red, Red, Some(0), 100),
    ];
    for (own, other, n, expected) in cases {
        assert_eq!(run!(mix, own, other, n).unwrap().0, expected);
    }
}

#[test]
fn waits_in_a_long_recursion_need_no_deep_stack() {
    let total = std::thread::Builder::new().stack_size(256 << 10).spawn(|| {
        with_net(|net| {
            let list = net.list(0..200_001)?;
            let total = squares(net, list)?;
            net.reduce(&Seq::new())?;
            net.read(total)
        })
    });
    assert_eq!(total.unwrap().join().unwrap().unwrap(), 40_000 * (1 + 1 + 4 + 9));
}

#[test]
fn a_ready_made_agent_fails_at_the_rule_that_made_it() {
    let Err(Error::Rule(failure)) = run!(late_zero) else { panic!("it divides by zero") };
    let line = include_str!("waiting.rs").lines().nth(failure.location().line() as usize - 1);
    assert_eq!(failure.location().file(), file!());
    assert!(line.unwrap().contains("Div(ret, zero)"));
}

//! Each part of the notation, within one block.

use crate::run;
use inets::{Error, Failure, inet};
use std::sync::Arc;

inet! {
    #[derive(Duplicate)]
    type Nat { Zero, Succ(in Nat) }

    agent Make(out Nat) >< u32;
    0 >< Make(ret) => Zero ~ ret;
    n >< Make(ret) => Succ(rest) ~ ret, n - 1 ~ Make(rest);

    agent Count(out u32, u32) >< Nat;
    Count(ret, n) >< Nat::Zero => ret ~ n;
    Count(ret, n) >< Succ(m)   => Count(ret, n + 1) ~ m;

    agent Plus(out Nat, in Nat) >< Nat;
    Plus(ret, y) >< Zero    => ret ~ y;
    Plus(ret, y) >< Succ(x) => a ~ Succ(c), ret ~ b, b ~ a, Plus(c, y) ~ x;

    agent Shrink(out Nat) >< Nat;
    Shrink(ret) >< Succ(n) => ret ~ n;
    Shrink(ret) >< other   => ret ~ other;

    agent Ignore(out u32) >< Nat;
    Ignore(ret) >< _ => ret ~ 0;

    net twice_less_one(ret: out u32, n: u32) { Make(Dup(Plus(Shrink(Count(ret, 0)), y), y)) ~ n }
    net ignore(ret: out u32, n: u32) { Make(Ignore(ret)) ~ n; }
}

#[test]
fn sides_come_in_either_order_and_terms_nest() {
    assert_eq!(run!(twice_less_one, 0).unwrap().0, 0);
    assert_eq!(run!(twice_less_one, 5000).unwrap().0, 9999);
}

#[test]
fn a_wildcard_erases_the_rest_of_the_producer() {
    assert_eq!(run!(ignore, 9).unwrap(), (0, 10 + 10));
}

const LIMIT: i64 = 100;

inet! {
    #[derive(Debug, PartialEq, Clone, Copy)]
    type Size { Small, Medium, Large }

    agent Classify(out Size, strict: bool) >< i64;
    Classify(ret, _)     >< 0..=9           => ret ~ Small;
    Classify(ret, false) >< n if n <= LIMIT => ret ~ Medium;
    Classify(ret, _)     >< n if let Some(half) = n.checked_div(2) && half < 10 =>
        let _ = half;
        ret ~ Medium;
    Classify(ret, _)     >< _               => ret ~ Large;

    agent Describe(out (Size, i64)) >< Size;
    Describe(ret) >< Small | Medium => ret ~ (Size::Small, LIMIT);
    Describe(ret) >< size =>
        let (a, b): (i64, i64) = (2, 3);
        let a = a * b;
        ret ~ (size, a);

    net classify(ret: out Size, n: i64, strict: bool) { Classify(ret, strict) ~ n }
    net describe(ret: out (Size, i64), size: in Size) { Describe(ret) ~ size }
}

#[test]
fn rules_are_tried_in_order_with_patterns_and_guards() {
    use Size::{Large, Medium, Small};
    for (n, strict, size) in
        [(9, true, Small), (50, false, Medium), (50, true, Large), (19, true, Medium)]
    {
        assert_eq!(run!(classify, n, strict).unwrap(), (size, 1));
    }
    assert_eq!(run!(describe, Medium).unwrap().0, (Small, 100));
    assert_eq!(run!(describe, Large).unwrap().0, (Large, 6));
}

inet! {
    agent Parse(out u8) >< &'static str;
    Parse(_)   >< ""   => fail("nothing to parse");
    Parse(ret) >< text => ret ~ text.parse::<u8>().map_err(Failure::new)?;

    net parse(ret: out u8, text: &'static str) { Parse(ret) ~ text }
}

#[test]
fn fail_and_the_question_mark_stop_the_run_and_name_their_line() {
    assert_eq!(run!(parse, "7").unwrap().0, 7);
    let [Err(Error::Rule(empty)), Err(Error::Rule(large))] = [run!(parse, ""), run!(parse, "300")]
    else {
        panic!("both should fail");
    };
    assert_eq!(empty.to_string(), "nothing to parse");
    assert!(large.downcast_ref::<std::num::ParseIntError>().is_some());
    let line = |failure: &Failure| {
        include_str!("features.rs").lines().nth(failure.location().line() as usize - 1)
    };
    assert!(line(&empty).unwrap().contains("fail("));
    assert!(line(&large).unwrap().contains("Failure::new)?"));
}

inet! {
    use inets::arith::Add;

    #[derive(Duplicate)]
    type Tree<T> { Leaf(T), Node(in Tree<T>, in Tree<T>) }

    agent Grow<T: Clone>(out Tree<T>, T) >< u8;
    Grow(ret, x) >< 0 => ret ~ Leaf(x);
    Grow(ret, x) >< n => Grow(Dup(a, b), x) ~ n - 1, ret ~ Node(a, b);

    agent Weigh<T, const EACH: usize>(out usize, [(); EACH]) >< Tree<T> where T: AsRef<str>;
    Weigh(ret, _)    >< Leaf(x)    => ret ~ x.as_ref().len() + EACH;
    Weigh(ret, each) >< Node(l, r) => Weigh(a, each) ~ l, Weigh(b, each) ~ r, Add(ret, b) ~ a;

    /// Its two type parameters change places at each step, so it cannot be a loop.
    agent Swap<A: ToString, B: ToString>(out String, A, B) >< u8;
    Swap(ret, a, _) >< 0 => ret ~ a.to_string();
    Swap(ret, a, b) >< n => Swap(ret, b, a) ~ n - 1;

    agent Drain<I: Iterator>(out Option<I::Item>, I, Option<I::Item>) >< () where I::Item: Send;
    Drain(ret, mut items, last) >< () => let next = items.next(); Decide(ret, items, last) ~ next;

    agent Decide<I: Iterator>(out Option<I::Item>, I, Option<I::Item>) >< Option<I::Item>
    where I::Item: Send;
    Decide(ret, _, last)  >< None => ret ~ last;
    Decide(ret, items, _) >< some => Drain(ret, items, some) ~ ();

    net weigh<T: Clone + AsRef<str>>(ret: out usize, depth: u8, leaf: T) {
        Grow(Weigh(ret, [(); 2]), leaf) ~ depth
    }
    net swap(ret: out String, times: u8) { Swap(ret, 'a', 2) ~ times }
    net last(ret: out Option<u32>, end: u32) { Drain(ret, 0..end, None) ~ () }
}

#[test]
fn agents_can_be_generic_over_types_and_constants() {
    let leaf: Arc<str> = "abc".into();
    assert_eq!(run!(weigh, 10, Arc::clone(&leaf)).unwrap().0, 1024 * (3 + 2));
    assert_eq!(Arc::strong_count(&leaf), 1);
    assert_eq!([4, 5].map(|times| run!(swap, times).unwrap().0), ["a", "2"]);
    assert_eq!(run!(last, 100_000).unwrap().0, Some(99_999));
}

fn half(n: u64) -> u64 {
    n / 2
}

inet! {
    use Nat;

    // These three form one loop. `half` is a variable in one and a function in another, and the
    // other variables have the names that the expansion uses for its own.
    agent Step(out u64, u64) >< u64;
    Step(ret, net)   >< 1                     => ret ~ net;
    Step(ret, net)   >< half if half % 2 == 0 => Down(ret, net + 1) ~ half;
    Step(ret, spare) >< producer              => Up(ret, spare + 1) ~ producer;

    agent Down(out u64, u64) >< u64;
    Down(ret, state0) >< value0 => Step(ret, state0) ~ half(value0);

    agent Up(out u64, u64) >< u64;
    Up(ret, steps) >< n => Down(ret, steps + 1) ~ 3 * n + 1;

    agent Order(out String) >< String;
    Order(ret) >< text => Join(ret, length) ~ moved, length ~ text.len(), moved ~ text;

    agent Join(out String, in usize) >< String;
    Join(ret, length) >< text => Finish(ret, text) ~ length;

    agent Finish(out String, String) >< usize;
    Finish(ret, text) >< length => ret ~ format!("{text}{length}");

    net collatz(ret: out u64, n: u64) { Step(ret, 0) ~ n }
    net order(ret: out String) { Order(ret) ~ String::from("abc") }
    net circle(ret: out u64) { Step(a, 0) ~ b, Dup(b, ret) ~ a }
    net knot(ret: out u32) { ring ~ Succ(ring), ret ~ 1 }
}

#[test]
fn variables_never_clash_with_the_expansion_or_with_other_rules() {
    assert_eq!(run!(collatz, 27).unwrap().0, 111);
}

#[test]
fn rust_expressions_run_in_the_order_written() {
    assert_eq!(run!(order).unwrap().0, "abc3");
}

#[test]
fn a_net_may_have_cycles() {
    assert!(matches!(run!(circle), Err(Error::Unresolved)));
    assert_eq!(run!(knot).unwrap(), (1, 0));
}

inets::inet! {
    use inets::list::Append;

    /// Its first three rules are inlined where it calls itself.
    agent Leaves<T: Clone>(out List<(T, u32)>, label: T, budget: u32) >< u32;
    Leaves(_, _, 0)       >< _ => fail("too deep");
    Leaves(ret, _, _)     >< 0 => ret ~ Nil;
    Leaves(ret, label, n) >< 1 => ret ~ Cons((label, n), Nil);
    Leaves(ret, label, n) >< k =>
        Leaves(a, label.clone(), n - 1) ~ k / 2, Leaves(b, label, n - 1) ~ k - k / 2,
        Append(ret, b) ~ a;

    net leaves(ret: out List<(String, u32)>, budget: u32) {
        Leaves(ret, "leaf".to_owned(), budget) ~ 3
    }
}

#[test]
fn base_cases_own_their_attributes_and_keep_their_order() {
    let run = |budget| {
        inets::with_net(|net| {
            let list = leaves(net, budget)?;
            net.reduce(&inets::Seq::new())?;
            net.read_list(list).collect::<Result<Vec<_>, _>>()
        })
    };
    assert_eq!(run(3).unwrap(), [2, 1, 1].map(|left| ("leaf".to_owned(), left)));
    assert!(run(2).unwrap_err().to_string().ends_with("too deep"));
}

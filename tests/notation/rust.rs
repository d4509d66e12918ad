//! The Rust in a rule means what it would mean if it were compiled once, where it stands.

use crate::run;
use inets::{Executor, Limits, Rounds, Seq, with_net};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Counts from 0, apart at each place where it is written.
macro_rules! next {
    () => {{
        static NEXT: AtomicU64 = AtomicU64::new(0);
        NEXT.fetch_add(1, Relaxed)
    }};
}

inets::inet! {
    use inets::list::Append;

    type Shape { Dot, Line, Pair(in Shape, in Shape) }

    agent Id(out u64) >< u64;
    Id(ret) >< n => ret ~ n;

    agent AfterWait(out List<u64>) >< u64;
    AfterWait(ret) >< 0 => ret ~ Nil;
    AfterWait(ret) >< n =>
        Id(zero) ~ 0, AfterWait(rest) ~ n - 1,
        ret ~ Cons(
            {
                static NEXT: AtomicU64 = AtomicU64::new(0);
                NEXT.fetch_add(1, Relaxed) + zero
            },
            rest
        );

    agent Even(out List<u64>) >< u64;
    Even(ret) >< 0 => ret ~ Nil;
    Even(ret) >< n => ret ~ Cons(next!(), rest), Odd(rest) ~ n - 1;
    agent Odd(out List<u64>) >< u64;
    Odd(ret) >< n => Even(ret) ~ n;

    agent BaseCase(out List<u64>) >< u64;
    BaseCase(ret) >< 1 => ret ~ Cons(vec![next!()][0], Nil);
    BaseCase(ret) >< n => BaseCase(a) ~ n / 2, BaseCase(b) ~ n - n / 2, Append(ret, b) ~ a;

    agent BesideChoice(out List<u64>) >< u64;
    BesideChoice(ret) >< n =>
        ret ~ Cons(next!(), rest),
        if n == 1          { rest ~ Nil }
        else if n % 2 == 0 { BesideChoice(rest) ~ n - 1 }
        else               { Id(m) ~ n, BesideChoice(rest) ~ m - 1 };

    agent Either(out List<u64>, in List<u64>) >< Shape;
    Either(ret, rest) >< Dot | Line => let id = next!(); ret ~ Cons(id.pow(1), rest);
    Either(ret, rest) >< Pair(l, r) => Either(ret, more) ~ l, Either(more, rest) ~ r;

    agent General(out List<u64>, String, in List<u64>) >< Shape;
    General(_, _, _)         >< Pair(Dot, Dot) => fail("no shape has two dots");
    General(ret, text, rest) >< other =>
        Erase ~ other, ret ~ Cons(next!() + text.len() as u64, rest);

    agent Make(out Shape) >< u64;
    Make(ret) >< n => match n % 4 {
        0 => ret ~ Dot,
        1 => ret ~ Line,
        2 => ret ~ Pair(Dot, Line),
        _ => ret ~ Pair(Line, Dot)
    };

    agent Shapes(out List<u64>, out List<u64>) >< u64;
    Shapes(a, b) >< 0 => a ~ Nil, b ~ Nil;
    Shapes(a, b) >< n =>
        Make(Either(a, x)) ~ n % 2, Make(General(b, String::new(), y)) ~ n, Shapes(x, y) ~ n - 1;

    lazy agent Lazily(out u64) >< u64;
    Lazily(ret) >< n => Id(zero) ~ n >> 63, ret ~ next!() + zero;
    agent Wanting(out List<u64>) >< u64;
    Wanting(ret) >< 0 => ret ~ Nil;
    Wanting(ret) >< n => Lazily(id) ~ n, ret ~ Cons(id, rest), Wanting(rest) ~ n - 1;

    net counters(
        a: out List<u64>,
        b: out List<u64>,
        c: out List<u64>,
        d: out List<u64>,
        e: out List<u64>,
        f: out List<u64>,
        g: out List<u64>,
        n: u64
    ) {
        AfterWait(a) ~ n, Odd(b) ~ n, BaseCase(c) ~ n, BesideChoice(d) ~ n, Shapes(e, f) ~ n,
        Wanting(g) ~ n
    }
}

const COUNT: u64 = 3000;

/// The numbers that each counter gives in a run that is often interrupted, in order.
fn counted(executor: &impl Executor) -> [Vec<u64>; 7] {
    with_net(|net| {
        let lists = <[_; 7]>::from(counters(net, COUNT)?);
        while net.reduce_with(executor, Limits::new().max_interactions(1001)).is_err() {}
        Ok(lists.map(|list| {
            let mut numbers: Vec<u64> = net.read_list(list).map(Result::unwrap).collect();
            numbers.sort_unstable();
            numbers
        }))
    })
    .unwrap()
}

#[test]
fn a_static_exists_once_however_its_rule_is_reached() {
    for (run, lists) in (0..).zip([counted(&Seq::new()), counted(&Rounds::new())]) {
        for (at, numbers) in lists.into_iter().enumerate() {
            assert!(
                numbers.into_iter().eq(run * COUNT..(run + 1) * COUNT),
                "counter {at}, run {run}"
            );
        }
    }
}

macro_rules! leave_if {
    ($condition:expr) => {
        if $condition {
            return Ok(());
        }
    };
}

impl Own<'_> {
    const STEP: u64 = 2;
}

inets::inet! {
    agent Down(out List<u64>) >< u64;
    Down(ret) >< 0 => ret ~ Nil;
    Down(ret) >< n => Returns(ret) ~ n - 1;

    agent Returns(out List<u64>) >< u64;
    Returns(ret) >< n =>
        let () = if n == 99 {
            return Ok(())
        };
        Leaves(ret) ~ n;

    agent Leaves(out List<u64>) >< u64;
    Leaves(ret) >< n => let () = leave_if!(n == 199); Down(ret) ~ n;

    agent Count(out u64, u64) >< List<u64>;
    Count(ret, n) >< Nil         => Own(ret, 0) ~ n;
    Count(ret, n) >< Cons(_, xs) => Count(ret, n + 1) ~ xs;

    agent Own(out u64, u64) >< u64;
    Own(ret, sum) >< 10 => ret ~ sum;
    Own(ret, sum) >< n  => Other(ret, sum + Self::STEP) ~ n;
    agent Other(out u64, u64) >< u64;
    Other(ret, sum) >< n => Own(ret, sum) ~ n + 1;

    net down(ret: out u64, n: u64) { Down(Count(ret, 0)) ~ n }
}

#[test]
fn return_and_self_belong_to_their_own_agent_in_a_cycle() {
    assert_eq!(run!(down, 5).unwrap().0, 20);
    for n in [100, 200] {
        assert!(matches!(run!(down, n), Err(inets::Error::Unresolved)));
    }
}

macro_rules! is_even {
    ($n:expr) => {
        $n % 2 == 0
    };
}

inets::inet! {
    agent Guarded(out u64, in Option<u64>, in u64) >< u64;
    Guarded(ret, b, _) >< _ if matches!(b, Some(b) if b == 1) => ret ~ 1;
    Guarded(ret, b, _) >< _ if format!("{b:?}") == "Some(2)"  => ret ~ 2;
    Guarded(ret, b, _) >< _ if b.is_some_and(|b| b == 3)      => ret ~ 3;
    // This `c` is not the wire, which is never sent.
    Guarded(ret, _, c) >< a if matches!(Some(a), Some(c) if c == 4) => ret ~ 4, Erase ~ c;
    Guarded(ret, _, c) >< _ if is_even!(c)                    => ret ~ c;
    Guarded(ret, ..)   >< _                                   => ret ~ 0;

    net guarded(ret: out u64, a: u64, b: Option<u64>, c: in u64) { Guarded(ret, b, c) ~ a }
}

#[test]
fn a_guard_waits_for_the_wires_that_its_macros_read() {
    for n in 1..=3 {
        assert_eq!(run!(guarded, 0, Some(n), 8).unwrap().0, n);
    }
    assert_eq!([8, 9].map(|c| run!(guarded, 0, None, c).unwrap().0), [8, 0]);
    let unsent = with_net(|net| {
        let (c, _to_c) = net.name()?;
        let ret = guarded(net, 4, None, c)?;
        net.reduce(&Seq::new())?;
        net.read(ret)
    });
    assert_eq!(unsent.unwrap(), 4);
}

#[test]
fn hidden_items_of_the_librarys_traits_leave_a_users_names_alone() {
    #[allow(unused_imports)]
    use inets::*;

    trait Mine: Sized {
        fn describe(self) -> u8 {
            1
        }
        fn describe_supply(self) -> u8 {
            2
        }
        fn fold(self) -> u8 {
            3
        }
        fn unfold(self) -> u8 {
            4
        }
    }

    impl Mine for i64 {}
    impl Mine for Erase {}

    assert_eq!(
        [i64::describe, i64::describe_supply, i64::fold, i64::unfold].map(|own| own(0)),
        [1, 2, 3, 4]
    );
    assert_eq!(Erase::describe(Erase), 1);
}

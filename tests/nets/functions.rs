//! Agents that run as functions. Rounds and random orders make one interaction at a time, so agreeing
//! with them shows that no shortcut changes a result or a count.

use crate::battery::{reduce_in_budgets, reduced};
use inets::{Context, Error, Limits, List, Pos, Seq, Stop, with_net};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

inets::inet! {
    #[derive(Duplicate)]
    type Tree { Leaf(u64), Bud(in Tree), Node(in Tree, in Tree) }

    agent Grow(out Tree, u64) >< u32;
    Grow(ret, at) >< 0                => ret ~ Leaf(at);
    Grow(ret, at) >< d if at % 5 == 0 => ret ~ Bud(t), Grow(t, 2 * at + 1) ~ d - 1;
    Grow(ret, at) >< d =>
        ret ~ Node(l, r), Grow(l, 2 * at) ~ d - 1, Grow(r, 2 * at + 1) ~ d - 1;

    // A result in a cell, one in hand, and one that needs dropping.
    agent Mirror(out Tree, out u64, out String) >< Tree;
    Mirror(ret, sum, text) >< Leaf(x)    => ret ~ Leaf(x), sum ~ x, text ~ x.to_string();
    Mirror(ret, sum, text) >< Bud(t)     => Mirror(ret, sum, text) ~ t;
    Mirror(ret, sum, text) >< Node(l, r) =>
        Mirror(a, x, s) ~ l, Mirror(b, y, t) ~ r,
        ret ~ Node(b, a), sum ~ x + y, text ~ format!("({t} {s})");

    agent Sum(out u64) >< Tree;
    Sum(ret) >< Leaf(x)    => ret ~ x;
    Sum(ret) >< Bud(t)     => Sum(ret) ~ t;
    Sum(ret) >< Node(l, r) => Sum(a) ~ l, Sum(b) ~ r, ret ~ a + b;

    // The outputs change places at each step.
    agent Swap(out u64, out u64, u64, u64) >< u32;
    Swap(p, q, a, b) >< 0 => p ~ a, q ~ b;
    Swap(p, q, a, b) >< n => Swap(q, p, a + 1, b) ~ n - 1;

    agent Fib(out u64) >< u64;
    Fib(ret) >< n if n < 2 => ret ~ n;
    Fib(ret) >< n          => Fib(a) ~ n - 1, Fib(b) ~ n - 2, ret ~ a + b;

    agent Tak(out i64, i64, i64) >< i64;
    Tak(ret, y, z) >< x if y >= x => ret ~ z;
    Tak(ret, y, z) >< x =>
        Tak(a, y, z) ~ x - 1, Tak(b, z, x) ~ y - 1, Tak(c, x, y) ~ z - 1, Tak(ret, b, c) ~ a;

    net mixed(ret: out String, depth: u32) {
        Grow(Dup(one, other), 1) ~ depth, Mirror(Sum(a), b, text) ~ one, Sum(c) ~ other,
        Swap(p, q, 0, 100) ~ 7, Fib(f) ~ 3 * u64::from(depth), Tak(t, 4, 2) ~ 6,
        ret ~ format!("{a} {b} {c} {p} {q} {f} {t} {}", &text[..text.len().min(20)])
    }

    agent Deal<T>(out List<T>, out List<T>) >< List<T>;
    Deal(next, other) >< Nil         => next ~ Nil, other ~ Nil;
    Deal(next, other) >< Cons(x, xs) => next ~ Cons(x, rest), Deal(other, rest) ~ xs;

    agent Weave<T>(out List<T>, in List<T>) >< List<T>;
    Weave(ret, ys) >< Nil         => ret ~ ys;
    Weave(ret, ys) >< Cons(x, xs) => ret ~ Cons(x, rest), Weave(rest, xs) ~ ys;

    agent Shuffle<T>(out List<T>, in List<T>) >< u32;
    Shuffle(ret, xs) >< 0 => ret ~ xs;
    Shuffle(ret, xs) >< d =>
        Deal(a, b) ~ xs, Shuffle(c, a) ~ d - 1, Shuffle(e, b) ~ d - 1, Weave(ret, e) ~ c;

    net same<T>(ret: out List<T>, xs: in List<T>) { Shuffle(ret, xs) ~ 4 }

    agent Sift(never: out List<u64>, all: out List<u64>) >< List<u64>;
    Sift(never, all) >< Nil         => never ~ Nil, all ~ Nil;
    Sift(never, all) >< Cons(x, xs) => all ~ Cons(x, rest), Sift(never, rest) ~ xs;

    agent From(out List<u64>) >< u64;
    From(ret) >< n => ret ~ Cons(n, rest), From(rest) ~ n + 1;

    net sifting(ret: out List<u64>) { From(Sift(ret, Erase)) ~ 0 }

    agent Ping(out u64) >< u64;
    Ping(ret) >< n => Pong(ret, Erase) ~ n;

    agent Pong(out u64, out u64) >< u64;
    Pong(ret, echo) >< n => echo ~ n, Ping(ret) ~ n + 1;

    net bouncing(ret: out u64) { Ping(ret) ~ 0 }

    // With two recursions it is a function, and makes its cells only once the stack is full.
    agent Odd(out List<u64>) >< u64;
    Odd(ret) >< 0               => ret ~ Nil;
    Odd(ret) >< n if n % 2 == 0 => Odd(ret) ~ n + 1;
    Odd(ret) >< n               => Odd(rest) ~ n + 1, Odd(Erase) ~ 0, ret ~ Cons(n, rest);

    net odd() { Odd(Erase) ~ 1 }

    type Row<const N: usize> { Done, More(in Row<N>) }

    agent Both(out Row<1>, out Row<2>) >< Row<1>;
    Both(a, b) >< Done       => a ~ Done, b ~ Done;
    Both(a, b) >< More(rest) => a ~ More(p), b ~ More(q), Both(p, q) ~ rest;

    agent Ticket(out u64, out ()) >< ();
    Ticket(ret, next) >< () =>
        ret ~ {
            static NEXT: AtomicU64 = AtomicU64::new(0);
            NEXT.fetch_add(1, Relaxed)
        },
        next ~ ();

    agent Queue(out u64) >< ();
    Queue(ret) >< () =>
        Ticket(Erase, a) ~ (), Ticket(first, b) ~ a, Ticket(second, Erase) ~ b,
        ret ~ 10 * first + second;

    net tickets(ret: out u64) {
        Ticket(Erase, go) ~ (), Both(Erase, Erase) ~ More(Done), Queue(ret) ~ go
    }
}

#[test]
fn several_outputs_of_each_kind_come_back_in_their_places() {
    assert_eq!(reduced!(|net| mixed(net, 2)?).0, "22 22 22 100 7 8 3 ((7 6) (5 4))");
    let (text, interactions) = reduced!(|net| mixed(net, 7)?);
    assert!(text.contains(" 100 7 10946 3 ") && interactions > 50_000, "{text}");
}

#[test]
fn fuel_that_is_taken_ahead_keeps_every_budget_exact() {
    let (expected, needed) = reduced!(|net| mixed(net, 5)?);
    for budget in (1..40).chain([1023, 1024, 1025, needed - 1]) {
        let outcome = with_net(|net| {
            let text = mixed(net, 5)?;
            reduce_in_budgets(net, budget);
            Ok((net.read(text)?, net.stats().interactions))
        });
        assert_eq!(outcome.unwrap(), (expected.clone(), needed), "budget {budget}");
    }
}

#[test]
fn long_lists_keep_their_members_when_their_cells_are_put_in_order() {
    let words = Vec::from_iter((0..20_001).map(|n| n.to_string()));
    let (shuffled, _) =
        reduced!(|net| net.list(words.clone()).and_then(|list| same(net, list))?, |list| net
            .read_list(list)
            .collect::<Result<Vec<_>, _>>()?);
    assert_eq!(shuffled, words);
}

#[test]
fn an_output_that_is_passed_on_for_ever_takes_no_memory() {
    fn peak<T>(
        build: impl for<'n> Fn(&mut Context<'n>) -> Result<T, Stop>,
        interactions: u64,
    ) -> usize {
        let peak = with_net(|net| {
            net.set_max_memory(1 << 17);
            build(net)?;
            for _ in 0..interactions / 1500 {
                let outcome = net.reduce_with(&Seq::new(), Limits::new().max_interactions(1500));
                assert!(matches!(outcome, Err(Error::BudgetSpent)), "{outcome:?}");
            }
            Ok(net.stats().peak_memory)
        });
        peak.unwrap()
    }
    for build in [
        |net: &mut Context<'_>| sifting(net).map(|_: Pos<List<u64>>| ()),
        |net: &mut Context<'_>| bouncing(net).map(|_| ()),
    ] {
        // A name for each slice would add over 100 KiB.
        assert!(peak(build, 9_000_000) < peak(build, 1_000_000) + (16 << 10));
    }
}

#[test]
fn a_stream_that_is_made_on_the_way_back_waits_for_its_consumer() {
    let outcome = with_net(|net| {
        net.set_max_memory(1 << 20);
        odd(net)?;
        net.reduce_with(&Seq::new(), Limits::new().max_interactions(1_000_000))
    });
    assert!(matches!(outcome, Err(Error::BudgetSpent)), "{outcome:?}");
}

#[test]
fn a_rule_has_one_of_each_static_however_it_is_called() {
    let last_two = with_net(|net| {
        let ret = tickets(net)?;
        net.reduce(&Seq::new())?;
        net.read(ret)
    });
    assert_eq!(last_two.unwrap(), 23);
}

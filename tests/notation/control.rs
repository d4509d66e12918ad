//! `match`, `for` and `cfg`.

use crate::run;
use inets::{Rounds, with_net};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

enum Step {
    Done(u64),
    Two(u64, u64),
}

fn step(n: u64) -> Step {
    if n < 2 { Step::Done(n) } else { Step::Two(n - 1, n - 2) }
}

enum Rope {
    Text(String),
    Join([Arc<Rope>; 2]),
}

inets::inet! {
    agent Fib(out u64) >< u64;
    Fib(ret) >< n => match step(n) {
        Step::Done(v)   => { ret ~ v }
        Step::Two(x, y) => { Fib(a) ~ x, Fib(b) ~ y, ret ~ a + b }
    };

    net fib(ret: out u64, n: u64) { Fib(ret) ~ n }

    agent Length(out usize, Arc<Rope>) >< ();
    Length(ret, rope) >< () => match &*rope {
        Rope::Text(text)   => ret ~ text.len(),
        Rope::Join([l, r]) => Length(a, l.clone()) ~ (), Length(b, r.clone()) ~ (), ret ~ a + b,
    };

    net length(ret: out usize, rope: Arc<Rope>) { Length(ret, rope) ~ () }

    type Sign { Less, More(u64) }

    // The subject and a guard each wait for a wire, and `copy` stands beside the arms.
    net judge(ret: out String, sign: in Sign, limit: in u64, n: u64) {
        Erase ~ copy,
        match sign {
            Less                   => fail("less"),
            More(by) if by > limit => ret ~ format!("{by} is over"),
            More(sign)             => { Fib(f) ~ sign, ret ~ format!("{f} of {limit}") }
        }
        copy ~ n
    }
}

#[test]
fn a_match_chooses_connections_and_its_arms_can_wait() {
    // Each call is an interaction, and each of the 88 sums has two waits.
    assert_eq!(run!(fib, 10).unwrap(), (55, 177 + 2 * 88));
    let text = |text: &str| Arc::new(Rope::Text(text.into()));
    let rope = Rope::Join([text("ab"), Arc::new(Rope::Join([text("c"), text("def")]))]);
    assert_eq!(run!(length, Arc::new(rope)).unwrap().0, 6);
}

#[test]
fn a_match_waits_for_its_subject_and_its_guards() {
    assert_eq!(run!(judge, Sign::More(9), 8, 0).unwrap().0, "9 is over");
    assert_eq!(run!(judge, Sign::More(7), 8, 0).unwrap().0, "13 of 8");
    assert!(run!(judge, Sign::Less, 8, 0).unwrap_err().to_string().ends_with("less"));
}

inets::inet! {
    use Fib;

    agent Tally(&AtomicU64) >< u64;
    Tally(total) >< n => {
        total.fetch_add(n, Relaxed);
    };

    agent Spread(out usize, &AtomicU64) >< Vec<u64>;
    Spread(ret, total) >< items => {
        Fib(base) ~ 5,
        for &item in &items {
            if item == 3 {
                continue;
            }
            Fib(a) ~ item, Tally(total) ~ a * 1000
        }
        for round in 0..2 { for _ in 0..=round { Fib(a) ~ 1, Tally(total) ~ a * base } }
        ret ~ items.into_iter().count()
    }

    net spread(ret: out usize, total: &AtomicU64, items: Vec<u64>) { Spread(ret, total) ~ items }

    agent Branch(out u8, &AtomicU64) >< u64;
    Branch(ret, total) >< depth => {
        for lower in 0..depth { Branch(Erase, total) ~ lower }
        Tally(total) ~ 1, ret ~ 0
    }

    net branch(ret: out u8, total: &AtomicU64) { Branch(ret, total) ~ 14 }

    net check(ret: out u8, items: &[u8]) {
        for item in items {
            match item {
                0 => fail("zero"),
                1 => (),
                _ => Erase ~ *item
            }
        }
        ret ~ 1
    }
}

#[test]
fn a_loop_connects_once_for_each_item() {
    let total = AtomicU64::new(0);
    assert_eq!(run!(spread, &total, vec![3, 6, 7]).unwrap().0, 3);
    assert_eq!(total.load(Relaxed), (8 + 13) * 1000 + 3 * 5);
    assert_eq!(run!(check, &Vec::from([1, 2, 3])).unwrap(), (1, 2));
    assert!(run!(check, &[1, 0]).unwrap_err().to_string().ends_with("zero"));
}

#[test]
fn a_recursion_in_a_loop_counts_the_same_on_any_executor() {
    let total = AtomicU64::new(0);
    let (_, in_place) = run!(branch, &total).unwrap();
    let in_rounds = with_net(|net| {
        let _ret = branch(net, &total)?;
        net.reduce(&Rounds::new())
    });
    assert_eq!([in_place, in_rounds.unwrap().interactions], [(3 << 14) - 1; 2]);
    assert_eq!(total.into_inner(), 2 << 14);
}

inets::inet! {
    #![cfg_attr(test, deadlock_free)]

    #[cfg(not(test))]
    use nowhere::Missing;

    #[cfg_attr(test, derive(Duplicate))]
    type Mode { Quiet, #[cfg(test)] Loud(u8, #[cfg(any())] Missing), #[cfg(any())] Absent }

    #[cfg(test)]
    agent Level(out u8) >< Mode;
    #[cfg(not(test))]
    agent Level(out Missing) >< Mode;

    Level(ret) >< Quiet   => ret ~ 0;
    #[cfg(any())]
    Level(ret) >< Loud(_) => ret ~ 1;
    #[cfg(test)]
    Level(ret) >< Loud(n) => ret ~ n;

    #[cfg(all(test, not(any())))]
    net level(ret: out u8) { Dup(Level(ret), Erase) ~ Loud(7) }
}

#[test]
fn cfg_leaves_out_imports_declarations_producers_fields_and_rules() {
    assert_eq!(run!(level).unwrap().0, 7);
}

//! The ready-made agents, against Rust's own operators and iterators.

use crate::battery::reduced;
use inets::{
    Consumer, Convert, List, Neg, Pos, Seq, Value, arith, chain::Chain, logic, pair::Pair,
};

/// The result of `$agent(ret, b) ~ a`, or its error.
macro_rules! binary {
    ($agent:path, $a:expr, $b:expr) => {
        inets::with_net(|net| {
            let out = connect(net, $agent, $a, $b)?;
            net.reduce(&Seq::new())?;
            net.read(out)
        })
        .map_err(|error| error.to_string())
    };
}

fn connect<'n, T: Value<'n>, R: Value<'n>, C: Consumer<'n, T>>(
    net: &mut inets::Context<'n>,
    agent: fn(Neg<'n, R>, Pos<'n, T>) -> C,
    a: T,
    b: T,
) -> Result<Pos<'n, R>, inets::Stop> {
    let ((out, ret), b) = (net.name()?, net.pos(b)?);
    net.link(a, agent(ret, b))?;
    Ok(out)
}

#[test]
fn arithmetic_is_exact_or_an_error() {
    let edges = [i8::MIN, -9, -1, 0, 1, 2, i8::MAX];
    for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
        let (x, y) = (i32::from(a), i32::from(b));
        let cases = [
            (binary!(arith::Add, a, b), Some(x + y)),
            (binary!(arith::Sub, a, b), Some(x - y)),
            (binary!(arith::Mul, a, b), Some(x * y)),
            (binary!(arith::Div, a, b), x.checked_div(y)),
            (binary!(arith::Rem, a, b), x.checked_rem(y)),
        ];
        for (outcome, exact) in cases {
            match exact.map(i8::try_from) {
                Some(Ok(fits)) => assert_eq!(outcome, Ok(fits)),
                Some(Err(_)) => assert!(outcome.unwrap_err().contains("overflows i8")),
                None => assert!(outcome.unwrap_err().contains("divides by zero")),
            }
        }
    }
}

#[test]
fn comparisons_and_connectives_match_rust() {
    for (a, b) in [(false, false), (false, true), (true, false), (true, true)] {
        let (x, y) = (u8::from(a), u8::from(b));
        assert_eq!(binary!(logic::And, a, b), Ok(a && b));
        assert_eq!(binary!(logic::Or, a, b), Ok(a || b));
        assert_eq!(binary!(arith::Equal, x, y), Ok(x == y));
        assert_eq!(binary!(arith::NotEqual, x, y), Ok(x != y));
        assert_eq!(binary!(arith::Less, x, y), Ok(x < y));
        assert_eq!(binary!(arith::LessEqual, x, y), Ok(x <= y));
        assert_eq!(binary!(arith::Greater, x, y), Ok(x > y));
        assert_eq!(binary!(arith::GreaterEqual, x, y), Ok(x >= y));
    }
}

inets::inet! {
    use inets::list::{Append, Filter, Fold, Items, Length, Map, Zip};

    net on_lists(
        count: out usize,
        pairs: out List<(String, u32)>,
        digest: out u32,
        xs: Vec<u32>,
        ys: Vec<u32>
    ) {
        Items(Append(all, Cons(5, Nil)), xs.into_iter()) ~ (),
        Filter(Dup(Length(count), Dup(a, b)), |x: &u32| !x.is_multiple_of(3)) ~ all,
        Map(Zip(pairs, right), |x: u32| x.to_string()) ~ a,
        Items(right, ys.into_iter()) ~ (),
        Fold(digest, 1, |digest: u32, x| digest.wrapping_mul(31) ^ x) ~ b
    }
}

inets::inet! {
    use inets::chain::{Append, Chain, Filter, Fold, Length, Map, Zip};
    use inets::{list::Length as ListLength, pair::Pair};

    agent NonEmpty(out bool) >< List<u32>;
    NonEmpty(ret) >< Nil        => ret ~ false;
    NonEmpty(ret) >< Cons(_, _) => ret ~ true;

    net on_chains(
        count: out usize,
        pairs: out Chain<Pair<usize, u32>>,
        joined: out List<u32>,
        xs: in Chain<List<u32>>,
        ys: in Chain<u32>,
    ) {
        Append(all, Link(Cons(5, Nil), End)) ~ xs,
        Filter(Dup(Length(count), Dup(a, b)), NonEmpty) ~ all,
        Map(Zip(pairs, ys), inets::list::Length) ~ a,
        Fold(joined, Nil, inets::list::Append) ~ b
    }

    net length(ret: out usize, xs: in List<u32>) { ListLength(ret) ~ xs }
}

const LENGTHS: [(u32, u32); 5] = [(0, 0), (0, 3), (9, 2), (2, 9), (1500, 1500)];

#[test]
fn list_agents_match_iterators() {
    for (m, n) in LENGTHS {
        let kept: Vec<_> = (0..m).chain([5]).filter(|x| x % 3 != 0).collect();
        let pairs: Vec<_> = kept.iter().map(u32::to_string).zip(0..n).collect();
        let digest = kept.iter().fold(1_u32, |digest, x| digest.wrapping_mul(31) ^ x);
        let (result, _) = reduced!(
            |net| on_lists(net, (0..m).collect(), (0..n).collect())?,
            |(count, pairs, digest)| (
                net.read(count)?,
                List::to_host(net, pairs)?,
                net.read(digest)?
            )
        );
        assert_eq!(result, (kept.len(), pairs, digest));
    }
}

#[test]
fn chain_agents_match_iterators() {
    for (m, n) in LENGTHS {
        let lists: Vec<Vec<_>> = (0..m).map(|x| (x..x + x % 3).collect()).collect();
        let kept: Vec<_> =
            lists.iter().cloned().chain([vec![5]]).filter(|list| !list.is_empty()).collect();
        let pairs: Vec<_> = kept.iter().map(Vec::len).zip(0..n).collect();
        let joined: Vec<_> = kept.iter().rev().flatten().copied().collect();
        let (result, _) = reduced!(
            |net| {
                let xs = Chain::<List<u32>>::from_host(net, lists.clone())?;
                let ys = Chain::<u32>::from_host(net, (0..n).collect())?;
                on_chains(net, xs, ys)?
            },
            |(count, pairs, joined)| {
                (
                    net.read(count)?,
                    Chain::<Pair<_, _>>::to_host(net, pairs)?,
                    List::to_host(net, joined)?,
                )
            }
        );
        assert_eq!(result, (kept.len(), pairs, joined));
    }
}

#[test]
fn an_agent_can_be_imported_under_another_name() {
    let outcome = reduced!(|net| {
        let xs = net.list([7; 4])?;
        length(net, xs)?
    });
    assert_eq!(outcome, (4, 5));
}

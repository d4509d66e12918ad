//! `#[derive(Convert)]` and `#[derive(Share)]`.

use inets::{Convert, Error, Rounds, Seq, Threads, with_net};
use std::sync::Arc;

mod shapes {
    inets::inet! {
        use inets::chain::Chain;

        #[derive(Convert, Share)]
        #[plain(derive(Debug, PartialEq, Clone))]
        pub type Rose<T> { Rose(in T, in Chain<Rose<T>>) }
    }
}

inets::inet! {
    use inets::{pair::Pair, share::{Fetch, Share, Shared}, chain::Chain};
    use shapes::Rose;

    #[derive(Convert, Debug, PartialEq, Clone)]
    type Side { Left, Right }

    #[derive(Convert)]
    #[plain(derive(Debug, PartialEq, Clone))]
    type Mixed<A> { Done, More(A, in Side, in List<A>, in Pair<u8, Mixed<A>>, in Rose<bool>) }

    #[derive(Convert, Share)]
    type Tree { Tip, Bin(u32, Arc<()>, in Tree, in Tree) }

    agent Grow(out Tree, u32, Arc<()>) >< u32;
    Grow(ret, low, _)     >< high if low == high => ret ~ Tip;
    Grow(ret, low, token) >< high =>
        let middle = (low + high) / 2;
        ret ~ Bin(middle, token.clone(), l, r), Grow(l, low, token.clone()) ~ middle,
        Grow(r, middle + 1, token) ~ high;

    agent Has(out bool, u32) >< Shared<Tree>;
    Has(ret, _)   >< Tip               => ret ~ false;
    Has(ret, key) >< Bin(own, _, l, r) =>
        if key == own { ret ~ true } else { Has(ret, key) ~ if key < own { l } else { r } };

    agent Count(out u32, Shared<Tree>) >< u32;
    Count(ret, Tip)  >< _ => ret ~ 0;
    Count(ret, _)    >< 0 => ret ~ 0;
    Count(ret, tree) >< n =>
        Has(found, 3 * n) ~ tree, Count(rest, tree) ~ n - 1, ret ~ rest + u32::from(found);

    net count(ret: out u32, size: u32, readers: u32, token: Arc<()>) {
        Grow(Share(tree), 0, token) ~ size, Count(ret, tree) ~ readers
    }

    agent Firsts(out u8) >< Shared<Rose<u8>>;
    Firsts(ret) >< Rose(a, Link(Rose(b, _), _)) => ret ~ 10 * a + b;
    Firsts(ret) >< Rose(a, End)                 => ret ~ a;

    net firsts(ret: out u8, word: out String, rose: in Rose<u8>) {
        Share(Firsts(ret)) ~ rose, Share(Fetch(word)) ~ "word".to_owned()
    }
}

use shapes::{PlainRose, Rose};

#[test]
fn a_declared_type_goes_to_plain_rust_and_back() {
    let rose = PlainRose::Rose(true, vec![PlainRose::Rose(false, Vec::new())]);
    let mixed = PlainMixed::More(
        'a',
        Side::Right,
        vec!['b', 'c'],
        Box::new((7, PlainMixed::Done)),
        Box::new(rose),
    );
    let back = with_net(|net| {
        let port = Mixed::from_host(net, mixed.clone())?;
        Mixed::to_host(net, port)
    });
    assert_eq!(back.unwrap(), mixed);
    assert_ne!(Side::Left, Side::Right);
}

#[test]
fn conversion_needs_no_deep_stack_even_when_it_fails() {
    let deep = || {
        (0..100_000)
            .fold(PlainRose::Rose(0, Vec::new()), |rose, _| PlainRose::Rose(1_u8, vec![rose]))
    };
    let small = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
        let back = with_net(|net| {
            let port = Rose::<u8>::from_host(net, deep())?;
            Rose::to_host(net, port)
        });
        let (mut next, mut depth) = (back.ok(), 0);
        while let Some(PlainRose::Rose(_, mut children)) = next {
            (next, depth) = (children.pop(), depth + 1);
        }
        assert_eq!(depth, 100_001);
        let full = with_net(|net| {
            net.set_max_memory(1 << 16);
            Ok(Rose::<u8>::from_host(net, deep()).map(drop)?)
        });
        assert!(matches!(full, Err(Error::OutOfMemory)));
    });
    small.unwrap().join().unwrap();
}

#[test]
fn a_tree_with_a_part_missing_is_unresolved_and_loses_nothing() {
    let token = Arc::new(());
    let outcome = with_net(|net| {
        let bin =
            PlainTree::Bin(1, token.clone(), Box::new(PlainTree::Tip), Box::new(PlainTree::Tip));
        let tree = Tree::Bin(2, token.clone(), net.name()?.0, Tree::from_host(net, bin)?);
        let port = net.pos(tree)?;
        Tree::to_host(net, port)
    });
    assert!(matches!(outcome, Err(Error::Unresolved)));
    assert_eq!(Arc::strong_count(&token), 1);
}

#[test]
fn a_reader_of_a_shared_tree_pays_only_for_what_it_looks_at() {
    let (token, pool) = (Arc::new(()), Threads::with_threads(4).unwrap());
    let run = |readers: u32, executor: u8| {
        let outcome = with_net(|net| {
            let ret = count(net, 1023, readers, token.clone())?;
            let stats = match executor {
                0 => net.reduce(&Seq::new())?,
                1 => net.reduce(&Rounds::new())?,
                _ => net.reduce(&pool)?,
            };
            Ok((net.read(ret)?, stats.interactions))
        });
        assert_eq!(Arc::strong_count(&token), 1);
        outcome.unwrap()
    };
    let (none, many) = (run(0, 0), run(1000, 0));
    assert_eq!((none.0, many.0), (0, 340));
    assert!(many.1 - none.1 <= 1000 * (11 + 3));
    assert_eq!([run(1000, 1), run(1000, 2)], [many; 2]);
}

#[test]
fn patterns_nest_in_a_shared_value_and_clone_its_rust_values() {
    let outcome = with_net(|net| {
        let rose =
            Rose::<u8>::from_host(net, PlainRose::Rose(4, vec![PlainRose::Rose(2, Vec::new())]))?;
        let (ret, word) = firsts(net, rose)?;
        net.reduce(&Seq::new())?;
        Ok((net.read(ret)?, net.read(word)?))
    });
    assert_eq!(outcome.unwrap(), (42, "word".into()));
}

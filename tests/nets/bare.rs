//! Producers with no fields, which take no cell.

use inets::{Error, Seq, with_net};

inets::inet! {
    use inets::share::{Share, Shared};

    #[derive(Duplicate, Share)]
    type Tree { Bud, Leaf, Fork(in Tree, in Tree) }

    agent Grow(out Tree) >< u32;
    Grow(ret) >< 0 => ret ~ Fork(Leaf, Bud);
    Grow(ret) >< n => Grow(a) ~ n - 1, Grow(b) ~ n - 1, ret ~ Fork(a, b);

    agent Leaves(out u64) >< Tree;
    Leaves(ret) >< Bud        => ret ~ 0;
    Leaves(ret) >< Leaf       => ret ~ 1;
    Leaves(ret) >< Fork(a, b) => Leaves(x) ~ a, Leaves(y) ~ b, ret ~ x + y;

    agent Buds(out u64) >< Shared<Tree>;
    Buds(ret) >< Bud        => ret ~ 1;
    Buds(ret) >< Leaf       => ret ~ 0;
    Buds(ret) >< Fork(a, b) => Buds(x) ~ a, Buds(y) ~ b, ret ~ x + y;

    net grow(tree: out Tree, depth: u32) { Grow(tree) ~ depth }

    net count(leaves: out u64, buds: out u64, tree: in Tree) {
        Dup(Leaves(leaves), Share(Buds(buds))) ~ tree
    }

    #[derive(Debug)]
    type Many {
        A0, A1, A2, A3, A4, A5, A6, A7, A8, A9, B0, B1, B2, B3, B4, B5, B6, B7, B8, B9,
        C0, C1, C2, C3, C4, C5, C6, C7, C8, C9, D0, D1, D2, D3, More(in Many),
    }
}

#[test]
fn a_tree_takes_memory_only_for_its_forks() -> Result<(), Error> {
    with_net(|net| {
        let tree = grow(net, 16)?;
        let peak = net.reduce(&Seq::new())?.peak_memory;
        assert!(peak < (36 << 17), "{peak} bytes for 2^17 forks");
        let (leaves, buds) = count(net, tree)?;
        net.reduce(&Seq::new())?;
        assert_eq!((net.read(leaves)?, net.read(buds)?), (1 << 16, 1 << 16));
        Ok(())
    })
}

#[test]
fn the_host_sees_one_as_any_other() -> Result<(), Error> {
    with_net(|net| {
        let (leaf, bud) = (net.pos(Tree::Leaf)?, net.pos(Tree::Bud)?);
        assert!(net.is_ready(&leaf) && net.stats().peak_memory == 0);
        net.reduce_until(&Seq::new(), &leaf)?;
        assert_eq!(net.snapshot(&[("leaf", &leaf)]).to_string().trim(), "leaf ~ Leaf");
        let fork = net.pos(Tree::Fork(leaf, bud))?;
        assert_eq!(net.snapshot(&[("fork", &fork)]).to_string().trim(), "fork ~ Fork(Leaf, Bud)");
        let Tree::Fork(leaf, bud) = net.read(fork)? else { panic!("no fork") };
        assert!(matches!((net.read(leaf)?, net.read(bud)?), (Tree::Leaf, Tree::Bud)));
        Ok(())
    })
}

#[test]
fn a_type_may_have_more_than_a_port_can_number() -> Result<(), Error> {
    with_net(|net| {
        for producer in [Many::A0, Many::D0, Many::D1, Many::D2, Many::D3] {
            let (name, port) = (format!("{producer:?}"), net.pos(producer)?);
            let more = net.pos(Many::More(port))?;
            let Many::More(port) = net.read(more)? else { panic!("no more") };
            assert_eq!(format!("{:?}", net.read(port)?), name);
        }
        Ok(())
    })
}

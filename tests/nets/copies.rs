//! Copies of a finished tree share their parts, and nothing but the time and the memory shows it.

use crate::battery::{reduce_in_budgets, reduced};
use inets::{Convert, Error, Limits, Seq, with_net};
use std::sync::atomic::AtomicBool;

inets::inet! {
    #[derive(Duplicate, Convert)]
    #[plain(derive(Debug, PartialEq))]
    type Tree { Tip, Node(in Tree, u32, in Tree) }

    agent Span(out Tree, from: u32) >< u32;
    Span(ret, from) >< to if from == to => ret ~ Tip;
    Span(ret, from) >< to =>
        let key = from.midpoint(to);
        Span(l, from) ~ key, Span(r, key + 1) ~ to, ret ~ Node(l, key, r);

    agent Depth(out u32, u32) >< Tree;
    Depth(ret, _) >< Tip                        => ret ~ 0;
    Depth(ret, x) >< Node(l, key, _) if x < key => Depth(d, x) ~ l, ret ~ d + 1;
    Depth(ret, x) >< Node(_, key, r) if x > key => Depth(d, x) ~ r, ret ~ d + 1;
    Depth(ret, _) >< _                          => ret ~ 1;

    agent Search(out u32, out Tree, in Tree) >< u32;
    Search(ret, same, tree) >< 0 => ret ~ 0, same ~ tree;
    Search(ret, same, tree) >< n =>
        Dup(a, b) ~ tree, Depth(d, 7 * n) ~ a, Search(rest, same, b) ~ n - 1, ret ~ d + rest;

    net search(ret: out u32, size: u32, queries: u32) {
        Span(tree, 0) ~ size, Search(ret, Erase, tree) ~ queries
    }

    net searched(ret: out Tree, size: u32) { Span(tree, 0) ~ size, Search(Erase, ret, tree) ~ 3 }

    net span(ret: out Tree, size: u32) { Span(ret, 0) ~ size }

    // The copy starts while a part of the tree waits for it.
    net unfinished(ret: out u32) {
        Span(l, 0) ~ 200, Dup(a, b) ~ Node(l, 200, r), Depth(d, 5) ~ a, Span(r, 201) ~ 300 + d,
        Depth(ret, 299) ~ b
    }

    agent Double(out Tree, in Tree) >< u32;
    Double(ret, tree) >< 0 => ret ~ tree;
    Double(ret, tree) >< n => Dup(a, b) ~ tree, Double(ret, Node(a, n, b)) ~ n - 1;

    net doubled(ret: out u32, times: u32) { Double(Depth(ret, 0), Tip) ~ times }

    net huge(ret: out Tree, times: u32) { Double(ret, Tip) ~ times }

    net stuck(ret: out Tree, tree: in Tree, never: in u32) { Double(ret, tree) ~ never }
}

#[test]
fn look_ups_in_copies_agree_with_copying_agent_by_agent() {
    let (depths, interactions) = reduced!(|net| search(net, 255, 12)?);
    let depth = |key: u32| 8 - (key + 1).trailing_zeros();
    assert_eq!(depths, (1..=12).map(|n| depth(7 * n)).sum());
    assert!(interactions > 12 * 2 * 500);
    assert!(reduced!(|net| unfinished(net)?).0 > 1);
}

#[test]
fn a_tree_that_has_been_copied_is_awaited_and_read_whole() {
    let [copied, fresh] = [true, false].map(|is_copied| {
        let tree = with_net(|net| {
            let tree = if is_copied { searched(net, 500) } else { span(net, 500) }?;
            net.reduce_until(&Seq::new(), &tree)?;
            assert!(net.is_ready(&tree) && !net.diagnose().to_string().is_empty());
            Tree::to_host(net, tree)
        });
        tree.unwrap()
    });
    assert_eq!(copied, fresh);
}

#[test]
fn every_budget_is_exact() {
    let (expected, needed) = reduced!(|net| search(net, 100, 5)?);
    for budget in [1, 15, 16, 17, 200, 201, 202, 500, needed - 1] {
        let outcome = with_net(|net| {
            let depths = search(net, 100, 5)?;
            reduce_in_budgets(net, budget);
            Ok((net.read(depths)?, net.stats().interactions))
        });
        assert_eq!(outcome.unwrap(), (expected, needed), "budget {budget}");
    }
}

#[test]
fn sixteen_million_agents_fit_in_a_small_heap_and_so_do_many_look_ups() {
    let (depth, stats) = with_net(|net| {
        net.set_max_memory(1 << 20);
        let (depth, _depths) = (doubled(net, 23)?, search(net, 2000, 1000)?);
        let stats = net.reduce(&Seq::new())?;
        Ok((net.read(depth)?, stats))
    })
    .unwrap();
    assert_eq!(depth, 23);
    assert!(stats.interactions > 1 << 25, "{stats:?}");
}

#[test]
fn a_snapshot_shows_each_copy_whole() {
    let [copies, one] = [true, false].map(|is_copied| {
        let shown = with_net(|net| {
            let tree = if is_copied { searched(net, 100) } else { span(net, 100) }?;
            net.reduce(&Seq::new())?;
            Ok(net.snapshot(&[("tree", &tree)]).to_string())
        });
        shown.unwrap()
    });
    assert_eq!(copies, one);
}

#[test]
fn looking_at_a_shared_tree_costs_what_the_heap_holds() {
    let outcome = with_net(|net| {
        let (tree, (never, _dropped)) = (huge(net, 27)?, net.name()?);
        let heap = net.reduce_until(&Seq::new(), &tree)?.peak_memory;
        let shown = net.snapshot(&[("tree", &tree)]).to_string();
        assert!(heap < 1 << 16 && shown.len() < 20 * heap && shown.contains('…'));
        let _tree = stuck(net, tree, never)?;
        Ok(net.diagnose().to_string())
    });
    assert!(outcome.unwrap().ends_with("only your own code holds:\n  `Double`"));
}

#[test]
fn the_walk_of_a_large_result_obeys_cancellation() {
    let outcome = with_net(|net| {
        let (list, cancel) = (net.list(0..5000)?, AtomicBool::new(true));
        net.reduce_until_with(&Seq::new(), &list, Limits::new().cancel(&cancel))
    });
    assert!(matches!(outcome, Err(Error::Cancelled)));
}

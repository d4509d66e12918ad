//! Passes over trees, which should follow a tree as it is built where they can, and wait for it where they cannot.

use crate::backend::Backend;
use crate::size;
use inets::{Threads, with_net};

inets::inet! {
    type Tree { Tip, Bin(u64, in Tree, in Tree) }

    /// A balanced search tree of the multiples of `step`.
    agent Build(out Tree, step: u64) >< (u64, u64);
    Build(ret, _)    >< (low, high) if low == high => ret ~ Tip;
    Build(ret, step) >< (low, high) =>
        let mid = (low + high) / 2;
        ret ~ Bin(mid * step, l, r), Build(l, step) ~ (low, mid), Build(r, step) ~ (mid + 1, high);

    agent Mirror(out Tree) >< Tree;
    Mirror(ret) >< Tip          => ret ~ Tip;
    Mirror(ret) >< Bin(k, l, r) => ret ~ Bin(k + 1, b, a), Mirror(a) ~ l, Mirror(b) ~ r;

    agent Total(out u64) >< Tree;
    Total(ret) >< Tip          => ret ~ 0;
    Total(ret) >< Bin(k, l, r) => Total(a) ~ l, Total(b) ~ r, ret ~ a + k + b;

    agent Split(less: out Tree, more: out Tree, key: u64) >< Tree;
    Split(less, more, _)   >< Tip                      => less ~ Tip, more ~ Tip;
    Split(less, more, key) >< Bin(k, l, r) if key == k => less ~ l, more ~ r;
    Split(less, more, key) >< Bin(k, l, r) if key < k =>
        Split(less, part, key) ~ l, more ~ Bin(k, part, r);
    Split(less, more, key) >< Bin(k, l, r) =>
        Split(part, more, key) ~ r, less ~ Bin(k, l, part);

    agent Union(out Tree, in Tree) >< Tree;
    Union(ret, other) >< Tip          => ret ~ other;
    Union(ret, other) >< Bin(k, l, r) =>
        Split(less, more, k) ~ other, Union(a, less) ~ l, Union(b, more) ~ r, ret ~ Bin(k, a, b);

    net build(ret: out Tree, step: u64, n: u64) { Build(ret, step) ~ (0, n) }
    net mirror(ret: out Tree, tree: in Tree) { Mirror(ret) ~ tree }
    net union(ret: out Tree, a: in Tree, b: in Tree) { Union(ret, a) ~ b }
    net total(ret: out u64, tree: in Tree) { Total(ret) ~ tree }
}

/// A node of `Tree`, in bytes.
const NODE: usize = 32;

fn on_one_thread() -> [Backend; 2] {
    [Backend::Seq, Backend::Threads(Threads::with_threads(1).unwrap())]
}

/// The peak memory of `passes` passes over a tree of `n` nodes.
fn mirrored(backend: &Backend, n: u64, passes: u64) -> usize {
    let outcome = with_net(|net| {
        let tree = build(net, 1, n)?;
        let tree = (0..passes).try_fold(tree, |tree, _| mirror(net, tree))?;
        let sum = total(net, tree)?;
        let stats = backend.reduce(net)?;
        assert_eq!(net.read(sum)?, n * (n - 1) / 2 + passes * n);
        Ok(stats.peak_memory)
    });
    outcome.unwrap()
}

#[test]
#[cfg_attr(inet_sanitize, ignore = "the quarantine keeps what the passes free")]
fn on_one_thread_passes_follow_a_tree_as_it_is_built() {
    let n = size(100_000, 20_000_000);
    for (backend, passes) in on_one_thread().iter().zip([1, 4]) {
        assert!(mirrored(backend, n, passes) < 1 << 20, "{backend:?}");
    }
}

#[test]
fn workers_that_keep_reserves_lose_no_part_of_a_tree() {
    let n = size(100_000, 5_000_000);
    for backend in [2, 8].into_iter().flat_map(Backend::parallel) {
        assert!(mirrored(&backend, n, 1) < (4 << 20) + 2 * NODE * n as usize, "{backend:?}");
    }
}

#[test]
#[cfg_attr(inet_sanitize, ignore = "the quarantine keeps what the passes free")]
fn unions_of_search_trees_do_not_unfold_ahead_of_them() {
    let (n, steps) = (size(60_000, 3_000_000), [2, 3, 5]);
    let is_key = |key: &u64| steps.iter().any(|step| key.is_multiple_of(*step) && key / step < n);
    for backend in on_one_thread() {
        let outcome = with_net(|net| {
            let (a, b, c) =
                (build(net, steps[0], n)?, build(net, steps[1], n)?, build(net, steps[2], n)?);
            let both = union(net, a, b)?;
            let all = union(net, both, c)?;
            let sum = total(net, all)?;
            let stats = backend.reduce(net)?;
            assert_eq!(net.read(sum)?, (0..5 * n).filter(is_key).sum());
            Ok(stats.peak_memory)
        });
        // A `Split` that waited for each node would double the memory.
        assert!(outcome.unwrap() < (2 << 20) + 5 * NODE * n as usize, "{backend:?}");
    }
}

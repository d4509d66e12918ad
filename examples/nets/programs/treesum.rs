//! Builds a tree of 2^n leaves and adds them up: one pass makes what another takes apart.

inets::inet! {
    use inets::arith::Add;

    type Tree { Leaf(u64), Node(in Tree, in Tree) }

    agent Grow(out Tree, x: u64) >< u32;
    Grow(ret, x) >< 0 => ret ~ Leaf(x);
    Grow(ret, x) >< d => ret ~ Node(l, r), Grow(l, 2 * x) ~ d - 1, Grow(r, 2 * x + 1) ~ d - 1;

    agent Sum(out u64) >< Tree;
    Sum(ret) >< Leaf(n)    => ret ~ n;
    Sum(ret) >< Node(l, r) => Sum(a) ~ l, Sum(b) ~ r, Add(ret, b) ~ a;

    pub net treesum(ret: out u64, depth: u32) { Grow(tree, 0) ~ depth, Sum(ret) ~ tree }
}

//! Bitonic sort of a full tree of 2^d numbers, then a checksum.

pub fn mix(x: u64) -> u32 {
    (x.wrapping_add(1).wrapping_mul(0x9E3779B97F4A7C15) >> 37) as u32
}

pub fn join(a: u64, b: u64) -> u64 {
    a.wrapping_mul(31).rotate_left(7) ^ b.wrapping_mul(0x9E3779B97F4A7C15)
}

inets::inet! {
    #![deadlock_free]

    type Tree { Leaf(u32), Node(in Tree, in Tree) }

    agent Gen(out Tree, x: u64) >< u32;
    Gen(ret, x) >< 0 => ret ~ Leaf(mix(x));
    Gen(ret, x) >< d => ret ~ Node(l, r), Gen(l, 2 * x) ~ d - 1, Gen(r, 2 * x + 1) ~ d - 1;

    agent Warp(s: bool, lo: out Tree, hi: out Tree, b: in Tree) >< Tree;
    Warp(s, lo, hi, Leaf(y))      >< Leaf(x) =>
        if (x > y) != s { lo ~ Leaf(y), hi ~ Leaf(x) } else { lo ~ Leaf(x), hi ~ Leaf(y) };
    Warp(s, lo, hi, Node(bl, br)) >< Node(al, ar) =>
        lo ~ Node(l0, r0), hi ~ Node(l1, r1), Warp(s, l0, l1, bl) ~ al, Warp(s, r0, r1, br) ~ ar;
    Warp(_, _, _, _)              >< _            => fail("the trees differ in shape");

    agent Flow(bool, out Tree) >< Tree;
    Flow(_, ret) >< Leaf(x)    => ret ~ Leaf(x);
    Flow(s, ret) >< Node(a, b) =>
        Warp(s, lo, hi, b) ~ a, Flow(s, l) ~ lo, Flow(s, r) ~ hi, ret ~ Node(l, r);

    agent Sort(bool, out Tree) >< Tree;
    Sort(_, ret) >< Leaf(x)    => ret ~ Leaf(x);
    Sort(s, ret) >< Node(a, b) => Sort(false, l) ~ a, Sort(true, r) ~ b, Flow(s, ret) ~ Node(l, r);

    agent Hash(out u64) >< Tree;
    Hash(ret) >< Leaf(x)    => ret ~ x as u64;
    Hash(ret) >< Node(l, r) => Hash(a) ~ l, Hash(b) ~ r, ret ~ join(a, b);

    pub net bitonic(ret: out u64, d: u32) { Gen(t, 0) ~ d, Sort(false, s) ~ t, Hash(ret) ~ s }
}

//! The program of `plain.rs`, as a net.

#[derive(Clone, Copy, PartialEq)]
enum Color {
    Red,
    Black,
}

use Color::{Black, Red};

inets::inet! {
    type Tree { Leaf, Node(Color, in Tree, u32, bool, in Tree) }

    agent Ins(out Tree, k: u32, v: bool) >< Tree;
    Ins(ret, k, v) >< Leaf                            => ret ~ Node(Red, Leaf, k, v, Leaf);
    Ins(ret, k, v) >< Node(c, l, kx, _, r) if k == kx => ret ~ Node(c, l, k, v, r);
    Ins(ret, k, v) >< Node(Red, l, kx, vx, r) =>
        if k < kx { Ins(t, k, v) ~ l, ret ~ Node(Red, t, kx, vx, r) }
        else      { Ins(t, k, v) ~ r, ret ~ Node(Red, l, kx, vx, t) };
    Ins(ret, k, v) >< Node(Black, l, kx, vx, r) =>
        if k < kx { Ins(BalL(ret, kx, vx, r), k, v) ~ l }
        else      { Ins(BalR(ret, l, kx, vx), k, v) ~ r };

    agent BalL(out Tree, u32, bool, in Tree) >< Tree;
    BalL(ret, z, zv, d) >< Node(Red, Node(Red, a, x, xv, b), y, yv, c) =>
        ret ~ Node(Red, Node(Black, a, x, xv, b), y, yv, Node(Black, c, z, zv, d));
    BalL(ret, z, zv, d) >< Node(Red, a, x, xv, Node(Red, b, y, yv, c)) =>
        ret ~ Node(Red, Node(Black, a, x, xv, b), y, yv, Node(Black, c, z, zv, d));
    BalL(ret, k, v, r)  >< l => ret ~ Node(Black, l, k, v, r);

    agent BalR(out Tree, in Tree, u32, bool) >< Tree;
    BalR(ret, a, x, xv) >< Node(Red, Node(Red, b, y, yv, c), z, zv, d) =>
        ret ~ Node(Red, Node(Black, a, x, xv, b), y, yv, Node(Black, c, z, zv, d));
    BalR(ret, a, x, xv) >< Node(Red, b, y, yv, Node(Red, c, z, zv, d)) =>
        ret ~ Node(Red, Node(Black, a, x, xv, b), y, yv, Node(Black, c, z, zv, d));
    BalR(ret, l, k, v)  >< r => ret ~ Node(Black, l, k, v, r);

    agent Blacken(out Tree) >< Tree;
    Blacken(ret) >< Leaf                => ret ~ Leaf;
    Blacken(ret) >< Node(_, l, k, v, r) => ret ~ Node(Black, l, k, v, r);

    agent Make(out Tree, n: u32) >< Tree;
    Make(ret, 0) >< t => ret ~ t;
    Make(ret, n) >< t => Ins(Blacken(Make(ret, n - 1)), n - 1, (n - 1) % 10 == 0) ~ t;

    agent Count(out u32) >< Tree;
    Count(ret) >< Leaf                => ret ~ 0;
    Count(ret) >< Node(_, l, _, v, r) => Count(a) ~ l, Count(b) ~ r, ret ~ a + v as u32 + b;

    net job(ret: out u32, n: u32) { Make(Count(ret), n) ~ Leaf }
}

fn main() -> Result<(), inets::Error> {
    println!("{}", inets::run_net!(&inets::Seq::new(), job(200_000))?);
    Ok(())
}

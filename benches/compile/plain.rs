//! Inserts 200,000 keys into a red-black tree, and counts the marked ones.

#[derive(Clone, Copy, PartialEq)]
enum Color {
    Red,
    Black,
}

use Color::{Black, Red};

type Tree = Option<Box<Node>>;

struct Node {
    color: Color,
    l: Tree,
    k: u32,
    v: bool,
    r: Tree,
}

fn red(t: &Tree) -> bool {
    t.as_ref().is_some_and(|n| n.color == Red)
}

fn right(mut n: Box<Node>) -> Box<Node> {
    let mut l = n.l.take().unwrap();
    n.l = l.r.take();
    l.r = Some(n);
    l
}

fn left(mut n: Box<Node>) -> Box<Node> {
    let mut r = n.r.take().unwrap();
    n.r = r.l.take();
    r.l = Some(n);
    r
}

fn paint(mut n: Box<Node>) -> Box<Node> {
    n.color = Red;
    n.l.as_mut().unwrap().color = Black;
    n.r.as_mut().unwrap().color = Black;
    n
}

fn ins(t: Tree, k: u32, v: bool) -> Box<Node> {
    let Some(mut n) = t else { return Box::new(Node { color: Red, l: None, k, v, r: None }) };
    if k < n.k {
        let l = ins(n.l.take(), k, v);
        let fix = n.color == Black && l.color == Red;
        if fix && red(&l.l) {
            n.l = Some(l);
            return paint(right(n));
        }
        if fix && red(&l.r) {
            n.l = Some(left(l));
            return paint(right(n));
        }
        n.l = Some(l);
    } else if k > n.k {
        let r = ins(n.r.take(), k, v);
        let fix = n.color == Black && r.color == Red;
        if fix && red(&r.l) {
            n.r = Some(right(r));
            return paint(left(n));
        }
        if fix && red(&r.r) {
            n.r = Some(r);
            return paint(left(n));
        }
        n.r = Some(r);
    } else {
        n.v = v
    }
    n
}

fn count(t: Tree) -> u32 {
    t.map_or(0, |n| count(n.l) + n.v as u32 + count(n.r))
}

fn main() {
    let mut tree = None;
    for key in (0..200_000).rev() {
        let mut root = ins(tree, key, key % 10 == 0);
        root.color = Black;
        tree = Some(root);
    }
    println!("{}", count(tree));
}

//! The programs beyond Inpla's seven, in plain Rust.

/// It sorts the tree in place.
pub mod bitonic {
    use crate::programs::bitonic::{join, mix};

    enum T {
        Leaf(u32),
        Node(Box<T>, Box<T>),
    }

    fn node(a: T, b: T) -> T {
        T::Node(Box::new(a), Box::new(b))
    }

    fn make(d: u32, x: u64) -> T {
        if d == 0 { T::Leaf(mix(x)) } else { node(make(d - 1, 2 * x), make(d - 1, 2 * x + 1)) }
    }

    fn hash(t: T) -> u64 {
        match t {
            T::Leaf(x) => x as u64,
            T::Node(l, r) => join(hash(*l), hash(*r)),
        }
    }

    fn warp(s: bool, a: &mut T, b: &mut T) {
        match (a, b) {
            (T::Leaf(x), T::Leaf(y)) => {
                if (*x > *y) != s {
                    std::mem::swap(x, y)
                }
            }
            (T::Node(al, ar), T::Node(bl, br)) => {
                warp(s, al, bl);
                warp(s, ar, br)
            }
            _ => unreachable!("both trees are full"),
        }
    }

    fn flow(s: bool, t: &mut T) {
        if let T::Node(a, b) = t {
            warp(s, a, b);
            flow(s, a);
            flow(s, b)
        }
    }

    fn sort(s: bool, t: &mut T) {
        if let T::Node(a, b) = t {
            sort(false, a);
            sort(true, b);
            flow(s, t)
        }
    }

    pub fn run(depth: u32) -> u64 {
        let mut tree = make(depth, 0);
        sort(false, &mut tree);
        hash(tree)
    }
}

pub mod quad {
    use crate::programs::quad::{h, hole};

    #[derive(Clone)]
    enum P {
        Z,
        S(u64),
        Q(Box<[P; 4]>),
    }

    fn make(d: u32, p: u64) -> P {
        if hole(d, p) {
            P::Z
        } else if d == 0 {
            P::S(h(p) % 7)
        } else {
            P::Q(Box::new([0, 1, 2, 3].map(|i| make(d - 1, 4 * p + i))))
        }
    }

    fn plus(x: P, y: P) -> P {
        match (x, y) {
            (P::Z, m) | (m, P::Z) => m,
            (P::S(x), P::S(y)) => P::S(x + y),
            (P::Q(x), P::Q(y)) => {
                let ([a, b, c, d], [e, f, g, i]) = (*x, *y);
                P::Q(Box::new([plus(a, e), plus(b, f), plus(c, g), plus(d, i)]))
            }
            _ => unreachable!("both matrices have one size"),
        }
    }

    fn times(x: &P, y: &P) -> P {
        match (x, y) {
            (P::Z, _) | (_, P::Z) => P::Z,
            (P::S(x), P::S(y)) => P::S(x * y),
            (P::Q(x), P::Q(y)) => P::Q(Box::new(
                [(0, 0), (0, 1), (2, 0), (2, 1)]
                    .map(|(r, c)| plus(times(&x[r], &y[c]), times(&x[r + 1], &y[c + 2]))),
            )),
            _ => unreachable!("both matrices have one size"),
        }
    }

    fn sum(m: &P, p: u64) -> u64 {
        match m {
            P::Z => 0,
            P::S(x) => x * (h(p) % 1000),
            P::Q(q) => (0..4).map(|i| sum(&q[i], 4 * p + i as u64)).sum(),
        }
    }

    pub fn run(depth: u32) -> u64 {
        sum(&times(&make(depth, 1), &make(depth, 2)), 1)
    }
}

pub mod words {
    struct N {
        k: String,
        n: u32,
        l: Option<Box<N>>,
        r: Option<Box<N>>,
    }

    fn bump(t: &mut Option<Box<N>>, w: String) {
        match t {
            None => *t = Some(Box::new(N { k: w, n: 1, l: None, r: None })),
            Some(b) => {
                if w < b.k {
                    bump(&mut b.l, w)
                } else if w > b.k {
                    bump(&mut b.r, w)
                } else {
                    b.n += 1
                }
            }
        }
    }

    fn flat(t: Option<Box<N>>, v: &mut Vec<(String, u32)>) {
        if let Some(b) = t {
            flat(b.l, v);
            v.push((b.k, b.n));
            flat(b.r, v)
        }
    }

    pub fn counts(size: u32) -> Vec<(String, u32)> {
        let words: Vec<_> = (0..size.into()).map(crate::programs::words::word).collect();
        let (mut tree, mut counts) = (None, Vec::new());
        words.into_iter().for_each(|word| bump(&mut tree, word.to_lowercase()));
        flat(tree, &mut counts);
        counts
    }
}

pub mod hamming {
    pub fn numbers(n: usize) -> Vec<u128> {
        let (mut h, mut i) = (vec![1u128], [0; 3]);
        while h.len() < n {
            let c = [2 * h[i[0]], 3 * h[i[1]], 5 * h[i[2]]];
            let m = c[0].min(c[1]).min(c[2]);
            h.push(m);
            i.iter_mut().zip(c).for_each(|(i, c)| *i += usize::from(c == m));
        }
        h
    }
}

//! The product of two sparse quadtree matrices of side 2^d, then a checksum.

pub fn h(x: u64) -> u64 {
    let x = (x ^ (x >> 31)).wrapping_mul(0x9E3779B97F4A7C15);
    (x ^ (x >> 29)).wrapping_mul(0xBF58476D1CE4E5B9) >> 20
}

pub fn hole(d: u32, p: u64) -> bool {
    d < 7 && h(p) % 100 < 30
}

inets::inet! {
    #![deadlock_free]

    use inets::share::{Share, Shared};

    #[derive(Share)]
    type M { Z, S(u64), Q(in M, in M, in M, in M) }

    agent Gen(out M, u64) >< u32;
    Gen(ret, p) >< d if hole(d, p) => ret ~ Z;
    Gen(ret, p) >< 0               => ret ~ S(h(p) % 7);
    Gen(ret, p) >< n =>
        ret ~ Q(a, b, c, d),
        Gen(a, 4 * p) ~ n - 1, Gen(b, 4 * p + 1) ~ n - 1, Gen(c, 4 * p + 2) ~ n - 1,
        Gen(d, 4 * p + 3) ~ n - 1;

    agent Plus(out M, in M) >< M;
    Plus(ret, y)             >< Z             => ret ~ y;
    Plus(ret, Z)             >< x             => ret ~ x;
    Plus(ret, S(y))          >< S(x)          => ret ~ S(x + y);
    Plus(ret, Q(e, f, g, i)) >< Q(a, b, c, d) =>
        ret ~ Q(p, q, r, s), Plus(p, e) ~ a, Plus(q, f) ~ b, Plus(r, g) ~ c, Plus(s, i) ~ d;
    Plus(_, _)               >< _             => fail("the matrices differ in size");

    agent Times(out M, Shared<M>) >< Shared<M>;
    Times(ret, _)             >< Z             => ret ~ Z;
    Times(ret, Z)             >< _             => ret ~ Z;
    Times(ret, S(y))          >< S(x)          => ret ~ S(x * y);
    Times(ret, Q(e, f, g, i)) >< Q(a, b, c, d) =>
        ret ~ Q(p, q, r, s),
        Times(ae, e) ~ a, Times(bg, g) ~ b, Plus(p, bg) ~ ae,
        Times(af, f) ~ a, Times(bi, i) ~ b, Plus(q, bi) ~ af,
        Times(ce, e) ~ c, Times(dg, g) ~ d, Plus(r, dg) ~ ce,
        Times(cf, f) ~ c, Times(di, i) ~ d, Plus(s, di) ~ cf;
    Times(_, _)               >< _             => fail("the matrices differ in size");

    agent Sum(out u64, u64) >< M;
    Sum(ret, _) >< Z             => ret ~ 0;
    Sum(ret, p) >< S(x)          => ret ~ x * (h(p) % 1000);
    Sum(ret, p) >< Q(a, b, c, d) =>
        ret ~ w + x + y + z,
        Sum(w, 4 * p) ~ a, Sum(x, 4 * p + 1) ~ b, Sum(y, 4 * p + 2) ~ c, Sum(z, 4 * p + 3) ~ d;

    pub net quad(ret: out u64, d: u32) {
        Gen(Share(a), 1) ~ d, Gen(Share(b), 2) ~ d, Times(Sum(ret, 1), b) ~ a
    }
}

//! The product of two sparse quadtree matrices of side 2^d, then a checksum.

pub fn h(x: u64) -> u64 {
    let x = (x ^ (x >> 31)).wrapping_mul(0x9E3779B97F4A7C15);
    (x ^ (x >> 29)).wrapping_mul(0xBF58476D1CE4E5B9) >> 20
}

pub fn hole(d: u32, p: u64) -> bool {
    d < 7 && h(p) % 100 < 30
}

inets::inet! {
    use inets::arith::Add;

    #[derive(Duplicate)]
    type M { Z, S(u64), Q(in M, in M, in M, in M) }

    agent Gen(out M, u64) >< u32;
    Gen(ret, p) >< d if hole(d, p) => ret ~ Z;
    Gen(ret, p) >< 0 => ret ~ S(h(p) % 7);
    Gen(ret, p) >< n => ret ~ Q(a, b, c, d),
        Gen(a, 4 * p) ~ n - 1, Gen(b, 4 * p + 1) ~ n - 1, Gen(c, 4 * p + 2) ~ n - 1, Gen(d, 4 * p + 3) ~ n - 1;

    agent Plus(out M, in M) >< M;
    Plus(ret, y) >< Z => ret ~ y;
    Plus(ret, y) >< S(x) => PlusS(ret, x) ~ y;
    Plus(ret, y) >< Q(a, b, c, d) => PlusQ(ret, a, b, c, d) ~ y;

    agent PlusS(out M, u64) >< M;
    PlusS(ret, x) >< Z => ret ~ S(x);
    PlusS(ret, x) >< S(y) => ret ~ S(x + y);
    PlusS(_, _) >< _ => fail("shape");

    agent PlusQ(out M, in M, in M, in M, in M) >< M;
    PlusQ(ret, a, b, c, d) >< Z => ret ~ Q(a, b, c, d);
    PlusQ(ret, a, b, c, d) >< Q(e, f, g, i) =>
        ret ~ Q(p, q, r, s), Plus(p, e) ~ a, Plus(q, f) ~ b, Plus(r, g) ~ c, Plus(s, i) ~ d;
    PlusQ(_, _, _, _, _) >< _ => fail("shape");

    agent Times(out M, in M) >< M;
    Times(ret, _) >< Z => ret ~ Z;
    Times(ret, y) >< S(x) => TimesS(ret, x) ~ y;
    Times(ret, y) >< Q(a, b, c, d) => TimesQ(ret, a, b, c, d) ~ y;

    agent TimesS(out M, u64) >< M;
    TimesS(ret, _) >< Z => ret ~ Z;
    TimesS(ret, x) >< S(y) => ret ~ S(x * y);
    TimesS(_, _) >< _ => fail("shape");

    agent TimesQ(out M, in M, in M, in M, in M) >< M;
    TimesQ(ret, _, _, _, _) >< Z => ret ~ Z;
    TimesQ(ret, a, b, c, d) >< Q(e, f, g, i) =>
        Dup(a1, a2) ~ a, Dup(b1, b2) ~ b, Dup(c1, c2) ~ c, Dup(d1, d2) ~ d,
        Dup(e1, e2) ~ e, Dup(f1, f2) ~ f, Dup(g1, g2) ~ g, Dup(i1, i2) ~ i,
        Times(ae, e1) ~ a1, Times(bg, g1) ~ b1, Times(af, f1) ~ a2, Times(bi, i1) ~ b2,
        Times(ce, e2) ~ c1, Times(dg, g2) ~ d1, Times(cf, f2) ~ c2, Times(di, i2) ~ d2,
        Plus(p, bg) ~ ae, Plus(q, bi) ~ af, Plus(r, dg) ~ ce, Plus(s, di) ~ cf, ret ~ Q(p, q, r, s);
    TimesQ(_, _, _, _, _) >< _ => fail("shape");

    agent Sum(out u64, u64) >< M;
    Sum(ret, _) >< Z => ret ~ 0;
    Sum(ret, p) >< S(x) => ret ~ x * (h(p) % 1000);
    Sum(ret, p) >< Q(a, b, c, d) => Sum(w, 4 * p) ~ a, Sum(x, 4 * p + 1) ~ b, Sum(y, 4 * p + 2) ~ c, Sum(z, 4 * p + 3) ~ d,
        Add(wx, x) ~ w, Add(yz, z) ~ y, Add(ret, yz) ~ wx;

    pub net quad(ret: out u64, d: u32) { Gen(a, 1) ~ d, Gen(b, 2) ~ d, Times(c, b) ~ a, Sum(ret, 1) ~ c }
}

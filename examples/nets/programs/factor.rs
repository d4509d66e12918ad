//! Counts the ways to write a number as a product of two of n bits, by multiplying two superpositions of all such
//! numbers. The agents are lazy and the lowest bit comes first, so a branch is dropped at its first wrong bit.

inets::inet! {
    #![lazy]

    type Bits { O(in Bits), I(in Bits), E, Sup(u32, in Bits, in Bits) }
    type Answer { Yes, No, Either(u32, in Answer, in Answer) }

    agent Fan(u32, out Bits, out Bits) >< Bits;
    Fan(l, a, b) >< O(x)                   => a ~ O(p), b ~ O(q), Fan(l, p, q) ~ x;
    Fan(l, a, b) >< I(x)                   => a ~ I(p), b ~ I(q), Fan(l, p, q) ~ x;
    Fan(_, a, b) >< E                      => a ~ E, b ~ E;
    Fan(l, a, b) >< Sup(m, x, y) if l == m => a ~ x, b ~ y;
    Fan(l, a, b) >< Sup(m, x, y) =>
        a ~ Sup(m, p, s), b ~ Sup(m, q, t), Fan(l, p, q) ~ x, Fan(l, s, t) ~ y;

    agent Inc(out Bits) >< Bits;
    Inc(r) >< O(x)         => r ~ I(x);
    Inc(r) >< I(x)         => r ~ O(s), Inc(s) ~ x;
    Inc(r) >< E            => r ~ E;
    Inc(r) >< Sup(l, x, y) => r ~ Sup(l, a, b), Inc(a) ~ x, Inc(b) ~ y;

    agent Plus(out Bits, in Bits) >< Bits;
    Plus(r, y) >< O(x)         => PlusBit(r, false, x) ~ y;
    Plus(r, y) >< I(x)         => PlusBit(r, true, x) ~ y;
    Plus(r, _) >< E            => r ~ E;
    Plus(r, z) >< Sup(l, x, y) =>
        r ~ Sup(l, a, b), Fan(l, p, q) ~ z, Plus(a, p) ~ x, Plus(b, q) ~ y;

    agent PlusBit(out Bits, bool, in Bits) >< Bits;
    PlusBit(r, false, x) >< O(y)         => r ~ O(s), Plus(s, y) ~ x;
    PlusBit(r, true, x)  >< O(y)         => r ~ I(s), Plus(s, y) ~ x;
    PlusBit(r, false, x) >< I(y)         => r ~ I(s), Plus(s, y) ~ x;
    PlusBit(r, true, x)  >< I(y)         => r ~ O(s), Plus(Inc(s), y) ~ x;
    PlusBit(r, _, _)     >< E            => r ~ E;
    PlusBit(r, c, z)     >< Sup(l, x, y) =>
        r ~ Sup(l, a, b), Fan(l, p, q) ~ z, PlusBit(a, c, p) ~ x, PlusBit(b, c, q) ~ y;

    agent Times(out Bits, in Bits) >< Bits;
    Times(r, x) >< O(y)         => r ~ O(s), Times(s, x) ~ y;
    Times(r, x) >< I(y)         => Fan(0, p, q) ~ x, Times(s, q) ~ y, Plus(r, O(s)) ~ p;
    Times(r, _) >< E            => r ~ E;
    Times(r, z) >< Sup(l, x, y) =>
        r ~ Sup(l, a, b), Fan(l, p, q) ~ z, Times(a, p) ~ x, Times(b, q) ~ y;

    /// Compares with the bits of a number.
    agent Is(out Answer, u64) >< Bits;
    Is(r, k) >< O(x) if k % 2 == 0 => Is(r, k / 2) ~ x;
    Is(r, k) >< I(x) if k % 2 == 1 => Is(r, k / 2) ~ x;
    Is(r, _) >< E                  => r ~ Yes;
    Is(r, k) >< Sup(l, x, y)       => r ~ Either(l, a, b), Is(a, k) ~ x, Is(b, k) ~ y;
    Is(r, _) >< _                  => r ~ No;

    /// Any n bits, and then some zeros.
    agent Any(out Bits, label: u32, zeros: u32) >< u32;
    Any(r, _, 0) >< 0 => r ~ E;
    Any(r, l, z) >< 0 => r ~ O(x), Any(x, l, z - 1) ~ 0;
    Any(r, l, z) >< n => r ~ Sup(l, O(x), I(y)), Any(x, l, z) ~ n - 1, Any(y, l, z) ~ n - 1;

    agent Count(out u64) >< Answer;
    Count(r) >< Yes             => r ~ 1;
    Count(r) >< No              => r ~ 0;
    Count(r) >< Either(_, a, b) => Count(p) ~ a, Count(q) ~ b, r ~ p + q;

    pub net factor(ret: out u64, n: u32) {
        Any(x, 1, n) ~ n, Any(y, 2, n) ~ n, Times(Is(Count(ret), product(n)), x) ~ y
    }
}

/// The number: the product of two odd ones, near five sixths and eleven twelfths of 2^n.
pub fn product(n: u32) -> u64 {
    let top = 1_u64 << n.min(31);
    ((top * 5 / 6) | 1) * ((top * 11 / 12) | 1)
}

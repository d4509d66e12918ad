//! The first n numbers with no prime factor above 5, by a net that feeds on its own output.

inets::inet! {
    agent Scale(out List<u128>, u128) >< List<u128>;
    Scale(ret, _) >< Nil         => ret ~ Nil;
    Scale(ret, k) >< Cons(x, xs) => ret ~ Cons(k * x, rest), Scale(rest, k) ~ xs;

    agent Merge(out List<u128>, in List<u128>) >< List<u128>;
    Merge(ret, ys)          >< Nil         => ret ~ ys;
    Merge(ret, Nil)         >< xs          => ret ~ xs;
    Merge(ret, Cons(y, ys)) >< Cons(x, xs) =>
        if x < y      { ret ~ Cons(x, rest), Merge(rest, Cons(y, ys)) ~ xs }
        else if y < x { ret ~ Cons(y, rest), Merge(rest, Cons(x, xs)) ~ ys }
        else          { ret ~ Cons(x, rest), Merge(rest, ys) ~ xs };

    agent Take(out List<u128>, u64) >< List<u128>;
    Take(ret, _) >< Nil         => ret ~ Nil;
    Take(ret, 1) >< Cons(x, _)  => ret ~ Cons(x, Nil);
    Take(ret, n) >< Cons(x, xs) => ret ~ Cons(x, rest), Take(rest, n - 1) ~ xs;

    pub net hamming(ret: out List<u128>, n: u64) {
        Take(h, n) ~ Cons(1, m), Dup(ret, Dup(Scale(a, 2), Dup(Scale(b, 3), Scale(c, 5)))) ~ h,
        Merge(bc, c) ~ b, Merge(m, bc) ~ a
    }
}

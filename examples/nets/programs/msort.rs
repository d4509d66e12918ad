//! Mergesort: deal the list into two, sort each, and merge.

inets::inet! {
    #![deadlock_free]

    agent MSort(out List<i64>) >< List<i64>;
    MSort(ret) >< Nil          => ret ~ Nil;
    MSort(ret) >< Cons(x, Nil) => ret ~ Cons(x, Nil);
    MSort(ret) >< xs =>
        Deal(odd, even) ~ xs, MSort(a) ~ odd, MSort(b) ~ even, Merge(ret, b) ~ a;

    agent Deal(next: out List<i64>, other: out List<i64>) >< List<i64>;
    Deal(next, other) >< Nil         => next ~ Nil, other ~ Nil;
    Deal(next, other) >< Cons(x, xs) => next ~ Cons(x, rest), Deal(other, rest) ~ xs;

    agent Merge(out List<i64>, in List<i64>) >< List<i64>;
    Merge(ret, ys) >< Nil         => ret ~ ys;
    Merge(ret, ys) >< Cons(x, xs) => Race(ret, x, xs) ~ ys;

    /// Holds the head and tail of one list, and takes the other.
    agent Race(out List<i64>, i64, in List<i64>) >< List<i64>;
    Race(ret, x, xs) >< Nil                   => ret ~ Cons(x, xs);
    Race(ret, x, xs) >< Cons(y, ys) if y <= x => ret ~ Cons(y, rest), Race(rest, x, xs) ~ ys;
    Race(ret, x, xs) >< Cons(y, ys)           => ret ~ Cons(x, rest), Race(rest, y, ys) ~ xs;

    pub net msort(sorted: out List<i64>, list: in List<i64>) { MSort(sorted) ~ list }
}

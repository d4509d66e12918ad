//! Quicksort, with the first element as the pivot.

inets::inet! {
    #![deadlock_free]

    use inets::list::Append;

    agent QSort(out List<i64>) >< List<i64>;
    QSort(ret) >< Nil         => ret ~ Nil;
    QSort(ret) >< Cons(x, xs) =>
        Part(x, lo, hi) ~ xs, QSort(l) ~ lo, QSort(r) ~ hi, Append(ret, Cons(x, r)) ~ l;

    agent Part(pivot: i64, lo: out List<i64>, hi: out List<i64>) >< List<i64>;
    Part(_, lo, hi) >< Nil                  => lo ~ Nil, hi ~ Nil;
    Part(x, lo, hi) >< Cons(y, ys) if y < x => lo ~ Cons(y, rest), Part(x, rest, hi) ~ ys;
    Part(x, lo, hi) >< Cons(y, ys)          => hi ~ Cons(y, rest), Part(x, lo, rest) ~ ys;

    pub net qsort(sorted: out List<i64>, list: in List<i64>) { QSort(sorted) ~ list }
}

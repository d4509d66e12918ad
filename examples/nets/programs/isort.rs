//! Insertion sort. The insertions form a pipeline: each starts as soon as the one before has
//! passed on an element.

inets::inet! {
    #![deadlock_free]

    agent ISort(out List<i64>) >< List<i64>;
    ISort(ret) >< Nil         => ret ~ Nil;
    ISort(ret) >< Cons(x, xs) => ISort(Insert(ret, x)) ~ xs;

    agent Insert(out List<i64>, i64) >< List<i64>;
    Insert(ret, x) >< Nil                   => ret ~ Cons(x, Nil);
    Insert(ret, x) >< Cons(y, ys) if x <= y => ret ~ Cons(x, Cons(y, ys));
    Insert(ret, x) >< Cons(y, ys)           => ret ~ Cons(y, rest), Insert(rest, x) ~ ys;

    pub net isort(sorted: out List<i64>, list: in List<i64>) { ISort(sorted) ~ list }
}

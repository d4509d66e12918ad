//! Bubble sort: for a list of n elements, passes of n - 1 steps, then n - 2, down to one.

inets::inet! {
    #![deadlock_free]

    /// Passes a list on, and counts it.
    pub agent Measure(length: out i64, same: out List<i64>, so_far: i64) >< List<i64>;
    Measure(length, same, n) >< Nil         => length ~ n, same ~ Nil;
    Measure(length, same, n) >< Cons(x, xs) =>
        same ~ Cons(x, rest), Measure(length, rest, n + 1) ~ xs;

    agent Passes(out List<i64>, in List<i64>) >< i64;
    Passes(ret, xs) >< length if length <= 1 => ret ~ xs;
    Passes(ret, xs) >< length =>
        Pass(ys, xs) ~ length - 1, Passes(ret, ys) ~ length - 1;

    agent Pass(out List<i64>, in List<i64>) >< i64;
    Pass(ret, xs) >< 0     => ret ~ xs;
    Pass(ret, xs) >< steps => Lift(ret, steps) ~ xs;

    agent Lift(out List<i64>, steps: i64) >< List<i64>;
    Lift(ret, _)     >< Nil         => ret ~ Nil;
    Lift(ret, steps) >< Cons(x, xs) => Bubble(ret, steps, x) ~ xs;

    agent Bubble(out List<i64>, steps: i64, i64) >< List<i64>;
    Bubble(ret, _, x)     >< Nil                  => ret ~ Cons(x, Nil);
    Bubble(ret, steps, x) >< Cons(y, ys) if x < y =>
        ret ~ Cons(x, rest), Pass(rest, Cons(y, ys)) ~ steps - 1;
    Bubble(ret, steps, x) >< Cons(y, ys) =>
        ret ~ Cons(y, rest), Pass(rest, Cons(x, ys)) ~ steps - 1;

    pub net bsort(sorted: out List<i64>, list: in List<i64>) {
        Measure(length, same, 0) ~ list, Passes(sorted, same) ~ length
    }
}

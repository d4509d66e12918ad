//! Lists every way to place n queens, and counts the list. A board is the rows of its queens,
//! newest first. Each test passes the board on, so that it is copied only to branch.

inets::inet! {
    #![deadlock_free]

    use inets::chain::{Append, Chain, Length};
    use super::bsort::Measure;

    /// Tries each row from the one on its principal port down to 1.
    agent Try(out Chain<List<i64>>, board: in List<i64>, n: i64) >< i64;
    Try(ret, _, _)     >< 0   => ret ~ End;
    Try(ret, board, n) >< row =>
        Taken(taken, same, row) ~ board,
        if taken {
            Try(ret, same, n) ~ row - 1
        } else {
            Diagonal(hit, again, row, 1) ~ same,
            if hit {
                Try(ret, again, n) ~ row - 1
            } else {
                Measure(placed, whole, 0) ~ again, Dup(a, b) ~ whole,
                if placed == n - 1 {
                    ret ~ Link(Cons(row, a), rest), Try(rest, b, n) ~ row - 1
                } else {
                    Try(with, Cons(row, a), n) ~ n, Try(without, b, n) ~ row - 1,
                    Append(ret, without) ~ with
                }
            }
        };

    agent Taken(out bool, out List<i64>, row: i64) >< List<i64>;
    Taken(ret, same, _)   >< Nil                     => ret ~ false, same ~ Nil;
    Taken(ret, same, row) >< Cons(q, qs) if q == row => ret ~ true, same ~ Cons(q, qs);
    Taken(ret, same, row) >< Cons(q, qs) =>
        same ~ Cons(q, rest), Taken(ret, rest, row) ~ qs;

    agent Diagonal(out bool, out List<i64>, row: i64, distance: i64) >< List<i64>;
    Diagonal(ret, same, _, _)   >< Nil         => ret ~ false, same ~ Nil;
    Diagonal(ret, same, row, d) >< Cons(q, qs) if (q - row).abs() == d =>
        ret ~ true, same ~ Cons(q, qs);
    Diagonal(ret, same, row, d) >< Cons(q, qs) =>
        same ~ Cons(q, rest), Diagonal(ret, rest, row, d + 1) ~ qs;

    pub net nqueens(count: out usize, n: i64) { Try(Length(count), Nil, n) ~ n }
}

//! The rules of `qsort.rs` again, written against the traits with no macro.

use inets::List::{Cons, Nil};
use inets::{Consumer, Context, Neg, Pos, Stop};

type List<'n> = inets::List<'n, i64>;

struct QSort<'n>(Neg<'n, List<'n>>);
struct Part<'n>(i64, Neg<'n, List<'n>>, Neg<'n, List<'n>>);
struct Append<'n>(Neg<'n, List<'n>>, Pos<'n, List<'n>>);

impl<'n> Consumer<'n, List<'n>> for QSort<'n> {
    fn interact(self, list: List<'n>, net: &mut Context<'n>) -> Result<(), Stop> {
        let QSort(ret) = self;
        let Cons(x, xs) = list else { return net.link(Nil, ret) };
        let ((lo, to_lo), (hi, to_hi)) = (net.name()?, net.name()?);
        let ((l, to_l), (r, to_r)) = (net.name()?, net.name()?);
        net.link(xs, Part(x, to_lo, to_hi))?;
        net.fork(lo, QSort(to_l))?;
        net.link(hi, QSort(to_r))?;
        let back = net.pos(Cons(x, r))?;
        net.link(l, Append(ret, back))
    }
}

impl<'n> Consumer<'n, List<'n>> for Part<'n> {
    fn interact(self, list: List<'n>, net: &mut Context<'n>) -> Result<(), Stop> {
        let Part(x, lo, hi) = self;
        let Cons(y, ys) = list else { return net.link(Nil, lo).and(net.link(Nil, hi)) };
        let (rest, to_rest) = net.name()?;
        let (full, next) =
            if y < x { (lo, Part(x, to_rest, hi)) } else { (hi, Part(x, lo, to_rest)) };
        net.link(Cons(y, rest), full)?;
        net.link(ys, next)
    }
}

impl<'n> Consumer<'n, List<'n>> for Append<'n> {
    fn interact(self, list: List<'n>, net: &mut Context<'n>) -> Result<(), Stop> {
        let Append(ret, back) = self;
        let Cons(x, xs) = list else { return net.link(back, ret) };
        let (rest, to_rest) = net.name()?;
        net.link(Cons(x, rest), ret)?;
        net.link(xs, Append(to_rest, back))
    }
}

pub fn qsort<'n>(
    net: &mut Context<'n>,
    list: Pos<'n, List<'n>>,
) -> Result<Pos<'n, List<'n>>, Stop> {
    let (sorted, ret) = net.name()?;
    net.link(list, QSort(ret))?;
    Ok(sorted)
}

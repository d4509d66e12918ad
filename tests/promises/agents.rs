//! The agents that several tests use.

use inets::{Consumer, Context, List, Neg, Pos, Stop, Value};

/// A consumer whose rule is a closure.
pub struct Rule<F>(F);

pub fn rule<'n, T, F: FnOnce(T, &mut Context<'n>) -> Result<(), Stop>>(body: F) -> Rule<F> {
    Rule(body)
}

impl<'n, T: Value<'n>, F> Consumer<'n, T> for Rule<F>
where
    F: FnOnce(T, &mut Context<'n>) -> Result<(), Stop> + Send + 'n,
{
    fn interact(self, producer: T, net: &mut Context<'n>) -> Result<(), Stop> {
        self.0(producer, net)
    }
}

/// Adds an active pair that runs `body`.
pub fn start<'n>(
    net: &mut Context<'n>,
    body: impl FnOnce(&mut Context<'n>) -> Result<(), Stop> + Send + 'n,
) -> Result<(), Stop> {
    net.link((), rule(|(), net| body(net)))
}

/// Counts upwards for ever in constant space, and shows each number to a closure.
pub struct Spin<F>(pub F);

impl<'n, F: Fn(u64) + Send + 'n> Consumer<'n, u64> for Spin<F> {
    fn interact(self, count: u64, net: &mut Context<'n>) -> Result<(), Stop> {
        self.0(count);
        net.link(count + 1, self)
    }
}

/// Makes the list `n, n - 1, …, 1`.
pub struct Countdown<'n>(pub Neg<'n, List<'n, u64>>);

impl<'n> Consumer<'n, u64> for Countdown<'n> {
    fn interact(self, n: u64, net: &mut Context<'n>) -> Result<(), Stop> {
        if n == 0 {
            return net.link(List::Nil, self.0);
        }
        let (tail, end) = net.name()?;
        net.link(List::Cons(n, tail), self.0)?;
        net.link(n - 1, Countdown(end))
    }
}

/// Adds a list to a total, wrapping.
pub struct Sum<'n>(pub Neg<'n, u64>, pub u64);

impl<'n> Consumer<'n, List<'n, u64>> for Sum<'n> {
    fn interact(self, list: List<'n, u64>, net: &mut Context<'n>) -> Result<(), Stop> {
        match list {
            List::Nil => net.link(self.1, self.0),
            List::Cons(head, tail) => net.link(tail, Sum(self.0, self.1.wrapping_add(head))),
        }
    }
}

/// The sum of `1..=n`, through a list, in `2 * n + 2` interactions.
pub fn triangle<'n>(net: &mut Context<'n>, n: u64) -> Result<Pos<'n, u64>, Stop> {
    let ((list, end), (out, ret)) = (net.name()?, net.name()?);
    net.link(list, Sum(ret, 0))?;
    net.link(n, Countdown(end))?;
    Ok(out)
}

struct Fib<'n>(Neg<'n, u64>);

impl<'n> Consumer<'n, u64> for Fib<'n> {
    fn interact(self, n: u64, net: &mut Context<'n>) -> Result<(), Stop> {
        if n < 2 {
            return net.link(n, self.0);
        }
        let (right, to_right) = net.name::<u64>()?;
        let add = net.neg(rule(move |a: u64, net| {
            net.link(right, rule(move |b: u64, net| net.link(a + b, self.0)))
        }))?;
        net.fork(n - 1, Fib(add))?;
        net.link(n - 2, Fib(to_right))
    }
}

/// The `n`th Fibonacci number, by a tree of forks.
pub fn fib<'n>(net: &mut Context<'n>, n: u64) -> Result<Pos<'n, u64>, Stop> {
    let (out, ret) = net.name()?;
    net.link(n, Fib(ret))?;
    Ok(out)
}

/// What [`fib`] gives, and its interactions: one for each leaf of the tree and three for each fork.
pub fn expected_fib(n: u64) -> (u64, u64) {
    let (value, leaves) = (0..n).fold((0, 1), |(a, b), _| (b, a + b));
    (value, leaves + 3 * (leaves - 1))
}

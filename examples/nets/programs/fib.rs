//! Fibonacci numbers by double recursion: purely as a net, and with the paper's cut-off.

/// At or below this, [`fib_with_cutoff`] leaves the work to [`plain`].
pub const CUTOFF: i64 = 20;

/// The same recursion in plain Rust.
pub fn plain(n: i64) -> i64 {
    if n < 2 { n } else { plain(n - 1) + plain(n - 2) }
}

inets::inet! {
    #![deadlock_free]

    agent Fib(out i64) >< i64;
    Fib(ret) >< n if n < 2 => ret ~ n;
    Fib(ret) >< n          => Fib(a) ~ n - 1, Fib(b) ~ n - 2, ret ~ a + b;

    agent Coarse(out i64) >< i64;
    Coarse(ret) >< n if n <= CUTOFF => ret ~ plain(n);
    Coarse(ret) >< n                => Coarse(a) ~ n - 1, Coarse(b) ~ n - 2, ret ~ a + b;

    pub net fib(ret: out i64, n: i64) { Fib(ret) ~ n }
    pub net fib_with_cutoff(ret: out i64, n: i64) { Coarse(ret) ~ n }
}

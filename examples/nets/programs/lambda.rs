//! Church arithmetic on polarised interaction combinators: 2^n is the numeral n applied to the
//! numeral 2. A fan copies a function lazily, so its body is reduced once and shared, and a bound
//! variable is a wire that runs backwards, so these nets have cycles.

inets::inet! {
    type Term {
        Lam(variable: out Term, body: in Term),
        /// Two terms in one place, for the fan with this label to pull apart.
        Both(label: u8, in Term, in Term),
        /// The successor function and the numbers, which read a numeral back.
        Succ,
        Num(u64),
    }

    agent App(out Term, argument: in Term) >< Term;
    App(ret, arg) >< Lam(x, body)  => x ~ arg, ret ~ body;
    App(ret, arg) >< Both(l, f, g) =>
        Fan(l, x, y) ~ arg, App(a, x) ~ f, App(b, y) ~ g, ret ~ Both(l, a, b);
    App(ret, arg) >< Succ          => Next(ret) ~ arg;
    App(_, _)     >< Num(_)        => fail("a number is applied as a function");

    agent Fan(label: u8, out Term, out Term) >< Term;
    Fan(l, a, b) >< Lam(x, body) =>
        a ~ Lam(p, s), b ~ Lam(q, t), x ~ Both(l, p, q), Fan(l, s, t) ~ body;
    Fan(l, a, b) >< Both(m, x, y) if l == m => a ~ x, b ~ y;
    Fan(l, a, b) >< Both(m, x, y) =>
        a ~ Both(m, p, s), b ~ Both(m, q, t), Fan(l, p, q) ~ x, Fan(l, s, t) ~ y;
    Fan(_, a, b) >< Succ                    => a ~ Succ, b ~ Succ;
    Fan(_, a, b) >< Num(n)                  => a ~ Num(n), b ~ Num(n);

    agent Next(out Term) >< Term;
    Next(ret) >< Num(n)        => ret ~ Num(n + 1);
    Next(ret) >< Both(l, x, y) => Next(a) ~ x, Next(b) ~ y, ret ~ Both(l, a, b);
    Next(_)   >< _             => fail("a function has no successor");

    /// Makes `f(f(… x))`, copying `f` with fans of one label.
    agent Iterate(out Term, label: u8, f: in Term, x: in Term) >< u32;
    Iterate(ret, _, _, x) >< 0 => ret ~ x;
    Iterate(ret, _, f, x) >< 1 => App(ret, x) ~ f;
    Iterate(ret, l, f, x) >< n => Fan(l, App(y, x), g) ~ f, Iterate(ret, l, g, y) ~ n - 1;

    agent Numeral(out Term, label: u8) >< u32;
    Numeral(ret, l) >< n => ret ~ Lam(f, Lam(x, body)), Iterate(body, l, f, x) ~ n;

    agent Read(out u64) >< Term;
    Read(ret) >< Num(n) => ret ~ n;
    Read(_)   >< _      => fail("the term is not a numeral");

    pub net power_of_two(ret: out u64, n: u32) {
        Numeral(exponent, 0) ~ n, Numeral(two, 1) ~ 2,
        App(App(App(Read(ret), Num(0)), Succ), two) ~ exponent
    }
}

//! Insertion sort in the lambda calculus, of n - 1, …, 0 as a Scott list: nil = λc.λn. n, and cons h t = λc.λn. c h t.
//! Each arm of a match is an agent with no ports, so that a recursion under a binder does not unfold for ever. The
//! result is a hash of the sorted list.

inets::inet! {
    type Term { Lam(out Term, in Term), Num(u64), Empty, InsertCons, InsertNil, SortCons, HashCons }

    agent App(out Term, in Term) >< Term;
    App(r, x) >< Lam(v, body) => v ~ x, r ~ body;
    App(r, _) >< Empty        => r ~ Lam(n, n);
    App(r, h) >< InsertCons   => r ~ Lam(t, Lam(Place(body, h, t), body));
    App(r, x) >< InsertNil    => r ~ Lam(App(App(k, Empty), x), Lam(Erase, k));
    App(r, h) >< SortCons =>
        r ~ Lam(App(App(sorted, Empty), SortCons), body),
        App(App(App(body, h), InsertNil), InsertCons) ~ sorted;
    App(r, h) >< HashCons     => r ~ Lam(App(App(Mix(body, h), Num(0)), HashCons), body);
    App(_, _) >< Num(_)       => fail("a number is applied");

    agent Place(out Term, head: in Term, tail: in Term) >< Term;
    Place(r, Num(h), t) >< Num(x) =>
        if h < x {
            r ~ Lam(App(App(k, rest), Num(h)), Lam(Erase, k)),
            App(App(App(rest, Num(x)), InsertNil), InsertCons) ~ t
        } else {
            r ~ Lam(App(App(k, rest), Num(x)), Lam(Erase, k)),
            rest ~ Lam(App(App(j, t), Num(h)), Lam(Erase, j))
        };
    Place(_, _, _)      >< _      => fail("not a number");

    agent Mix(out Term, in Term) >< Term;
    Mix(r, Num(h)) >< Num(rest) => r ~ Num((3 * rest + h) % 65521);
    Mix(_, _)      >< _         => fail("not a number");

    agent Down(out Term) >< u32;
    Down(r) >< 0 => r ~ Empty;
    Down(r) >< n => r ~ Lam(App(App(k, t), Num(u64::from(n - 1))), Lam(Erase, k)), Down(t) ~ n - 1;

    agent Read(out u64) >< Term;
    Read(r) >< Num(n) => r ~ n;
    Read(_) >< _      => fail("not a number");

    pub net scott(ret: out u64, n: u32) {
        Down(App(App(sorted, Empty), SortCons)) ~ n, App(App(Read(ret), Num(0)), HashCons) ~ sorted
    }
}

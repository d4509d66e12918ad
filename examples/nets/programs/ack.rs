//! Ackermann's function. A result is a stream of increments, so the outer call starts on it while
//! the inner one is still making it.

inets::inet! {
    #![deadlock_free]

    type Count { Exactly(i64), OneMore(in Count) }

    agent Ack(out Count, n: in Count) >< i64;
    Ack(ret, n)          >< 0 => ret ~ OneMore(n);
    Ack(ret, Exactly(0)) >< m => Ack(ret, OneMore(Exactly(0))) ~ m - 1;
    Ack(ret, Exactly(n)) >< m => Ack(inner, Exactly(n - 1)) ~ m, Ack(ret, inner) ~ m - 1;
    Ack(ret, OneMore(n)) >< m => Ack(inner, n) ~ m, Ack(ret, inner) ~ m - 1;

    agent Total(out i64, i64) >< Count;
    Total(ret, sum) >< Exactly(n) => ret ~ sum + n;
    Total(ret, sum) >< OneMore(n) => Total(ret, sum + 1) ~ n;

    pub net ack(ret: out i64, m: i64, n: i64) { Ack(Total(ret, 0), Exactly(n)) ~ m }
}

//! Counts words in a search tree.

pub fn word(i: u64) -> String {
    let x = (i + 1).wrapping_mul(0x9E3779B97F4A7C15);
    let x = (x ^ (x >> 31)).wrapping_mul(0xBF58476D1CE4E5B9) >> 34;
    format!("Word{}", (x % 50000) * (x / 50000 % 100) / 100)
}

inets::inet! {
    #![deadlock_free]

    type Map { Tip, Bin(String, u32, in Map, in Map) }

    agent Lower(out List<String>) >< List<String>;
    Lower(ret) >< Nil         => ret ~ Nil;
    Lower(ret) >< Cons(w, ws) => ret ~ Cons(w.to_lowercase(), rest), Lower(rest) ~ ws;

    agent Bump(out Map, String) >< Map;
    Bump(ret, w) >< Tip                      => ret ~ Bin(w, 1, Tip, Tip);
    Bump(ret, w) >< Bin(k, n, l, r) if w < k => ret ~ Bin(k, n, m, r), Bump(m, w) ~ l;
    Bump(ret, w) >< Bin(k, n, l, r) if w > k => ret ~ Bin(k, n, l, m), Bump(m, w) ~ r;
    Bump(ret, _) >< Bin(k, n, l, r)          => ret ~ Bin(k, n + 1, l, r);

    agent Count(out Map, in Map) >< List<String>;
    Count(ret, t) >< Nil         => ret ~ t;
    Count(ret, t) >< Cons(w, ws) => Bump(u, w) ~ t, Count(ret, u) ~ ws;

    agent Flat(out List<(String, u32)>, in List<(String, u32)>) >< Map;
    Flat(ret, tail) >< Tip             => ret ~ tail;
    Flat(ret, tail) >< Bin(k, n, l, r) => Flat(ret, Cons((k, n), mid)) ~ l, Flat(mid, tail) ~ r;

    pub net words(ret: out List<(String, u32)>, ws: in List<String>) {
        Lower(low) ~ ws, Count(t, Tip) ~ low, Flat(ret, Nil) ~ t
    }
}

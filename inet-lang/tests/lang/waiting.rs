//! Nets in which nearly every agent waits, and recursions that are very deep.

use fastrand::Rng;
use inet_exec_seq::Seq;
use inet_exec_threads::Threads;
use inet_lang::{Options, Session};

use crate::runner::{everywhere, output, run_in};

const LAMBDAS: &str = "
App(r, x) >< Lam(v, body) => v ~ x, r ~ body;
App(r, x) >< Sup(int l, f, g) => Fan(l, p, q) ~ x, App(a, p) ~ f, App(b, q) ~ g, r ~ Sup(l, a, b);
App(r, x) >< True => r ~ Lam(Eraser, x);
App(r, x) >< False => Eraser ~ x, r ~ Lam(v, v);
Fan(int l, a, b) >< Lam(v, body) => a ~ Lam(p, s), b ~ Lam(q, t), v ~ Sup(l, p, q), Fan(l, s, t) ~ body;
Fan(int l, a, b) >< Sup(int m, x, y)
  | l == m => a ~ x, b ~ y
  | _ => a ~ Sup(m, p, s), b ~ Sup(m, q, t), Fan(l, p, q) ~ x, Fan(l, s, t) ~ y;
Fan(int l, a, b) >< True => a ~ True, b ~ True;
Fan(int l, a, b) >< False => a ~ False, b ~ False;
square(r, f) >< (int n) | n == 0 => r ~ f | _ => Fan(0, App(y, k), App(z, y)) ~ f, square(r, Lam(k, z)) ~ (n - 1);
";

/// Applies `not` 2^n times to true.
fn negations(not: &str, n: u32) -> String {
    format!("square(App(App(App(result, 0), 1), True), {not}) ~ {n}; result; free result;")
}

const SLOW_NOT: &str = "Lam(App(App(body, True), False), body)";
const FUSING_NOT: &str = "Lam(App(App(body, t), f), Lam(t, Lam(f, body)))";

const SERVER: &str = "
Server(int sum) >< Ask(int x, answer, more) => answer ~ (sum + x), Server(sum) ~ more;
Server(int sum) >< Bye => ;
client(r, channel, int left) >< (int x)
  | left == 0 => channel ~ Bye, r ~ x
  | _ => channel ~ Ask(x, answer, more), client(r, more, left - 1) ~ answer;
";

#[test]
fn thousands_of_pairs_may_wait_at_once() {
    assert_eq!(output(&format!("{LAMBDAS}{}", negations(SLOW_NOT, 12))), "1\n");
}

/// Two combinators meet, and each port of either has a smaller tree, an eraser, or a wire to its neighbour.
fn combinators(random: &mut Rng, depth: u32, wires: &mut u32) -> String {
    let head = ["G", "D", "Dup"][random.usize(..3)];
    match random.u8(..12) {
        _ if depth == 0 => "Eraser".into(),
        0 => {
            *wires += 1;
            format!("{head}(w{wires}, w{wires})")
        }
        _ => {
            let [a, b] = [(); 2].map(|()| combinators(random, depth - 1, wires));
            format!("{head}({a}, {b})")
        }
    }
}

#[test]
fn combinators_take_the_same_interactions_however_they_are_run() {
    let rules = "G(a, b) >< G(c, d) => a ~ d, b ~ c; D(a, b) >< D(c, d) => a ~ c, b ~ d;
        G(a, b) >< D(c, d) => a ~ D(p, q), b ~ D(s, t), c ~ G(p, s), d ~ G(q, t);";
    let (options, mut finished) = (Options::new().max_interactions(20_000), 0);
    for seed in 0..12 {
        let (random, wires) = (&mut Rng::with_seed(seed), &mut 0);
        let [a, b] = [(); 2].map(|()| combinators(random, 3 + seed as u32 % 4, wires));
        let outcomes = everywhere(&format!("{rules} {a} ~ {b};"), &options).into_iter();
        let outcomes: Vec<_> =
            outcomes.map(|outcome| outcome.map_err(|error| error.to_string())).collect();
        assert!(
            outcomes.iter().all(|outcome| *outcome == outcomes[0]),
            "seed {seed}: {outcomes:#?}"
        );
        finished += usize::from(outcomes[0].is_ok());
    }
    assert!(finished >= 6, "only {finished} nets have ended");
}

#[test]
fn a_token_goes_round_a_ring() {
    let text = "
        relay(next) >< Token(int n, more) => next ~ Token(n + 1, rest), relay(rest) ~ more;
        relay(next) >< Stop => next ~ Stop;
        ring(last, first) >< (int k) | k == 0 => last ~ first | _ => relay(w) ~ first, ring(last, w) ~ (k - 1);
        lap(r, next) >< Token(int n, more)
          | n >= 3000 => r ~ n, next ~ Stop, Eraser ~ more
          | _ => next ~ Token(n, rest), lap(r, rest) ~ more;
        ring(last, Token(0, again)) ~ 70, lap(result, again) ~ last; result;";
    assert_eq!(output(text), "3010\n");
}

#[test]
fn a_new_rule_applies_to_pairs_that_have_been_compiled() {
    let talk = "Server(1) ~ channel, client(r, channel, 100) ~ 0; r; free r;";
    let rule =
        "Server(int sum) >< Ask(int x, answer, more) => answer ~ (x - sum), Server(sum) ~ more;";
    let other = "Server(int sum) >< Ping => ;";
    assert_eq!(output(&format!("{SERVER}{talk}{other}{talk}{rule}{talk}")), "100\n100\n-100\n");
}

#[test]
fn an_endless_conversation_starves_no_other() {
    let talk = |name: &str, requests: i64| format!("client({name}, Server(1), {requests}) ~ 0");
    let text =
        format!("{SERVER}{}, {}, {}; short;", talk("a", -1), talk("short", 50), talk("b", -1));
    let options = Options::new().until("short").unwrap().max_interactions(40_000_000);
    if cfg!(feature = "jit") {
        assert_eq!(run_in(&mut Session::new(options), &text, &Seq::new()).unwrap().0, "50\n");
    }
}

#[test]
fn a_source_does_not_outrun_the_agents_that_it_talks_to() {
    let length = if cfg!(feature = "jit") { 1_000_000 } else { 40_000 };
    let text = format!("{LAMBDAS}{}", negations(FUSING_NOT, length));
    for threads in [1, 2, 4] {
        let mut session = Session::new(Options::new());
        let outcome = run_in(&mut session, &text, &Threads::with_threads(threads).unwrap());
        assert_eq!(outcome.unwrap().0, "1\n");
        // Running ahead, it would take 250 bytes a round. It may while the system keeps another thread waiting.
        let peak = session.stats().peak_memory;
        assert!(threads > 1 || peak < 1 << 20, "{peak} bytes");
    }
}

#[test]
#[cfg(all(feature = "jit", target_arch = "x86_64"))]
fn a_recursion_stays_on_the_stack_for_as_long_as_the_heap_could_have_held_it() {
    let text = "tri(r) >< (int n) | n == 0 => r ~ 0 | _ => tri(w) ~ (n - 1), Add(r, w) ~ n; tri(r) ~ 1200000; r;";
    let mut session = Session::new(Options::new().max_memory(256 << 20).compile_after(Some(1)));
    assert_eq!(run_in(&mut session, text, &Seq::new()).unwrap().0, "720000600000\n");
    assert!(session.stats().peak_memory < 8 << 20, "{:?}", session.stats());
}

#[test]
fn a_wire_that_closes_on_itself_is_freed() {
    let text = "Loop(a, b) >< Go => a ~ b;
        again(r, t) >< (int n) | n == 0 => r ~ 0, t ~ Eraser | _ => t ~ Loop(x, x), again(r, Go) ~ (n - 1);
        again(r, Go) ~ 100000; r;";
    let mut session = Session::new(Options::new());
    assert_eq!(run_in(&mut session, text, &Seq::new()).unwrap().0, "0\n");
    assert!(session.stats().peak_memory < 256 << 10, "{:?}", session.stats());
}

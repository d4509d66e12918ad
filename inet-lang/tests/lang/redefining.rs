//! Rules that are defined between nets. Code made for the earlier ones is kept only where it is still right.

use fastrand::Rng;
use inet_exec_seq::Seq;
use inet_lang::{Options, Session};

use crate::runner::run_in;

const FUNCTIONS: usize = 5;
const TERMS: [&str; 5] = ["7", "A", "B", "Box(3)", "Box(A)"];

/// A rule of one function, which may call those before it. Most are small enough to be fused or inlined.
fn rule(random: &mut Rng, function: usize) -> String {
    let (pattern, own) = match random.u8(..9) {
        0 | 1 => ("(int n)", Some("n")),
        2 | 3 => ("A", None),
        4 | 5 => ("B", None),
        6 | 7 => ("Box(x)", Some("x")),
        _ => ("x", Some("x")),
    };
    let (constant, other) = (random.u16(..1000), TERMS[random.usize(..TERMS.len())]);
    let term = own.filter(|_| function > 0 && random.bool()).unwrap_or(other);
    let [f, g] = [(); 2].map(|()| random.usize(..function.max(1)));
    let body = match random.u8(..3) {
        _ if function == 0 => format!("r ~ {constant}"),
        0 => format!("f{f}(r) ~ {term}"),
        1 => format!("f{f}(w) ~ {term}, Add(r, w) ~ {constant}"),
        _ => format!("f{f}(v) ~ {term}, f{g}(w) ~ {other}, Add(r, v) ~ w"),
    };
    let erasure = if own == Some("x") && term != "x" { ", Eraser ~ x" } else { "" };
    format!("f{function}(r) >< {pattern} => {body}{erasure};\n")
}

fn definition(random: &mut Rng) -> String {
    match random.u8(..30) {
        0 => "Eraser >< Box(x) => Eraser ~ x;\n".into(),
        1 => format!("Add(r, b) >< (int a) => Sub(r, b) ~ (a + {});\n", random.u8(..)),
        _ => {
            let function = random.usize(..FUNCTIONS);
            rule(random, function)
        }
    }
}

/// What a net prints and how many interactions it takes, if it has every rule that it needs.
fn result(session: &mut Session, net: &str) -> Option<(String, u64)> {
    let before = session.stats().interactions;
    let outcome = run_in(session, net, &Seq::new()).ok();
    run_in(session, "free ifce;", &Seq::new()).unwrap();
    outcome.map(|(output, after)| (output, after - before))
}

fn agree_with_a_new_session(seeds: u64, compile_after: Option<u32>) {
    let (mut results, mut nets) = (0, 0);
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let mut rules: String = (0..8 * FUNCTIONS).map(|at| rule(random, at % FUNCTIONS)).collect();
        let mut kept = Session::new(Options::new().compile_after(compile_after));
        run_in(&mut kept, &rules, &Seq::new()).unwrap();
        for _ in 0..12 {
            let mut new = Session::new(Options::new().compile_after(None));
            run_in(&mut new, &rules, &Seq::new()).unwrap();
            // The second time, what the first has compiled runs.
            for term in TERMS.repeat(2) {
                let net = format!("f{}(r) ~ {term}; r;", FUNCTIONS - 1);
                let expected = result(&mut new, &net);
                (results, nets) = (results + u32::from(expected.is_some()), nets + 1);
                assert_eq!(result(&mut kept, &net), expected, "seed {seed}:\n{rules}{net}");
            }
            let definition = definition(random);
            run_in(&mut kept, &definition, &Seq::new()).unwrap();
            rules += &definition;
        }
    }
    assert!(results > nets / 2, "only {results} of {nets} nets gave a result");
}

#[test]
fn interpreted_nets_see_the_latest_rules() {
    agree_with_a_new_session(60, None);
}

#[test]
fn compiled_nets_see_the_latest_rules() {
    agree_with_a_new_session(8, Some(1));
}

#[test]
fn a_rule_can_be_replaced_thousands_of_times() {
    let round = |at: u32| format!("g(r) >< (int n) => r ~ (n + {at}); f(r) ~ 1; r; free r;\n");
    let text =
        "f(r) >< (int n) => g(r) ~ n;\n".to_owned() + &String::from_iter((0..3000).map(round));
    let (output, _) = run_in(&mut Session::new(Options::new()), &text, &Seq::new()).unwrap();
    assert_eq!(output, String::from_iter((1..=3000).map(|sum| format!("{sum}\n"))));
}

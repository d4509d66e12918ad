//! Pipelines of any shape in bounded memory, and statements that end early.

use fastrand::Rng;
use inet_core::Executor;
use inet_exec_rayon::Rayon;
use inet_exec_seq::Seq;
use inet_exec_threads::Threads;
use inet_lang::{Options, Session};

use crate::runner::{output_with, run_in, run_on};

const STAGES: &str = "
from(r, int stop) >< (int n) | n == stop => r ~ [] | _ => r ~ n:rest, from(rest, stop) ~ (n + 1);
by_append(r, int stop) >< (int n) | n == stop => r ~ [] | _ => Append(r, rest) ~ [n], by_append(rest, stop) ~ (n + 1);
twice(r) >< [] => r ~ [];
twice(r) >< (int x):xs => Append(r, rest) ~ [x, x], twice(rest) ~ xs;
bump(r) >< [] => r ~ [];
bump(r) >< (int x):xs => r ~ (x + 1):rest, bump(rest) ~ xs;
even(r) >< [] => r ~ [];
even(r) >< (int x):xs | x % 2 == 0 => r ~ x:rest, even(rest) ~ xs | _ => even(r) ~ xs;
thrice(r) >< [] => r ~ [];
thrice(r) >< (int x):xs => again(r, x, xs) ~ 3;
again(r, int x, xs) >< (int n) | n == 0 => thrice(r) ~ xs | _ => r ~ x:rest, again(rest, x, xs) ~ (n - 1);
merge(r, ys) >< [] => r ~ ys;
merge(r, ys) >< (int x):xs => weigh(r, x, xs) ~ ys;
weigh(r, int x, xs) >< [] => r ~ x:xs;
weigh(r, int x, xs) >< (int y):ys
  | x <= y => r ~ x:rest, weigh(rest, y, ys) ~ xs
  | _ => r ~ y:rest, weigh(rest, x, xs) ~ ys;
sums(r) >< [] => r ~ [];
sums(r) >< pair:pairs => r ~ sum:rest, plus(sum) ~ pair, sums(rest) ~ pairs;
plus(r) >< (int x, int y) => r ~ (x + y);
total(r, int sum) >< [] => r ~ sum;
total(r, int sum) >< (int x):xs => total(r, sum + x) ~ xs;
totals(r, int sum) >< [] => r ~ [sum];
totals(r, int sum) >< (int x):xs | (sum == 0) && (x > 0) => r ~ 0:rest, totals(rest, x) ~ xs | _ => totals(r, sum + x) ~ xs;
";

/// Writes connections that send a pipeline's items to a new name. Gives that, and the items.
fn pipeline(
    random: &mut Rng,
    stages: u32,
    length: i64,
    text: &mut Vec<String>,
) -> (String, Vec<i64>) {
    let Some(rest) = stages.checked_sub(1) else {
        let out = format!("w{}", text.len());
        text.push(format!("{}({out}, {length}) ~ 0", ["from", "by_append"][random.usize(..2)]));
        return (out, (0..length).collect());
    };
    let kind = random.u8(..9);
    let first = if kind < 4 { random.u32(..=rest) } else { rest };
    let (a, xs) = pipeline(random, first, length, text);
    let (b, ys) =
        if kind < 4 { pipeline(random, rest - first, length, text) } else { Default::default() };
    let out = format!("w{}", text.len());
    let sums = |ys: &[i64]| xs.iter().zip(ys).map(|(x, y)| x + y).collect();
    let (connections, items) = match kind {
        0 | 1 => (format!("Append({out}, {b}) ~ {a}"), [xs, ys].concat()),
        2 => {
            let (mut xs, mut ys) = (xs.into_iter().peekable(), ys.into_iter().peekable());
            let merged = std::iter::from_fn(|| {
                // On a tie, the input that did not give the last item goes first.
                if ys.peek().is_some_and(|y| xs.peek().is_none_or(|x| y < x)) {
                    return ys.next();
                }
                std::mem::swap(&mut xs, &mut ys);
                ys.next()
            });
            (format!("merge({out}, {b}) ~ {a}"), merged.collect())
        }
        3 => (format!("Zip({out}p, {b}) ~ {a}, sums({out}) ~ {out}p"), sums(&ys)),
        4 => (format!("bump({out}) ~ {a}"), xs.iter().map(|x| x + 1).collect()),
        5 => (format!("even({out}) ~ {a}"), xs.into_iter().filter(|x| x % 2 == 0).collect()),
        7 => (format!("twice({out}) ~ {a}"), xs.iter().flat_map(|&x| [x; 2]).collect()),
        6 => (format!("thrice({out}) ~ {a}"), xs.iter().flat_map(|&x| [x; 3]).collect()),
        _ => (
            format!(
                "Dup({out}a, {out}b) ~ {a}, bump({out}c) ~ {out}b, Zip({out}p, {out}c) ~ {out}a, sums({out}) ~ {out}p"
            ),
            sums(&Vec::from_iter(xs.iter().map(|x| x + 1))),
        ),
    };
    text.push(connections);
    (out, items)
}

fn check_pipeline(seed: u64, executor: &impl Executor, options: &Options) {
    let is_full_size = std::env::var_os("INETS_FULL_SIZE").is_some();
    // A smaller limit gives shorter leads, and so shows growth at lengths that are quick to run.
    let (limit, short) = if is_full_size { (4 << 30, 500_000) } else { (1 << 20, 5000) };
    let [at_short, at_long] = [short, 10 * short].map(|length| {
        let (random, mut connections) = (&mut Rng::with_seed(seed), Vec::new());
        let stages = random.u32(2..6);
        let (items, model) = pipeline(random, stages, length, &mut connections);
        let sum: i64 = model.iter().sum();
        let (sink, expected) = if random.bool() {
            ("total", format!("{sum}\n"))
        } else {
            ("totals", format!("[0,{sum}]\n"))
        };
        connections.push(format!("{sink}(result, 0) ~ {items}"));
        random.shuffle(&mut connections);
        let statement = connections.join(", ");
        println!("seed {seed}: {statement}");
        let options = options.clone().max_memory(limit);
        let mut session =
            Session::new(if random.bool() { options.progress_every(7000) } else { options });
        let outcome = run_in(&mut session, &format!("{STAGES}{statement}; result;"), executor);
        assert_eq!(outcome.unwrap().0, expected);
        session.stats().peak_memory
    });
    // One source that ran ahead would add 16 bytes for each further item.
    assert!(at_long < at_short + 9 * 8 * short as usize, "{at_short} bytes, then {at_long}");
}

#[test]
fn a_pipeline_needs_memory_independent_of_its_length() {
    let rounds = std::env::var("INET_SEEDS").map_or(3, |seeds| 3 * seeds.parse::<u64>().unwrap());
    for seed in (0..rounds).map(|round| 4 * round) {
        check_pipeline(seed, &Seq::new(), &Options::new());
        check_pipeline(seed + 1, &Seq::new(), &Options::new().compile_after(None));
        check_pipeline(seed + 2, &Threads::with_threads(2).unwrap(), &Options::new());
        check_pipeline(seed + 3, &Rayon::with_threads(4).unwrap(), &Options::new());
    }
}

const ENDLESS: &str = "
from(r) >< (int n) => r ~ n:rest, from(rest) ~ (n + 1);
take(r, int n) >< x:xs | n == 0 => r ~ [], Eraser ~ (x, xs) | _ => r ~ x:rest, take(rest, n - 1) ~ xs;
spin >< (int n) => spin ~ n;
";

#[test]
fn a_statement_ends_once_its_name_is_complete() {
    let text = format!(
        "{ENDLESS} kept ~ Pair(1, open); from(all) ~ 4, take(three, 3) ~ all; open ~ 2; three kept;"
    );
    let options = Options::new().until("three").unwrap();
    for outcome in crate::runner::everywhere(&text, &options) {
        let (output, interactions) = outcome.unwrap();
        assert_eq!(output, "[4,5,6] Pair(1,2)\n");
        assert!(interactions < 1 << 24);
    }
}

#[test]
fn a_source_runs_a_few_thousand_items_ahead_of_a_waiting_consumer() {
    let text = format!("{ENDLESS} from(all) ~ 0, take(first, 200000) ~ all;");
    let (_, interactions) =
        run_on(&Seq::new(), &text, &Options::new().until("first").unwrap()).unwrap();
    assert!(interactions < 2 * 200_000 + 40_000, "{interactions}");
}

#[test]
fn a_wanted_name_is_completed_beside_an_endless_loop() {
    let text = format!("{ENDLESS} spin ~ 0, from(all) ~ 0, take(first, 2) ~ all; first;");
    let (output, _) = run_on(&Seq::new(), &text, &Options::new().until("first").unwrap()).unwrap();
    assert_eq!(output, "[0,1]\n");
}

#[test]
fn statements_that_do_not_complete_the_name_run_to_their_end() {
    let count = "count(r) >< (int n) | n == 0 => r ~ Done | _ => count(r) ~ (n - 1);";
    let text = format!("{count} count(a) ~ 3000; name ~ (x, x); count(b) ~ 3000; a b;");
    assert_eq!(output_with(&text, &Options::new().until("name").unwrap()), "Done Done\n");
    assert!(Options::new().until("Name").is_err());
}

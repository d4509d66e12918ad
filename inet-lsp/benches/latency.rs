//! How long an editor waits for each answer after a keystroke, so with nothing worked out in advance.
//!
//! `cargo bench --bench latency` uses programs of 200 rules. Name a file after `--` to use that.

#[allow(dead_code)]
#[path = "../tests/protocol/client.rs"]
mod client;

use std::time::{Duration, Instant};

use client::Client;
use serde_json::json;

const RULES: usize = 200;
const RUNS: u32 = 31;

/// Writes the two rules of function `n`.
type Shape = fn(usize) -> String;

const SHAPES: [(&str, Shape); 3] = [
    ("lists", |n| {
        let next = n.saturating_sub(1);
        format!(
            "// Stage {n}.\nf{n}(r, int k) >< [] => r ~ [];\nf{n}(r, int k) >< (int x):xs\n\
             | x < k => r ~ x:rest, f{n}(rest, k) ~ xs\n\
             | _ => Dup(a, b) ~ xs, c << f{next}(k, a), d << f{n}(x, b), r << Append(c, d);\n"
        )
    }),
    ("one recursion", |n| {
        let next = (n + 1) % (RULES / 2);
        format!(
            "f{n}(r, int k) >< [] => r ~ Leaf{n}(k);\n\
             f{n}(r, int k) >< x:xs => r ~ Node{n}(x, a, b), Dup(c, d) ~ xs, f{next}(a, k) ~ c, f0(b, k) ~ d;\n"
        )
    }),
    ("no typing", |n| {
        let next = n.saturating_sub(1);
        format!(
            "f{n}(r, k) >< [] => r ~ k;\n\
             f{n}(r, k) >< (a, b) => f{next}(c, k) ~ a, f{n}(r, (c, %f{next})) ~ b;\n"
        )
    }),
];

fn main() {
    match std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        Some(path) => {
            let path = std::fs::canonicalize(path).unwrap();
            measure(path.to_str().unwrap(), &std::fs::read_to_string(&path).unwrap());
        }
        None => {
            for (name, rules) in SHAPES {
                let text: String = (0..RULES / 2).map(rules).collect();
                measure(name, &format!("{text}f99(result, 5) ~ [3, 9];\nresult;\n"));
            }
        }
    }
}

fn measure(name: &str, text: &str) {
    println!("{name:<20} {:>9} {:>9}", "median", "worst");
    let (mut client, mut version) = (Client::new(), 0);
    let file = format!("{name}.in");
    client.open(&file, text);
    let last_rule = text[..text.rfind("><").unwrap()].matches('\n').count();
    for method in [
        "diagnostics",
        "hover",
        "definition",
        "references",
        "rename",
        "completion",
        "documentSymbol",
        "formatting",
    ] {
        let mut time = |_| {
            version += 1;
            let (start, end) = (Instant::now(), json!({ "line": u32::MAX, "character": 0 }));
            client.change(
                &file,
                version,
                json!([{ "range": { "start": end, "end": end }, "text": " " }]),
            );
            if method == "diagnostics" {
                client.wait_for(&client::name_of(&json!(file)), |params| {
                    params["version"] == version
                });
            } else {
                assert!(
                    !client
                        .ask(method, &file, [last_rule, 0], json!({ "newName": "Renamed" }))
                        .unwrap()
                        .is_null()
                );
            }
            start.elapsed()
        };
        let mut times: Vec<Duration> = (0..RUNS).map(&mut time).collect();
        times.sort();
        println!(
            "  {method:<18} {:>9.1?} {:>9.1?}",
            times[times.len() / 2],
            times[times.len() - 1]
        );
    }
}

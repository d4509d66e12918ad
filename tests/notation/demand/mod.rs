//! Generated programs, each as a strict, a lazy and a mixed block, against a plain demand-driven interpreter.

mod interpreter;
mod program;

use crate::refusals::cargo::cargo;
use fastrand::Rng;
use interpreter::Interpreter;
use program::{AGENTS, DUP, Laziness, Program};
use std::fmt::Write;
use std::path::Path;

/// The calls that a run makes at most, if all its agents are strict.
const MOST_CALLS: usize = 6000;

fn tree(random: &mut Rng, depth: u8) -> String {
    match random.u8(..6) {
        0 => "E".into(),
        2.. if depth > 0 => format!("N{}{}", tree(random, depth - 1), tree(random, depth - 1)),
        _ => random.u8(..7).to_string(),
    }
}

/// The greatest depth at which the strict net is small enough.
fn deepest(program: &Program, agent: usize, tree: &str) -> u8 {
    let fits = |&depth: &u8| {
        let mut strict = Interpreter::new(program, Laziness(0));
        strict.go(agent, depth, tree);
        strict.calls() <= MOST_CALLS
    };
    (1..12).take_while(fits).last().unwrap_or(0)
}

/// `INET_SEEDS` asks for more programs.
#[test]
fn the_result_and_the_rules_that_run_are_those_of_an_interpreter_on_every_executor() {
    let seeds = std::env::var("INET_SEEDS").map_or(2, |seeds| seeds.parse().unwrap());
    let [mut blocks, mut runs, mut expected] = [const { String::new() }; 3];
    let mut rules_run = [0; 3];
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let program = Program::new(random);
        let variants = [Laziness(0), Laziness::ALL, Laziness(random.u32(..1 << DUP))];
        for (variant, laziness) in variants.into_iter().enumerate() {
            let text = program.text(laziness, random);
            writeln!(
                blocks,
                "mod p{seed}_{variant} {{ use crate::Tag; inets::inet! {{ {text} }} }}"
            )
            .unwrap();
        }
        for agent in (0..AGENTS).chain(0..AGENTS) {
            let (tree, mut results) = (tree(random, 4), Vec::new());
            let depth = deepest(&program, agent, &tree);
            for (variant, laziness) in variants.into_iter().enumerate() {
                let mut interpreter = Interpreter::new(&program, laziness);
                results.push(interpreter.go(agent, depth, &tree));
                let (count, sum) = (
                    interpreter.tags.len(),
                    interpreter.tags.iter().fold(0, |sum: u64, tag| sum.wrapping_add(*tag)),
                );
                rules_run[variant] += count;
                writeln!(runs, "run!(p{seed}_{variant}::go{agent}, {depth}, {tree:?});").unwrap();
                writeln!(expected, "{} {count} {sum}", results[0]).unwrap();
            }
            assert!(results.iter().all(|result| *result == results[0]));
        }
    }
    let [strict, lazy, mixed] = rules_run;
    assert!(100 < lazy && lazy < mixed && mixed < strict, "{rules_run:?}");
    let hosted = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/nets/hosted.rs");
    let source = include_str!("runner.txt").replace("BLOCKS", &blocks).replace("RUNS", &runs);
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("demand.rs");
    std::fs::write(&file, source.replace("HOSTED", &format!("{hosted:?}"))).unwrap();
    let output =
        cargo("demand", &[file], &["run", "--quiet", "--features", "inets/rayon,inets/spin"]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    for ((printed, expected), run) in printed.lines().zip(expected.lines()).zip(runs.lines()) {
        assert_eq!(printed, expected, "{run}");
    }
    assert_eq!(printed.lines().count(), expected.lines().count());
}

//! The right answers, worked out by other means than the programs use.

use crate::case::{Case, Contender, Experiment, LAZY, OTHERS, TREES, WAITING};
use crate::{Outcome, child, programs::Program};
use std::process::Command;

/// The line that a program prints. The library's are not known, so the contenders must only agree.
pub fn line(case: &Case) -> Outcome<Option<String>> {
    let tree = TREES.into_iter().chain(WAITING).chain(LAZY).find(|tree| tree.0 == case.program);
    let other =
        Program::named(case.program).filter(|_| OTHERS.iter().any(|other| other.0 == case.program));
    Ok(match (case.experiment, tree, other) {
        (Experiment::Library, ..) => None,
        (Experiment::Trees | Experiment::Waiting | Experiment::Exported, Some((.., answer)), _) => {
            Some(answer.to_string())
        }
        (.., Some(_)) => Some(in_plain_rust(case)?),
        _ => Some(answer(case.program, case.size).to_string()),
    })
}

/// In a process of its own, since each later sample's peak memory starts at what this one holds.
fn in_plain_rust(case: &Case) -> Outcome<String> {
    let plain = Case { contender: Contender::Plain, threads: 1, source: None, ..*case };
    let output = Command::new(std::env::current_exe()?).args(child::arguments(&plain)).output()?;
    let answer = String::from_utf8(output.stdout)?.lines().next().map(String::from);
    Ok(answer.ok_or("plain Rust gave no answer")?)
}

/// For a sort, the length of the list: each contender checks the order itself.
fn answer(program: &str, size: u32) -> u64 {
    match program {
        "fib" | "fib-cutoff" => {
            (0..size).fold((0_u64, 1_u64), |(a, b), _| (b, a.wrapping_add(b))).0
        }
        "ack" => (8 << size) - 3,
        "nqueens" if size == 0 => 0,
        "nqueens" => queens((1 << size) - 1, 0, 0),
        _ => size.into(),
    }
}

/// Counts with bit sets: the rows still free, and those under attack along each diagonal.
fn queens(free: u64, rising: u64, falling: u64) -> u64 {
    let (mut open, mut count) = (free & !(rising | falling), u64::from(free == 0));
    while open != 0 {
        let row = open & open.wrapping_neg();
        count += queens(free ^ row, (rising | row) << 1, (falling | row) >> 1);
        open ^= row;
    }
    count
}

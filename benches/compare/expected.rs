//! The right answers, worked out by other means than the programs use.

use crate::case::{Case, Experiment, OTHERS, TREES};
use crate::{Outcome, plain, programs::Program};

/// The line that a program prints. The library's are not known, so the contenders must only agree.
pub fn line(case: &Case) -> Outcome<Option<String>> {
    let tree = TREES.into_iter().find(|tree| tree.0 == case.program);
    let other =
        Program::named(case.program).filter(|_| OTHERS.iter().any(|other| other.0 == case.program));
    Ok(match (case.experiment, tree, other) {
        (Experiment::Library, ..) => None,
        (Experiment::Trees, Some((.., answer)), _) => Some(answer.to_string()),
        (.., Some(program)) => Some(plain::run(program, case.size)?.to_string()),
        _ => Some(answer(case.program, case.size).to_string()),
    })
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

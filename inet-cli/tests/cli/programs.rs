//! The cases and the examples, on each executor.

use std::fs;

use crate::run;

const EXECUTORS: [&[&str]; 3] = [
    &["--executor", "seq"],
    &["--executor", "threads", "-t", "2"],
    &["--executor", "rayon", "-t", "2"],
];

/// `NAME.out` is the exact output. `NAME.err` is the status, then words that the error must contain.
#[test]
fn every_case_passes_on_every_executor() {
    let paths = fs::read_dir("tests/cases").unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths.filter(|path| path.extension().unwrap() == "in").collect();
    assert!(programs.len() >= 13);
    for program in programs {
        for executor in EXECUTORS {
            let finished = run(&[&["run", program.to_str().unwrap()], executor].concat(), "");
            if let Ok(expected) = fs::read_to_string(program.with_extension("out")) {
                assert_eq!((finished.status, finished.out), (0, expected), "{program:?}");
                continue;
            }
            let expected = fs::read_to_string(program.with_extension("err")).unwrap();
            let mut lines = expected.lines();
            assert_eq!(finished.status.to_string(), lines.next().unwrap(), "{program:?}");
            assert!(lines.all(|word| finished.err.contains(word)), "{}", finished.err);
        }
    }
}

#[test]
fn the_examples_give_their_known_results() {
    let examples = [
        ("fib", "N=22", "17711"),
        ("ack", "N=6", "509"),
        ("nqueen", "N=8", "92"),
        ("records", "N=40", "37600"),
        ("bitonic", "D=8", "998722"),
        ("matrix", "D=6", "40070"),
        ("closures", "N=1", "7407"),
        ("search", "N=600", "2"),
        ("combinators", "D=5", "5"),
        ("scott", "N=4", "102"),
        ("server", "N=5", "47"),
        ("bsort", "N=400", "Sorted(400)"),
        ("isort", "N=700", "Sorted(700)"),
        ("qsort", "N=5000", "Sorted(5000)"),
        ("msort", "N=5000", "Sorted(5000)"),
    ];
    for (name, size, result) in examples {
        let path = format!("../examples/inpla/{name}.in");
        let checked = run(&["check", &path], "");
        assert_eq!((checked.status, &*checked.err), (0, ""));
        let counts = EXECUTORS.into_iter().chain([&["--no-jit"][..]]).map(|executor| {
            let finished = run(&[&["run", &path, "-d", size, "--stats"], executor].concat(), "");
            assert_eq!((finished.status, finished.out.trim_end()), (0, result), "{}", finished.err);
            finished.err.split(' ').next().unwrap().parse::<u64>().unwrap()
        });
        let counts: Vec<_> = counts.collect();
        assert!(counts.iter().all(|&count| count == counts[0]), "{name}: {counts:?}");
    }
}

//! Seeded properties. `INET_SEEDS=50` multiplies the number of programs by 50.

use fastrand::Rng;
use inet_exec_seq::Seq;
use inet_lang::{DiagnosticKind, Options, Source, check};

use crate::generate;
use crate::reference::{Stop, reduce};
use crate::runner::{Outcome, compiled, interpreted, run_on};

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("INET_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The reference reducer recurses over terms.
fn with_deep_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}

fn agree_with_the_reference(count: u64, run: fn(&str, &Options) -> Vec<Outcome>) {
    with_deep_stack(move || {
        let mut results = 0;
        for seed in seeds(count) {
            let program = generate::program(seed);
            let expected = match reduce(&program) {
                Err(Stop::TooLong) => continue,
                Err(Stop::Arithmetic) => Err(DiagnosticKind::Runtime),
                Ok((term, interactions)) => Ok((term.printed() + "\n", interactions)),
            };
            results += u64::from(expected.is_ok());
            for outcome in run(&program.to_string(), &Options::new().full_lists(true)) {
                assert_eq!(
                    outcome.map_err(|error| error.kind()),
                    expected,
                    "seed {seed}:\n{program}"
                );
            }
        }
        assert!(results > seeds(count).end / 2, "only {results} programs gave a result");
    });
}

#[test]
fn interpreted_programs_agree_with_the_reference_on_every_executor() {
    agree_with_the_reference(300, interpreted);
}

#[test]
fn compiled_programs_agree_with_the_reference() {
    agree_with_the_reference(10, compiled);
}

#[test]
fn a_printed_term_parses_back_to_itself() {
    let options = Options::new().full_lists(true);
    let print = |text: &str| run_on(&Seq::new(), &format!("t ~ {text}; t;"), &options).unwrap().0;
    for seed in seeds(300) {
        let term = generate::term(&mut Rng::with_seed(seed), 6);
        let printed = print(&term.source(false));
        assert_eq!(printed.trim_end(), term.printed());
        assert_eq!(print(&printed), printed);
    }
}

#[test]
fn a_damaged_program_gets_diagnostics_that_point_into_it() {
    let mut errors = 0;
    for seed in seeds(300) {
        let (mut rng, mut bytes) =
            (Rng::with_seed(seed), generate::program(seed).to_string().into_bytes());
        for _ in 0..3 {
            let (from, to) = (rng.usize(..bytes.len()), rng.usize(..bytes.len()));
            bytes[to] = if rng.bool() { bytes[from] } else { rng.u8(..) };
        }
        for diagnostic in check(Source::read("a.in", &bytes[..]).unwrap(), &Options::new()) {
            let span = diagnostic.span().unwrap();
            assert_eq!(span.text().len(), span.range().len());
            errors += 1;
        }
    }
    assert!(errors > 300);
}

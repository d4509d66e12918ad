//! Compiles programs that must fail, and checks why they do, on any later compiler.
//!
//! `NAME.errors` has a line for each error of `NAME.rs`. One that this project words is
//! `LINE:COLUMN message`, and must be the same to the letter. One that rustc words is `LINE [CODE]`,
//! and of those only the line and the code count. `INETS_RENEW=1` writes these files anew.

pub mod cargo;

use cargo::cargo;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Parts of the messages that the library's traits give to rustc.
const OUR_WORDS: [&str; 6] = [
    "does not consume",
    "is not a producer",
    "is not a value type",
    "cannot be duplicated",
    "vicious circle",
    "waits for a wire",
];

/// rustc's errors that have no code.
const UNCODED: [&str; 1] = ["lifetime may not live long enough"];

/// The errors of each program, in order.
fn compile(folder: &str, programs: &[PathBuf]) -> BTreeMap<String, Vec<String>> {
    let output =
        cargo(folder, programs, &["check", "--bins", "--keep-going", "--message-format=json"]);
    let mut errors = BTreeMap::<String, Vec<String>>::new();
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let report: Value = serde_json::from_str(line).unwrap();
        if let (Some(program), Some(error)) =
            (report["target"]["name"].as_str(), summary(&report["message"]))
        {
            errors.entry(program.into()).or_default().push(error);
        }
    }
    assert!(!errors.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    errors
}

fn summary(diagnostic: &Value) -> Option<String> {
    let mut spans =
        diagnostic["spans"].as_array().filter(|_| diagnostic["level"] == "error")?.iter();
    let mut span = spans.find(|span| span["is_primary"] == true)?;
    while !span["file_name"].as_str()?.contains("tests") {
        span = &span["expansion"]["span"];
    }
    let (line, message) = (&span["line_start"], diagnostic["message"].as_str()?);
    let words = OUR_WORDS.iter().find(|words| message.contains(**words));
    Some(match (diagnostic["code"]["code"].as_str(), words) {
        // The types in such a message are spelt by rustc.
        (Some(code), Some(words)) => format!("{line} [{code}] {words}"),
        (Some(code), None) => format!("{line} [{code}]"),
        (None, _) if UNCODED.iter().any(|words| message.contains(words)) => {
            format!("{line} [lifetime]")
        }
        (None, _) => format!("{line}:{} {}", span["column_start"], message.replace('\n', " / ")),
    })
}

/// rustc may repeat one of its own errors more or less often. Ours must each come once.
fn comparable<'e>(errors: impl Iterator<Item = &'e str>) -> (Vec<&'e str>, BTreeSet<&'e str>) {
    let (theirs, ours): (Vec<_>, Vec<_>) =
        errors.partition(|error| error.split(' ').next().is_some_and(|place| !place.contains(':')));
    (ours, theirs.into_iter().collect())
}

pub fn check(folder: &str) {
    let paths =
        fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "rs")).collect();
    let (mut errors, mut wrong) = (compile(folder, &programs), String::new());
    for program in &programs {
        let found =
            errors.remove(program.file_stem().unwrap().to_str().unwrap()).unwrap_or_default();
        let (file, name) = (program.with_extension("errors"), program.display());
        if env::var_os("INETS_RENEW").is_some() {
            fs::write(&file, found.join("\n") + "\n").unwrap();
        }
        let expected = fs::read_to_string(file).unwrap();
        if found.is_empty() {
            wrong += &format!("{name} compiles\n");
        } else if comparable(found.iter().map(String::as_str)) != comparable(expected.lines()) {
            wrong += &format!("{name} should give\n{expected}but gives\n{}\n", found.join("\n"));
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

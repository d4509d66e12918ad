//! `use`.

use std::fs;
use std::path::Path;

use inet_exec_seq::Seq;
use inet_lang::limits::{MAX_SOURCE_BYTES, MAX_USE_DEPTH};
use inet_lang::{DiagnosticKind, Options, Session, Source, check};
use tempfile::TempDir;

fn folder(files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<[u8]>)>) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    files.into_iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn main_of(folder: &TempDir) -> Source {
    Source::open(folder.path().join("main.in")).unwrap()
}

#[test]
fn a_file_is_found_beside_its_user_and_may_be_used_again() {
    let folder = folder([
        ("main.in", "n ~ 0; use \"lib/step.in\"; use \u{201C}lib/step.in\u{201D}; n;"),
        ("lib/step.in", "use \"next.in\"; m << next(n); n ~ m;"),
        ("lib/next.in", "const STEP = 2; next(r) >< (int n) => r ~ n + STEP;"),
    ]);
    let mut output = Vec::new();
    Session::new(Options::new()).run(main_of(&folder), &Seq::new(), &mut output).unwrap();
    assert_eq!(output, b"4\n");
}

#[test]
fn errors_name_the_file_that_has_them() {
    let folder = folder([
        ("main.in", "use \"lib/bad.in\";\nuse \"absent.in\";"),
        ("lib/bad.in", "\n\na ~ ;"),
    ]);
    let diagnostics = check(main_of(&folder), &Options::new());
    assert!(diagnostics[0].span().unwrap().to_string().ends_with("bad.in:3:5"));
    assert!(diagnostics[1].message().starts_with("cannot read `absent.in`"));
    assert_eq!(
        check(main_of(&folder), &Options::new().allow_use(false))[0].message(),
        "`use` is not allowed here"
    );
}

#[test]
fn a_cycle_is_refused_with_its_files() {
    let folder =
        folder([("main.in", "use \"lib/back.in\";"), ("lib/back.in", "use \"../main.in\";")]);
    let message = check(main_of(&folder), &Options::new())[0].message().to_owned();
    assert!(message.starts_with("`use` cycle") && message.contains("back.in -> "), "{message}");
}

#[test]
fn use_may_nest_as_deep_as_the_limit() {
    let chain = (1..=MAX_USE_DEPTH).map(|n| (format!("{n}.in"), format!("use \"{}.in\";", n + 1)));
    let ends = [
        ("main.in".into(), "use \"2.in\";".into()),
        (format!("{}.in", MAX_USE_DEPTH + 1), String::new()),
    ];
    let folder = folder(chain.chain(ends));
    assert!(check(main_of(&folder), &Options::new()).is_empty());
    fs::write(folder.path().join("main.in"), "use \"1.in\";").unwrap();
    assert_eq!(check(main_of(&folder), &Options::new())[0].kind(), DiagnosticKind::Limit);
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let folder = folder([("main.in", "use \"huge.in\";")]);
    fs::File::create(folder.path().join("huge.in"))
        .unwrap()
        .set_len(MAX_SOURCE_BYTES as u64 + 1)
        .unwrap();
    assert_eq!(check(main_of(&folder), &Options::new())[0].kind(), DiagnosticKind::Limit);
}

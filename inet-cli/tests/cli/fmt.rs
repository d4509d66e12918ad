use std::fs;
use std::path::Path;

use crate::{Finished, finish, inet, run};

const INPLA: [&str; 2] = ["a~1;\n", "a ~ 1;\n"];
const RUST: [&str; 2] = ["inet!{A><B=>;}\n", "inet! {\n    A >< B => ;\n}\n"];

fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn run_in(folder: &Path, arguments: &[&str]) -> Finished {
    finish(inet(arguments).current_dir(folder), "")
}

#[test]
fn a_folder_is_checked_and_then_formatted() {
    let wanted = [("a.in", INPLA), ("b.inpla", INPLA), ("src/c.rs", RUST)];
    let others = [".git/d.in", "e.txt", "old/f.in", "target/CACHEDIR.TAG", "target/g.in"];
    let files = wanted.map(|(name, texts)| (name, texts[0]));
    let folder = folder_of(&[&files[..], &others.map(|name| (name, INPLA[0]))].concat());
    let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let check = || run_in(folder.path(), &["fmt", "--check", ".", "--exclude", "old"]);

    let listed = check();
    assert_eq!(listed.status, 1);
    assert_eq!(
        listed.out.replace('\\', "/"),
        "./a.in:1: not formatted\n./b.inpla:1: not formatted\n./src/c.rs:1: not formatted\n"
    );
    assert!(files.iter().all(|(name, written)| text(name) == *written));

    assert_eq!(run_in(folder.path(), &["fmt", ".", "--exclude", "old"]).status, 0);
    assert!(wanted.iter().all(|(name, texts)| text(name) == texts[1]));
    assert!(others.iter().all(|name| text(name) == INPLA[0]));
    assert_eq!((check().status, check().out), (0, String::new()));
}

#[test]
fn standard_input_is_either_notation() {
    for [written, formatted] in [INPLA, RUST] {
        assert_eq!(run(&["fmt", "-"], written).out, formatted);
        assert_eq!(run(&["fmt", "--check", "-"], written).status, 1);
    }
    assert_eq!(run(&["fmt", "--rust", "-"], "fn  f(){}").out, "fn  f(){}");
    assert_eq!(
        run(&["fmt", "--width", "20", "-"], "a~[1,2,3],b~[4,5,6];").out,
        "a ~ [1, 2, 3],\nb ~ [4, 5, 6];\n"
    );
}

#[test]
fn a_file_that_fails_is_left_and_the_others_go_on() {
    let folder = folder_of(&[("bad.in", "a~(1;"), ("locked.in", INPLA[0]), ("ok.in", INPLA[0])]);
    let locked = folder.path().join("locked.in");
    let mut permissions = locked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(locked, permissions).unwrap();
    let finished = run_in(folder.path(), &["fmt", "bad.in", "locked.in", "missing.in", "ok.in"]);
    assert_eq!(finished.status, 1);
    for part in [
        "bad.in:1:5",
        "`locked.in`, which is unchanged: it is read-only",
        "cannot read `missing.in`",
    ] {
        assert!(finished.err.contains(part), "{}", finished.err);
    }
    let texts = ["bad.in", "locked.in", "ok.in"]
        .map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    assert_eq!(texts, ["a~(1;", INPLA[0], INPLA[1]]);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_loses_nothing() {
    let text = INPLA[0].repeat(1_000);
    let folder = folder_of(&[("a.in", &text)]);
    let limited =
        format!("trap '' XFSZ; ulimit -f 1; exec '{}' fmt a.in", env!("CARGO_BIN_EXE_inet"));
    let output = std::process::Command::new("sh")
        .args(["-c", &limited])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(fs::read_to_string(folder.path().join("a.in")).unwrap(), text);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_and_the_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = folder_of(&[("a.in", INPLA[0])]);
    let [file, link] = ["a.in", "link.in"].map(|name| folder.path().join(name));
    fs::set_permissions(&file, PermissionsExt::from_mode(0o754)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!(run_in(folder.path(), &["fmt", "link.in"]).status, 0);
    assert_eq!(fs::read_to_string(&file).unwrap(), INPLA[1]);
    assert!(link.is_symlink() && file.metadata().unwrap().permissions().mode() & 0o777 == 0o754);
}

#[test]
fn an_exported_program_is_formatted() {
    let folder = folder_of(&[("sort.inpla", include_str!("../../../examples/inpla/qsort.in"))]);
    assert_eq!(run_in(folder.path(), &["export", "sort", "-o", "main.rs"]).status, 0);
    assert_eq!(run_in(folder.path(), &["fmt", "--check", "main.rs"]).status, 0);
}

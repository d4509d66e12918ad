//! Builds programs as a user of the library would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// Runs cargo on a package of this name that has the programs, and depends on the library.
pub fn cargo(folder: &str, programs: &[PathBuf], arguments: &[&str]) -> Output {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .find(|folder| folder.join("Cargo.lock").exists())
        .unwrap();
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("refusals");
    let project = scratch.join(folder.replace('/', "-"));
    let mut manifest = format!(
        "[package]\nname = \"refusals\"\nedition = \"2024\"\n[workspace]\n\
         [dependencies]\ninets = {{ path = {root:?} }}\n"
    );
    for program in programs {
        manifest +=
            &format!("[[bin]]\nname = {:?}\npath = {program:?}\n", program.file_stem().unwrap());
    }
    fs::create_dir_all(&project).unwrap();
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    fs::copy(root.join("Cargo.lock"), project.join("Cargo.lock")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(arguments).args([
        "--offline",
        "--config",
        "profile.dev.debug = false",
        "--target-dir",
    ]);
    cargo.arg(scratch.join("target")).current_dir(project).output().unwrap()
}

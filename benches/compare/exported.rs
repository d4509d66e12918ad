//! Exports programs, and builds them as a user would.

use crate::Outcome;
use crate::case::Case;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("exported")
}

pub fn binary(case: &Case) -> PathBuf {
    folder().join(format!("target/release/{}{}", case.program, std::env::consts::EXE_SUFFIX))
}

fn run(command: &mut Command) -> Outcome {
    if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}

pub fn build(cases: &[&Case], inet: &Path) -> Outcome {
    let (root, folder) = (std::env::current_dir()?, folder());
    let mut manifest = format!(
        "[package]\nname = 'exported'\nedition = '2024'\n[workspace]\n[dependencies]\ninets.path = {root:?}\n"
    );
    fs::create_dir_all(&folder)?;
    for Case { program, source, .. } in cases {
        let file = &source.as_ref().ok_or("there is nothing to export")?.file;
        run(Command::new(inet)
            .arg("export")
            .arg(file)
            .arg("-o")
            .arg(folder.join(format!("{program}.rs"))))?;
        manifest += &format!("[[bin]]\nname = '{program}'\npath = '{program}.rs'\n");
    }
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--target-dir", "target"])
        .current_dir(folder))
}

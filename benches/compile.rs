//! How long a block takes to compile and to run in each profile, beside the same program in plain Rust. Run
//! `cargo bench --bench compile`. The library is built beforehand, and its time is not counted.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const PROGRAMS: [(&str, &str); 2] =
    [("plain", include_str!("compile/plain.rs")), ("block", include_str!("compile/block.rs"))];

/// Each profile, with the folder that cargo builds it in.
const PROFILES: [(&str, &str); 3] =
    [("dev", "debug"), ("level-1", "level-1"), ("release", "release")];

const RUNS: usize = 3;

/// The seconds that `command` takes, and what it prints.
fn time(command: &mut Command) -> Result<(f64, String), Box<dyn Error>> {
    let start = Instant::now();
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok((start.elapsed().as_secs_f64(), String::from_utf8(output.stdout)?))
}

fn median(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compile");
    let manifest = format!(
        "[package]\nname = \"compiled\"\nedition = \"2024\"\n[workspace]\n\
         [dependencies]\ninets = {{ path = {root:?} }}\n\
         [profile.level-1]\ninherits = \"dev\"\nopt-level = 1\n"
    );
    fs::create_dir_all(project.join("src/bin"))?;
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), project.join("Cargo.lock"))?;
    println!("| Profile | Program | Compiles in | Runs in |\n| --- | --- | --- | --- |");
    for (profile, folder) in PROFILES {
        for (name, source) in PROGRAMS {
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args([
                "build",
                "--offline",
                "--target-dir",
                "target",
                "--profile",
                profile,
                "--bin",
                name,
            ]);
            cargo.current_dir(&project).env("CARGO_INCREMENTAL", "0");
            let (mut builds, mut runs) = (Vec::new(), Vec::new());
            for _ in 0..=RUNS {
                fs::write(project.join(format!("src/bin/{name}.rs")), source)?;
                builds.push(time(&mut cargo)?.0);
                let (seconds, printed) =
                    time(&mut Command::new(project.join("target").join(folder).join(name)))?;
                assert_eq!(printed.trim(), "20000");
                runs.push(seconds);
            }
            // The first round may also have built the library.
            let [build, run] = [builds, runs].map(|mut seconds| median(seconds.split_off(1)));
            println!("| `{profile}` | `{name}` | {build:.2} s | {run:.3} s |");
        }
    }
    Ok(())
}

//! `inet fmt`

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use inet_lang::limits::MAX_SOURCE_BYTES;
use inet_lang::{Diagnostic, EXTENSIONS, Formatter};

use crate::status::{Outcome, Refusal, Status};
use crate::{console, input, render};

/// Format Inpla programs, and the `inet!` blocks in Rust files
#[derive(Debug, Args)]
pub struct Format {
    /// Files, folders to search for .in, .inpla and .rs files, or `-` to copy standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,

    /// Leave out this file or folder when searching
    #[arg(long, value_name = "PATH")]
    exclude: Vec<PathBuf>,

    /// Take standard input for Rust, even if it has no `inet!` block
    #[arg(long)]
    rust: bool,

    /// The longest line
    #[arg(long, value_name = "COLUMNS", default_value_t = Formatter::WIDTH as u16)]
    #[arg(value_parser = clap::value_parser!(u16).range(20..))]
    width: u16,
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|its| known.iter().any(|known| its.eq_ignore_ascii_case(known)))
}

impl Format {
    /// Goes on after a failure, and gives the status of the first.
    pub fn execute(self) -> Outcome {
        let resolve =
            |path: &PathBuf| path.canonicalize().map_err(|error| input::unreadable(path, &error));
        let excluded: Vec<_> = self.exclude.iter().map(resolve).collect::<Result<_, _>>()?;
        let mut waiting: Vec<_> = self.paths.iter().rev().cloned().collect();
        let mut status = Status::Success;
        while let Some(path) = waiting.pop() {
            let outcome = if path.is_dir() {
                let found =
                    search(&path, &excluded).map_err(|error| input::unreadable(&path, &error));
                found.map(|found| waiting.extend(found.into_iter().rev())).map(|()| Status::Success)
            } else {
                self.file(&path)
            };
            let latest = outcome.unwrap_or_else(Refusal::report);
            status = if status == Status::Success { latest } else { status };
        }
        Ok(status)
    }

    fn file(&self, path: &Path) -> Outcome {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".into() } else { path.display().to_string() };
        let written =
            if is_stdin { read(io::stdin().lock()) } else { File::open(path).and_then(read) };
        let written = written.map_err(|error| input::unreadable(path, &error))?;
        let is_rust = has_extension(path, &["rs"]) || (is_stdin && self.rust);
        let formatted = match self.format(&name, &written, is_rust) {
            Err(_) if is_stdin && !is_rust && written.windows(5).any(|word| word == b"inet!") => {
                self.format(&name, &written, true)
            }
            formatted => formatted,
        };
        match formatted {
            Err(error) => Ok(render::diagnostics(&[error])),
            Ok(formatted) if is_stdin && !self.check => console::print(&formatted),
            Ok(formatted) if formatted == written => Ok(Status::Success),
            Ok(formatted) if self.check => {
                let same = written.iter().zip(&formatted).take_while(|(old, new)| old == new);
                let line = 1 + same.filter(|&(&byte, _)| byte == b'\n').count();
                let report = format!("{}:{line}: not formatted\n", render::printable(&name));
                console::print(report.as_bytes()).map(|_| Status::Fault)
            }
            Ok(formatted) => {
                replace(path, &formatted).map(|()| Status::Success).map_err(|error| Refusal {
                    status: Status::Fault,
                    message: format!("cannot write `{name}`, which is unchanged: {error}"),
                })
            }
        }
    }

    fn format(&self, name: &str, bytes: &[u8], is_rust: bool) -> Result<Vec<u8>, Diagnostic> {
        let formatter = if is_rust { Formatter::rust() } else { Formatter::inpla() };
        formatter.width(self.width.into()).bytes(name, bytes)
    }
}

/// The folders and source files in `folder`, by name. Hidden ones, links and build output are left out.
fn search(folder: &Path, excluded: &[PathBuf]) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        let is_wanted = if kind.is_dir() {
            !path.join("CACHEDIR.TAG").exists()
        } else {
            kind.is_file() && (has_extension(&path, EXTENSIONS) || has_extension(&path, &["rs"]))
        };
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if is_wanted && !is_hidden && !excluded.contains(&path.canonicalize()?) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn read(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_SOURCE_BYTES {
        let message = format!("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(io::Error::new(ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

/// Writes a new file beside the old one, and only then puts it in its place.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Through a link, it is the target that changes.
    let path = path.canonicalize()?;
    let old = path.metadata()?;
    if !old.is_file() || old.permissions().readonly() {
        return Err(io::Error::other(if old.is_file() {
            "it is read-only"
        } else {
            "it is not a regular file"
        }));
    }
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only some users may give a file away. For the others it becomes theirs.
        let _ = fchown(&new, Some(old.uid()), Some(old.gid()));
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}

//! The file that a command is told to write.

use std::path::Path;
use std::{fmt, fs};

use crate::status::{Refusal, Status};

#[derive(Debug)]
pub struct Destination<'p>(&'p Path);

impl<'p> Destination<'p> {
    /// Checks `path` before any work is done, and gives the kind that its extension stands for.
    pub fn new<K: Copy>(
        path: &'p Path,
        program: &Path,
        kinds: &[(&str, K)],
    ) -> Result<(Self, K), Refusal> {
        let destination = Self(path);
        let refuse = |why: &str| Err(Refusal::usage(format!("cannot write {destination}: {why}")));
        let extension = path.extension().unwrap_or_default();
        let Some(&(_, kind)) =
            kinds.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known))
        else {
            let known: Vec<_> = kinds.iter().map(|(known, _)| format!(".{known}")).collect();
            return refuse(&format!("its name must end in {}", known.join(" or ")));
        };
        if path.parent().is_some_and(|folder| folder != Path::new("") && !folder.is_dir()) {
            return refuse("its folder does not exist");
        }
        if path.canonicalize().is_ok_and(|path| program.canonicalize().ok() == Some(path)) {
            return refuse("it is the program");
        }
        Ok((destination, kind))
    }

    pub fn write(&self, text: &str) -> Result<(), Refusal> {
        fs::write(self.0, text).map_err(|error| Refusal {
            status: Status::Fault,
            message: format!("cannot write {self}: {error}"),
        })
    }
}

impl fmt::Display for Destination<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.0.display())
    }
}

//! Reads the program that the command line names.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use inet_lang::{EXTENSIONS, Source};

use crate::status::{Refusal, Status};

/// The file that a name stands for. As in Inpla, its extension may be left out.
pub fn resolve(file: &Path) -> PathBuf {
    let mut longer = EXTENSIONS.iter().map(|extension| file.with_added_extension(extension));
    longer.find(|longer| !file.exists() && longer.is_file()).unwrap_or_else(|| file.into())
}

/// `-` is standard input.
pub fn read(file: &Path) -> Result<Source, Refusal> {
    let source = if file == Path::new("-") {
        Source::read("<stdin>", io::stdin().lock())
    } else {
        Source::open(resolve(file))
    };
    source.map_err(|error| unreadable(file, &error))
}

pub fn unreadable(file: &Path, error: &io::Error) -> Refusal {
    Refusal {
        status: if error.kind() == ErrorKind::FileTooLarge { Status::Limit } else { Status::Usage },
        message: format!("cannot read `{}`: {error}", file.display()),
    }
}

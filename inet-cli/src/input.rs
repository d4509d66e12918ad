//! Reads the program that the command line names.

use std::io::{self, ErrorKind};
use std::path::Path;

use inet_lang::Source;

use crate::status::{Refusal, Status};

/// `-` is standard input. As in Inpla, a file's `.in` may be left out.
pub fn read(file: &Path) -> Result<Source, Refusal> {
    let with_extension = file.with_added_extension("in");
    let source = if file == Path::new("-") {
        Source::read("<stdin>", io::stdin().lock())
    } else if !file.exists() && with_extension.is_file() {
        Source::open(with_extension)
    } else {
        Source::open(file)
    };
    source.map_err(|error| unreadable(file, &error))
}

pub fn unreadable(file: &Path, error: &io::Error) -> Refusal {
    Refusal {
        status: if error.kind() == ErrorKind::FileTooLarge { Status::Limit } else { Status::Usage },
        message: format!("cannot read `{}`: {error}", file.display()),
    }
}

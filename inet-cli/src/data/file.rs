//! The text of a data file: unpacked if it is gzip, and refused by its kind if it is no text.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use inet_lang::Source;

const GZIP: &[u8] = b"\x1f\x8b";

/// The bytes by which a file's kind is known.
const HEAD: usize = 512;

const SAVE: &str = "save its data as CSV, JSON or Matrix Market";

/// Where a kind's mark stands, the mark, the kind, and what to do about it.
const KINDS: &[(usize, &[u8], &str, &str)] = &[
    (257, b"ustar\0", "a tar archive", TAR),
    (257, b"ustar  \0", "a tar archive", TAR),
    (0, GZIP, "compressed twice", "unpack it once with `gzip -dc FILE`"),
    (4, b"1AY&SY", "compressed with bzip2", "unpack it with `bzip2 -dc FILE`"),
    (0, b"\xfd7zXZ\0", "compressed with xz", "unpack it with `xz -dc FILE`"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it with `zstd -dc FILE`"),
    (0, b"\x04\x22\x4d\x18", "compressed with lz4", "unpack it with `lz4 -dc FILE`"),
    (0, b"\x1f\x9d", "compressed with `compress`", "unpack it with `gzip -dc FILE`"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack one file with `7z e -so FILE MEMBER`"),
    (0, b"Rar!\x1a\x07", "a RAR archive", "unpack one file with `unrar p -inul FILE MEMBER`"),
    (30, b"[Content_Types].xml", "a spreadsheet or another office document", SAVE),
    (30, b"mimetypeapplication/", "a spreadsheet or another office document", SAVE),
    (0, b"\xd0\xcf\x11\xe0", "a spreadsheet or another office document", SAVE),
    (0, b"PK\x03\x04", "a zip archive", "unpack one file with `unzip -p FILE MEMBER`"),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file", SAVE),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file", SAVE),
    (0, b"\x89HDF", "an HDF5 file", SAVE),
    (0, b"\x93NUMPY", "a NumPy array", SAVE),
    (0, b"PAR1\x15", "a Parquet file", SAVE),
    (0, b"SQLite format 3\0", "an SQLite database", SAVE),
    (0, b"%PDF-", "a PDF document", SAVE),
    (0, b"\x89PNG", "a PNG image", SAVE),
    (0, b"\xff\xd8\xff", "a JPEG image", SAVE),
    (0, b"<!DOCTYPE html", "a web page", DOWNLOAD),
    (0, b"<!doctype html", "a web page", DOWNLOAD),
    (0, b"<html", "a web page", DOWNLOAD),
];

const TAR: &str = "unpack one file with `tar -xOf FILE MEMBER`";
const DOWNLOAD: &str = "a download may have failed";

/// The first bytes of `reader`, and a reader that starts with them again.
fn peek(mut reader: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

fn no_text(kind: &str, advice: &str) -> io::Error {
    let pipe =
        if advice.starts_with("unpack") { ", and pipe that to `--input NAME=-`" } else { "" };
    io::Error::new(ErrorKind::InvalidData, format!("it is {kind}: {advice}{pipe}"))
}

fn decode(head: &[u8], reader: impl Read) -> io::Result<Source> {
    let has = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if let Some((.., kind, advice)) = KINDS.iter().find(|(at, mark, ..)| has(*at, mark)) {
        return Err(no_text(kind, advice));
    }
    let source = Source::read("data", reader)?;
    // Text has no use for the control codes before the bell.
    match source.text().bytes().take(8 * HEAD).any(|byte| byte < 7) {
        true => Err(no_text("a binary file", SAVE)),
        false => Ok(source),
    }
}

/// `-` is standard input.
pub(super) fn read(path: &Path) -> io::Result<Source> {
    let (head, reader) = peek(match path == Path::new("-") {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path)?),
    })?;
    if !head.starts_with(GZIP) {
        return decode(&head, reader);
    }
    let unpacked = peek(Box::new(MultiGzDecoder::new(reader)));
    unpacked.and_then(|(head, reader)| decode(&head, reader)).map_err(|error| {
        let cause = match error.kind() {
            ErrorKind::UnexpectedEof => "its gzip data is cut short".into(),
            ErrorKind::InvalidInput => format!("its gzip data is damaged: {error}"),
            ErrorKind::FileTooLarge => format!("once unpacked, {error}"),
            _ => return error,
        };
        io::Error::new(error.kind(), cause)
    })
}

/// Whether the name ends in this extension, or in it and `.gz`.
pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, own)| own == extension)
}

//! Between the protocol's addresses and paths.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The one path by which the server knows a file, even one that has not been saved yet.
pub fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

/// An address of any other scheme than `file` stands for itself.
pub fn to_path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file://") else { return uri.into() };
    let path =
        percent_decode_str(rest.strip_prefix("localhost").unwrap_or(rest)).decode_utf8_lossy();
    canonical(Path::new(&match path.strip_prefix('/') {
        Some(drive) if cfg!(windows) => drive.into(),
        Some(_) => path.into_owned(),
        None => format!("//{path}"),
    }))
}

pub fn from_path(path: &Path) -> String {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = match path.strip_prefix(r"\\?\UNC\") {
            Some(shared) => shared.into(),
            None => format!("/{}", path.trim_start_matches(r"\\?\")),
        }
        .replace('\\', "/");
    }
    format!("file://{}", utf8_percent_encode(&path, ESCAPED))
}

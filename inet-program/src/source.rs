//! Program text, and places in it.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::decode::{decode, normalise};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::limits::MAX_SOURCE_BYTES;

/// The extensions of programs' files. Other tools also use the first.
///
/// ```
/// assert!(inet_program::EXTENSIONS.contains(&"inpla"));
/// ```
pub const EXTENSIONS: &[&str] = &["in", "inpla"];

/// What stands in for the disk when a program in an editor says `use`.
pub trait Files: Send + Sync + RefUnwindSafe {
    /// The absolute path of what the file `from` calls `written`.
    fn locate(&self, written: &Path, from: &Path) -> PathBuf;

    fn open(&self, path: &Path) -> io::Result<Source>;
}

/// The text of a program and the name that diagnostics give it. Clones share the text.
///
/// ```
/// let source = inet_program::Source::new("greeting.in", "a ~ Hello;\r\na;");
/// assert_eq!(source.text(), "a ~ Hello;\na;");
/// ```
#[derive(Clone)]
pub struct Source(Arc<Text>);

struct Text {
    name: String,
    path: Option<PathBuf>,
    text: String,
    /// The lines that came before it in the same stream.
    lines_before: usize,
    line_starts: OnceLock<Vec<usize>>,
    files: Option<Arc<dyn Files>>,
}

impl Source {
    /// A program held in memory.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::from_parts(name.into(), None, normalise(text.into()), None)
    }

    /// Reads a program in UTF-8, UTF-16, UTF-32 or a legacy code page.
    ///
    /// # Errors
    /// Those of `reader`, and [`io::ErrorKind::FileTooLarge`] past [`MAX_SOURCE_BYTES`].
    pub fn read(name: impl Into<String>, reader: impl Read) -> io::Result<Self> {
        Ok(Self::from_parts(name.into(), None, read_text(reader, 0)?, None))
    }

    /// Reads a file as [`Source::read`] does. Its `use` commands also look beside it.
    ///
    /// # Errors
    /// As for [`Source::read`].
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let file = File::open(path)?;
        let text = read_text(&file, file.metadata()?.len())?;
        Ok(Self::from_parts(path.display().to_string(), Some(path.to_owned()), text, None))
    }

    fn from_parts(
        name: String,
        path: Option<PathBuf>,
        text: String,
        files: Option<Arc<dyn Files>>,
    ) -> Self {
        Self(Arc::new(Text {
            name,
            path,
            text,
            lines_before: 0,
            line_starts: OnceLock::new(),
            files,
        }))
    }

    /// The same text, as the one of `files` at that path.
    #[doc(hidden)]
    #[must_use]
    pub fn among(&self, path: &Path, files: Arc<dyn Files>) -> Self {
        Self::from_parts(self.name().into(), Some(path.into()), self.text().into(), Some(files))
    }

    /// The path that a `use` in this source stands for.
    pub(crate) fn locate(&self, written: &Path) -> PathBuf {
        let located =
            self.0.files.as_ref().zip(self.path()).map(|(files, from)| files.locate(written, from));
        located.unwrap_or_else(|| written.into())
    }

    pub(crate) fn open_used(&self, path: &Path) -> io::Result<Self> {
        match &self.0.files {
            Some(files) => Ok(files.open(path)?.among(path, files.clone())),
            None => Self::open(path),
        }
    }

    /// Makes a source that has just been read the next part of a stream. It then counts its lines on,
    /// and shares the limit on interactions with the parts before.
    #[doc(hidden)]
    #[must_use]
    pub fn after_lines(mut self, lines: usize) -> Self {
        Arc::get_mut(&mut self.0).into_iter().for_each(|text| text.lines_before = lines);
        self
    }

    #[doc(hidden)]
    pub fn continues(&self) -> bool {
        self.0.lines_before != 0
    }

    /// Fails if a span could not reach its end.
    pub(crate) fn check_size(&self) -> Result<(), Diagnostic> {
        // Decoding can triple a file's size; only text made in memory can be larger.
        if self.text().len() <= 3 * MAX_SOURCE_BYTES {
            return Ok(());
        }
        let message = format!("cannot read `{}`: {}", self.name(), too_large());
        Err(Diagnostic::new(DiagnosticKind::Limit, message))
    }

    /// The name shown in diagnostics.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The decoded text, in which every line ends in `\n` alone. Spans index this.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    #[doc(hidden)]
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    #[doc(hidden)]
    pub fn span(&self, extent: Extent) -> Span {
        Span { source: self.clone(), extent }
    }

    /// The index of the line that holds `offset`, and the line's bytes without its end.
    fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let text = self.text();
        let starts = self.0.line_starts.get_or_init(|| {
            std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset) - 1;
        (line, starts[line]..starts.get(line + 1).map_or(text.len(), |next| next - 1))
    }
}

fn read_text(reader: impl Read, known_size: u64) -> io::Result<String> {
    let limit = MAX_SOURCE_BYTES as u64;
    let mut bytes = Vec::new();
    if known_size <= limit {
        bytes.reserve_exact(known_size as usize);
        reader.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if known_size.max(bytes.len() as u64) > limit {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, too_large()));
    }
    Ok(decode(bytes))
}

fn too_large() -> String {
    format!("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name()).finish()
    }
}

/// A range of bytes in a source that the holder knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub start: u32,
    pub end: u32,
}

impl Extent {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A stretch of a [`Source`]. It displays as `name:line:column`.
///
/// ```
/// use inet_program::{Options, Source, check};
///
/// let diagnostics = check(Source::new("a.in", "\nx ~ ?;"), &Options::new());
/// let span = diagnostics[0].span().unwrap();
/// assert_eq!((span.to_string().as_str(), span.text()), ("a.in:2:5", "?"));
/// ```
#[derive(Clone, Debug)]
pub struct Span {
    source: Source,
    extent: Extent,
}

impl Span {
    /// The source that it lies in.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Its bytes in [`Source::text`].
    pub fn range(&self) -> Range<usize> {
        self.extent.range()
    }

    /// The text that it covers.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range()]
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.range().start).0 + 1 + self.source.0.lines_before
    }

    /// The bytes in [`Source::text`] of the line on which it starts, without the line end.
    pub fn line_range(&self) -> Range<usize> {
        self.source.line_at(self.range().start).1
    }

    /// The character at which it starts within its line, from 1.
    pub fn column(&self) -> usize {
        self.source.text()[self.line_range().start..self.range().start].chars().count() + 1
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name(), self.line(), self.column())
    }
}

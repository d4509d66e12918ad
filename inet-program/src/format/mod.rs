//! Lays out Inpla programs and `inet!` blocks. Only the blanks between tokens change.
//!
//! Each notation turns its tokens into a [`document`], and one printer breaks and indents the lines.

mod align;
mod document;
mod inpla;
mod print;
mod rust;

use crate::decode::{Encoding, usual_line_end};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::Source;

/// Lays out Inpla programs, or the `inet!` blocks of Rust files, as `inet fmt` does.
///
/// ```
/// let text = "len(r)><[]=>r~0;\nlen(r)><x:xs=>Eraser~x,len(n)~xs,r<<Add(n,1);";
/// assert_eq!(
///     inet_program::Formatter::inpla().text("len.in", text)?,
///     "len(r) >< []   => r ~ 0;\n\
///      len(r) >< x:xs => Eraser ~ x, len(n) ~ xs, r << Add(n, 1);\n"
/// );
/// # Ok::<(), inet_program::Diagnostic>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Formatter {
    is_rust: bool,
    width: usize,
}

impl Formatter {
    /// The columns that a line may take, unless [`width`](Self::width) says otherwise.
    pub const WIDTH: usize = 100;

    /// A formatter of Inpla programs.
    pub fn inpla() -> Self {
        Self { is_rust: false, width: Self::WIDTH }
    }

    /// A formatter of the `inet!` blocks in Rust. It leaves all other text as it is.
    ///
    /// ```
    /// let text = "inet! { net one(ret:out u8){ret~1} }";
    /// let formatted = inet_program::Formatter::rust().text("one.rs", text)?;
    /// assert_eq!(formatted, "inet! {\n    net one(ret: out u8) { ret ~ 1 }\n}");
    /// # Ok::<(), inet_program::Diagnostic>(())
    /// ```
    pub fn rust() -> Self {
        Self { is_rust: true, width: Self::WIDTH }
    }

    /// Breaks lines that are longer than this, where they can be broken.
    pub fn width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// Formats `text`, and keeps its kind of line end and any byte-order mark.
    ///
    /// # Errors
    /// The first syntax error, in a source called `name`.
    pub fn text(&self, name: &str, text: &str) -> Result<String, Diagnostic> {
        let source = Source::new(name, text);
        source.check_size()?;
        if self.is_rust {
            return rust::format(text, self.width).map_err(|fault| fault.place(text, &source));
        }
        let mark = if text.starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" };
        let formatted = inpla::format(&source, self.width)?;
        Ok(format!("{mark}{}", formatted.replace('\n', usual_line_end(text))))
    }

    /// Formats the contents of a file, in any encoding that [`Source::read`] knows, and keeps that encoding.
    ///
    /// ```
    /// let formatted = inet_program::Formatter::inpla().bytes("a.in", b"a~1; // caf\xE9\r\n")?;
    /// assert_eq!(formatted, b"a ~ 1; // caf\xE9\r\n");
    /// # Ok::<(), inet_program::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// As for [`text`](Self::text), or bytes that could not be written back.
    pub fn bytes(&self, name: &str, bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
        let encoding = Encoding::of(bytes);
        let text = encoding.decode(bytes);
        let formatted = self.text(name, &text)?;
        if encoding.encode(&text, bytes) != bytes {
            let message = format!("cannot format `{name}`: it is not valid {encoding}");
            return Err(Diagnostic::new(DiagnosticKind::Invalid, message));
        }
        Ok(encoding.encode(&formatted, bytes))
    }
}

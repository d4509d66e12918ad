//! Turns the bytes of a file, as any editor saves them, into text, and back.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16 {
        is_big_endian: bool,
    },
    Utf32 {
        is_big_endian: bool,
    },
    /// Any code page.
    Legacy,
}

impl Encoding {
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] => Self::Utf32 { is_big_endian: false },
            [0, 0, 0xFE, 0xFF, ..] => Self::Utf32 { is_big_endian: true },
            // A program starts with an ASCII character, so a zero beside it marks UTF-16.
            [0xFF, 0xFE, ..] | [1..0x80, 0, ..] => Self::Utf16 { is_big_endian: false },
            [0xFE, 0xFF, ..] | [0, 1..0x80, ..] => Self::Utf16 { is_big_endian: true },
            _ if str::from_utf8(bytes).is_ok() => Self::Utf8,
            _ => Self::Legacy,
        }
    }

    /// The text, with its byte-order mark and its own line ends.
    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
            Self::Utf16 { is_big_endian } => {
                utf16(bytes, if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes })
            }
            Self::Utf32 { is_big_endian } => {
                utf32(bytes, if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
            }
            Self::Legacy => legacy(bytes).map(|(c, _)| c).collect(),
        }
    }

    /// Encodes a text that differs only in its blanks from what `original` decodes to.
    pub fn encode(self, text: &str, original: &[u8]) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16 { is_big_endian } => {
                let bytes = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                text.encode_utf16().flat_map(bytes).collect()
            }
            Self::Utf32 { is_big_endian } => {
                let bytes = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                text.chars().map(u32::from).flat_map(bytes).collect()
            }
            Self::Legacy => {
                // The code page is unknown, so each character beyond ASCII gets the bytes that it came from.
                let (mut written, mut bytes) = (legacy(original), Vec::new());
                for c in text.chars() {
                    if c.is_ascii() {
                        bytes.push(c as u8);
                    } else if let Some((_, its_bytes)) = written.find(|&(other, _)| other == c) {
                        bytes.extend(its_bytes);
                    }
                }
                bytes
            }
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16 { .. } => "UTF-16",
            Self::Utf32 { .. } => "UTF-32",
            Self::Legacy => "text",
        })
    }
}

/// The text of a file, with lines that end in `\n`.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    normalise(match Encoding::of(&bytes) {
        // This saves a copy.
        Encoding::Utf8 => String::from_utf8(bytes).unwrap_or_default(),
        encoding => encoding.decode(&bytes),
    })
}

/// Drops a byte-order mark and unifies line ends.
pub(crate) fn normalise(mut text: String) -> String {
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// What most lines of `text` end in.
pub(crate) fn usual_line_end(text: &str) -> &'static str {
    let [both, returns, feeds] = ["\r\n", "\r", "\n"].map(|end| text.matches(end).count());
    let counts = [(returns - both, "\r"), (both, "\r\n"), (feeds - both, "\n")];
    counts.into_iter().max_by_key(|&(count, _)| count).map_or("\n", |(_, end)| end)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, rest) = bytes.as_chunks();
    char::decode_utf16(units.iter().copied().map(unit))
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .chain(rest.first().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, rest) = bytes.as_chunks();
    (units.iter().map(|&u| char::from_u32(unit(u)).unwrap_or(char::REPLACEMENT_CHARACTER)))
        .chain(rest.first().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Each character with its bytes. Those that are not UTF-8 are read as Windows-1252.
///
/// Code is ASCII, so the true code page cannot change a program: no trail byte of Shift-JIS, GBK or
/// Big5 is `*`, `/` or a line end, which alone can close a comment.
fn legacy(bytes: &[u8]) -> impl Iterator<Item = (char, &[u8])> {
    let guess = |byte: u8| match byte {
        0x91 => '\u{2018}',
        0x92 => '\u{2019}',
        0x93 => '\u{201C}',
        0x94 => '\u{201D}',
        0x96 => '\u{2013}',
        0x97 => '\u{2014}',
        0xA0.. => char::from(byte),
        _ => char::REPLACEMENT_CHARACTER,
    };
    bytes.utf8_chunks().flat_map(move |chunk| {
        let valid = chunk.valid();
        let valid =
            valid.char_indices().map(|(at, c)| (c, &valid.as_bytes()[at..at + c.len_utf8()]));
        valid.chain(chunk.invalid().chunks(1).map(move |byte| (guess(byte[0]), byte)))
    })
}

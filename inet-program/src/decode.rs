//! Turns the bytes of a file, as any editor saves them, into text whose lines end in `\n`.

pub(crate) fn decode(bytes: Vec<u8>) -> String {
    let text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] => utf32(&bytes[4..], u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(&bytes[4..], u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(&bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(&bytes[2..], u16::from_be_bytes),
        // A program starts with an ASCII character, so a zero beside it marks UTF-16.
        [1..0x80, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
    };
    normalise(text)
}

/// Drops a byte-order mark and unifies line ends.
pub(crate) fn normalise(mut text: String) -> String {
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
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

/// Reads the bytes that are not UTF-8 as Windows-1252.
///
/// Code is ASCII, so the true code page cannot change a program: no trail byte of Shift-JIS, GBK or
/// Big5 is `*`, `/` or a line end, which alone can close a comment.
fn legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x91 => '\u{2018}',
            0x92 => '\u{2019}',
            0x93 => '\u{201C}',
            0x94 => '\u{201D}',
            0x96 => '\u{2013}',
            0x97 => '\u{2014}',
            0xA0.. => char::from(byte),
            _ => char::REPLACEMENT_CHARACTER,
        }));
    }
    text
}

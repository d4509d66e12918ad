//! Messages for characters that have no place in code, most of which arrive by pasting.

/// Characters that word processors put in place of ASCII: each with its name and what was meant.
const LOOK_ALIKES: &[(char, &str, &str)] = &[
    ('\u{00B4}', "acute accent", "'"),
    ('\u{00D7}', "multiplication sign", "*"),
    ('\u{00F7}', "division sign", "/"),
    ('\u{02DC}', "small tilde", "~"),
    ('\u{2010}', "hyphen", "-"),
    ('\u{2011}', "non-breaking hyphen", "-"),
    ('\u{2013}', "en dash", "-"),
    ('\u{2014}', "em dash", "-"),
    ('\u{2018}', "left single curly quote", "'"),
    ('\u{2019}', "right single curly quote", "'"),
    ('\u{2032}', "prime", "'"),
    ('\u{21D2}', "double arrow", "=>"),
    ('\u{2212}', "minus sign", "-"),
    ('\u{223C}', "tilde operator", "~"),
    ('\u{2260}', "not-equal sign", "!="),
    ('\u{2264}', "less-or-equal sign", "<="),
    ('\u{2265}', "greater-or-equal sign", ">="),
    ('\u{22C8}', "bowtie", "><"),
    ('\u{301C}', "wave dash", "~"),
];

/// Names `c`, and says what to type in its place if that is clear.
pub(super) fn describe(c: char) -> (String, Option<String>) {
    let code = format!("U+{:04X}", u32::from(c));
    let advice = |meant: &str| Some(format!("write `{meant}` instead"));
    if let Some((_, name, meant)) = LOOK_ALIKES.iter().find(|entry| entry.0 == c) {
        return (format!("`{c}` ({code}, {name})"), advice(meant));
    }
    match c {
        '\u{FF01}'..='\u{FF5E}' => {
            let meant = char::from((u32::from(c) - 0xFEE0) as u8).to_string();
            (format!("`{c}` ({code}, full-width form)"), advice(&meant))
        }
        char::REPLACEMENT_CHARACTER => {
            (format!("{code}, which stands for bytes that are not Unicode"), None)
        }
        '#' => ("`#`".into(), Some("a comment starts with `//`".into())),
        _ if c.is_control() => (format!("{code} (a control character)"), None),
        _ if c.is_ascii() => (format!("`{c}`"), None),
        _ => (
            format!("`{c}` ({code})"),
            Some("only comments and file names may go beyond ASCII".into()),
        ),
    }
}

/// Whether `c` is blank or invisible, as a non-breaking space or a stray byte-order mark is.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1A}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '\u{201C}' | '\u{201D}')
}

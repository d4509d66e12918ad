//! The formatter, on chosen and on generated texts.

mod generate;
mod inpla;
mod properties;
mod rust;

use inet_program::Formatter;

/// Checks the layout of `written`, and that it is final.
#[track_caller]
fn assert_formats(formatter: Formatter, written: &str, expected: &str) {
    for text in [written, expected] {
        let formatted = formatter.text("test", text).unwrap();
        assert!(formatted == expected, "expected:\n{expected}\nfound:\n{formatted}");
    }
}

//! Decodes, parses, checks and formats any bytes. Every diagnostic must point into the text.
#![no_main]

use inet_lang::{Formatter, Options, Source, check, is_incomplete};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::read("fuzz.in", bytes).expect("a small input in memory can be read");
    is_incomplete(source.text());
    for formatter in [Formatter::inpla(), Formatter::rust()] {
        if let Ok(formatted) = formatter.text("fuzz.in", source.text()) {
            assert!(formatter.text("fuzz.in", &formatted).is_ok());
        }
    }
    // Generated paths must not reach the files of the machine that runs this.
    for diagnostic in check(source, &Options::new().allow_use(false)) {
        assert!(diagnostic.span().is_some(), "{diagnostic}");
        for label in diagnostic.labels() {
            let (line, range) = (label.span.line_range(), label.span.range());
            assert!(line.start <= range.start && range.start <= line.end, "{diagnostic}");
            assert_eq!(label.span.text().len(), range.len());
        }
        assert!(diagnostic.to_string().starts_with("fuzz.in:"));
    }
});

//! Files as people save them.

use inet_exec_seq::Seq;
use inet_lang::{Options, Session, Source, check};

const PROGRAM: &str = "// caf\u{E9}\na ~ [1,\n 2]; // end\na;";

fn run(bytes: &[u8]) -> String {
    let (source, mut output) = (Source::read("a.in", bytes).unwrap(), Vec::new());
    Session::new(Options::new()).run(source, &Seq::new(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn every_encoding_and_line_end_gives_one_result() {
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let text = format!("{mark}{}", PROGRAM.replace('\n', line_end));
            let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
            for bytes in
                [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
                assert_eq!(run(&bytes), "[1,2]\n");
            }
        }
    }
    let utf32: Vec<_> =
        format!("\u{FEFF}{PROGRAM}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    assert_eq!(run(&utf32), "[1,2]\n");
}

#[test]
fn comments_may_be_latin_1_or_shift_jis() {
    assert_eq!(run(b"/* caf\xE9*/ a ~\xA01; // \x95\x5C\n/* \x83\x5C\x83\x7C*/ a;"), "1\n");
}

#[test]
fn pasted_spaces_are_spaces() {
    assert_eq!(run("a\u{A0}~\u{3000}1;\u{200B} a;".as_bytes()), "1\n");
}

#[test]
fn a_pasted_look_alike_is_named_at_its_line_and_column() {
    let cases = [
        ("a\u{2019} ~ 1;", "U+2019, right single curly quote"),
        ("a\u{FF5E}1;", "U+FF5E, full-width form"),
    ];
    for (line, name) in cases {
        let diagnostics =
            check(Source::new("a.in", format!("// \u{E9}\r\n\r{line}")), &Options::new());
        assert!(diagnostics[0].message().contains(name), "{}", diagnostics[0]);
        assert_eq!(diagnostics[0].span().unwrap().to_string(), "a.in:3:2");
    }
}

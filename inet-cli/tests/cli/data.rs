//! `--input`, `--json`, and a program that comes through a pipe.

use std::fs;
use std::io::{BufRead, BufReader, Write};

use crate::{Finished, inet, run};

pub fn given(name: &str, bytes: impl AsRef<[u8]>, flags: &[&str]) -> Finished {
    given_to("data;", name, bytes, flags)
}

pub fn given_to(program: &str, name: &str, bytes: impl AsRef<[u8]>, flags: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(name);
    fs::write(&file, bytes).unwrap();
    run(&[flags, &["--input", &format!("data={}", file.display())]].concat(), program)
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let wide: Vec<u8> =
        "\u{feff}a\tb\r\n1\t-2\r\n30\t4\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "1,-2\n30,4",
        "\u{feff}from,to\r\n1,-2\r\n\r\n30,4\r\n,\r\n",
        "Edges, as of 2026\n\n\"from\";\"to\";\n \"1\" ; -2.0;\n\"30\";\"4\";\n",
        "# 2 edges\n  1   -2\n 30    4\n",
        "1 \t-2\n30\t 4\t\n",
        "1 -2\n30\t4\n",
        "1\t\t-2\n30\t4\n",
        "\t1\t\t-2\n\t30\t\t4\n",
    ];
    for bytes in texts.map(str::as_bytes).into_iter().chain([&wide[..]]) {
        let finished = given("t.csv", bytes, &[]);
        assert_eq!(finished.out, "[(1,-2),(30,4)]\n", "{}", finished.err);
    }
    assert_eq!(given("t.txt", "n\n5\n6\n", &[]).out, "[5,6]\n");
    assert_eq!(given("t.txt", "1 2 1\t120\n2 3 1\t125\n", &[]).out, "[(1,2,1,120),(2,3,1,125)]\n");
    for empty in ["a,b\n", ""].map(|text| given("t.csv", text, &[])) {
        assert!(empty.out == "[]\n" && empty.err.contains("has no rows"), "{}", empty.err);
    }
}

#[test]
fn a_symmetric_matrix_gets_both_halves_counted_from_zero() {
    let matrix = |kind: &str, entries: &str| {
        given(
            "m.mtx",
            format!("%%MatrixMarket matrix coordinate {kind}\n% a note\n3 3 2\n{entries}"),
            &[],
        )
        .out
    };
    assert_eq!(matrix("pattern symmetric", "1 1\n3 2\n"), "[(0,0,1),(2,1,1),(1,2,1)]\n");
    assert_eq!(matrix("real general", "1 2 1.5e+01\n3 3 -4.000\n"), "[(0,1,15),(2,2,-4)]\n");
    assert_eq!(
        matrix("integer skew-symmetric", "2 1 5\n3 1 6\n"),
        "[(1,0,5),(0,1,-5),(2,0,6),(0,2,-6)]\n"
    );
}

#[test]
fn a_bad_value_is_refused_with_its_line_and_column() {
    let banner = "%%MatrixMarket matrix coordinate real general\n2 2 1\n";
    let cases = [
        ("t.csv", "a,b\n1,2\n\n3,4.5\n", "line 4, column 2: `4.5` is not an integer"),
        ("t.csv", "x,2\n3,4\n", "line 1, column 1: `x`"),
        ("t.csv", "1,2,3\n4,,6\n", "line 2, column 2: a value is missing"),
        ("t.csv", "a,b\n,2\n3,4\n", "line 2, column 1: a value is missing"),
        ("t.csv", "a,b\n#DIV/0!,2\n3,4\n", "line 2, column 1: `#DIV/0!`"),
        ("t.csv", "1\n#N/A\n3\n", "line 2, column 1: `#N/A`"),
        ("t.csv", "1,2\n3,4,5\n", "line 2, column 3: this row has 3 columns"),
        ("t.csv", "1;12.000\n", "thousands or a fraction"),
        ("t.csv", "n\nNA\n3\n", "line 2, column 1: `NA`"),
        ("t.tsv", "a\tb\tc\n1\t\t3\n", "line 2, column 2: a value is missing"),
        ("t.tsv", "a\tb\n1\t2 500\n", "line 2, column 2: `2 500`"),
        ("t.txt", "1 2\u{a0}500\n", "line 1, column 2"),
        ("t.csv", "a,b\nc,d\n", "line 2, column 1"),
        ("t.csv", "4611686018427387904\n", "outside the integers"),
        ("t.json", "[1,\n [2, \"x\"]]", "line 2, column 6: this value is not an integer"),
        ("t.json", "[{\"A\": 1}]", "expected an agent"),
        ("t.json", "[1, 2", "not JSON"),
        ("t.json", "{\"no name\": []}", "cannot name an agent"),
        ("m.mtx", &format!("{banner}1 1 0.5\n"), "line 3, column 3: `0.5`"),
        ("m.mtx", &format!("{banner}3 1 1\n"), "line 3, column 1: 3 is outside"),
        ("m.mtx", banner, "promises 1 entries, but the file has 0"),
    ];
    for (name, text, message) in cases {
        let finished = given(name, text, &[]);
        assert!(
            finished.status == 2 && finished.out.is_empty() && finished.err.contains(message),
            "{text}: {}",
            finished.err
        );
    }
}

#[test]
fn what_json_wrote_reads_back_the_same_at_any_depth() {
    let written = run(
        &["--json"],
        "a ~ [1, (), (2, [-3]), Node(Leaf, f(4)), %g, 5:6:End], b ~ 7:open;  a b;",
    )
    .out;
    let first = r#"[1,{"()":[]},{"()":[2,[-3]]},{"Node":[{"Leaf":[]},{"f":[4]}]},{"%g":[]},{":":[5,6,{"End":[]}]}]"#;
    assert_eq!(written, format!("{first}\n{{\":\":[7,null]}}\n"));
    assert_eq!(given("a.json", first, &[]).out, "[1,(),(2,[-3]),Node(Leaf,f(4)),%g,[5,6:End]\n");
    let deep = run(&["--json"], "nat(r) >< (int n) | n == 0 => r ~ Z | _ => r ~ S([t]), nat(t) ~ n - 1;  nat(a) ~ 50000;  a;").out;
    assert_eq!(deep.matches('S').count(), 50_000);
    assert!(given("deep.json", &deep, &["--json"]).out == deep);
}

#[test]
fn a_piped_statement_runs_before_the_pipe_closes() {
    let mut child = inet(&["--max-interactions", "3"]).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(b"a << Add(1,\n2);\na;\n").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "3");
    // The lines and the limit count on from the first part.
    input.write_all(b"b << Add(a, 1);\n").unwrap();
    let finished = child.wait_with_output().unwrap();
    assert_eq!(finished.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&finished.stderr).contains("<stdin>:4:1"));
}

#[test]
fn a_profile_can_be_written_as_csv() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rounds.csv");
    assert_eq!(
        run(&["profile", "-", "--csv", file.to_str().unwrap()], "Eraser ~ (A, B);").status,
        0
    );
    assert_eq!(
        fs::read_to_string(file).unwrap(),
        "first_round,last_round,interactions\n1,1,1\n2,2,2\n"
    );
}

#[test]
fn common_slips_get_their_own_advice() {
    let said = |arguments: &[&str], text: &str| run(arguments, text).err;
    let otherwise = said(&[], "f(r) >< (int n)\n| n < 0 => r ~ A\n| otherwise =>\n r ~ B;");
    assert!(otherwise.contains("write `_`") && otherwise.contains("<stdin>:3:3"));
    assert!(said(&[], "f(r) >< A -> r ~ B;").contains("followed by `=>`"));
    assert!(said(&["chek"], "").contains("neither a file nor a command"));
    assert!(
        said(&["check", "-"], "f(r) >< A => Add(a, 1) ~ b, Dup(b, r) ~ a;")
            .contains("vicious circle: `Add` → `b` → `Dup` → `a` → `Add`")
    );
    assert_eq!(
        run(&["../examples/inpla/fib.in", "-d", "N=10", "-fverbose-simulation-info"], "").out,
        "55\n"
    );
}

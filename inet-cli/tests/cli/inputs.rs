//! `--input` on files as collections ship them, and the options that go with it.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::data::{given, given_to};
use crate::{Finished, run};

const MATRIX: &str = "%%MatrixMarket matrix coordinate integer general\n2 3 2\n1 2 3\n2 3 7\n";
const ENTRIES: &str = "[(0,1,3),(1,2,7)]";

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).and_then(|()| encoder.finish()).unwrap()
}

#[track_caller]
fn assert_reads(finished: Finished, term: &str) {
    assert_eq!((finished.out.trim_end(), &*finished.err, finished.status), (term, "", 0));
}

#[track_caller]
fn assert_refused(finished: Finished, words: &str) {
    assert!(finished.status == 2 && finished.err.contains(words), "{words}: {}", finished.err);
}

fn market(kind: &str, body: &str, flags: &[&str]) -> Finished {
    given("m", format!("%%MatrixMarket matrix {kind}\n{body}"), flags)
}

#[test]
fn gzip_is_known_by_its_content_and_bounded_by_what_comes_out() {
    let (start, rest) = MATRIX.split_at(60);
    assert_reads(given("m.txt", gzip(MATRIX), &[]), ENTRIES);
    assert_reads(given("m.gz", [gzip(start), gzip(rest)].concat(), &[]), ENTRIES);
    assert_reads(given("m.gz", MATRIX, &[]), ENTRIES);
    assert_refused(given("n.json.gz", gzip("1 2"), &[]), "not JSON");
    let mut bytes = gzip(MATRIX);
    assert_refused(given("m.gz", &bytes[..bytes.len() - 4], &[]), "cut short");
    *bytes.last_mut().unwrap() ^= 1;
    assert_refused(given("m.gz", bytes, &[]), "damaged");
    let large = given("m.gz", gzip(vec![b' '; 1 << 20]).repeat(257), &[]);
    assert!(large.status == 3 && large.err.contains("256 MiB"), "{}", large.err);
}

#[test]
fn a_file_with_no_data_is_refused_by_its_kind() {
    let tar = [&[b'm'; 257][..], b"ustar\0", MATRIX.as_bytes()].concat();
    let cases: [(&[u8], &str); 10] = [
        (&gzip(tar), "a tar archive: unpack one file with `tar -xOf"),
        (&gzip(gzip(MATRIX)), "compressed twice"),
        (b"BZh91AY&SY\x80", "`bzip2 -dc FILE`, and pipe that to `--input NAME=-`"),
        (b"PK\x03\x04\x14\0", "a zip archive"),
        (b"\x07\0\0\0\x08\0\0\0", "a binary file"),
        (b"<!DOCTYPE html>\n404\n", "a web page"),
        (b"Not found", "text but no data"),
        (b"Dear reader, this is prose.\n", "text but no data"),
        (b"It goes on\nfor two lines.\n", "text but no data"),
        (b"# Only\n% comments\n", "text but no data"),
    ];
    cases.into_iter().for_each(|(bytes, words)| assert_refused(given("a.csv", bytes, &[]), words));
}

#[test]
fn a_banner_is_known_however_it_starts() {
    for start in ["%", "", "%%% ", "% A title\n%%", "#"] {
        assert_reads(given("m.txt", MATRIX.replacen("%%", start, 1), &[]), ENTRIES);
    }
    assert_reads(given("m.txt", "% MatrixMarket was its source\n1 2\n", &[]), "[(1,2)]");
}

#[test]
fn real_values_are_scaled_or_read_as_a_pattern() {
    let real =
        |flags: &[&str]| market("coordinate real skew-symmetric", "2 2 1\n2 1 1.005\n", flags);
    assert_refused(real(&[]), "`--pattern` reads every value as 1, and `--scale N`");
    assert_reads(real(&["--pattern"]), "[(1,0,1),(0,1,1)]");
    assert_reads(real(&["--scale", "100"]), "[(1,0,101),(0,1,-101)]");
    assert_refused(real(&["--scale", "9e18"]), "line 3, column 3");
    let complex =
        |flags: &[&str]| market("coordinate complex general", "1 1 1\n1 1 .5 -2\n", flags);
    assert_refused(complex(&[]), "`--pattern`");
    assert_reads(complex(&["--pattern"]), "[(0,0,1)]");
    assert_reads(given("t", "1 2 3\n4 5 0.25\n", &["--scale", "10"]), "[(1,2,30),(4,5,3)]");
    assert!(given("t", "1 2\n", &["--pattern"]).err.contains("changes nothing"));
}

#[test]
fn an_array_goes_column_by_column() {
    let general = |flags: &[&str]| market("array real general", "2 2\n1\n0.0\n3\n4\n", flags);
    assert_reads(general(&[]), "[(0,0,1),(1,0,0),(0,1,3),(1,1,4)]");
    assert_reads(general(&["--pattern"]), "[(0,0,1),(0,1,1),(1,1,1)]");
    let triangle = |kind: &str, body: &str| market(&format!("array integer {kind}"), body, &[]);
    assert_reads(triangle("symmetric", "2 2\n1\n2\n3\n"), "[(0,0,1),(1,0,2),(0,1,2),(1,1,3)]");
    assert_reads(
        triangle("skew-symmetric", "3 3\n1\n2\n3\n"),
        "[(1,0,1),(0,1,-1),(2,0,2),(0,2,-2),(2,1,3),(1,2,-3)]",
    );
    assert_refused(triangle("general", "2 2\n1\n2\n3\n"), "promises 4 entries, but the file has 3");
    assert_refused(triangle("symmetric", "2 3\n1\n"), "is square");
}

#[test]
fn a_dimacs_graph_is_its_adjacency_matrix() {
    assert_reads(given("g", "c two arcs\np sp 3 2\na 1 2 3\nc\na 2 3 7\n", &[]), ENTRIES);
    assert_reads(given("g", "p edge 3 1\ne 3 1\n", &[]), "[(2,0,1),(0,2,1)]");
    assert_refused(given("g", "p sp 3 2\na 1 2 3\n", &[]), "promises 2 entries");
    assert_refused(given("g", "p cnf 2 1\n1 -2 0\n", &[]), "DIMACS");
    assert_reads(given("t", "p q\n1 2\n", &[]), "[(1,2)]");
}

#[test]
fn a_matrix_defines_its_size_unless_something_else_does() {
    let size = |start: &str, flags: &[&str]| {
        given_to(
            &format!("{start} a ~ (DATA_ROWS, DATA_COLUMNS); a; free data;"),
            "m",
            MATRIX,
            flags,
        )
    };
    assert_reads(size("", &[]), "(2,3)");
    assert_reads(size("const DATA_ROWS = 8;", &[]), "(8,3)");
    assert_reads(size("const DATA_ROWS = 8;", &["-d", "DATA_ROWS=9"]), "(9,3)");
    assert_reads(given_to("a ~ DATA_ROWS + 1, b ~ data;", "m", MATRIX, &["check", "-"]), "");
}

#[test]
fn columns_are_chosen_by_header_or_number() {
    let tables = [
        "Towns, 2026\nname,id,size\n\"Ash, Upper\",1,30\n#elm,2,4\n",
        "name\tID\tSize\nUpper Ash, Kent\t1\t30\t\n\t2\t4\t\n",
        "# Towns\n# name id size\n\"Upper Ash\" 1 30\nElm\t2 4\n",
    ];
    for (table, columns) in
        tables.iter().flat_map(|t| ["size,id", "3,2", "data=3,id"].map(|c| (t, c)))
    {
        assert_reads(given("t", table, &["--columns", columns]), "[(30,1),(4,2)]");
    }
    let chosen = |table: &str, columns: &str| given("t", table, &["--columns", columns]);
    assert_refused(given("t", tables[0], &[]), "`--columns`");
    assert_refused(chosen(tables[0], "sise"), "`name`, `id`, `size`");
    assert_refused(chosen(tables[0], "4"), "no row has numbers");
    assert_refused(chosen("a,a\n1,2\n", "a"), "two columns are headed `a`");
    assert_refused(chosen("name,n\nAsh,\nElm,2\n", "2"), "line 2, column 2: a value is missing");
    assert_refused(chosen("n,name\n1,\"Ash\n2,Elm\n", "n"), "never closed");
    assert_refused(chosen(tables[0], "other=1"), "no `--input` of that name");
    assert_refused(chosen(MATRIX, "1"), "is for tables");
}

#[test]
fn json_has_truth_values_and_strings() {
    assert_reads(given("j", r#"[true, false, "Red"]"#, &[]), "[1,0,Red]");
    assert_reads(given("j", r#"["Red", "é 1", ""]"#, &["--text"]), "[[82,101,100],[233,32,49],[]]");
    assert_refused(given("j", r#"["a word"]"#, &[]), "`--text`");
}

#[test]
fn an_input_that_is_never_used_gets_a_warning() {
    for flags in [&["run", "-"], &["check", "-"], &["profile", "-"]] {
        let finished = given_to("a ~ [dtaa];", "m", MATRIX, flags);
        let said =
            ["never uses the input `data`", "`dtaa`?"].map(|words| finished.err.contains(words));
        assert_eq!((finished.status, said), (0, [true; 2]), "{}", finished.err);
    }
    assert_eq!(given_to("ifce;", "m", MATRIX, &[]).err, "");
}

#[test]
fn standard_input_holds_one_thing() {
    assert_refused(run(&["--input", "a=-"], "a;"), "both the program and an `--input`");
    let both = ["../examples/inpla/five.in", "--input", "a=-", "--input", "b=-"];
    assert_refused(run(&both, "1"), "only one");
}

#[test]
fn the_example_counts_triangles_as_three_nested_loops_do() {
    let mut random = fastrand::Rng::with_seed(1);
    for (case, size) in [0, 1, 3, 8, 9, 17, 33, 40].into_iter().enumerate() {
        let (mut joined, mut entries) = (vec![vec![false; size]; size], String::new());
        let count = size * size / 3;
        for _ in 0..count {
            let (a, b) = (random.usize(..size), random.usize(..size));
            (joined[a][b], joined[b][a]) = (true, true);
            entries += &format!("{} {} {:e}\n", a + 1, b + 1, random.f64());
        }
        let triples =
            (0..size).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c))));
        let triangles = triples.filter(|&(a, b, c)| joined[a][b] && joined[b][c] && joined[a][c]);
        let symmetry = ["general", "symmetric"][case % 2];
        let file = format!(
            "%%MatrixMarket matrix coordinate real {symmetry}\n{size} {size} {count}\n{entries}"
        );
        let command = |verb: &str| {
            run(&[verb, "../examples/inpla/triangles.in", "--input", "graph=-", "--pattern"], &file)
        };
        assert_reads(command("run"), &triangles.count().to_string());
        assert_reads(command("check"), "");
    }
    let unfed = run(&["check", "../examples/inpla/triangles.in"], "");
    assert!(unfed.err.contains("only with a matrix from `--input graph=FILE`"), "{}", unfed.err);
}

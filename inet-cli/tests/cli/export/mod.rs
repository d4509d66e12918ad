//! `inet types`, and `inet export`, whose programs are compiled and run.

mod generate;

use std::path::{Path, PathBuf};
use std::{fs, process::Command};

use fastrand::Rng;

use crate::{cargo::cargo, run};

const EXAMPLES: [(&str, &str); 12] = [
    ("fib", "N=15"),
    ("ack", "N=4"),
    ("nqueen", "N=6"),
    ("records", "N=20"),
    ("bitonic", "D=6"),
    ("matrix", "D=5"),
    ("closures", "N=1"),
    ("search", "N=100"),
    ("bsort", "N=100"),
    ("isort", "N=100"),
    ("qsort", "N=500"),
    ("msort", "N=500"),
];

const FEATURES: [&str; 7] = [
    // The box is opened before its integer exists, so it cannot wait for that.
    "open(five, content) >< Box(n) => five ~ 5, content ~ n;  open(k, c) ~ Box(m), m << Add(k, 1);  c;",
    "scale(r, int k) >< (int x) => r ~ k * x;  both(r, s) >< (int x) => r ~ x, s ~ [x];
     Map(a, (w, scale(w, 3))) ~ [1, 2], Zip(b, [A, b()]) ~ [[], [-1]], c << Append([(1, ())], []), %both ~ ((d, e), 4);
     a b; c d e; a; nothing;",
    "kind(r) >< Leaf => r ~ 0;  kind(r) >< (int n) => r ~ Leaf;  kind(r) >< other => r ~ Box(other);
     a << kind(Leaf), b << kind(5), c << kind(Box(2));  a b c;  d << kind(c);  d;  free d;  d;",
    "nat(r) >< (int n) | n == 0 => r ~ Z | _ => r ~ S(t), nat(t) ~ n - 1;  nat(n) ~ 50000;  prnat n;
     upto(r) >< (int n) => if n then r ~ n:t, upto(t) ~ n - 1 else r ~ [];  upto(l) ~ 40;  l;
     front ~ 4:rest;  rest ~ [rand(100)];  front;  Merger(m) ~ ([1, 2], []);  m;",
    "half(r) >< (int n) => r ~ 100 / n;  a << half(5);  a;  b << half(0);  b;",
    "const N = 4611686018427387903;  a ~ N;  a;  b << Add(N, 1);  b;",
    "f(r) >< A => r ~ B;  x << f(A);  x;  y << f(x);  y;",
];

#[test]
fn exported_programs_compile_without_warnings_and_print_the_same() {
    let (folder, mut random) =
        (Path::new(env!("CARGO_TARGET_TMPDIR")).join("export"), Rng::with_seed(1));
    fs::create_dir_all(&folder).unwrap();
    let examples = EXAMPLES.map(|(name, size)| {
        (fs::read_to_string(format!("../examples/inpla/{name}.in")).unwrap(), size)
    });
    let factor = std::env::var("INET_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let generated = (0..36 * factor).map(|at| match at % 6 {
        0 => generate::pipeline(&mut random),
        _ => generate::statements(&mut random),
    });
    let others = FEATURES.map(String::from).into_iter().chain(generated);
    let programs: Vec<_> =
        examples.into_iter().chain(others.map(|text| (text, "UNUSED=0"))).collect();
    for (at, (text, _)) in programs.iter().enumerate() {
        fs::write(folder.join(format!("p{at}.in")), text).unwrap();
    }
    let (mut modules, mut mains) = (String::new(), String::new());
    for (at, (text, size)) in programs.iter().enumerate() {
        let file: PathBuf = folder.join(format!("p{at}.rs"));
        let exported = run(&["export", "-", "-d", size, "-o", file.to_str().unwrap()], text);
        assert_eq!(exported.status, 0, "{text}\n{}", exported.err);
        fs::write(&file, fs::read_to_string(&file).unwrap().replace("\nfn main", "\npub fn main"))
            .unwrap();
        (modules, mains) = (modules + &format!("mod p{at};\n"), mains + &format!("p{at}::main, "));
    }
    let main = format!(
        "#![deny(warnings)]\n#![forbid(unsafe_code)]\n{modules}fn main() -> std::process::ExitCode {{ [{mains}][std::env::args().count() - 1]() }}"
    );
    fs::write(folder.join("exported.rs"), main).unwrap();
    let built = cargo("exported", &[folder.join("exported.rs")], &["build", "--quiet"]);
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    for (at, (text, size)) in programs.iter().enumerate() {
        let output = Command::new(folder.with_file_name("refusals").join("target/debug/exported"))
            .args(vec!["next"; at])
            .output()
            .unwrap();
        let direct = run(&["run", "-", "-t", "1", "-d", size], text);
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stdout)),
            (Some(direct.status), &*direct.out),
            "{text}"
        );
    }
}

#[test]
fn types_are_as_general_as_the_rules_allow() {
    let text = "swap(r) >< (a, b) => r ~ (b, a);  size(r) >< Leaf(int n) => r ~ n;  size(r) >< Node(a, b) => size(x) ~ a, size(y) ~ b, Add(r, x) ~ y;";
    let types = "type LeafOrNode { Leaf(i64), Node(in LeafOrNode, in LeafOrNode) }\ntype Tuple2<A, B> { Tuple2(in A, in B) }\n\n\
                 agent Swap<A, B>(r: out Tuple2<A, B>) >< Tuple2<B, A>;\nagent Size(r: out i64) >< LeafOrNode;\n";
    assert_eq!(run(&["types", "-"], text).out, types);
}

#[test]
fn a_program_with_no_typing_shows_both_uses_and_gives_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("main.rs");
    let text = "f(r) >< A => r ~ [];\nf(r) >< B => r ~ (1, 2);";
    let finished = run(&["export", "-", "-o", file.to_str().unwrap()], text);
    assert!(finished.status == 1 && !file.exists());
    assert!(
        ["no typing", "this is a list", "this is a pair", "<stdin>:1:18", "<stdin>:2:18"]
            .iter()
            .all(|part| finished.err.contains(part)),
        "{}",
        finished.err
    );
}

#[test]
fn a_name_that_only_the_evaluator_could_still_print_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("main.rs");
    let said = |text: &str| run(&["export", "-", "-o", file.to_str().unwrap()], text).err;
    assert!(said("a ~ 1;  b ~ [a];  a;").contains("has taken this name's value"));
    assert!(said("Add(r, 1) ~ x;  free x;  r;").contains("still waits"));
    assert_eq!(said("a ~ 1;  b << Add(2, a);  a b;"), "");
}

#[test]
fn comments_and_names_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("main.rs");
    let text = "const LIMIT = 3;\n/** Clips. */\nclip_to(theResult) >< (int type) => theResult ~ type % LIMIT; // Or wraps.\nr << clip_to(5); r;";
    assert_eq!(run(&["export", "-", "-o", file.to_str().unwrap()], text).status, 0);
    let rust = fs::read_to_string(file).unwrap();
    assert!(
        rust.contains(
            "    // Clips.\n    // Or wraps.\n    agent ClipTo(the_result: out i64) >< i64;\n"
        ),
        "{rust}"
    );
    assert!(
        rust.contains("const LIMIT: i64 = 3;") && rust.contains("the_result ~ rem(type2, LIMIT)?;")
    );
}

use serde_json::{Value, json};

use crate::client::Client;
use crate::{name_of, save, starts};

fn of_version(version: u32) -> impl Fn(&Value) -> bool {
    move |params| params["version"] == version
}

fn is_empty(params: &Value) -> bool {
    params["diagnostics"] == json!([])
}

fn replace(line: u32, from: u32, to: u32, text: &str) -> Value {
    let [start, end] = [from, to].map(|character| json!({ "line": line, "character": character }));
    json!({ "range": { "start": start, "end": end }, "text": text })
}

#[test]
fn errors_and_warnings_follow_each_edit() {
    let mut client = Client::new();
    client.open("a.in", "f(r) >< S(x) => r ~ (x, x);\ng(r) >< T(n) => r ~ n + 1;");
    let found = client.wait_for("a.in", of_version(0));
    assert_eq!(starts(&found), [[0, 24], [1, 20]]);
    assert_eq!([&found[0]["severity"], &found[1]["severity"]], [1, 2]);
    assert!(found[0]["message"].as_str().unwrap().starts_with("`x` occurs more than twice\n"));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"]["start"]["character"], 10);

    client.change("a.in", 1, json!([replace(0, 20, 26, "x"), replace(1, 10, 10, "int ")]));
    assert_eq!(client.wait_for("a.in", of_version(1)), [] as [Value; 0]);
}

#[test]
fn positions_count_utf16_units_and_every_line_end() {
    let mut client = Client::new();
    client.open("a.in", "\u{FEFF}/*é😀*/ ?;\r\n;\r/*😀*/ a ~ ?;\n");
    assert_eq!(starts(&client.wait_for("a.in", of_version(0))), [[0, 9], [2, 11]]);
    client.change("a.in", 1, json!([replace(2, 11, 12, "1"), replace(0, 9, 999, "/*😀*/?;")]));
    assert_eq!(starts(&client.wait_for("a.in", of_version(1))), [[0, 15]]);
}

#[test]
fn a_half_written_statement_hides_no_other_error() {
    for half in [
        "f(r",
        "f(r) ><",
        "f(r) >< Z =>",
        "f(r) >< Z => r ~",
        "a ~ [1,",
        "let a = 1;",
        "f(r) >< Z | 1 =>",
    ] {
        let mut client = Client::new();
        client.open("a.in", &format!("{half}\ng(r) >< S(x) => r ~ Z;\nh(r) >< Z => ;"));
        let lines: Vec<_> =
            starts(&client.wait_for("a.in", of_version(0))).iter().map(|it| it[0]).collect();
        assert_eq!(lines, [0, 1, 2], "{half}");
    }
}

#[test]
fn errors_cross_use_and_unsaved_text_counts() {
    let mut client = Client::new();
    save(&client, "lib/inner.in", "\ninc(r) >< Z => ;");
    save(&client, "lib/outer.in", "use \"inner.in\";");
    client.open("a.in", "const N = 1;\nuse \"lib/outer.in\";");
    let at_use = client.wait_for("a.in", of_version(0));
    assert_eq!(
        (starts(&at_use), &at_use[0]["message"]),
        (vec![[1, 4]], &json!("`inner.in` has errors"))
    );
    assert_eq!(name_of(&at_use[0]["relatedInformation"][0]["location"]["uri"]), "inner.in");
    assert_eq!(starts(&client.wait_for("inner.in", |_| true)), [[1, 4]]);

    // This relies on the constant of the program that uses it.
    client.open("lib/inner.in", "inc(r) >< (int n) => r ~ n + N;");
    for name in ["a.in", "outer.in", "inner.in"] {
        client.wait_for(name, is_empty);
    }
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("lib/inner.in") } }),
    );
    client.wait_for("a.in", |params| !is_empty(params));

    save(&client, "lib/inner.in", "");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    client.wait_for("inner.in", is_empty);
}

#[test]
fn a_use_that_cannot_be_followed_is_an_error() {
    let mut client = Client::new();
    save(&client, "folder/b.in", "");
    client.open("a.in", "use \"missing.in\";\nuse \"folder\";");
    assert_eq!(starts(&client.wait_for("a.in", of_version(0))), [[0, 0], [1, 0]]);
    client.open("unsaved.in", "use \"unsaved.in\"; use \"unsaved.in\";");
    assert!(!client.wait_for("unsaved.in", of_version(0)).is_empty());
}

use std::io::Write;

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use crate::client::Client;
use crate::{ask, starts};

const METHODS: [&str; 9] = [
    "hover",
    "definition",
    "documentHighlight",
    "references",
    "completion",
    "prepareRename",
    "rename",
    "documentSymbol",
    "formatting",
];

#[test]
fn requests_out_of_turn_or_out_of_shape_get_errors() {
    let mut client = Client::uninitialized();
    for (method, expected) in [
        ("textDocument/hover", Some(ErrorCode::ServerNotInitialized)),
        ("initialize", None),
        ("initialize", Some(ErrorCode::InvalidRequest)),
        ("textDocument/hover", Some(ErrorCode::InvalidParams)),
        ("textDocument/unheardOf", Some(ErrorCode::MethodNotFound)),
        ("shutdown", None),
        ("textDocument/hover", Some(ErrorCode::InvalidRequest)),
    ] {
        client.notify("textDocument/didChange", json!([7]));
        let code = client.request(method, json!({})).err().map(|error| error.code);
        assert_eq!(code, expected.map(|code| code as i32), "{method}");
    }
    client.notify("exit", Value::Null);
    assert!(client.server.join().unwrap().unwrap());
}

#[test]
fn the_server_ends_with_its_editor() {
    let client = Client::new();
    drop(client.input);
    assert!(!client.server.join().unwrap().unwrap());

    let mut client = Client::new();
    client.input.write_all(b"not a header\n").unwrap();
    assert!(client.server.join().unwrap().is_err());
}

#[test]
fn text_that_is_not_unicode_is_still_checked() {
    let mut client = Client::new();
    let start = br#"{"method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:a","text":"/*"#;
    let open = [&start[..], b"\xFF", br#"\ud83d \ud83d\ude00 \\ud83d*/ ?"}}}"#].concat();
    for body in [&b"{ nonsense"[..], &open] {
        write!(client.input, "Content-Length: {}\r\n\r\n", body.len()).unwrap();
        client.input.write_all(body).unwrap();
    }
    assert_eq!(starts(&client.wait_for("untitled:a", |_| true)), [[0, 17]]);
}

#[test]
fn deep_nesting_needs_no_stack() {
    let text = format!("§f(r) >< Z => r ~ {}Z{};", "S(".repeat(20_000), ")".repeat(20_000));
    assert!(ask("hover", &text)["contents"]["value"].as_str().unwrap().contains("f(r: out)"));
}

/// `INET_SEEDS=10` draws ten times as many.
#[test]
fn any_edit_and_any_request_get_an_answer() {
    const PROGRAM: &str = "const N = 2; use \"a.in\";\n/** Maps. */ map(r, f) >< x:xs => r ~ y:ys, f ~ (y, x);\n\
        Z >< pick(r, int n) | n > N => r << Add(n, 1) | _ => if n then r ~ m where m = -n else r ~ %map;\n\
        let k = 1 in pick(a, k) ~ Z, (b, [c | d]) ~ (*L)e end; prnat a; free b c; exit;";
    let pieces: Vec<_> = PROGRAM
        .split_inclusive([' ', '(', ')'])
        .chain(["😀", "\r", "\"", "/*", "\0", "\u{FEFF}"])
        .collect();
    let mut client = Client::new();
    for seed in 0..30 * std::env::var("INET_SEEDS").map_or(1, |factor| factor.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        client.open("a.in", &PROGRAM.replace("use \"a.in\";", ""));
        for version in 1..5 {
            let [line, character] = [random.usize(..5), random.usize(..100)];
            let [start, end] = [0, random.usize(..6)]
                .map(|more| json!({ "line": line, "character": character + more }));
            let text = pieces[random.usize(..pieces.len())];
            client.change(
                "a.in",
                version,
                json!([{ "range": { "start": start, "end": end }, "text": text }]),
            );
            for method in METHODS {
                let position = [random.usize(..5), random.usize(..70)];
                if let Err(error) = client.ask(method, "a.in", position, json!({ "newName": "Q" }))
                {
                    assert_eq!(
                        error.code,
                        ErrorCode::RequestFailed as i32,
                        "seed {seed}: {method}"
                    );
                }
            }
        }
    }
}

use crate::run;

#[test]
fn the_server_speaks_on_standard_streams_and_exits_as_the_protocol_says() {
    let framed = |json: &str| format!("Content-Length: {}\r\n\r\n{json}", json.len());
    let [initialize, open, shutdown, exit] = [
        r#"{"id":1,"method":"initialize","params":{}}"#,
        r#"{"method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:a","text":"a ~ ?;"}}}"#,
        r#"{"id":2,"method":"shutdown"}"#,
        r#"{"method":"exit"}"#,
    ]
    .map(framed);
    let orderly = run(&["lsp", "--stdio"], &format!("{initialize}{open}{shutdown}{exit}"));
    assert_eq!((orderly.status, &*orderly.err), (0, ""));
    assert!(orderly.out.contains("unexpected character `?`"), "{}", orderly.out);
    assert_eq!(run(&["lsp"], &format!("{initialize}{exit}")).status, 1);
}

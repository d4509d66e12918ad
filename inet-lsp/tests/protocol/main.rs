//! The server, spoken to as an editor speaks to it.

mod client;
mod diagnostics;
mod features;
mod robustness;

use std::fs;

use client::{Client, name_of};
use serde_json::{Value, json};

/// Opens `a.in`, and gives the position of the `§` in its text.
fn at(marked: &str) -> (Client, [usize; 2]) {
    let (mut client, before) = (Client::new(), marked.split('§').next().unwrap());
    client.open("a.in", &marked.replace('§', ""));
    let line = before.rsplit('\n').next().unwrap();
    (client, [before.matches('\n').count(), line.encode_utf16().count()])
}

fn ask(method: &str, marked: &str) -> Value {
    let (mut client, position) = at(marked);
    client.ask(method, "a.in", position, json!({})).unwrap()
}

fn save(client: &Client, name: &str, text: &str) {
    let path = client.folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// The line and the character at which each item's range starts.
fn starts<'v>(items: impl IntoIterator<Item = &'v Value>) -> Vec<[u64; 2]> {
    let start =
        |item: &Value| ["line", "character"].map(|it| item["range"]["start"][it].as_u64().unwrap());
    items.into_iter().map(start).collect()
}

/// Applies edits that are in order.
fn edited(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let [line, character] =
            ["line", "character"].map(|it| position[it].as_u64().unwrap() as usize);
        let before: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        let units: Vec<u16> = text[before..].encode_utf16().take(character).collect();
        before + String::from_utf16(&units).unwrap().len()
    };
    edits.as_array().unwrap().iter().rfold(text.into(), |mut text: String, edit| {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        text.replace_range(range, edit["newText"].as_str().unwrap());
        text
    })
}

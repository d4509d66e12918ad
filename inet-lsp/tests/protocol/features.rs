use serde_json::{Value, json};

use crate::{ask, at, edited, name_of, save, starts};

const PROGRAM: &str = "\
const N = 3; // Not about len.

// Counts a list.
// Its members are erased.
len(r, int n) >< [] => r ~ n;
// Nor this.
len(r, int n) >< x:xs
| n > N => r ~ w, w ~ n, Eraser ~ x:xs
| _ => Eraser ~ x, len(w, n + 1) ~ xs, r ~ Size(w);
size(r) >< Size(n) => r ~ n;
size(r) >< (int n) => r ~ n;
len(a, 0) ~ [N];
b << size(a);
b;
";

/// The program, with the cursor at the `§` of the first text that matches.
fn marked(part: &str) -> String {
    assert!(PROGRAM.contains(&part.replace('§', "")));
    PROGRAM.replacen(&part.replace('§', ""), part, 1)
}

fn hover(marked: &str) -> String {
    ask("hover", marked)["contents"]["value"].as_str().unwrap().into()
}

fn places(method: &str, part: &str) -> Vec<[u64; 2]> {
    starts(ask(method, &marked(part)).as_array().unwrap())
}

fn rename(marked: &str, name: &str) -> Result<String, String> {
    let (mut client, position) = at(marked);
    let edit = client
        .ask("rename", "a.in", position, json!({ "newName": name }))
        .map_err(|error| error.message)?;
    Ok(edited(&marked.replace('§', ""), &edit["changes"][client.uri("a.in")]))
}

#[test]
fn hover_shows_an_agents_type_directions_and_comment() {
    assert_eq!(
        hover(&marked("le§n(a")),
        "```rust\nagent len<A>(r: out SizeOrInt, n: i64) >< Chain<A>;\n```\n\n\
         `len` takes a value at its principal port.\n\nCounts a list.  \nIts members are erased."
    );
    assert!(hover(&marked("§Size(w)")).contains("type SizeOrInt { Size(in SizeOrInt), Int(i64) }"));
    assert_eq!(hover(&marked("[§N]")), "```rust\nconst N = 3;\n```");
    assert!(hover("a ~ §Dup(b, c);").starts_with("```rust\nDup(a: out, b: out)\n```"));
    let own = hover("§Add(r) >< (a, b) => r ~ a, Eraser ~ b;");
    assert!(own.contains("(r: out A)") && !own.contains("built in"), "{own}");
    assert_eq!(ask("hover", &marked("// Nor §this")), Value::Null);
}

#[test]
fn an_agent_keeps_its_type_whatever_else_is_wrong() {
    let text = "inc(r) >< (int n) => r ~ n + 1;\ntwice(r) >< (int n) => inc(inc(r)) ~ n;\nhalf(r) ><\n\
                odd(r) >< [] => r ~ 0;\nodd(r) >< (a, b) => r ~ a, Eraser ~ b;\n";
    assert!(hover(&text.replace("twice", "§twice")).contains("agent twice(r: out i64) >< i64;"));
    let untyped = hover(&text.replacen("odd", "§odd", 1));
    assert!(
        untyped.contains("odd(r: out)") && untyped.contains("one wire carries both"),
        "{untyped}"
    );
}

#[test]
fn a_type_that_doubles_with_each_rule_is_not_spelt() {
    let rule =
        |n: usize| format!("f{}(r) >< S(x) => f{n}(y) ~ S(x), Dup(a, b) ~ y, r ~ (a, b);\n", n + 1);
    let text = (0..12).map(rule).collect::<String>() + "f0(r) >< S(x) => r ~ x;\n§f12(r) ~ S(1);";
    assert!(hover(&text).contains("a type has over 200 parts"));
    let rule = |n: usize| format!("g{}(r) >< x => g{n}(g{n}(r)) ~ x;\n", n + 1);
    let text = (0..60).map(rule).collect::<String>() + "g0(r) >< x => r ~ [x];\n§g60(r) ~ 1;";
    assert!(hover(&text).contains("a type has over 200 parts"));
}

#[test]
fn a_name_shows_its_direction_and_its_other_end() {
    assert!(hover(&marked("len(§r")).starts_with("`r` is an output of this rule."));
    assert!(hover(&marked("x:§xs\n")).starts_with("`xs` is an input of this rule."));
    assert!(hover(&marked("len(§w")).starts_with("`w` is a wire. A value goes into it here"));
    assert!(hover(&marked("r ~ §w")).starts_with("`w` is a wire. A value comes out of it here"));
    assert!(hover(&marked("w ~ §n")).starts_with("`n` is an integer"));
    let ends = ask("documentHighlight", &marked("Size(§w)"));
    assert_eq!(
        (starts(ends.as_array().unwrap()), [&ends[0]["kind"], &ends[1]["kind"]]),
        (vec![[8, 23], [8, 48]], [&json!(3), &json!(2)])
    );
    assert_eq!(places("documentHighlight", "| _ => Eraser ~ §x"), [[6, 17], [7, 34], [8, 16]]);
    assert_eq!(places("documentHighlight", "size(§a)"), [[11, 4], [12, 10]]);
}

#[test]
fn definitions_are_rules_and_references_are_all_uses() {
    assert_eq!(places("definition", "§len(a"), [[4, 0], [6, 0]]);
    assert_eq!(places("definition", "[N§]"), [[0, 6]]);
    assert_eq!(places("definition", "\n§b;"), [[12, 0]]);
    assert_eq!(places("references", "§len(a"), [[4, 0], [6, 0], [8, 19], [11, 0]]);
    let (mut client, position) = at(&marked("§len(a"));
    let uses = client.ask(
        "references",
        "a.in",
        position,
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(starts(uses.unwrap().as_array().unwrap()), [[8, 19], [11, 0]]);
}

#[test]
fn rename_changes_one_thing_everywhere() {
    let text = "f(r) >< Z => r ~ f, f ~ Z; // f\nf(r) >< S(x) => f(r\nMap(a, %§f) ~ [];";
    let renamed = "g'(r) >< Z => r ~ f, f ~ Z; // f\ng'(r) >< S(x) => g'(r\nMap(a, %g') ~ [];";
    assert_eq!(rename(text, "g'").unwrap(), renamed);
    assert_eq!(
        rename(&marked("r ~ §w"), "v").unwrap(),
        PROGRAM.replace("r ~ w, w ~", "r ~ v, v ~")
    );
    assert_eq!(rename("§a ~ 1; a; free a; a ~ 2; a;", "b").unwrap(), "b ~ 1; b; free b; a ~ 2; a;");
}

#[test]
fn rename_refuses_to_change_the_meaning() {
    for (part, name, why) in [
        ("§len(a", "size", "already in use"),
        ("§len(a", "Append", "built-in"),
        ("§Eraser ~", "Drop", "built-in"),
        ("§len(a", "where", "no keyword"),
        ("§len(a", "", "cannot name"),
        ("[§N]", "limit", "capital letter"),
        ("r ~ §w", "xs", "already in use"),
        ("r ~ §w", "W", "small letter"),
        ("size(§a)", "b", "already in use"),
        ("// §Nor", "a", "can be renamed"),
    ] {
        assert!(rename(&marked(part), name).unwrap_err().contains(why), "{part} {name}");
    }
}

#[test]
fn navigation_reaches_every_program_that_shares_the_agent() {
    let (mut client, position) = at("use \"lib/b.in\"; use \"c.in\"; §f(a) ~ Z;");
    save(&client, "lib/b.in", "f(r) >< Z => r ~ Z;");
    save(&client, "c.in", "");
    save(&client, "tests/user.inpla", "use \"lib/b.in\"; f(a) ~ Z;");
    save(&client, "stranger.in", "use \"c.in\"; f(r) >< Z => r ~ 1;");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    for position in [position, [0, 6]] {
        let found = client.ask("definition", "a.in", position, json!({})).unwrap();
        assert_eq!(name_of(&found[0]["uri"]), "b.in");
    }
    let edit = client.ask("rename", "a.in", position, json!({ "newName": "g" })).unwrap();
    let files: Vec<_> =
        edit["changes"].as_object().unwrap().keys().map(|uri| name_of(&json!(uri))).collect();
    assert_eq!(files, ["a.in", "b.in", "user.inpla"]);
}

#[test]
fn agents_complete_with_their_ports() {
    let insertion = |typed: &str, label: &str| {
        let items = ask("completion", &format!("{PROGRAM}{typed}"));
        let item = items.as_array()?.iter().find(|item| item["label"] == label)?;
        Some(item["insertText"].as_str().unwrap_or(label).to_owned())
    };
    for (typed, label, expected) in [
        ("le§", "len", Some("len(${1:r}, ${2:n})")),
        ("c << §", "len", Some("len(${1:n}, ${2:input})")),
        ("Map(c, %§", "len", Some("len")),
        ("§le(c, 0)", "len", Some("len")),
        ("App§", "Append", Some("Append(${1:r}, ${2:back})")),
        ("c ~ App§;", "App", None),
        ("c ~ §", "Eraser", Some("Eraser")),
        ("c ~ §", "N", Some("N")),
        ("c ~ §", "b", Some("b")),
        ("f(result) >< Z => re§", "result", Some("result")),
        ("f(result) >< Z => re§", "xs", None),
        ("// le§", "len", None),
    ] {
        assert_eq!(insertion(typed, label).as_deref(), expected, "{typed}");
    }
}

#[test]
fn the_outline_has_each_agent_with_its_rules() {
    let outline =
        ask("documentSymbol", &format!("{PROGRAM}half(r) >< Z =>\nZ >< size(r) => r ~ 0;"));
    let names = |symbols: &Value| {
        symbols.as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(names(&outline), ["N", "len", "size", "half", "size"]);
    assert_eq!(names(&outline[1]["children"]), ["len(r, int n) >< []", "len(r, int n) >< x:xs"]);
    assert_eq!(outline[1]["range"]["end"]["line"], 8);
}

#[test]
fn formatting_edits_only_the_lines_that_change() {
    let text = "a ~ 1;\r\n/*😀*/b~2;\r\nb;\r\n";
    let edits = ask("formatting", text);
    assert_eq!(edits[0]["newText"], "/*😀*/ b ~ 2;\r\n");
    assert_eq!(edited(text, &edits), "a ~ 1;\r\n/*😀*/ b ~ 2;\r\nb;\r\n");
    assert_eq!((ask("formatting", "a ~ 1;\n"), ask("formatting", "a ~")), (json!([]), Value::Null));
}

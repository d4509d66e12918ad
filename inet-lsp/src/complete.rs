//! Completion of agents with their ports, constants, names and keywords.

use std::collections::BTreeSet;

use inet_program::operator::Binary;
use inet_program::syntax::lexer::{KEYWORDS, Token, comment_length, tokens};
use serde_json::{Value, json};

use crate::hover::with_directions;
use crate::index::{Agent, Index, Meaning};
use crate::server::Cursor;

// The protocol's kinds of item.
const FUNCTION: u8 = 3;
const CONSTRUCTOR: u8 = 4;
const VARIABLE: u8 = 6;
const KEYWORD: u8 = 14;
const CONSTANT: u8 = 21;

/// How an agent is written at the cursor.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Term,
    /// After `<<`: without its outputs, and with what its principal port meets.
    Call,
    /// After `%`, or before brackets that are already there.
    Alone,
}

pub fn complete(cursor: &Cursor<'_>, has_snippets: bool) -> Option<Value> {
    let (index, text) = (cursor.index, cursor.file.text());
    let typed = cursor.occurrence();
    let word = typed.map_or(cursor.offset..cursor.offset, |it| it.range.clone());
    let mut form = form_after(&text[..word.start])?;
    if text[word.end..].starts_with('(') {
        form = Form::Alone;
    }
    // What is being typed is no agent or name yet.
    let is_only_typed = |name: &str| {
        typed.is_some_and(|it| index.text(it) == name && index.same(it).nth(1).is_none())
    };
    let types = index.types().as_ref().ok();
    let mut items = Vec::new();
    for (name, agent) in
        index.agents.iter().filter(|(name, it)| it.is_builtin || !is_only_typed(name))
    {
        if let Some(value) = agent.constant {
            items.push(json!({ "label": name, "kind": CONSTANT, "detail": value.to_string() }));
            continue;
        }
        let detail = types.and_then(|types| types.get(name).cloned());
        items.push(json!({
            "label": name,
            "kind": if index.is_function(agent) { FUNCTION } else { CONSTRUCTOR },
            "detail": detail.unwrap_or_else(|| with_directions(index, name, agent)),
            "insertText": insertion(index, name, agent, form, has_snippets),
            "insertTextFormat": if has_snippets { 2 } else { 1 },
        }));
    }
    items.extend(names(cursor).into_iter().map(|name| json!({ "label": name, "kind": VARIABLE })));
    items.extend(KEYWORDS.iter().map(|(word, _)| json!({ "label": word, "kind": KEYWORD })));
    Some(items.into())
}

/// `None` in a comment or a string.
fn form_after(text: &str) -> Option<Form> {
    let (mut last, mut end) = ([Token::End; 2], 0);
    for (token, extent) in tokens(text).filter(|&(token, _)| token != Token::End) {
        (last, end) = ([last[1], token], extent.range().end);
    }
    let mut gap = text[end..].trim_start();
    while let Some(length) = comment_length(gap) {
        if length == gap.len() && gap.starts_with("//") {
            return None;
        }
        gap = gap[length..].trim_start();
    }
    match last {
        [_, Token::UnclosedComment | Token::UnclosedString] if end == text.len() => None,
        [_, Token::Abbreviation] => Some(Form::Call),
        [before, Token::Binary(Binary::Mod)] if !before.ends_operand() => Some(Form::Alone),
        _ => Some(Form::Term),
    }
}

fn insertion(index: &Index, name: &str, agent: &Agent, form: Form, has_snippets: bool) -> String {
    let is_left_out = |at: usize| form == Form::Call && index.is_output(agent, at) == Some(true);
    let ports = agent.ports.iter().enumerate().filter(|&(at, _)| !is_left_out(at));
    let ports =
        ports.map(|(at, port)| if port.is_empty() { format!("p{}", at + 1) } else { port.clone() });
    let ports = ports.chain((form == Form::Call).then(|| "input".into()));
    let ports: Vec<_> = ports
        .zip(1..)
        .map(|(port, at)| if has_snippets { format!("${{{at}:{port}}}") } else { port })
        .collect();
    if form == Form::Alone || (ports.is_empty() && name.starts_with(char::is_uppercase)) {
        return name.into();
    }
    format!("{name}({})", ports.join(", "))
}

/// Those of the statement that is being written, and outside a rule those of the nets before it.
fn names<'c>(cursor: &'c Cursor<'_>) -> BTreeSet<&'c str> {
    let index = cursor.index;
    let started = index
        .statements
        .iter()
        .rposition(|it| it.file == cursor.number && it.range.start <= cursor.offset);
    let Some(latest) = started else { return BTreeSet::new() };
    let range = &index.statements[latest].range;
    let is_inside = cursor.offset < range.end || !cursor.file.text()[range.clone()].ends_with(';');
    let is_rule = |at: usize| index.statements[at].defines.is_some();
    let is_visible = |at: usize| {
        if is_inside && is_rule(latest) { at == latest } else { at <= latest && !is_rule(at) }
    };
    let typed = cursor.occurrence();
    let names = index
        .occurrences
        .iter()
        .filter(|it| matches!(it.meaning, Meaning::Name(_)) && is_visible(it.statement));
    names
        .filter(|&it| !typed.is_some_and(|typed| std::ptr::eq(typed, it)))
        .map(|it| index.text(it))
        .collect()
}

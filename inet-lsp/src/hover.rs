//! What is known about the agent or the name under the cursor.

use inet_program::syntax::lexer::comment_length;
use serde_json::{Value, json};

use crate::index::{Agent, Definition, Index, Meaning, Name, Occurrence};
use crate::server::Cursor;

pub fn hover(cursor: &Cursor<'_>) -> Option<Value> {
    let (index, at) = (cursor.index, cursor.occurrence()?);
    let text = match &at.meaning {
        Meaning::Agent => about_agent(index, index.text(at))?,
        Meaning::Name(name) => about_name(index, at, &index.names[*name]),
        Meaning::File(path) => format!("`{}`", path.display()),
    };
    Some(
        json!({ "contents": { "kind": "markdown", "value": text }, "range": cursor.file.lines.range(&at.range) }),
    )
}

/// `split(low: out, high: out, pivot: in)`
pub fn with_directions(index: &Index, name: &str, agent: &Agent) -> String {
    let port = |(at, name): (usize, &String)| {
        let direction = index.is_output(agent, at).map_or("?", |it| if it { "out" } else { "in" });
        if name.is_empty() { direction.into() } else { format!("{name}: {direction}") }
    };
    let ports: Vec<String> = agent.ports.iter().enumerate().map(port).collect();
    if ports.is_empty() { name.into() } else { format!("{name}({})", ports.join(", ")) }
}

fn about_agent(index: &Index, name: &str) -> Option<String> {
    let (agent, code) = (index.agents.get(name)?, |text: &str| format!("```rust\n{text}\n```"));
    let mut paragraphs = Vec::new();
    if let Some(value) = agent.constant {
        paragraphs.push(code(&format!("const {name} = {value};")));
    } else {
        let declaration = index.declaration(name);
        let typed = declaration.as_ref().ok().cloned().flatten();
        paragraphs.push(code(&typed.unwrap_or_else(|| with_directions(index, name, agent))));
        let gives = agent.symbol.and_then(|symbol| index.program.directions.is_source((symbol, 0)));
        let verb = gives.map(|gives| if gives { "gives" } else { "takes" });
        paragraphs
            .extend(verb.map(|verb| format!("`{name}` {verb} a value at its principal port.")));
        paragraphs.extend(agent.is_builtin.then(|| "It is built in.".into()));
        paragraphs.extend(
            declaration.err().map(|error| format!("No type is shown, since {}.", error.message())),
        );
    }
    paragraphs.extend(comment(index, name));
    Some(paragraphs.join("\n\n"))
}

fn about_name(index: &Index, at: &Occurrence, name: &Name) -> String {
    let text = index.text(at);
    if name.is_integer {
        return format!("`{text}` is an integer, which can be used any number of times.");
    }
    let first = &index.occurrences[name.ends[0]];
    let kind = match (name.is_port, first.gives) {
        (true, Some(true)) => "an input of this rule",
        (true, Some(false)) => "an output of this rule",
        (true, None) => "a port of this rule",
        (false, _) => "a wire",
    };
    let direction = match at.gives {
        Some(true) => "A value goes into it here, and comes out at its other end.",
        Some(false) => "A value comes out of it here, which goes in at its other end.",
        None => "Nothing shows which way its value goes.",
    };
    format!("`{text}` is {kind}. {direction}")
}

/// The comments directly above an agent's first rule or a constant, without their marks.
pub fn comment(index: &Index, name: &str) -> Option<String> {
    let at = index.statements.iter().position(|statement| match &statement.defines {
        Some((Definition::Rule { owner: Some(its) } | Definition::Constant(its), _)) => its == name,
        _ => false,
    })?;
    let statement = &index.statements[at];
    let previous = index.statements[..at].iter().rfind(|it| it.file == statement.file);
    let mut rest = &index.files[statement.file].text()
        [previous.map_or(0, |it| it.range.end)..statement.range.start];
    let (mut lines, mut has_own_line) = (Vec::new(), previous.is_none());
    loop {
        let start = rest.find('/').unwrap_or(rest.len());
        let line_ends = rest[..start].matches('\n').count();
        has_own_line |= line_ends > 0;
        if line_ends > 1 {
            lines.clear();
        }
        let Some(length) = comment_length(&rest[start..]) else { break };
        let own = rest[start..start + length].lines().filter(|_| has_own_line);
        lines.extend(
            own.map(|line| {
                line.trim().trim_end_matches("*/").trim_start_matches(['/', '*']).trim()
            }),
        );
        rest = &rest[start + length..];
    }
    // Two spaces keep the author's lines apart in Markdown, where a row of dashes would make a heading.
    lines.retain(|line| line.is_empty() || line.contains(char::is_alphanumeric));
    Some(lines.join("  \n").trim().to_owned()).filter(|text| !text.is_empty())
}

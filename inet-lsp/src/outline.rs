//! The outline of a file: what it uses, its constants, and each agent with its rules.

use std::ops::Range;

use inet_program::diagnostic::excerpt;
use serde_json::{Value, json};

use crate::index::{Definition, Statement};
use crate::server::Cursor;

// The protocol's kinds of symbol.
const FILE: u8 = 1;
const METHOD: u8 = 6;
const FUNCTION: u8 = 12;
const CONSTANT: u8 = 14;

/// An editor that cannot show a tree gets its top level.
pub fn outline(cursor: &Cursor<'_>, is_tree: bool) -> Value {
    let file = cursor.file;
    let symbol = |name: &str,
                  kind: u8,
                  whole: &Range<usize>,
                  head: &Range<usize>,
                  children: Vec<Value>| {
        let name = if name.is_empty() { "><".into() } else { excerpt(name) };
        if !is_tree {
            return json!({ "name": name, "kind": kind, "location": file.location(whole) });
        }
        let [whole, head] = [whole, head].map(|range| file.lines.range(range));
        json!({ "name": name, "kind": kind, "range": whole, "selectionRange": head, "children": children })
    };
    let alone = |statement: &Statement| {
        let (definition, head) = statement.defines.as_ref()?;
        let kind = match definition {
            Definition::Rule { .. } => METHOD,
            Definition::Constant(_) => CONSTANT,
            Definition::Use => FILE,
        };
        Some(symbol(&file.text()[head.clone()], kind, &statement.range, head, Vec::new()))
    };
    let statements: Vec<_> =
        cursor.index.statements.iter().filter(|it| it.file == cursor.number).collect();
    let runs = statements.chunk_by(|a, b| owner(a).is_some() && owner(a) == owner(b));
    let symbols = runs.filter_map(|run| {
        let (Some(agent), Some((_, head))) = (owner(run[0]), &run[0].defines) else {
            return alone(run[0]);
        };
        let whole = run[0].range.start..run[run.len() - 1].range.end;
        Some(symbol(agent, FUNCTION, &whole, head, run.iter().copied().filter_map(alone).collect()))
    });
    symbols.collect()
}

fn owner(statement: &Statement) -> Option<&str> {
    match &statement.defines {
        Some((Definition::Rule { owner }, _)) => owner.as_deref(),
        _ => None,
    }
}

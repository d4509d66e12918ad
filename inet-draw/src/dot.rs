//! Writes diagrams in Graphviz's DOT language.

use crate::diagram::{Activity, Diagram, PRINCIPAL, Row};

const DEFAULTS: &str = "  graph [fontname=monospace, ordering=out]
  node [fontname=monospace, style=filled, fillcolor=white, height=0.4, width=0.4]
  edge [fontname=monospace, dir=both, labelfontsize=9, labeldistance=1.2]
";

pub fn document(title: &str, rows: &[Row]) -> String {
    let mut text = format!("digraph {} {{\n{DEFAULTS}", quoted(title));
    for (index, row) in rows.iter().enumerate() {
        if row.title.is_empty() {
            text.extend(row.panels.iter().map(|panel| net("n", &panel.diagram)));
            continue;
        }
        text += &format!("subgraph cluster_{index} {{\n  label={}\n", quoted(&row.title));
        // Graphviz sets clusters from right to left.
        for (number, panel) in row.panels.iter().enumerate().rev() {
            let mut caption = vec![if number == 0 { "before" } else { "after" }];
            caption.extend(panel.caption.iter().map(String::as_str));
            let prefix = format!("r{index}_{number}_");
            text +=
                &format!("subgraph cluster_{prefix} {{\n  label={}\n", quoted(&caption.join(", ")));
            text += &(net(&prefix, &panel.diagram) + "}\n");
        }
        text += "}\n";
    }
    text + "}\n"
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        '&' => "&amp;".into(),
        _ if c.is_control() => '\u{fffd}'.into(),
        _ => c.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

fn style(activity: Activity) -> &'static str {
    match activity {
        Activity::None => "",
        Activity::Waiting => ", color=\"#d2400e\", style=dashed",
        Activity::Active | Activity::Next => ", color=\"#d2400e\", penwidth=2",
    }
}

fn net(prefix: &str, diagram: &Diagram) -> String {
    if diagram.nodes.is_empty() {
        return format!("  {prefix}0 [label=\"(nothing to draw)\", shape=plain]\n");
    }
    let mut text = String::new();
    for (index, (node, activity)) in diagram.nodes.iter().zip(diagram.activities()).enumerate() {
        let kind = match &node.kind {
            None => ", shape=plain, fontcolor=\"#1c55b0\"",
            Some(kind) if kind.is_function => ", fillcolor=\"#e8ecf4\"",
            Some(_) => "",
        };
        let (label, style) = (quoted(&node.label()), style(activity));
        text += &format!("  {prefix}{index} [label={label}{kind}{style}]\n");
    }
    // Clockwise along the bottom of an agent is from right to left.
    for (_, wire, side) in diagram.ports().into_iter().flat_map(|ports| ports.into_iter().rev()) {
        let wire = diagram.wires[wire];
        if diagram.source(wire.ends) != side {
            continue;
        }
        let ends = [("tail", wire.ends[side]), ("head", wire.ends[1 - side])];
        let marks = ends.map(|(name, end)| match diagram.nodes[end.node].kind {
            None => format!("arrow{name}=none"),
            Some(_) if end.port == PRINCIPAL => format!("arrow{name}=inv"),
            Some(_) => format!("arrow{name}=none, {name}label={}", end.port),
        });
        let ([from, to], style) = (ends.map(|(_, end)| end.node), style(wire.activity));
        text += &format!("  {prefix}{from} -> {prefix}{to} [{}{style}]\n", marks.join(", "));
    }
    text
}

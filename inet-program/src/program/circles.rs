//! Warns of a vicious circle that one rule or statement writes out whole.

use std::collections::HashMap;

use inet_flow::{Class, Net};

use super::{Program, Ref, Symbol};
use crate::diagnostic::{Diagnostic, DiagnosticKind};
use crate::source::{Extent, Source};
use crate::syntax::tree::{Body, Form, Term};

/// The most steps of a circle that are named.
const MOST_SHOWN: usize = 12;

struct Drawing<'p> {
    program: &'p Program,
    net: Net,
    /// For each vertex, its agent unless it is a name, and where it is written.
    labels: Vec<(Option<Symbol>, Extent)>,
    wires: HashMap<u32, usize>,
}

impl Drawing<'_> {
    fn vertex(&mut self, symbol: Option<Symbol>, extent: Extent) -> usize {
        self.labels.push((symbol, extent));
        self.net.vertex()
    }

    fn agent(
        &mut self,
        symbol: Symbol,
        extent: Extent,
        ports: impl IntoIterator<Item = Option<Class>>,
    ) -> Option<Class> {
        let agent = self.vertex(Some(symbol), extent);
        for far in ports.into_iter().flatten() {
            let port = self.net.class(agent);
            self.net.join(port, far);
        }
        Some(self.net.principal(agent))
    }

    /// The free end of a term, unless it leads out of the body or is an integer.
    fn term(&mut self, term: &Term<Ref>) -> Option<Class> {
        let mut stack = Vec::new();
        for node in term {
            let count = self.program.children(node.form);
            let first = stack.len().saturating_sub(count);
            let mut ports = stack.drain(first..);
            let end = match node.form {
                Form::Named(Ref::Wire(wire)) => {
                    let vertex = self
                        .wires
                        .get(&wire)
                        .copied()
                        .unwrap_or_else(|| self.vertex(None, node.extent));
                    self.wires.insert(wire, vertex);
                    Some(self.net.class(vertex))
                }
                Form::Named(Ref::Agent(symbol)) if count > 0 => {
                    self.agent(symbol, node.extent, &mut ports)
                }
                // A circle through any cell of a list passes its first, so one agent will do.
                Form::Cons(_) => self.agent(Symbol::CONS, node.extent, &mut ports),
                _ => None,
            };
            drop(ports);
            stack.push(end);
        }
        stack.pop().flatten()
    }
}

impl Program {
    pub(super) fn circle(&self, body: &Body<Ref>, source: &Source) -> Option<Diagnostic> {
        let mut drawing = Drawing {
            program: self,
            net: Net::default(),
            labels: Vec::new(),
            wires: HashMap::new(),
        };
        for [left, right] in &body.connections {
            if let (Some(a), Some(b)) = (drawing.term(left), drawing.term(right)) {
                drawing.net.join(a, b);
            }
        }
        let circle = drawing.net.certain_circle()?;
        let name = |&vertex: &usize| match drawing.labels[vertex] {
            (Some(Symbol::CONS), _) => "a list".into(),
            (Some(symbol), _) if self.symbols[symbol].shape == super::Shape::Tuple => {
                "a tuple".into()
            }
            (Some(symbol), _) => format!("`{}`", self.name(symbol)),
            (None, extent) => format!("`{}`", source.span(extent).text()),
        };
        let mut steps: Vec<String> = circle.iter().take(MOST_SHOWN).map(name).collect();
        steps.extend((circle.len() > MOST_SHOWN).then(|| "…".into()));
        let message = format!("vicious circle: {} → {}", steps.join(" → "), steps[0]);
        let warning = Diagnostic::new(DiagnosticKind::Warning, message)
            .at(source.span(drawing.labels[circle[0]].1));
        Some(warning.note("each principal port is at an auxiliary port of the next agent, so none of them can ever interact"))
    }
}

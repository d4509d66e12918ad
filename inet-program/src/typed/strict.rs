//! Whether an agent may wait for its integers before it is made, and so hold them as attributes.
//!
//! It may in a program whose data only flows forward: no value has an output in it, and no right-hand
//! side feeds a call with that call's own result. Every call then ends once its inputs have.

use std::collections::HashMap;

use inet_flow::Graph;

use super::infer::{Body, Typing};
use super::term::{Kind, Term};
use crate::program::{Ref, Step};

/// Terms and names, with an edge from each to what takes its value.
struct Flow<'t> {
    typing: &'t Typing<'t>,
    graph: Graph,
    vertices: usize,
    /// Each wire by its body and its number there, and each living name by its own.
    names: HashMap<(Option<usize>, usize), usize>,
    has_output_in_value: bool,
}

impl Flow<'_> {
    fn supplies(&self, term: &Term) -> bool {
        self.typing.types.value(term.supplies)
    }

    fn join(&mut self, from: usize, to: usize, is_forward: bool) {
        if is_forward { self.graph.add(from, to) } else { self.graph.add(to, from) }
    }

    fn term(&mut self, term: &Term, key: &dyn Fn(u32) -> (Option<usize>, usize)) -> usize {
        self.vertices += 1;
        let vertex = self.vertices;
        if let Kind::Name(Ref::Wire(wire)) = term.kind {
            return *self.names.entry(key(wire)).or_insert(vertex);
        }
        for port in &term.ports {
            let (inner, is_input) = (self.term(port, key), self.supplies(port));
            self.has_output_in_value |= self.supplies(term) && !is_input;
            self.join(inner, vertex, is_input);
        }
        vertex
    }

    fn body(&mut self, body: &Body<'_>, key: &dyn Fn(u32) -> (Option<usize>, usize)) {
        for [left, right] in &body.connections {
            let (from, to) = (self.term(left, key), self.term(right, key));
            self.join(from, to, self.supplies(left));
        }
    }
}

pub(super) fn flows_forward(typing: &Typing<'_>) -> bool {
    let (graph, names) = (Graph::default(), HashMap::new());
    let mut flow = Flow { typing, graph, vertices: 0, names, has_output_in_value: false };
    let cases = typing.functions.values().flat_map(|function| &function.cases);
    for (at, body) in (typing.nets.len()..).zip(cases.flat_map(|case| &case.bodies)) {
        flow.body(body, &|wire| (Some(at), wire as usize));
    }
    let nets = typing.script.steps.iter().filter_map(|step| match step {
        Step::Net(net) => Some(net),
        _ => None,
    });
    let mut living = HashMap::new();
    for (at, (net, body)) in nets.zip(&typing.nets).enumerate() {
        let keys: Vec<_> = (net.wires.iter().enumerate())
            .map(|(number, wire)| match (wire.second_end.is_some(), living.len()) {
                (true, _) => (Some(at), number),
                (false, next) => (None, *living.entry(wire.name.ident).or_insert(next)),
            })
            .collect();
        flow.body(body, &|wire| keys[wire as usize]);
    }
    !flow.has_output_in_value && flow.graph.is_acyclic()
}

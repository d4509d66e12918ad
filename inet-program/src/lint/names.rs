//! Finds a name that is written where a function was meant, as `f` for `%f`.

use std::collections::{BTreeMap, HashSet};

use super::warning;
use crate::diagnostic::Diagnostic;
use crate::program::{NetStatement, Program, Ref, Shape, Step, Symbol};
use crate::source::Span;
use crate::syntax::Ident;
use crate::syntax::tree::{Form, Term};

#[derive(Default)]
pub(super) struct Names {
    /// Where each living name stands as a value, and whether each of those is a function's argument.
    values: BTreeMap<Ident, (Span, bool)>,
    /// Those that are given a value, printed or freed.
    meant: HashSet<Ident>,
}

impl Names {
    pub fn add(&mut self, program: &Program, step: &Step) {
        let Step::Net(net) = step else {
            return self.meant.extend(step.living_names().map(|(ident, _)| ident));
        };
        for [a, b] in &net.body.connections {
            self.term(program, net, a, b);
            self.term(program, net, b, a);
        }
    }

    /// Notes the living names in `term`, which is connected to `other`.
    fn term(&mut self, program: &Program, net: &NetStatement, term: &Term<Ref>, other: &Term<Ref>) {
        let directions = &program.directions;
        // For each place still to come, whether it takes a value and whether that is certain.
        let mut places = vec![match other.last().map(|root| root.form) {
            Some(Form::Named(Ref::Agent(agent))) if directions.is_function(agent) => (true, true),
            Some(Form::Named(Ref::Agent(agent))) => (agent == Symbol::PAIR, false),
            _ => (false, false),
        }];
        for node in term.iter().rev() {
            let (takes, is_certain) = places.pop().unwrap_or_default();
            match node.form {
                Form::Named(Ref::Wire(at)) if net.wires[at as usize].second_end.is_none() => {
                    let ident = net.wires[at as usize].name.ident;
                    let (span, earlier) =
                        (net.span.source().span(node.extent), self.values.get(&ident));
                    // Of two occurrences, one supplies the other unless both are arguments.
                    if !takes
                        || earlier.is_some_and(|&(_, was_certain)| !(is_certain && was_certain))
                    {
                        self.meant.insert(ident);
                    }
                    self.values.entry(ident).or_insert((span, is_certain));
                }
                Form::Named(Ref::Agent(agent)) => {
                    let is_named = program.symbols[agent].shape == Shape::Named;
                    let is_call = is_named && directions.is_function(agent);
                    let takes = |port: usize| !(is_named && directions.is_output(agent, port));
                    places.extend(
                        (0..program.symbols[agent].arity).map(|port| (takes(port), is_call)),
                    );
                }
                form => places.resize(places.len() + program.children(form), (true, false)),
            }
        }
    }

    pub fn meant_as_functions(self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        self.values.into_iter().filter_map(move |(ident, (span, _))| {
            let is_meant = self.meant.contains(&ident) || program.is_input(ident);
            let advice = program.percent_advice(ident).filter(|_| !is_meant)?;
            let message = format!("`{}` is a name here, and nothing gives it a value", span.text());
            Some(warning(message).at(span).note(advice))
        })
    }
}

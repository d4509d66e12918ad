//! Which end of each wire gives its value, from the directions that are inferred for agents' ports.

use std::collections::HashMap;

use inet_program::program::{Program, Shape, Symbol};
use inet_program::syntax::tree::{Form, Node, Written};

use super::{Index, Meaning};

/// What its place says about one end of a wire.
#[derive(Clone, Copy)]
enum Hint {
    Gives(bool),
    /// Tuples and lists mostly carry data, but they can also take it apart.
    LikelyGives(bool),
    /// It is connected to the name that ends at this offset.
    Meets(usize),
}

/// By the offset at which a name ends, which is also where its node does.
#[derive(Default)]
pub struct Hints(HashMap<(usize, usize), Hint>);

pub fn symbol(program: &Program, node: &Node<Written>) -> Option<Symbol> {
    let Form::Named(Written::Agent(ident, arity)) = node.form else { return None };
    program.symbols.find(ident, arity as usize, Shape::Named)
}

/// The direction of an auxiliary port, from 0, unless nothing shows it.
pub fn is_output(program: &Program, agent: Symbol, port: usize) -> Option<bool> {
    let directions = &program.directions;
    let is_known =
        directions.is_function(agent) || directions.is_source((agent, port + 1)).is_some();
    is_known.then(|| directions.is_output(agent, port))
}

fn end_of_name(node: &Node<Written>) -> Option<usize> {
    matches!(node.form, Form::Named(Written::Name(_))).then(|| node.extent.range().end)
}

impl Hints {
    /// In a pattern, a port that takes a value from the net gives it to the rule.
    pub fn add_term(
        &mut self,
        program: &Program,
        file: usize,
        term: &[Node<Written>],
        is_pattern: bool,
    ) {
        let mut stack: Vec<Option<usize>> = Vec::new();
        for node in term {
            let count = match node.form {
                Form::Named(Written::Agent(_, arity) | Written::Tuple(arity)) => arity as usize,
                Form::Cons(heads) => heads as usize + 1,
                Form::Unary(_) | Form::Test(_) => 1,
                Form::Binary(_) | Form::Logic(_) => 2,
                Form::Int(_) | Form::Named(_) => 0,
            };
            for (port, name) in stack.drain(stack.len().saturating_sub(count)..).enumerate() {
                let hint = match symbol(program, node) {
                    Some(agent) => {
                        is_output(program, agent, port).map(|it| Hint::Gives(it != is_pattern))
                    }
                    None => Some(Hint::LikelyGives(is_pattern)),
                };
                self.0.extend(name.map(|name| (file, name)).zip(hint));
            }
            stack.push(end_of_name(node));
        }
        let wildcard = stack.pop().flatten().filter(|_| is_pattern);
        self.0.extend(wildcard.map(|name| ((file, name), Hint::Gives(true))));
    }

    pub fn add_connection(
        &mut self,
        program: &Program,
        file: usize,
        terms: &[Vec<Node<Written>>; 2],
    ) {
        for (term, other) in [(&terms[0], &terms[1]), (&terms[1], &terms[0])] {
            self.add_term(program, file, term, false);
            let (Some(name), Some(other)) = (term.last().and_then(end_of_name), other.last())
            else {
                continue;
            };
            let hint = match (symbol(program, other), end_of_name(other), other.form) {
                (Some(agent), ..) => match program.directions.is_source((agent, 0)) {
                    Some(gives) => Hint::Gives(gives),
                    None => Hint::LikelyGives(true),
                },
                (_, Some(end), _) => Hint::Meets(end),
                (.., Form::Cons(_) | Form::Named(Written::Tuple(_))) => Hint::LikelyGives(true),
                _ => Hint::Gives(true),
            };
            self.0.insert((file, name), hint);
        }
    }
}

impl Index {
    /// Spreads the hints along the wires, the certain ones first.
    pub(super) fn settle_directions(&mut self, hints: &Hints) {
        let places = self.occurrences.iter().map(|it| (it.file, it.range.end));
        let by_place: HashMap<_, _> = places.clone().zip(0..).collect();
        let hints: Vec<_> = places.map(|place| hints.0.get(&place).copied()).collect();
        for is_certain in [true, false] {
            for (seed, hint) in hints.iter().enumerate() {
                let mut waiting = match *hint {
                    Some(Hint::Gives(gives)) if is_certain => vec![(seed, gives)],
                    Some(Hint::LikelyGives(gives)) if !is_certain => vec![(seed, gives)],
                    _ => continue,
                };
                while let Some((at, gives)) = waiting.pop() {
                    let end = &mut self.occurrences[at];
                    let (Meaning::Name(name), None) = (&end.meaning, end.gives) else { continue };
                    let ends = &self.names[*name].ends;
                    end.gives = Some(gives);
                    // A port has an end in each right-hand side, and all of them face the first.
                    let others = if at == ends[0] { &ends[1..] } else { &ends[..1] };
                    waiting.extend(others.iter().map(|&other| (other, !gives)));
                    if let Some(Hint::Meets(other)) = hints[at] {
                        waiting
                            .extend(by_place.get(&(end.file, other)).map(|&other| (other, !gives)));
                    }
                }
            }
        }
    }
}

//! Call-by-need normalisation with no fans, which checks the terms that are not stratified.

use crate::term::{Node, Program, Symbol};

/// The most cells and frames together, which keeps the machine within about 1 GiB.
const MOST_CELLS: usize = 1 << 24;

#[derive(Clone, Copy)]
enum Value {
    /// A node, and the cell at which its environment starts.
    Closure(usize, usize),
    Atom(Symbol),
    /// The cells of a function with an atom at its head, and of its argument.
    Stuck(usize, usize),
    /// An environment: the cell of the innermost variable, and that of the rest.
    Scope(usize, usize),
}

enum Frame {
    Argument(usize),
    Update(usize),
}

/// The normal form of the term at `root`, or none if it takes too many steps or cells.
pub fn normalise(program: &Program, root: usize, mut budget: u64) -> Option<Vec<Symbol>> {
    let mut cells = vec![Value::Closure(root, 0)];
    let (mut symbols, mut frames, mut todo) = (Vec::new(), Vec::new(), vec![(0, 0)]);
    while let Some((cell, mut depth)) = todo.pop() {
        let mut value = cells[cell];
        frames.push(Frame::Update(cell));
        loop {
            budget = budget.checked_sub(1).filter(|_| cells.len() + frames.len() < MOST_CELLS)?;
            let mut store = |value: Value| {
                cells.push(value);
                cells.len() - 1
            };
            value = match value {
                Value::Closure(node, scope) => match program.nodes[node] {
                    Node::App(function, argument) => {
                        frames.push(Frame::Argument(store(Value::Closure(argument, scope))));
                        Value::Closure(function, scope)
                    }
                    Node::Global(global) => match program.globals[global].body {
                        Some(body) => Value::Closure(body, 0),
                        None => Value::Atom(Symbol::Free(global as u32)),
                    },
                    Node::Var(index) => {
                        budget = budget.checked_sub(index as u64 / 16)?;
                        let cell = look_up(&cells, scope, index);
                        frames.push(Frame::Update(cell));
                        cells[cell]
                    }
                    Node::Lam(body) => {
                        let argument = match frames.pop() {
                            Some(Frame::Argument(argument)) => argument,
                            Some(Frame::Update(cell)) => {
                                cells[cell] = value;
                                continue;
                            }
                            None => {
                                symbols.push(Symbol::Lam);
                                depth += 1;
                                store(Value::Atom(Symbol::Bound(depth - 1)))
                            }
                        };
                        Value::Closure(body, store(Value::Scope(argument, scope)))
                    }
                },
                _ => match (frames.pop(), value) {
                    (Some(Frame::Argument(argument)), _) => Value::Stuck(store(value), argument),
                    (Some(Frame::Update(cell)), _) => {
                        cells[cell] = value;
                        continue;
                    }
                    (None, Value::Stuck(function, argument)) => {
                        symbols.push(Symbol::App);
                        todo.push((argument, depth));
                        cells[function]
                    }
                    (None, Value::Atom(symbol)) => break symbols.push(symbol),
                    (None, _) => unreachable!("an environment is not a term"),
                },
            };
        }
    }
    Some(symbols)
}

fn look_up(cells: &[Value], mut scope: usize, mut index: usize) -> usize {
    loop {
        match cells[scope] {
            Value::Scope(cell, _) if index == 0 => return cell,
            Value::Scope(_, rest) => (scope, index) = (rest, index - 1),
            _ => unreachable!("the parser binds every variable"),
        }
    }
}

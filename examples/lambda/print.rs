//! Normal forms as text that reads back as the same term.

use crate::term::{Program, Symbol};
use std::collections::HashSet;

#[derive(PartialEq)]
enum Place {
    Body,
    Function,
    Argument,
    /// The `)` after an argument.
    End,
}

/// The number that `symbols` stand for, if they are a Church numeral.
pub fn numeral(symbols: &[Symbol]) -> Option<usize> {
    let [Symbol::Lam, Symbol::Lam, calls @ .., Symbol::Bound(1)] = symbols else { return None };
    calls.chunks(2).all(|call| call == [Symbol::App, Symbol::Bound(0)]).then_some(calls.len() / 2)
}

/// Binders are named `a` to `z`, `a1` and so on by depth, but never as a free variable is.
pub fn show(program: &Program, symbols: &[Symbol]) -> String {
    let free_name = |symbol: &Symbol| match *symbol {
        Symbol::Free(global) => Some(program.globals[global as usize].name.as_str()),
        _ => None,
    };
    let free: HashSet<&str> = symbols.iter().filter_map(free_name).collect();
    let mut unused = (0..).map(variable).filter(|name| !free.contains(name.as_str()));
    let (mut text, mut names) = (String::new(), Vec::new());
    let mut places = vec![(Place::Body, 0)];
    for (at, symbol) in symbols.iter().enumerate() {
        let Some((place, depth)) = places.pop() else { break };
        if place == Place::Argument {
            text.push(' ');
            if matches!(symbol, Symbol::Lam | Symbol::App) {
                text.push('(');
                places.push((Place::End, depth));
            }
        }
        match *symbol {
            Symbol::Lam => {
                names.extend(unused.by_ref().take(usize::from(depth == names.len())));
                let continues = at > 0 && symbols[at - 1] == Symbol::Lam;
                let end = if symbols[at + 1] == Symbol::Lam { " " } else { ". " };
                text.extend([if continues { "" } else { "\\" }, &names[depth], end]);
                places.push((Place::Body, depth + 1));
            }
            Symbol::App => places.extend([(Place::Argument, depth), (Place::Function, depth)]),
            Symbol::Bound(binder) => text.push_str(&names[binder as usize]),
            Symbol::Free(_) => text.extend(free_name(symbol)),
        }
        while places.pop_if(|(place, _)| *place == Place::End).is_some() {
            text.push(')');
        }
    }
    text
}

fn variable(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

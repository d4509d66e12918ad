//! What a program has defined so far, and the checks that turn syntax into steps to run.

mod builtins;
mod check;
mod circles;
mod directions;
mod reader;
mod rules;
mod scope;
mod symbols;

use std::collections::HashMap;

pub use directions::Directions;
pub use reader::{NetStatement, Reader, Step};
pub use rules::{Reaction, Ref, Rule, Rules, pair_key};
pub use scope::Wire;
pub use symbols::{Shape, Symbol, Symbols};

use crate::source::Span;
use crate::syntax::{Ident, Idents};

#[derive(Debug)]
struct Constant {
    value: i64,
    /// `None` if the caller defined it.
    span: Option<Span>,
}

#[derive(Debug)]
pub struct Program {
    pub idents: Idents,
    pub symbols: Symbols,
    pub rules: Rules,
    pub directions: Directions,
    constants: HashMap<Ident, Constant>,
    generated: builtins::Generated,
    /// Whether using one name with two arities is an error, and not only a warning.
    strict_arity: bool,
}

impl Program {
    pub fn new(constants: &[(String, i64)], strict_arity: bool) -> Self {
        let mut idents = Idents::default();
        let mut program = Self {
            symbols: Symbols::new(&mut idents),
            idents,
            rules: Rules::default(),
            directions: Directions::default(),
            constants: HashMap::new(),
            generated: builtins::Generated::default(),
            strict_arity,
        };
        program.load_prelude();
        for (name, value) in constants {
            let constant = Constant { value: *value, span: None };
            program.constants.entry(program.idents.intern(name)).or_insert(constant);
        }
        program
    }

    /// Brings the generated rules and the directions up to date. Call it before using either.
    pub fn complete(&mut self) {
        self.generate_rules();
        self.infer_directions();
    }

    /// The agent of this name, which may be new. `None` if the table is full.
    pub fn symbol(&mut self, name: &str, arity: usize, shape: Shape) -> Option<Symbol> {
        self.symbols.intern(self.idents.intern(name), arity, shape)
    }

    /// The name of an agent, without its ports.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.idents[self.symbols[symbol].ident]
    }
}

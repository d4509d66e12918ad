//! What a program has defined so far, and the checks that turn syntax into steps to run.

mod advice;
mod builtins;
mod check;
mod circles;
mod directions;
mod inputs;
pub mod printed;
mod reader;
mod rules;
mod scope;
mod symbols;
mod unary;

use std::collections::HashMap;

pub use directions::Directions;
pub use inputs::Input;
pub(crate) use inputs::input_measured_by;
pub use reader::{NetStatement, Reader, Step};
pub use rules::{Reaction, Ref, Rule, Rules, pair_key};
pub use scope::Wire;
pub use symbols::{Shape, Symbol, Symbols};

use crate::source::Span;
use crate::syntax::tree::Form;
use crate::syntax::{Ident, Idents};

#[derive(Debug)]
struct Constant {
    value: i64,
    origin: Origin,
}

#[derive(Debug)]
enum Origin {
    Caller,
    Program(Span),
    /// It is the size of a matrix, and gives way to any other definition.
    Input,
}

#[derive(Debug)]
pub struct Program {
    pub idents: Idents,
    pub symbols: Symbols,
    pub rules: Rules,
    pub directions: Directions,
    constants: HashMap<Ident, Constant>,
    inputs: Vec<inputs::Given>,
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
            inputs: Vec::new(),
            generated: builtins::Generated::default(),
            strict_arity,
        };
        program.load_prelude();
        for (name, value) in constants {
            let constant = Constant { value: *value, origin: Origin::Caller };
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

    /// How many of the terms before a node are its parts.
    pub fn children(&self, form: Form<Ref>) -> usize {
        match form {
            Form::Unary(_) | Form::Test(_) => 1,
            Form::Binary(_) | Form::Logic(_) => 2,
            Form::Cons(heads) => heads as usize + 1,
            Form::Named(Ref::Agent(symbol)) => self.symbols[symbol].arity,
            Form::Int(_) | Form::Named(_) => 0,
        }
    }

    /// The name of an agent, without its ports.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.idents[self.symbols[symbol].ident]
    }
}

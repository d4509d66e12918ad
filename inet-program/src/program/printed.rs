//! What decides how a term is printed. A session and an exported program both go by this.

use super::{Program, Shape, Symbol};

pub use super::unary::unary;

/// The source of [`unary`], for an exported program.
pub(crate) const UNARY: &str = include_str!("unary.rs");

/// Inpla stops a list after this many commas.
pub const LIST_COMMAS: usize = 30;

/// What is printed for a name that is not living, and what `prnat` prints for one.
pub const UNDEFINED: &str = "<NON-DEFINED>";
pub const UNDEFINED_NUMBER: &str = "<NOT-DEFINED>";

/// The error of `prnat`.
pub fn not_unary(name: &str) -> String {
    format!("`{name}` is not a unary number")
}

impl Program {
    /// The parts of what is printed before an agent's ports. The last is its bracket, if it has any.
    pub fn opening(&self, agent: Symbol) -> [&str; 3] {
        let (signature, name) = (self.symbols[agent], self.name(agent));
        let is_bare = signature.shape == Shape::Internal || name.starts_with(char::is_uppercase);
        match signature.shape {
            Shape::Percent => ["%", name, ""],
            Shape::Tuple => ["", "", "("],
            _ if signature.arity == 0 && is_bare => ["", name, ""],
            _ => ["", name, "("],
        }
    }
}

//! The agents of a program, as the drawing knows them.

use inet_draw::{End, Kind, Sketch};

use crate::program::{Program, Shape, Symbol};

/// Adds an agent, and gives its principal port.
pub(super) fn agent(
    sketch: &mut Sketch,
    program: &Program,
    symbol: Symbol,
    arity: usize,
    identity: u64,
) -> End {
    let name = match (symbol, program.symbols[symbol].shape, program.name(symbol)) {
        (Symbol::CONS, ..) => "Cons".into(),
        (_, Shape::Tuple, _) => "Tuple".into(),
        (_, Shape::Percent, name) => format!("%{name}"),
        (.., name) => name.into(),
    };
    let outputs = (0..arity).map(|index| program.directions.is_output(symbol, index)).collect();
    sketch.agent(
        name,
        Kind { is_function: program.directions.is_function(symbol), outputs },
        identity,
    )
}

/// Adds an agent that stands for any other.
pub(super) fn wildcard(sketch: &mut Sketch, name: &str) -> End {
    sketch.agent(name.into(), Kind::default(), 0)
}

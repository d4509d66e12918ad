//! A right-hand side as a symbolic net, in which names are connected at compile time.

use super::{Operand, Reg};
use crate::program::Symbol;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    Int(Operand),
    /// A term that is known only at run time.
    Unknown(Operand),
    Wire(u32),
    /// An output of the function.
    Hole(Reg),
    /// Its ports are `arity` values from index `first`.
    Agent {
        symbol: Symbol,
        arity: u16,
        first: u32,
    },
}

impl Value {
    pub fn symbol(self) -> Option<Symbol> {
        match self {
            Self::Int(_) => Some(Symbol::INT),
            Self::Agent { symbol, .. } => Some(symbol),
            Self::Unknown(_) | Self::Wire(_) | Self::Hole(_) => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Wiring {
    ports: Vec<Value>,
    /// What one end of each wire was connected to. The other end stands for that.
    wires: Vec<Option<Value>>,
    /// The connections left for run time. Neither side is a wire.
    pub connections: Vec<[Value; 2]>,
}

impl Wiring {
    /// Every value in the connections.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.connections.iter().flatten().flat_map(|&root| self.beneath(root))
    }

    /// `root` and every value in its ports, at any depth.
    pub fn beneath(&self, root: Value) -> impl Iterator<Item = Value> {
        let mut waiting = smallvec::SmallVec::<[Value; 8]>::from_slice(&[root]);
        std::iter::from_fn(move || {
            waiting.pop().inspect(|&value| waiting.extend(self.ports(value)))
        })
    }

    /// Whether the connections hold no more values than this.
    pub fn fits(&self, size: usize) -> bool {
        self.values().nth(size).is_none()
    }

    pub fn wire_count(&self) -> u32 {
        self.wires.len() as u32
    }

    pub fn wire(&mut self, index: u32) -> Value {
        self.wires.resize(self.wires.len().max(index as usize + 1), None);
        Value::Wire(index)
    }

    pub fn new_wire(&mut self) -> Value {
        self.wire(self.wire_count())
    }

    pub fn agent(&mut self, symbol: Symbol, ports: impl IntoIterator<Item = Value>) -> Value {
        let first = self.ports.len();
        self.ports.extend(ports);
        Value::Agent { symbol, arity: (self.ports.len() - first) as u16, first: first as u32 }
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Value::Wire(index) = value
            && let Some(far) = self.wires[index as usize]
        {
            value = far;
        }
        value
    }

    pub fn ports(
        &self,
        value: Value,
    ) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        let range = match value {
            Value::Agent { arity, first, .. } => {
                first as usize..first as usize + usize::from(arity)
            }
            _ => 0..0,
        };
        self.ports[range].iter().map(|&port| self.resolve(port))
    }

    pub fn port(&self, agent: Value, index: usize) -> Value {
        self.ports(agent).nth(index).expect("the agent has that port")
    }

    /// For a term `(w, g(w, ...))`, the agent `g`.
    pub fn closed_over(&self, term: Value) -> Option<Value> {
        if term.symbol() != Some(Symbol::PAIR) {
            return None;
        }
        let (wire, body) = (self.port(term, 0), self.port(term, 1));
        let is_closure = matches!(wire, Value::Wire(_)) && self.ports(body).next() == Some(wire);
        (is_closure && body.symbol() > Some(Symbol::MERGER)).then_some(body)
    }

    pub fn connect(&mut self, a: Value, b: Value) {
        match [self.resolve(a), self.resolve(b)] {
            [Value::Wire(a), Value::Wire(b)] if a == b => {}
            [Value::Wire(index), far] | [far, Value::Wire(index)] => {
                self.wires[index as usize] = Some(far);
            }
            pair => self.connections.push(pair),
        }
    }
}

//! A right-hand side as a symbolic net, in which names are connected at compile time.

use super::Operand;
use crate::program::Symbol;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Int(Operand),
    /// A term that is known only at run time.
    Unknown(Operand),
    Wire(u32),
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
            Self::Unknown(_) | Self::Wire(_) => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Wiring {
    ports: Vec<Value>,
    /// What one end of each wire was connected to. The other end stands for that.
    wires: Vec<Option<Value>>,
    /// The connections left for run time. Neither side is a wire.
    pub connections: Vec<[Value; 2]>,
}

impl Wiring {
    pub fn size(&self) -> usize {
        self.ports.len() + self.wires.len() + self.connections.len()
    }

    pub fn wire_count(&self) -> u32 {
        self.wires.len() as u32
    }

    pub fn wire(&mut self, index: u32) -> Value {
        self.wires.resize(self.wires.len().max(index as usize + 1), None);
        Value::Wire(index)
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

    pub fn ports(&self, value: Value) -> impl DoubleEndedIterator<Item = Value> {
        let range = match value {
            Value::Agent { arity, first, .. } => {
                first as usize..first as usize + usize::from(arity)
            }
            _ => 0..0,
        };
        self.ports[range].iter().map(|&port| self.resolve(port))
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

//! The names of one rule or net, and how often each is used.

use std::collections::HashMap;

use super::rules::{Port, Ref};
use crate::source::Extent;
use crate::syntax::Ident;
use crate::syntax::tree::Name;

/// A name that is neither a port nor an integer, and where its ends are.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub name: Name,
    pub second_end: Option<Extent>,
}

/// A use of a name beyond those allowed, with the earlier ones.
pub(super) enum Overuse {
    Port { pattern: Extent, used: Extent },
    Wire([Extent; 2]),
}

#[derive(Default)]
pub(super) struct Scope {
    pub ports: Vec<Port>,
    port_index: HashMap<Ident, u32>,
    /// Where this body uses each port.
    port_uses: Vec<Option<Extent>>,
    /// The bindings and wires of this body.
    locals: HashMap<Ident, Ref>,
    pub wires: Vec<Wire>,
}

impl Scope {
    /// Returns the earlier port of that name, if there is one.
    pub fn add_port(&mut self, port: Port) -> Option<Port> {
        let earlier = self.port_index.insert(port.name.ident, self.ports.len() as u32);
        self.ports.push(port);
        earlier.map(|index| self.ports[index as usize])
    }

    pub fn port_mut(&mut self, ident: Ident) -> Option<&mut Port> {
        self.port_index.get(&ident).map(|&index| &mut self.ports[index as usize])
    }

    pub fn start_body(&mut self) {
        self.locals = HashMap::new();
        self.wires.clear();
        self.port_uses.clear();
        self.port_uses.resize(self.ports.len(), None);
    }

    /// Returns whether the name already meant something.
    pub fn bind(&mut self, ident: Ident, index: usize) -> bool {
        self.locals.insert(ident, Ref::Bound(index as u32)).is_some()
            || self.port_index.contains_key(&ident)
    }

    fn lookup(&self, ident: Ident) -> Option<Ref> {
        let port = || self.port_index.get(&ident).map(|&index| Ref::Port(index));
        self.locals.get(&ident).copied().or_else(port)
    }

    pub fn integer(&self, ident: Ident) -> Option<Ref> {
        self.lookup(ident).filter(|&found| match found {
            Ref::Port(index) => self.ports[index as usize].is_int,
            _ => matches!(found, Ref::Bound(_)),
        })
    }

    /// Records one occurrence of a name in a term.
    pub fn occur(&mut self, name: Name) -> Result<Ref, Overuse> {
        let found = self.lookup(name.ident);
        match found {
            Some(Ref::Port(index)) if !self.ports[index as usize].is_int => {
                if let Some(used) = self.port_uses[index as usize].replace(name.extent) {
                    return Err(Overuse::Port {
                        pattern: self.ports[index as usize].name.extent,
                        used,
                    });
                }
            }
            Some(Ref::Wire(index)) => {
                let wire = &mut self.wires[index as usize];
                if let Some(second) = wire.second_end {
                    return Err(Overuse::Wire([wire.name.extent, second]));
                }
                wire.second_end = Some(name.extent);
            }
            _ => {}
        }
        Ok(found.unwrap_or_else(|| {
            let wire = Ref::Wire(self.wires.len() as u32);
            self.wires.push(Wire { name, second_end: None });
            self.locals.insert(name.ident, wire);
            wire
        }))
    }

    pub fn unused_ports(&self) -> impl Iterator<Item = Name> {
        let ports = self.ports.iter().zip(&self.port_uses);
        ports.filter(|(port, used)| !port.is_int && used.is_none()).map(|(port, _)| port.name)
    }
}

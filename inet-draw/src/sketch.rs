//! Builds a diagram from terms and connections.

use std::collections::HashMap;

use crate::diagram::{Activity, Diagram, End, Kind, Node, PRINCIPAL, Wire};

/// Something that is about to be connected.
#[derive(Clone, Debug)]
pub enum Loose {
    End(End),
    /// It is written inside an agent at whose auxiliary port it is, and is otherwise an agent itself.
    Attribute(String, u64),
    /// One of the two occurrences of a name.
    Name(u64),
}

/// Builds a [`Diagram`] from terms and connections.
#[derive(Debug)]
pub struct Sketch {
    diagram: Diagram,
    /// What the first occurrence of each name was connected to.
    open: HashMap<u64, Loose>,
    most: usize,
}

impl Sketch {
    pub fn new(most: usize) -> Self {
        Self { diagram: Diagram::default(), open: HashMap::new(), most }
    }

    /// `None` once the sketch has passed its limit.
    pub fn fits(&self) -> Option<()> {
        let Diagram { nodes, wires } = &self.diagram;
        (nodes.len() <= self.most && wires.len() <= 2 * self.most).then_some(())
    }

    fn node(&mut self, kind: Option<Kind>, name: String, identity: u64) -> End {
        let node = Node { kind, name, attributes: Vec::new(), identity, is_new: false };
        self.diagram.nodes.push(node);
        End { node: self.diagram.nodes.len() - 1, port: PRINCIPAL }
    }

    /// Gives the principal port.
    pub fn agent(&mut self, name: String, kind: Kind, identity: u64) -> End {
        self.node(Some(kind), name, identity)
    }

    pub fn free_name(&mut self, name: &str, identity: u64) -> Loose {
        Loose::End(self.node(None, name.into(), identity))
    }

    pub fn connect(&mut self, a: Loose, b: Loose) {
        self.connect_as(a, b, Activity::Active);
    }

    /// `activity` counts if two principal ports meet.
    pub fn connect_as(&mut self, a: Loose, b: Loose, activity: Activity) {
        let [a, b] = [a, b].map(|mut loose| {
            while let Loose::Name(name) = loose
                && let Some(far) = self.open.remove(&name)
            {
                loose = far;
            }
            loose
        });
        match [a, b] {
            [Loose::Name(a), Loose::Name(b)] if a == b => {}
            [Loose::Name(name), far] | [far, Loose::Name(name)] => _ = self.open.insert(name, far),
            [Loose::Attribute(text, _), Loose::End(end)]
            | [Loose::End(end), Loose::Attribute(text, _)]
                if end.port != PRINCIPAL =>
            {
                self.diagram.nodes[end.node].attributes.push((end.port, text));
            }
            pair => {
                let ends = pair.map(|loose| match loose {
                    Loose::End(end) => end,
                    Loose::Attribute(text, identity) => {
                        self.node(Some(Kind::default()), text, identity)
                    }
                    Loose::Name(_) => unreachable!("names are dealt with above"),
                });
                let is_principal = |end: &End| {
                    end.port == PRINCIPAL && self.diagram.nodes[end.node].kind.is_some()
                };
                let activity =
                    if ends.iter().all(is_principal) { activity } else { Activity::None };
                self.diagram.wires.push(Wire { ends, activity });
            }
        }
    }

    /// The diagram, if it fits. A wire whose other end was never seen ends in the open.
    pub fn finish(mut self) -> Option<Diagram> {
        let mut dangling: Vec<_> = (self.open.drain())
            .filter_map(|(_, far)| if let Loose::End(end) = far { Some(end) } else { None })
            .collect();
        dangling.sort_by_key(|end| (end.node, end.port));
        for end in dangling {
            let nothing = self.free_name("", 0);
            self.connect(Loose::End(end), nothing);
        }
        self.fits().map(|()| self.diagram)
    }
}

//! A net as a graph to draw.

use std::collections::HashMap;

use crate::program::{Program, Shape, Symbol};

/// The number of a principal port. Auxiliary ports count from 1.
pub(super) const PRINCIPAL: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct End {
    pub node: usize,
    pub port: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// `None` for a free name, whose one end has no number and no arrow.
    pub symbol: Option<Symbol>,
    name: String,
    /// The integers at its ports, which are written inside it as attributes.
    integers: Vec<(usize, String)>,
    /// The same in two diagrams of a running net if it may be the same agent.
    pub identity: u64,
    /// Whether the last step made it.
    pub is_new: bool,
}

impl Node {
    /// `Cons[3]`
    pub fn label(&self) -> String {
        let mut integers: Vec<_> = self.integers.iter().collect();
        integers.sort();
        let integers: Vec<_> = integers.into_iter().map(|(_, text)| text.as_str()).collect();
        match integers[..] {
            [] => self.name.clone(),
            _ => format!("{}[{}]", self.name, integers.join(", ")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Activity {
    None,
    /// Two principal ports meet, but an `int` port is still empty.
    Waiting,
    Active,
    /// The active pair that fires next.
    Next,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Wire {
    pub ends: [End; 2],
    pub activity: Activity,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Diagram {
    pub nodes: Vec<Node>,
    pub wires: Vec<Wire>,
}

impl Diagram {
    /// For each node, its ports in order, each with the index of its wire and its side of that.
    pub fn ports(&self) -> Vec<Vec<(usize, usize, usize)>> {
        let mut ports = vec![Vec::new(); self.nodes.len()];
        for (index, wire) in self.wires.iter().enumerate() {
            for (side, end) in wire.ends.into_iter().enumerate() {
                ports[end.node].push((end.port, index, side));
            }
        }
        ports.iter_mut().for_each(|ports| ports.sort_unstable());
        ports
    }

    /// For each node, the activity of its principal port.
    pub fn activities(&self) -> Vec<Activity> {
        let mut activities = vec![Activity::None; self.nodes.len()];
        for Wire { ends, activity } in &self.wires {
            ends.iter().for_each(|end| activities[end.node] = activities[end.node].max(*activity));
        }
        activities
    }
}

/// A diagram, and the lines above it.
#[derive(Debug)]
pub(super) struct Panel {
    pub caption: Vec<String>,
    pub diagram: Diagram,
}

/// One net, or a rule: its active pair, and then what replaces it in each branch.
#[derive(Debug)]
pub(super) struct Row {
    pub title: String,
    pub panels: Vec<Panel>,
}

/// Something that is about to be connected.
#[derive(Clone, Debug)]
pub(super) enum Loose {
    End(End),
    Integer(String, u64),
    /// One of the two occurrences of a name.
    Name(u64),
}

/// Builds a [`Diagram`] from terms and connections.
#[derive(Debug)]
pub(super) struct Sketch<'p> {
    program: &'p Program,
    diagram: Diagram,
    /// What the first occurrence of each name was connected to.
    open: HashMap<u64, Loose>,
    most: usize,
}

impl<'p> Sketch<'p> {
    pub fn new(program: &'p Program, most: usize) -> Self {
        Self { program, diagram: Diagram::default(), open: HashMap::new(), most }
    }

    /// `None` once the sketch has passed its limit.
    pub fn fits(&self) -> Option<()> {
        let Diagram { nodes, wires } = &self.diagram;
        (nodes.len() <= self.most && wires.len() <= 2 * self.most).then_some(())
    }

    fn node(&mut self, symbol: Option<Symbol>, name: String, identity: u64) -> End {
        let node = Node { symbol, name, integers: Vec::new(), identity, is_new: false };
        self.diagram.nodes.push(node);
        End { node: self.diagram.nodes.len() - 1, port: PRINCIPAL }
    }

    /// Gives the principal port.
    pub fn agent(&mut self, symbol: Symbol, identity: u64) -> End {
        let name = self.program.name(symbol);
        let name = match (symbol, self.program.symbols[symbol].shape) {
            (Symbol::CONS, _) => "Cons".into(),

            (_, Shape::Tuple) => "Tuple".into(),
            (_, Shape::Percent) => format!("%{name}"),
            _ => name.into(),
        };
        self.node(Some(symbol), name, identity)
    }

    /// An agent that stands for any other.
    pub fn wildcard(&mut self, name: &str) -> End {
        self.node(Some(Symbol::ANY), name.into(), 0)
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
            [Loose::Integer(text, _), Loose::End(end)]
            | [Loose::End(end), Loose::Integer(text, _)]
                if end.port != PRINCIPAL =>
            {
                self.diagram.nodes[end.node].integers.push((end.port, text));
            }
            pair => {
                let ends = pair.map(|loose| match loose {
                    Loose::End(end) => end,
                    Loose::Integer(text, identity) => self.node(Some(Symbol::INT), text, identity),
                    Loose::Name(_) => unreachable!("names are dealt with above"),
                });
                let is_principal = |end: &End| {
                    end.port == PRINCIPAL && self.diagram.nodes[end.node].symbol.is_some()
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

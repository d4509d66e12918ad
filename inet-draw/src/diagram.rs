//! A net as a graph to draw.

/// The number of a principal port. Auxiliary ports count from 1.
pub const PRINCIPAL: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub node: usize,
    pub port: usize,
}

/// Which way data flows through an agent.
#[derive(Clone, Debug, Default)]
pub struct Kind {
    /// Whether it takes in at its principal port.
    pub is_function: bool,
    /// Whether each auxiliary port gives a result.
    pub outputs: Vec<bool>,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// `None` for a free name, whose one end has no number and no arrow.
    pub kind: Option<Kind>,
    pub(crate) name: String,
    /// The attributes and the integers at its ports, which are written inside it.
    pub(crate) attributes: Vec<(usize, String)>,
    /// The same in two diagrams of a running net if it may be the same agent.
    pub identity: u64,
    /// Whether the last step made it.
    pub is_new: bool,
}

impl Node {
    /// `Cons[3]`
    pub fn label(&self) -> String {
        let mut attributes: Vec<_> = self.attributes.iter().collect();
        attributes.sort();
        let attributes: Vec<_> = attributes.into_iter().map(|(_, text)| text.as_str()).collect();
        match attributes[..] {
            [] => self.name.clone(),
            _ => format!("{}[{}]", self.name, attributes.join(", ")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Activity {
    None,
    /// Two principal ports meet, but an `int` port is still empty.
    Waiting,
    Active,
    /// The active pair that fires next.
    Next,
}

#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub ends: [End; 2],
    pub activity: Activity,
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub nodes: Vec<Node>,
    pub wires: Vec<Wire>,
}

impl Diagram {
    /// Which of a wire's two ends is drawn higher, so that data flows down the page. A principal port
    /// has the last word, and a free name has none.
    pub(crate) fn source(&self, ends: [End; 2]) -> usize {
        let [a, b] = ends.map(|End { node, port }| {
            let Some(Kind { is_function, outputs }) = &self.nodes[node].kind else { return 0 };
            let (weight, is_output) = match port {
                PRINCIPAL => (3, !is_function),
                _ => (1 + i8::from(*is_function), outputs.get(port - 1) == Some(&true)),
            };
            if is_output { weight } else { -weight }
        });
        usize::from(b > a)
    }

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
pub struct Panel {
    pub caption: Vec<String>,
    pub diagram: Diagram,
}

/// One net, or a rule: its active pair, and then what replaces it in each branch.
#[derive(Debug)]
pub struct Row {
    pub title: String,
    pub panels: Vec<Panel>,
}

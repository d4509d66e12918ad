//! Places a diagram on the page: `dagre` ranks the nodes and routes the wires, and each port then
//! goes on its agent's outline.

use std::f64::consts::FRAC_PI_2;

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

use super::diagram::{Activity, Diagram, Node, PRINCIPAL};
use super::flow::Flow;
use super::ports::clockwise;

/// The advance of one character of the monospace font.
pub(super) const CHARACTER: f64 = 7.9;
const LONGEST_LABEL: usize = 32;
const MARGIN: f64 = 26.0;

pub(super) type Point = [f64; 2];

/// An ellipse.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub label: String,
    pub centre: Point,
    pub radii: Point,
}

/// Where a wire leaves a shape, and in which direction.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Socket {
    pub at: Point,
    pub outward: Point,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Route {
    pub sockets: [Socket; 2],
    /// The points that it passes, from the first end to the second.
    pub bends: Vec<Point>,
}

/// The shape of each node and the route of each wire.
#[derive(Debug)]
pub(super) struct Layout {
    pub size: Point,
    pub shapes: Vec<Shape>,
    pub routes: Vec<Route>,
}

pub(super) fn lay_out(diagram: &Diagram, flow: &Flow) -> Layout {
    let ports = diagram.ports();
    let shapes = diagram.nodes.iter().zip(&ports).map(|(node, ports)| shape(node, ports.len()));
    let mut layout = Layout {
        size: [2.0 * MARGIN; 2],
        shapes: shapes.collect(),
        routes: vec![Route::default(); diagram.wires.len()],
    };
    layout.rank(diagram, flow);
    // The ranking knows nothing of clockwise, so its mirror image may suit the ports better.
    let plain = layout.place_ports(diagram, flow);
    layout.mirror();
    if layout.place_ports(diagram, flow) >= plain - 1e-6 {
        layout.mirror();
        layout.place_ports(diagram, flow);
    }
    layout
}

fn shape(node: &Node, ports: usize) -> Shape {
    let mut label = node.label();
    if let Some((cut, _)) = label.char_indices().nth(LONGEST_LABEL) {
        label.replace_range(cut.., "…");
    }
    let half = label.chars().count() as f64 * CHARACTER / 2.0;
    let height = (ports as f64 * 3.4).max(15.0);
    let radii = match node.symbol {
        Some(_) => [(half * 1.08 + 9.0).max(height), height],
        None => [half + 7.0, 11.0],
    };
    Shape { label, centre: [0.0; 2], radii }
}

/// The nodes in an order that depends only on the net's shape, so that a step moves few of them.
fn walk(diagram: &Diagram) -> Vec<usize> {
    let (ports, nodes) = (diagram.ports(), &diagram.nodes);
    let mut waiting: Vec<_> = (0..nodes.len()).rev().collect();
    waiting.sort_by_key(|&node| nodes[node].symbol.is_none());
    let (mut order, mut seen) = (Vec::new(), vec![false; nodes.len()]);
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            order.push(node);
            let far =
                |&(_, wire, side): &(_, usize, usize)| diagram.wires[wire].ends[1 - side].node;
            waiting.extend(ports[node].iter().rev().map(far));
        }
    }
    order
}

impl Layout {
    fn rank(&mut self, diagram: &Diagram, flow: &Flow) {
        let mut graph: Graph<NodeLabel, EdgeLabel> =
            Graph::with_options(GraphOptions { multigraph: true, ..GraphOptions::default() });
        let (order, ports, mut edges) = (walk(diagram), diagram.ports(), Vec::new());
        // The keys sort as the nodes were walked.
        let mut keys = vec![String::new(); order.len()];
        for (index, &node) in order.iter().enumerate() {
            let [width, height] = self.shapes[node].radii.map(|radius| 2.0 * radius);
            keys[node] = format!("n{index:05}");
            graph.set_node(&keys[node], Some(NodeLabel { width, height, ..NodeLabel::default() }));
        }
        // Clockwise along the bottom of an agent is from right to left.
        for &(_, index, side) in order.iter().flat_map(|&node| ports[node].iter().rev()) {
            let wire = diagram.wires[index];
            let [from, to] = [side, 1 - side].map(|side| &keys[wire.ends[side].node]);
            if from != to && flow.source(diagram, wire.ends) == side {
                let weight = if wire.activity == Activity::None { 1 } else { 4 };
                let (label, name) =
                    (EdgeLabel { weight, ..EdgeLabel::default() }, index.to_string());
                graph.set_edge(from, to, Some(label), Some(&name));
                edges.push((index, side, from, to, name));
            }
        }
        let options = LayoutOptions {
            nodesep: 30.0,
            ranksep: 36.0,
            tie_keep_first: true,
            ..LayoutOptions::default()
        };
        if !order.is_empty() {
            dagre::layout(&mut graph, Some(options));
        }
        for (shape, key) in self.shapes.iter_mut().zip(&keys) {
            shape.centre = graph.node(key).and_then(|n| Some([n.x?, n.y?])).unwrap_or_default();
        }
        for (index, side, from, to, name) in edges {
            let points = graph.edge(from, to, Some(&name)).map_or(&[][..], |edge| &edge.points);
            // The first and last are on the nodes' boxes.
            let inner = points.get(1..points.len().saturating_sub(1)).unwrap_or_default();
            self.routes[index].bends = inner.iter().map(|point| [point.x, point.y]).collect();
            if side == 1 {
                self.routes[index].bends.reverse();
            }
        }
        self.fit();
    }

    fn points(&mut self) -> impl Iterator<Item = (&mut Point, Point)> {
        let bends = self.routes.iter_mut().flat_map(|route| &mut route.bends);
        let shapes = self.shapes.iter_mut().map(|shape| (&mut shape.centre, shape.radii));
        shapes.chain(bends.map(|bend| (bend, [0.0; 2])))
    }

    /// Moves everything to within a margin of the origin, and measures it.
    fn fit(&mut self) {
        for axis in 0..2 {
            let low = self.points().map(|(at, radii)| at[axis] - radii[axis]).reduce(f64::min);
            self.points().for_each(|(at, _)| at[axis] += MARGIN - low.unwrap_or_default());
            let high = self.points().map(|(at, radii)| at[axis] + radii[axis]).reduce(f64::max);
            self.size[axis] = (high.unwrap_or(MARGIN) + MARGIN).ceil();
        }
    }

    fn mirror(&mut self) {
        let width = self.size[0];
        self.points().for_each(|(at, _)| at[0] = width - at[0]);
    }

    /// Sets every socket, and gives a measure of how far the wires must bend to reach them.
    fn place_ports(&mut self, diagram: &Diagram, flow: &Flow) -> f64 {
        let mut strain = 0.0;
        for (Shape { centre, radii, .. }, ports) in self.shapes.iter().zip(diagram.ports()) {
            let wanted = ports.iter().map(|&(port, wire, side)| {
                let bends = &self.routes[wire].bends;
                let Some([x, y]) = (if side == 0 { bends.first() } else { bends.last() }) else {
                    // A wire between two ports of one agent.
                    let is_source = flow.source(diagram, diagram.wires[wire].ends) == side;
                    return if is_source == (port == PRINCIPAL) { FRAC_PI_2 } else { 0.0 };
                };
                // Leaning towards the vertical keeps wires clear of the neighbours in a rank.
                (y - centre[1]).atan2((x - centre[0]) * 0.55)
            });
            let (angles, cost) = clockwise(&wanted.collect::<Vec<_>>());
            strain += cost;
            for (angle, (_, wire, side)) in angles.into_iter().zip(ports) {
                let (sin, cos) = angle.sin_cos();
                let at = [centre[0] + radii[0] * cos, centre[1] + radii[1] * sin];
                self.routes[wire].sockets[side] = Socket { at, outward: [cos, sin] };
            }
        }
        strain
    }
}

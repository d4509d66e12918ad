//! Places a diagram on the page: a shape for each node, and each port on its agent's outline.

use std::f64::consts::FRAC_PI_2;

use crate::diagram::{Diagram, Node, PRINCIPAL};
use crate::ports::clockwise;

/// The advance of one character of the monospace font.
pub(crate) const CHARACTER: f64 = 7.9;
const LONGEST_LABEL: usize = 32;
const MARGIN: f64 = 26.0;

pub(crate) type Point = [f64; 2];

/// An ellipse.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub label: String,
    pub centre: Point,
    pub radii: Point,
}

/// Where a wire leaves a shape, and in which direction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Socket {
    pub at: Point,
    pub outward: Point,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub sockets: [Socket; 2],
    /// The points that it passes, from the first end to the second.
    pub bends: Vec<Point>,
}

/// The shape of each node and the route of each wire.
#[derive(Debug)]
pub(crate) struct Layout {
    pub size: Point,
    pub shapes: Vec<Shape>,
    pub routes: Vec<Route>,
}

pub(crate) fn lay_out(diagram: &Diagram) -> Layout {
    let ports = diagram.ports();
    let shapes = diagram.nodes.iter().zip(&ports).map(|(node, ports)| shape(node, ports.len()));
    let mut layout = Layout {
        size: [2.0 * MARGIN; 2],
        shapes: shapes.collect(),
        routes: vec![Route::default(); diagram.wires.len()],
    };
    crate::rank::arrange(&mut layout, diagram);
    layout.fit();
    // The ranking knows nothing of clockwise, so its mirror image may suit the ports better.
    let plain = layout.place_ports(diagram);
    layout.mirror();
    if layout.place_ports(diagram) >= plain - 1e-6 {
        layout.mirror();
        layout.place_ports(diagram);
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
    let radii = match &node.kind {
        Some(_) => [(half * 1.08 + 9.0).max(height), height],
        None => [half + 7.0, 11.0],
    };
    Shape { label, centre: [0.0; 2], radii }
}

impl Layout {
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
    fn place_ports(&mut self, diagram: &Diagram) -> f64 {
        let mut strain = 0.0;
        for (Shape { centre, radii, .. }, ports) in self.shapes.iter().zip(diagram.ports()) {
            let wanted = ports.iter().map(|&(port, wire, side)| {
                let bends = &self.routes[wire].bends;
                let Some([x, y]) = (if side == 0 { bends.first() } else { bends.last() }) else {
                    // A wire between two ports of one agent.
                    let is_source = diagram.source(diagram.wires[wire].ends) == side;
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

//! Puts a diagram's nodes in ranks, and routes its wires between them.

use crate::diagram::{Activity, Diagram};
use crate::layers::{self, Link};
use crate::layout::{Layout, Point};

/// Routing takes time and room for each rank that a wire crosses. A net whose wires would cross
/// more than this many each, beyond a first hundred, is a tangle: only a tree of them is routed.
const RANKS_PER_WIRE: usize = 4;

/// A wire, as it points down the page.
#[derive(Clone, Copy)]
struct Edge {
    wire: usize,
    /// The side of the wire that `from` is on.
    side: usize,
    from: usize,
    to: usize,
}

/// Sets the centre of each shape and the bends of each route, except one from a node to itself.
pub(crate) fn arrange(layout: &mut Layout, diagram: &Diagram) {
    let ((order, tree), ports) = (walk(diagram), diagram.ports());
    // Clockwise along the bottom of an agent is from right to left.
    let ends = order.iter().flat_map(|&node| ports[node].iter().rev());
    let edges = ends.filter_map(|&(_, wire, side)| {
        let ends = diagram.wires[wire].ends;
        let (from, to) = (ends[side].node, ends[1 - side].node);
        (from != to && diagram.source(ends) == side).then_some(Edge { wire, side, from, to })
    });
    let edges: Vec<_> = edges.collect();
    let is_tangle = ranks_crossed(order.len(), &edges) > 100 + RANKS_PER_WIRE * edges.len();

    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
    let radii: Vec<Point> = order.iter().map(|&node| layout.shapes[node].radii).collect();
    let is_routed = |wire: usize| !is_tangle || tree[wire];
    let links = edges.iter().filter(|edge| is_routed(edge.wire)).map(|edge| Link {
        from: places[edge.from],
        to: places[edge.to],
        weight: if diagram.wires[edge.wire].activity == Activity::None { 1.0 } else { 4.0 },
    });
    let (centres, mut paths) = layers::draw(&radii, &links.collect::<Vec<_>>());
    order.iter().zip(centres).for_each(|(&node, centre)| layout.shapes[node].centre = centre);

    for Edge { wire, side, from, to } in edges.into_iter().rev() {
        let passed = if is_routed(wire) { paths.pop() } else { None };
        let [a, b] = [from, to].map(|node| layout.shapes[node].centre);
        let points: Vec<Point> =
            [a].into_iter().chain(passed.into_iter().flatten()).chain([b]).collect();
        // A wire bends halfway between each two ranks, and in each rank that it passes.
        let steps = points.windows(2).map(|pair| (pair[0], pair[1]));
        let mut bends: Vec<Point> = steps
            .flat_map(|(a, b)| [a, [a[0].midpoint(b[0]), a[1].midpoint(b[1])]])
            .skip(1)
            .collect();
        if side == 1 {
            bends.reverse();
        }
        layout.routes[wire].bends = bends;
    }
}

/// The nodes in an order that depends only on the net's shape, so that a step moves few of them,
/// and for each wire whether the walk went along it.
fn walk(diagram: &Diagram) -> (Vec<usize>, Vec<bool>) {
    let (ports, nodes) = (diagram.ports(), &diagram.nodes);
    let mut waiting: Vec<(usize, Option<usize>)> =
        (0..nodes.len()).rev().map(|node| (node, None)).collect();
    waiting.sort_by_key(|&(node, _)| nodes[node].kind.is_none());
    let (mut order, mut tree) = (Vec::new(), vec![false; diagram.wires.len()]);
    let mut seen = vec![false; nodes.len()];
    while let Some((node, wire)) = waiting.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            order.push(node);
            wire.into_iter().for_each(|wire| tree[wire] = true);
            for &(_, wire, side) in ports[node].iter().rev() {
                waiting.push((diagram.wires[wire].ends[1 - side].node, Some(wire)));
            }
        }
    }
    (order, tree)
}

/// The total length of the edges if every node lay as low as it can.
fn ranks_crossed(nodes: usize, edges: &[Edge]) -> usize {
    let below = layers::below(nodes, edges.iter().map(|edge| (edge.from, edge.to)));
    let mut heights = vec![0_usize; nodes];
    for node in layers::post_order(&below, 0..nodes) {
        heights[node] = below[node].iter().map(|&next| heights[next] + 1).max().unwrap_or(0);
    }
    edges.iter().map(|edge| heights[edge.from].abs_diff(heights[edge.to])).sum()
}

//! A layered drawing of a directed graph, in Sugiyama's steps: ranks, the order in each rank, and
//! places. A page lays out hundreds of nets, which is why this works on indices and takes a fixed
//! number of sweeps.

use crate::layout::Point;

/// The space beside a node, beside a passing edge, and between two ranks.
const NODE_MARGIN: f64 = 15.0;
const EDGE_MARGIN: f64 = 9.0;
const RANK_GAP: f64 = 36.0;

const ORDER_SWEEPS: usize = 8;
const PLACE_SWEEPS: usize = 40;

/// An edge between two different nodes. A heavier one is kept shorter and straighter.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub weight: f64,
}

/// A node, or the place where an edge passes a rank.
#[derive(Default)]
struct Spot {
    rank: usize,
    /// Half of the width that it needs.
    reach: f64,
    /// Its neighbours in the rank above and in the one below, with their weights.
    sides: [Vec<(usize, f64)>; 2],
}

/// The centre of each node, and the points that each link passes. Ties go to the order given.
pub(crate) fn draw(radii: &[Point], links: &[Link]) -> (Vec<Point>, Vec<Vec<Point>>) {
    let ranks = ranks(radii.len(), links);
    let node = |(radii, &rank): (&Point, &usize)| Spot {
        rank,
        reach: radii[0] + NODE_MARGIN,
        ..Spot::default()
    };
    let mut spots: Vec<Spot> = radii.iter().zip(&ranks).map(node).collect();
    let paths: Vec<Vec<usize>> = links.iter().map(|&link| lay(&mut spots, link)).collect();
    let rows = order(&spots);
    let across = place(&spots, &rows);

    let mut heights = vec![0.0_f64; rows.len()];
    for (radii, &rank) in radii.iter().zip(&ranks) {
        heights[rank] = heights[rank].max(radii[1]);
    }
    let down = heights.iter().scan(0.0, |top, half| {
        let middle = *top + half;
        *top = middle + half + RANK_GAP;
        Some(middle)
    });
    let down: Vec<f64> = down.collect();
    let at = |spot: usize| [across[spot], down[spots[spot].rank]];
    let passed = |path: &Vec<usize>| path[1..path.len() - 1].iter().map(|&spot| at(spot)).collect();
    ((0..radii.len()).map(at).collect(), paths.iter().map(passed).collect())
}

/// For each node, those that its edges lead to.
pub(crate) fn below(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut below = vec![Vec::new(); nodes];
    edges.for_each(|(from, to)| below[from].push(to));
    below
}

/// Each node after those below it, unless they close a cycle. The last of the `roots` is taken first.
pub(crate) fn post_order(below: &[Vec<usize>], roots: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut finished, mut seen) = (Vec::new(), vec![false; below.len()]);
    // Each node is visited twice: before those below it, and after them.
    let mut visits: Vec<_> = roots.map(|node| (node, false)).collect();
    while let Some((node, is_second)) = visits.pop() {
        if is_second {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            visits.push((node, true));
            visits.extend(below[node].iter().map(|&next| (next, false)));
        }
    }
    finished
}

/// Ranks from 0, such that each link spans few. One that closes a cycle points upwards.
fn ranks(nodes: usize, links: &[Link]) -> Vec<usize> {
    let finished =
        post_order(&below(nodes, links.iter().map(|link| (link.from, link.to))), (0..nodes).rev());
    let when = positions(nodes, std::slice::from_ref(&finished));
    let mut sides = vec![[Vec::new(), Vec::new()]; nodes];
    for &Link { from, to, weight } in links {
        let (upper, lower) = if when[from] > when[to] { (from, to) } else { (to, from) };
        sides[lower][0].push((upper, weight));
        sides[upper][1].push((lower, weight));
    }
    let pull = |node: usize, side: usize| sides[node][side].iter().map(|end| end.1).sum::<f64>();
    let mut ranks = vec![0; nodes];
    // All start as high as they can. Then each moves towards the side that pulls harder.
    for sweep in 0..3 {
        for &node in
            finished.iter().rev().filter(|&&node| sweep == 0 || pull(node, 0) >= pull(node, 1))
        {
            let highest = sides[node][0].iter().map(|&(upper, _)| ranks[upper] + 1).max();
            ranks[node] = highest.unwrap_or(0);
        }
        for &node in finished.iter().filter(|&&node| pull(node, 1) >= pull(node, 0)) {
            let lowest = sides[node][1].iter().map(|&(lower, _)| ranks[lower] - 1).min();
            ranks[node] = lowest.unwrap_or(0);
        }
    }
    ranks
}

/// Adds a spot in each rank that `link` passes, and gives all its spots from end to end.
fn lay(spots: &mut Vec<Spot>, Link { from, to, weight }: Link) -> Vec<usize> {
    let (upper, lower) = if spots[from].rank < spots[to].rank { (from, to) } else { (to, from) };
    let mut path = vec![upper];
    for rank in spots[upper].rank + 1..spots[lower].rank {
        path.push(spots.len());
        spots.push(Spot { rank, reach: EDGE_MARGIN, ..Spot::default() });
    }
    path.push(lower);
    for pair in path.windows(2) {
        // A long edge should run straight, and bend at its ends.
        let weight = if pair[0] != upper && pair[1] != lower { 8.0 * weight } else { weight };
        spots[pair[0]].sides[1].push((pair[1], weight));
        spots[pair[1]].sides[0].push((pair[0], weight));
    }
    if upper != from {
        path.reverse();
    }
    path
}

/// Where each of `count` things is in its row.
fn positions(count: usize, rows: &[Vec<usize>]) -> Vec<f64> {
    let mut positions = vec![0.0; count];
    for (position, &spot) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        positions[spot] = position as f64;
    }
    positions
}

/// The weighted mean of where some neighbours are, and their weight.
fn mean<'s>(ends: impl Iterator<Item = &'s (usize, f64)>, at: &[f64]) -> Option<(f64, f64)> {
    let weighed = ends.map(|&(spot, weight)| (at[spot] * weight, weight));
    weighed.reduce(|a, b| (a.0 + b.0, a.1 + b.1)).map(|(sum, weight)| (sum / weight, weight))
}

/// The ranks in the order that sweep number `sweep` takes them, and the side that it looks to.
fn course(sweep: usize, ranks: usize) -> impl Iterator<Item = (usize, usize)> {
    let side = sweep % 2;
    (0..ranks).map(move |rank| (if side == 0 { rank } else { ranks - 1 - rank }, side))
}

/// The spots of each rank from left to right, with few crossings.
fn order(spots: &[Spot]) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); spots.iter().map(|spot| spot.rank + 1).max().unwrap_or(0)];
    let (mut waiting, mut seen): (Vec<_>, _) =
        ((0..spots.len()).rev().collect(), vec![false; spots.len()]);
    // From the top, so that each node's links keep their order.
    waiting.sort_by_key(|&spot| spots[spot].sides[0].is_empty());
    while let Some(spot) = waiting.pop() {
        if !std::mem::replace(&mut seen[spot], true) {
            rows[spots[spot].rank].push(spot);
            waiting.extend(spots[spot].sides[1].iter().rev().map(|end| end.0));
        }
    }
    let mut at = positions(spots.len(), &rows);
    let mut best = (crossings(spots, &rows, &at), rows.clone());
    for sweep in 0..ORDER_SWEEPS {
        if best.0 == 0 {
            break;
        }
        for (rank, side) in course(sweep, rows.len()) {
            // A spot with no neighbour on that side stays where it is.
            let keyed = |&spot: &usize| Some((mean(spots[spot].sides[side].iter(), &at)?.0, spot));
            let mut moved: Vec<(f64, usize)> = rows[rank].iter().filter_map(keyed).collect();
            moved.sort_by(|a, b| a.0.total_cmp(&b.0));
            let slots = rows[rank].iter_mut().enumerate();
            let slots = slots.filter(|(_, spot)| !spots[**spot].sides[side].is_empty());
            for ((position, slot), (_, spot)) in slots.zip(moved) {
                (*slot, at[spot]) = (spot, position as f64);
            }
        }
        let crossed = crossings(spots, &rows, &at);
        if crossed < best.0 {
            best = (crossed, rows.clone());
        }
    }
    best.1
}

fn crossings(spots: &[Spot], rows: &[Vec<usize>], at: &[f64]) -> usize {
    let mut count = 0;
    for row in rows {
        // Where the edges of the spots so far end, in order.
        let mut ends: Vec<f64> = Vec::new();
        for &spot in row {
            let own = || spots[spot].sides[1].iter().map(|end| at[end.0]);
            count +=
                own().map(|x| ends.len() - ends.partition_point(|&end| end <= x)).sum::<usize>();
            own().for_each(|x| ends.insert(ends.partition_point(|&end| end <= x), x));
        }
    }
    count
}

/// How far across each spot is: near its neighbours, in order, and clear of the others.
fn place(spots: &[Spot], rows: &[Vec<usize>]) -> Vec<f64> {
    let mut packed = vec![0.0; spots.len()];
    for row in rows {
        row.iter().fold(0.0, |left, &spot| {
            packed[spot] = left + spots[spot].reach;
            packed[spot] + spots[spot].reach
        });
    }
    let mut at = packed.clone();
    for sweep in 0..PLACE_SWEEPS {
        for (rank, side) in course(sweep, rows.len()) {
            // The first sweeps follow one side, which straightens a chain of any length.
            let looked = if sweep < 4 { side..side + 1 } else { 0..2 };
            // Runs of spots that touch: their shift from `packed`, their weight and their number.
            let mut runs: Vec<(f64, f64, usize)> = Vec::new();
            for &spot in &rows[rank] {
                let ends = spots[spot].sides[looked.clone()].iter().flatten();
                let (wanted, weight) = mean(ends, &at).unwrap_or((at[spot], 0.01));
                let mut run = (wanted - packed[spot], weight, 1);
                while let Some(last) = runs.pop_if(|last| last.0 > run.0) {
                    let weight = last.1 + run.1;
                    run = ((last.0 * last.1 + run.0 * run.1) / weight, weight, last.2 + run.2);
                }
                runs.push(run);
            }
            let shifts = runs.iter().flat_map(|run| std::iter::repeat_n(run.0, run.2));
            rows[rank]
                .iter()
                .zip(shifts)
                .for_each(|(&spot, shift)| at[spot] = packed[spot] + shift);
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_nodes_overlap_and_no_link_lies_within_a_rank() {
        let mut random = fastrand::Rng::with_seed(1);
        for nodes in 1..60 {
            let radii: Vec<Point> =
                (0..nodes).map(|_| [10.0 + 40.0 * random.f64(), 15.0]).collect();
            let ends = (0..2 * nodes).map(|_| (random.usize(..nodes), random.usize(..nodes)));
            let links =
                ends.filter(|(a, b)| a != b).map(|(from, to)| Link { from, to, weight: 1.0 });
            let links: Vec<Link> = links.collect();
            let (centres, _) = draw(&radii, &links);
            assert!(links.iter().all(|link| centres[link.from][1] != centres[link.to][1]));
            for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let is_clear = |axis: usize| {
                    (centres[a][axis] - centres[b][axis]).abs() > radii[a][axis] + radii[b][axis]
                };
                assert!(is_clear(0) || is_clear(1), "{a} and {b} of {nodes}");
            }
        }
    }
}

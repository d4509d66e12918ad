//! Which vertex feeds which, and the orders and forks that follow.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// A directed graph on the vertices from 0.
///
/// ```
/// // Two sorts feed a merge that was written first.
/// let mut graph = inet_flow::Graph::new(3);
/// graph.add(1, 0);
/// graph.add(2, 0);
/// let order = graph.order(None, |_| ());
/// assert_eq!(order, [1, 2, 0]);
/// assert_eq!(graph.forks(&order), [true, false, false]);
/// assert!(graph.leads(2, 0) && graph.is_acyclic());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Graph {
    fed: Vec<Vec<usize>>,
}

impl Graph {
    /// This many vertices, and no edges.
    pub fn new(vertices: usize) -> Self {
        Self { fed: vec![Vec::new(); vertices] }
    }

    /// Says that `from` feeds `to`. The graph grows to include both.
    pub fn add(&mut self, from: usize, to: usize) {
        self.fed.resize(self.fed.len().max(from.max(to) + 1), Vec::new());
        self.fed[from].push(to);
    }

    /// The vertices that `from` feeds directly.
    pub fn fed_by(&self, from: usize) -> &[usize] {
        self.fed.get(from).map_or(&[], Vec::as_slice)
    }

    /// Each vertex at the end of a path of one or more edges from `from`, nearest first.
    pub fn reach(&self, from: usize) -> impl Iterator<Item = usize> {
        let (mut seen, mut found, mut next) = (HashSet::new(), vec![from], 0);
        std::iter::from_fn(move || {
            found.extend(self.fed_by(*found.get(next)?).iter().filter(|&&to| seen.insert(to)));
            next += 1;
            found.get(next).copied()
        })
    }

    /// Whether a path of one or more edges leads from `from` to `to`.
    pub fn leads(&self, from: usize, to: usize) -> bool {
        self.reach(from).any(|reached| reached == to)
    }

    /// Every vertex, after those that feed it. Where that leaves a choice, or a circle leaves none,
    /// the least `key` goes first, and then the least vertex.
    ///
    /// `last` goes last even if it feeds others.
    pub fn order<K: Ord + Copy>(
        &self,
        last: Option<usize>,
        key: impl Fn(usize) -> K,
    ) -> Vec<usize> {
        let others = || (0..self.fed.len()).filter(|&vertex| Some(vertex) != last);
        let fed = |from: usize| self.fed[from].iter().copied().filter(move |&to| to != from);
        let mut feeders = vec![0_usize; self.fed.len()];
        others().flat_map(fed).for_each(|to| feeders[to] += 1);
        let entry = |vertex: usize, is_blocked: bool| Reverse((is_blocked, key(vertex), vertex));
        let mut waiting: BinaryHeap<_> = others().map(|at| entry(at, feeders[at] > 0)).collect();
        let (mut order, mut is_placed) = (Vec::new(), vec![false; self.fed.len()]);
        while let Some(Reverse((.., vertex))) = waiting.pop() {
            if std::mem::replace(&mut is_placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for to in fed(vertex) {
                feeders[to] -= 1;
                if feeders[to] == 0 && Some(to) != last {
                    waiting.push(entry(to, false));
                }
            }
        }
        order.extend(last);
        order
    }

    /// Whether no path leads from a vertex back to it.
    pub fn is_acyclic(&self) -> bool {
        let mut places = vec![0; self.fed.len()];
        self.order(None, |_| ())
            .into_iter()
            .enumerate()
            .for_each(|(at, vertex)| places[vertex] = at);
        self.fed.iter().zip(&places).all(|(fed, &place)| fed.iter().all(|&to| places[to] > place))
    }

    /// For each vertex of `order`, whether some later one does not depend on it.
    pub fn forks(&self, order: &[usize]) -> Vec<bool> {
        let forks = |(at, &vertex): (usize, &usize)| {
            let dependents: HashSet<_> = self.reach(vertex).collect();
            order[at + 1..].iter().any(|later| !dependents.contains(later))
        };
        order.iter().enumerate().map(forks).collect()
    }
}

impl FromIterator<(usize, usize)> for Graph {
    fn from_iter<I: IntoIterator<Item = (usize, usize)>>(edges: I) -> Self {
        let mut graph = Self::default();
        edges.into_iter().for_each(|(from, to)| graph.add(from, to));
        graph
    }
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn the_key_decides_only_among_vertices_that_are_ready() {
        let graph = Graph::from_iter([(0, 3), (1, 2)]);
        assert_eq!(graph.order(None, std::cmp::Reverse), [1, 2, 0, 3]);
    }

    #[test]
    fn a_circle_is_entered_at_its_least_key_once_nothing_else_is_ready() {
        let graph = Graph::from_iter([(0, 1), (1, 2), (2, 0), (3, 3)]);
        assert_eq!(graph.order(None, |vertex| vertex != 1), [3, 1, 2, 0]);
        assert!(
            graph.leads(0, 0) && graph.leads(3, 3) && !graph.leads(0, 3) && !graph.is_acyclic()
        );
    }

    #[test]
    fn the_last_vertex_holds_nothing_up() {
        let graph = Graph::from_iter([(0, 2), (2, 1), (1, 0)]);
        assert_eq!(graph.order(Some(0), |_| ()), [2, 1, 0]);
    }
}

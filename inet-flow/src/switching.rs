//! Vicious circles, after Lafont, "Interaction Nets" (POPL 1990).
//!
//! An agent's ports are split into classes. A *switching* keeps one port of each class, and a net is
//! sound if no switching has a cycle. No search is needed to tell: a class whose tie to its agent is a
//! bridge lies on no such cycle and can go, and a sound net always has one.

/// A class of ports of one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(usize);

/// A net whose vertices are agents, names, or whatever else joins wires.
#[derive(Clone, Debug, Default)]
pub struct Net {
    /// The principal port of each vertex that has one.
    principals: Vec<Option<Class>>,
    /// The vertex of each class.
    owners: Vec<usize>,
    wires: Vec<[Class; 2]>,
}

impl Net {
    /// A vertex with no ports yet. They are numbered from 0.
    pub fn vertex(&mut self) -> usize {
        self.principals.push(None);
        self.principals.len() - 1
    }

    /// A new class. It has a port for each wire that is joined to it.
    pub fn class(&mut self, vertex: usize) -> Class {
        self.owners.push(vertex);
        Class(self.owners.len() - 1)
    }

    /// Makes `vertex` an agent, and gives its principal port.
    pub fn principal(&mut self, vertex: usize) -> Class {
        let class = self.class(vertex);
        *self.principals[vertex].insert(class)
    }

    /// Adds a wire.
    pub fn join(&mut self, a: Class, b: Class) {
        self.wires.push([a, b]);
    }

    /// The vertices, in order, of a cycle that some switching has.
    pub fn possible_circle(&self) -> Option<Vec<usize>> {
        let mut wires = self.core(self.wires.clone());
        wires.sort_unstable_by_key(|wire| wire.map(|end| end.0));
        wires.dedup();
        // What remains once no wire can be spared is one cycle.
        let mut needed = Vec::new();
        while let Some(wire) = wires.iter().copied().find(|wire| !needed.contains(wire)) {
            let rest = self.core(wires.iter().copied().filter(|&other| other != wire).collect());
            if rest.is_empty() { needed.push(wire) } else { wires = rest }
        }
        let mut circle = vec![self.owners[wires.first()?[0].0]];
        while let Some(at) = wires
            .iter()
            .position(|wire| wire.iter().any(|end| Some(&self.owners[end.0]) == circle.last()))
        {
            let [a, b] = wires.remove(at).map(|end| self.owners[end.0]);
            circle.push(if Some(&a) == circle.last() { b } else { a });
        }
        circle.pop();
        Some(circle)
    }

    /// The wires that are left when every class that can go has gone.
    fn core(&self, mut wires: Vec<[Class; 2]>) -> Vec<[Class; 2]> {
        loop {
            let (before, ties) = (wires.len(), self.owners.len());
            // Classes come first, then vertices. The tie of a class is the edge of the same number.
            let edges = self.owners.iter().enumerate().map(|(class, owner)| [class, ties + owner]);
            let edges: Vec<_> =
                edges.chain(wires.iter().map(|wire| wire.map(|end| end.0))).collect();
            let is_bridge = bridges(ties + self.principals.len(), &edges);
            wires.retain(|wire| wire.iter().all(|end| !is_bridge[end.0]));
            if wires.len() == before {
                return wires;
            }
        }
    }

    /// The vertices, in order, of a circle in which each agent's principal port is at an auxiliary
    /// port of the next. Any other vertex with two wires is a name, and is passed through.
    pub fn certain_circle(&self) -> Option<Vec<usize>> {
        let mut ends = vec![Vec::new(); self.principals.len()];
        for (wire, &[a, b]) in self.wires.iter().enumerate() {
            ends[self.owners[a.0]].push((wire, a, b));
            ends[self.owners[b.0]].push((wire, b, a));
        }
        let mut walks = vec![None; self.principals.len()];
        for start in (0..self.principals.len()).filter(|&start| self.principals[start].is_some()) {
            let (mut path, mut at, mut came_by) = (Vec::new(), start, None);
            loop {
                let principal = self.principals[at];
                if principal.is_some()
                    && let Some(earlier) = walks[at].replace(start)
                {
                    if earlier != start {
                        break;
                    }
                    return Some(path.split_off(path.iter().position(|&vertex| vertex == at)?));
                }
                path.push(at);
                let leaves = |&&(wire, own, _): &&(usize, Class, Class)| match principal {
                    Some(principal) => own == principal,
                    None => ends[at].len() == 2 && Some(wire) != came_by,
                };
                let Some(&(wire, _, far)) = ends[at].iter().find(leaves) else { break };
                (at, came_by) = (self.owners[far.0], Some(wire));
                if self.principals[at] == Some(far) {
                    break;
                }
            }
        }
        None
    }
}

/// Whether each edge is on no cycle.
fn bridges(vertices: usize, edges: &[[usize; 2]]) -> Vec<bool> {
    let mut around = vec![Vec::new(); vertices];
    for (edge, &[a, b]) in edges.iter().enumerate() {
        around[a].push((edge, b));
        around[b].push((edge, a));
    }
    // The depth of each vertex in the walk, from 1, and the least depth that its subtree reaches.
    let (mut depth, mut low, mut is_bridge) =
        (vec![0; vertices], vec![0; vertices], vec![false; edges.len()]);
    for root in 0..vertices {
        let mut path = if depth[root] == 0 { vec![(root, None)] } else { Vec::new() };
        while let Some(&(at, came_by)) = path.last() {
            if depth[at] == 0 {
                (depth[at], low[at]) = (path.len(), path.len());
            }
            match (around[at].pop(), came_by) {
                (Some((edge, _)), _) if Some(edge) == came_by => {}
                (Some((edge, next)), _) if depth[next] == 0 => path.push((next, Some(edge))),
                (Some((_, next)), _) => low[at] = low[at].min(depth[next]),
                (None, None) => path.clear(),
                (None, Some(edge)) => {
                    path.pop();
                    let (parent, _) = path[path.len() - 1];
                    (is_bridge[edge], low[parent]) =
                        (low[at] == depth[at], low[parent].min(low[at]));
                }
            }
        }
    }
    is_bridge
}

#[cfg(test)]
mod tests {
    use super::{Class, Net};
    use fastrand::Rng;

    fn random_net(random: &mut Rng) -> Net {
        let (mut net, mut ports) = (Net::default(), Vec::new());
        for _ in 0..random.usize(1..7) {
            let agent = net.vertex();
            ports.push(net.principal(agent));
            for _ in 0..random.usize(..3) {
                ports.extend(std::iter::repeat_n(net.class(agent), random.usize(1..4)));
            }
        }
        random.shuffle(&mut ports);
        ports.chunks_exact(2).take(random.usize(1..10)).for_each(|ends| net.join(ends[0], ends[1]));
        net
    }

    fn some_switching_has_a_cycle(net: &Net) -> bool {
        let is_switching = |kept: &Vec<[Class; 2]>| {
            let ends = kept.concat();
            (0..ends.len()).all(|at| !ends[..at].contains(&ends[at]))
        };
        let has_cycle = |kept: Vec<[Class; 2]>| {
            let mut parts: Vec<_> = (0..net.principals.len()).collect();
            kept.into_iter().any(|wire| {
                let [a, b] = wire.map(|end| parts[net.owners[end.0]]);
                parts.iter_mut().filter(|part| **part == a).for_each(|part| *part = b);
                a == b
            })
        };
        let subset = |set: usize| {
            (0..net.wires.len()).filter(|at| set >> at & 1 == 1).map(|at| net.wires[at]).collect()
        };
        (0..1 << net.wires.len()).map(subset).filter(is_switching).any(has_cycle)
    }

    #[test]
    fn the_check_agrees_with_trying_every_switching() {
        let (mut random, mut counts) = (Rng::with_seed(1), [0; 3]);
        for _ in 0..3000 {
            let net = random_net(&mut random);
            let (possible, certain) = (net.possible_circle(), net.certain_circle());
            assert_eq!(possible.is_some(), some_switching_has_a_cycle(&net), "{net:?}");
            assert!(possible.is_some() || certain.is_none(), "{net:?}");
            counts[usize::from(possible.is_some()) + usize::from(certain.is_some())] += 1;
            for circle in possible.into_iter().chain(certain) {
                for (at, &from) in circle.iter().enumerate() {
                    let to = circle[(at + 1) % circle.len()];
                    let joins = |wire: &[Class; 2]| {
                        [[from, to], [to, from]].contains(&wire.map(|end| net.owners[end.0]))
                    };
                    assert!(
                        net.wires.iter().any(joins) && !circle[..at].contains(&from),
                        "{circle:?} in {net:?}"
                    );
                }
            }
        }
        assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
    }
}

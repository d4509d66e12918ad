//! Whether a term is stratified: whether it has a type, perhaps recursive, in elementary affine
//! logic. Each fan of such a term stays on one level, so none copies a fan of its own label.
//!
//! Each type gets a level. An abstraction stands on the level of its type, and an application on
//! that of its function's. Then:
//!
//! - the two sides of an arrow are at least as deep as the arrow;
//! - all that lies between a binder and a use of its variable is at least as deep as the binder;
//! - the type of a variable with several uses is deeper than its binder;
//! - a function that the term is given from outside has its result on its own level. The logic
//!   does not ask for this, but the fans here go on to copy the applications of such a function.

use crate::term::{Node, Program};
use std::collections::HashSet;

/// The steps after which a term counts as not stratified. A recursive definition takes them all.
const MOST_STEPS: usize = 1 << 20;

#[derive(Default)]
struct Types {
    /// A union-find forest.
    parents: Vec<usize>,
    arrows: Vec<Option<(usize, usize)>>,
    /// `(a, b, gap)` puts `b` at least `gap` levels deeper than `a`.
    bounds: Vec<(usize, usize, usize)>,
}

/// A variable in scope. `place` is that of its binder on the path from the root.
struct Binder {
    place: usize,
    variable: usize,
    used: bool,
}

pub fn is_stratified(program: &Program, root: usize) -> bool {
    let mut types = Types::default();
    // The level of each node above this one, and the place of the last binder that bounded it.
    let mut path: Vec<(usize, Option<usize>)> = Vec::new();
    let mut binders: Vec<Binder> = Vec::new();
    let whole = types.fresh();
    let mut interface = vec![(whole, false)];
    let (mut todo, mut steps) = (vec![(root, whole, 0, 0)], 0);
    while let Some((node, ty, place, scope)) = todo.pop() {
        steps += 1;
        if steps > MOST_STEPS {
            return false;
        }
        path.truncate(place);
        binders.truncate(scope);
        match program.nodes[node] {
            Node::Lam(body) => {
                let (variable, result) = (types.fresh(), types.fresh());
                let arrow = types.arrow(variable, result);
                types.unify(ty, arrow);
                path.push((arrow, None));
                binders.push(Binder { place, variable, used: false });
                todo.push((body, result, place + 1, scope + 1));
            }
            Node::App(function, argument) => {
                let from = types.fresh();
                let arrow = types.arrow(from, ty);
                path.push((arrow, None));
                todo.push((argument, from, place + 1, scope));
                todo.push((function, arrow, place + 1, scope));
            }
            Node::Var(index) => {
                let binder = &mut binders[scope - 1 - index];
                let level = path[binder.place].0;
                types.unify(ty, binder.variable);
                types.bounds.push((level, ty, usize::from(binder.used)));
                binder.used = true;
                for (between, bounded) in path[binder.place + 1..].iter_mut().rev() {
                    if bounded.replace(binder.place) == Some(binder.place) {
                        break;
                    }
                    types.bounds.push((level, *between, 0));
                    steps += 1;
                }
            }
            Node::Global(global) => match program.globals[global].body {
                Some(body) => todo.push((body, ty, place, scope)),
                None => interface.push((ty, true)),
            },
        }
    }
    types.flatten_inputs(interface);
    types.have_levels()
}

impl Types {
    fn fresh(&mut self) -> usize {
        self.parents.push(self.parents.len());
        self.arrows.push(None);
        self.parents.len() - 1
    }

    fn arrow(&mut self, from: usize, to: usize) -> usize {
        let arrow = self.fresh();
        self.arrows[arrow] = Some((from, to));
        self.bounds.extend([(arrow, from, 0), (arrow, to, 0)]);
        arrow
    }

    fn find(&mut self, mut ty: usize) -> usize {
        while self.parents[ty] != ty {
            self.parents[ty] = self.parents[self.parents[ty]];
            ty = self.parents[ty];
        }
        ty
    }

    fn unify(&mut self, a: usize, b: usize) {
        let mut pairs = vec![(a, b)];
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (self.find(a), self.find(b));
            self.parents[a] = b;
            match (self.arrows[a], self.arrows[b]) {
                (Some((p, q)), Some((r, s))) if a != b => pairs.extend([(p, r), (q, s)]),
                (arrow, None) => self.arrows[b] = arrow,
                _ => {}
            }
        }
    }

    /// Applies the last rule. Each type of `interface` says whether its values come from outside.
    fn flatten_inputs(&mut self, mut interface: Vec<(usize, bool)>) {
        let mut seen = HashSet::new();
        while let Some((ty, is_input)) = interface.pop() {
            let ty = self.find(ty);
            if let Some((from, to)) = self.arrows[ty].filter(|_| seen.insert((ty, is_input))) {
                interface.extend([(from, !is_input), (to, is_input)]);
                self.bounds.extend(is_input.then_some((to, ty, 0)));
            }
        }
    }

    /// Deepens types until all bounds hold. Only a cycle can take one below the sum of all gaps.
    fn have_levels(mut self) -> bool {
        let (mut deeper, mut deepest) = (vec![Vec::new(); self.parents.len()], 0);
        while let Some((a, b, gap)) = self.bounds.pop() {
            deeper[self.find(a)].push((self.find(b), gap));
            deepest += gap;
        }
        let (mut levels, mut steps) = (vec![0; deeper.len()], 0);
        let mut todo: Vec<usize> = (0..deeper.len()).rev().collect();
        while let Some(a) = todo.pop() {
            steps += deeper[a].len();
            if levels[a] > deepest || steps > 16 * MOST_STEPS {
                return false;
            }
            for &(b, gap) in &deeper[a] {
                if levels[b] < levels[a] + gap {
                    levels[b] = levels[a] + gap;
                    todo.push(b);
                }
            }
        }
        true
    }
}

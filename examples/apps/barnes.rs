//! Barnes and Hut's simulation of gravity. Each step builds a quadtree, and moves every body by what it finds there.
//!
//! All steps are in one net. A step's tree is shared through an `Arc`, so it is freed when its last reader is done.

use inets::{Error, Executor, derive::Value};
use rayon::prelude::*;
use std::sync::Arc;

inets::inet! {
    agent Build(out Tree, Square) >< Vec<Body>;
    Build(ret, square) >< bodies if bodies.len() < 256 => ret ~ Tree::new(bodies, square);
    Build(ret, square) >< bodies =>
        let (centre, [p, q, r, s]) = (centre(&bodies), square.split(bodies));
        Build(a, p.1) ~ p.0, Build(b, q.1) ~ q.0, Build(c, r.1) ~ r.0, Build(d, s.1) ~ s.0,
        ret ~ Tree::Cell(centre, square.half, Box::new([a, b, c, d]));

    agent Move(out Vec<Body>, Vec<Body>) >< Arc<Tree>;
    Move(ret, bodies)     >< tree if bodies.len() < 64 => ret ~ tree.move_all(bodies);
    Move(ret, mut bodies) >< tree =>
        let back = bodies.split_off(bodies.len() / 2);
        Move(a, bodies) ~ tree.clone(), Move(b, back) ~ tree, ret ~ [a, b].concat();

    agent Steps(out Vec<Body>, usize) >< Vec<Body>;
    Steps(ret, 0) >< bodies => ret ~ bodies;
    Steps(ret, n) >< bodies =>
        let copy = bodies.clone();
        Build(tree, WORLD) ~ copy, Move(Steps(ret, n - 1), bodies) ~ Arc::new(tree);

    net simulate(ret: out Vec<Body>, bodies: Vec<Body>, steps: usize) { Steps(ret, steps) ~ bodies }
}

pub struct Galaxy {
    bodies: Vec<Body>,
    steps: usize,
}

impl crate::App for Galaxy {
    const DEFAULTS: [usize; 2] = [20_000, 10];

    /// Where the first body and the centre of all end up.
    type Answer = [Body; 2];

    fn new(count: usize, steps: usize, random: &mut fastrand::Rng) -> Self {
        let body = |_| Body { x: random.f64(), y: random.f64(), mass: 1.0 / count as f64 };
        Self { bodies: (0..count).map(body).collect(), steps }
    }

    fn net(&self, executor: &impl Executor) -> Result<[Body; 2], Error> {
        inets::run_net!(executor, simulate(self.bodies.clone(), self.steps)).map(summary)
    }

    fn rayon(&self) -> [Body; 2] {
        fn build(bodies: Vec<Body>, square: Square) -> Tree {
            if bodies.len() < 256 {
                return Tree::new(bodies, square);
            }
            let (centre, [p, q, r, s]) = (centre(&bodies), square.split(bodies));
            let two = |p: Quarter, q: Quarter| rayon::join(|| build(p.0, p.1), || build(q.0, q.1));
            let ((a, b), (c, d)) = rayon::join(|| two(p, q), || two(r, s));
            Tree::Cell(centre, square.half, Box::new([a, b, c, d]))
        }
        summary((0..self.steps).fold(self.bodies.clone(), |bodies, _| {
            let tree = build(bodies.clone(), WORLD);
            bodies.into_par_iter().map(|body| tree.moved(body)).collect()
        }))
    }

    fn plain(&self) -> [Body; 2] {
        summary((0..self.steps).fold(self.bodies.clone(), |bodies, _| {
            Tree::new(bodies.clone(), WORLD).move_all(bodies)
        }))
    }
}

fn summary(bodies: Vec<Body>) -> [Body; 2] {
    [bodies[0], centre(&bodies)]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    x: f64,
    y: f64,
    mass: f64,
}

fn centre(bodies: &[Body]) -> Body {
    let sum =
        |part: fn(&Body) -> f64| bodies.iter().map(|body| part(body) * body.mass).sum::<f64>();
    let mass = sum(|_| 1.0);
    Body { x: sum(|body| body.x) / mass, y: sum(|body| body.y) / mass, mass }
}

#[derive(Clone, Copy)]
struct Square {
    x: f64,
    y: f64,
    half: f64,
}

const WORLD: Square = Square { x: 0.5, y: 0.5, half: 1.0 };

type Quarter = (Vec<Body>, Square);

impl Square {
    fn split(self, bodies: Vec<Body>) -> [Quarter; 4] {
        let half = self.half / 2.0;
        let mut quarters = [(-half, -half), (half, -half), (-half, half), (half, half)]
            .map(|(x, y)| (Vec::new(), Self { x: self.x + x, y: self.y + y, half }));
        for body in bodies {
            quarters[usize::from(body.x >= self.x) + 2 * usize::from(body.y >= self.y)]
                .0
                .push(body);
        }
        quarters
    }
}

#[derive(Value)]
enum Tree {
    Empty,
    /// A body, or several that are too close to tell apart.
    Leaf(Body),
    /// The centre of mass, half the side, and the quarters.
    Cell(Body, f64, Box<[Tree; 4]>),
}

impl Tree {
    fn new(bodies: Vec<Body>, square: Square) -> Self {
        match bodies[..] {
            [] => Self::Empty,
            [body] => Self::Leaf(body),
            _ if square.half < 1e-9 => Self::Leaf(centre(&bodies)),
            _ => {
                let centre = centre(&bodies);
                let quarters =
                    square.split(bodies).map(|(bodies, square)| Self::new(bodies, square));
                Self::Cell(centre, square.half, Box::new(quarters))
            }
        }
    }

    fn move_all(&self, bodies: Vec<Body>) -> Vec<Body> {
        bodies.into_iter().map(|body| self.moved(body)).collect()
    }

    fn moved(&self, body: Body) -> Body {
        let (x, y) = self.pull(body);
        Body { x: body.x + x * 1e-6, y: body.y + y * 1e-6, ..body }
    }

    /// A cell that is far enough away pulls as one body.
    fn pull(&self, on: Body) -> (f64, f64) {
        let (Self::Leaf(by) | Self::Cell(by, ..)) = self else { return (0.0, 0.0) };
        let (x, y) = (by.x - on.x, by.y - on.y);
        match self {
            Self::Cell(_, half, quarters) if x * x + y * y < 16.0 * half * half => quarters
                .iter()
                .map(|tree| tree.pull(on))
                .fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1)),
            _ => {
                let softened = x * x + y * y + 1e-4;
                let strength = by.mass / (softened * softened.sqrt());
                (x * strength, y * strength)
            }
        }
    }
}

#[test]
fn bodies_fall_towards_each_other() {
    let bodies = [0.0, 1.0].map(|x| Body { x, y: 0.0, mass: 1.0 }).into();
    let [first, _] = crate::agreed(&Galaxy { bodies, steps: 3 });
    assert!((first.x - 3e-6).abs() < 1e-9 && first.y == 0.0);
    crate::agreed(&<Galaxy as crate::App>::new(400, 2, &mut fastrand::Rng::with_seed(1)));
}

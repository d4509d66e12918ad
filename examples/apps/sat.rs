//! A SAT solver that tries both values of a variable in parallel. A flag ends the search once a branch has found a model.

use inets::{Error, Executor};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

inets::inet! {
    agent Solve(out bool, &Search) >< Values;
    Solve(ret, search) >< values => match search.step(values) {
        Step::Done(answer)    => ret ~ answer,
        Step::Branch(yes, no) => Solve(a, search) ~ yes, Solve(b, search) ~ no, ret ~ a || b,
    };

    net solve(ret: out bool, search: &Search) { Solve(ret, search) ~ search.start() }
}

pub struct Formulas {
    variables: usize,
    all: Vec<Vec<Clause>>,
}

impl crate::App for Formulas {
    const DEFAULTS: [usize; 2] = [130, 20];

    /// Which formulas can be satisfied.
    type Answer = Vec<bool>;

    /// With 4.2 clauses for each variable, about half can.
    fn new(variables: usize, formulas: usize, random: &mut fastrand::Rng) -> Self {
        let mut literal = || (random.usize(..variables), if random.bool() { 1 } else { -1 });
        let mut formula =
            || (0..variables * 42 / 10).map(|_| [literal(), literal(), literal()]).collect();
        Self { variables, all: (0..formulas).map(|_| formula()).collect() }
    }

    fn net(&self, executor: &impl Executor) -> Result<Vec<bool>, Error> {
        self.searches().map(|search| inets::run_net!(executor, solve(&search))).collect()
    }

    fn rayon(&self) -> Vec<bool> {
        fn solve(search: &Search, values: Values) -> bool {
            match search.step(values) {
                Step::Done(answer) => answer,
                Step::Branch(yes, no) => {
                    let (a, b) = rayon::join(|| solve(search, yes), || solve(search, no));
                    a || b
                }
            }
        }
        self.searches().map(|search| solve(&search, search.start())).collect()
    }

    fn plain(&self) -> Vec<bool> {
        fn solve(search: &Search, values: Values) -> bool {
            match search.step(values) {
                Step::Done(answer) => answer,
                Step::Branch(yes, no) => solve(search, yes) || solve(search, no),
            }
        }
        self.searches().map(|search| solve(&search, search.start())).collect()
    }
}

impl Formulas {
    fn searches(&self) -> impl Iterator<Item = Search> {
        self.all.iter().cloned().map(|clauses| Search {
            variables: self.variables,
            clauses,
            is_over: false.into(),
        })
    }
}

/// Three variables, each with the value that would satisfy the clause.
type Clause = [(usize, i8); 3];

/// For each variable, 1 for true, -1 for false, or 0 while it is open.
type Values = Vec<i8>;

enum Step {
    Done(bool),
    Branch(Values, Values),
}

struct Search {
    variables: usize,
    clauses: Vec<Clause>,
    is_over: AtomicBool,
}

impl Search {
    fn start(&self) -> Values {
        vec![0; self.variables]
    }

    /// Sets the variables that are forced, and then branches on the one that is most often in a short clause.
    #[inline(never)]
    fn step(&self, mut values: Values) -> Step {
        // ORDERING: the flag carries no data.
        while !self.is_over.load(Relaxed) {
            let (mut is_forced, mut scores) = (false, vec![0_u32; values.len()]);
            for clause in &self.clauses {
                let truths = clause.map(|(variable, wanted)| values[variable] * wanted);
                if truths.contains(&1) {
                    continue;
                }
                let open = || {
                    clause
                        .iter()
                        .zip(truths)
                        .filter(|&(_, truth)| truth == 0)
                        .map(|(open, _)| *open)
                };
                match open().count() {
                    0 => return Step::Done(false),
                    1 => open().for_each(|(variable, wanted)| {
                        (values[variable], is_forced) = (wanted, true)
                    }),
                    2 => open().for_each(|(variable, _)| scores[variable] += 5),
                    _ => open().for_each(|(variable, _)| scores[variable] += 1),
                }
            }
            match scores.into_iter().zip(0..).max() {
                _ if is_forced => {}
                Some((1.., variable)) => {
                    let mut other = values.clone();
                    (values[variable], other[variable]) = (1, -1);
                    return Step::Branch(values, other);
                }
                _ => self.is_over.store(true, Relaxed),
            }
        }
        Step::Done(true)
    }
}

#[test]
fn agrees_with_trying_every_assignment() {
    let formulas = <Formulas as crate::App>::new(8, 30, &mut fastrand::Rng::with_seed(1));
    let holds = |bits: u8, clause: &Clause| {
        clause.iter().any(|&(at, wanted)| (bits >> at & 1 == 1) == (wanted == 1))
    };
    let has_model = |clauses: &Vec<Clause>| {
        (0..=255).any(|bits| clauses.iter().all(|clause| holds(bits, clause)))
    };
    let expected: Vec<_> = formulas.all.iter().map(has_model).collect();
    assert!(expected.contains(&true) && expected.contains(&false));
    assert_eq!(crate::agreed(&formulas), expected);
}

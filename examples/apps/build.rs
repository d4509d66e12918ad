//! A build system. The tasks, and which needs the results of which, are known only at run time.
//!
//! In the net, each dependency is a wire. Rayon needs the reverse of the graph, and a count of what each task still lacks.

use inets::{Error, Executor};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::AcqRel};

inets::inet! {
    net compile<'a>(ret: out u64, inputs: in Vec<u64>, task: &'a Task) { ret ~ task.run(inputs) }
}

/// Each task comes after those that it needs.
pub struct Graph(Vec<Task>);

impl crate::App for Graph {
    const DEFAULTS: [usize; 2] = [2000, 100_000];

    /// A digest of all results.
    type Answer = u64;

    /// Each task needs three of the 200 before it.
    fn new(tasks: usize, rounds: usize, random: &mut fastrand::Rng) -> Self {
        let task = |at: usize| Task {
            needs: (0..at.min(3)).map(|_| random.usize(at.saturating_sub(200)..at)).collect(),
            rounds: random.u64(1..(rounds as u64).saturating_mul(2)),
        };
        Self((0..tasks).map(task).collect())
    }

    fn net(&self, executor: &impl Executor) -> Result<u64, Error> {
        inets::with_net(|net| {
            let mut results = Vec::new();
            for task in &self.0 {
                let inputs = task.needs.iter().map(|&at| net.copy(&mut results[at]));
                let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
                let inputs = net.gather(inputs)?;
                results.push(compile(net, inputs, task)?);
                // Running what has been built so far keeps the net small enough for the cache.
                if results.len() % 4096 == 0 {
                    net.reduce(executor)?;
                }
            }
            Ok(digest(net.reduce_and_read(executor, results)?))
        })
    }

    fn rayon(&self) -> u64 {
        let mut users = vec![Vec::new(); self.0.len()];
        for (user, task) in self.0.iter().enumerate() {
            task.needs.iter().for_each(|&at| users[at].push(user));
        }
        let lacks = self.0.iter().map(|task| task.needs.len().into()).collect();
        let build =
            Build { tasks: &self.0, users, lacks, results: vec![OnceLock::new(); self.0.len()] };
        let ready = (0..self.0.len()).filter(|&at| self.0[at].needs.is_empty());
        rayon::scope(|scope| ready.for_each(|at| build.start(at, scope)));
        digest(build.results.iter().map(|result| *result.wait()))
    }

    fn plain(&self) -> u64 {
        let mut results = Vec::new();
        for task in &self.0 {
            results.push(task.run(task.needs.iter().map(|&at| results[at])));
        }
        digest(results)
    }
}

/// What rayon's jobs share.
struct Build<'a> {
    tasks: &'a [Task],
    users: Vec<Vec<usize>>,
    lacks: Vec<AtomicUsize>,
    results: Vec<OnceLock<u64>>,
}

impl Build<'_> {
    fn start<'s>(&'s self, at: usize, scope: &rayon::Scope<'s>) {
        scope.spawn(move |scope| {
            let inputs = self.tasks[at].needs.iter().map(|&at| *self.results[at].wait());
            self.results[at].get_or_init(|| self.tasks[at].run(inputs));
            // ORDERING: the job that brings a count to zero has seen all results that were counted.
            let ready =
                self.users[at].iter().filter(|&&user| self.lacks[user].fetch_sub(1, AcqRel) == 1);
            ready.for_each(|&user| self.start(user, scope));
        });
    }
}

struct Task {
    needs: Vec<usize>,
    rounds: u64,
}

impl Task {
    /// Stands for a compiler.
    fn run(&self, inputs: impl IntoIterator<Item = u64>) -> u64 {
        (0..self.rounds).fold(digest(inputs), mix)
    }
}

fn digest(numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers.into_iter().fold(1, mix)
}

fn mix(hash: u64, number: u64) -> u64 {
    let hash = (hash ^ number).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb).rotate_left(31)
}

#[test]
fn each_task_gets_its_inputs_in_order() {
    let task = |needs: &[usize]| Task { needs: needs.into(), rounds: 0 };
    let (root, left) = (digest([]), digest([digest([])]));
    let expected = digest([root, left, digest([left, root, left])]);
    assert_eq!(crate::agreed(&Graph(vec![task(&[]), task(&[0]), task(&[1, 0, 1])])), expected);
    crate::agreed(&<Graph as crate::App>::new(10_000, 2, &mut fastrand::Rng::with_seed(1)));
}

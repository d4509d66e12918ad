//! What one interaction, one name, one spawn and an empty run cost.

use criterion::{Criterion, Throughput};
use inets::executor::{Plain, Run, Spawn, Task};
use inets::{Error, Executor, Rayon, Seq, Threads};
use std::{hint::black_box, time::Duration};

const COUNT: u64 = 10_000;

inets::inet! {
    agent CountDown >< u64;
    CountDown >< 0 => ;
    CountDown >< n => CountDown ~ black_box(n - 1);

    net count_down(interactions: u64) { CountDown ~ interactions - 1 }
}

/// Sends every active pair through a queue, so that each interaction pays for a spawn.
struct SpawnAll;

struct Stack<'r>(Vec<Task<'r>>);

impl<'r> Spawn<'r> for Stack<'r> {
    fn spawn(&mut self, task: Task<'r>) -> Result<(), Task<'r>> {
        self.0.push(task);
        Ok(())
    }
}

impl Executor for SpawnAll {
    type Cells = Plain;

    fn execute(&self, run: &Run<'_, Plain>) -> Result<(), Error> {
        let (mut worker, mut stack) = (run.worker(), Stack(Vec::new()));
        while let Some(task) = stack.0.pop().or_else(|| run.take()) {
            worker.step_once(task, &mut stack);
        }
        Ok(())
    }
}

fn reduce(executor: &impl Executor, interactions: u64) {
    let stats = inets::with_net(|net| {
        if interactions > 0 {
            count_down(net, interactions)?;
        }
        net.reduce(executor)
    });
    assert_eq!(stats.unwrap().interactions, interactions);
}

/// Makes each name, sends a value through it, and reads that.
fn names() {
    let sum = inets::with_net(|net| {
        (0..COUNT).try_fold(0, |sum, n| {
            let (out, ret) = black_box(net.name()?);
            net.link(n, ret)?;
            Ok(sum + net.read(out)?)
        })
    });
    assert_eq!(sum.unwrap(), COUNT * (COUNT - 1) / 2);
}

fn short_runs(criterion: &mut Criterion, name: &str, executor: &impl Executor) {
    criterion.bench_function(&format!("empty run/{name}"), |b| b.iter(|| reduce(executor, 0)));
    criterion
        .bench_function(&format!("run of one pair/{name}"), |b| b.iter(|| reduce(executor, 1)));
}

fn main() -> Result<(), Error> {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let mut each = criterion.benchmark_group(format!("{COUNT} times"));
    each.throughput(Throughput::Elements(COUNT));
    each.bench_function("interaction", |b| b.iter(|| reduce(&Seq::new(), COUNT)));
    each.bench_function("name", |b| b.iter(names));
    each.bench_function("spawn", |b| b.iter(|| reduce(&SpawnAll, COUNT)));
    each.finish();
    short_runs(&mut criterion, "seq", &Seq::new());
    short_runs(&mut criterion, "threads", &Threads::new()?);
    short_runs(&mut criterion, "rayon", &Rayon::new());
    criterion.final_summary();
    Ok(())
}

//! The guarantees that are about time: how soon a run is cancelled, what an idle pool costs, and
//! how sorting grows. Run `cargo bench --bench limits`, with `-- cancel`, `idle` or `sort`
//! for one part.

#[allow(dead_code)]
#[path = "../examples/nets/programs/mod.rs"]
mod programs;

use inets::{Error, Executor, Limits, Rayon, Seq, Threads, with_net};
use programs::{Number, Sort, random_list};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

inets::inet! {
    agent Spin() >< u64;
    Spin() >< n => Spin() ~ (n + 1);

    net spin() { Spin() ~ 0 }
}

/// The times of `runs` calls, shortest first.
fn sample(
    runs: usize,
    time: impl FnMut() -> Result<Duration, Error>,
) -> Result<Vec<Duration>, Error> {
    let mut times = std::iter::repeat_with(time).take(runs).collect::<Result<Vec<_>, _>>()?;
    times.sort_unstable();
    Ok(times)
}

/// From setting the flag to the return of `reduce_with`, with 64 endless loops in the net.
fn cancel(name: &str, executor: &impl Executor) -> Result<(), Error> {
    let times = sample(51, || {
        let flag = AtomicBool::new(false);
        thread::scope(|scope| {
            let canceller = scope.spawn(|| {
                thread::sleep(Duration::from_millis(10));
                let now = Instant::now();
                flag.store(true, Relaxed);
                now
            });
            let outcome = with_net(|net| {
                (0..64).try_for_each(|_| spin(net))?;
                net.reduce_with(executor, Limits::new().cancel(&flag))
            });
            let stopped = Instant::now();
            assert!(matches!(outcome, Err(Error::Cancelled)));
            Ok(stopped - canceller.join().expect("it cannot panic"))
        })
    })?;
    println!("cancel  {name:<11} median {:.1?}, worst {:.1?}", times[25], times[50]);
    Ok(())
}

/// The processor time of all threads of this process, where Linux reports it.
fn processor_time() -> Option<Duration> {
    let threads = std::fs::read_dir("/proc/self/task").ok()?;
    let times = threads.map(|thread| {
        let text = std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?;
        Some(Duration::from_nanos(text.split(' ').next()?.parse().ok()?))
    });
    times.sum()
}

/// What the process uses in the second after a run, the measuring included.
fn idle(name: &str, executor: &impl Executor) -> Result<(), Error> {
    Number::Fib.run(executor, 30)?;
    thread::sleep(Duration::from_millis(50));
    let before = processor_time();
    thread::sleep(Duration::from_secs(1));
    match before.zip(processor_time()) {
        Some((before, after)) => {
            println!("idle    {name:<11} {:.1?} of processor time", after.saturating_sub(before));
        }
        None => println!("idle    {name:<11} this system does not report processor time"),
    }
    Ok(())
}

/// Time in proportion to n log n would keep the last column level.
fn sort(name: &str, executor: &impl Executor) -> Result<(), Error> {
    for program in [Sort::Quick, Sort::Merge] {
        for length in [260_000, 2_600_000] {
            let mut memory = 0;
            let time = sample(3, || {
                let start = Instant::now();
                memory = program.run(executor, random_list(length))?.1.peak_memory.max(memory);
                Ok(start.elapsed())
            })?[1];
            let n = f64::from(length);
            println!(
                "sort    {name:<11} {program:?} {length:>7}: {:.1} bytes / n, {time:>8.1?}, \
                 {:.1} ns / n log2 n",
                memory as f64 / n,
                time.as_secs_f64() * 1e9 / (n * n.log2()),
            );
        }
    }
    Ok(())
}

fn measure(part: &str, name: &str, executor: &impl Executor) -> Result<(), Error> {
    match part {
        "cancel" => cancel(name, executor),
        "idle" => idle(name, executor),
        _ => sort(name, executor),
    }
}

fn main() -> Result<(), Error> {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let parts = [("cancel", &[2, 64][..]), ("idle", &[2, 64]), ("sort", &[2])];
    for (part, thread_counts) in parts {
        if filter.as_ref().is_some_and(|filter| !part.contains(filter.as_str())) {
            continue;
        }
        measure(part, "seq", &Seq::new())?;
        for &threads in thread_counts {
            measure(part, &format!("threads {threads}"), &Threads::with_threads(threads)?)?;
            measure(part, &format!("rayon {threads}"), &Rayon::with_threads(threads)?)?;
        }
    }
    Ok(())
}

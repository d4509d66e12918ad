//! One sample of a contender written in Rust, in a process of its own.

use crate::case::{Case, Contender, Experiment};
use crate::programs::{Number, Program, Sort, fib, random_list};
use crate::{Outcome, plain};
use crate::{hosted::Hosted, stealing::Guarded, stealing::Stealing};
use inets::executor::{Atomic, CriticalSection};
use inets::{Executor, FixedSeq, Rayon, Seq, Stats, Threads};
use std::{fs, hint::black_box, time::Instant};

pub const FLAG: &str = "--sample";

/// How often a tiny net is run for one sample of its latency.
const REPEATS: u32 = 5000;

inets::inet! {
    use inets::list::Items;

    net make<I: Iterator<Item = i64>>(list: out List<i64>, items: I) { Items(list, items) ~ () }

    agent Check(out u64, last: i64, count: u64) >< List<i64>;
    Check(ret, _, count)    >< Nil                      => ret ~ count;
    Check(ret, last, count) >< Cons(x, xs) if last <= x => Check(ret, x, count + 1) ~ xs;
    Check(_, _, _)          >< Cons(_, _)               => fail("the list is not sorted");

    net check(length: out u64, list: in List<i64>) { Check(length, i64::MIN, 0) ~ list }
}

/// As in Inpla's programs, the net itself makes the list and checks it.
fn sort(sort: Sort, executor: &impl Executor, size: u32) -> Result<(u64, Stats), inets::Error> {
    inets::with_net(|net| {
        let list = make(net, random_list(size))?;
        let sorted = sort.build(net, list)?;
        let length = check(net, sorted)?;
        let stats = net.reduce(executor)?;
        Ok((net.read(length)?, stats))
    })
}

fn typed(program: Program, executor: &impl Executor, size: u32) -> Outcome<(u64, Stats)> {
    Ok(match program {
        Program::Sort(which) => sort(which, executor, size)?,
        Program::Number(number) => number.run(executor, size)?,
    })
}

fn copies(program: Program, size: u32, count: usize) -> Outcome<(u64, Stats)> {
    let copy = || typed(program, &Seq::new(), size).map_err(|error| error.to_string());
    let outcomes = std::thread::scope(|scope| {
        let others: Vec<_> = (1..count).map(|_| scope.spawn(copy)).collect();
        let own = copy();
        let others = others.into_iter().map(|other| other.join().map_err(|_| "a copy panicked")?);
        [own].into_iter().chain(others).collect::<Result<Vec<_>, _>>()
    })?;
    if outcomes.iter().any(|outcome| outcome.0 != outcomes[0].0) {
        return Err("the copies disagree".into());
    }
    Ok(outcomes[0])
}

fn fib_by_join(n: i64) -> i64 {
    if n <= fib::CUTOFF {
        return fib::plain(n);
    }
    let (a, b) = rayon::join(|| fib_by_join(n - 1), || fib_by_join(n - 2));
    a + b
}

fn fib_by_chili(scope: &mut chili::Scope<'_>, n: u64) -> u64 {
    if n < 2 {
        return n;
    }
    let (a, b) = scope.join(|scope| fib_by_chili(scope, n - 1), |scope| fib_by_chili(scope, n - 2));
    a + b
}

/// How often the system has moved this process's threads between cores, if it says.
fn migrations() -> Option<u64> {
    let of_thread = |thread: std::io::Result<fs::DirEntry>| {
        let text = fs::read_to_string(thread.ok()?.path().join("sched")).ok()?;
        let line = text.lines().find(|line| line.starts_with("se.nr_migrations"))?;
        line.rsplit(' ').next()?.parse::<u64>().ok()
    };
    fs::read_dir("/proc/self/task").ok()?.map(of_thread).sum()
}

/// Prints the answer, the seconds it took without starting the pool, and the counts.
fn sample(repeats: u32, mut job: impl FnMut() -> Outcome<(u64, Stats)>) -> Outcome {
    let start = Instant::now();
    let mut last = job()?;
    for _ in 1..repeats {
        last = job()?;
    }
    let seconds = start.elapsed().as_secs_f64() / f64::from(repeats);
    let (answer, Stats { tasks_spawned, tasks_shared, .. }) = last;
    let migrations = migrations().map_or("-".into(), |count| count.to_string());
    println!("{answer}\n{seconds} {tasks_spawned} {tasks_shared} {migrations}");
    Ok(())
}

struct Job {
    program: Program,
    size: u32,
    repeats: u32,
}

impl Job {
    fn on(&self, executor: &impl Executor) -> Outcome {
        sample(self.repeats, || typed(self.program, executor, self.size))
    }
}

pub fn arguments(case: &Case) -> [String; 6] {
    let repeats = if case.experiment == Experiment::Latency { REPEATS } else { 1 };
    let (size, threads) = (case.size.to_string(), case.threads.to_string());
    [
        FLAG.into(),
        case.contender.name().into(),
        case.program.into(),
        size,
        threads,
        repeats.to_string(),
    ]
}

pub fn run(arguments: &[String]) -> Outcome {
    let [contender, program, size, threads, repeats] = arguments else {
        return Err("bad sample".into());
    };
    let contender = Contender::ALL.into_iter().find(|known| known.name() == contender);
    let program = Program::named(program).ok_or("no such program")?;
    let (size, threads, repeats) = (size.parse()?, threads.parse()?, repeats.parse()?);
    let job = Job { program, size, repeats };
    match contender {
        Some(Contender::Seq) => job.on(&Seq::new()),
        Some(Contender::FixedSeq) => job.on(&FixedSeq::<4096>::new()),
        Some(Contender::Threads) => job.on(&Threads::with_threads(threads)?),
        Some(Contender::Rayon) => job.on(&Rayon::with_threads(threads)?),
        Some(Contender::Spin) => job.on(&Hosted::<Atomic>::with_threads(threads)),
        Some(Contender::SpinSections) => job.on(&Hosted::<CriticalSection>::with_threads(threads)),
        Some(Contender::SpinMutexes) => job.on(&Hosted::<Guarded>::with_threads(threads)),
        Some(Contender::Stealing) => job.on(&Stealing::<Atomic>::with_threads(threads)),
        Some(Contender::StealingSections) => {
            job.on(&Stealing::<CriticalSection>::with_threads(threads))
        }
        Some(Contender::StealingMutexes) => job.on(&Stealing::<Guarded>::with_threads(threads)),
        Some(Contender::Copies) => sample(repeats, || copies(program, size, threads)),
        Some(Contender::Join) if program == Program::Number(Number::FibWithCutoff) => {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let job = || pool.install(|| fib_by_join(black_box(size).into())).unsigned_abs();
            sample(repeats, || Ok((job(), Stats::default())))
        }
        Some(Contender::Chili) if program == Program::Number(Number::Fib) => {
            let config =
                chili::Config { thread_count: threads.try_into().ok(), ..Default::default() };
            let pool = chili::ThreadPool::with_config(config);
            sample(repeats, || {
                Ok((fib_by_chili(&mut pool.scope(), black_box(size).into()), Stats::default()))
            })
        }
        Some(Contender::Plain) => {
            sample(repeats, || Ok((plain::run(program, black_box(size))?, Stats::default())))
        }
        _ => Err("no such contender".into()),
    }
}

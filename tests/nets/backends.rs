//! What each backend offers beyond the common battery.

use crate::battery::{RAYON, SPIN, THREADS};
use crate::programs::{Number, Sort, random_list};
use inets::executor::{Atomic, CriticalSection};
use inets::{Error, Executor, FixedSeq, Rayon, Spin};
use rayon::prelude::*;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Barrier};

fn pool(threads: usize) -> Arc<rayon::ThreadPool> {
    Arc::new(rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
}

fn fib_20(executor: &impl Executor) -> u64 {
    Number::Fib.run(executor, 20).unwrap().0
}

#[test]
fn rayon_works_from_inside_its_own_pool_even_of_one() {
    for pool in [pool(1), pool(3)] {
        assert_eq!(pool.install(|| fib_20(&Rayon::new())), 6765);
        assert_eq!(pool.install(|| fib_20(&Rayon::in_pool(Arc::clone(&pool)))), 6765);
    }
}

#[test]
fn rayon_works_beside_other_jobs() {
    let mixed = |n: u64| {
        if n.is_multiple_of(2) {
            fib_20(&Rayon::new())
        } else {
            (0..1000_u64).into_par_iter().sum()
        }
    };
    let total: u64 = pool(2).install(|| (0..16).into_par_iter().map(mixed).sum());
    assert_eq!(total, 8 * 6765 + 8 * 499_500);
    assert_eq!(fib_20(&Rayon::new()), 6765);
}

#[test]
fn one_pool_serves_several_callers_at_once() {
    std::thread::scope(|scope| {
        let callers = [(); 4].map(|()| scope.spawn(|| fib_20(&THREADS[1]) + fib_20(&RAYON[1])));
        callers.into_iter().for_each(|caller| assert_eq!(caller.join().unwrap(), 2 * 6765));
    });
}

#[test]
fn a_fixed_queue_and_a_buffer_sort_a_list() {
    let mut buffer = [MaybeUninit::uninit(); 32 << 10];
    let sorted: Vec<_> = inets::with_net_in(&mut buffer, |net| {
        let list = net.list((0..300).map(|n| n * 77 % 300))?;
        let sorted = Sort::Merge.build(net, list)?;
        net.reduce(&FixedSeq::<64>::new())?;
        net.read_list(sorted).collect()
    })
    .unwrap();
    assert_eq!(sorted, Vec::from_iter(0..300));
}

inets::inet! {
    use inets::list::ForEach;

    /// Returns only when another rule is running at the same time.
    agent Meet<'a>(&'a Barrier) >< ();
    Meet(barrier) >< () => let _ = barrier.wait();;

    agent Both<'a>(&'a Barrier) >< ();
    Both(barrier) >< () => Meet(barrier) ~ (), Meet(barrier) ~ ();

    net meeting<'a>(barrier: &'a Barrier) { Both(barrier) ~ () }

    net stream(list: in List<i64>, to: Sender<i64>) { ForEach(move |n| to.send(n).unwrap()) ~ list }

    /// Lets its list end only once the host has answered the first element.
    agent Ask(out List<i64>, Receiver<()>) >< ();
    Ask(ret, answer) >< () => let () = answer.recv().unwrap(); ret ~ Nil;

    net dialogue(list: out List<i64>, answer: Receiver<()>) {
        list ~ Cons(7, rest), Ask(rest, answer) ~ ()
    }
}

#[test]
fn two_slow_rules_of_one_fork_run_at_the_same_time() {
    fn meet(executor: &impl Executor) -> u64 {
        let barrier = Barrier::new(2);
        inets::with_net(|net| {
            meeting(net, &barrier).map_err(Into::into).and_then(|()| net.reduce(executor))
        })
        .unwrap()
        .interactions
    }
    assert_eq!(meet(&inets::Threads::with_threads(2).unwrap()), 3);
    assert_eq!(meet(&Rayon::with_threads(2).unwrap()), 3);
}

#[test]
fn a_channel_receives_results_while_the_net_still_runs() {
    let ((to, from), (answer, answered)) = (channel(), channel());
    std::thread::scope(|scope| {
        let host = scope
            .spawn(move || from.iter().inspect(|_| answer.send(()).unwrap()).collect::<Vec<_>>());
        inets::with_net(|net| {
            let list = dialogue(net, answered)?;
            stream(net, list, to)?;
            net.reduce(&inets::Threads::with_threads(2)?)
        })
        .unwrap();
        assert_eq!(host.join().unwrap(), [7]);
    });
}

#[test]
fn a_streamed_sort_arrives_in_order() {
    let (to, from) = channel();
    inets::with_net(|net| {
        let list = net.list(random_list(5000))?;
        let sorted = Sort::Quick.build(net, list)?;
        stream(net, sorted, to)?;
        net.reduce(&THREADS[2])
    })
    .unwrap();
    let mut expected: Vec<_> = random_list(5000).collect();
    expected.sort();
    assert_eq!(Vec::from_iter(from), expected);
}

#[test]
fn spin_needs_no_other_core_and_reports_a_full_queue() {
    let alone = Spin::<Atomic>::new();
    assert_eq!((alone.work(), fib_20(&alone), alone.work(), fib_20(&alone)), (0, 6765, 0, 6765));
    inets::with_net(|net| {
        // On a sorted list, the recursion is too deep for the stack, and so its calls must be queued.
        let list = net.list(0..1200)?;
        let sorted = Sort::Quick.build(net, list)?;
        assert!(matches!(net.reduce(&Spin::<Atomic, 1>::new()), Err(Error::QueueFull)));
        net.reduce(&SPIN[1])?;
        let sorted: Vec<_> = net.read_list(sorted).collect::<Result<_, _>>()?;
        assert!(sorted.into_iter().eq(0..1200));
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_core_that_calls_in_during_a_run_does_some_of_it() {
    let (cores, done) = (Spin::<CriticalSection>::new(), AtomicU64::new(0));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while done.fetch_add(cores.work(), SeqCst) == 0 {
                std::thread::yield_now();
            }
        });
        while done.load(SeqCst) == 0 {
            assert_eq!(Number::Fib.run(&cores, 24).unwrap().0, 46_368);
        }
    });
}

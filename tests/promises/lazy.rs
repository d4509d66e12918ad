//! Lazy agents: what wants them, and the guarantees that still hold. Generated programs are in `tests/notation/demand`.

use crate::backend::Backend;
use crate::child::with_thread_stacks;
use crate::faults::{catch_planted, plant_panic};
use crate::size;
use inets::{Context, Error, Inputs, Limits, Net, Pos, Seq, Stats, Stop, Threads, Value};
use inets::{with_net, with_net_in};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};
use std::{mem::MaybeUninit, time::Duration};

mod library {
    inets::inet! {
        #![lazy]
        #![deadlock_free]

        pub agent Map<A, B, F: Fn(A) -> B>(out List<B>, F) >< List<A>;
        Map(ret, _) >< Nil         => ret ~ Nil;
        Map(ret, f) >< Cons(x, xs) => let y = f(x); ret ~ Cons(y, rest), Map(rest, f) ~ xs;

        pub net twice(a: out List<u64>, b: out List<u64>, list: in List<u64>) { Dup(a, b) ~ list }
    }
}

inets::inet! {
    use inets::{list::Append, logic::Or};
    use library::Map;

    /// It counts the items that it makes.
    lazy agent From<'a>(out List<u64>, &'a AtomicU64) >< u64;
    From(ret, made) >< n =>
        let _ = made.fetch_add(1, Relaxed);
        ret ~ Cons(n, rest), From(rest, made) ~ n + 1;

    agent Take(out List<u64>, u64) >< List<u64>;
    Take(ret, 1) >< Cons(x, _)  => ret ~ Cons(x, Nil);
    Take(ret, n) >< Cons(x, xs) => ret ~ Cons(x, rest), Take(rest, n - 1) ~ xs;
    Take(ret, _) >< Nil         => ret ~ Nil;

    agent Upto(out List<u64>, u64) >< u64;
    Upto(ret, end) >< n if n == end => ret ~ Nil;
    Upto(ret, end) >< n             => ret ~ Cons(n, rest), Upto(rest, end) ~ n + 1;

    agent Sum(out u64, u64) >< List<u64>;
    Sum(ret, sum) >< Nil         => ret ~ sum;
    Sum(ret, sum) >< Cons(x, xs) => Sum(ret, sum + x) ~ xs;

    net from<'a>(ret: out List<u64>, made: &'a AtomicU64) { From(ret, made) ~ 0 }

    net first<'a>(ret: out List<u64>, made: &'a AtomicU64, n: u64) { From(Take(ret, n), made) ~ 0 }

    net lazy_source<'a>(ret: out u64, made: &'a AtomicU64, n: u64) {
        From(Map(Take(Sum(ret, 0), n), |x: u64| 2 * x), made) ~ 0
    }

    // The second source has to wait behind a lazy stage that nothing wants yet.
    net strict_sources(ret: out u64, n: u64) {
        Upto(Map(front, |x: u64| x), n) ~ 0, Upto(Map(back, |x: u64| x), n) ~ 0,
        Append(Sum(ret, 0), back) ~ front
    }

    lazy agent Any<'a>(out bool, &'a AtomicU64) >< u32;
    Any(ret, leaves) >< 0 => ret ~ leaves.fetch_add(1, Relaxed) == 4;
    Any(ret, leaves) >< n => Any(x, leaves) ~ n - 1, Any(y, leaves) ~ n - 1, Or(ret, y) ~ x;

    net any<'a>(ret: out bool, leaves: &'a AtomicU64) { Any(ret, leaves) ~ 40 }

    lazy agent Next(out u64, Arc<()>) >< u64;
    Next(_, _)   >< u64::MAX => fail("too large");
    Next(ret, _) >< n        => ret ~ if n == u64::MAX - 1 { plant_panic() } else { n + 1 };

    lazy agent Split(out u64, out u64, out u64) >< u64;
    Split(a, b, c) >< n => a ~ n + 1, b ~ n + 2, c ~ n + 3;

    lazy agent Count(out u64) >< u64;
    Count(ret) >< 0 => ret ~ 0;
    Count(ret) >< n => Count(rest) ~ n - 1, ret ~ rest + 1;

    net count(ret: out u64, n: u64) { Count(ret) ~ n }

    lazy agent Divide(out u64, out u64, String) >< u64;
    Divide(a, b, text) >< n =>
        a ~ (text.len() as u64).checked_div(n).ok_or("division by zero")?, b ~ n;

    net divide(a: out u64, b: out u64) { Divide(a, b, "held".into()) ~ 0 }

    type Question { Ask(out u64) }

    lazy agent Answer(out u64) >< Question;
    Answer(ret) >< Ask(reply) => ret ~ 1, reply ~ 2;

    agent Forever() >< u64;
    Forever() >< n => Forever() ~ n;

    /// Its output is a thunk, which comes late.
    agent Later(out u64, in Question) >< u64;
    Later(ret, question) >< 0 => Answer(ret) ~ question;
    Later(ret, question) >< n => Later(ret, question) ~ n - 1;

    net late(one: out Three, other: out Three) {
        Later(a, Ask(b)) ~ 5000, one ~ Three(a, b, 0), Later(c, Ask(d)) ~ 5000,
        other ~ Three(d, c, 0), Forever() ~ 0
    }

    type Three { Three(in u64, in u64, in u64) }

    net three(ret: out Three, n: in u64) { Split(a, b, c) ~ n, ret ~ Three(a, b, c) }

    /// Its rule ends only once two of them have started.
    lazy agent Meet<'a>(out u64, &'a Meeting) >< u64;
    Meet(ret, meeting) >< n => ret ~ n * u64::from(meeting.attend());

    lazy agent Both<'a>(out u64, &'a Meeting) >< ();
    Both(ret, meeting) >< () => Meet(a, meeting) ~ 1, Meet(b, meeting) ~ 2, ret ~ a + b;

    lazy agent Fields<'a>(out Three, &'a Meeting) >< ();
    Fields(ret, meeting) >< () => Meet(a, meeting) ~ 1, Meet(b, meeting) ~ 2, ret ~ Three(a, b, 0);

    net both<'a>(ret: out u64, meeting: &'a Meeting) { Both(ret, meeting) ~ () }

    net fields<'a>(ret: out Three, meeting: &'a Meeting) { Fields(ret, meeting) ~ () }
}

#[derive(Default)]
struct Meeting(Mutex<u32>, Condvar);

impl Meeting {
    /// Whether a second has come.
    fn attend(&self) -> bool {
        let mut count = self.0.lock().unwrap();
        *count += 1;
        self.1.notify_all();
        *self.1.wait_timeout_while(count, Duration::from_secs(20), |count| *count < 2).unwrap().0
            == 2
    }
}

fn until<'n, T: Value<'n>>(
    backend: &Backend,
    net: &mut Net<'n, '_>,
    port: &Pos<'n, T>,
) -> Result<Stats, Error> {
    backend.reduce_until_with(net, port, Limits::new())
}

/// Puts a lazy `Next` behind `port`, as hand-written code would.
fn next<'n>(
    net: &mut Context<'n>,
    port: Pos<'n, u64>,
    held: &Arc<()>,
) -> Result<Pos<'n, u64>, Stop> {
    let (result, ret) = net.name()?;
    net.link(port, Next(ret, held.clone())).map(|()| result)
}

#[test]
fn reduce_leaves_an_unwanted_agent_alone_and_reading_behind_it_says_what_to_use() {
    let made = AtomicU64::new(0);
    with_net(|net| {
        let list = from(net, &made)?;
        assert_eq!(net.reduce(&Seq::new())?.interactions, 0);
        assert!(!net.is_ready(&list));
        assert_eq!(net.snapshot(&[("list", &list)]).to_string(), "lazy From(list, 0) ~ 0");
        assert_eq!(
            net.diagnose().to_string(),
            "lazy, and not wanted by any agent or by `reduce_until`:\n  `From`"
        );
        let error = net.read(list).unwrap_err();
        assert!(matches!(error, Error::Unwanted) && error.to_string().contains("reduce_until"));
        Ok(())
    })
    .unwrap();
    assert_eq!(made.load(Relaxed), 0);
}

#[test]
fn an_endless_list_and_a_search_do_only_what_is_wanted() {
    for backend in Backend::all() {
        let [made, leaves] = [0; 2].map(AtomicU64::new);
        with_net(|net| {
            let (five, found) = (first(net, &made, 5)?, any(net, &leaves)?);
            until(&backend, net, &found)?;
            backend.reduce(net)?;
            assert!(net.read(found)? && net.diagnose().is_empty());
            assert_eq!(net.read_list(five).collect::<Result<Vec<_>, _>>()?, [0, 1, 2, 3, 4]);
            Ok(())
        })
        .unwrap();
        assert_eq!([made, leaves].map(AtomicU64::into_inner), [5, 5]);
    }
}

#[test]
fn a_streams_iterator_wants_only_the_next_item_and_a_lazy_copy_wants_none() {
    let (made, pool) = (AtomicU64::new(0), Threads::with_threads(2).unwrap());
    with_net(|net| {
        let list = from(net, &made)?;
        let (list, _copy) = library::twice(net, list)?;
        net.stream(&pool, list, |mut items| {
            for n in 0..100 {
                assert_eq!((made.load(Relaxed), items.next().unwrap().unwrap()), (n, n));
            }
            std::mem::forget(items);
        });
        net.reduce(&pool)
    })
    .unwrap();
    assert_eq!(made.into_inner(), 100);
}

#[test]
fn pipelines_with_lazy_stages_fit_in_a_small_buffer() {
    let (n, made) = (size(300_000, 30_000_000), AtomicU64::new(0));
    for backend in Backend::sequential().into_iter().chain(Backend::parallel(2)) {
        for is_source_lazy in [true, false] {
            let sum = with_net_in(&mut vec![MaybeUninit::uninit(); 1 << 20], |net| {
                let sum = if is_source_lazy {
                    lazy_source(net, &made, n)
                } else {
                    strict_sources(net, n)
                }?;
                backend.reduce(net)?;
                net.read(sum)
            });
            assert_eq!(sum.unwrap(), n * (n - 1), "{backend:?} {is_source_lazy}");
        }
    }
}

#[test]
fn long_chains_are_wanted_and_erased_on_a_small_stack() {
    fn check(backend: &Backend) -> Result<(), Error> {
        let (length, held) = (size(50_000, 10_000_000), Arc::new(()));
        with_net(|net| {
            net.set_max_memory(4 << 30);
            let mut chain = || {
                let zero = net.pos(0)?;
                (0..length).try_fold(zero, |port, _| next(net, port, &held))
            };
            let (wanted, erased, counted) = (chain()?, chain()?, count(net, length)?);
            net.erase(erased)?;
            until(backend, net, &wanted)?;
            until(backend, net, &counted)?;
            backend.reduce(net)?;
            assert_eq!((net.read(wanted)?, net.read(counted)?), (length, length));
            assert_eq!(Arc::strong_count(&held), 1);
            Ok(())
        })
    }

    with_thread_stacks(
        "lazy::long_chains_are_wanted_and_erased_on_a_small_stack",
        256 << 10,
        || {
            let backends = || [Backend::Seq].into_iter().chain(Backend::parallel(2));
            std::thread::spawn(move || backends().for_each(|backend| check(&backend).unwrap()))
                .join()
                .unwrap();
        },
    );
}

#[test]
fn the_host_wants_several_outputs_one_by_one_and_the_rule_runs_once() {
    for backend in Backend::all() {
        with_net(|net| {
            let three = three(net, 10)?;
            let Three::Three(a, b, c) = net.read(three)?;
            net.erase(a)?;
            backend.reduce(net)?;
            assert!(!net.is_ready(&b) && !net.is_ready(&c));
            assert_eq!(until(&backend, net, &c)?.interactions, 2);
            assert!(net.is_ready(&b));
            assert_eq!((net.read(b)?, net.read(c)?), (12, 13));
            assert!(net.diagnose().is_empty());
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn a_budget_that_covers_the_rules_is_enough() {
    with_net(|net| {
        let total = count(net, 100)?;
        let budget = |most| Limits::new().max_interactions(most);
        assert!(matches!(
            net.reduce_until_with(&Seq::new(), &total, budget(200)),
            Err(Error::BudgetSpent)
        ));
        // A rule for each number, and a wait for each but zero.
        assert_eq!(net.reduce_until_with(&Seq::new(), &total, budget(1))?.interactions, 201);
        Ok(())
    })
    .unwrap();
}

#[test]
fn the_inputs_of_a_hand_written_value_are_wanted() {
    struct Many<'n>(Vec<Pos<'n, u64>>);

    impl<'n> Value<'n> for Many<'n> {
        fn visit_inputs<'a>(this: &'a Self, inputs: &mut Inputs<'a, 'n>) {
            this.0.iter().for_each(|port| inputs.add(port));
        }
    }

    for backend in Backend::all() {
        let numbers: Result<Vec<_>, _> = with_net(|net| {
            let (late, ret) = net.name()?;
            let agent = net.neg(Count(ret))?;
            let ports = vec![count(net, 3)?, late, count(net, 5)?];
            let many = net.pos(Many(ports))?;
            assert!(matches!(until(&backend, net, &many), Err(Error::Unresolved)));
            net.link(4, agent)?;
            until(&backend, net, &many)?;
            net.read(many)?.0.into_iter().map(|port| net.read(port)).collect()
        });
        assert_eq!(numbers.unwrap(), [3, 4, 5]);
    }
}

#[test]
fn both_sides_of_a_sum_and_the_fields_of_a_result_run_at_once() {
    // A core of `Spin` asks for work only once it has been idle for a while.
    for backend in
        Backend::parallel(2).into_iter().filter(|backend| !matches!(backend, Backend::Spin(_)))
    {
        let meetings = [(); 2].map(|()| Meeting::default());
        with_net(|net| {
            let (sum, three) = (both(net, &meetings[0])?, fields(net, &meetings[1])?);
            until(&backend, net, &sum)?;
            until(&backend, net, &three)?;
            let Three::Three(a, b, _) = net.read(three)?;
            assert_eq!([net.read(sum)?, net.read(a)?, net.read(b)?], [3, 1, 2], "{backend:?}");
            Ok(())
        })
        .unwrap();
    }
}

#[test]
fn an_agent_that_wants_its_own_output_is_a_vicious_circle() {
    with_net(|net| {
        let ((back, to_back), (result, ret)) = (net.name()?, net.name()?);
        let (ahead, nobody) = (net.neg(Next(to_back, Arc::new(())))?, net.neg(inets::Erase)?);
        net.link(back, Split(ret, ahead, nobody))?;
        assert!(matches!(net.reduce_until(&Seq::new(), &result), Err(Error::Unresolved)));
        let report = net.diagnose().to_string();
        assert!(
            report.starts_with(
                "in a vicious circle, each waiting for the next:\n  `Next` → `Split` → `Next`"
            ),
            "{report}"
        );
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_wanted_agent_whose_input_is_closed_is_taken_apart() {
    let held = Arc::new(());
    with_net(|net| {
        let (never, end) = net.name()?;
        let input = next(net, never, &held)?;
        let three = three(net, input)?;
        net.close(end);
        assert!(matches!(net.reduce_until(&Seq::new(), &three), Err(Error::Unresolved)));
        assert!(net.diagnose().is_empty() && Arc::strong_count(&held) == 1);
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_failure_or_a_panic_in_a_chain_of_wants_drops_every_attribute() {
    for backend in Backend::all() {
        for start in [u64::MAX, u64::MAX - 9] {
            let held = Arc::new(());
            let outcome = catch_planted(|| {
                with_net(|net| {
                    let first = net.pos(start)?;
                    let last = (0..20).try_fold(first, |port, _| next(net, port, &held))?;
                    let _unwanted = net.pos(0).and_then(|port| next(net, port, &held))?;
                    until(&backend, net, &last)
                })
            });
            assert!(matches!(
                (start, outcome),
                (u64::MAX, Some(Err(Error::Rule(_)))) | (..u64::MAX, None)
            ));
            assert_eq!(Arc::strong_count(&held), 1);
        }
    }
}

#[test]
fn a_look_into_a_failed_net_finds_no_fields_that_a_rule_has_taken() {
    with_net(|net| {
        let (a, b) = divide(net)?;
        assert!(matches!(net.reduce_until(&Seq::new(), &b), Err(Error::Rule(_))));
        let text = net.snapshot(&[("a", &a)]).to_string();
        assert!(text.contains("Want") && !text.contains("Divide"), "{text}");
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_thunk_that_comes_late_to_any_part_of_a_result_is_wanted_beside_an_endless_loop() {
    for is_first in [true, false] {
        with_net(|net| {
            let (one, other) = late(net)?;
            let limits = Limits::new().max_interactions(8 << 20);
            net.reduce_until_with(&Seq::new(), if is_first { &one } else { &other }, limits)
        })
        .unwrap();
    }
}

//! Attempts on memory safety that compile. Those that must not are in `tests/ill_formed`.

use crate::agents::{expected_fib, fib, rule, start};
use crate::backend::Backend;
use crate::faults::{catch_planted, plant_panic};
use crate::size;
use inets::{Consumer, Context, Error, Host, Limits, List, Neg, Pos, Rayon, Stop, with_net};
use std::sync::{Arc, Barrier, Mutex};

#[test]
fn forgotten_ports_lose_no_attribute() {
    let attribute = Arc::new(());
    for backend in Backend::all() {
        with_net(|net| {
            let (a, b) = (attribute.clone(), attribute.clone());
            start(net, move |net| {
                let _ = std::mem::ManuallyDrop::new(net.pos(Host(a))?);
                let _ = std::mem::ManuallyDrop::new(net.neg(rule(|(), net| net.erase(Host(b))))?);
                Ok(())
            })?;
            let list = net.list(vec![attribute.clone(); 3])?;
            let mut reader = std::mem::ManuallyDrop::new(net.read_list(list));
            reader.next();
            backend.reduce(net)
        })
        .unwrap();
        assert_eq!(Arc::strong_count(&attribute), 1);
    }
}

#[test]
fn a_circular_list_is_torn_down_once() {
    let attribute = Arc::new(());
    with_net(|net| {
        let (tail, end) = net.name()?;
        Ok(net.link(List::Cons(attribute.clone(), tail), end)?)
    })
    .unwrap();
    assert_eq!(Arc::strong_count(&attribute), 1);
}

#[test]
fn a_rule_may_reduce_another_net_on_the_same_executor() {
    fn nested(backend: &Backend, depth: u32) -> Result<u64, Error> {
        with_net(|net| {
            let mut outs = vec![fib(net, 12)?];
            for _ in 0..depth {
                let (out, ret) = net.name()?;
                start(net, move |net| net.link(nested(backend, depth - 1).unwrap(), ret))?;
                outs.push(out);
            }
            backend.reduce(net)?;
            outs.into_iter().map(|out| net.read(out)).sum()
        })
    }

    for backend in Backend::all() {
        assert_eq!(nested(&backend, 3).unwrap(), (1 + 3 + 6 + 6) * 144);
    }
}

/// A rule that waits in rayon may have its thread start another worker of the same run.
#[test]
fn a_rule_may_wait_inside_the_rayon_pool_that_runs_it() {
    for threads in [1, 2, 4] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let total: Result<u64, _> = pool.install(|| {
            with_net(|net| {
                let mut outs = Vec::new();
                for _ in 0..20 {
                    let (out, ret) = net.name()?;
                    outs.push(out);
                    start(net, move |net| {
                        let number = fib(net, 12)?;
                        rayon::join(rayon::yield_now, rayon::yield_now);
                        net.link(number, ret)
                    })?;
                }
                net.reduce(&Rayon::new())?;
                outs.into_iter().map(|out| net.read(out)).sum()
            })
        });
        assert_eq!(total.unwrap(), 20 * 144);
    }
}

#[test]
fn a_port_may_pass_through_another_net_as_an_attribute() {
    for backend in Backend::all() {
        let outcome = with_net(|outer| {
            let port = fib(outer, 12)?;
            let Host(port) = with_net(|inner| {
                let (out, ret) = inner.name()?;
                start(inner, move |inner| inner.link(Host(port), ret))?;
                backend.reduce(inner)?;
                inner.read(out)
            })?;
            backend.reduce(outer)?;
            outer.read(port)
        });
        assert_eq!(outcome.unwrap(), 144);
    }
}

#[test]
fn a_stop_from_another_net_is_an_error() {
    for backend in Backend::all() {
        let stop = with_net(|net| Ok(net.fail("elsewhere"))).unwrap();
        let outcome = with_net(|net| {
            start(net, |_| Err(stop))?;
            backend.reduce(net)
        });
        assert!(matches!(outcome, Err(Error::Rule(_))));
    }
}

#[test]
fn a_rule_may_be_called_outside_a_run() {
    with_net(|net| {
        let (out, ret) = net.name()?;
        let direct = rule(|n, net| {
            let number = fib(net, n)?;
            net.publish();
            net.fork(number, ret)
        });
        direct.interact(12, net)?;
        assert_eq!(net.stats().interactions, 0);
        let stats = Backend::Seq.reduce(net)?;
        assert_eq!((net.read(out)?, stats.interactions), expected_fib(12));
        Ok(())
    })
    .unwrap();
}

#[test]
fn a_rule_may_catch_the_panic_of_a_rule_that_runs_inside_it() {
    let attribute = Arc::new(());
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            let ((out, ret), held) = (net.name()?, net.pos(Host(attribute.clone()))?);
            start(net, move |net| {
                assert!(catch_planted(|| net.link(held, rule(|_, _| plant_panic()))).is_none());
                let number = fib(net, 12)?;
                net.link(number, ret)
            })?;
            backend.reduce(net)?;
            net.read(out)
        });
        assert_eq!((outcome.unwrap(), Arc::strong_count(&attribute)), (144, 1));
    }
}

#[test]
fn an_attribute_may_run_a_net_while_it_is_torn_down() {
    struct Restless<'a>(&'a Backend, &'a mut u64);
    impl Drop for Restless<'_> {
        fn drop(&mut self) {
            let number = with_net(|net| {
                let out = fib(net, 12)?;
                self.0.reduce(net)?;
                net.read(out)
            });
            *self.1 += number.unwrap();
        }
    }

    for backend in Backend::all() {
        let mut total = 0;
        let outcome = with_net(|net| {
            net.erase(Host(Restless(&backend, &mut total)))?;
            backend.reduce_with(net, Limits::new().max_interactions(0))
        });
        assert!(matches!(outcome, Err(Error::BudgetSpent)));
        assert_eq!(total, 144);
    }
}

/// Two rules make names, trade half of the ends through a mutex, and then race to connect them.
/// Gives the number of names whose ends met.
fn trade_ports(backend: &Backend, names: usize, publishes: bool) -> usize {
    type Post = Host<Arc<()>>;
    struct Table<'n> {
        senders: Mutex<Vec<Neg<'n, Post>>>,
        receivers: Mutex<Vec<Pos<'n, Post>>>,
    }

    let (attribute, both, met) = (&Arc::new(()), &Barrier::new(2), &Mutex::new(0));
    with_net(|net| {
        let table = Arc::new(Table { senders: Mutex::default(), receivers: Mutex::default() });
        for sends in [true, false] {
            let table = table.clone();
            start(net, move |net: &mut Context<'_>| -> Result<(), Stop> {
                let names = (0..names / 2).map(|_| net.name());
                let (froms, tos): (Vec<_>, Vec<_>) = names.collect::<Result<_, _>>()?;
                if publishes {
                    net.publish();
                }
                table.senders.lock().unwrap().extend(tos);
                table.receivers.lock().unwrap().extend(froms);
                both.wait();
                if sends {
                    let mut tos = std::mem::take(&mut *table.senders.lock().unwrap()).into_iter();
                    return tos.try_for_each(|to| net.link(Host(attribute.clone()), to));
                }
                for from in std::mem::take(&mut *table.receivers.lock().unwrap()) {
                    let own = attribute.clone();
                    let count = rule(move |_, _| {
                        drop(own);
                        *met.lock().unwrap() += 1;
                        Ok(())
                    });
                    net.link(from, count)?;
                }
                Ok(())
            })?;
        }
        backend.reduce(net)
    })
    .unwrap();
    assert_eq!(Arc::strong_count(attribute), 1);
    *met.lock().unwrap()
}

#[test]
fn ports_in_shared_memory_meet_if_published_and_lose_no_attribute_if_not() {
    for backend in Backend::parallel(2) {
        for _ in 0..size(10, 1000) {
            assert_eq!(trade_ports(&backend, 2000, true), 2000);
            assert!(trade_ports(&backend, 2000, false) <= 2000);
        }
    }
}

/// One rule takes its context out of the reference, and lets a second worker run on its thread. That
/// one's rule exchanges contexts with it, and ends, as does its queue.
#[test]
fn contexts_that_change_places_end_the_run() {
    use send_wrapper::SendWrapper;

    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let (started, ended) = (Arc::new(Barrier::new(2)), Arc::new(Barrier::new(2)));
    let barriers = [started.clone(), ended.clone()];
    pool.spawn(move || barriers.iter().for_each(|barrier| _ = barrier.wait()));
    started.wait();
    let outcome = pool.install(|| {
        with_net(|net| {
            let slot = Arc::new(Mutex::new(None));
            let other = slot.clone();
            start(net, move |net| {
                replace_with::replace_with_or_abort(net, |mine| {
                    *slot.lock().unwrap() = Some(SendWrapper::new(mine));
                    rayon::yield_now();
                    slot.lock().unwrap().take().unwrap().take()
                });
                let (from, to) = net.name()?;
                net.link(from, rule(|_: u64, _| Ok(())))?;
                net.link(1, to)?;
                net.publish();
                fib(net, 20).map(drop)
            })?;
            start(net, move |net| {
                std::mem::swap(net, &mut **other.lock().unwrap().as_mut().unwrap());
                Ok(())
            })?;
            net.reduce(&Rayon::new())
        })
    });
    ended.wait();
    assert!(outcome.unwrap_err().to_string().contains("exchanged its `Context`"));
}

#[test]
fn a_page_aligned_attribute_can_be_reduced_or_left() {
    #[repr(align(4096))]
    struct Page(Arc<()>, [u8; 4096]);

    impl Drop for Page {
        #[inline(never)]
        fn drop(&mut self) {
            assert_eq!((std::ptr::from_ref(self).addr() % 4096, self.1[4095]), (0, 7));
            std::hint::black_box(&self.0);
        }
    }

    let attribute = Arc::new(());
    for reduces in [false, true] {
        with_net(|net| {
            let page = || Host(Page(attribute.clone(), [7; 4096]));
            let (held, (late, to)) = (page(), net.name()?);
            let _left = net.pos(page())?;
            net.erase(page())?;
            net.link(late, rule(move |_: Host<Page>, net| net.erase(held)))?;
            net.link(page(), to)?;
            if reduces { net.reduce(&inets::Seq::new()).map(drop) } else { Ok(()) }
        })
        .unwrap();
        assert_eq!(Arc::strong_count(&attribute), 1);
    }
}

struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        plant_panic()
    }
}

inets::inet! {
    agent Pass(out Host<Arc<()>>, Bomb) >< Host<Arc<()>>;
    Pass(ret, _) >< x => ret ~ x;

    agent Sink() >< Host<Arc<()>>;
    Sink() >< _ => ;

    agent Call(Bomb) >< Host<Arc<()>>;
    Call(bomb) >< x => Pass(y, bomb) ~ x, Sink() ~ y;

    agent Jump(Option<Bomb>) >< Host<Arc<()>>;
    Jump(_unused) >< x => Land() ~ x;

    agent Land() >< Host<Arc<()>>;
    Land() >< x => Jump(None) ~ x;
}

#[test]
fn a_value_on_its_way_out_of_a_rule_is_dropped_when_another_drop_panics() {
    for is_returned in [true, false] {
        let attribute = Arc::new(());
        let outcome = catch_planted(|| {
            with_net(|net| {
                let value = Host(attribute.clone());
                if is_returned {
                    net.link(value, Call(Bomb))?
                } else {
                    net.link(value, Jump(Some(Bomb)))?
                }
                net.reduce(&inets::Seq::new())
            })
        });
        assert_eq!((outcome.is_none(), Arc::strong_count(&attribute)), (true, 1));
    }
}

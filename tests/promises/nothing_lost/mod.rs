//! However a run ends, each attribute is dropped exactly once.

mod allocator;
mod ledger;
mod subject;

use crate::backend::Backend;
use crate::faults::catch_planted;
use inets::{Error, Limits, with_net, with_net_in};
use ledger::{Attribute, Bomb, Large, Nothing, OverAligned, Small};
use subject::{Fault, Fuse, INTERACTIONS, run};

fn backends() -> impl Iterator<Item = Backend> {
    Backend::sequential().into_iter().chain(Backend::parallel(3))
}

/// Calls `attempt` with 0, 1, 2, … until it succeeds, and checks the ledger after each call. Gives
/// the number of failures.
fn sweep<A: Attribute>(mut attempt: impl FnMut(usize) -> bool) -> usize {
    let passed = |&point: &usize| {
        let passed = attempt(point);
        A::ledger().settle(point);
        passed
    };
    (0..1 << 20).find(passed).expect("the net never finished")
}

fn ran_out(outcome: Result<(), Error>) -> bool {
    assert!(matches!(outcome, Ok(()) | Err(Error::OutOfMemory | Error::QueueFull)), "{outcome:?}");
    outcome.is_err()
}

fn fail_at_every_interaction<A: Attribute>(backend: &Backend) {
    let failures = sweep::<A>(|point| {
        let fuse = Fuse::new(point, Fault::Fail);
        let outcome = with_net(|net| run::<A>(net, backend, Limits::new(), &fuse));
        assert!(matches!(outcome, Ok(()) | Err(Error::Rule(_))), "{outcome:?}");
        outcome.is_ok()
    });
    let panics = sweep::<A>(|point| {
        let fuse = Fuse::new(point, Fault::Panic);
        let outcome =
            catch_planted(|| with_net(|net| run::<A>(net, backend, Limits::new(), &fuse)));
        outcome.map(Result::unwrap).is_some()
    });
    let stops = sweep::<A>(|point| {
        let (limits, fuse) = (Limits::new().max_interactions(point as u64), Fuse::inert());
        let outcome = with_net(|net| run::<A>(net, backend, limits, &fuse));
        assert!(matches!(outcome, Ok(()) | Err(Error::BudgetSpent)), "{outcome:?}");
        outcome.is_ok()
    });
    assert_eq!([failures, panics, stops], [INTERACTIONS; 3]);
}

/// Near its limit the heap grows a block at a time, so raising the limit in small steps moves the
/// failure through every allocation that finds no free block.
fn fail_at_every_allocation<A: Attribute>(backend: &Backend) {
    let (step, fuse) = (size_of::<A>().max(32) / 4, Fuse::inert());
    let limited = sweep::<A>(|point| {
        !ran_out(with_net(|net| {
            net.set_max_memory(point * step);
            run::<A>(net, backend, Limits::new(), &fuse)
        }))
    });
    let buffered = sweep::<A>(|point| {
        let mut buffer = Box::new_uninit_slice(point * step);
        !ran_out(with_net_in(&mut buffer, |net| run::<A>(net, backend, Limits::new(), &fuse)))
    });
    assert!(limited > 20 && buffered > 20);
}

/// The parallel executors are left out: as with any std code, their small allocations abort.
fn fail_at_every_call_of_the_allocator<A: Attribute>(backend: &Backend) {
    let fuse = Fuse::inert();
    let refusals = sweep::<A>(|point| {
        let attempt = || with_net(|net| run::<A>(net, backend, Limits::new(), &fuse));
        !ran_out(allocator::refusing(point, attempt))
    });
    assert!(refusals > 2);
}

fn fail_everywhere<A: Attribute>() {
    for backend in backends() {
        fail_at_every_interaction::<A>(&backend);
        fail_at_every_allocation::<A>(&backend);
    }
    Backend::sequential().iter().for_each(fail_at_every_call_of_the_allocator::<A>);
}

#[test]
fn small_attributes() {
    fail_everywhere::<Small>();
}

#[test]
fn zero_sized_attributes() {
    assert_eq!(size_of::<Nothing>(), 0);
    fail_everywhere::<Nothing>();
}

#[test]
fn large_attributes() {
    fail_everywhere::<Large>();
}

/// A debug build checks the alignment of each write to the heap.
#[test]
fn over_aligned_attributes() {
    fail_everywhere::<OverAligned>();
}

/// Each drop in turn panics: in a rule, in the caller, or at teardown after each budget stop.
#[test]
fn an_attribute_whose_drop_panics() {
    let fuse = Fuse::inert();
    for backend in backends() {
        for budget in 0..=INTERACTIONS as u64 {
            let limits = Limits::new().max_interactions(budget);
            let panics = sweep::<Bomb>(|point| {
                Bomb::ledger().panic_at_drop(point);
                catch_planted(|| with_net(|net| run::<Bomb>(net, &backend, limits, &fuse)))
                    .is_some()
            });
            assert!(panics >= subject::LENGTH);
        }
    }
}

#[test]
fn teardown_drops_the_result_and_survives_any_number_of_panics() {
    struct Grenade(#[allow(dead_code)] std::sync::Arc<()>);
    impl Drop for Grenade {
        fn drop(&mut self) {
            crate::faults::plant_panic();
        }
    }

    let attribute = std::sync::Arc::new(());
    let outcome = catch_planted(|| {
        with_net(|net| {
            let _list = net.list((0..100).map(|_| Grenade(attribute.clone())))?;
            Ok(attribute.clone())
        })
    });
    assert!(outcome.is_none());
    assert_eq!(std::sync::Arc::strong_count(&attribute), 1);
}

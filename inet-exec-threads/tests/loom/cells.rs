//! One-shot cells, stamps and the outbox.

use crate::kinds::{KIND, Kind};
use crate::rig::{Apart, Parcel, check, check_kinds, parcel, rule, start};
use inet_core::{Consumer, Context, Error, Host, List, Neg, Pos, Stop, with_net};
use loom::sync::Mutex;
use std::sync::Arc;

type Post = Host<Parcel>;

/// Adds a parcel of its own to the one that it receives, so that both agents carry watched data.
fn add<'n>(number: u32, ret: Neg<'n, u32>) -> impl Consumer<'n, Post> {
    let own = parcel(number);
    rule(move |Host(other): Post, net| net.link(own.0.open() + other.open(), ret))
}

fn meet() -> Result<(), Error> {
    with_net(|net| {
        let ((from, to), (out, ret)) = (net.name()?, net.name()?);
        start(net, move |net| net.link(parcel(40), to))?;
        start(net, move |net| net.link(from, add(2, ret)))?;
        assert_eq!(net.reduce(&Apart)?.interactions, 3, "the ends missed");
        assert_eq!(net.read(out)?, 42);
        Ok(())
    })
}

#[test]
fn producer_and_consumer_meet_on_one_cell() {
    check_kinds(None, meet);
}

/// Each runs in a process of its own, since a failing model may abort.
#[test]
fn wrong_cells_fail_that_model() {
    for (kind, complaint) in
        [(Kind::Torn, "the ends missed"), (Kind::Unordered, "Causality violation")]
    {
        let name = format!("{kind:?}");
        if let Ok(wanted) = std::env::var("WRONG_CELLS") {
            if wanted == name {
                KIND.set(kind);
                check(None, meet);
            }
            continue;
        }
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        let output = child
            .args(["wrong_cells", "--nocapture"])
            .env("WRONG_CELLS", &name)
            .env("RUST_BACKTRACE", "0")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && said.contains(complaint), "{name}: {said}");
    }
}

#[test]
fn name_is_linked_to_name_while_both_far_ends_arrive() {
    check_kinds(Some(4), || {
        with_net(|net| {
            let ((a, to_a), (b, to_b), (out, ret)) = (net.name()?, net.name()?, net.name()?);
            start(net, move |net| net.link(parcel(40), to_a))?;
            start(net, move |net| net.link(a, to_b))?;
            start(net, move |net| net.link(b, add(2, ret)))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 4);
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

/// Sends its parcel's number when it is dismantled.
struct Closing<'n>(Host<Parcel>, Neg<'n, u32>);

impl<'n> Consumer<'n, Post> for Closing<'n> {
    fn interact(self, _: Post, net: &mut Context<'n>) -> Result<(), Stop> {
        Err(net.fail("a producer has come through a closed wire"))
    }

    fn dismantle(this: Self, net: &mut Context<'n>) -> Result<(), Stop> {
        net.link(this.0.0.open(), this.1)
    }
}

#[test]
fn a_wire_is_closed_while_it_is_joined_to_another_and_a_consumer_arrives() {
    check_kinds(Some(4), || {
        with_net(|net| {
            let ((a, to_a), (b, to_b), (out, ret)) =
                (net.name::<Post>()?, net.name()?, net.name()?);
            start(net, move |net| {
                net.close(to_a);
                Ok(())
            })?;
            start(net, move |net| net.link(a, to_b))?;
            start(net, move |net| net.link(b, Closing(parcel(42), ret)))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 4);
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

/// The first rule polls as if among its mail. If the other has ended by then, it goes on as the only worker.
#[test]
fn a_worker_takes_every_cell_for_private_only_while_no_other_has_a_task() {
    check_kinds(Some(3), || {
        with_net(|net| {
            let ((_seen, to_seen), (a, to_a), (b, to_b)) = (net.name()?, net.name()?, net.name()?);
            let ((early, to_early), (late, to_late)) = (net.name()?, net.name()?);
            start(net, move |net| {
                net.link(0_u8, to_seen)?;
                inet_core::raw::keep_up_with_mail(net);
                inet_core::raw::look_up(net);
                net.link(parcel(40), to_a)?;
                net.fork((), rule(move |(), net| net.link(b, add(3, to_late))))?;
                net.link(parcel(40), to_b)
            })?;
            start(net, move |net| net.link(a, add(2, to_early)))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 5, "the ends missed");
            assert_eq!((net.read(early)?, net.read(late)?), (42, 43));
            Ok(())
        })
    });
}

#[test]
fn erasure_meets_a_list_that_is_being_resolved() {
    check_kinds(Some(5), || {
        with_net(|net| {
            let (list, end) = net.name()?;
            start(net, move |net| {
                let (tail, next) = net.name()?;
                net.link(List::Cons(parcel(1), tail), end)?;
                net.publish();
                net.link(List::Nil, next)
            })?;
            start(net, move |net| net.erase(list))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 4);
            Ok(())
        })
    });
}

/// Whichever end comes second frees the cell, and its next name reuses the block at once.
#[test]
fn a_released_cell_is_reused() {
    check_kinds(Some(5), || {
        with_net(|net| {
            let ((from, to), (out, ret)) = (net.name::<Post>()?, net.name()?);
            let (reply, answer) = net.name()?;
            start(net, move |net| {
                net.link(parcel(30), to)?;
                net.publish();
                let (own, to_own) = net.name()?;
                net.link(reply, to_own)?;
                net.link(own, add(2, ret))
            })?;
            let relay = rule(move |Host(first): Post, net| {
                let second = net.pos(parcel(first.open() + 10))?;
                net.link(second, answer)
            });
            start(net, move |net| net.link(from, relay))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 4);
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

/// The inner cell is private when it is made, and must stop being so when the outer one is sent.
#[test]
fn a_cell_is_public_once_its_port_has_travelled_down_a_wire() {
    check_kinds(Some(5), || {
        with_net(|net| {
            let ((from, to), (out, ret)) = (net.name()?, net.name()?);
            start(net, move |net| {
                let (inner, to_inner) = net.name()?;
                net.link(Host(inner), to)?;
                net.publish();
                net.link(parcel(40), to_inner)
            })?;
            let unwrap =
                rule(move |Host(inner): Host<Pos<Post>>, net| net.link(inner, add(2, ret)));
            start(net, move |net| net.link(from, unwrap))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 4);
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

#[test]
fn a_cell_is_public_once_its_port_has_left_in_a_fork() {
    check_kinds(None, || {
        with_net(|net| {
            let (out, ret) = net.name()?;
            start(net, move |net| {
                let (from, to) = net.name()?;
                net.fork((), rule(move |(), net| net.link(parcel(40), to)))?;
                net.link(from, add(2, ret))
            })?;
            assert_eq!(net.reduce(&Apart)?.interactions, 3);
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

/// Under loom the outbox holds two arrivals, so the third publishes the inner cell in mid-rule.
#[test]
fn a_full_outbox_publishes_what_it_holds() {
    check_kinds(Some(3), || {
        with_net(|net| {
            let ((from, to), (out, ret)) = (net.name()?, net.name()?);
            let ((a, to_a), (b, to_b)) = (net.name()?, net.name()?);
            start(net, move |net| {
                let (inner, to_inner) = net.name()?;
                net.link(Host(inner), to)?;
                net.link(1, to_a)?;
                net.link(2, to_b)?;
                net.link(parcel(40), to_inner)
            })?;
            let unwrap =
                rule(move |Host(inner): Host<Pos<Post>>, net| net.link(inner, add(2, ret)));
            start(net, move |net| net.link(from, unwrap))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 4);
            assert_eq!((net.read(out)?, net.read(a)?, net.read(b)?), (42, 1, 2));
            Ok(())
        })
    });
}

/// One rule makes a name and leaves one end in a mutex, for another rule to pick up if it is there.
fn smuggle(sends: bool, publishes: bool) -> Result<(), Error> {
    enum End<'n> {
        Sends(Neg<'n, Post>),
        Receives(Pos<'n, Post>, Neg<'n, u32>),
    }
    fn arrive<'n>(end: End<'n>, net: &mut inet_core::Context<'n>) -> Result<(), inet_core::Stop> {
        match end {
            End::Sends(to) => net.link(parcel(40), to),
            End::Receives(from, ret) => net.link(from, add(2, ret)),
        }
    }

    with_net(|net| {
        let (out, ret) = net.name()?;
        let slot = Arc::new(Mutex::new(None));
        let (giver, taker) = (slot.clone(), slot.clone());
        start(net, move |net| {
            let (from, to) = net.name()?;
            let ends = (End::Sends(to), End::Receives(from, ret));
            let (kept, given) = if sends { ends } else { (ends.1, ends.0) };
            if publishes {
                net.publish();
            }
            *giver.lock().unwrap() = Some(given);
            arrive(kept, net)
        })?;
        start(net, move |net| {
            let end = taker.lock().unwrap().take();
            end.map_or(Ok(()), |end| arrive(end, net))
        })?;
        net.reduce(&Apart)?;
        let taken = slot.lock().unwrap().is_none();
        match net.read(out) {
            Ok(sum) => assert_eq!(sum, 42),
            Err(_) => assert!(!(taken && publishes), "the ends of a published name missed"),
        }
        Ok(())
    })
}

#[test]
fn a_published_port_may_pass_through_shared_memory() {
    check_kinds(None, || smuggle(true, true));
    check_kinds(None, || smuggle(false, true));
}

#[test]
fn an_unpublished_port_in_shared_memory_causes_no_race_or_leak() {
    check_kinds(None, || smuggle(true, false));
    check_kinds(None, || smuggle(false, false));
}

/// Each worker looks into the list that the other is making, and goes on where the other left off.
#[test]
fn workers_watch_a_result_while_it_arrives() {
    check_kinds(Some(3), || {
        with_net(|net| {
            let ((list, end), (last, to_last)) = (net.name()?, net.name()?);
            start(net, move |net| {
                let (middle, next) = net.name()?;
                net.link(List::Cons(parcel(1), middle), end)?;
                let later =
                    net.neg(rule(move |(), net| net.link(List::Cons(parcel(2), last), next)))?;
                net.link((), later)?;
                net.publish();
                Ok(())
            })?;
            start(net, move |net| net.link(List::Nil, to_last))?;
            net.reduce_until(&Apart, &list)?;
            let numbers = net.read_list(list).map(|item| item.map(|Host(parcel)| parcel.open()));
            assert_eq!(numbers.collect::<Result<Vec<_>, _>>()?, [1, 2]);
            Ok(())
        })
    });
}

//! Thunks: wants and erasers at the outputs of one, and a thunk that is sent to a name.
//!
//! No model has `reduce_until` want a thunk. That copies the thunk's block, and copies of loom's atomics are one atomic.

use crate::rig::{Apart, Parcel, check, check_kinds, parcel, rule, start};
use inet_core::codegen::{Description, Lazy, Outputs, Spare, duplicate_lazily, send_lazily, thunk};
use inet_core::{Consumer, Context, Error, Host, Neg, Net, Pos, Stop, demand::Ports, with_net};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

type Post = Host<Parcel>;
type One<'n> = Pos<'n, Post>;
type Two<'n> = (One<'n>, One<'n>);
type Three<'n> = (One<'n>, Two<'n>);

/// What has become of an agent. Loom does not see these atomics, so they order nothing.
#[derive(Default)]
struct Tally {
    runs: AtomicU32,
    drops: AtomicU32,
}

impl Tally {
    /// Reduces the net, and checks the agent before the end of the net can drop its attribute.
    fn expect(&self, net: &mut Net<'_, '_>, runs: u32, interactions: u64) -> Result<(), Error> {
        assert_eq!(net.reduce(&Apart)?.interactions, interactions, "interactions");
        assert_eq!(self.runs.load(Relaxed), runs, "runs of the rule");
        assert_eq!(self.drops.load(Relaxed), 1, "drops of the attribute");
        Ok(())
    }
}

struct Attribute(Parcel, Arc<Tally>);

impl Drop for Attribute {
    fn drop(&mut self) {
        self.0.peek();
        self.1.drops.fetch_add(1, Relaxed);
    }
}

/// The outputs that [`Deal`] can have, with its rule for each shape.
trait Hand<'n>: Outputs<'n> {
    fn deal(number: u32, net: &mut Context<'n>) -> Result<Self, Stop>;
}

impl<'n> Hand<'n> for One<'n> {
    fn deal(number: u32, net: &mut Context<'n>) -> Result<Self, Stop> {
        net.pos(parcel(number))
    }
}

/// Each output has a hundred more than the one before.
impl<'n, R: Hand<'n>> Hand<'n> for (One<'n>, R) {
    fn deal(number: u32, net: &mut Context<'n>) -> Result<Self, Stop> {
        Ok((One::deal(number, net)?, R::deal(number + 100, net)?))
    }
}

/// The second output is a new name, and the first is the negative port of that.
type Promise<'n> = (Pos<'n, Host<Neg<'n, Post>>>, One<'n>);

impl<'n> Hand<'n> for Promise<'n> {
    fn deal(_: u32, net: &mut Context<'n>) -> Result<Self, Stop> {
        let (from, to) = net.name()?;
        Ok((net.pos(Host(to))?, from))
    }
}

/// A lazy agent that adds its attribute to its producer, and deals the sum out.
struct Deal;

impl<'n, O: Hand<'n>> Lazy<'n, Post, Attribute, O> for Deal {
    fn apply(
        own: Attribute,
        Host(other): Post,
        _: Option<Spare<'n, Post>>,
        net: &mut Context<'n>,
    ) -> Result<O, Stop> {
        own.1.runs.fetch_add(1, Relaxed);
        O::deal(own.0.peek() + other.open(), net)
    }

    fn discard(_: Attribute, _: &mut Context<'n>) -> Result<(), Stop> {
        Ok(())
    }

    fn visit<'a>(_: &'a Attribute, _: &mut Ports<'a, 'n>) {}

    fn describe(
        _: &Attribute,
        _: &dyn Fn(usize, &mut Description<'_, 'n>),
        _: &mut Description<'_, 'n>,
    ) {
    }
}

/// Connects a [`Deal`] with the attribute 10 to `principal`.
fn deal_at<'n, O: Hand<'n>>(
    net: &mut Context<'n>,
    principal: One<'n>,
    tally: &Arc<Tally>,
) -> Result<O, Stop> {
    thunk::<Deal, _, _, O>(net, principal, Attribute(parcel(10).0, tally.clone()))
}

/// A thunk whose first output comes to 40.
fn deal<'n, O: Hand<'n>>(net: &mut Context<'n>, tally: &Arc<Tally>) -> Result<O, Stop> {
    let principal = net.pos(parcel(30))?;
    deal_at(net, principal, tally)
}

/// Adds 2 from a parcel of its own, so that whoever serves it reads watched data.
fn add_two<'n>(ret: Neg<'n, u32>) -> impl Consumer<'n, Post> {
    let own = parcel(2);
    rule(move |Host(other): Post, net| net.link(own.0.open() + other.open(), ret))
}

/// Has a worker of its own want `port`, and gives the port for 2 more than its value. That is two interactions.
fn want<'n>(net: &mut Context<'n>, port: One<'n>) -> Result<Pos<'n, u32>, Stop> {
    let (out, ret) = net.name()?;
    start(net, move |net| net.link(port, add_two(ret))).map(|()| out)
}

/// Has a worker of its own erase `port`. That is one interaction, and another if it meets a producer.
fn erase<'n>(net: &mut Context<'n>, port: One<'n>) -> Result<(), Stop> {
    start(net, move |net| net.erase(port))
}

#[test]
fn two_wants_run_a_shared_rule_once() {
    check_kinds(Some(4), || {
        with_net(|net| {
            let tally = Arc::default();
            let (a, b): Two = deal(net, &tally)?;
            let (a, b) = (want(net, a)?, want(net, b)?);
            tally.expect(net, 1, 5)?;
            assert_eq!((net.read(a)?, net.read(b)?), (42, 142));
            Ok(())
        })
    });
}

/// The first slot also holds the principal port, so it matters which output is wanted.
fn want_and_erase<const WANTS_FIRST: bool>() -> Result<(), Error> {
    with_net(|net| {
        let tally = Arc::default();
        let (a, b): Two = deal(net, &tally)?;
        let (wanted, erased, sum) = if WANTS_FIRST { (a, b, 42) } else { (b, a, 142) };
        let out = want(net, wanted)?;
        erase(net, erased)?;
        tally.expect(net, 1, 5)?;
        assert_eq!(net.read(out)?, sum);
        Ok(())
    })
}

#[test]
fn a_want_gets_its_result_while_the_other_output_is_erased() {
    check_kinds(Some(4), want_and_erase::<true>);
    check_kinds(Some(4), want_and_erase::<false>);
}

#[test]
fn two_erasers_discard_a_thunk_once_and_run_no_rule() {
    check_kinds(None, || {
        with_net(|net| {
            let tally = Arc::default();
            let (a, b): Two = deal(net, &tally)?;
            erase(net, a)?;
            erase(net, b)?;
            tally.expect(net, 0, 4)
        })
    });
}

#[test]
fn two_wants_and_an_eraser_share_three_outputs() {
    check(Some(2), || {
        with_net(|net| {
            let tally = Arc::default();
            let (a, (b, c)): Three = deal(net, &tally)?;
            erase(net, a)?;
            let (b, c) = (want(net, b)?, want(net, c)?);
            tally.expect(net, 1, 7)?;
            assert_eq!((net.read(b)?, net.read(c)?), (142, 242));
            Ok(())
        })
    });
}

#[test]
fn three_erasers_discard_a_thunk_once() {
    check(Some(3), || {
        with_net(|net| {
            let tally = Arc::default();
            let (a, (b, c)): Three = deal(net, &tally)?;
            [a, b, c].into_iter().try_for_each(|port| erase(net, port))?;
            tally.expect(net, 0, 5)
        })
    });
}

/// The rule may run on a third worker, which has claimed nothing.
#[test]
fn two_wants_wait_for_a_producer_that_is_on_its_way() {
    check(Some(2), || {
        with_net(|net| {
            let (tally, (principal, to)) = (Arc::default(), net.name()?);
            let (a, b): Two = deal_at(net, principal, &tally)?;
            let (a, b) = (want(net, a)?, want(net, b)?);
            start(net, move |net| net.link(parcel(30), to))?;
            tally.expect(net, 1, 6)?;
            assert_eq!((net.read(a)?, net.read(b)?), (42, 142));
            Ok(())
        })
    });
}

/// One `Dup` wants the other, so a thunk's output is itself the consumer that claims or leaves a note.
#[test]
fn a_chain_of_lazy_copies_is_wanted_at_two_depths() {
    check(Some(4), || {
        with_net(|net| {
            let number = net.pos(40_u32)?;
            let (near, rest) = duplicate_lazily(net, number)?;
            let (unused, far) = duplicate_lazily(net, rest)?;
            let ((a, to_a), (b, to_b)) = (net.name()?, net.name()?);
            start(net, move |net| net.link(near, rule(|n: u32, net| net.link(n + 1, to_a))))?;
            start(net, move |net| net.link(far, rule(|n: u32, net| net.link(n + 2, to_b))))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 6);
            assert_eq!((net.read(a)?, net.read(b)?, net.read(unused)?), (41, 42, 40));
            Ok(())
        })
    });
}

/// The inner cell is private when it is made, and the worker that runs the rule may send to it.
#[test]
fn a_cell_is_public_once_its_port_has_been_left_in_a_note() {
    check(Some(4), || {
        with_net(|net| {
            let (tally, (b, ret)) = (Arc::default(), net.name()?);
            let (first, second): Two = deal(net, &tally)?;
            let a = want(net, first)?;
            start(net, move |net| {
                let (inner, to_inner) = net.name()?;
                net.link(second, rule(move |post: Post, net| net.link(post, to_inner)))?;
                net.link(inner, add_two(ret))
            })?;
            tally.expect(net, 1, 6)?;
            assert_eq!((net.read(a)?, net.read(b)?), (42, 142));
            Ok(())
        })
    });
}

/// The rule makes a private cell, and its worker sends to that while another waits there.
#[test]
fn a_cell_is_public_once_its_port_is_the_result_of_a_shared_thunk() {
    check(Some(4), || {
        with_net(|net| {
            let tally = Arc::default();
            let (promise, value): Promise = deal(net, &tally)?;
            let keep = rule(|Host(to): Host<Neg<Post>>, net| net.link(parcel(40), to));
            start(net, move |net| net.link(promise, keep))?;
            let out = want(net, value)?;
            tally.expect(net, 1, 5)?;
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

/// Has a worker of its own make a thunk and send it to a name, and gives the other end of that.
fn send_thunk<'n>(net: &mut Context<'n>, tally: &Arc<Tally>) -> Result<One<'n>, Stop> {
    let ((from, to), tally) = (net.name()?, tally.clone());
    start(net, move |net| {
        let output: One = deal(net, &tally)?;
        send_lazily(net, to, output)
    })?;
    Ok(from)
}

#[test]
fn a_thunk_and_a_consumer_meet_on_one_cell() {
    check_kinds(Some(5), || {
        with_net(|net| {
            let tally = Arc::default();
            let from = send_thunk(net, &tally)?;
            let out = want(net, from)?;
            tally.expect(net, 1, 4)?;
            assert_eq!(net.read(out)?, 42);
            Ok(())
        })
    });
}

#[test]
fn a_thunk_and_an_eraser_meet_on_one_cell() {
    check_kinds(None, || {
        with_net(|net| {
            let tally = Arc::default();
            let from = send_thunk(net, &tally)?;
            erase(net, from)?;
            tally.expect(net, 0, 4)
        })
    });
}

#[test]
fn a_thunk_passes_along_names_that_are_being_linked_and_stays_unwanted() {
    check_kinds(None, || {
        with_net(|net| {
            let (tally, (far, to_far)) = (Arc::default(), net.name()?);
            let from = send_thunk(net, &tally)?;
            start(net, move |net| net.link(from, to_far))?;
            assert_eq!(net.reduce(&Apart)?.interactions, 2);
            assert!(matches!(net.read(far), Err(Error::Unwanted)));
            Ok(())
        })
    });
}

//! One call that runs a net, the caller's own errors, and graphs that are built at run time.

use crate::battery::everywhere;
use inets::{Error, Limits, Pos, Seq, Stop, Threads, chain::Chain, run_net};
use std::num::ParseIntError;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

inets::inet! {
    use inets::list::{Fold, ForEach, Items, Map};

    #[derive(Convert)]
    #[plain(derive(Clone, Debug, PartialEq))]
    type Tree { Leaf(u32), Node(in Tree, in Tree) }

    agent Flip(out Tree, out u32) >< Tree;
    Flip(ret, leaves) >< Leaf(n)    => ret ~ Leaf(n), leaves ~ 1;
    Flip(ret, leaves) >< Node(l, r) =>
        Flip(x, a) ~ l, Flip(y, b) ~ r, ret ~ Node(y, x), leaves ~ a + b;
    net flip(ret: out Tree, leaves: out u32, tree: in Tree) { Flip(ret, leaves) ~ tree }

    lazy agent Down(out List<u32>) >< u32;
    Down(ret) >< 0 => ret ~ Nil;
    Down(ret) >< n => ret ~ Cons(n, rest), Down(rest) ~ n - 1;
    net downs(short: out List<u32>, long: out List<u32>, n: u32) {
        Down(short) ~ n, Down(long) ~ 2 * n
    }

    lazy agent Square(out u64) >< u64;
    Square(ret) >< n => ret ~ n * n;
    net square(ret: out u64, n: u64) { Square(ret) ~ n }

    lazy agent Total(out u64) >< List<u64>;
    Total(ret) >< list => Fold(ret, 0, |sum: u64, n: u64| sum + n) ~ list;
    net total(ret: out u64, n: u64) { Items(all, 1..=n) ~ (), Total(ret) ~ all }

    net apply<A, B, F: FnMut(A) -> B>(ret: out List<B>, list: in List<A>, f: F) {
        Map(ret, f) ~ list
    }

    net tally<'a>(ret: out bool, n: u64, sum: &'a AtomicU64) {
        ret ~ true, Items(all, 1..=n) ~ (),
        ForEach(move |n: u64| {
            sum.fetch_add(n, Relaxed);
        }) ~ all
    }

    agent Mix(out u64, u64) >< Vec<u64>;
    Mix(ret, id) >< inputs => ret ~ mix(id, &inputs);
    net node(ret: out u64, inputs: in Vec<u64>, id: u64) { Mix(ret, id) ~ inputs }
}

/// Depends on each input, and on their order.
fn mix(id: u64, inputs: &[u64]) -> u64 {
    inputs.iter().fold(id, |hash, input| hash.wrapping_mul(31).wrapping_add(*input))
}

#[test]
fn one_call_converts_inputs_and_several_outputs() {
    let node = |l, r| PlainTree::Node(Box::new(l), Box::new(r));
    let [a, b, c] = [1, 2, 3].map(PlainTree::Leaf);
    let tree = node(a.clone(), node(b.clone(), c.clone()));
    let flipped = run_net!(&Threads::new().unwrap(), self::flip(in tree)).unwrap();
    assert_eq!(flipped, (node(node(c, b), a), 3));
}

#[test]
fn one_call_wants_every_lazy_output() {
    assert_eq!(run_net!(&Seq::new(), downs(2)).unwrap(), (vec![2, 1], vec![4, 3, 2, 1]));
}

#[test]
fn a_lazy_output_is_wanted_before_its_source_fills_the_heap() {
    let small = Limits::new().max_memory(1 << 19);
    assert_eq!(run_net!(&Seq::new(), total(100_000), small).unwrap(), 5_000_050_000);
}

#[test]
fn one_call_goes_on_after_its_outputs_are_complete() {
    let sum = AtomicU64::new(0);
    assert!(run_net!(&Seq::new(), tally(10_000, &sum)).unwrap());
    assert_eq!(sum.into_inner(), 50_005_000);
}

#[test]
fn one_call_has_one_exact_budget() {
    let sum = AtomicU64::new(0);
    let needed = inets::with_net(|net| {
        let _ret = tally(net, 3000, &sum)?;
        net.reduce(&Seq::new())
    });
    let within =
        |budget| run_net!(&Seq::new(), tally(3000, &sum), Limits::new().max_interactions(budget));
    let needed = needed.unwrap().interactions;
    assert!(within(needed).unwrap());
    assert!(matches!(within(needed - 1), Err(Error::BudgetSpent)));
}

#[test]
fn arguments_behave_as_those_of_a_function() {
    fn lengths(text: &str) -> Result<Vec<usize>, ParseIntError> {
        let extra = String::from("ab");
        let lengths = run_net!(
            &Seq::new(),
            apply::<&str, _, _>(in vec!["xyz"; text.parse()?], |word| word.len() + extra.len(),),
        );
        Ok(lengths.unwrap())
    }

    assert_eq!(lengths("2"), Ok(vec![5, 5]));
    assert!(lengths("two").is_err());
}

#[derive(Debug)]
enum Fault {
    Net(Error),
    Own,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Net(error)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Net(stop.into())
    }
}

#[test]
fn the_closure_may_return_its_own_error() {
    let own =
        inets::try_with_net(|net| net.pos(1).map_err(Fault::from).and(Err::<(), _>(Fault::Own)));
    assert!(matches!(own, Err(Fault::Own)));

    let unread = inets::try_with_net(|net| {
        let (port, _never_filled) = net.name::<u8>()?;
        Ok(net.read(port)?)
    });
    assert!(matches!(unread, Err(Fault::Net(Error::Unresolved))));
}

#[test]
fn a_failure_in_building_reaches_an_error_type_of_the_callers() {
    let outcome: Result<(), Box<dyn std::error::Error>> = inets::try_with_net(|net| {
        net.set_max_memory(1 << 16);
        let _endless = net.list(0..)?;
        Ok(())
    });
    assert!(matches!(outcome.unwrap_err().downcast_ref(), Some(Error::OutOfMemory)));
}

#[test]
fn generated_graphs_agree_with_a_plain_loop() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut some_before =
            |id| (0..random.usize(..=6.min(id))).map(|_| random.usize(..id)).collect();
        let graph: Vec<Vec<usize>> = (0..300).map(&mut some_before).collect();
        let mut expected = Vec::new();
        for (id, inputs) in (0..).zip(&graph) {
            expected.push(mix(id, &Vec::from_iter(inputs.iter().map(|&at| expected[at]))));
        }
        let (results, interactions) = everywhere!(|executor| inets::with_net(|net| {
            let mut ports: Vec<Pos<u64>> = Vec::new();
            for (id, inputs) in (0..).zip(&graph) {
                let inputs: Result<Vec<_>, _> =
                    inputs.iter().map(|&at| net.copy(&mut ports[at])).collect();
                let inputs = net.gather(inputs?)?;
                ports.push(node(net, inputs, id)?);
            }
            Ok((net.reduce_and_read(executor, ports)?, net.stats()))
        }));
        assert_eq!(results, expected);
        assert_eq!(interactions as usize, graph.len() + 2 * graph.concat().len());
    }
}

#[test]
fn many_readers_and_many_lazy_inputs_need_no_stack() {
    let wide = || {
        inets::with_net(|net| {
            let mut one = square(net, 3)?;
            let mut ports =
                (0..20_000).map(|_| net.copy(&mut one)).collect::<Result<Vec<_>, _>>()?;
            (0..20_000).try_for_each(|n| square(net, n).map(|port| ports.push(port)))?;
            let all = net.gather(ports)?;
            net.reduce_and_read(&Seq::new(), all)
        })
    };
    let all = std::thread::Builder::new().stack_size(256 << 10).spawn(wide).unwrap().join();
    let expected = [9; 20_000].into_iter().chain((0..20_000).map(|n| n * n));
    assert!(all.unwrap().unwrap().into_iter().eq(expected));
}

#[test]
fn gathering_from_a_closed_wire_erases_the_other_inputs() {
    let held = std::sync::Arc::new(());
    inets::with_net(|net| {
        let (never, closed) = net.name()?;
        let ports = [net.pos(held.clone())?, never, net.pos(held.clone())?];
        let all = net.gather(ports)?;
        net.close(closed);
        assert!(matches!(net.reduce_and_read(&Seq::new(), all), Err(Error::Unresolved)));
        assert!(net.diagnose().is_empty());
        assert_eq!(std::sync::Arc::strong_count(&held), 1);
        Ok(())
    })
    .unwrap();
}

#[test]
fn outputs_nest_and_may_be_empty() {
    let outputs = inets::with_net(|net| {
        let (none, lists) = (net.gather::<u8>([])?, [downs(net, 1)?.1, net.list([7])?]);
        let outputs = (none, [Some(Chain::from_ports(net, lists)?), None], ());
        net.reduce_and_read(&Seq::new(), outputs)
    });
    assert_eq!(outputs.unwrap(), (vec![], [Some(vec![vec![2, 1], vec![7]]), None], ()));
}

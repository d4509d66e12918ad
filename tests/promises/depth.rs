//! Deep nets on small stacks.

use crate::agents::{Sum, rule, start};
use crate::backend::Backend;
use crate::child::with_thread_stacks;
use crate::size;
use inets::{Consumer, Context, Duplicate, Error, Host, Neg, Pos, Stop, Value, with_net};

/// The stack of the calling thread and of every worker.
const STACK: usize = 256 << 10;

fn on_each_backend(check: fn(&Backend) -> Result<(), Error>) {
    let backends = || Backend::sequential().into_iter().chain(Backend::parallel(2));
    let body = move || backends().for_each(|backend| check(&backend).unwrap());
    std::thread::spawn(body).join().unwrap();
}

#[test]
fn a_long_list_is_built_reduced_erased_read_and_torn_down() {
    let name = "depth::a_long_list_is_built_reduced_erased_read_and_torn_down";
    with_thread_stacks(name, STACK, || on_each_backend(long_list));
}

fn long_list(backend: &Backend) -> Result<(), Error> {
    let length: u64 = size(50_000, 10_000_000);
    with_net(|net| {
        let (list, (total, ret)) = (net.list(1..=length)?, net.name()?);
        let (summed, copy) = net.duplicate(list)?;
        net.link(summed, Sum(ret, 0))?;
        backend.reduce(net)?;
        assert_eq!(net.read(total)?, length * (length + 1) / 2);
        assert!(net.read_list(copy).map(Result::unwrap).eq(1..=length));

        let erased = net.list(1..=length)?;
        net.erase(erased)?;
        assert_eq!(backend.reduce(net)?.interactions, 3 * (length + 1));
        let _left_for_teardown = net.list((1..=length).map(Box::new))?;
        Ok(())
    })
}

enum Nat<'n> {
    Zero,
    Succ(Pos<'n, Nat<'n>>),
}

impl<'n> Value<'n> for Nat<'n> {
    fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
        let Nat::Succ(n) = self else { return Ok(()) };
        net.erase(n)
    }
}

impl<'n> Duplicate<'n> for Nat<'n> {
    fn duplicate(self, net: &mut Context<'n>) -> Result<(Self, Self), Stop> {
        let Nat::Succ(n) = self else { return Ok((Nat::Zero, Nat::Zero)) };
        let (a, b) = net.duplicate(n)?;
        Ok((Nat::Succ(a), Nat::Succ(b)))
    }
}

/// Not a tail call: it leaves a chain of additions that fire one another at the end.
struct Count<'n>(Neg<'n, u64>);

impl<'n> Consumer<'n, Nat<'n>> for Count<'n> {
    fn interact(self, number: Nat<'n>, net: &mut Context<'n>) -> Result<(), Stop> {
        let Nat::Succ(n) = number else { return net.link(0, self.0) };
        let (rest, ret) = net.name()?;
        net.link(n, Count(ret))?;
        net.link(rest, rule(move |rest: u64, net| net.link(rest + 1, self.0)))
    }
}

#[test]
fn a_deep_unary_number_is_built_reduced_erased_and_read() {
    let name = "depth::a_deep_unary_number_is_built_reduced_erased_and_read";
    with_thread_stacks(name, STACK, || on_each_backend(deep_number));
}

/// Reduces to the end, however often a fixed queue fills.
fn finish(backend: &Backend, net: &mut inets::Net<'_, '_>) -> Result<u64, Error> {
    loop {
        match backend.reduce(net) {
            Err(Error::QueueFull) => {}
            outcome => return Ok(outcome?.interactions),
        }
    }
}

fn deep_number(backend: &Backend) -> Result<(), Error> {
    let depth: u64 = size(50_000, 10_000_000);
    with_net(|net| {
        net.set_max_memory(usize::MAX);
        let zero = net.pos(Nat::Zero)?;
        let number = (0..depth).try_fold(zero, |n, _| net.pos(Nat::Succ(n)))?;
        let (counted, rest) = net.duplicate(number)?;
        let ((erased, mut read), (count, ret)) = (net.duplicate(rest)?, net.name()?);
        net.link(counted, Count(ret))?;
        net.erase(erased)?;
        assert_eq!(finish(backend, net)?, 4 * (depth + 1) + depth);
        assert_eq!(net.read(count)?, depth);
        for _ in 0..depth {
            let Nat::Succ(n) = net.read(read)? else { panic!("the copy is too small") };
            read = n;
        }
        assert!(matches!(net.read(read)?, Nat::Zero));
        Ok(())
    })
}

#[test]
fn a_long_chain_of_names_is_resolved_and_erased() {
    let name = "depth::a_long_chain_of_names_is_resolved_and_erased";
    with_thread_stacks(name, STACK, || on_each_backend(long_chain));
}

fn chain<'n>(net: &mut Context<'n>, names: u32) -> Result<(Pos<'n, u8>, Neg<'n, u8>), Stop> {
    let (mut out, entry) = net.name()?;
    for _ in 1..names {
        let (next, to_next) = net.name()?;
        net.link(out, to_next)?;
        out = next;
    }
    Ok((out, entry))
}

fn long_chain(backend: &Backend) -> Result<(), Error> {
    let names = size(50_000, 1_000_000);
    with_net(|net| {
        let ((read, to_read), (erased, to_erased)) = (chain(net, names)?, chain(net, names)?);
        net.erase(erased)?;
        start(net, move |net| net.link(7, to_read))?;
        // This one is made inside a rule, and its far end is public.
        start(net, move |net| {
            let (out, entry) = chain(net, names)?;
            net.link(out, to_erased)?;
            net.publish();
            net.link(8, entry)
        })?;
        assert_eq!(backend.reduce(net)?.interactions, 3);
        assert_eq!(net.read(read)?, 7);
        Ok(())
    })
}

#[test]
fn rules_with_large_frames_nest_less_deeply() {
    let name = "depth::rules_with_large_frames_nest_less_deeply";
    with_thread_stacks(name, STACK, || on_each_backend(large_frames));
}

fn large_frames(backend: &Backend) -> Result<(), Error> {
    with_net(|net| {
        let list = net.list((0..2000).map(|_| Host([0_u8; 2000])))?;
        let (a, b) = net.duplicate(list)?;
        net.erase(a).and(net.erase(b))?;
        assert_eq!(backend.reduce(net)?.interactions, 3 * 2001);
        Ok(())
    })
}

inets::inet! {
    #[derive(Duplicate)]
    type Wide {
        Atom(i64),
        A(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        B(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        C(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        D(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        E(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        F(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        G(in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide, in Wide),
        Wrap(in Wide),
    }

    agent Deepen(in Wide) >< u32;
    Deepen(_)    >< 0 => ;
    Deepen(tree) >< n => Dup(a, b) ~ tree, Erase ~ a, Deepen(Wrap(b)) ~ n - 1;

    net deepen(times: u32) { Deepen(Atom(0)) ~ times }
}

#[test]
fn a_deep_tree_of_a_type_with_many_ports_is_copied() {
    let name = "depth::a_deep_tree_of_a_type_with_many_ports_is_copied";
    with_thread_stacks(name, STACK, || {
        on_each_backend(|backend| {
            with_net(|net| {
                deepen(net, 300)?;
                assert_eq!(backend.reduce(net)?.interactions, 301 + 300 * 301 + 301);
                Ok(())
            })
        })
    });
}

//! The standard library's types on wires, and `#[derive(Value)]`.

use crate::battery::everywhere;
use inets::{Convert, Duplicate, Seq, Value, derive::Value, run_net};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{borrow::Cow, fmt::Debug, path::PathBuf, sync::Arc, time::Duration};

inets::inet! {
    use inets::share::{Fetch, Share};

    net thrice<T: Duplicate>(a: out T, b: out T, c: out T, value: in T) {
        Dup(a, Dup(b, c)) ~ value
    }

    net shared(ret: out Point, point: Point) { Share(Fetch(ret)) ~ point }

    agent Sort<'a> >< &'a mut [u32];
    Sort >< items if items.len() < 2 => ;
    Sort >< items =>
        let (low, _, high) = items.select_nth_unstable(items.len() / 2);
        Sort ~ low, Sort ~ high;
    net sort<'a>(items: &'a mut [u32]) { Sort ~ items }

    agent Read(out usize, readers: usize) >< Arc<Table>;
    Read(ret, 1) >< table => ret ~ table.0;
    Read(ret, n) >< table =>
        Read(a, n / 2) ~ table.clone(), Read(b, n - n / 2) ~ table, ret ~ a + b;

    agent Repeat(out usize, rounds: usize) >< usize;
    Repeat(ret, 0) >< total => ret ~ total;
    Repeat(ret, n) >< total =>
        Read(sum, 8) ~ Arc::new(Table::new(n)), Repeat(ret, n - 1) ~ total + sum;
    net repeat(ret: out usize, rounds: usize) { Repeat(ret, rounds) ~ 0 }
}

#[derive(Clone, Debug, PartialEq, Value)]
struct Point(i32, Pos);

/// Not a port, whatever its name.
#[derive(Clone, Debug, PartialEq)]
struct Pos;

#[derive(Clone, Debug, PartialEq, Value)]
enum Generic<'n, T: Copy = u8, const N: usize = 2>
where
    T: Debug,
{
    Row(&'n [T; N]),
}

/// It is not `Clone`, and counts how many there are.
#[derive(Value)]
#[inets(crate = ::inets)]
struct Table(usize);

static TABLES: AtomicUsize = AtomicUsize::new(0);

impl Table {
    fn new(entry: usize) -> Self {
        assert!(TABLES.fetch_add(1, SeqCst) < 8, "the tables of earlier rounds are still there");
        Self(entry)
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        TABLES.fetch_sub(1, SeqCst);
    }
}

/// A program may have these impls of its own.
struct Own;
impl<'n> Value<'n> for &'n mut Own {}
impl Value<'_> for std::pin::Pin<Own> {}

/// So may it call a type `Value`, beside all of the library's names.
mod globbed {
    use inets::*;

    inet! {
        pub type Value { Unit }
    }
    inet! {
        use self::Value;

        pub net unit(ret: out Value) { ret ~ Unit }
    }

    // A path that starts at a declared type is ambiguous if the glob has that name too, so the root gains no likely ones.
    inet! {
        type Stream { End }
        type Ports { Closed }
        type Outputs { Nothing }
    }
    use {Outputs::Nothing, Ports::Closed, Stream::End};
    const _: (Stream, Ports, Outputs) = (End, Closed, Nothing);

    #[test]
    fn a_declared_type_may_be_called_value() {
        assert!(matches!(
            with_net(|net| {
                let ret = unit(net)?;
                net.read(ret)
            }),
            Ok(Value::Unit)
        ));
    }
}

fn assert_carried<T>(value: T)
where
    T: for<'n> Duplicate<'n> + for<'n> Convert<'n, Host = T> + Clone + Debug + PartialEq + 'static,
{
    let copies = run_net!(&Seq::new(), thrice(value.clone())).unwrap();
    assert_eq!(copies, (value.clone(), value.clone(), value));
}

#[test]
fn wires_carry_and_copy_the_common_types() {
    assert_carried(Arc::<str>::from("shared"));
    assert_carried(HashMap::from([(1, 'a')]));
    assert_carried(HashSet::from([1]));
    assert_carried(BTreeMap::from([(1, 'a')]));
    assert_carried(BTreeSet::from([1]));
    assert_carried(VecDeque::from([1]));
    assert_carried(LinkedList::from([1]));
    assert_carried(1..4);
    assert_carried(1..=4);
    assert_carried(PathBuf::from("a/b"));
    assert_carried(Duration::from_secs(1));
    assert_carried((1, 2, 3, 4, 5, 6));
    let cow = Cow::from("borrowed");
    assert_eq!(run_net!(&Seq::new(), thrice(cow.clone())).unwrap().2, cow);
}

#[test]
fn a_derived_value_is_copied_shared_and_converted() {
    assert_carried(Point(1, Pos));
    assert_eq!(run_net!(&Seq::new(), shared(Point(2, Pos))).unwrap(), Point(2, Pos));
    let row = [3, 4];
    assert_eq!(run_net!(&Seq::new(), thrice(Generic::Row(&row))).unwrap().1, Generic::Row(&row));
}

#[test]
fn a_net_sorts_a_slice_in_place() {
    let (sorted, _) = everywhere!(|executor| {
        let mut items: Vec<u32> = (0..1000).map(|n| n * 617 % 1000).collect();
        let stats = inets::with_net(|net| {
            sort(net, &mut items)?;
            net.reduce(executor)
        });
        stats.map(|stats| (items, stats))
    });
    assert!(sorted.into_iter().eq(0..1000));

    let items = &mut [2, 3, 1][..];
    run_net!(&Seq::new(), sort(items)).unwrap();
    assert_eq!(items, [1, 2, 3]);
}

#[test]
fn a_loop_frees_what_it_shares_in_each_round() {
    let (total, _) = everywhere!(|executor| inets::with_net(|net| {
        let total = repeat(net, 300)?;
        Ok((net.reduce_and_read(executor, total)?, net.stats()))
    }));
    assert_eq!((total, TABLES.load(SeqCst)), (8 * 300 * 301 / 2, 0));
}

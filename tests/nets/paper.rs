//! Section 3 of the paper, against the bare traits.

use crate::battery::reduced;
use inets::{Consumer, Context, Neg, Pos, Stop, Value};

struct And<'n>(Neg<'n, bool>, Pos<'n, bool>);
struct IsEven<'n>(Neg<'n, bool>);
struct If<'n, T>(Neg<'n, T>, Pos<'n, T>, Pos<'n, T>);

impl<'n> Consumer<'n, bool> for And<'n> {
    fn interact(self, a: bool, net: &mut Context<'n>) -> Result<(), Stop> {
        match (a, self) {
            (true, And(r, b)) => net.link(b, r),
            (false, And(r, b)) => net.erase(b).and(net.link(false, r)),
        }
    }
}

impl<'n> Consumer<'n, i64> for IsEven<'n> {
    fn interact(self, n: i64, net: &mut Context<'n>) -> Result<(), Stop> {
        match n {
            n if n % 2 == 0 => net.link(true, self.0),
            _ => net.link(false, self.0),
        }
    }
}

impl<'n, T: Value<'n>> Consumer<'n, bool> for If<'n, T> {
    fn interact(self, test: bool, net: &mut Context<'n>) -> Result<(), Stop> {
        match (test, self) {
            (true, If(r, t, e)) => net.erase(e).and(net.link(t, r)),
            (false, If(r, t, e)) => net.erase(t).and(net.link(e, r)),
        }
    }
}

#[test]
fn and_of_two_tests_for_evenness_follows_the_truth_table() {
    for (x, y, both, interactions) in
        [(2, 4, true, 3), (2, 5, false, 3), (-3, 4, false, 4), (3, 5, false, 4)]
    {
        let outcome = reduced!(|net| {
            let ((out, r), (a, to_a), (b, to_b)) = (net.name()?, net.name()?, net.name()?);
            net.link(a, And(r, b))?;
            net.link(x, IsEven(to_a))?;
            net.link(y, IsEven(to_b))?;
            out
        });
        assert_eq!(outcome, (both, interactions));
    }
}

#[test]
fn if_chooses_between_nets_of_any_type_and_erases_the_other() {
    for (n, chosen, erased_agents) in [(0, vec!["yes"], 3), (1, vec!["no", "never"], 2)] {
        let outcome = reduced!(
            |net| {
                let (out, r) = net.name()?;
                let branches = If(r, net.list(["yes"])?, net.list(["no", "never"])?);
                let test = net.neg(branches)?;
                net.link(n, IsEven(test))?;
                out
            },
            |out| net.read_list(out).collect::<Result<Vec<_>, _>>()?
        );
        assert_eq!(outcome, (chosen, 2 + erased_agents));
    }
}

#[test]
fn a_value_crosses_linked_names_in_every_order_of_linking() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let outcome = reduced!(|net| {
            let ((out, r), (a, to_a), (b, to_b)) = (net.name()?, net.name()?, net.name()?);
            let mut ends = (Some(to_a), Some((a, to_b)), Some((b, r)));
            for step in order {
                match step {
                    0 => net.link(6, ends.0.take().unwrap())?,
                    1 => ends.1.take().map(|(a, to_b)| net.link(a, to_b)).unwrap()?,
                    _ => ends.2.take().map(|(b, r)| net.link(b, IsEven(r))).unwrap()?,
                }
            }
            out
        });
        assert_eq!(outcome, (true, 1));
    }
}

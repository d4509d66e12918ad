//! The parts that copies of a tree share.

use crate::rig::{Apart, check, rule, start};
use inet_core::codegen::{Tree, copy_tree};
use inet_core::{Context, Error, Pos, Stop, Value, with_net};

enum Nat<'n> {
    Zero,
    Succ(Pos<'n, Nat<'n>>),
}

impl<'n> Value<'n> for Nat<'n> {
    fn erase(self, net: &mut Context<'n>) -> Result<(), Stop> {
        if let Self::Succ(rest) = self { net.erase(rest) } else { Ok(()) }
    }
}

impl<'n> Tree<'n> for Nat<'n> {
    fn leaf(this: &Self) -> Option<Self> {
        matches!(this, Self::Zero).then_some(Self::Zero)
    }

    fn ports(
        this: &mut Self,
        mut visit: impl FnMut(&mut Pos<'n, Self>) -> Option<()>,
    ) -> Option<()> {
        if let Self::Succ(rest) = this { visit(rest) } else { Some(()) }
    }

    fn into_ports(this: Self, mut take: impl FnMut(Pos<'n, Self>)) {
        if let Self::Succ(rest) = this {
            take(rest);
        }
    }

    fn with_ports(
        this: &Self,
        mut copy: impl FnMut(&Pos<'n, Self>) -> Result<Pos<'n, Self>, Stop>,
    ) -> Result<Self, Stop> {
        Ok(if let Self::Succ(rest) = this { Self::Succ(copy(rest)?) } else { Self::Zero })
    }
}

fn dispose<'n>(net: &mut Context<'n>, copy: Pos<'n, Nat<'n>>, opens: bool) -> Result<(), Stop> {
    if opens { net.link(copy, rule(|nat: Nat<'n>, net| nat.erase(net))) } else { net.erase(copy) }
}

/// Two workers each open or erase a copy of a piece that holds another.
fn two_users<const FIRST_OPENS: bool, const SECOND_OPENS: bool>() -> Result<(), Error> {
    with_net(|net| {
        start(net, |net| {
            let two = (0..2).try_fold(net.pos(Nat::Zero)?, |rest, _| net.pos(Nat::Succ(rest)))?;
            let (first, second) = copy_tree(net, two).expect("it is finished")?;
            net.fork((), rule(move |(), net| dispose(net, first, FIRST_OPENS)))?;
            dispose(net, second, SECOND_OPENS)
        })?;
        assert_eq!(net.reduce(&Apart)?.interactions, 2 + 3 * 3);
        Ok(())
    })
}

#[test]
fn the_last_user_of_a_piece_frees_it_after_the_others_have_read_it() {
    check(Some(3), two_users::<true, true>);
    check(Some(3), two_users::<true, false>);
    check(Some(3), two_users::<false, false>);
}

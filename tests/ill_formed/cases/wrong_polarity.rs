use inets::{Context, Erase, Neg, Pos, Stop};

struct And<'n>(Neg<'n, bool>, Pos<'n, bool>);

fn two_positive<'n>(net: &mut Context<'n>, a: Pos<'n, bool>, b: Pos<'n, bool>) -> Result<(), Stop> {
    net.link(a, b)
}

fn two_negative<'n>(net: &mut Context<'n>, a: Neg<'n, bool>) -> Result<(), Stop> {
    net.link(a, Erase)
}

fn auxiliary<'n>(r: Neg<'n, bool>, b: Neg<'n, bool>) -> And<'n> {
    And(r, b)
}

fn main() {}

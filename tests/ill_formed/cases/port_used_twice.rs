use inets::{Context, Neg, Pos, Stop};

fn negative<'n>(net: &mut Context<'n>, r: Neg<'n, bool>) -> Result<(), Stop> {
    net.link(true, r)?;
    net.link(false, r)
}

fn positive<'n>(net: &mut Context<'n>, a: Pos<'n, bool>, r: Neg<'n, bool>) -> Result<(), Stop> {
    net.erase(a)?;
    net.link(a, r)
}

fn main() {}

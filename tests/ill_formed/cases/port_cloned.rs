use inets::{Context, Host, Pos};

fn clone<'n>(a: &Pos<'n, bool>) -> Pos<'n, bool> {
    Clone::clone(a)
}

fn as_an_attribute<'n>(net: &mut Context<'n>, a: Pos<'n, bool>) {
    let _ = net.duplicate(Host(a));
}

fn main() {}

use inets::{Consumer, Context, Neg, Pos, Stop};

struct Not<'n>(Neg<'n, bool>);

impl<'n> Consumer<'n, bool> for Not<'n> {
    fn interact(self, a: bool, net: &mut Context<'n>) -> Result<(), Stop> {
        net.link(!a, self.0)
    }
}

fn agents<'n>(net: &mut Context<'n>, r: Neg<'n, bool>) -> Result<(), Stop> {
    net.link(0_i64, Not(r))
}

fn ports<'n>(net: &mut Context<'n>, a: Pos<'n, i64>, r: Neg<'n, bool>) -> Result<(), Stop> {
    net.link(a, r)
}

fn main() {}

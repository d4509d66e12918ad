use inets::{Consumer, Context, List, Neg, Stop};

struct IsEmpty<'n>(Neg<'n, bool>);

impl<'n> Consumer<'n, List<'n, i64>> for IsEmpty<'n> {
    fn interact(self, list: List<'n, i64>, net: &mut Context<'n>) -> Result<(), Stop> {
        match list {
            List::Nil => net.link(true, self.0),
        }
    }
}

struct IsEven<'n>(Neg<'n, bool>);

impl<'n> Consumer<'n, u8> for IsEven<'n> {
    fn interact(self, n: u8, net: &mut Context<'n>) -> Result<(), Stop> {
        match n {
            0 => net.link(true, self.0),
            n if n % 2 == 1 => net.link(false, self.0),
        }
    }
}

fn main() {}

use inets::{Context, List, Neg, Pos, Stop};

struct And<'n>(Neg<'n, bool>, Pos<'n, bool>);

fn too_few<'n>(r: Neg<'n, bool>) -> And<'n> {
    And(r)
}

fn port_left_out<'n>(net: &mut Context<'n>, list: List<'n, i64>) -> Result<(), Stop> {
    match list {
        List::Nil => Ok(()),
        List::Cons(head) => net.erase(head),
    }
}

fn main() {}

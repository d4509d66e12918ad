//! The paper's `And (r, Int 0)`.
use inets::{Context, Neg, Pos, Stop};

struct And<'n>(Neg<'n, bool>, Pos<'n, bool>);

fn build<'n>(net: &mut Context<'n>, r: Neg<'n, bool>) -> Result<And<'n>, Stop> {
    let zero: Pos<i64> = net.pos(0)?;
    Ok(And(r, zero))
}

fn main() {}

//! The paper's `Int 0 >< Int 1`.
use inets::{Context, Stop};

fn build(net: &mut Context<'_>) -> Result<(), Stop> {
    net.link(0_i64, 1_i64)
}

fn main() {}

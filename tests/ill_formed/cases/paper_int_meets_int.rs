//! The paper's `Int 0 >< Int 1`.
// The core alone, so that the message lists none of the ready-made agents.
use inet_core::{Context, Stop};

fn build(net: &mut Context<'_>) -> Result<(), Stop> {
    net.link(0_i64, 1_i64)
}

fn main() {}

//! Ready-made agents.

pub mod arith;
pub mod chain;
#[cfg(feature = "std")]
mod channel;
#[cfg(feature = "alloc")]
mod convert;
pub mod list;
pub mod logic;
pub mod pair;
pub mod share;

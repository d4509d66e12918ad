//! Typed interaction nets that reduce in parallel to one deterministic result.
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;

#[cfg(feature = "macros")]
mod agents;
#[cfg(feature = "macros")]
mod notation;

#[cfg(all(feature = "macros", feature = "alloc"))]
pub use agents::convert::Convert;
#[cfg(feature = "macros")]
pub use agents::{arith, chain, list, logic, pair};
#[cfg(feature = "alloc")]
pub use inet_core::with_net;
pub use inet_core::{
    Consumer, Context, Dup, Duplicate, Erase, Error, Executor, Failure, Host, Limits, List, Neg,
    Negative, Net, Polarity, Port, Pos, Positive, Producer, ReadList, Stats, Stop, Value, executor,
    with_net_in,
};
#[cfg(feature = "rayon")]
pub use inet_exec_rayon::Rayon;
#[cfg(feature = "seq")]
pub use inet_exec_seq::FixedSeq;
#[cfg(all(feature = "seq", feature = "alloc"))]
pub use inet_exec_seq::Seq;
#[cfg(feature = "threads")]
pub use inet_exec_threads::Threads;

/// What the expansion of `inet!` refers to. Not a promise.
#[cfg(feature = "macros")]
#[doc(hidden)]
pub mod __private {
    pub use inet_core::codegen::*;
    pub use inet_macros::compile;
}

//! Typed interaction nets.
#![no_std]
#![forbid(unsafe_code)]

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

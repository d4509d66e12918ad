//! Typed interaction nets that reduce in parallel to one deterministic result.
//!
//! Write agents and rules with `inet!`, or against the [`Value`] and [`Consumer`] traits. Build a
//! [`Net`], reduce it on an [`Executor`], and read the results. `run_net!` does all three.
//!
//! ```
//! inets::inet! {
//!     agent Fib(out u64) >< u64;
//!     Fib(ret) >< n if n < 2 => ret ~ n;
//!     Fib(ret) >< n          => Fib(a) ~ n - 1, Fib(b) ~ n - 2, ret ~ a + b;
//!
//!     net fib(ret: out u64, n: u64) { Fib(ret) ~ n }
//! }
//!
//! let pool = inets::Threads::new()?;
//! assert_eq!(inets::run_net!(&pool, fib(20))?, 6765);
//! # Ok::<(), inets::Error>(())
//! ```
//!
//! | Feature | Default | Adds |
//! | --- | --- | --- |
//! | `macros` | yes | `inet!`, `#[derive(Value)]` and the ready-made agents |
//! | `seq` | yes | `FixedSeq`, and with `alloc` also `Seq` and `Rounds` |
//! | `threads` | yes | `Threads`, and `std` |
//! | `rayon` | no | `Rayon`, and `std` |
//! | `spin` | no | `Spin`, for several cores with no operating system |
//! | `critical-section` | no | `executor::CriticalSection`, for such cores with no compare-and-swap |
//! | `draw` | no | Pictures of nets and of their reduction, and `std` |
//! | `std` | yes | `Net::stream`, `list::Received`, `executor::Crew`, and `alloc` |
//! | `alloc` | yes | `with_net`, `run_net!`, `Convert`, `inspect`, and failures that own their error |
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "macros")]
mod agents;
#[cfg(feature = "macros")]
pub mod derive;
#[cfg(feature = "draw")]
pub mod draw;
#[cfg(feature = "macros")]
mod notation;
#[cfg(feature = "alloc")]
mod run;

#[cfg(feature = "macros")]
pub use agents::{arith, chain, list, logic, pair, share};
pub use inet_core::{
    Consumer, Context, Dup, Duplicate, Erase, Error, Executor, Failure, Host, Inputs, Limits, List,
    Neg, Negative, Net, Polarity, Port, Pos, Positive, Producer, ReadList, Stats, Stop, Value,
    demand, executor, try_with_net_in, with_net_in,
};
#[cfg(feature = "alloc")]
pub use inet_core::{Convert, inspect, outputs, try_with_net, with_net};
#[cfg(feature = "rayon")]
pub use inet_exec_rayon::Rayon;
#[cfg(feature = "seq")]
pub use inet_exec_seq::FixedSeq;
#[cfg(all(feature = "seq", feature = "alloc"))]
pub use inet_exec_seq::{Profile, Rounds, Seq};
#[cfg(feature = "spin")]
pub use inet_exec_spin::Spin;
#[cfg(feature = "threads")]
pub use inet_exec_threads::Threads;

/// What the expansion of `inet!` refers to. Not a promise.
#[cfg(feature = "macros")]
#[doc(hidden)]
pub mod __private {
    pub use inet_core::__portless as portless;
    pub use inet_core::codegen::*;
    pub use inet_macros::compile;
    #[cfg(feature = "alloc")]
    pub use {alloc::boxed::Box, alloc::vec::Vec, inet_core::unfold::*};
}

/// Runs the Rust in the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/running.md")]
#[doc = include_str!("../docs/values.md")]
#[doc = include_str!("../docs/pictures.md")]
mod manual {}

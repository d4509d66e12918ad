//! The core of [`inets`](https://docs.rs/inets): typed ports, one-shot cells, the heap and the
//! rewrite step. Programs use it through that crate; an executor needs only this one.
//!
//! The crate is `no_std`. The `alloc` feature adds nets that grow on the global allocator, and
//! `std` adds [`executor::Crew`], the work-sharing loop for threads. `critical-section` adds cells
//! for several cores with no compare-and-swap.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", loom, inet_simulate, test))]
extern crate std;

mod agent;
mod apart;
mod arena;
mod cells;
#[doc(hidden)]
pub mod codegen;
mod context;
#[cfg(feature = "alloc")]
mod convert;
mod error;
#[cfg(feature = "alloc")]
mod gather;
mod heap;
mod inspection;
mod limits;
mod list;
mod net;
#[cfg(feature = "alloc")]
pub mod outputs;
mod port;
mod portless;
#[doc(hidden)]
pub mod raw;
mod schedule;
mod scope;
mod sharing;
#[cfg(inet_simulate)]
#[doc(hidden)]
pub mod simulation;
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
mod stream;
mod sync;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod unfold;
mod until;
mod value;
#[cfg(feature = "alloc")]
mod watch;
mod wire;

pub use agent::{Consumer, Dup, Erase, Producer};
pub use context::Context;
pub use error::{Error, Failure, Stop};
pub use limits::{Limits, Stats};
pub use list::{List, ReadList};
pub use net::Net;
pub use port::{Neg, Negative, Polarity, Port, Pos, Positive};
pub(crate) use schedule::demand::Ports;
pub use schedule::run::Executor;
pub use scope::{try_with_net_in, with_net_in};
pub use until::Inputs;
pub use value::{Duplicate, Host, Value};
#[cfg(feature = "alloc")]
pub use {convert::Convert, scope::try_with_net, scope::with_net};

/// How an agent that is written by hand shows the scheduler who wants its results.
pub mod demand {
    pub use crate::schedule::demand::Ports;
}

/// What it takes to write an [`Executor`].
pub mod executor {
    #[cfg(target_has_atomic = "ptr")]
    pub use crate::cells::Atomic;
    #[cfg(feature = "critical-section")]
    pub use crate::cells::CriticalSection;
    pub use crate::cells::{Cells, OneShot, Plain, State};
    #[cfg(all(feature = "std", target_has_atomic = "ptr"))]
    pub use crate::schedule::crew::Crew;
    pub use crate::schedule::run::{Executor, Run, Spawn, Task};
    pub use crate::schedule::worker::Worker;
}

/// What [`Net::diagnose`] and [`Net::snapshot`] give.
#[cfg(feature = "alloc")]
pub mod inspect {
    pub use crate::inspection::{Diagnosis, Shown, Snapshot};
}

/// One finished structure for many readers.
pub mod share {
    pub use crate::sharing::{Fetch, Share, Shareable, Shared};
}

mod sealed {
    pub trait Sealed {}

    /// An argument that only this crate can name, so only it can call or override the method.
    #[derive(Debug)]
    pub struct Private;
}

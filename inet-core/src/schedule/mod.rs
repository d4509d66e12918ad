//! When an active pair runs, and where.

#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
pub(crate) mod crew;
pub(crate) mod hold;
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
mod rest;
pub(crate) mod run;
pub(crate) mod slice;
pub(crate) mod stack;
mod turn;
pub(crate) mod worker;

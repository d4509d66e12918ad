//! Model checks of the shipped core, thread pool and `Spin`, through their public API. Run `cargo loom`.
//!
//! Loom tries the interleavings of each model and the stale values that its orderings allow. It
//! fails a model on a data race, a deadlock, a leaked `Arc` or a failed assertion.

#[cfg(not(loom))]
compile_error!("run these models with `cargo loom`, and with RUSTFLAGS unset");

mod cells;
mod demand;
mod kinds;
mod lazy;
mod pieces;
mod pool;
mod raw;
mod rig;
mod spin;

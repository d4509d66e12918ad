//! The net's memory: blocks in size classes, a free list of each class for each worker, and a
//! shared pool of chunks behind them.
#![allow(unsafe_code)]

mod cache;
mod chunk;
mod class;
mod pool;
mod sanitizer;

pub(crate) use cache::Cache;
pub(crate) use chunk::set_dropper;
pub use class::Class;
pub(crate) use pool::{Pool, Source};

/// A free block. Every class has room for one.
#[repr(C)]
struct Free {
    next: *mut Free,
    /// In the first block of a batch in the pool: the next batch.
    next_batch: *mut Free,
}

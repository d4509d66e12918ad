//! A right-hand side as a directed graph, for the two compilers of
//! [`inets`](https://docs.rs/inets). It knows no syntax: a vertex is a number, and an edge says that
//! one connection feeds another.
//!
//! This crate changes with those compilers and is not a promise, so its items are hidden.
#![forbid(unsafe_code)]

mod graph;

#[doc(hidden)]
pub use graph::Graph;

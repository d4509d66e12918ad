//! A right-hand side as a directed graph, for the two compilers of
//! [`inets`](https://docs.rs/inets). It knows no syntax: a vertex is a number, and an edge says that
//! one connection feeds another. It also finds vicious circles.
//!
//! This crate changes with those compilers and is not a promise, so its items are hidden.
#![forbid(unsafe_code)]

mod graph;
mod switching;

#[doc(hidden)]
pub use graph::Graph;
#[doc(hidden)]
pub use switching::{Class, Net};

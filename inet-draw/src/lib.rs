//! Diagrams of interaction nets as SVG, as DOT, and as a page that steps through a reduction. It
//! knows no language: use it through `inets::draw` or `inet_lang::draw`.
//!
//! This crate changes with those two and is not a promise, so its items are hidden.
#![forbid(unsafe_code)]
#![allow(missing_docs)]

mod diagram;
#[doc(hidden)]
pub mod dot;
mod layers;
mod layout;
mod page;
mod ports;
mod rank;
mod sketch;
#[doc(hidden)]
pub mod svg;

#[doc(hidden)]
pub use diagram::{Activity, Diagram, End, Kind, Panel, Row};
#[doc(hidden)]
pub use page::{Page, panel};
#[doc(hidden)]
pub use sketch::{Loose, Sketch};

/// The most agents and free names in a net drawn as SVG. There may be twice as many wires.
#[doc(hidden)]
pub const MAX_SVG_AGENTS: usize = 300;

/// The same for each net of a page.
#[doc(hidden)]
pub const MAX_TRACE_AGENTS: usize = 100;

/// The most steps in a page.
#[doc(hidden)]
pub const MAX_TRACE_STEPS: usize = 500;

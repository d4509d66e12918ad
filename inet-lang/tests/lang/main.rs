//! The language, through the public API.

mod checking;
mod encodings;
mod failures;
mod features;
mod files;
mod functions;
mod generate;
mod model;
mod names;
#[cfg(feature = "draw")]
mod pictures;
mod properties;
mod redefining;
mod reference;
mod rounds;
mod runner;
mod scale;
mod streams;
mod waiting;
mod warnings;

//! The language, through the public API.

mod checking;
mod encodings;
mod failures;
mod features;
mod files;
mod generate;
mod model;
mod names;
mod properties;
mod reference;
mod runner;
mod scale;

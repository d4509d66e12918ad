//! Typed interaction nets.

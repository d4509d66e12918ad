//! The fixed limits of the language. Below them, loading takes time and memory linear in the source.
//!
//! A later release may raise them.

/// The largest source file, in bytes.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// The most brackets, or nested guards, that may be open at once.
pub const MAX_NESTING: usize = 1_000_000;

/// The longest chain of files that `use` one another.
pub const MAX_USE_DEPTH: usize = 1_000;

/// The most auxiliary ports of an agent, and the most members of a tuple.
pub const MAX_PORTS: usize = 128;

/// The most kinds of agent in one session, the built-in ones included.
pub const MAX_AGENTS: usize = 16_000;

/// The largest integer.
pub const MAX_INT: i64 = i64::MAX >> 1;

/// The smallest integer.
pub const MIN_INT: i64 = i64::MIN >> 1;

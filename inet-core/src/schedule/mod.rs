//! When an active pair runs, and where.
//!
//! **The policy.** A worker runs its newest task, for one *turn*, and then all that it has goes behind
//! the other tasks. A step makes way for the consumers that it has woken once it has made a batch of
//! memory for them, or has spent a *beat* in slow Rust. While the net's memory is under the *mark*,
//! anything may run. Over it, a step that takes more is *held*, and resumes only when it is *wanted*:
//! when consumers wait on its outputs in a chain that ends at a sink or at the host. The mark moves up
//! only if memory still grows under that rule, or if nothing is wanted. A source that may block holds
//! itself after each item, so that all else comes first.
//!
//! | Part | Where |
//! | --- | --- |
//! | Polls, and the reasons for which a step ends | [`slice`] |
//! | Where a step's pairs go | [`worker`] |
//! | Turns | [`turn`] |
//! | The beat | [`beat`] |
//! | The mark | [`mark`] |
//! | Held tasks, and which of them resumes | [`hold`] |
//! | Whether a task is wanted | [`demand`] |

pub(crate) mod beat;
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
pub(crate) mod crew;
pub(crate) mod demand;
pub(crate) mod hold;
pub(crate) mod mark;
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
mod rest;
pub(crate) mod run;
pub(crate) mod slice;
pub(crate) mod stack;
pub(crate) mod turn;
pub(crate) mod worker;

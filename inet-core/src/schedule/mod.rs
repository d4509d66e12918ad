//! When an active pair runs, and where.
//!
//! **The policy.** A worker runs its newest task, for one *turn*, and then all that it has goes to the back of the
//! *shelf*. A step makes way for the consumers that it has woken once it has made a batch of memory for them, or has
//! spent a *beat* in slow Rust. A recursion, which wakes none until it returns, does so after a [`stride`]. A step makes way for
//! its producers once it has left more consumers waiting than its work pays for. While the net's
//! memory is under the *mark*, anything may run. Over it, a step that takes more is *held*, and resumes only when it is
//! *wanted*: when consumers wait on its outputs in a chain that ends at a sink or at the host. The mark moves up only
//! if memory still grows under that rule, or if nothing is wanted. A source that may block holds itself after each
//! item, so that all else comes first. Where data flows both ways, waiting is usual: a step runs the consumers that
//! it wakes as its [`mail`], and keeps them from other workers.
//!
//! A worker with no task of its own takes from the first of these lists that has one to give:
//!
//! | List | Filled with | See |
//! | --- | --- | --- |
//! | Chosen | Held tasks that have been found to be wanted | [`hold`], [`review`], [`demand`] |
//! | Offered | What workers share, and what a stopped run has left, in its order | [`run`] |
//! | Shelf | The initial net, and tasks that have had their turn or were short of input | [`turn`], [`hunger`] |
//! | Held, under the mark | Steps that grew past it, and sources that may block | [`mark`], [`worker`] |
//! | Idle | Sources that had nothing | [`hold`] |
//!
//! [`slice`] has the polls, [`ending`] the reasons for which a step ends, and [`beat`] the timing of slow Rust. Threads share tasks as a
//! `crew`, and all but one of them `rest` while sharing does not pay.

pub(crate) mod beat;
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
pub(crate) mod crew;
pub(crate) mod demand;
pub(crate) mod ending;
pub(crate) mod hold;
pub(crate) mod hunger;
pub(crate) mod mail;
pub(crate) mod mark;
#[cfg(all(feature = "std", target_has_atomic = "ptr"))]
mod rest;
mod review;
pub(crate) mod run;
pub(crate) mod slice;
pub(crate) mod stack;
pub(crate) mod stride;
pub(crate) mod turn;
pub(crate) mod worker;

//! The guarantees of `docs/guarantees.md`, on every executor. Sizes are small by default; for the
//! full ones, run `INETS_FULL_SIZE=1 cargo test --release --test promises`.

mod agents;
mod backend;
mod child;
mod depth;
mod executors;
mod faults;
mod lazy;
mod limits;
mod nothing_lost;
mod passes;
mod pipelines;
#[allow(dead_code)]
#[path = "../../examples/nets/programs/mod.rs"]
mod programs;

#[path = "../nets/hosted.rs"]
mod hosted;
#[cfg(inet_sanitize)]
mod sanitizer;
mod scaling;
mod scheduling;
mod slow_rules;
mod soundness;
mod streaming;
mod stress;
mod two_way;

fn size<T>(quick: T, full: T) -> T {
    if std::env::var_os("INETS_FULL_SIZE").is_some() { full } else { quick }
}

//! The paper's nets and the shared programs, on every executor.

#[allow(dead_code)]
#[path = "../../examples/nets/programs/mod.rs"]
mod programs;

mod agents;
mod backends;
mod battery;
mod paper;
mod results;
mod rounds;
mod shuffled;

//! The paper's nets and the shared programs, on every executor.

#[allow(dead_code)]
#[path = "../../examples/nets/programs/mod.rs"]
mod programs;

#[path = "../../examples/backend/stealing.rs"]
mod stealing;

mod agents;
mod backends;
mod bare;
mod battery;
mod copies;
mod functions;
mod hosted;
mod paper;
mod results;
mod rounds;
mod running;
mod shuffled;
mod values;

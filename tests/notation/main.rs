//! The `inet!` notation: what it accepts, and what it says of what it does not.
#![forbid(unsafe_code)]

mod circles;
mod control;
mod demand;
mod derives;
// Two of its nets have a vicious circle on purpose.
#[allow(deprecated)]
mod features;
mod generated;
mod modules;
mod patterns;
#[path = "../refusals/mod.rs"]
mod refusals;
mod rust;
mod waiting;

#[test]
fn each_mistake_gives_one_error_on_its_own_token() {
    refusals::check("tests/notation/errors");
}

/// Builds a net with one output, reduces it, and reads it. Gives the interactions too.
macro_rules! run {
    ($build:path $(, $argument:expr)*) => {
        inets::with_net(|net| {
            let out = $build(net $(, $argument)*)?;
            let stats = net.reduce(&inets::Seq::new())?;
            Ok((net.read(out)?, stats.interactions))
        })
    };
}

pub(crate) use run;

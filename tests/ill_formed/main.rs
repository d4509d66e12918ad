//! Programs that must not compile, each for its own reason.

#[path = "../refusals/mod.rs"]
mod refusals;

#[test]
fn ill_formed_nets_and_unsound_executors_do_not_compile() {
    refusals::check("tests/ill_formed/cases");
}

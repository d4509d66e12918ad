//! Programs that must not compile, with the compiler's messages pinned. After a change of compiler,
//! review them again with `TRYBUILD=overwrite cargo test --test ill_formed`.

#[test]
fn ill_formed_nets_and_unsound_executors_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/ill_formed/cases/*.rs");
}

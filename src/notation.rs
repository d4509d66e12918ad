//! The entry to the rule compiler.

/// Declares value types, agents, rules and initial nets, and compiles them to native code.
///
#[doc = include_str!("../docs/notation.md")]
#[macro_export]
macro_rules! inet {
    ($($block:tt)*) => {
        $crate::__private::compile! { $crate { $($block)* } }
    };
}

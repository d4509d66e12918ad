//! One call that builds a net, reduces it and reads it.

/// Builds a `net` of `inet!`, reduces it to its end, and gives its outputs as plain Rust.
///
/// `run_net!(executor, name(arguments))` gives a `Result` with [`Error`](crate::Error). It holds one value for each `out`
/// port, as a tuple if there are several, [converted](crate::Convert) so that a list is a `Vec`. An argument that is
/// written `in value` is converted the other way. A third operand gives [`Limits`](crate::Limits).
///
/// ```
/// use inets::{Error, Limits, Seq, run_net};
///
/// inets::inet! {
///     use inets::list::{Length, Map};
///
///     net scale(scaled: out List<i64>, count: out usize, list: in List<i64>, by: i64) {
///         Dup(Map(scaled, move |n: i64| n * by), Length(count)) ~ list
///     }
/// }
///
/// assert_eq!(run_net!(&Seq::new(), scale(in vec![1, 2, 3], 10))?, (vec![10, 20, 30], 3));
///
/// let brief = Limits::new().max_interactions(5);
/// assert!(matches!(run_net!(&Seq::new(), scale(in vec![1, 2, 3], 10), brief), Err(Error::BudgetSpent)));
/// # Ok::<(), Error>(())
/// ```
///
/// The arguments are evaluated before the net is made, so a `?` among them leaves your own function. The rest is
/// [`with_net`](crate::with_net) around [`Net::reduce_and_read`](crate::Net::reduce_and_read). It is a macro because a closure
/// cannot return ports to a function.
#[macro_export]
macro_rules! run_net {
    ($executor:expr, $($name:ident)::+ $(::<$($generic:ty),+>)? ($($arguments:tt)*) $(, $limits:expr)? $(,)?) => {
        match $executor {
            executor => $crate::__run_net!(
                { net, executor, [$($name)::+ $(::<$($generic),+>)?], [$($limits)?] } [] [] $($arguments)*
            ),
        }
    };
    ($($other:tt)*) => {
        ::core::compile_error!(
            "expected `run_net!(executor, name(arguments))` with the name of a `net`; \
             to build one in a closure, use `with_net` and `Net::reduce_and_read`"
        )
    };
}

/// Takes the arguments one by one. The two lists are the statements that convert some of them, and all that the call gets.
#[doc(hidden)]
#[macro_export]
macro_rules! __run_net {
    ({ $net:ident, $executor:ident, [$($function:tt)*], [$($limits:expr)?] } [$($converting:tt)*] [$($passed:expr,)*]) => {
        match ($($limits,)? $crate::Limits::new(),).0 {
            limits => $crate::with_net(|$net| {
                $($converting)*
                let outputs = $($function)*($net, $($passed),*)?;
                $net.reduce_and_read_with($executor, outputs, limits)
            }),
        }
    };
    ({ $net:ident $($call:tt)* } [$($converting:tt)*] [$($passed:tt)*] in $plain:expr $(, $($rest:tt)*)?) => {
        match $plain {
            plain => $crate::__run_net!(
                { $net $($call)* } [$($converting)* let port = $crate::Convert::from_host($net, plain)?;] [$($passed)* port,]
                $($($rest)*)?
            ),
        }
    };
    // A variable stays in the call, which reborrows it. So does a closure, which takes its parameters' types from there.
    ($call:tt $converting:tt [$($passed:tt)*] $variable:ident $(, $($rest:tt)*)?) => {
        $crate::__run_net!($call $converting [$($passed)* $variable,] $($($rest)*)?)
    };
    ($call:tt $converting:tt [$($passed:tt)*] @closure $closure:expr $(, $($rest:tt)*)?) => {
        $crate::__run_net!($call $converting [$($passed)* $closure,] $($($rest)*)?)
    };
    ($call:tt $converting:tt $passed:tt | $($rest:tt)*) => {
        $crate::__run_net!($call $converting $passed @closure | $($rest)*)
    };
    ($call:tt $converting:tt $passed:tt move $($rest:tt)*) => {
        $crate::__run_net!($call $converting $passed @closure move $($rest)*)
    };
    ($call:tt $converting:tt [$($passed:tt)*] $argument:expr $(, $($rest:tt)*)?) => {
        match $argument {
            argument => $crate::__run_net!($call $converting [$($passed)* { let moved = argument; moved },] $($($rest)*)?),
        }
    };
}

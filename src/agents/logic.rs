//! Booleans and choice. The value type is Rust's `bool`.
//!
//! ```
//! inets::inet! {
//!     use inets::logic::{And, If, Not, Or};
//!
//!     net pick(choice: out char, a: bool, b: bool) {
//!         Not(not_b) ~ b,
//!         Or(either, false) ~ not_b,
//!         And(both, either) ~ a,
//!         If(choice, 'y', 'n') ~ both
//!     }
//! }
//!
//! let choice = inets::run_net!(&inets::Seq::new(), pick(true, false))?;
//! assert_eq!(choice, 'y');
//! # Ok::<(), inets::Error>(())
//! ```

crate::inet! {
    #![deadlock_free]

    /// `Not(ret) ~ a` sends `!a` to `ret`. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Not(ret: out bool) >< bool;
    Not(ret) >< a => ret ~ !a;

    /// `And(ret, b) ~ a` sends `a && b` to `ret`. If `a` is false, it does not wait for `b`. See
    /// the [module](self) for an example.
    #[derive(Debug)]
    pub agent And(ret: out bool, b: in bool) >< bool;
    And(ret, b) >< true  => ret ~ b;
    And(ret, _) >< false => ret ~ false;

    /// `Or(ret, b) ~ a` sends `a || b` to `ret`. If `a` is true, it does not wait for `b`. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent Or(ret: out bool, b: in bool) >< bool;
    Or(ret, _) >< true  => ret ~ true;
    Or(ret, b) >< false => ret ~ b;

    /// `If(ret, yes, no) ~ test` connects `ret` to one branch and erases the other. Both branches
    /// are nets that reduce regardless, so end a recursion with a guard instead. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent If<T>(ret: out T, yes: in T, no: in T) >< bool;
    If(ret, yes, _) >< true  => ret ~ yes;
    If(ret, _, no)  >< false => ret ~ no;
}

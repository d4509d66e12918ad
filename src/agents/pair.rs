//! Pairs of subnets. Either half can arrive, or be used, before the other.
//!
//! ```
//! inets::inet! {
//!     use inets::pair::{First, Pair, Second, Unpair};
//!
//!     net pick(left: out i64, right: out char) {
//!         Unpair(First(left), Second(right)) ~ Pair(Pair(1, 2), Pair('a', 'b'))
//!     }
//! }
//!
//! let picked = inets::run_net!(&inets::Seq::new(), pick())?;
//! assert_eq!(picked, (1, 'b'));
//! # Ok::<(), inets::Error>(())
//! ```

crate::inet! {
    #![deadlock_free]

    /// Two subnets. See the [module](self) for an example.
    #[derive(Debug, Duplicate, Share)]
    #[cfg_attr(any(), __inet_tuple)]
    pub type Pair<A, B> {
        /// The first and the second.
        Pair(in A, in B),
    }

    /// `Unpair(a, b) ~ pair` sends each half to its port. See the [module](self) for an example.
    #[derive(Debug)]
    pub agent Unpair<A, B>(a: out A, b: out B) >< Pair<A, B>;
    Unpair(a, b) >< Pair(x, y) => a ~ x, b ~ y;

    /// `First(ret) ~ pair` sends the first half to `ret`, and erases the second. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent First<A, B>(ret: out A) >< Pair<A, B>;
    First(ret) >< Pair(x, _) => ret ~ x;

    /// `Second(ret) ~ pair` sends the second half to `ret`, and erases the first. See the
    /// [module](self) for an example.
    #[derive(Debug)]
    pub agent Second<A, B>(ret: out B) >< Pair<A, B>;
    Second(ret) >< Pair(_, y) => ret ~ y;
}

//! Checked integer arithmetic, and comparison.
//!
//! The principal port takes the left operand: `Sub(ret, b) ~ a` sends `a - b` to `ret`. Each
//! operation is two interactions, one for each operand. Overflow and division by zero stop the run
//! with [`Error::Rule`](crate::Error::Rule).
//!
//! ```
//! inets::inet! {
//!     use inets::arith::{Less, Mul, Sub};
//!
//!     /// Whether (a - b) * 2 < 10.
//!     net small(answer: out bool, a: u8, b: u8) {
//!         Sub(Mul(Less(answer, 10), 2), b) ~ a
//!     }
//! }
//!
//! let run = |a, b| inets::with_net(|net| {
//!     let answer = small(net, a, b)?;
//!     net.reduce(&inets::Seq::new())?;
//!     net.read(answer)
//! });
//! assert!(run(7, 3)?);
//! assert!(run(3, 7).unwrap_err().to_string().contains("overflow"));
//! # Ok::<(), inets::Error>(())
//! ```

mod sealed {
    pub trait Checked: Sized {
        fn add(self, other: Self) -> Result<Self, &'static str>;
        fn sub(self, other: Self) -> Result<Self, &'static str>;
        fn mul(self, other: Self) -> Result<Self, &'static str>;
        fn div(self, other: Self) -> Result<Self, &'static str>;
        fn rem(self, other: Self) -> Result<Self, &'static str>;
    }
}

use sealed::Checked;

/// A primitive integer type.
///
/// ```
/// inets::inet! {
///     use inets::arith::Mul;
///
///     agent Square<T: inets::arith::Integer>(out T) >< T;
///     Square(ret) >< n => Mul(ret, n) ~ n;
/// }
/// ```
pub trait Integer: Checked + Copy {}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Integer for $ty {}

        impl Checked for $ty {
            #[inline]
            fn add(self, other: Self) -> Result<Self, &'static str> {
                self.checked_add(other).ok_or(concat!("`Add` overflows ", stringify!($ty)))
            }

            #[inline]
            fn sub(self, other: Self) -> Result<Self, &'static str> {
                self.checked_sub(other).ok_or(concat!("`Sub` overflows ", stringify!($ty)))
            }

            #[inline]
            fn mul(self, other: Self) -> Result<Self, &'static str> {
                self.checked_mul(other).ok_or(concat!("`Mul` overflows ", stringify!($ty)))
            }

            #[inline]
            fn div(self, other: Self) -> Result<Self, &'static str> {
                let overflow = concat!("`Div` overflows ", stringify!($ty));
                self.checked_div(other).ok_or(if other == 0 { "`Div` divides by zero" } else { overflow })
            }

            #[inline]
            fn rem(self, other: Self) -> Result<Self, &'static str> {
                // The remainder of MIN / -1 is zero, though the quotient overflows.
                if other == 0 { Err("`Rem` divides by zero") } else { Ok(self.wrapping_rem(other)) }
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// An agent that takes the left operand, and waits for the right one.
macro_rules! binary {
    ($bound:ident -> $out:ident: $($(#[$mark:meta])? $name:ident $text:literal |$a:ident, $b:ident| $result:expr;)*) => {
        crate::inet! {#![deadlock_free] $(
            #[doc = concat!("`", stringify!($name), "(ret, b) ~ a` sends ", $text, " to `ret`.")]
            /// See the [module](self) for an example.
            #[derive(Debug)]
            $(#[$mark])?
            pub agent $name<T: $bound>(ret: out $out, b: in T) >< T;
            $name(ret, $b) >< $a => ret ~ $result;
        )*}
    };
}

binary! {
    Integer -> T:
    #[cfg_attr(any(), __inet_located)] Add "`a + b`" |a, b| Checked::add(a, b)?;
    #[cfg_attr(any(), __inet_located)] Sub "`a - b`" |a, b| Checked::sub(a, b)?;
    #[cfg_attr(any(), __inet_located)] Mul "`a * b`" |a, b| Checked::mul(a, b)?;
    #[cfg_attr(any(), __inet_located)] Div "`a / b`, rounded towards zero," |a, b| Checked::div(a, b)?;
    #[cfg_attr(any(), __inet_located)] Rem "`a % b`, with the sign of `a`," |a, b| Checked::rem(a, b)?;
}

binary! {
    PartialEq -> bool:
    Equal "`a == b`" |a, b| a == b;
    NotEqual "`a != b`" |a, b| a != b;
}

binary! {
    PartialOrd -> bool:
    Less "`a < b`" |a, b| a < b;
    LessEqual "`a <= b`" |a, b| a <= b;
    Greater "`a > b`" |a, b| a > b;
    GreaterEqual "`a >= b`" |a, b| a >= b;
}

/// What `inet!` makes in place of the agents that can fail, so that the error names the user's rule.
#[doc(hidden)]
#[allow(missing_docs, missing_debug_implementations)]
pub mod located {
    use super::{Checked, Integer};
    use crate::__private::failure_at;
    use core::panic::Location;

    macro_rules! twins {
        ($($name:ident $operation:ident)*) => {
            crate::inet! {#![deadlock_free] $(
                pub agent $name<T: Integer>(out T, in T, #[doc(hidden)] &'static Location<'static>) >< T;
                $name(ret, b, place) >< a => ret ~ Checked::$operation(a, b).map_err(|why| failure_at(why, place))?;
            )*}
        };
    }

    twins!(Add add Sub sub Mul mul Div div Rem rem);
}

//! Rust types that wires carry as they are: those of the standard library, and those that derive `Value`.
//!
//! No impl here may cover `&mut T` or `Pin<T>` for every `T`, since a program can have its own for those of its types.

use crate::Host;
use core::{cmp, num, ops};

/// Makes each type a value type whose one agent has no ports. It comes after its generics, and `$n` is the net's lifetime.
///
/// A bound that never holds is an error unless it has a `for`. So a type need not be `Clone`, and one that is not `Send` gets one error.
#[doc(hidden)]
#[macro_export]
macro_rules! __portless {
    ($n:lifetime: $([$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])?),* $(,)?) => {$(
        impl<$n, $($generics)*> $crate::Value<$n> for $ty
        where
            Self: ::core::marker::Send + $n,
            $($($bounds)*)?
        {
        }

        impl<$n, $($generics)*> $crate::share::Shareable<$n> for $ty
        where
            Self: $n,
            for<'__any> Self: ::core::marker::Send,
            $($($bounds)*)?
        {
            #[inline]
            fn finish(
                self,
                ret: $crate::Neg<$n, Self>,
                net: &mut $crate::Context<$n>,
            ) -> ::core::result::Result<(), $crate::Stop> {
                net.link(self, ret)
            }
        }

        impl<$n, $($generics)*> $crate::Duplicate<$n> for $ty
        where
            Self: $n,
            for<'__any> Self: ::core::marker::Send + ::core::clone::Clone,
            $($($bounds)*)?
        {
            #[inline]
            fn duplicate(
                self,
                _: &mut $crate::Context<$n>,
            ) -> ::core::result::Result<(Self, Self), $crate::Stop> {
                ::core::result::Result::Ok((::core::clone::Clone::clone(&self), self))
            }
        }

        $crate::__with_alloc! {
            impl<$n, $($generics)*> $crate::Convert<$n> for $ty
            where
                Self: $n,
                for<'__any> Self: ::core::marker::Send,
                $($($bounds)*)?
            {
                type Host = Self;

                fn from_host(
                    net: &mut $crate::Context<$n>,
                    host: Self,
                ) -> ::core::result::Result<$crate::Pos<$n, Self>, $crate::Stop> {
                    net.pos(host)
                }

                fn to_host(
                    net: &mut $crate::Net<$n, '_>,
                    port: $crate::Pos<$n, Self>,
                ) -> ::core::result::Result<Self, $crate::Error> {
                    net.read(port)
                }
            }
        }
    )*};
}

/// Keeps an item if this crate has the feature `alloc`, whichever crate it is in.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_alloc {
    ($item:item) => {
        $item
    };
}

#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_alloc {
    ($item:item) => {};
}

__portless! { 'n:
    [] i8, [] i16, [] i32, [] i64, [] i128, [] isize, [] f32, [] f64, [] bool, [] char,
    [] u8, [] u16, [] u32, [] u64, [] u128, [] usize,
    [] num::NonZeroI8, [] num::NonZeroI16, [] num::NonZeroI32, [] num::NonZeroI64, [] num::NonZeroI128, [] num::NonZeroIsize,
    [] num::NonZeroU8, [] num::NonZeroU16, [] num::NonZeroU32, [] num::NonZeroU64, [] num::NonZeroU128, [] num::NonZeroUsize,
    [T] num::Wrapping<T>, [T] num::Saturating<T>, [] cmp::Ordering, [T] cmp::Reverse<T>, [] core::time::Duration,
    [] core::net::IpAddr, [] core::net::Ipv4Addr, [] core::net::Ipv6Addr, [] core::net::SocketAddr,
    [T] Host<T>, [T] Option<T>, [T, E] Result<T, E>, [B, C] ops::ControlFlow<B, C>, [T, const N: usize] [T; N],
    [] (), [A] (A,), [A, B] (A, B), [A, B, C] (A, B, C), [A, B, C, D] (A, B, C, D), [A, B, C, D, E] (A, B, C, D, E),
    [A, B, C, D, E, F] (A, B, C, D, E, F), [A, B, C, D, E, F, G] (A, B, C, D, E, F, G),
    [A, B, C, D, E, F, G, H] (A, B, C, D, E, F, G, H),
    [T] ops::Range<T>, [T] ops::RangeInclusive<T>, [T] ops::RangeFrom<T>, [T] ops::RangeTo<T>,
    [T] ops::RangeToInclusive<T>, [] ops::RangeFull, [T] ops::Bound<T>,
    ['a, T: ?Sized] &'a T, ['a, T] &'a mut [T], ['a, T, const N: usize] &'a mut [T; N], ['a] &'a mut str,
}

#[cfg(feature = "alloc")]
mod owned {
    use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
    use alloc::{borrow::Cow, borrow::ToOwned, boxed::Box, ffi::CString, string::String, vec::Vec};

    __portless! { 'n:
        [T: ?Sized] Box<T>, ['a, T: ?Sized + ToOwned] Cow<'a, T>, [] String, [] CString,
        [T] Vec<T>, [T] VecDeque<T>, [T] LinkedList<T>, [T] BinaryHeap<T>, [T] BTreeSet<T>, [K, V] BTreeMap<K, V>,
        ['a] &'a mut String, ['a, T] &'a mut Vec<T>,
    }

    #[cfg(target_has_atomic = "ptr")]
    __portless!('n: [T: ?Sized] alloc::sync::Arc<T>, [T: ?Sized] alloc::sync::Weak<T>);
}

#[cfg(feature = "std")]
mod hosted {
    use std::collections::{HashMap, HashSet};
    use std::sync::{Mutex, RwLock, mpsc};
    use std::time::{Instant, SystemTime};

    __portless! { 'n:
        [K, V, S] HashMap<K, V, S>, [T, S] HashSet<T, S>, [] std::path::PathBuf, [] std::ffi::OsString, [] std::fs::File,
        [] Instant, [] SystemTime, [T] Mutex<T>, [T] RwLock<T>, [T] mpsc::Sender<T>, [T] mpsc::SyncSender<T>, [T] mpsc::Receiver<T>,
    }
}

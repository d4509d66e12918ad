//! A producer with no fields takes no cell: its positive port says which it is.
//!
//! Such a port is odd, which no block's address is. Its next five bits number the producer, and the rest lead to a
//! function that makes it, for code that knows no more of its type than the name.

use crate::{Pos, Value};
use core::ptr::{self, NonNull};

/// The most bare producers of one type. Any further ones take cells.
const MOST: usize = 32;

#[repr(align(64))]
struct Maker<T>(fn(usize) -> T);

#[inline(always)]
pub(crate) fn is_bare(target: NonNull<()>) -> bool {
    target.as_ptr().addr() & 1 != 0
}

#[inline(always)]
fn number(target: NonNull<()>) -> usize {
    target.as_ptr().addr() / 2 % MOST
}

/// The port for `producer`, if that needs no cell.
#[inline(always)]
pub(crate) fn port<'n, T: Value<'n>>(producer: &T) -> Option<Pos<'n, T>> {
    let (true, Some(number @ ..MOST)) = (T::__HAS_BARE, T::__bare_number(producer)) else {
        return None;
    };
    let maker: &Maker<T> = const { &Maker(T::__bare) };
    // SAFETY: a constant lives for ever, and its alignment leaves room for the number.
    Some(unsafe { Pos::new(NonNull::from(maker).cast::<()>().byte_add(2 * number + 1)) })
}

/// Whether `port` is bare. For most types that is known at compile time.
#[inline(always)]
pub(crate) fn holds<'n, T: Value<'n>>(port: &Pos<'n, T>) -> bool {
    T::__HAS_BARE && is_bare(port.target)
}

/// The producer that a bare port stands for.
#[inline(always)]
pub(crate) fn producer<'n, T: Value<'n>>(port: &Pos<'n, T>) -> T {
    T::__bare(number(port.target))
}

/// The producer that `target` stands for if it is bare, for any `T`.
///
/// # Safety
/// `target` is that of a positive port for `T`.
#[inline(always)]
pub(crate) unsafe fn make<T>(target: NonNull<()>) -> Option<T> {
    let maker = target.as_ptr().map_addr(|address| address & !(2 * MOST - 1)).cast::<Maker<T>>();
    // SAFETY: `port` made the target from a maker for `T`.
    is_bare(target).then(|| unsafe { ptr::read(maker) }.0(number(target)))
}

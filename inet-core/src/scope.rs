//! The calls that make a net, lend it to a closure, and tear it down.

use crate::arena::Arena;
use crate::heap::Source;
use crate::{Error, Net};
use core::{mem::MaybeUninit, ptr::NonNull};

/// Runs `body` on a new net that grows on the global allocator, then drops what is left of it.
///
/// ```
/// let list: Vec<char> = inets::with_net(|net| {
///     let list = net.list("abc".chars())?;
///     net.read_list(list).collect()
/// })?;
/// assert_eq!(list, ['a', 'b', 'c']);
/// # Ok::<(), inets::Error>(())
/// ```
#[cfg(feature = "alloc")]
pub fn with_net<'env, R>(
    body: impl for<'n> FnOnce(&mut Net<'n, 'env>) -> Result<R, Error>,
) -> Result<R, Error> {
    scope(Source::Allocator, body, explain)
}

/// Runs `body` on a new net that lives in `buffer`, then drops what is left of it. This needs no
/// allocator.
///
/// ```
/// use core::mem::MaybeUninit;
///
/// let mut buffer = [MaybeUninit::uninit(); 1024];
/// let outcome = inets::with_net_in(&mut buffer, |net| Ok(drop(net.list(0..1000)?)));
/// assert!(matches!(outcome, Err(inets::Error::OutOfMemory)));
/// ```
pub fn with_net_in<'env, R>(
    buffer: &mut [MaybeUninit<u8>],
    body: impl for<'n> FnOnce(&mut Net<'n, 'env>) -> Result<R, Error>,
) -> Result<R, Error> {
    scope(source_in(buffer), body, explain)
}

/// Like [`with_net`], where `body` has an error type of its own.
///
/// For `?` to work on the calls that build a net, `E` also needs `From<Stop>`, which `Box<dyn Error>` has. If one
/// of those calls has failed and `body` gives an error, the caller gets the [`Error`] behind the [`Stop`](crate::Stop), as an `E`.
///
/// ```
/// fn count(text: &str) -> Result<usize, Box<dyn std::error::Error>> {
///     inets::try_with_net(|net| {
///         let list = net.list(0..text.parse::<u32>()?)?;
///         Ok(net.read_list(list).count())
///     })
/// }
///
/// assert_eq!(count("12").unwrap(), 12);
/// assert!(count("twelve").unwrap_err().is::<std::num::ParseIntError>());
/// ```
#[cfg(feature = "alloc")]
pub fn try_with_net<'env, R, E: From<Error>>(
    body: impl for<'n> FnOnce(&mut Net<'n, 'env>) -> Result<R, E>,
) -> Result<R, E> {
    scope(Source::Allocator, body, |_, cause| cause.into())
}

/// Like [`with_net_in`], where `body` has an error type of its own, as for `try_with_net`.
///
/// ```
/// use core::mem::MaybeUninit;
/// use inets::{Error, Stop};
///
/// enum Fault {
///     Net(Error),
///     Sensor,
/// }
///
/// impl From<Error> for Fault {
///     fn from(error: Error) -> Self {
///         Fault::Net(error)
///     }
/// }
///
/// impl From<Stop> for Fault {
///     fn from(stop: Stop) -> Self {
///         Fault::Net(stop.into())
///     }
/// }
///
/// let mut buffer = [MaybeUninit::uninit(); 1024];
/// let mut load = |samples: Option<u32>| {
///     inets::try_with_net_in(&mut buffer, |net| Ok(drop(net.list(0..samples.ok_or(Fault::Sensor)?)?)))
/// };
/// assert!(matches!(load(None), Err(Fault::Sensor)));
/// assert!(matches!(load(Some(1000)), Err(Fault::Net(Error::OutOfMemory))));
/// ```
pub fn try_with_net_in<'env, R, E: From<Error>>(
    buffer: &mut [MaybeUninit<u8>],
    body: impl for<'n> FnOnce(&mut Net<'n, 'env>) -> Result<R, E>,
) -> Result<R, E> {
    scope(source_in(buffer), body, |_, cause| cause.into())
}

fn source_in(buffer: &mut [MaybeUninit<u8>]) -> Source {
    Source::Buffer { left: buffer.len(), next: NonNull::from(buffer).cast() }
}

/// The `cause` that building has recorded, where `error` only follows from it.
fn explain(error: Error, cause: Error) -> Error {
    if matches!(error, Error::Broken | Error::Unresolved) { cause } else { error }
}

fn scope<'env, R, E>(
    source: Source,
    body: impl for<'n> FnOnce(&mut Net<'n, 'env>) -> Result<R, E>,
    choose: fn(E, Error) -> E,
) -> Result<R, E> {
    let mut arena = Arena::new(source);
    let outcome = body(&mut Net::new(&arena));
    // An error that is still recorded came from building, and has been seen only as a `Stop`.
    let cause = arena.take_error();
    // A value that is being returned leaks if a local's drop panics, so tear down before that.
    drop(arena);
    match (outcome, cause) {
        (Err(error), Some(cause)) => Err(choose(error, cause)),
        (outcome, _) => outcome,
    }
}

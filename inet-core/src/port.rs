//! Ports and their polarities.

use crate::sealed::Sealed;
use crate::{Context, Dup, Duplicate, Stop};
use core::{fmt, marker::PhantomData, ptr::NonNull};

/// The polarity of a port that supplies a value. No value has this type.
///
/// ```
/// assert_eq!(size_of::<inets::Positive>(), 0);
/// ```
#[derive(Debug)]
pub enum Positive {}

/// The polarity of a port that takes a value. No value has this type.
///
/// ```
/// assert_eq!(size_of::<inets::Negative>(), 0);
/// ```
#[derive(Debug)]
pub enum Negative {}

/// [`Positive`] or [`Negative`].
///
/// ```
/// use inets::{Polarity, Port};
///
/// fn describe<T, P: Polarity>(port: &Port<'_, T, P>) -> String {
///     format!("{port:?}")
/// }
/// ```
pub trait Polarity: Sealed + 'static {}

impl<T> Sealed for Pos<'_, T> {}
impl Sealed for Positive {}
impl Sealed for Negative {}
impl Polarity for Positive {}
impl Polarity for Negative {}

/// One end of a wire that carries a `T`, in the net `'n`.
///
/// A port is one word and moves like any owned value, so it is connected at most once. A port that
/// is dropped leaves its wire dangling; what hangs on it is reclaimed with the net.
///
/// ```
/// use inets::{Neg, Pos};
///
/// let seven = inets::with_net(|net| {
///     let (out, ret): (Pos<i64>, Neg<i64>) = net.name()?;
///     net.link(7, ret)?;
///     net.read(out)
/// })?;
/// assert_eq!(seven, 7);
/// # Ok::<(), inets::Error>(())
/// ```
#[must_use = "a port that is never connected leaves its wire dangling; link or erase it"]
#[repr(transparent)]
pub struct Port<'n, T, P: Polarity> {
    /// A cell for `T` in the heap of `'n`. If positive, it may instead be a piece, a bare producer or a thunk's output, and if negative, a
    /// stored consumer of `T`. This is the only handle on that end of it.
    pub(crate) target: NonNull<()>,
    brand: Brand<'n>,
    carries: PhantomData<fn(T) -> T>,
    polarity: PhantomData<P>,
}

/// A port that supplies a `T`: where an agent takes its input from. See [`Port`].
pub type Pos<'n, T> = Port<'n, T, Positive>;

/// A port that takes a `T`: where an agent sends its output. See [`Port`].
pub type Neg<'n, T> = Port<'n, T, Negative>;

/// Makes `'n` invariant, so that no two nets ever share one.
pub(crate) type Brand<'n> = PhantomData<fn(&'n ()) -> &'n ()>;

/// Makes `T` invariant, and owns none.
pub(crate) type Invariant<T> = fn(T) -> T;

#[allow(unsafe_code)]
// SAFETY: a port does nothing without a `Context`, and all that it leads to is `Send`: it can only
// be made for a `Value`, and only `Consumer`s wait on it.
unsafe impl<T, P: Polarity> Send for Port<'_, T, P> {}

#[allow(unsafe_code)]
// SAFETY: a shared port allows an atomic load, and a look at its value by one thread at a time or
// where that is `Sync`.
unsafe impl<T, P: Polarity> Sync for Port<'_, T, P> {}

impl<T, P: Polarity> Port<'_, T, P> {
    /// # Safety
    /// `target` is as the field of that name says.
    #[allow(unsafe_code)]
    #[inline(always)]
    pub(crate) unsafe fn new(target: NonNull<()>) -> Self {
        Self { target, brand: PhantomData, carries: PhantomData, polarity: PhantomData }
    }
}

impl<T, P: Polarity> fmt::Debug for Port<'_, T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(core::any::type_name::<Self>())
    }
}

impl<'n> Context<'n> {
    /// A new port that supplies a copy of what `port` does. `port` stays usable, so it can be handed to any number of
    /// readers, one call for each. Every call adds a [`Dup`].
    ///
    /// ```
    /// let words = inets::with_net(|net| {
    ///     let (mut word, to_word) = net.name()?;
    ///     let readers = [net.copy(&mut word)?, net.copy(&mut word)?, word];
    ///     net.link("again", to_word)?;
    ///     net.reduce_and_read(&inets::Seq::new(), readers)
    /// })?;
    /// assert_eq!(words, ["again"; 3]);
    /// # Ok::<(), inets::Error>(())
    /// ```
    pub fn copy<T: Duplicate<'n>>(&mut self, port: &mut Pos<'n, T>) -> Result<Pos<'n, T>, Stop> {
        let ((copy, to_copy), (kept, to_kept)) = (self.name()?, self.name()?);
        self.link(core::mem::replace(port, kept), Dup(to_copy, to_kept)).map(|()| copy)
    }
}

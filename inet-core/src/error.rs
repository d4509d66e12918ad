//! The ways in which a run can end early.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, string::String};
use core::{fmt, panic::Location};

/// Why a net gave no result.
///
/// ```
/// use inets::Error;
///
/// let outcome = inets::with_net(|net| {
///     let (out, _never_filled) = net.name::<i64>()?;
///     net.read(out)
/// });
/// assert!(matches!(outcome, Err(Error::Unresolved)));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The heap reached its limit, the buffer is full, or the allocator refused.
    OutOfMemory,
    /// The executor's queue had no room for a task. Reduction can resume.
    QueueFull,
    /// The net needs more interactions than were allowed. Reduction can resume.
    BudgetSpent,
    /// The cancellation flag was set. Reduction can resume.
    Cancelled,
    /// A rule called [`Context::fail`](crate::Context::fail).
    Rule(Failure),
    /// The executor could not do its job.
    Executor(Failure),
    /// A port was read, but no value has reached it.
    Unresolved,
    /// The net was damaged by an earlier error or panic.
    Broken,
    /// The port that was read leads to a lazy agent, which has not run since nothing has wanted its output.
    Unwanted,
}

impl Error {
    /// Whether the net is intact, so that reducing it again carries on where it stopped.
    ///
    /// ```
    /// assert!(inets::Error::Cancelled.is_resumable());
    /// assert!(!inets::Error::OutOfMemory.is_resumable());
    /// ```
    pub fn is_resumable(&self) -> bool {
        matches!(self, Self::QueueFull | Self::BudgetSpent | Self::Cancelled)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OutOfMemory => {
                "the net ran out of memory: raise its memory limit or give it a larger buffer, \
                 or look for a rule that grows it without end"
            }
            Self::QueueFull => {
                "the executor's queue is full: give it a larger capacity, or reduce again to resume"
            }
            Self::BudgetSpent => {
                "the interaction budget is spent: raise `Limits::max_interactions`, or reduce again \
                 to resume"
            }
            Self::Cancelled => {
                "the reduction was cancelled: clear the flag and reduce again to resume"
            }
            Self::Rule(failure) => {
                return write!(f, "a rule failed at {}: {failure}", failure.location);
            }
            Self::Executor(failure) => return write!(f, "the executor failed: {failure}"),
            Self::Unresolved => {
                "no value has reached the port: reduce the net first, and look for a dropped port \
                 or for agents that wait on each other in a circle, which `Net::diagnose` names"
            }
            Self::Unwanted => {
                "the port leads to a lazy agent that nothing has wanted: use `Net::reduce_until` \
                 on the port before you read it"
            }
            Self::Broken => "the net was damaged by an earlier error or panic: build a new one",
        })
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match self {
            Self::Rule(failure) | Self::Executor(failure) => failure.wrapped()?.source(),
            _ => None,
        }
    }
}

/// Tells a rule to return at once, with `?`. The net has recorded the [`Error`] behind it.
///
/// ```
/// use inets::{Context, Neg, Stop};
///
/// fn halve<'n>(net: &mut Context<'n>, n: i64, ret: Neg<'n, i64>) -> Result<(), Stop> {
///     if n % 2 != 0 {
///         return Err(net.fail("odd number"));
///     }
///     net.link(n / 2, ret)
/// }
/// ```
#[derive(Debug)]
#[must_use = "return it, so that the rule ends here"]
pub struct Stop(pub(crate) ());

/// Lets `?` work while a net is built. The caller of [`with_net_in`](crate::with_net_in) or
/// `with_net` gets the recorded error in place of [`Error::Broken`].
impl From<Stop> for Error {
    fn from(_: Stop) -> Self {
        Self::Broken
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the net has stopped, and has recorded why")
    }
}

/// Lets `?` work in [`try_with_net_in`](crate::try_with_net_in) and `try_with_net`, on a type that takes any error.
impl core::error::Error for Stop {}

/// A rule's or an executor's own error, with the place that raised it.
///
/// A `&'static str` converts into one with no allocator.
///
/// ```
/// use inets::Failure;
/// use std::num::ParseIntError;
///
/// let failure = Failure::new("x".parse::<i64>().unwrap_err());
/// assert!(failure.downcast_ref::<ParseIntError>().is_some());
/// assert_eq!(Failure::from("too big").to_string(), "too big");
/// ```
#[derive(Debug)]
pub struct Failure {
    cause: Cause,
    location: &'static Location<'static>,
}

#[derive(Debug)]
enum Cause {
    Message(&'static str),
    /// A message whose place is settled.
    Pinned(&'static str),
    #[cfg(feature = "alloc")]
    Boxed(Box<dyn core::error::Error + Send + Sync>),
}

impl Failure {
    /// Wraps any error.
    #[cfg(feature = "alloc")]
    #[track_caller]
    pub fn new(error: impl Into<Box<dyn core::error::Error + Send + Sync>>) -> Self {
        Self { cause: Cause::Boxed(error.into()), location: Location::caller() }
    }

    /// The wrapped error, if it is an `E`.
    pub fn downcast_ref<E: core::error::Error + 'static>(&self) -> Option<&E> {
        self.wrapped()?.downcast_ref()
    }

    /// The place in the source that raised the failure.
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }

    pub(crate) fn pinned(message: &'static str, location: &'static Location<'static>) -> Self {
        Self { cause: Cause::Pinned(message), location }
    }

    pub(crate) fn reported_at(self, location: &'static Location<'static>) -> Self {
        if matches!(self.cause, Cause::Pinned(_)) { self } else { Self { location, ..self } }
    }

    fn wrapped(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match &self.cause {
            Cause::Message(_) | Cause::Pinned(_) => None,
            #[cfg(feature = "alloc")]
            Cause::Boxed(error) => Some(&**error),
        }
    }
}

impl From<&'static str> for Failure {
    #[track_caller]
    fn from(message: &'static str) -> Self {
        Self { cause: Cause::Message(message), location: Location::caller() }
    }
}

#[cfg(feature = "alloc")]
impl From<String> for Failure {
    #[track_caller]
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::Message(message) | Cause::Pinned(message) => f.write_str(message),
            #[cfg(feature = "alloc")]
            Cause::Boxed(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for Failure {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.wrapped()?.source()
    }
}

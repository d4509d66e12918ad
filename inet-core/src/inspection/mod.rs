//! Looking into a net between runs. Agents describe themselves on demand, so this costs a reduction
//! no time and a node no space.

mod describe;
#[cfg(feature = "alloc")]
mod diagnosis;
#[cfg(feature = "alloc")]
mod notation;
#[cfg(feature = "alloc")]
mod snapshot;

#[cfg(feature = "alloc")]
pub use describe::Shown;
#[cfg(feature = "alloc")]
pub(crate) use describe::Sink;
pub(crate) use describe::simple;
pub use describe::{Attribute, Debugged, Description, In, Opaque, Out, PortList};
#[cfg(feature = "alloc")]
pub use diagnosis::Diagnosis;
#[cfg(feature = "alloc")]
pub use snapshot::{Agent, Field, Link, Snapshot, Standing};

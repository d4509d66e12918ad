//! Where a running program's output and news go.

use std::io;

use inet_core::Stats;

use crate::diagnostic::Diagnostic;

/// Something that happened during a run, other than output or an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A statement is suspect, but runs.
    Warning(Diagnostic),
    /// A net is still being reduced: see [`Options::progress_every`](crate::Options::progress_every).
    /// The figures are the session's totals.
    Progress(Stats),
    /// A net has been reduced. The figures are the session's totals.
    Reduced(Stats),
}

/// Takes what a program prints, in many small writes, and hears of [`Event`]s.
///
/// ```
/// use inet_lang::{Console, Event, Options, Session, Source};
/// use std::io::{Result, Write};
///
/// struct CountWarnings(usize);
///
/// impl Write for CountWarnings {
///     fn write(&mut self, bytes: &[u8]) -> Result<usize> { Ok(bytes.len()) }
///     fn flush(&mut self) -> Result<()> { Ok(()) }
/// }
///
/// impl Console for CountWarnings {
///     fn event(&mut self, event: Event) {
///         self.0 += usize::from(matches!(event, Event::Warning(_)));
///     }
/// }
///
/// let (source, mut console) = (Source::new("a.in", "a ~ (1 || 0 && 0);"), CountWarnings(0));
/// Session::new(Options::new()).run(source, &inet_exec_seq::Seq::new(), &mut console)?;
/// assert_eq!(console.0, 1);
/// # Ok::<(), inet_lang::Error>(())
/// ```
pub trait Console: io::Write {
    /// Ignores the event unless overridden.
    fn event(&mut self, event: Event) {
        let _ = event;
    }
}

impl Console for Vec<u8> {}
impl Console for io::Sink {}
impl Console for io::Stdout {}
impl<W: io::Write> Console for io::BufWriter<W> {}

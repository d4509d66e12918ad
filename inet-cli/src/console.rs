//! Sends a program's output to standard output, and warnings and progress to standard error.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

use anstream::ColorChoice;
use inet_lang::{Console, Error, Event, Options, Stats};

use crate::status::{Outcome, Refusal, Status};
use crate::{quantity, render};

/// Often enough for the interpreter, and rarely enough to cost compiled code nothing.
const PROGRESS_INTERACTIONS: u64 = 1 << 24;
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
const PROGRESS_GAP: Duration = Duration::from_millis(100);

/// Asks for progress if standard error is a terminal that can redraw a line.
pub fn with_progress(options: Options) -> Options {
    let can_redraw =
        io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    if can_redraw { options.progress_every(PROGRESS_INTERACTIONS) } else { options }
}

/// Writes a command's own result to standard output.
pub fn print(text: &[u8]) -> Outcome {
    match io::stdout().write_all(text).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Refusal {
            status: Status::Fault,
            message: format!("cannot write the output: {error}"),
        }),
        _ => Ok(Status::Success),
    }
}

/// The console for one source.
pub struct Terminal {
    out: BufWriter<Box<dyn Write>>,
    started: Instant,
    /// The session's interactions before this source.
    earlier: u64,
    next_progress: Instant,
    /// The length of the progress line that is on show.
    shown: usize,
    warnings: usize,
    pub has_reduced: bool,
}

impl Terminal {
    pub fn new(before: Stats) -> Self {
        let started = Instant::now();
        Self {
            out: BufWriter::new(Box::new(io::stdout())),
            started,
            earlier: before.interactions,
            next_progress: started + PROGRESS_DELAY,
            shown: 0,
            warnings: 0,
            has_reduced: false,
        }
    }

    /// One that discards what the program prints.
    pub fn muted() -> Self {
        Self { out: BufWriter::new(Box::new(io::sink())), ..Self::new(Stats::default()) }
    }

    /// What this source has used, given the session's totals.
    pub fn summary(&self, mut stats: Stats) -> String {
        stats.interactions -= self.earlier;
        quantity::summary(stats, self.started.elapsed().as_secs_f64())
    }

    /// Puts `line` in place of the progress line.
    fn redraw(&mut self, line: &str) {
        // This turns escape codes on in a Windows console that has them. Any other gets spaces.
        let mut stream = anstream::stderr();
        let eraser = match stream.current_choice() {
            ColorChoice::AlwaysAnsi => "\x1b[K".into(),
            _ => " ".repeat(self.shown) + "\r",
        };
        let _ = stream.write_all(format!("\r{eraser}{line}").as_bytes());
        self.shown = line.len();
    }

    fn clear_progress(&mut self) {
        if self.shown > 0 {
            self.redraw("");
        }
    }

    /// Reports how the source ended.
    pub fn finish(&mut self, error: Option<&Error>) -> Status {
        self.clear_progress();
        render::unshown(self.warnings, "warnings");
        match error {
            None => Status::Success,
            Some(Error::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Status::Success,
            Some(Error::Program(diagnostic)) => {
                render::diagnostic(diagnostic);
                diagnostic.kind().into()
            }
            Some(error) => {
                render::error(&error.to_string());
                Status::Fault
            }
        }
    }
}

impl Write for Terminal {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Console for Terminal {
    fn event(&mut self, event: Event) {
        match event {
            Event::Warning(warning) => {
                self.warnings += 1;
                if self.warnings <= render::MAX_SHOWN {
                    render::diagnostic(&warning);
                }
            }
            Event::Progress(stats) if Instant::now() >= self.next_progress => {
                self.next_progress = Instant::now() + PROGRESS_GAP;
                self.redraw(&format!("reducing: {}", self.summary(stats)));
            }
            Event::Reduced(_) => {
                self.has_reduced = true;
                self.clear_progress();
            }
            _ => {}
        }
    }
}

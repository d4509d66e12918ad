//! Virtual cores, in a build with `--cfg inet_simulate`.
//!
//! Each thread of a pool is a core with a clock of its own, which runs only while that thread does. The threads take
//! turns on one real core, and the one that is furthest behind goes next. A turn can end wherever a worker is about to
//! publish, to poll or to sleep, and never while it holds a lock. The [`costs`] of sharing are added to the clocks.

pub(crate) mod costs;
mod host;
mod primitives;

use core::cell::Cell;
use core::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use core::time::Duration;
pub use primitives::{Backoff, Condvar, Instant, Mutex, MutexGuard, Stopwatch, thread};
use std::sync::PoisonError;
use std::vec::Vec;

/// How many nanoseconds a core may get ahead of the others, which is how early another may see what it has done.
const QUANTUM: u64 = 10_000;

struct Core {
    clock: u64,
    is_ready: bool,
    thread: std::thread::Thread,
}

struct Machine {
    /// A place is empty once its thread has left.
    cores: Vec<Option<Core>>,
    /// The latest clock so far, and when a turn last ended. While no core is ready, time passes as it really does.
    latest: u64,
    since: Option<std::time::Instant>,
    /// The nanoseconds that all cores together have not spent asleep or polling.
    work: u64,
}

/// The turn that this thread is having.
#[derive(Clone, Copy)]
struct Turn {
    core: usize,
    /// The clock when it began, and that at which it should end.
    start: u64,
    limit: u64,
    real: host::Timer,
    /// What has been added to the clock since, for work and for idling.
    charged: i64,
    idled: u64,
}

const NOBODY: usize = usize::MAX;

static MACHINE: std::sync::Mutex<Machine> =
    std::sync::Mutex::new(Machine { cores: Vec::new(), latest: 0, since: None, work: 0 });
/// The core whose turn it is.
// ORDERING: SeqCst, since speed does not matter here. It changes only under the machine's lock.
static RUNNING: AtomicUsize = AtomicUsize::new(NOBODY);

std::thread_local!(static TURN: Cell<Option<Turn>> = const { Cell::new(None) });

fn machine() -> std::sync::MutexGuard<'static, Machine> {
    MACHINE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Machine {
    fn ready(&self) -> impl Iterator<Item = (usize, &Core)> {
        let cores = self.cores.iter().enumerate();
        cores.filter_map(|(at, core)| Some((at, core.as_ref().filter(|core| core.is_ready)?)))
    }

    /// The time for a thread that is on no core.
    fn now(&mut self) -> u64 {
        let since = self.since.get_or_insert_with(std::time::Instant::now);
        self.latest
            + if RUNNING.load(SeqCst) == NOBODY { since.elapsed().as_nanos() as u64 } else { 0 }
    }

    /// Gives the turn to the core that is furthest behind, and says which thread to wake for it.
    fn choose(&mut self) -> Option<std::thread::Thread> {
        self.since = Some(std::time::Instant::now());
        let next = self.ready().min_by_key(|(_, core)| core.clock);
        RUNNING.store(next.map_or(NOBODY, |(at, _)| at), SeqCst);
        next.map(|(_, core)| core.thread.clone())
    }

    /// Makes a core ready at this time.
    fn wake(&mut self, at: usize, time: u64) {
        self.cores[at]
            .iter_mut()
            .for_each(|core| (core.clock, core.is_ready) = (core.clock.max(time), true));
        change_turn(|turn| turn.limit = turn.limit.min(time + QUANTUM));
        if RUNNING.load(SeqCst) == NOBODY {
            self.latest = self.now();
            self.choose().iter().for_each(std::thread::Thread::unpark);
        }
    }
}

impl Turn {
    fn clock(&self, real: u64) -> u64 {
        self.start + real.saturating_add_signed(self.charged) + self.idled
    }
}

fn change_turn(change: impl FnOnce(&mut Turn)) {
    if let Some(mut turn) = TURN.get() {
        change(&mut turn);
        TURN.set(Some(turn));
    }
}

/// This thread's clock, in nanoseconds.
fn now() -> u64 {
    TURN.get().map_or_else(|| machine().now(), |turn| turn.clock(turn.real.elapsed()))
}

/// Adds to this core's clock. It may take back the time that the simulation itself has taken.
fn charge(nanoseconds: i64) {
    change_turn(|turn| turn.charged += nanoseconds);
}

/// What a core does when its turn ends.
#[derive(PartialEq)]
enum Then {
    GoOn,
    Sleep,
    Leave,
}

/// Ends this thread's turn, and gives its core.
fn end_turn(then: Then) -> Option<usize> {
    let turn = TURN.take()?;
    let (clock, mut machine) = (turn.clock(turn.real.used()), machine());
    (machine.latest, machine.work) =
        (machine.latest.max(clock), machine.work + clock - turn.start - turn.idled);
    let core = &mut machine.cores[turn.core];
    core.iter_mut().for_each(|core| (core.clock, core.is_ready) = (clock, then == Then::GoOn));
    core.take_if(|_| then == Then::Leave);
    let next = machine.choose();
    drop(machine);
    next.iter().for_each(std::thread::Thread::unpark);
    Some(turn.core)
}

fn await_turn(core: usize) {
    while RUNNING.load(SeqCst) != core {
        std::thread::park();
    }
    let machine = machine();
    let others =
        machine.ready().filter(|(at, _)| *at != core).map(|(_, other)| other.clock + QUANTUM);
    let (limit, start) =
        (others.min().unwrap_or(u64::MAX), machine.cores[core].as_ref().map_or(0, |own| own.clock));
    drop(machine);
    TURN.set(Some(Turn { core, start, limit, real: host::Timer::start(), charged: 0, idled: 0 }));
}

/// Lets the other cores catch up with this one. Call it with no lock held that they may wait for.
#[inline]
pub fn keep_pace() {
    if let Some(turn) = TURN.get().filter(|turn| turn.limit != u64::MAX) {
        if turn.clock(turn.real.elapsed()) > turn.limit {
            end_turn(Then::GoOn).into_iter().for_each(await_turn);
        } else {
            charge(-host::reading());
        }
    }
}

/// Lets time pass on this core, which is not work.
fn idle(duration: Duration) {
    if TURN.get().is_none() {
        return std::thread::sleep(duration);
    }
    change_turn(|turn| turn.idled += duration.as_nanos() as u64);
    keep_pace();
}

/// A thread's stay on a core of its own.
struct Stay(#[expect(dead_code, reason = "it is kept to be dropped")] host::Pinned);

impl Stay {
    /// `None` if the thread is on a core already.
    fn begin() -> Option<Self> {
        if TURN.get().is_some() {
            return None;
        }
        let (pinned, mut machine) = (host::Pinned::new(), machine());
        let at = machine.cores.iter().position(Option::is_none).unwrap_or(machine.cores.len());
        let (time, count) = (machine.now(), machine.cores.len().max(at + 1));
        machine.cores.resize_with(count, || None);
        machine.cores[at] =
            Some(Core { clock: 0, is_ready: false, thread: std::thread::current() });
        machine.wake(at, time);
        drop(machine);
        await_turn(at);
        Some(Self(pinned))
    }
}

impl Drop for Stay {
    fn drop(&mut self) {
        end_turn(Then::Leave);
    }
}

/// Runs `wait`, which really waits for another thread, while the other cores go on.
pub fn aside<R>(wait: impl FnOnce() -> R) -> R {
    let (core, result) = (end_turn(Then::Sleep), wait());
    if let Some(core) = core {
        let mut machine = machine();
        let time = machine.now();
        machine.wake(core, time);
        drop(machine);
        await_turn(core);
    }
    result
}

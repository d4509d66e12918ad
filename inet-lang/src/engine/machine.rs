//! One task in progress: its fuel and stack, and when it lets go of them.
//!
//! Code takes fuel for what it has done, and looks only when it starts a call whether that has left
//! less than none. So a fused rule or a shared copy runs ahead of the budget, and then owes it. What
//! the budget cannot pay becomes a task, which keeps the count exact at every stop.

use std::cell::Cell;

use inet_core::raw::{self, Call};
use inet_core::{Context, Stop};
use smallvec::SmallVec;

use super::Engine;
use super::call::Words;
use super::functions::FunctionId;
use super::stack::Extent;
use crate::program::Symbol;
use crate::word::Word;

/// Interactions between two polls.
const FUEL: i64 = 8192;

/// The most arguments of a function, and the most registers of a compiled leaf.
pub(super) const MAX_ARGUMENTS: usize = 512;

/// An interruption costs a little, and more for each frame that it saves. So before one that can
/// wait, a thread makes this many interactions, and this many more for each byte of stack in use.
const QUIET: i64 = 1 << 16;
const QUIET_PER_BYTE: i64 = 8;

/// The interactions of a turn. It is longer than a typed net's, since its end costs more.
const TURN: u64 = 1 << 23;

/// A task that has left this many agents waiting, and has grown, is unfolding the net ahead of its
/// input. It goes behind all others.
const MANY_WAITS: u32 = 256;

/// What to do with a call that is about to start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Run,
    /// Queue it, and have each caller wait for it.
    Interrupt,
    /// Queue it, and have its callers go on with names for its results.
    HandOver,
}

/// What a thread remembers from task to task, so that the work it does for speed's sake stays in
/// proportion to its interactions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pace {
    /// The interactions since the last interruption that could have waited.
    quiet: i64,
    /// Whether the last answer to an idle worker found no call that another worker could start.
    pub found_nothing: bool,
    /// The cells that may be [straightened](super::straighten).
    pub credit: i64,
}

thread_local! {
    static PACE: Cell<Pace> = Cell::default();
    static ARGUMENTS: Cell<Vec<Cell<Word>>> = const { Cell::new(Vec::new()) };
}

/// One worker's view of the net, or the session's. Generated code uses the fields.
#[repr(C)]
pub(crate) struct Machine<'a, 'n> {
    pub(super) fuel: i64,
    /// The lowest stack address at which a call may start.
    pub(super) floor: usize,
    pub(super) net: &'a mut Context<'n>,
    #[cfg(jit)]
    pub(super) bridge: super::jit::Bridge,
    pub engine: &'a Engine,
    /// Those of the call that is about to be made.
    pub(super) arguments: &'a Words,
    pub(super) stack: Extent,
    /// Whether the task's first interaction, which always runs, is still to come.
    pub(super) granted: bool,
    /// Whether each interaction is made by itself, with fuel that is paid for.
    pub(super) is_literal: bool,
    /// The loops whose results are to be straightened.
    pub(super) watched: SmallVec<[FunctionId; 4]>,
    /// What the first result of the call in hand goes to, if that is a word.
    pub(super) taker: Option<Word>,
    may_refuel: bool,
    /// Whether the task has handed over a call for the memory mark, and for the end of its turn.
    has_held: bool,
    has_yielded: bool,
    /// The agents that it has left waiting.
    waits: u32,
    pub(super) nesting: u32,
    pub(super) pace: Pace,
    /// The fuel when the pace was last brought up to date.
    counted: i64,
    /// Whether [rounds](super::rounds) are reported. If so, the round of the task's interaction, and
    /// the last one that the connection in hand depends on.
    pub(super) is_timed: bool,
    pub(super) round: u64,
    pub(super) since: u64,
}

impl<'a, 'n> Machine<'a, 'n> {
    /// A machine that starts no interaction.
    #[inline]
    pub fn new(net: &'a mut Context<'n>, engine: &'a Engine) -> Self {
        Self::with_arguments(net, engine, &[])
    }

    #[inline]
    fn with_arguments(net: &'a mut Context<'n>, engine: &'a Engine, arguments: &'a Words) -> Self {
        Self {
            fuel: 0,
            floor: usize::MAX,
            net,
            #[cfg(jit)]
            bridge: super::jit::Bridge::new(arguments),
            engine,
            arguments,
            stack: Extent::default(),
            granted: false,
            is_literal: true,
            watched: SmallVec::new(),
            taker: None,
            may_refuel: false,
            has_held: false,
            has_yielded: false,
            waits: 0,
            nesting: 0,
            pace: Pace::default(),
            counted: 0,
            is_timed: engine.is_timed(),
            round: 0,
            since: 0,
        }
    }

    /// Runs a task.
    pub(super) fn run(net: &mut Context<'n>, engine: &Engine, pair: [Word; 2]) -> Result<(), Stop> {
        let due = engine.agenda().map_or(Some((0, pair)), |mut agenda| agenda.pop());
        let Some((round, [a, b])) = due else { return Ok(()) };
        let mut arguments = ARGUMENTS.try_with(Cell::take).unwrap_or_default();
        arguments.resize(MAX_ARGUMENTS, Cell::new(Word(0)));
        let mut machine = Machine::with_arguments(net, engine, &arguments);
        (machine.may_refuel, machine.pace) = (raw::goes_on(machine.net), PACE.get());
        (machine.is_literal, machine.granted) = (engine.is_watched || !machine.may_refuel, true);
        machine.round = round;
        raw::set_turn(machine.net, TURN);
        let (fuel, most) = (raw::take_fuel(machine.net), machine.ration());
        raw::give_fuel(machine.net, fuel.saturating_sub(most as usize));
        machine.fuel = most.min(fuel as i64);
        machine.counted = machine.fuel;
        let outcome = machine.on_first_stack(|machine| machine.link(a, b));
        machine.count_work();
        PACE.set(machine.pace);
        let outcome = outcome.and(machine.settle_up());
        drop(machine);
        _ = ARGUMENTS.try_with(|kept| kept.set(arguments));
        outcome
    }

    fn ration(&self) -> i64 {
        self.engine.suspend_after.map_or(FUEL, |fuel| i64::from(fuel).max(self.is_literal.into()))
    }

    fn count_work(&mut self) {
        self.pace.credit = (self.pace.credit + (self.counted - self.fuel)).min(1 << 22);
        self.pace.quiet = self.pace.quiet.saturating_add(self.counted - self.fuel);
    }

    /// Makes the next call poll, by giving back all the fuel and going a unit into debt.
    pub(super) fn poll_soon(&mut self) {
        if self.fuel >= 0 && self.may_refuel {
            let given = self.fuel + i64::from(!self.is_literal);
            raw::give_fuel(self.net, given as usize);
            (self.fuel, self.counted) = (self.fuel - given, self.counted - given);
        }
    }

    /// Gives back the fuel that is left, or pays for what was used beyond it.
    fn settle_up(&mut self) -> Result<(), Stop> {
        if self.fuel < 0 {
            self.fuel += raw::draw_fuel(self.net, self.fuel.unsigned_abs()) as i64;
        }
        if self.fuel < 0 {
            raw::overdraw(self.net);
            return self.queue([Word::atom(Symbol::OWE), Word::int(-self.fuel)]);
        }
        raw::give_fuel(self.net, self.fuel as usize);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn has_stack(&self) -> bool {
        raw::stack_pointer() > self.floor
    }

    /// Lets no further call start in this task.
    pub(super) fn unwind(&mut self) -> Verdict {
        (self.floor, self.granted) = (usize::MAX, false);
        Verdict::Interrupt
    }

    pub(super) fn is_unwinding(&self) -> bool {
        self.floor == usize::MAX
    }

    /// Whether a call can start without a [poll](Self::poll).
    #[inline(always)]
    pub(super) fn may_run(&self) -> bool {
        self.fuel >= self.is_literal.into() && (self.granted || self.has_stack())
    }

    /// `streams` says whether the call has part of a result to hand over.
    #[cold]
    #[inline(never)]
    pub(super) fn poll(&mut self, streams: bool) -> Verdict {
        let is_first = self.granted;
        if !self.may_refuel || !(is_first || self.has_stack()) {
            return self.unwind();
        }
        self.count_work();
        self.fuel += raw::draw_fuel(self.net, (self.ration() - self.fuel) as u64) as i64;
        self.counted = self.fuel;
        if self.fuel < self.is_literal.into() {
            raw::overdraw(self.net);
            return self.unwind();
        }
        let is_due = self.pace.quiet >= QUIET + QUIET_PER_BYTE * self.stack_in_use() as i64;
        let verdict = match raw::look_up(self.net) {
            Call::End => Verdict::Interrupt,
            // The callers may be its consumers, so they get a chance. If they grow too, all are held.
            Call::Hold if !std::mem::replace(&mut self.has_held, true) => Verdict::HandOver,
            Call::Hold => Verdict::Interrupt,
            // The loop may be this call or a caller, and the rest of the rule may be ready to run.
            Call::Yield if self.has_yielded => Verdict::Interrupt,
            Call::Yield if is_due => {
                (self.has_yielded, self.pace.quiet) = (true, 0);
                Verdict::HandOver
            }
            Call::Share | Call::GoOn if streams && self.is_ahead() => Verdict::HandOver,
            Call::Share if is_due => self.answer(streams),
            _ if self.engine.suspend_after.is_some() => self.suspend_somehow(),
            Call::Share | Call::Yield | Call::GoOn => Verdict::Run,
        };
        if verdict == Verdict::Interrupt { self.unwind() } else { verdict }
    }

    /// Whether a consumer waits for the call in hand, which has made enough for it.
    pub(super) fn is_ahead(&self) -> bool {
        self.taker.is_some_and(|taker| !taker.is_name() || taker.far().is_some())
            && raw::has_made_batch(self.net)
    }

    /// An idle worker gets the calls that do not depend on this one. If there were none last time,
    /// it gets the rest of a stream, whose consumer can then start here.
    fn answer(&mut self, streams: bool) -> Verdict {
        let splits = streams && self.pace.found_nothing;
        self.pace = Pace { quiet: 0, found_nothing: !splits, ..self.pace };
        if splits { Verdict::HandOver } else { Verdict::Interrupt }
    }

    /// For tests, takes the two ways in no regular order.
    fn suspend_somehow(&mut self) -> Verdict {
        thread_local!(static TIMES: Cell<u32> = const { Cell::new(0) });
        TIMES.set(TIMES.get().wrapping_add(1));
        if TIMES.get().count_ones().is_multiple_of(3) {
            Verdict::HandOver
        } else {
            Verdict::Interrupt
        }
    }

    /// Notes that an agent has to wait for a name.
    pub(super) fn waited(&mut self) {
        self.waits = self.waits.saturating_add(1);
        if self.waits >= MANY_WAITS && raw::has_grown(self.net) {
            raw::starve(self.net);
            self.unwind();
        }
    }
}

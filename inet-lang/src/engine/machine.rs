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
use super::functions::{Function, FunctionId};
use super::stack::Extent;
use crate::program::Symbol;
use crate::word::Word;

/// The most interactions between two polls. There are fewer while a worker is idle.
const FUEL: i64 = 8192;

/// The most arguments of a function, and the most registers of a compiled leaf.
pub(super) const MAX_ARGUMENTS: usize = 512;

/// A thread's words: the arguments, and then any [mail](super::mail).
#[cfg(jit)]
const WORDS: usize = MAX_ARGUMENTS + super::jit::Mailbox::WORDS;
#[cfg(not(jit))]
const WORDS: usize = MAX_ARGUMENTS;

/// An interruption costs a little, and more for each frame that it saves. So before one that can
/// wait, a thread makes this many interactions, and one more for each byte of stack in use. That is
/// this many for each byte once an interruption has found no call for another worker.
const QUIET: i64 = 1 << 12;
const QUIET_PER_BYTE: i64 = 8;

/// The interactions of a turn. It is longer than a typed net's, since its end costs more.
const TURN: u64 = 1 << 23;

/// A task that has left this many agents waiting, and has grown, is unfolding the net ahead of its
/// input. It goes behind all others.
const MANY_WAITS: u32 = 256;
/// An agent that waits and the name for its result take more than this.
const WAITER_BYTES: isize = 24;

/// How many calls in a row poll when the stack is deep, to find one that builds on its way back.
const TRIES: u32 = 16;

/// What to do with a call that is about to start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Run,
    /// Queue it, and have each caller wait for it.
    Interrupt,
    /// Queue it, and have its callers go on with names for its results. One that is ahead of its consumer is held.
    HandOver {
        is_ahead: bool,
    },
}

/// What the callers of a call could do with a name for its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Output {
    /// As far as is known, only wait.
    Whole,
    /// Pass on the part of a stream that has been made.
    Streaming,
    /// Make the start of a stream, which they would otherwise do on the way back.
    OnReturn,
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
    /// The function that has been handed over so that its callers could build, until they have.
    pub(super) on_return: Option<&'a Function>,
    may_refuel: bool,
    /// Whether the task has handed over a call for the memory mark, and for the end of its turn.
    has_held: bool,
    has_yielded: bool,
    /// The agents that it has left waiting.
    waits: u32,
    tries: u32,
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
            on_return: None,
            may_refuel: false,
            has_held: false,
            has_yielded: false,
            waits: 0,
            tries: 0,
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
        arguments.resize(WORDS, Cell::new(Word(0)));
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
        // In a small heap, a step must not make much more than a batch between two polls.
        let most = if raw::is_asked(self.net) { FUEL / 8 } else { FUEL };
        let usual = most.min(raw::batch(self.net) as i64 / 4);
        self.engine.suspend_after.map_or(usual, |fuel| i64::from(fuel).max(self.is_literal.into()))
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

    #[cold]
    #[inline(never)]
    pub(super) fn poll(&mut self, output: Output) -> Verdict {
        const AHEAD: Verdict = Verdict::HandOver { is_ahead: true };
        const BEHIND: Verdict = Verdict::HandOver { is_ahead: false };
        let (is_first, streams) = (self.granted, output == Output::Streaming);
        if !self.may_refuel || (self.is_unwinding() && !is_first) {
            return self.unwind();
        } else if !is_first && !self.has_stack() {
            // The frames of an endless recursion would keep all that it has made from its consumers.
            let gives_way =
                raw::is_over_mark(self.net) && !std::mem::replace(&mut self.has_held, true);
            return if gives_way { AHEAD } else { self.unwind() };
        }
        self.count_work();
        self.fuel += raw::draw_fuel(self.net, (self.ration() - self.fuel) as u64) as i64;
        self.counted = self.fuel;
        if self.fuel < self.is_literal.into() {
            raw::overdraw(self.net);
            // The next slice of the budget would not know how much the call has made.
            let has_made = output == Output::OnReturn || (streams && raw::growth(self.net) > 0);
            return if has_made && self.has_taker() { AHEAD } else { self.unwind() };
        }
        let per_byte = if self.pace.found_nothing { QUIET_PER_BYTE } else { 1 };
        let is_due = self.pace.quiet >= QUIET + per_byte * self.stack_in_use() as i64;
        let is_deep = self.stack_in_use() > 2 * raw::batch(self.net);
        let verdict = match raw::look_up(self.net) {
            Call::End => Verdict::Interrupt,
            // The callers may be its consumers, so they get a chance. If they grow too, all are held.
            Call::Hold if !std::mem::replace(&mut self.has_held, true) => AHEAD,
            Call::Hold => Verdict::Interrupt,
            _ if (streams && self.is_ahead()) || (output == Output::OnReturn && is_deep) => AHEAD,
            // The loop may be this call or a caller, and the rest of the rule may be ready to run.
            Call::Yield if self.has_yielded => Verdict::Interrupt,
            Call::Yield if is_due => {
                (self.has_yielded, self.pace.quiet) = (true, 0);
                BEHIND
            }
            Call::Share if is_due => self.answer(streams),
            _ if self.engine.suspend_after.is_some() => self.suspend_somehow(),
            Call::Share | Call::Yield | Call::GoOn => Verdict::Run,
        };
        let tries_next =
            verdict == Verdict::Run && is_deep && self.engine.functions.may_build_on_return();
        self.tries = if tries_next && self.tries < TRIES { self.tries + 1 } else { 0 };
        if self.tries != 0 {
            self.poll_soon();
        }
        if verdict == Verdict::Interrupt { self.unwind() } else { verdict }
    }

    /// Whether a consumer waits for the call in hand, and should have its results as they are made.
    fn has_taker(&self) -> bool {
        self.taker.is_some_and(|taker| !taker.is_name() || taker.far().is_some())
            && !raw::is_unfolding(self.net)
    }

    /// Whether the call has also made enough for that consumer.
    pub(super) fn is_ahead(&self) -> bool {
        self.has_taker() && raw::growth(self.net) >= raw::batch(self.net) as isize
    }

    /// An idle worker gets the calls that do not depend on this one. If there were none last time,
    /// it gets the rest of a stream, whose consumer can then start here.
    fn answer(&mut self, streams: bool) -> Verdict {
        let splits = streams && self.pace.found_nothing;
        self.pace = Pace { quiet: 0, found_nothing: !splits, ..self.pace };
        if splits { Verdict::HandOver { is_ahead: false } } else { Verdict::Interrupt }
    }

    /// For tests, takes the two ways in no regular order.
    fn suspend_somehow(&mut self) -> Verdict {
        thread_local!(static TIMES: Cell<u32> = const { Cell::new(0) });
        TIMES.set(TIMES.get().wrapping_add(1));
        if TIMES.get().count_ones().is_multiple_of(3) {
            Verdict::HandOver { is_ahead: false }
        } else {
            Verdict::Interrupt
        }
    }

    /// Notes that an agent has to wait for a name.
    pub(super) fn waited(&mut self) {
        self.waits = self.waits.saturating_add(1);
        // The stages of a pipeline wait again and again, and take no memory for it.
        if self.waits.is_multiple_of(MANY_WAITS)
            && raw::growth(self.net) > WAITER_BYTES * self.waits as isize
        {
            // Its callers have turned out to need the result.
            self.on_return.take().inspect(|function| function.set_builds_on_return(false));
            raw::starve(self.net);
            self.unwind();
        }
    }
}

//! Fuel: how much runs in place before the worker looks up.
//!
//! Each interaction takes one unit. At zero the worker polls for limits and for idle workers, and
//! if nothing needs attention it refuels and carries on. Otherwise the slice ends: each remaining
//! pair on the native stack becomes a task.

use super::ending::{Call, Ending};
use super::{beat::Beat, run::Spawn, run::Task, stack, stride::Stride, turn::Turn};
use crate::arena::Arena;
use crate::sync::Hint;
use crate::wire::Word;
use crate::wire::task::Ready;
use crate::{Context, Error};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The most interactions between two polls.
pub(super) const FUEL: usize = if cfg!(target_os = "none") { 64 } else { 1024 };

/// A worker takes this share of what is left of a budget at a time, so that it rarely needs the lock.
const BUDGET_SHARE: u64 = 64;

/// Where a few consumers or tasks become many.
pub(super) const MANY: usize = 8;

/// What a run is for, if that is less than the whole net.
pub(crate) trait Goal {
    fn is_reached(&self) -> bool;

    /// Makes a look that is too dear for each poll. Workers call it as they look at their turns.
    fn sweep(&self) {}

    /// A cell that it waits for, or null. Only its address is used.
    fn awaited(&self) -> Word {
        core::ptr::null_mut()
    }
}

/// What may end a run before the net does.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bounds<'r> {
    pub(crate) budgeted: bool,
    pub(crate) cancel: Option<&'r AtomicBool>,
    pub(crate) goal: Option<&'r dyn Goal>,
}

impl Bounds<'_> {
    pub(super) fn awaited(&self) -> Word {
        self.goal.filter(|goal| !goal.is_reached()).map_or(core::ptr::null_mut(), Goal::awaited)
    }
}

#[repr(C)]
pub(crate) struct Slice<'n> {
    pub(crate) fuel: usize,
    /// The lowest stack address at which a rule may start.
    pub(crate) floor: usize,
    pub(crate) demand: &'n Hint,
    /// What the floor is, unless it has been raised so that the slice ends at the next nested call.
    true_floor: usize,
    /// All fuel that was ever drawn, less what was given back.
    pub(super) drawn: u64,
    /// Fuel that was taken from the budget and is not drawn.
    unused: u64,
    /// Whether the slice may go on when the fuel runs out.
    pub(crate) renewable: bool,
    pub(crate) ending: Ending,
    pub(super) bounds: Bounds<'n>,
    pub(crate) turn: Turn,
    pub(super) beat: Beat,
    pub(super) stride: Stride,
    /// The worker's interactions when the step began, and when a source last had nothing.
    pub(super) start: u64,
    pub(crate) last_idle: u64,
    /// The worker's bytes when the step began, and those up to which it is not held.
    pub(super) bytes: isize,
    pub(super) ceiling: isize,
    /// The consumers that have had to wait in this step, and those that it has woken and run.
    pub(super) waits: usize,
    pub(super) wakes: usize,
    /// The interactions by which the worker will have paid for the consumers that it has left waiting.
    pub(super) paid_at: u64,
    /// The fuel that had been drawn when this step last took its oldest mail, or zero.
    pub(super) mail_since: u64,
    /// How often a source has let the mail go first.
    pub(super) posts: usize,
    /// Whether a loop is being [watched](crate::codegen::Watched).
    pub(crate) is_watching: bool,
    /// Whether the last poll found an idle worker. The next then comes sooner, so that a pipeline has more stages at work.
    pub(crate) is_asked: bool,
    /// The worker's interactions before which no [tree](crate::wire::tree) is walked.
    pub(crate) next_walk: u64,
    /// The executor's queue. It is set only during a step, which borrows it.
    spawner: Option<NonNull<dyn Spawn<'n> + 'n>>,
    /// Tells the step that opened the slice from any other that is under way.
    pub(super) step: usize,
    /// The tasks that the worker has given to the executor, and those that it has had from it.
    pub(super) spawned: u64,
    pub(super) received: u64,
}

impl<'n> Slice<'n> {
    /// A slice with no fuel, in which every active pair is queued.
    pub(crate) fn new(arena: &'n Arena, bounds: Bounds<'n>) -> Self {
        Self {
            fuel: 0,
            floor: 0,
            true_floor: 0,
            demand: &arena.demand,
            drawn: 0,
            unused: 0,
            renewable: false,
            ending: Ending::Plain,
            bounds,
            turn: Turn::FIRST,
            beat: Beat::NEW,
            stride: Stride::default(),
            start: 0,
            last_idle: 0,
            bytes: 0,
            ceiling: 0,
            waits: 0,
            wakes: 0,
            paid_at: 0,
            mail_since: 0,
            posts: 0,
            is_watching: false,
            is_asked: false,
            next_walk: 0,
            spawner: None,
            step: 0,
            spawned: 0,
            received: 0,
        }
    }

    #[inline]
    pub(crate) fn interactions(&self) -> u64 {
        self.drawn - self.fuel as u64
    }

    /// Those of the present step.
    #[inline]
    pub(super) fn progress(&self) -> u64 {
        self.interactions().wrapping_sub(self.start)
    }

    /// The fuel until the next poll.
    #[inline]
    fn ration(&self) -> usize {
        self.beat.ration().min(if self.is_asked { FUEL / 2 } else { FUEL })
    }

    /// Ends the slice for want of fuel or, if there is some, of stack.
    #[inline]
    pub(crate) fn unwind(&mut self) {
        let is_deep = self.fuel != 0 && self.floor == self.true_floor;
        self.end_as(if is_deep { Ending::Deep } else { Ending::Plain });
    }

    #[inline]
    pub(crate) fn end_as(&mut self, ending: Ending) {
        self.ending = self.ending.max(ending);
        self.end();
    }

    /// Counts waits afresh, for the next item of a source.
    #[inline]
    pub(super) fn start_round(&mut self) {
        (self.waits, self.wakes) = (0, 0);
    }

    /// Lets nothing more run in place.
    #[inline]
    pub(crate) fn end(&mut self) {
        self.drain();
        self.renewable = false;
    }

    /// Makes the next interaction poll.
    #[inline]
    pub(crate) fn drain(&mut self) {
        self.drain_to(0);
    }

    #[inline]
    pub(super) fn drain_to(&mut self, most: usize) {
        let surplus = self.fuel.saturating_sub(most);
        self.fuel -= surplus;
        self.give_back(surplus);
    }

    /// Ends a rare path. That spares the usual one from reading the fuel back where the two meet.
    #[inline(always)]
    pub(crate) fn reread_fuel(&mut self) {
        self.fuel = core::hint::black_box(self.fuel);
    }

    /// Takes back fuel that was drawn and has not been burnt.
    #[inline]
    pub(crate) fn give_back(&mut self, fuel: usize) {
        self.drawn -= fuel as u64;
        self.unused += fuel as u64;
    }
}

#[allow(unsafe_code)]
impl<'n> Context<'n> {
    /// Takes the fuel for one interaction, if there is any.
    #[inline(always)]
    pub(crate) fn tick(&mut self) -> bool {
        let Some(fuel) = self.slice.fuel.checked_sub(1) else {
            core::hint::cold_path();
            return false;
        };
        self.slice.fuel = fuel;
        true
    }

    /// Takes the fuel for many interactions that are made at once, if the slice may go on and the budget
    /// allows. Where that is more than the slice has, the next interaction polls.
    #[inline]
    pub(crate) fn charge(&mut self, interactions: usize) -> bool {
        if let Some(left) = self.slice.fuel.checked_sub(interactions) {
            self.slice.fuel = left;
            return true;
        } else if !self.slice.renewable {
            return false;
        }
        self.slice.drain();
        let drawn = self.withdraw(interactions as u64) as usize;
        if drawn < interactions {
            self.slice.give_back(drawn);
        }
        drawn == interactions
    }

    /// Whether the stack has room for another rule.
    #[inline(always)]
    pub(crate) fn has_stack(&self) -> bool {
        stack::pointer() > self.slice.floor
    }

    #[inline(always)]
    pub(crate) fn has_half_the_stack(&self) -> bool {
        stack::pointer() > self.slice.floor.saturating_add(stack::ALLOWANCE / 2)
    }

    /// Takes the fuel for an interaction that nests in the current one, if it may.
    #[inline(always)]
    pub(crate) fn enter(&mut self) -> bool {
        self.has_stack() && self.tick()
    }

    /// Whether an idle worker has asked for tasks.
    #[inline(always)]
    pub(crate) fn in_demand(&self) -> bool {
        self.slice.demand.get() != 0
    }

    /// Starts a slice, unless the run has stopped. It adds at most `lead` to a net that is over the mark.
    ///
    /// # Safety
    /// `spawner` stays valid, and is not otherwise used, until `close_slice`.
    #[inline]
    pub(super) unsafe fn open_slice(
        &mut self,
        lead: isize,
        renewable: bool,
        spawner: NonNull<dyn Spawn<'n> + 'n>,
    ) -> bool {
        self.slice.floor = stack::pointer().saturating_sub(stack::ALLOWANCE);
        self.slice.true_floor = self.slice.floor;
        self.slice.spawner = Some(spawner);
        let slice = &mut self.slice;
        (slice.renewable, slice.ending, slice.is_watching) = (renewable, Ending::Plain, false);
        (slice.waits, slice.wakes, slice.mail_since) = (0, 0, 0);
        (slice.start, slice.bytes) = (slice.interactions(), self.cache.count());
        // What the worker has freed does not add up to a longer lead.
        slice.ceiling = slice.ceiling.min(slice.bytes.wrapping_add(lead));
        let is_running = self.is_running();
        let fuel = if renewable { self.slice.ration() } else { 1 };
        self.slice.fuel = if is_running { self.withdraw(fuel as u64) as usize } else { 0 };
        is_running
    }

    #[inline]
    pub(super) fn close_slice(&mut self) {
        self.slice.end();
        self.slice.spawner = None;
        self.slice.beat.end_step(self.slice.interactions().saturating_sub(self.slice.start));
        let unused = core::mem::take(&mut self.slice.unused);
        if self.slice.bounds.budgeted && unused != 0 {
            self.arena.with(|state| state.budget += unused);
        }
    }

    #[inline]
    pub(crate) fn is_running(&mut self) -> bool {
        // ORDERING: the flag carries no data.
        let Bounds { cancel, goal, .. } = self.slice.bounds;
        if cancel.is_some_and(|flag| flag.load(Relaxed)) || goal.is_some_and(Goal::is_reached) {
            self.arena.stop(Error::Cancelled);
        }
        self.arena.stopped.get() == 0
    }

    /// Takes this much fuel from the budget, or all that is left.
    #[inline]
    pub(crate) fn withdraw(&mut self, mut fuel: u64) -> u64 {
        if self.slice.bounds.budgeted {
            let slice = &mut self.slice;
            if slice.unused < fuel {
                slice.unused += self.arena.with(|state| {
                    let taken = fuel.max(state.budget / BUDGET_SHARE).min(state.budget);
                    state.budget -= taken;
                    taken
                });
            }
            fuel = fuel.min(slice.unused);
            slice.unused -= fuel;
        }
        self.slice.drawn += fuel;
        fuel
    }

    #[inline]
    fn draw(&mut self, fuel: usize) -> bool {
        if !self.is_running() {
            return false;
        }
        self.slice.fuel = self.withdraw(fuel as u64) as usize;
        if self.slice.fuel == 0 {
            self.arena.stop(Error::BudgetSpent);
        }
        self.slice.fuel != 0
    }

    /// Whether there is fuel, after drawing more if nothing else needs this worker.
    #[inline]
    pub(crate) fn refuel(&mut self) -> bool {
        self.slice.fuel != 0 || (self.slice.renewable && self.renew())
    }

    /// [`enter`](Self::enter) for a pair that it has just refused, after a poll if that was for want of fuel.
    #[inline]
    pub(crate) fn enter_after_poll(&mut self) -> bool {
        self.slice.fuel == 0
            && self.refuel()
            && stack::pointer() > self.slice.true_floor
            && self.tick()
    }

    /// Polls now, if the slice may go on, and gives the fuel that there is then.
    #[cold]
    #[inline(never)]
    pub(crate) fn fill_up(&mut self) -> usize {
        if self.slice.renewable {
            self.slice.drain();
            self.renew();
        }
        self.slice.fuel
    }

    fn renew(&mut self) -> bool {
        let call = self.look_up();
        // The slice then ends at the next call that nests: see `hunger`.
        let finishes_loop = call == Call::Share && self.should_finish_loop();
        self.slice.floor = if finishes_loop { usize::MAX } else { self.slice.true_floor };
        self.slice.renewable =
            (call == Call::GoOn || finishes_loop) && self.draw(self.slice.ration());
        self.slice.renewable
    }

    /// Ends the slice at a pair that found no fuel or no stack. Were the callers to go on, they
    /// would start on its unfinished output.
    #[inline]
    pub(crate) fn queue(&mut self, task: Ready) {
        self.slice.unwind();
        self.preempted.push_front(task);
    }

    /// Answers an idle worker with `task`. The slice ends at its next poll, which exposes the
    /// older and larger pairs further up the stack.
    pub(crate) fn offer(&mut self, task: Ready) {
        if self.is_on_partial_input() {
            self.starve(true);
            return self.queue(task);
        }
        self.slice.demand.set(self.slice.demand.get().saturating_sub(1));
        self.slice.renewable = false;
        self.flush();
        self.share(task);
    }

    /// Hands over a task in mid-slice. The caller has flushed.
    pub(crate) fn share(&mut self, task: Ready) {
        // Counted first, so that a task lost to a panic in the executor is missed.
        self.slice.spawned += u64::from(self.slice.spawner.is_some());
        let Some(spawner) = self.spawner() else { return self.preempted.push_front(task) };
        if let Err(task) = spawner.share(Task::new(task)) {
            self.slice.spawned -= 1;
            self.preempted.push_front(task.into_ready());
        }
    }

    #[inline]
    pub(super) fn spawner(&mut self) -> Option<&mut (dyn Spawn<'n> + 'n)> {
        // SAFETY: `open_slice`'s caller lent it to us until the slice is closed. A rule can move
        // this context out of that step, though not off its thread. The step then sees another in
        // its place when it ends, and marks the arena before its loan does.
        self.slice
            .spawner
            .filter(|_| self.arena.swapped.get() == 0)
            .map(|mut spawner| unsafe { spawner.as_mut() })
    }
}

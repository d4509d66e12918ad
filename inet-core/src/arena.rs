//! The state that all workers of a net share.
#![allow(unsafe_code)]

use crate::cells::Protocol;
use crate::heap::{Pool, Source};
use crate::schedule::{hold::Hold, hunger::Hunger, mark::Mark, turn::Turn};
use crate::sync::{Hint, Watch};
use crate::wire::task::{Origin, Ready, TaskList};
use crate::{Error, Stats};
use core::cell::{Cell, UnsafeCell};
use core::ptr::NonNull;

pub(crate) struct Arena {
    state: UnsafeCell<State>,
    watch: Watch,
    /// The executor's cells, if other threads can reach the arena. They change only between runs.
    cells: Cell<Option<NonNull<dyn Protocol>>>,
    /// Non-zero once the run must stop. `State::error` says why.
    pub(crate) stopped: Hint,
    /// How many tasks are chosen or offered, how many are on the shelf, and how many are hungry.
    pub(crate) offered: Hint,
    pub(crate) shelved: Hint,
    pub(crate) hungry: Hint,
    /// How many tasks are [held](Hold), and the bytes by which the last search has lengthened the lead.
    pub(crate) held: Hint,
    pub(crate) credit: Hint,
    /// The bytes in use, and whether that is past the [mark](Mark).
    pub(crate) used: Hint,
    pub(crate) is_over_mark: Hint,
    /// Non-zero while producers are [favoured](State::favour_producers).
    pub(crate) is_unfolding: Hint,
    /// A copy of [`State::workers`].
    pub(crate) workers: Hint,
    /// Non-zero once the executor has said, in this run, that it has an idle worker.
    pub(crate) has_company: Hint,
    /// The first idle worker that has asked for [hungry](crate::schedule::hunger) tasks since a busy one last polled, or zero.
    pub(crate) asker: Hint,
    /// Non-zero once two workers' contexts have changed places.
    pub(crate) swapped: Hint,
    /// How many more forks should go to other workers.
    pub(crate) demand: Hint,
}

pub(crate) struct State {
    pub(crate) pool: Pool,
    /// Held tasks that have been chosen to resume. They go first.
    pub(crate) chosen: TaskList,
    /// Tasks that workers have put up for others, oldest first.
    pub(crate) offered: TaskList,
    /// Tasks of the initial net and those that have made way, oldest first. They go after the offered.
    pub(crate) shelved: TaskList,
    pub(crate) hunger: Hunger,
    /// Tasks that a stopped run has taken back, in the order that they would have run.
    pub(crate) paused: TaskList,
    pub(crate) hold: Hold,
    pub(crate) mark: Mark,
    /// That of the last worker to leave.
    pub(crate) turn: Turn,
    pub(crate) error: Option<Error>,
    /// Whether part of the net has been lost to an error or a panic.
    pub(crate) broken: bool,
    /// Interactions that no worker has drawn yet.
    pub(crate) budget: u64,
    /// Tasks handed to the executor, less those that came back, modulo 2^64.
    pub(crate) lent: u64,
    /// Workers that have not been dropped, and so have not settled `lent` or `stats`.
    pub(crate) workers: usize,
    /// The first stamp that no worker has drawn.
    pub(crate) stamps: usize,
    pub(crate) stats: Stats,
}

impl State {
    pub(crate) fn has_tasks(&self) -> bool {
        self.on_offer() + self.shelved.len() != 0
    }

    pub(crate) fn on_offer(&self) -> usize {
        self.chosen.len() + self.offered.len()
    }

    /// The next task that is on offer or on the shelf, for the executor.
    pub(crate) fn take(&mut self, arena: &Arena) -> Option<Ready> {
        let lists = [
            (&mut self.chosen, Origin::HOLD),
            (&mut self.offered, Origin::OFFER),
            (&mut self.shelved, Origin::SHELF),
        ];
        let (task, origin) =
            lists.into_iter().find_map(|(list, origin)| Some((list.pop_front()?, origin)))?;
        arena.offered.set(self.on_offer());
        arena.shelved.set(self.shelved.len());
        self.lent = self.lent.wrapping_add(1);
        Some(task.coming_from(origin))
    }

    /// Brings the hints about tasks and memory up to date.
    pub(crate) fn announce(&self, arena: &Arena) {
        arena.offered.set(self.on_offer());
        arena.shelved.set(self.shelved.len());
        arena.hungry.set(self.hunger.tasks.len());
        arena.held.set(self.hold.tasks.len() + self.hold.idle.len());
        arena.used.set(self.mark.used());
        arena.is_over_mark.set(self.mark.is_passed(&self.pool).into());
    }
}

impl Arena {
    pub(crate) fn new(source: Source) -> Self {
        let state = State {
            pool: Pool::new(source),
            chosen: TaskList::new(),
            offered: TaskList::new(),
            shelved: TaskList::new(),
            hunger: Hunger::default(),
            paused: TaskList::new(),
            hold: Hold::default(),
            mark: Mark::default(),
            turn: Turn::FIRST,
            error: None,
            broken: false,
            budget: 0,
            lent: 0,
            workers: 0,
            stamps: crate::wire::stamp::FIRST,
            stats: Stats::default(),
        };
        Self {
            state: UnsafeCell::new(state),
            watch: Watch::default(),
            cells: Cell::new(None),
            stopped: Hint::default(),
            offered: Hint::default(),
            shelved: Hint::default(),
            hungry: Hint::default(),
            held: Hint::default(),
            credit: Hint::default(),
            used: Hint::default(),
            is_over_mark: Hint::default(),
            is_unfolding: Hint::default(),
            workers: Hint::default(),
            has_company: Hint::default(),
            asker: Hint::default(),
            swapped: Hint::default(),
            demand: Hint::default(),
        }
    }

    /// Runs `body` on the state. It must not run a user's code or call this again.
    pub(crate) fn with<R>(&self, body: impl FnOnce(&mut State) -> R) -> R {
        let (mut body, mut result) = (Some(body), None);
        let mut once = || {
            self.watch.touch();
            // SAFETY: the arena is not `Sync`, and crosses threads only inside a run that has set
            // its cells. Then their lock is held. No caller in this crate re-enters.
            result = body.take().map(|body| body(unsafe { &mut *self.state.get() }));
        };
        match self.cells() {
            Some(cells) => cells.lock(&mut once),
            None => once(),
        }
        result.expect("a lock runs its body")
    }

    #[inline]
    pub(crate) fn cells(&self) -> Option<&dyn Protocol> {
        // SAFETY: they outlive the run, and no caller keeps this beyond one call of theirs.
        self.cells.get().map(|cells| unsafe { cells.as_ref() })
    }

    /// About how many tasks a worker could take. Under the mark, that includes the held ones.
    #[inline]
    pub(crate) fn ready(&self) -> usize {
        let held = if self.is_over_mark.get() == 0 { self.held.get() } else { 0 };
        self.offered.get() + self.shelved.get() + held
    }

    pub(crate) fn is_parallel(&self) -> bool {
        self.cells.get().is_some()
    }

    /// # Safety
    /// No `Run` of this arena exists, and `cells` outlive the next call of this.
    pub(crate) unsafe fn set_cells(&self, cells: Option<&(dyn Protocol + 'static)>) {
        self.cells.set(cells.map(NonNull::from));
    }

    /// Stops the run. The first error is kept, except that damage outranks a pause.
    #[cold]
    pub(crate) fn stop(&self, error: Error) {
        // The error that loses is dropped outside the lock, since it may be a user's.
        let _loser = self.with(|state| {
            let fatal = !error.is_resumable();
            let first = !state.broken && (fatal || state.error.is_none());
            state.broken |= fatal;
            if first { state.error.replace(error) } else { Some(error) }
        });
        self.stopped.set(1);
    }

    /// Puts `tasks` at the back of the shelf.
    pub(crate) fn shelve(&self, tasks: TaskList) {
        self.with(|state| {
            state.stats.tasks_spawned += tasks.len() as u64;
            state.shelved.append(tasks);
            self.shelved.set(state.shelved.len());
        });
    }

    pub(crate) fn take_error(&mut self) -> Option<Error> {
        self.state.get_mut().error.take()
    }
}

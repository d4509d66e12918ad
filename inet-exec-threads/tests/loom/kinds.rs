//! The kinds of cell that the models run over, behind one type.
#![allow(unsafe_code)]

use inet_core::executor::{Atomic, Cells, CriticalSection, OneShot, State};
use loom::sync::{Mutex, MutexGuard};
use std::cell::Cell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Atomic,
    CriticalSection,
    /// As in the example `backend`.
    Guarded,
    /// Wrong: another arrival can come between its load and its store.
    Torn,
    /// Wrong: it trusts its mutex for the ordering, but the other end may not take that.
    Unordered,
}

pub const RIGHT: [Kind; 3] = [Kind::Atomic, Kind::CriticalSection, Kind::Guarded];

// All the threads of a model run on one thread of the system.
std::thread_local! {
    pub static KIND: Cell<Kind> = const { Cell::new(Kind::Atomic) };
    static SECTION: Cell<Option<MutexGuard<'static, ()>>> = const { Cell::new(None) };
}

/// The cells that `KIND` names.
pub enum Chosen {}

// SAFETY: the models are there to show that, and for two kinds the contrary.
unsafe impl Cells for Chosen {
    type Locks = (<Atomic as Cells>::Locks, Mutex<()>);

    fn arrive<'c>((heap, cells): &Self::Locks, cell: OneShot<'c>, end: State<'c>) -> State<'c> {
        let (_guard, load, store) = match KIND.get() {
            Kind::Atomic => return Atomic::arrive(heap, cell, end),
            Kind::CriticalSection => return CriticalSection::arrive(&(), cell, end),
            Kind::Guarded => (Some(cells.lock()), Acquire, Release),
            Kind::Torn => (None, Acquire, Release),
            Kind::Unordered => (Some(cells.lock()), Relaxed, Relaxed),
        };
        let found = cell.load(load);
        cell.store(end, store);
        found
    }

    fn lock<R>((heap, _): &Self::Locks, body: impl FnOnce() -> R) -> R {
        match KIND.get() {
            Kind::CriticalSection => CriticalSection::lock(&(), body),
            _ => Atomic::lock(heap, body),
        }
    }
}

loom::lazy_static! {
    static ref CHIP: Mutex<()> = Mutex::new(());
}

struct Section;
critical_section::set_impl!(Section);

// SAFETY: the mutex is held from one call to the other, and the core nests no sections.
unsafe impl critical_section::Impl for Section {
    unsafe fn acquire() {
        SECTION.set(Some(CHIP.lock().unwrap()));
    }

    unsafe fn release((): ()) {
        drop(SECTION.take());
    }
}

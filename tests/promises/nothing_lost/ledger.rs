//! Attributes that record their making and dropping. Each type has one ledger, and so one test.

use crate::faults::plant_panic;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Ledger {
    made: AtomicUsize,
    dropped: AtomicUsize,
    drops_of: [AtomicUsize; 64],
    panicking_drop: AtomicUsize,
}

impl Ledger {
    const fn new() -> Self {
        Self {
            made: AtomicUsize::new(0),
            dropped: AtomicUsize::new(0),
            drops_of: [const { AtomicUsize::new(0) }; 64],
            panicking_drop: AtomicUsize::new(usize::MAX),
        }
    }

    fn record_drop(&self, id: Option<usize>) {
        let order = self.dropped.fetch_add(1, Relaxed);
        self.drops_of[id.unwrap_or(order)].fetch_add(1, Relaxed);
        if order == self.panicking_drop.load(Relaxed) {
            plant_panic();
        }
    }

    pub fn panic_at_drop(&self, order: usize) {
        self.panicking_drop.store(order, Relaxed);
    }

    /// Checks that each attribute was dropped once, and starts afresh.
    pub fn settle(&self, point: usize) {
        let made = self.made.swap(0, Relaxed);
        assert_eq!(self.dropped.swap(0, Relaxed), made, "with the fault at {point}");
        for (id, drops) in self.drops_of[..made].iter().enumerate() {
            assert_eq!(drops.swap(0, Relaxed), 1, "attribute {id}, with the fault at {point}");
        }
    }
}

pub trait Attribute: Send + 'static {
    fn ledger() -> &'static Ledger;
    fn make() -> Self;
}

/// `$copies` is how often the attribute holds its number. A drop checks that all are intact.
macro_rules! attribute {
    ($name:ident, copies = $copies:literal, align = $align:literal) => {
        #[repr(align($align))]
        pub struct $name([usize; $copies]);

        impl Attribute for $name {
            fn ledger() -> &'static Ledger {
                static LEDGER: Ledger = Ledger::new();
                &LEDGER
            }

            fn make() -> Self {
                let id = Self::ledger().made.fetch_add(1, Relaxed);
                Self([id; $copies])
            }
        }

        impl Drop for $name {
            fn drop(&mut self) {
                let id = self.0.first().copied();
                assert!(id.is_none_or(|id| self.0 == [id; $copies]));
                Self::ledger().record_drop(id);
            }
        }
    };
}

attribute!(Nothing, copies = 0, align = 1);
attribute!(Small, copies = 1, align = 1);
attribute!(Bomb, copies = 1, align = 1);
attribute!(Large, copies = 600, align = 1);
attribute!(OverAligned, copies = 1, align = 256);

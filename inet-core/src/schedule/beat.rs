//! Notices when a loop's Rust is slow, so that its consumers need not wait for a whole ration of fuel.
//!
//! A worker that enters a loop which calls Rust, and which it has not timed, polls after one interaction,
//! then after two more, four more, and so on. Each poll reads the clock. One that comes late ends the
//! step, and the worker forgets which loops it has timed. So a slow stage passes on each item, and a
//! quick one costs a few polls once. Nets with no such loop never read the clock, nor do targets with none.

use super::slice::FUEL;
use crate::Context;
use core::time::Duration;

/// Many times what it costs to hand a task to another thread, and too short for a person to notice.
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub(super) const BEAT: Duration = Duration::from_micros(30);

core::cfg_select! {
    all(feature = "std", not(any(loom, miri, target_os = "unknown"))) => {
        use crate::sync::Instant;

        /// The loops that a worker remembers. It takes any further ones to be quick.
        const LOOPS: usize = 32;

        pub(crate) struct Beat {
            /// The addresses of the loops that have been timed, in a hash table.
            timed: [usize; LOOPS],
            /// The time of the last poll, if any loop has been.
            last: Option<Instant>,
            ration: usize,
            /// The interactions of the steps that have ended since then.
            unpolled: u64,
        }

        impl Beat {
            pub(super) const NEW: Self = Self { timed: [0; LOOPS], last: None, ration: FUEL, unpolled: 0 };

            /// The fuel until the next poll.
            #[inline]
            pub(super) fn ration(&self) -> usize {
                self.ration
            }

            /// Steps that are too short to poll are timed together.
            #[inline]
            pub(super) fn end_step(&mut self, interactions: u64) {
                if self.ration < FUEL {
                    self.unpolled += interactions;
                    _ = self.unpolled >= self.ration as u64 && self.is_late();
                }
            }

            /// Whether the interactions since the last poll have taken a beat, and a further one for
            /// each 32 of them. Rules that only miss the cache are far quicker than that.
            #[inline]
            pub(super) fn is_late(&mut self) -> bool {
                let Some(last) = &mut self.last else { return false };
                let now = Instant::now();
                let is_late = now - core::mem::replace(last, now) > BEAT * (1 + self.ration as u32 / 32);
                (self.ration, self.unpolled) = (FUEL.min(2 * self.ration), 0);
                if is_late {
                    *self = Self::NEW;
                }
                is_late
            }
        }

        impl Context<'_> {
            /// Enters a loop that calls Rust, and whose code is at `address`. If it is new, the first poll
            /// comes after `spare` further interactions.
            #[inline(always)]
            pub(crate) fn time_loop(&mut self, address: usize, spare: usize) {
                if self.slice.beat.timed[address / 16 % LOOPS] != address {
                    self.start_timing(address, spare);
                }
            }

            #[cold]
            #[inline(never)]
            fn start_timing(&mut self, address: usize, spare: usize) {
                let beat = &mut self.slice.beat;
                let mut slots = (0..LOOPS).map(|step| (address / 16 + step) % LOOPS);
                let slot = slots.find(|&slot| [0, address].contains(&beat.timed[slot]));
                if let Some(slot) = slot.filter(|&slot| beat.timed[slot] == 0 && self.slice.renewable) {
                    (beat.timed[slot], beat.ration) = (address, 1);
                    beat.last.get_or_insert_with(Instant::now);
                    self.slice.drain_to(spare);
                }
            }
        }
    }
    _ => {
        pub(crate) struct Beat;

        impl Beat {
            pub(super) const NEW: Self = Self;

            #[inline]
            pub(super) fn ration(&self) -> usize {
                FUEL
            }

            #[inline]
            pub(super) fn end_step(&mut self, _: u64) {}

            #[inline]
            pub(super) fn is_late(&mut self) -> bool {
                false
            }
        }

        impl Context<'_> {
            #[inline(always)]
            pub(crate) fn time_loop(&mut self, _: usize, _: usize) {}
        }
    }
}

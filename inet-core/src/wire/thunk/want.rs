//! What comes to a thunk's output: a consumer that wants it, an eraser, or a name.

use super::shared::Met;
use super::{MODE, MOVED, Output, SHARED, Seen, UNWANTED, WANTED, is_lazy, is_output};
use crate::heap::Class;
use crate::wire::cell::{Cell, block_state, state};
use crate::wire::node::Kind;
use crate::wire::pair::Pair;
use crate::wire::{FULL, STORED, TAG, WAITING, Word, bare};
use crate::{Context, Neg, Pos, Stop, Value};
use core::ptr::NonNull;

impl<'n> Context<'n> {
    /// Has a stored consumer want `port`, and each thunk on the way its principal port. If that ends at a producer, this
    /// gives the active pair. No rule runs.
    ///
    /// # Safety
    /// `port` is the target of a positive port for the type of `consumer`, and the caller gives up both.
    #[inline(always)]
    pub(super) unsafe fn want(
        &mut self,
        mut port: NonNull<()>,
        mut consumer: NonNull<()>,
    ) -> Option<Pair> {
        // SAFETY: we hold both throughout. A thunk that is ours gives us its principal port.
        unsafe {
            while !bare::is_bare(port) {
                let found = block_state(port);
                let seen = Seen::new(port, found);
                if found == FULL {
                    break;
                } else if found.addr() & MODE == UNWANTED {
                    let principal = Output::slot(seen.output);
                    Output::set_slot(seen.output, consumer);
                    seen.set_mode(WANTED);
                    (consumer, port) = (port, principal);
                } else if found.addr() & TAG == WAITING {
                    self.free_forward(port, Kind::of(consumer).cell);
                    port = NonNull::new_unchecked(found);
                } else if is_output(found) && seen.mode() >= SHARED {
                    match self.claim(seen, consumer) {
                        Met::Owns => {
                            let principal = Output::slot(seen.first());
                            Output::set_slot(seen.output, consumer);
                            (consumer, port) = (port, principal);
                        }
                        Met::Takes(result) => port = result,
                        Met::Waits => return None,
                    }
                } else {
                    (Kind::of(consumer).join)(port, consumer, self);
                    return None;
                }
            }
        }
        Some(Pair { consumer, met: Some(port) })
    }

    /// The same, where the pair joins the mail.
    ///
    /// # Safety
    /// As for [`want`](Self::want).
    #[inline(never)]
    pub(super) unsafe fn want_apart(&mut self, port: NonNull<()>, consumer: NonNull<()>) {
        // SAFETY: passed on to the caller.
        unsafe { self.want(port, consumer) }.into_iter().for_each(|pair| self.mail(pair));
    }

    /// # Safety
    /// `cell` is of this class and holds the port of a thunk, and the caller gives up its positive port.
    #[inline(always)]
    unsafe fn free_forward(&mut self, cell: NonNull<()>, class: Class) {
        // SAFETY: both ends have arrived, and neither has brought a producer.
        unsafe {
            crate::sync::retire(cell.cast().as_mut());
            self.cache.free(cell, class);
        }
    }

    /// The port that `port` [stands for](super::behind). What lies between them is freed.
    #[inline(always)]
    pub(crate) fn settle<T>(&mut self, port: Pos<'n, T>) -> Pos<'n, T> {
        let mut target = port.target;
        // SAFETY: we hold each port in turn, and give it up for the next.
        unsafe {
            loop {
                let found = state(target);
                let seen = Seen::new(target, found);
                target = if found.addr() & TAG == WAITING {
                    self.free_forward(target, Cell::<T>::CLASS);
                    NonNull::new_unchecked(found)
                } else if !is_output(found) || seen.mode() == UNWANTED || seen.result().is_none() {
                    return Pos::new(target);
                } else {
                    self.pass_output(seen)
                };
            }
        }
    }

    /// # Safety
    /// `seen` has its result, and the caller gives up its port.
    #[inline(never)]
    unsafe fn pass_output(&mut self, seen: Seen) -> NonNull<()> {
        // SAFETY: passed on to the caller. A thunk that has moved has nothing to drop.
        unsafe {
            if seen.mode() != MOVED {
                return self.take_result(seen);
            }
            let result = Output::slot(seen.output);
            self.cache.free(seen.output.cast(), seen.kind().class);
            result
        }
    }

    /// Whether `port` leads to a thunk's output, directly or through a name.
    #[inline(always)]
    pub(crate) fn is_lazy<T>(&self, port: &Pos<'n, T>) -> bool {
        // SAFETY: we hold the port.
        is_lazy(unsafe { state(port.target) })
    }

    /// [`join`](Self::join), where `from` may well lead to a thunk. That moves along names, and is wanted only by a consumer.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn join_lazily<T: Value<'n>>(&mut self, from: Pos<'n, T>, to: Neg<'n, T>) {
        let from = self.settle(from);
        // SAFETY: we hold both ports, and give them up.
        unsafe {
            if !is_output(state(from.target)) {
                return self.join_apart(from, to);
            }
            let (target, seen) = self.follow_freeing(to);
            if seen.addr() & TAG != STORED {
                self.arrive(target, seen, from.target.as_ptr(), pass_thunk::<T>);
            } else if Kind::of(target).meets_thunks {
                self.mail(Pair { consumer: target, met: Some(from.target) });
            } else {
                self.want_apart(from.target, target);
            }
        }
    }

    /// Erases a port that leads to a thunk. If that was its last output, this is an interaction, for which there is fuel.
    #[inline]
    pub(crate) fn discard<T: Value<'n>>(&mut self, port: Pos<'n, T>) -> Result<(), Stop> {
        let port = self.settle(port);
        // SAFETY: we hold the port, and give it up. A thunk whose outputs are all erased is ours.
        unsafe {
            let seen = Seen::new(port.target, state(port.target));
            if !is_output(seen.state) {
                return self.erase(port);
            }
            match if seen.mode() == UNWANTED { Met::Owns } else { self.come(seen, None) } {
                Met::Owns => {
                    self.tick();
                    (seen.kind().discard)(seen.first(), self)
                }
                Met::Takes(result) => self.erase(Pos::<T>::new(result)),
                Met::Waits => Ok(()),
            }
        }
    }
}

/// Takes a thunk that has come to a cell on to the port that waits there.
///
/// # Safety
/// Both ends of `cell`, a cell for `T` in the net of `net`, have arrived, with these two ports.
pub(in crate::wire) unsafe fn pass_thunk<'n, T: Value<'n>>(
    net: &mut Context<'_>,
    cell: NonNull<()>,
    thunk: Word,
    waiting: Word,
) {
    // SAFETY: the context's brand is `'n`, and the cell is ours.
    unsafe {
        let net = &mut *core::ptr::from_mut(net).cast::<Context<'n>>();
        net.free_forward(cell, Cell::<T>::CLASS);
        let [from, to] = [thunk, waiting].map(|port| NonNull::new_unchecked(port));
        net.join_rarely(Pos::<T>::new(from), Neg::new(to));
    }
}

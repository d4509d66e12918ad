//! A stored consumer, with room for the producer that it waits for. Once that is in, it is a task.

use super::task::{Code, Head, Ready};
use crate::heap::{Class, set_dropper};
use crate::schedule::demand::{Ports, Search};
use crate::{Consumer, Context, Neg, Stop, Value};
use core::mem::{MaybeUninit, needs_drop};
use core::ptr::{self, NonNull};

/// The part of a node that a sender can find without knowing the consumer's type.
#[repr(C)]
struct Slot<T> {
    head: Head,
    producer: MaybeUninit<T>,
}

#[repr(C)]
struct Node<T, C> {
    slot: Slot<T>,
    consumer: C,
}

/// Drops a value in place at the end of the scope, even if another drop has panicked.
struct DropLater<C>(*mut C);

impl<C> Drop for DropLater<C> {
    fn drop(&mut self) {
        // SAFETY: `drop_content` makes this for a live consumer that nothing uses again.
        unsafe { self.0.drop_in_place() }
    }
}

impl<'n, T: Value<'n>, C: Consumer<'n, T>> Node<T, C> {
    const TRACKED: bool = needs_drop::<T>() || needs_drop::<C>();
    const CLASS: Class = Class::of::<Self>(Self::TRACKED);
    const CODE: &'static Code = &Code {
        run: Self::run,
        needs_fuel: true,
        visit: Self::visit,
        #[cfg(feature = "alloc")]
        describe: Some(super::task::Describe(Self::describe)),
    };

    /// # Safety
    /// `head` is a node of this type, which stays as it is until `search` ends.
    unsafe fn visit(head: NonNull<Head>, search: &mut Search) {
        // SAFETY: the consumer is always there, and the producer is once the node is a task.
        unsafe {
            let (node, mut ports) = (head.cast::<Self>().as_ref(), Ports::new(search));
            C::visit_ports(&node.consumer, &mut ports);
            if node.slot.head.was_queued() {
                ports.held(node.slot.producer.assume_init_ref());
            }
        }
    }

    /// # Safety
    /// `head` is a node of this type, in the net that `sink` is looking into.
    #[cfg(feature = "alloc")]
    unsafe fn describe(head: NonNull<Head>, sink: &mut dyn crate::inspection::Sink) {
        // SAFETY: the consumer is always there, and the producer is once the node is a task.
        unsafe {
            let (node, mut to) =
                (head.cast::<Self>().as_ref(), crate::inspection::Description::new(sink));
            C::describe(&node.consumer, &mut to);
            if node.slot.head.was_queued() {
                to.held(node.slot.producer.assume_init_ref());
            }
        }
    }

    /// # Safety
    /// `head` is a filled node of this type, in the net of `net`, and the caller gives it up.
    unsafe fn run(head: NonNull<Head>, net: &mut Context<'_>) -> Result<(), Stop> {
        let node = head.cast::<Self>().as_ptr();
        // SAFETY: the context is that of the node's net, so its brand is `'n`. Both agents are
        // moved out and the block is freed before any rule runs.
        unsafe {
            let net = &mut *ptr::from_mut(net).cast::<Context<'n>>();
            (*node).slot.head.watch.touch();
            let producer = (*node).slot.producer.assume_init_read();
            let consumer = (&raw const (*node).consumer).read();
            if Self::TRACKED {
                set_dropper(head.cast(), None);
            }
            net.cache.free(head.cast(), Self::CLASS);
            net.tick();
            if !C::__TIMES_ITSELF {
                // It may not be a loop at all, so its rule's own pairs still run in place.
                net.time_loop((C::interact as *const ()).addr(), 2);
            }
            consumer.interact(producer, net)
        }
    }

    /// # Safety
    /// `block` is a live node of this type, and is never used again.
    unsafe fn drop_content(block: NonNull<()>) {
        let node = block.cast::<Self>().as_ptr();
        // SAFETY: the consumer is always there, and the producer is once the node is a task. They
        // are dropped where they are, since a copy of a very aligned one may not fit on the stack.
        unsafe {
            let _consumer = DropLater(&raw mut (*node).consumer);
            if (*node).slot.head.was_queued() {
                (*node).slot.producer.assume_init_drop();
            }
        }
    }
}

/// Completes an active pair.
///
/// # Safety
/// `node` is a stored consumer of `T`, and the caller gives up the port to it.
#[inline(always)]
pub(super) unsafe fn fill<T>(node: NonNull<()>, producer: T) -> Ready {
    let slot = node.cast::<Slot<T>>().as_ptr();
    // SAFETY: a node starts with its slot, and the one port to it is ours.
    unsafe {
        (*slot).head.watch.touch();
        (*slot).producer.write(producer);
        Ready::new(node.cast())
    }
}

impl<'n> Context<'n> {
    /// Puts `consumer` in the heap and gives its principal port.
    #[inline]
    pub(crate) fn store<T: Value<'n>, C: Consumer<'n, T>>(
        &mut self,
        consumer: C,
    ) -> Result<Neg<'n, T>, Stop> {
        let block = self.alloc(Node::<T, C>::CLASS)?;
        let node = block.cast::<Node<T, C>>().as_ptr();
        // SAFETY: the block is new, and of the node's class.
        unsafe {
            (&raw mut (*node).slot.head).write(Head::new(Node::<T, C>::CODE));
            (&raw mut (*node).consumer).write(consumer);
            if Node::<T, C>::TRACKED {
                set_dropper(block, Some(Node::<T, C>::drop_content));
            }
            Ok(Neg::new(block))
        }
    }

    /// Puts an active pair in the heap.
    #[inline]
    pub(crate) fn pack<T: Value<'n>>(
        &mut self,
        producer: T,
        consumer: impl Consumer<'n, T>,
    ) -> Result<Ready, Stop> {
        let node = self.store(consumer)?;
        // SAFETY: `store` has just made this node for a `T`.
        Ok(unsafe { fill(node.target, producer) })
    }
}

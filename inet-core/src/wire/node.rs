//! A stored consumer. Once it has the port of its producer, it is a task.

use super::task::{Code, Head, Ready};
use crate::heap::{Class, set_dropper};
use crate::schedule::demand::{Ports, Search};
use crate::{Consumer, Context, Neg, Pos, Stop, Value};
use core::marker::PhantomData;
use core::mem::needs_drop;
use core::ptr::{self, NonNull};

/// The part of a node that a sender can find without knowing the consumer's type.
#[repr(C)]
struct Slot {
    head: Head,
    /// The target of a port whose producer has come. A task has none if its wire was closed.
    producer: Option<NonNull<()>>,
}

#[repr(C)]
struct Node<T, C> {
    slot: Slot,
    consumer: C,
    takes: PhantomData<fn(T)>,
}

impl<'n, T: Value<'n>, C: Consumer<'n, T>> Node<T, C> {
    const TRACKED: bool = needs_drop::<C>();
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
        // SAFETY: the node owns its consumer, and any port in its slot.
        unsafe {
            let (node, mut ports) = (head.cast::<Self>().as_ref(), Ports::new(search));
            C::visit_ports(&node.consumer, &mut ports);
            if let Some(target) = node.slot.producer.as_ref() {
                ports.input(&*ptr::from_ref(target).cast::<Pos<'n, T>>());
            }
        }
    }

    /// # Safety
    /// `head` is a node of this type, in the net that `sink` is looking into.
    #[cfg(feature = "alloc")]
    unsafe fn describe(head: NonNull<Head>, sink: &mut dyn crate::inspection::Sink) {
        // SAFETY: the node owns its consumer, and any port in its slot.
        unsafe {
            let (node, mut to) =
                (head.cast::<Self>().as_ref(), crate::inspection::Description::new(sink));
            C::describe(&node.consumer, &mut to);
            match node.slot.producer {
                Some(target) => _ = super::cell::peek(target, |producer: &T| to.held(producer)),
                None if node.slot.head.was_queued() => to.nothing(),
                None => {}
            }
        }
    }

    /// # Safety
    /// `head` is a filled node of this type, in the net of `net`, and the caller gives it up.
    unsafe fn run(head: NonNull<Head>, net: &mut Context<'_>) -> Result<(), Stop> {
        let node = head.cast::<Self>().as_ptr();
        // SAFETY: the context is that of the node's net, so its brand is `'n`. The consumer is moved out
        // and the block is freed before any rule runs. A port in the slot has its producer.
        unsafe {
            let net = &mut *ptr::from_mut(net).cast::<Context<'n>>();
            (*node).slot.head.watch.touch();
            let producer = (*node).slot.producer;
            let consumer = (&raw const (*node).consumer).read();
            if Self::TRACKED {
                set_dropper(head.cast(), None);
            }
            net.cache.free(head.cast(), Self::CLASS);
            net.tick();
            let Some(producer) = producer else { return C::dismantle(consumer, net) };
            if !C::__TIMES_ITSELF {
                // It may not be a loop at all, so its rule's own pairs still run in place.
                net.time_loop((C::interact as *const ()).addr(), 2);
            }
            consumer.interact(net.take(Pos::new(producer)), net)
        }
    }

    /// # Safety
    /// `block` is a live node of this type, and is never used again.
    unsafe fn drop_content(block: NonNull<()>) {
        // SAFETY: the consumer is dropped where it is, since a copy of a very aligned one may not fit on the stack.
        unsafe { (&raw mut (*block.cast::<Self>().as_ptr()).consumer).drop_in_place() }
    }
}

/// Completes an active pair, or with no producer tells the consumer that none will come.
///
/// # Safety
/// `node` is a stored consumer of `T`, and the caller gives up the port to it. A `producer` is bare, or its cell is full.
#[inline(always)]
pub(super) unsafe fn fill<T>(node: NonNull<()>, producer: Option<Pos<'_, T>>) -> Ready {
    let slot = node.cast::<Slot>().as_ptr();
    // SAFETY: a node starts with its slot, and the one port to it is ours.
    unsafe {
        (*slot).head.watch.touch();
        (*slot).producer = producer.map(|port| port.target);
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
            let head = Head::new(Node::<T, C>::CODE);
            (&raw mut (*node).slot).write(Slot { head, producer: None });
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
        let (producer, node) = (self.place(producer, &mut None)?, self.store(consumer)?);
        // SAFETY: `store` has just made this node for a `T`.
        Ok(unsafe { fill(node.target, Some(producer)) })
    }

    /// Gives a stored consumer its producer.
    ///
    /// # Safety
    /// As for [`fill`].
    #[inline(always)]
    pub(super) unsafe fn wake<T: Value<'n>>(&mut self, node: NonNull<()>, producer: Pos<'n, T>) {
        let list = if T::__IS_TWO_WAY { &mut self.mail } else { &mut self.woken };
        // SAFETY: passed on to the caller.
        list.push_front(unsafe { fill(node, Some(producer)) });
    }
}

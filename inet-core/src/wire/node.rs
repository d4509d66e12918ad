//! A stored consumer: a word that says what it is, and then its fields.

use super::{STORED, cell::Cell};
use crate::heap::{Class, set_dropper};
use crate::port::Invariant;
use crate::schedule::demand::{Ports, Search};
use crate::sync::{AtomicPtr, Watch};
use crate::{Consumer, Context, Neg, Pos, Stop, Value};
use core::marker::PhantomData;
use core::mem::needs_drop;
use core::ptr::{self, NonNull};
use core::sync::atomic::Ordering::Relaxed;

/// The target of the port that a consumer meets, or none if its wire has been closed.
pub(crate) type Met = Option<NonNull<()>>;

type Run = for<'n> unsafe fn(NonNull<()>, Met, &mut Context<'n>) -> Result<(), Stop>;
type Visit = unsafe fn(NonNull<()>, Met, &mut Search);
#[cfg(feature = "alloc")]
type Describe = unsafe fn(NonNull<()>, Option<Met>, &mut dyn crate::inspection::Sink);

/// What the stored consumers of one type do. Each function takes the consumer's address. The alignment leaves room in
/// a state word for a thunk's mode.
#[repr(C, align(64))]
pub(crate) struct Kind {
    /// Takes over the consumer and what it meets, and reduces them.
    pub(super) run: Run,
    /// Shows a search its ports, and any that it meets.
    pub(crate) visit: Visit,
    /// Says what it is, and then what it meets if it is in an active pair. Firmware has no use for that.
    #[cfg(feature = "alloc")]
    pub(crate) describe: Describe,
    /// Connects a port, which comes first, to the consumer.
    pub(super) join: for<'n> unsafe fn(NonNull<()>, NonNull<()>, &mut Context<'n>),
    /// The class of the cells for its principal port.
    pub(super) cell: Class,
    /// Whether it is a thunk that has been wanted.
    pub(super) is_lazy: bool,
    /// See [`Consumer::__IS_FREE`] and [`Consumer::__MEETS_THUNKS`].
    pub(super) is_free: bool,
    pub(super) meets_thunks: bool,
}

impl Kind {
    /// That of an ordinary consumer of `T`.
    pub(super) const fn new<'n, T: Value<'n>>(
        run: Run,
        visit: Visit,
        #[cfg(feature = "alloc")] describe: Describe,
    ) -> Self {
        Self {
            run,
            visit,
            #[cfg(feature = "alloc")]
            describe,
            join: super::link::join_stored::<T>,
            cell: Cell::<T>::CLASS,
            is_lazy: false,
            is_free: false,
            meets_thunks: false,
        }
    }

    /// The state word of a consumer of this kind.
    #[inline(always)]
    pub(super) fn word(&'static self) -> super::Word {
        ptr::from_ref(self).cast_mut().cast::<()>().map_addr(|kind| kind | STORED)
    }

    /// # Safety
    /// `consumer` is a stored one, whose port is borrowed.
    #[inline(always)]
    pub(crate) unsafe fn of(consumer: NonNull<()>) -> &'static Self {
        // SAFETY: its state is what `word` gave.
        // ORDERING: the consumer came to us with its port, and only the holder of that changes its state.
        unsafe {
            let state = consumer.cast::<AtomicPtr<()>>().as_ref().load(Relaxed);
            &*state.map_addr(|state| state & !(align_of::<Self>() - 1)).cast()
        }
    }
}

#[repr(C)]
struct Node<T, C> {
    state: AtomicPtr<()>,
    watch: Watch,
    consumer: C,
    takes: PhantomData<fn(T)>,
}

impl<'n, T: Value<'n>, C: Consumer<'n, T>> Node<T, C> {
    const TRACKED: bool = needs_drop::<C>();
    const CLASS: Class = Class::of::<Self>(Self::TRACKED);
    const KIND: &'static Kind = &Kind {
        is_free: C::__IS_FREE,
        meets_thunks: C::__MEETS_THUNKS,
        ..Kind::new::<T>(
            Self::run,
            Self::visit,
            #[cfg(feature = "alloc")]
            Self::describe,
        )
    };

    /// # Safety
    /// `node` is of this type. It and what it has `met` stay as they are until `search` ends.
    unsafe fn visit(node: NonNull<()>, met: Met, search: &mut Search) {
        // SAFETY: passed on to the caller.
        unsafe {
            let (node, mut ports) = (node.cast::<Self>().as_ref(), Ports::new(search));
            node.watch.look();
            C::visit_ports(&node.consumer, &mut ports);
            if let Some(target) = met {
                ports.met::<T>(target);
            }
        }
    }

    /// # Safety
    /// `node` is of this type, in the net that `sink` is looking into.
    #[cfg(feature = "alloc")]
    unsafe fn describe(
        node: NonNull<()>,
        met: Option<Met>,
        sink: &mut dyn crate::inspection::Sink,
    ) {
        // SAFETY: passed on to the caller.
        unsafe {
            let mut to = crate::inspection::Description::new(sink);
            C::__describe(&node.cast::<Self>().as_ref().consumer, &mut to);
            if let Some(met) = met {
                to.met::<T>(met);
            }
        }
    }

    /// # Safety
    /// `block` is a node of this type in the net of `net`, and a port that it has `met` has its producer, or
    /// leads to a thunk. The caller
    /// gives up both.
    unsafe fn run(block: NonNull<()>, met: Met, net: &mut Context<'_>) -> Result<(), Stop> {
        // SAFETY: the context is that of the node's net, so its brand is `'n`.
        C::__resume(Stored(block, met, PhantomData), unsafe {
            &mut *ptr::from_mut(net).cast::<Context<'n>>()
        })
    }

    /// # Safety
    /// `block` is a live node of this type, and is never used again.
    unsafe fn drop_content(block: NonNull<()>) {
        // SAFETY: the consumer is dropped where it is, since a copy of a very aligned one may not fit on the stack.
        unsafe { (&raw mut (*block.cast::<Self>().as_ptr()).consumer).drop_in_place() }
    }
}

/// Sole ownership of a stored `C`, and of the port for `T` that it meets.
#[derive(Debug)]
pub struct Stored<'n, T, C>(NonNull<()>, Met, PhantomData<Invariant<(&'n (), T, C)>>);

impl<'n, T: Value<'n>, C: Consumer<'n, T>> Stored<'n, T, C> {
    /// Reduces the pair.
    #[inline(always)]
    pub fn reduce(self, net: &mut Context<'n>) -> Result<(), Stop> {
        let Self(block, met, _) = self;
        let node = block.cast::<Node<T, C>>().as_ptr();
        // SAFETY: `Node::run` has given us both. The consumer is moved out and the block is freed before any rule runs.
        unsafe {
            (*node).watch.touch();
            let consumer = (&raw const (*node).consumer).read();
            if Node::<T, C>::TRACKED {
                set_dropper(block, None);
            }
            net.free(block, Node::<T, C>::CLASS);
            if C::__MEETS_THUNKS
                && let Some(port) = met.map(|target| Pos::new(target))
                && net.is_lazy(&port)
            {
                return C::__meet(consumer, port, net);
            } else if !C::__IS_FREE {
                net.tick();
            }
            let Some(producer) = met else { return C::dismantle(consumer, net) };
            if !C::__TIMES_ITSELF {
                // It may not be a loop at all, so its rule's own pairs still run in place.
                net.time_loop((C::interact as *const ()).addr(), 2);
            }
            consumer.interact(net.take(Pos::new(producer)), net)
        }
    }
}

impl<'n> Context<'n> {
    /// Puts `consumer` in the heap and gives its principal port.
    #[inline]
    pub(crate) fn store<T: Value<'n>, C: Consumer<'n, T>>(
        &mut self,
        consumer: C,
    ) -> Result<Neg<'n, T>, Stop> {
        let block = self.new_node(Node::<T, C>::CLASS, Node::<T, C>::KIND)?;
        let node = block.cast::<Node<T, C>>().as_ptr();
        // SAFETY: the block is new, and of the node's class.
        unsafe {
            (&raw mut (*node).consumer).write(consumer);
            if Node::<T, C>::TRACKED {
                set_dropper(block, Some(Node::<T, C>::drop_content));
            }
            Ok(Neg::new(block))
        }
    }

    /// A block of `class` that starts as a node of this kind does. Its consumer is still to be written.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new_node(&mut self, class: Class, kind: &'static Kind) -> Result<NonNull<()>, Stop> {
        let block = self.alloc(class)?;
        let start = Node {
            state: AtomicPtr::new(kind.word()),
            watch: Watch::default(),
            consumer: (),
            takes: PhantomData,
        };
        // SAFETY: the block is new, and all nodes start alike.
        unsafe { block.cast::<Node<(), ()>>().write(start) };
        Ok(block)
    }

    /// # Safety
    /// `block` is of `class` and from this net, holds nothing to drop, and is never used again.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn free(&mut self, block: NonNull<()>, class: Class) {
        // SAFETY: passed on to the caller.
        unsafe { self.cache.free(block, class) }
    }
}
